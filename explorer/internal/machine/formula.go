package machine

import "dabx/dab"

type truth uint8

const (
	no truth = iota
	maybe
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

// A formula is compiled code for a guard.
type formula interface {
	// peek changes nothing, and says maybe if it would have to choose.
	peek(m *Machine) truth
	// assume narrows the state so that the formula holds. Over all its choices
	// it covers exactly the instances of the state in which it does.
	assume(m *Machine) bool
}

type and []formula

func (f and) peek(m *Machine) truth {
	result := yes
	for _, part := range f {
		if result = min(result, part.peek(m)); result == no {
			break
		}
	}
	return result
}

func (f and) assume(m *Machine) bool {
	for _, part := range f {
		if !part.assume(m) || m.failed {
			return false
		}
	}
	return true
}

type or []formula

func (f or) peek(m *Machine) truth {
	result := no
	for _, part := range f {
		if result = max(result, part.peek(m)); result == yes {
			break
		}
	}
	return result
}

func (f or) assume(m *Machine) bool {
	i, decided := m.chooseAmong(len(f), func(i int) truth { return f[i].peek(m) })
	if decided != maybe {
		return decided == yes
	}
	// Denying the simple alternatives before this one keeps the choices disjoint,
	// without which a conjunction of disjunctions has exponentially many.
	for _, earlier := range f[:i] {
		if test, ok := earlier.(*member); ok && test.lo == test.hi && test.peek(m) == maybe {
			denial := *test
			if denial.not = !denial.not; !denial.assume(m) {
				return false
			}
		}
	}
	return f[i].assume(m)
}

// chooseAmong picks one of the alternatives that may hold, unless one surely
// does or none can.
func (m *Machine) chooseAmong(n int, peek func(int) truth) (int, truth) {
	open := 0
	for i := range n {
		switch peek(i) {
		case yes:
			return i, yes
		case maybe:
			open++
		}
	}
	if open == 0 {
		return 0, no
	}
	skip := m.choose(open)
	for i := 0; ; i++ {
		if peek(i) == maybe {
			if skip == 0 {
				return i, maybe
			}
			skip--
		}
	}
}

// A quantifier ranges a row over a table.
type quantifier struct {
	row   int
	table *table
	body  formula
}

func (q *quantifier) at(m *Machine, i int) formula {
	m.rows[q.row] = q.table.start(i)
	return q.body
}

type exists struct{ quantifier }

func (q *exists) peek(m *Machine) truth {
	result := no
	for i := 0; i < m.Bound && result != yes; i++ {
		result = max(result, q.at(m, i).peek(m))
	}
	return result
}

func (q *exists) assume(m *Machine) bool {
	i, decided := m.chooseAmong(m.Bound, func(i int) truth { return q.at(m, i).peek(m) })
	return decided == yes || decided == maybe && q.at(m, i).assume(m)
}

type forall struct{ quantifier }

func (q *forall) peek(m *Machine) truth {
	result := yes
	for i := 0; i < m.Bound && result != no; i++ {
		result = min(result, q.at(m, i).peek(m))
	}
	return result
}

func (q *forall) assume(m *Machine) bool {
	for i := range m.Bound {
		if !q.at(m, i).assume(m) || m.failed {
			return false
		}
	}
	return true
}

type sameRow struct {
	a, b int
	not  bool
}

func (f *sameRow) peek(m *Machine) truth  { return truthOf(f.assume(m)) }
func (f *sameRow) assume(m *Machine) bool { return (m.rows[f.a] == m.rows[f.b]) != f.not }

// codes is the values from lo to hi, or with not, all but the one value lo.
type codes struct {
	lo, hi value
	not    bool
}

func (c codes) has(v value) bool { return (c.lo <= v && v <= c.hi) != c.not }

// A member compares a term with a constant.
type member struct {
	codes
	domain *domain
	term   term
}

func (f *member) peek(m *Machine) truth {
	v := f.term.peek(m)
	switch {
	case !v.vague():
		return truthOf(f.has(v))
	case v == unread:
		return maybe
	}
	s := m.object(v).span
	switch f.domain.intersect(s, f.domain.run(int(f.lo), int(f.hi))) {
	case 0:
		return truthOf(f.not)
	case s:
		return truthOf(!f.not)
	default:
		return maybe
	}
}

func (f *member) assume(m *Machine) bool {
	v := f.term.eval(m)
	switch {
	case !v.vague():
		return f.has(v)
	case f.not:
		return m.exclude(f.domain, v, int(f.lo))
	default:
		return m.narrow(f.domain, v, f.domain.run(int(f.lo), int(f.hi)))
	}
}

// A comparison relates two terms that are no constants. Its op is no > or >=.
type comparison struct {
	op          dab.Op
	domain      *domain
	left, right term
}

func (f *comparison) peek(m *Machine) truth {
	d, a, b := f.domain, f.left.peek(m), f.right.peek(m)
	switch {
	case f.op == dab.Eq:
		return m.equal(d, a, b)
	case f.op == dab.Ne:
		return yes - m.equal(d, a, b)
	case !d.raw && (a == 0 || b == 0):
		return no
	case a.vague() || b.vague() || d.blurred && a == b && !d.single(int(a)):
		return maybe
	default:
		return truthOf(f.op.Holds(dab.Value(a), dab.Value(b)))
	}
}

func (f *comparison) assume(m *Machine) bool {
	d, a := f.domain, f.left.eval(m)
	b := f.right.eval(m)
	a = m.find(a)
	switch {
	case m.failed:
		return false
	case d.raw:
		return f.op.Holds(dab.Value(a), dab.Value(b))
	case f.op == dab.Eq:
		return m.unify(d, a, b)
	case f.op == dab.Ne:
		return m.separate(d, a, b)
	default:
		return m.order(d, a, b, f.op == dab.Lt)
	}
}
