package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/rasinterp"
	"dabx/internal/run/valuesearch"
)

// FromRun names the steps and values of a run that ends in a property or in a
// soundness finding. It keeps only the catalog rows that the run needs. The run may
// be one of the system that a goal of sys is about.
func FromRun(sys *ras.System, property string, run *ras.Run) *Trace {
	catalog := run.Catalog
	if catalog == nil {
		catalog = &dab.Catalog{}
	}
	s := newScribe(newNames(sys.Types, catalog.Labels), sys.Catalog, catalog)
	sys, goal := goalOf(sys, property, run)
	if sys.Model == nil {
		return s.arrayTrace(sys, goal, run)
	}

	l := lowered{sys, run}
	model := *sys.Model
	if model.Cases == dab.AnyCases {
		model.Cases = l.casesUsed(goal)
	}
	var moves []valuesearch.Outcome
	var unseen valuesearch.Solution
	for _, f := range run.Firings {
		solution := l.solution(f.Transition.Inputs, f.Inputs)
		if f.Transition.Move == nil || !f.Transition.Move.Step() {
			unseen.Rows = append(unseen.Rows, solution.Rows...)
		}
		if f.Transition.Move != nil {
			moves = append(moves, valuesearch.Outcome{Move: l.move(f), Solution: solution})
		}
	}
	t := s.modelTrace(&model, moves)
	t.Property, t.Bound = property, new(run.Bound)
	if goal != nil {
		t.Witness = l.witness(s, goal)
	}
	s.solved(nil, unseen)
	t.Catalog = s.withoutBlanks(s.tables())
	return t
}

// goalOf returns the goal that a run ends in, if it is known, and the system of the run.
func goalOf(sys *ras.System, property string, run *ras.Run) (*ras.System, *ras.Goal) {
	fits := func(g *ras.Goal) bool {
		return len(run.Witness.Inputs) == len(g.Inputs) && len(run.Witness.Rows) == len(g.Rows) && len(run.Start.Vars) == len(sys.Of(g).Vars)
	}
	for _, g := range sys.Goals {
		switch {
		case g.Name != property:
		case sys.Model == nil || fits(g):
			return sys.Of(g), g
		case g.Pinned != nil && fits(g.Pinned):
			return sys.Of(g.Pinned), g.Pinned
		}
	}
	for _, g := range sys.Overflows {
		if property != outOfRange || !fits(g) {
			continue
		}
		typed := true
		for i, in := range g.Inputs {
			v := run.Witness.Inputs[i]
			typed = typed && (in.Type.Kind != dab.Key || v == dab.Undef || v >= 0 && int(v) < len(run.Catalog.Rows[in.Type.Relation]))
		}
		if !typed {
			continue
		}
		if _, ok := rasinterp.Play(sys, g, run); ok {
			return sys, g
		}
	}
	return sys, nil
}

// lowered reads a run of a lowered system in the terms of its model.
type lowered struct {
	sys *ras.System
	run *ras.Run
}

// caseRows returns the rows of the table of cases, if there is one.
func (l lowered) caseRows() []dab.Row {
	if l.sys.Cases == nil || l.sys.Cases.Table == nil {
		return nil
	}
	return l.run.Start.Tables[l.sys.Cases.Table.Index]
}

// casesUsed returns the number of cases without the last rows that play no part.
func (l lowered) casesUsed(goal *ras.Goal) int {
	cases := l.sys.Cases
	if goal == nil {
		return len(cases.Vars) + len(l.caseRows())
	}
	used := max(1, len(cases.Vars))
	note := func(inputs []*ras.Input, rows []*ras.Row, b ras.Binding) {
		for i, row := range rows {
			if row.Table == cases.Table {
				used = max(used, len(cases.Vars)+b.Rows[i]+1)
			}
		}
		for i, in := range inputs {
			if v := l.value(in.Type, b.Inputs[i]); in.Type == cases.Type && v != dab.Undef {
				used = max(used, int(v)+1)
			}
		}
	}
	for _, f := range l.run.Firings {
		note(f.Transition.Inputs, f.Transition.Rows, f.Binding)
	}
	note(goal.Inputs, goal.Rows, l.run.Witness)
	return used
}

func (l lowered) move(f ras.Firing) dab.Move {
	move := *f.Transition.Move
	if last := len(f.Rows) - 1; len(l.caseRows()) > 0 && last >= 0 && f.Transition.Rows[last].Table == l.sys.Cases.Table {
		move.Case += f.Rows[last]
	}
	return move
}

// value returns a value as the model counts it.
func (l lowered) value(t *dab.Type, v dab.Value) dab.Value {
	cases := l.sys.Cases
	if cases == nil || cases.ID == nil || t != cases.Type || v < dab.Value(len(cases.Vars)) {
		return v
	}
	row := slices.IndexFunc(l.caseRows(), func(row dab.Row) bool { return row[cases.ID.Index] == v })
	if row < 0 {
		return dab.Undef
	}
	return dab.Value(len(cases.Vars) + row)
}

// solution counts every key among the inputs as a row in use, because the
// lowering's own inputs hold the rows that atoms without a key have matched.
func (l lowered) solution(inputs []*ras.Input, values []dab.Value) valuesearch.Solution {
	var s valuesearch.Solution
	for i, in := range inputs {
		s.Values = append(s.Values, l.value(in.Type, values[i]))
		if in.Type.Kind == dab.Key {
			s.Rows = append(s.Rows, valuesearch.Key{Relation: in.Type.Relation, Value: values[i]})
		}
	}
	return s
}

// witness writes the values that a goal and its monitor give to the names of the model.
func (l lowered) witness(s *scribe, goal *ras.Goal) Fields {
	inputs, values := slices.Clone(goal.Inputs), slices.Clone(l.run.Witness.Inputs)
	for _, f := range l.run.Firings {
		if f.Transition.Move == nil {
			inputs, values = append(inputs, f.Transition.Inputs...), append(values, f.Inputs...)
		}
	}
	all := l.solution(inputs, values)
	named := valuesearch.Solution{Rows: all.Rows}
	var locals []*dab.Local
	for _, local := range l.names(goal) {
		i := slices.IndexFunc(inputs, func(in *ras.Input) bool {
			return in.Name == local.Name && (in.Type == local.Type || local.Type == l.sys.Model.Case)
		})
		if i >= 0 && !slices.ContainsFunc(locals, func(l *dab.Local) bool { return l.Name == local.Name }) {
			locals, named.Values = append(locals, local), append(named.Values, all.Values[i])
		}
	}
	return s.solved(locals, named)
}

// names returns those of a goal's property, or else those of every spec.
func (l lowered) names(goal *ras.Goal) (locals []*dab.Local) {
	for _, p := range l.sys.Model.Properties {
		if p.Name == goal.Name && !slices.Contains(l.sys.Overflows, goal) {
			return p.Locals
		}
	}
	for _, n := range l.sys.Model.Process.Nodes {
		if n.Spec != nil {
			locals = slices.Concat(locals, n.Spec.Inputs, n.Spec.Bound)
		}
	}
	return slices.DeleteFunc(locals, func(local *dab.Local) bool { return local.Type == l.sys.Model.Case })
}
