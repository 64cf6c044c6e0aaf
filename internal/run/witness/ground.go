package witness

import (
	"slices"

	"dabx/dab"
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
	case ras.Fold:
		return m.total(t, f)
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
		return m.choice(m.sortOf(ras.TypeOf(t)), condition, m.term(t.Then, f), m.term(t.Else, f))
	}
}

func (m *machine) linear(t ras.Sum, f *firing) *term {
	s, addends := m.sortOf(t.Type), make([]addend, len(t.Addends))
	var doubts []*formula
	for i, a := range t.Addends {
		value := m.term(a.Term, f).known()
		if value.isUndef() {
			return value
		}
		if addends[i] = (addend{a.Factor, value}); !value.root().defined {
			doubts = append(doubts, m.equality(false, value, s.undef))
		}
	}
	result := m.sum(s, addends, t.Constant)
	if doubts == nil {
		return result
	}
	return m.choice(s, m.join(and, doubts...), result, s.undef)
}

func (m *machine) total(t ras.Fold, f *firing) *term {
	s, depth := m.sortOf(t.Type), len(f.quantified)
	addends := make([]addend, m.rowsOf(t.Row.Table))
	for i := range addends {
		f.quantified = append(f.quantified[:depth], boundRow{t.Row, i})
		addends[i] = addend{1, m.orZero(s, m.term(t.Term, f))}
	}
	f.quantified = f.quantified[:depth]
	return m.sum(s, addends, 0)
}

// orZero returns t where that is defined, and 0 elsewhere.
func (m *machine) orZero(s *sort, t *term) *term {
	switch t = t.known(); {
	case t.root().defined:
		return t
	case t.isUndef():
		return m.constant(s, 0)
	case t.kind == choice && t.otherwise.isUndef():
		return m.choice(s, t.condition, m.orZero(s, t.then), m.constant(s, 0))
	default:
		return m.choice(s, m.compare(dab.Ne, t, s.undef), t, m.constant(s, 0))
	}
}

// known returns the constant that t must equal, or else t.
func (t *term) known() *term {
	if root := t.root(); root.kind == constant {
		return root
	}
	return t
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
	result := m.fold(op, m.rowsOf(row.Table), func(i int) *formula {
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
