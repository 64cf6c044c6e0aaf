package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// scribe writes a run down, and notes the catalog rows and values that it uses.
type scribe struct {
	*names
	relations []*dab.Relation
	catalog   *dab.Catalog
	// rows lists the needed rows, in order of first use.
	rows   []valuesearch.Key
	needed map[valuesearch.Key]bool
	// values holds those that count toward the Size.
	values map[typedValue]bool
}

func newScribe(n *names, relations []*dab.Relation, catalog *dab.Catalog) *scribe {
	s := &scribe{names: n, relations: relations, catalog: catalog, needed: map[valuesearch.Key]bool{}, values: map[typedValue]bool{}}
	for _, r := range relations {
		for key := range r.Key.Names {
			s.need(r.Key, dab.Value(key))
		}
	}
	return s
}

func (s *scribe) need(t *dab.Type, v dab.Value) {
	if row := (valuesearch.Key{Relation: t.Relation, Value: v}); t.Kind == dab.Key && v != dab.Undef && !s.needed[row] {
		s.rows, s.needed[row] = append(s.rows, row), true
	}
}

// field writes a value that does not count toward the Size.
func (s *scribe) field(name string, t *dab.Type, v dab.Value) Field {
	s.need(t, v)
	return Field{name, s.show(t, v)}
}

func (s *scribe) counted(name string, t *dab.Type, v dab.Value) Field {
	if v != dab.Undef && t.Kind != dab.Boolean && t.Kind != dab.Enum && t != s.caseType {
		s.values[typedValue{t, v}] = true
	}
	return s.field(name, t, v)
}

// solved writes the values of a property's bound names.
func (s *scribe) solved(locals []*dab.Local, solution valuesearch.Solution) Fields {
	return s.locals(locals, solution, s.field)
}

func (s *scribe) locals(locals []*dab.Local, solution valuesearch.Solution, write func(string, *dab.Type, dab.Value) Field) Fields {
	var fs Fields
	for i, l := range locals {
		fs = append(fs, write(l.Name, l.Type, solution.Values[i]))
	}
	for _, row := range solution.Rows {
		s.need(row.Relation.Key, row.Value)
	}
	return fs
}

// tables writes the needed rows and those they refer to. It comes last.
func (s *scribe) tables() []Table {
	tables := make([]Table, len(s.relations))
	for i, r := range s.relations {
		tables[i].Name = r.Name
	}
	for i := 0; i < len(s.rows); i++ {
		r, key := s.rows[i].Relation, s.rows[i].Value
		var row Fields
		for _, c := range r.Columns {
			row = append(row, s.counted(c.Name, c.Type, s.catalog.Rows[r][key][c.Index]))
		}
		table := &tables[slices.Index(s.relations, r)]
		table.Rows = append(table.Rows, row)
	}
	return tables
}

// withoutBlanks leaves out the cells that are blank in a user's catalog, although no
// trace may have null there.
func (s *scribe) withoutBlanks(tables []Table) []Table {
	filled := make([]Table, len(tables))
	for i, table := range tables {
		filled[i].Name = table.Name
		for _, row := range table.Rows {
			var fs Fields
			for j, f := range row {
				if f.Value.kind != nullKind || s.relations[i].Columns[j].Optional {
					fs = append(fs, f)
				}
			}
			filled[i].Rows = append(filled[i].Rows, fs)
		}
	}
	return filled
}

// modelTrace writes the steps of a model's run, with its silent moves as hints.
func (s *scribe) modelTrace(model *dab.Model, moves []valuesearch.Outcome) *Trace {
	t := &Trace{Process: processName(model), Cases: max(0, model.Cases)}
	s.numberCases(model, moves)
	for _, o := range moves {
		move := o.Move
		if !move.Step() {
			hint := hintOf(move)
			hint.Case = s.number(move.Case)
			t.Silent = append(t.Silent, hint)
			continue
		}
		step := Step{Name: move.Node.Name, Half: halfOf(move), Via: via(move), Silent: t.Silent}
		if move.Node != model.Initially {
			step.Case = s.number(move.Case)
		}
		for i, hint := range step.Silent {
			if hint.Case == step.Case {
				step.Silent[i].Case = 0
			}
		}
		if move.Kind != dab.Finish {
			step.Inputs = s.locals(interp.Locals(move.Node.Spec), o.Solution, s.counted)
		}
		t.Steps, t.Silent = append(t.Steps, step), nil
	}
	return t
}

func processName(model *dab.Model) string {
	if root := model.Process.Root; root.Name == "" {
		return root.ID
	}
	return model.Process.Root.Name
}

func halfOf(move dab.Move) Half {
	switch move.Kind {
	case dab.Begin:
		return Begin
	case dab.Finish:
		return Finish
	default:
		return Whole
	}
}

// via returns the id of the flow that a move takes its token from, if the node
// could take it from another.
func via(move dab.Move) string {
	if move.In == nil || len(interp.Sources(move.Node)) == 1 {
		return ""
	}
	return move.In.ID
}

func hintOf(move dab.Move) Hint {
	n := move.Node
	h := Hint{Node: n.ID, In: via(move)}
	if move.Kind == dab.Enter && len(n.Starts) > 1 || move.Kind != dab.Enter && len(move.Out) < len(n.Out) || slices.ContainsFunc(move.Out, isFree) {
		for _, f := range move.Out {
			h.Out = append(h.Out, f.ID)
		}
	}
	return h
}

func isFree(f *dab.Flow) bool { return f.Kind == dab.Free }
