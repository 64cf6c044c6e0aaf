package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/run/trace"
)

// story tells a run: the catalog rows that it needs, each step with its inputs and
// what it changed, and how it ends, less what has been said.
func (t *text) story(r *driver.Result, s *trace.Story, said ...string) {
	if len(s.Catalog) > 0 {
		t.line(Plain, "  With these rows in the catalog:")
	}
	for _, row := range catalogRows(s) {
		t.line(Plain, "    "+row)
	}
	if len(s.Trace.AtUndef) > 0 {
		t.line(Plain, "  With these values for undef: "+assignments(s.Trace.AtUndef))
	}
	t.start(s.Trace.Start)

	digits := len(strconv.Itoa(len(s.Steps)))
	indent := strings.Repeat(" ", digits+6)
	if s.Obligation != nil && *s.Obligation == 0 {
		t.line(Yellow, "  The obligation arises at the start.")
	}
	for i, scene := range s.Steps {
		fmt.Fprintf(&t.out, "  %*d. %s%s%s\n", digits, i+1, caseLabel(scene.Case), t.Paint(Bold, stepTitle(scene)), Safe(stepInputs(scene)))
		for _, line := range slices.Concat(readings(scene), t.changes(r, scene)) {
			t.line(Plain, indent+line)
		}
		if s.Obligation != nil && *s.Obligation == i+1 {
			t.line(Yellow, indent+obligation)
		}
	}
	if len(s.Steps) == 0 {
		t.line(Plain, "  No step is needed.")
	}
	if end := conclusion(r, s); end != "" {
		t.line(Plain, "  "+end)
	}
	reader := r.Property
	if r.Check {
		reader = "A case"
	}
	for _, line := range readings(s.End) {
		t.line(Plain, "  "+reader+" "+line+".")
	}
	for _, reason := range s.Reasons {
		if !slices.ContainsFunc(said, func(text string) bool { return strings.Contains(text, reason.Text) }) {
			t.line(Yellow, "  "+reason.Text)
		}
	}
	if s.Partial {
		t.line(Faint, "  "+partialFuture)
	}
	for _, call := range r.Calls {
		if call.Of == s {
			t.called(r, call)
		}
	}
}

// called tells how a call in a run comes to its end.
func (t *text) called(r *driver.Result, call driver.Call) {
	where := ""
	if call.File != t.File.Name {
		where = " in " + call.File
	}
	t.line(Faint, fmt.Sprintf("  %s calls %s%s, which runs:", title(call.Node), title(call.Process.Model.Process.Root), where))
	inner := newText(t.model, t.Style)
	inner.story(&driver.Result{Check: true, Process: call.Process, Calls: r.Calls}, call.Story)
	t.indented(inner)
}

func catalogRows(s *trace.Story) (rows []string) {
	for _, table := range s.Catalog {
		for _, row := range table.Rows {
			rows = append(rows, table.Name+"("+assignments(row)+")")
		}
	}
	return rows
}

const obligation = "the obligation arises here"

func caseLabel(number int) string {
	if number == 0 {
		return ""
	}
	return fmt.Sprintf("case %d: ", number)
}

// conclusion says for which cases and values the property is reached, if that is news.
func conclusion(r *driver.Result, s *trace.Story) string {
	var subjects []string
	p := project.PropertyOf(r)
	for i, number := range s.Subjects {
		if p != nil && i < len(p.Cases) {
			subjects = append(subjects, fmt.Sprintf("%s = case %d", p.Cases[i], number))
		} else if p != nil && speaksOfACase(p) {
			subjects = append(subjects, fmt.Sprint("case ", number))
		}
	}
	how := stepInputs(trace.Scene{Inputs: s.Witness, Rows: s.Trace.WitnessRows})
	if len(subjects) > 0 {
		how = " for " + List(subjects) + how
	}
	switch {
	case p != nil && p.Response != nil && len(s.End.Cases) > 0:
		return "Now every case has finished, and " + r.Property + " is broken" + how + ": the obligation was never met."
	case p != nil && p.Response != nil:
		return "Now the case has finished, and " + r.Property + " is broken" + how + ": the obligation was never met."
	case always(r):
		return "Now " + r.Property + " is broken" + how + "."
	case how != "":
		return "Now " + r.Property + " is reached" + how + "."
	default:
		return ""
	}
}

// speaksOfACase reports whether a property reads anything that a case has to itself.
func speaksOfACase(p *dab.Property) (own bool) {
	visitor := dab.Visitor{
		Formula: func(f dab.Formula) {
			_, phase := f.(dab.Is)
			own = own || phase
		},
		Term: func(t dab.Term) {
			switch t.(type) {
			case *dab.Var, dab.Self:
				own = true
			}
		},
	}
	visitor.Walk(p.Formula)
	visitor.Walk(p.Response)
	return own
}

// readings returns a line for each row that a step read as another case had left it.
func readings(scene trace.Scene) []string {
	var lines []string
	for _, read := range scene.Reads {
		row := read.Relation
		if i := slices.IndexFunc(scene.Repository, func(r trace.Relation) bool { return r.Name == read.Relation }); i >= 0 {
			row += "(" + assignments(cells(scene.Repository[i], trace.Row{Cells: read.Cells}, nil)) + ")"
		}
		format := "reads %s, which case %d wrote in step %d"
		if read.Removed {
			format = "finds no %s, which case %d removed in step %d"
		}
		lines = append(lines, fmt.Sprintf(format, row, read.Case, read.Step))
	}
	return lines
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
// that it touched, or each message.
func (w wording) changes(r *driver.Result, scene trace.Scene) []string {
	var lines, sent []string
	p := r.Process
	if scene.Node != nil {
		p = project.ProcessOf(w.File, scene.Node, p)
	}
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
		if from, to := p.Message(relation.Name); from != nil {
			if len(relation.Removed) > 0 {
				lines = append(lines, "receives the message from "+title(from))
			}
			if slices.ContainsFunc(relation.Rows, func(row trace.Row) bool { return row.Added }) {
				sent = append(sent, "sends a message to "+title(to))
			}
			continue
		}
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
	return append(lines, sent...)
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
