package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dabx/internal/driver"
	"dabx/internal/run/trace"
)

// story tells a run: the catalog rows that it needs, each step with its inputs and
// what it changed, and how it ends.
func (t *text) story(r *driver.Result) {
	s := r.Story
	if len(s.Catalog) > 0 {
		t.line(Plain, "  With these rows in the catalog:")
	}
	for _, table := range s.Catalog {
		for _, row := range table.Rows {
			t.line(Plain, "    "+table.Name+"("+assignments(row)+")")
		}
	}
	if len(s.Trace.AtUndef) > 0 {
		t.line(Plain, "  With these values for undef: "+assignments(s.Trace.AtUndef))
	}
	t.start(s.Trace.Start)

	digits := len(strconv.Itoa(len(s.Steps)))
	indent := strings.Repeat(" ", digits+6)
	for i, scene := range s.Steps {
		fmt.Fprintf(&t.out, "  %*d. %s%s\n", digits, i+1, t.Paint(Bold, stepTitle(scene)), Safe(stepInputs(scene)))
		for _, change := range changes(scene) {
			t.line(Plain, indent+change)
		}
	}
	if len(s.Steps) == 0 {
		t.line(Plain, "  No step is needed.")
	}
	if len(s.Witness)+len(s.Trace.WitnessRows) > 0 {
		t.line(Plain, "  Now "+r.Property+" is reached"+stepInputs(trace.Scene{Inputs: s.Witness, Rows: s.Trace.WitnessRows})+".")
	}
	for _, reason := range s.Reasons {
		t.line(Yellow, "  "+reason.Text)
	}
	if s.Partial {
		t.line(Faint, "  "+partialFuture)
	}
}

// start tells the first values that an MCMT file leaves open.
func (t *text) start(data trace.Data) {
	if len(data.Vars)+len(data.Tables) > 0 {
		t.line(Plain, "  Starting from:")
	}
	if len(data.Vars) > 0 {
		t.line(Plain, "    "+assignments(data.Vars))
	}
	for _, table := range data.Tables {
		for i, row := range table.Rows {
			t.line(Plain, fmt.Sprintf("    row %d of %s: %s", i+1, table.Name, assignments(row)))
		}
	}
}

func stepTitle(scene trace.Scene) string {
	name := scene.Name
	if scene.Node != nil {
		name = title(scene.Node)
	}
	switch scene.Half {
	case trace.Begin:
		return name + " begins"
	case trace.Finish:
		return name + " finishes"
	default:
		return name
	}
}

func stepInputs(scene trace.Scene) string {
	var text string
	if len(scene.Inputs) > 0 {
		text = ", with " + assignments(scene.Inputs)
	}
	if len(scene.Rows) > 0 {
		text += ", at row " + assignments(scene.Rows)
	}
	return text
}

// changes returns a line for the variables that a step set, and one for each row
// that it touched.
func changes(scene trace.Scene) []string {
	var lines []string
	var set trace.Fields
	for _, v := range scene.Vars {
		if v.Changed {
			set = append(set, v.Field)
		}
	}
	if len(set) > 0 {
		lines = append(lines, "sets "+assignments(set))
	}
	for _, relation := range scene.Repository {
		for _, row := range relation.Removed {
			lines = append(lines, "deletes "+relation.Name+"("+assignments(cells(relation, row, nil))+")")
		}
		for i, row := range relation.Rows {
			switch {
			case row.Added:
				lines = append(lines, "inserts "+relation.Name+"("+assignments(cells(relation, row, nil))+")")
			case slices.Contains(row.Changed, true):
				lines = append(lines, fmt.Sprintf("changes row %d of %s to %s", i+1, relation.Name, assignments(cells(relation, row, row.Changed))))
			}
		}
	}
	return lines
}

// cells names the cells of a row: those that are chosen, or with nil all.
func cells(relation trace.Relation, row trace.Row, chosen []bool) trace.Fields {
	var fields trace.Fields
	for i, v := range row.Cells {
		if chosen == nil || chosen[i] {
			fields = append(fields, trace.Field{Name: relation.Columns[i], Value: v})
		}
	}
	return fields
}

func assignments(fields trace.Fields) string {
	parts := make([]string, len(fields))
	for i, f := range fields {
		parts[i] = f.Name + " = " + spell(f.Value)
	}
	return strings.Join(parts, ", ")
}

func spell(v trace.Value) string {
	if encoded, err := v.MarshalJSON(); err == nil && encoded[0] == '"' {
		return word(v.String())
	}
	return v.String()
}

// word quotes a string, unless it is one word that cannot pass for another value.
func word(text string) string {
	breaks := func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.N) && !strings.ContainsRune("_-.@", r)
	}
	if slices.Contains([]string{"", "undef", "true", "false"}, text) || strings.ContainsFunc(text, breaks) {
		return strconv.Quote(text)
	}
	return text
}
