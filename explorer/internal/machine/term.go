package machine

import (
	"math/bits"

	"dabx/dab"
)

// A term is compiled code for a value. Both methods return what find would.
type term interface {
	// peek changes nothing, and returns unread if it would have to choose.
	peek(m *Machine) value
	eval(m *Machine) value
}

type constant value

func (c constant) peek(*Machine) value { return value(c) }
func (c constant) eval(*Machine) value { return value(c) }

type variable int

func (v variable) peek(m *Machine) value { return m.find(m.slots[v]) }
func (v variable) eval(m *Machine) value { return m.find(m.slots[v]) }

type input int

func (i input) peek(m *Machine) value { return m.find(m.inputs[i]) }
func (i input) eval(m *Machine) value { return m.find(m.inputs[i]) }

type cell struct{ row, column int }

func (c *cell) peek(m *Machine) value { return m.find(m.slots[m.rows[c.row]+c.column]) }
func (c *cell) eval(m *Machine) value { return c.peek(m) }

type apply struct {
	keys *domain
	key  term
	link int
}

func (a *apply) peek(m *Machine) value {
	key := a.key.peek(m)
	if key == unread {
		return unread
	}
	first, last := a.keys.ends(m.spanOf(a.keys, key))
	if first != last {
		return unread
	}
	cell, fixed := m.cellOf(a.keys, key, first, a.link)
	if cell < 0 {
		return fixed
	}
	return m.find(m.cells[cell])
}

func (a *apply) eval(m *Machine) value { return m.read(a.keys, a.key.eval(m), a.link) }

type ite struct {
	holds, fails    formula
	then, otherwise term
}

func (i *ite) peek(m *Machine) value {
	switch i.holds.peek(m) {
	case yes:
		return i.then.peek(m)
	case no:
		return i.otherwise.peek(m)
	default:
		return unread
	}
}

func (i *ite) eval(m *Machine) value { return i.branch(m).eval(m) }

// branch chooses whether the condition holds.
func (i *ite) branch(m *Machine) term {
	outcome := i.holds.peek(m)
	if outcome == maybe {
		assumed := i.holds
		if outcome = yes; m.choose(2) == 1 {
			outcome, assumed = no, i.fails
		}
		if !assumed.assume(m) {
			m.fail()
		}
	}
	if outcome == yes {
		return i.then
	}
	return i.otherwise
}

type addend struct {
	factor int64
	term   term
}

// A rawSum is arithmetic on integers themselves.
type rawSum struct {
	domain   *domain
	addends  []addend
	constant int64
}

func (s *rawSum) peek(m *Machine) value {
	total := s.constant
	for _, a := range s.addends {
		v := a.term.peek(m)
		if v.vague() {
			return unread
		}
		if total = addProduct(total, a.factor, int64(v)); total == lowest || total == highest {
			return unread
		}
	}
	return value(total)
}

func (s *rawSum) eval(m *Machine) value {
	total := s.constant
	for _, a := range s.addends {
		if total = addProduct(total, a.factor, int64(a.term.eval(m))); total == lowest || total == highest {
			m.giveUp(Overflow)
			return 0
		}
	}
	return value(total)
}

// A quickSum is a sum of variables of a raw domain, with small factors.
// While the variables are small too, it needs no check for overflow.
type quickSum struct {
	rawSum
	parts []part
}

type part struct {
	slot   int
	factor value
}

// small bounds the factors, the number of parts and, squared, the values of a quickSum.
const small = 1 << 14

func (l *quickSum) peek(m *Machine) value {
	total, spread := value(l.constant), value(0)
	for _, p := range l.parts {
		v := m.slots[p.slot]
		total, spread = total+p.factor*v, spread|(v+small*small)
	}
	if uint64(spread) >= 2*small*small {
		return l.rawSum.peek(m)
	}
	return total
}

func (l *quickSum) eval(m *Machine) value {
	if v := l.peek(m); v != unread {
		return v
	}
	return l.rawSum.eval(m)
}

// addProduct returns total + factor*x, or lowest or highest if that or the
// product is beyond maxRaw.
func addProduct(total, factor, x int64) int64 {
	if factor != 1 {
		hi, lo := bits.Mul64(uint64(max(factor, -factor)), uint64(max(x, -x)))
		if hi != 0 || lo > uint64(maxRaw) {
			return highest
		}
	}
	switch total += factor * x; {
	case total < -int64(maxRaw):
		return lowest
	case total > int64(maxRaw):
		return highest
	default:
		return total
	}
}

// A blurredSum is any value of the classes that its operands' bounds allow.
type blurredSum struct{ rawSum }

func (s *blurredSum) peek(*Machine) value { return unread }

func (s *blurredSum) eval(m *Machine) value {
	lo, hi := s.constant, s.constant
	extend := func(bound, factor int64, x dab.Value, endless int64) int64 {
		if bound == endless || x == lowest || x == highest {
			return endless
		}
		if bound = addProduct(bound, factor, int64(x)); bound == lowest || bound == highest {
			return endless
		}
		return bound
	}
	for _, a := range s.addends {
		least, most := m.hull(s.domain, a.term.eval(m))
		if a.factor < 0 {
			least, most = most, least
		}
		lo, hi = extend(lo, a.factor, least, lowest), extend(hi, a.factor, most, highest)
	}
	return m.fresh(s.domain, s.domain.run(s.domain.overlapping(dab.Value(lo), dab.Value(hi))))
}
