package machine

import (
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/linear"
	"dabx/internal/ras"
)

// A linear domain stores a known number as a plain code, and any other as an object.
// The object's span says whether it may be undefined. Until a fact ties it, the span
// also names the type of which it is an arbitrary member.

// anyNumber is the class of all integers, and of tied objects in a packed state.
const anyNumber = 1

// numberCode leaves 0 for undef.
func numberCode(n int64) value { return value(n<<1^n>>63) + 1 }

func numberOf(code value) int64 { return int64(code-1)>>1 ^ -(int64(code-1) & 1) }

func storable(n int64) bool { return -int64(maxRaw) < n && n < int64(maxRaw) }

// numberClasses adds a class for all integers, and one for each range.
func (d *domain) numberClasses() {
	d.classes = append(d.classes, class{lo: lowest, hi: highest, capacity: unbounded})
	for _, t := range d.Types {
		if t.Kind == dab.Range && d.classWith(linear.Interval{Lo: int64(t.Min), Hi: int64(t.Max)}) < 0 {
			d.classes = append(d.classes, class{lo: t.Min, hi: t.Max, capacity: unbounded})
		}
	}
}

func (c *class) interval() linear.Interval { return linear.Interval{Lo: int64(c.lo), Hi: int64(c.hi)} }

// classWith returns the class that has just the numbers of an interval, or -1.
func (d *domain) classWith(i linear.Interval) int {
	return slices.IndexFunc(d.classes, func(c class) bool { return c.interval() == i })
}

func (d *domain) numbersOf(t *dab.Type, optional bool) span {
	s := d.only(anyNumber)
	if t.Kind == dab.Range {
		s = d.only(d.classWith(linear.Interval{Lo: int64(t.Min), Hi: int64(t.Max)}))
	}
	if optional {
		s |= d.only(0)
	}
	return s
}

// A form is a constant plus the multiples of unknowns in Machine.addends from some
// index on. Forms nest, as the conditions in a sum compare sums of their own.
type form struct {
	from     int
	constant int64
}

func (m *Machine) newForm() form { return form{from: len(m.addends)} }

// close ends a form. Its terms are in order, and valid until the next one begins.
func (m *Machine) closeForm(f form) []linear.Term {
	all := m.addends[f.from:]
	m.addends = m.addends[:f.from]
	if len(all) > 1 {
		slices.SortFunc(all, func(a, b linear.Term) int { return a.Unknown - b.Unknown })
	}
	terms := all[:0]
	for _, t := range all {
		if last := len(terms) - 1; last >= 0 && terms[last].Unknown == t.Unknown {
			terms[last].Factor += t.Factor
		} else {
			terms = append(terms, t)
		}
	}
	return slices.DeleteFunc(terms, func(t linear.Term) bool { return t.Factor == 0 })
}

// maxFactor leaves room to add up the factors of one unknown.
const maxFactor = 1 << 52

// collect adds a multiple of a term to a form, and says whether the term is
// defined. Unless it may choose, it says maybe where it would have to.
func (m *Machine) collect(f *form, d *domain, t term, factor int64, choose bool) truth {
	switch t := t.(type) {
	case *linearSum:
		defined := m.addProduct(&f.constant, factor, t.constant, choose)
		for _, a := range t.addends {
			var product int64
			if m.addProduct(&product, factor, a.factor, choose) == maybe {
				return maybe
			}
			switch m.collect(f, d, a.term, product, choose) {
			case no:
				return no
			case maybe:
				defined = maybe
			}
		}
		return defined
	case *fold:
		return t.collect(m, f, factor, choose)
	case *ite:
		if choose {
			return m.collect(f, d, t.branch(m), factor, true)
		}
		switch t.holds.peek(m) {
		case yes:
			return m.collect(f, d, t.then, factor, false)
		case no:
			return m.collect(f, d, t.otherwise, factor, false)
		}
		return maybe
	}
	if choose {
		return m.collectValue(f, d, t.eval(m), factor, true)
	}
	return m.collectValue(f, d, t.peek(m), factor, false)
}

func (m *Machine) collectValue(f *form, d *domain, v value, factor int64, choose bool) truth {
	if v == unread {
		return maybe
	}
	if v.vague() && d.has(m.object(v).span, 0) {
		if !choose {
			return maybe
		}
		v, _ = m.classify(d, v)
	}
	switch {
	case v == 0:
		return no
	case !v.vague():
		return m.addProduct(&f.constant, factor, numberOf(v), choose)
	case max(factor, -factor) > maxFactor:
		return m.tooLarge(choose)
	}
	m.addends = append(m.addends, linear.Term{Unknown: int(v - firstObject), Factor: factor})
	return yes
}

func (m *Machine) addProduct(total *int64, factor, x int64, choose bool) truth {
	sum, ok := linear.AddProduct(*total, factor, x)
	if *total = sum; !ok {
		return m.tooLarge(choose)
	}
	return yes
}

func (m *Machine) tooLarge(choose bool) truth {
	if choose {
		m.giveUp(Overflow)
	}
	return maybe
}

// compute returns the value of a sum, as peek or as eval does.
func (m *Machine) compute(d *domain, t term, choose bool) value {
	f := m.newForm()
	defined := m.collect(&f, d, t, 1, choose)
	terms := m.closeForm(f)
	switch {
	case defined == no:
		return 0
	case defined == yes && len(terms) == 0 && storable(f.constant):
		return numberCode(f.constant)
	case defined == yes && len(terms) == 1 && terms[0].Factor == 1 && f.constant == 0:
		return firstObject + value(terms[0].Unknown)
	case !choose:
		return unread
	case defined == maybe || len(terms) == 0:
		m.giveUp(Overflow)
		return 0
	}
	v := m.fresh(d, d.only(anyNumber))
	m.addFact(append(terms, linear.Term{Unknown: int(v - firstObject), Factor: -1}), exactly(-f.constant))
	return v
}

func exactly(n int64) linear.Interval { return linear.Interval{Lo: n, Hi: n} }

// A linearSum is arithmetic in a linear domain.
type linearSum struct {
	domain   *domain
	addends  []addend
	constant int64
}

func (s *linearSum) peek(m *Machine) value { return m.compute(s.domain, s, false) }
func (s *linearSum) eval(m *Machine) value { return m.compute(s.domain, s, true) }

// A fold adds up a term over the rows of a table.
type fold struct {
	domain *domain
	table  *table
	row    int
	term   term
	// outermost says that no other loop over rows is under way, or half done.
	outermost bool
}

func (t *fold) peek(m *Machine) value { return m.compute(t.domain, t, false) }
func (t *fold) eval(m *Machine) value { return m.compute(t.domain, t, true) }

func (t *fold) collect(m *Machine, f *form, factor int64, choose bool) truth {
	var last lead
	for row := range m.Bound {
		m.rows[t.row] = t.table.start(row)
		before, size := *f, len(m.addends)
		defined := m.collect(f, t.domain, t.term, factor, false)
		if defined == maybe && choose {
			if *f, m.addends = before, m.addends[:size]; t.outermost {
				m.enter(&last, t.table, row, false)
			}
			if defined = m.collect(f, t.domain, t.term, factor, true); t.outermost {
				m.leave(&last)
			}
		}
		switch defined {
		case maybe:
			return maybe
		case no:
			*f, m.addends = before, m.addends[:size]
		}
	}
	return yes
}

// An inequality compares two numbers of a linear domain.
type inequality struct {
	op          dab.Op
	domain      *domain
	left, right term
}

// difference returns left - right, as terms and the negative of a constant, if both
// are defined. If not, it returns what is known of the comparison instead.
func (f *inequality) difference(m *Machine, choose bool) (terms []linear.Term, level int64, known truth, defined bool) {
	sum, ordered := m.newForm(), f.op != dab.Eq && f.op != dab.Ne
	left, right := m.collect(&sum, f.domain, f.left, 1, choose), no
	if left != no || !ordered {
		right = m.collect(&sum, f.domain, f.right, -1, choose)
	}
	terms = m.closeForm(sum)
	switch {
	case ordered && min(left, right) == no:
		return nil, 0, no, false
	case left == maybe || right == maybe:
		return nil, 0, maybe, false
	case left == no || right == no:
		return nil, 0, truthOf((left == right) == (f.op == dab.Eq)), false
	case len(terms) == 0:
		return nil, 0, truthOf(f.op.Holds(dab.Value(sum.constant), 0)), false
	}
	return terms, -sum.constant, maybe, true
}

// passing returns the values that compare with a level as op says, or for Ne do not.
func passing(op dab.Op, level int64) linear.Interval {
	switch op {
	case dab.Lt:
		return linear.Interval{Lo: linear.NoLo, Hi: level - 1}
	case dab.Le:
		return linear.Interval{Lo: linear.NoLo, Hi: level}
	case dab.Gt:
		return linear.Interval{Lo: level + 1, Hi: linear.NoHi}
	case dab.Ge:
		return linear.Interval{Lo: level, Hi: linear.NoHi}
	default:
		return exactly(level)
	}
}

func (f *inequality) peek(m *Machine) truth {
	terms, level, known, open := f.difference(m, false)
	if !open {
		return known
	}
	if known = m.lies(terms, passing(f.op, level)); f.op == dab.Ne {
		return yes - known
	}
	return known
}

func (f *inequality) assume(m *Machine) bool {
	terms, level, known, open := f.difference(m, true)
	if !open || m.failed {
		return known == yes
	}
	op := f.op
	if op == dab.Ne {
		if m.lies(terms, exactly(level)) == no {
			return true
		}
		op = [...]dab.Op{dab.Lt, dab.Gt}[m.choose(2)]
	}
	return m.require(terms, passing(op, level))
}

// equate makes two values of a linear domain equal, if they can be.
func (m *Machine) equate(d *domain, a, b value) bool {
	return (&inequality{dab.Eq, d, held(a), held(b)}).assume(m)
}

// A held term is a value that the machine has in hand.
type held value

func (h held) peek(m *Machine) value { return m.find(value(h)) }
func (h held) eval(m *Machine) value { return m.find(value(h)) }

func (c *compiler) linearSum(sum rawSum) term {
	d := sum.domain
	d.constants = append(d.constants, sum.constant)
	for _, a := range sum.addends {
		d.factors = append(d.factors, a.factor)
	}
	return &linearSum{d, sum.addends, sum.constant}
}

func (c *compiler) inequality(f ras.Compare, d *domain) formula {
	if k, ok := f.Right.(ras.Const); ok && k.Value == dab.Undef && (f.Op == dab.Eq || f.Op == dab.Ne) {
		return c.undefined(f.Left, f.Op == dab.Ne, d)
	}
	compiled := &inequality{f.Op, d, c.term(f.Left, d), c.term(f.Right, d)}
	if d.rounded {
		c.notice(f, compiled)
	}
	return compiled
}

// undefined compiles the test whether a number is undefined, which computes nothing.
func (c *compiler) undefined(t ras.Term, not bool, d *domain) formula {
	var parts []formula
	switch t := t.(type) {
	case ras.Fold:
	case ras.Sum:
		for _, a := range t.Addends {
			parts = append(parts, c.undefined(a.Term, not, d))
		}
	default:
		return &member{codes{0, 0, not}, d, c.term(t, d)}
	}
	if not {
		return and(parts)
	}
	return or(parts)
}
