package interp

import (
	"slices"

	"dabx/dab"
)

// Grounds collects what in a state makes formulas and terms come out as they do.
type Grounds struct {
	Vars   []CaseVar
	Phases []CaseNode
	// Rows holds repository cells, by the index of the row. Cells holds those of the
	// catalog, by its key.
	Rows, Cells []Place
}

// CaseVar is a variable of one case.
type CaseVar struct {
	Case int
	Var  *dab.Var
}

// CaseNode is a node of one case.
type CaseNode struct {
	Case int
	Node *dab.Node
}

// Place is a cell of a relation, or with a negative Column, a row as such.
type Place struct {
	Relation    *dab.Relation
	Row, Column int
}

// Explain adds why a formula is true or false. Of the parts that would each settle
// that, it takes the first.
func (m *Machine) Explain(g *Grounds, s *State, f dab.Formula, env Env) {
	junction := func(parts []dab.Formula, decisive bool) {
		if i := slices.IndexFunc(parts, func(part dab.Formula) bool { return m.Holds(s, part, env) == decisive }); i >= 0 {
			parts = parts[i : i+1]
		}
		for _, part := range parts {
			m.Explain(g, s, part, env)
		}
	}
	switch f := f.(type) {
	case dab.And:
		junction(f, false)
	case dab.Or:
		junction(f, true)
	case dab.Not:
		m.Explain(g, s, f.Formula, env)
	case dab.Compare:
		m.ExplainTerms(g, s, env, f.Left, f.Right)
	case dab.Atom:
		m.explainAtom(g, s, f, env)
	case dab.Is:
		g.Phases = append(g.Phases, CaseNode{s.subject(f.Case).Number, f.Node})
	case dab.Exists:
		if inner, found := m.example(s, f.Locals, f.Formula, env); found {
			m.Explain(g, s, f.Formula, inner)
		} else {
			dab.Visitor{Term: func(t dab.Term) { g.addVar(s, t) }}.Walk(f)
		}
	case dab.Once:
		if m.Holds(s, f.Formula, env) {
			m.Explain(g, s, f.Formula, env)
		}
	}
}

func (m *Machine) explainAtom(g *Grounds, s *State, a dab.Atom, env Env) {
	m.ExplainTerms(g, s, env, a.Args...)
	if a.Relation.Key != nil {
		if key := m.matchingKey(s, a, env); key != dab.Undef {
			g.Cells = append(g.Cells, matched(a, int(key))...)
		}
	} else if i := slices.IndexFunc(m.Rows(s, a.Relation), func(row dab.Row) bool { return m.matchesRow(s, a.Args, row, env) }); i >= 0 {
		g.Rows = append(g.Rows, matched(a, i)...)
	}
}

// matched returns a row, and those of its cells that an atom speaks of.
func matched(a dab.Atom, row int) []Place {
	places := []Place{{a.Relation, row, -1}}
	for i, arg := range a.Args {
		if arg != nil {
			places = append(places, Place{a.Relation, row, i})
		}
	}
	return places
}

// ExplainEffects adds what the effects of a spec read, apart from the rows that they
// change.
func (m *Machine) ExplainEffects(g *Grounds, s *State, spec *dab.Spec, env Env) {
	for _, a := range spec.Set {
		m.ExplainTerms(g, s, env, a.Term)
	}
	for _, c := range spec.Changes() {
		if _, updates := c.(dab.Update); !updates {
			m.ExplainTerms(g, s, env, Terms(c)[0]...)
		}
	}
}

// ExplainTerms adds what some terms read. They may be nil.
func (m *Machine) ExplainTerms(g *Grounds, s *State, env Env, terms ...dab.Term) {
	for _, t := range terms {
		switch t := t.(type) {
		case dab.Field:
			if key := m.Eval(s, t.Row, env); key != dab.Undef {
				g.Cells = append(g.Cells, Place{t.Column.Relation, int(key), t.Column.Index})
			}
			m.ExplainTerms(g, s, env, t.Row)
		case dab.Sum:
			for _, a := range t.Addends {
				m.ExplainTerms(g, s, env, a.Term)
			}
		case dab.Aggregate:
			for row, inner := range m.counted(s, t, env) {
				g.Rows = append(g.Rows, matched(t.Atom, row)...)
				m.Explain(g, s, t.Where, inner)
				m.ExplainTerms(g, s, inner, append(slices.Clip(t.Atom.Args), t.Term)...)
			}
		default:
			g.addVar(s, t)
		}
	}
}

func (g *Grounds) addVar(s *State, t dab.Term) {
	switch t := t.(type) {
	case *dab.Var:
		g.Vars = append(g.Vars, CaseVar{s.Number, t})
	case dab.VarOf:
		g.Vars = append(g.Vars, CaseVar{s.subject(t.Case).Number, t.Var})
	}
}
