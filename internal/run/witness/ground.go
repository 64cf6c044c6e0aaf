package witness

import (
	"slices"

	"dabx/internal/ras"
)

// term returns the value of t in the machine's state.
func (m *machine) term(t ras.Term, f *firing) *term {
	m.steps++
	switch t := t.(type) {
	case ras.Const:
		return m.constant(m.sortOf(t.Type), t.Value)
	case *ras.Var:
		return m.slots[t.Index]
	case *ras.Input:
		return f.values[slices.Index(f.inputs, t)]
	case ras.Cell:
		return m.slots[m.slot(t.Array.Table, f.row(t.Row))+t.Array.Index]
	case ras.Apply:
		return m.lookup(t.Column, m.term(t.Arg, f))
	case ras.Ite:
		return m.ite(t, f)
	default:
		return m.linear(t.(ras.Sum), f)
	}
}

// ite leaves an open condition to the search, which decides it only if some
// constraint depends on the value.
func (m *machine) ite(t ras.Ite, f *firing) *term {
	switch condition := m.formula(t.If, f); m.judge(condition) {
	case holds:
		return m.term(t.Then, f)
	case fails:
		return m.term(t.Else, f)
	default:
		return m.choice(condition, m.term(t.Then, f), m.term(t.Else, f))
	}
}

func (m *machine) linear(t ras.Sum, f *firing) *term {
	addends := make([]addend, len(t.Addends))
	for i, a := range t.Addends {
		addends[i] = addend{a.Factor, m.term(a.Term, f)}
		if root := addends[i].term.root(); root.kind == constant {
			addends[i].term = root
		}
	}
	return m.sum(m.sortOf(t.Type), addends, t.Constant)
}

// formula returns what g says in the machine's state, with its quantifiers
// multiplied out over the rows.
func (m *machine) formula(g ras.Formula, f *firing) *formula {
	switch g := g.(type) {
	case ras.And:
		return m.fold(and, len(g), func(i int) *formula { return m.formula(g[i], f) })
	case ras.Or:
		return m.fold(or, len(g), func(i int) *formula { return m.formula(g[i], f) })
	case ras.Forall:
		return m.quantify(and, g.Row, g.Body, f)
	case ras.Exists:
		return m.quantify(or, g.Row, g.Body, f)
	case ras.Same:
		return m.truth((f.row(g.A) == f.row(g.B)) != g.Not)
	default:
		c := g.(ras.Compare)
		return m.compare(c.Op, m.term(c.Left, f), m.term(c.Right, f))
	}
}

func (m *machine) quantify(op operator, row *ras.Row, body ras.Formula, f *firing) *formula {
	depth := len(f.quantified)
	result := m.fold(op, m.bound, func(i int) *formula {
		f.quantified = append(f.quantified[:depth], boundRow{row, i})
		return m.formula(body, f)
	})
	f.quantified = f.quantified[:depth]
	return result
}

// fold joins n parts, and stops at one that decides the whole.
func (m *machine) fold(op operator, n int, part func(int) *formula) *formula {
	decisive := m.truth(op == or)
	var parts []*formula
	for i := range n {
		switch g := part(i); g {
		case decisive:
			return g
		case decisive.negation:
		default:
			parts = append(parts, g)
		}
	}
	return m.join(op, parts...)
}
