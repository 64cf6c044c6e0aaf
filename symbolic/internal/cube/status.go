package cube

// These queries read a closed conjunction without changing it. They are quick
// and incomplete: a literal that they call open may yet be implied.

import (
	"slices"

	"dabx/dab"
)

// status is what a conjunction says of a literal.
type status uint8

const (
	open status = iota
	entailed
	refuted
)

func (s status) opposite() status { return [...]status{open, refuted, entailed}[s] }

func within(values, s Set) status {
	switch {
	case values.SubsetOf(s):
		return entailed
	case values.Meets(s):
		return open
	default:
		return refuted
	}
}

// Values returns a set that holds every value that t can have.
func (c *Conj) Values(t *Term) Set {
	_, values := c.lookup(t)
	return values
}

// Allows reports whether t may be in s. Unlike Values, it solves the sums that t
// is in.
func (c *Conj) Allows(t *Term, s Set) bool {
	root, values := c.lookup(t)
	if !values.Meets(s) || root == absent || !c.inSums(c.nodes[root].term) {
		return values.Meets(s)
	}
	d := c.Clone()
	d.narrow(root, s)
	return d.Satisfiable()
}

// Equates reports whether a and b are known to be equal.
func (c *Conj) Equates(a, b *Term) bool { return a.Type == b.Type && c.equality(a, b) == entailed }

// lookup returns the class of t, or absent, and its values.
func (c *Conj) lookup(t *Term) (int32, Set) {
	if root := c.find(t); root != absent {
		return root, c.nodes[root].values
	}
	if t.Arg == nil {
		return absent, t.Values
	}
	key, keys := c.lookup(t.Arg)
	if root := c.cellOf(t, key, keys); root != absent {
		return root, c.nodes[root].values
	}
	return absent, image(t.Column, t.Values, keys)
}

func (c *Conj) status(lit *Literal) status {
	switch lit.Kind {
	case In:
		return within(c.Values(lit.A), lit.Set)
	case Equal:
		return c.equality(lit.A, lit.B)
	case Differ:
		return c.equality(lit.A, lit.B).opposite()
	case always:
		return entailed
	case never:
		return refuted
	case lost:
		return open
	}
	if !c.defines(lit) {
		return open
	}
	rewritten := c.overRoots(lit)
	if rewritten.Kind.arithmetic() {
		return c.sumStatus(&rewritten)
	}
	return c.status(&rewritten)
}

// defines reports whether no term of the literal can be undefined.
func (c *Conj) defines(lit *Literal) bool {
	defined := true
	lit.Terms(func(t *Term) { defined = defined && !c.Values(t).HasUndef() })
	return defined
}

func (c *Conj) equality(s, t *Term) status {
	a, x := c.lookup(s)
	b, y := c.lookup(t)
	_, fixed := constant(s.Type, x)
	switch {
	case s == t || a == b && a != absent || fixed && x.Equal(y):
		return entailed
	case !x.Meets(y) || slices.Contains(c.apart, [2]int32{min(a, b), max(a, b)}):
		return refuted
	case s.Column != nil && s.Column == t.Column && c.equality(s.Arg, t.Arg) == entailed:
		return entailed
	default:
		return open
	}
}

// sumStatus judges an arithmetic literal over roots by the bounds of its terms
// and by each other such literal.
func (c *Conj) sumStatus(lit *Literal) status {
	if lit.Kind != Divides {
		span := Between(c.extreme(lit.Sum, MinusInfinity), c.extreme(lit.Sum, Infinity))
		if s := within(span, solutions(lit.Kind, 1, 0)); s != open {
			return s
		}
	}
	for i := range c.sums {
		if s := implication(&c.sums[i], lit); s != open {
			return s
		}
	}
	return open
}

// extreme bounds a sum on the side of the given infinity.
func (c *Conj) extreme(sum *Sum, side dab.Value) dab.Value {
	total := sum.Constant
	for _, a := range sum.Addends {
		hull := c.Values(a.Term).hull()
		end := hull.Lo
		if (a.Factor > 0) == (side > 0) {
			end = hull.Hi
		}
		var ok bool
		if total, ok = multiplyAdd(total, a.Factor, int64(end)); !ok {
			return side
		}
	}
	return dab.Value(total)
}

// implication says what one arithmetic literal implies of another over the same
// addends.
func implication(known, lit *Literal) status {
	sign := parallel(known.Sum, lit.Sum)
	switch {
	case sign == 0:
		return open
	case known.Kind != Divides && lit.Kind != Divides:
		return within(solutions(known.Kind, sign, known.Sum.Constant), solutions(lit.Kind, 1, lit.Sum.Constant))
	case known.Modulus != lit.Modulus || sign < 0:
		return open
	case known.Sum.Constant == lit.Sum.Constant:
		return entailed
	default:
		return refuted
	}
}
