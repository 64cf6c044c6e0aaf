package dmn

import (
	"os"
	"strings"
	"testing"

	"dabx/internal/testkit/fixture"
)

func sample(t testing.TB) string {
	data, err := os.ReadFile(fixture.Conformance("diagrams/table-unlisted-string.dmn"))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestReadsATable(t *testing.T) {
	latin := strings.NewReplacer("UTF-8", "ISO-8859-1", "stew", "rago\xfbt").Replace(sample(t))
	decisions, notes := Read("a.dmn", []byte(latin))
	if len(decisions) != 1 {
		t.Fatal(notes)
	}
	table := decisions[0].Table
	if table.Policy != Unique || table.Inputs[0].Value.Name != "season" || len(table.Rules) != 2 || table.Rules[1].Results[0].Value.Text != "ragoût" {
		t.Errorf("got %+v", table)
	}
	if line := strings.Split(latin, "\n")[table.Rules[1].Pos.Line-1]; !strings.Contains(line, "Rule_2") {
		t.Errorf("the second rule is placed at %s", line)
	}
}

func TestRefusesWithThePlace(t *testing.T) {
	text := sample(t)
	for want, broken := range map[string]string{
		"not well-formed XML":                       text[:len(text)/2],
		"rule 1 of band has 0 input and 1 output e": strings.ReplaceAll(text, "inputEntry", "other"),
	} {
		decisions, notes := Read("a.dmn", []byte(broken))
		if decisions != nil || notes.Err() == nil || !strings.Contains(notes.Error(), want) || notes[0].Pos.Line == 0 {
			t.Errorf("got %v, want %s", notes, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(sample(f)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if decisions, notes := Read("a.dmn", data); decisions != nil && notes.Err() != nil {
			t.Error("decisions come with an error")
		}
	})
}
