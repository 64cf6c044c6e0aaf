package mcmt

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/internal/ras"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
)

func load(t testing.TB, path string) *source.File {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text, _, err := source.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return &source.File{Name: filepath.Base(path), Text: text}
}

func TestReadCorpus(t *testing.T) {
	for _, row := range fixture.Table(t, fixture.Corpus(t, "mcmt/expected.tsv")) {
		t.Run(row["file"], func(t *testing.T) {
			f := load(t, fixture.Corpus(t, "mcmt/"+row["file"]))
			if !Sniff(f.Text) {
				t.Error("not recognised")
			}
			sys, found := Read(f)
			if row["verdict"] == "refused" {
				if sys != nil || !strings.HasPrefix(found[0].Message, "unknown name") || found[0].Line == "" {
					t.Fatalf("want a refusal with its line, got %v", found)
				}
				return
			}
			if sys == nil {
				t.Fatal(found)
			}
			checkSystem(t, sys)
		})
	}
}

// checkSystem tests what ras.System promises: every row has a table and is in
// scope, every input is listed, and the sides of a comparison have one type.
func checkSystem(t *testing.T, sys *ras.System) {
	t.Helper()
	check := func(name string, rows []*ras.Row, inputs []*ras.Input, f ras.Formula, term ras.Term) {
		rows = slices.Clone(rows)
		var used []*ras.Row
		visitor := rowCollector(&used)
		visitor.onTerm = func(term ras.Term) ras.Term {
			if c, ok := term.(ras.Cell); ok && c.Row.Table != c.Array.Table {
				t.Errorf("%s reads %s at a row of another table", name, c.Array.Name)
			}
			if input, ok := term.(*ras.Input); ok && !slices.Contains(inputs, input) {
				t.Errorf("%s does not list the input %s", name, input.Name)
			}
			return term
		}
		visitor.onFormula = func(f ras.Formula) ras.Formula {
			switch f := f.(type) {
			case ras.Same:
				if f.A.Table != f.B.Table {
					t.Errorf("%s compares rows of two tables", name)
				}
			case ras.Compare:
				if ras.TypeOf(f.Left) != ras.TypeOf(f.Right) {
					t.Errorf("%s compares two types", name)
				}
			case ras.Forall:
				rows = append(rows, f.Row)
			case ras.Exists:
				rows = append(rows, f.Row)
			}
			return f
		}
		visitor.formula(f)
		visitor.term(term)
		for _, row := range slices.Concat(used, rows) {
			if !slices.Contains(rows, row) || !slices.Contains(sys.Tables, row.Table) {
				t.Errorf("%s has the row %s out of scope or without a table", name, row.Name)
			}
		}
	}
	check("initial", nil, nil, sys.Initially, nil)
	check("unsafe", sys.Goals[0].Rows, sys.Goals[0].Inputs, sys.Goals[0].Formula, nil)
	for _, tr := range sys.Transitions {
		check(tr.Name, tr.Rows, tr.Inputs, tr.Guard, nil)
		for _, a := range tr.Assigns {
			check(tr.Name, tr.Rows, tr.Inputs, nil, a.Term)
		}
		each := map[*ras.Table]*ras.Row{}
		for _, w := range tr.Writes {
			check(tr.Name, append([]*ras.Row{w.Each}, tr.Rows...), tr.Inputs, nil, w.Term)
			if first := each[w.Array.Table]; w.Each.Table != w.Array.Table || first != nil && first != w.Each {
				t.Errorf("%s writes %s at the wrong row", tr.Name, w.Array.Name)
			}
			each[w.Array.Table] = w.Each
		}
	}
}
