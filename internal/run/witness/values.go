package witness

// Once the keys have their rows, only numbers link two sorts, and each family of
// sorts is labelled alone.
// To use few values is to colour a graph: the counted classes
// are merged into as few groups as the constraints allow, by branch and bound.
// Only then do the groups get values, so no range is searched value by value.

import (
	"slices"

	"dabx/dab"
)

// labelValues labels the classes that are not keys, and reports the run.
func (s *search) labelValues(stocks survey) outcome {
	reached := s.leastSize(stocks)
	families := make([][]*stock, len(stocks))
	for i := range stocks {
		if st := &stocks[i]; st.Kind != dab.Key && (len(st.open) > 0 || st.Numeric() || st.ordered) {
			first := st.family().index
			families[first] = append(families[first], st)
		}
	}
	for _, family := range families {
		if family == nil {
			continue
		}
		c := s.newColouring(family)
		reached.values -= c.least
		c.most = s.limit.values - reached.values
		if c.colour() == cut {
			return cut
		}
		if c.best < 0 {
			return refuted
		}
		reached.values += c.best
	}
	if s.probing {
		return satisfied
	}
	return s.found(stocks, reached)
}

// A colouring is the search for the labels of one family of sorts.
type colouring struct {
	*search
	first   *sort
	open    []*term // as in a stock
	classes []colourable
	groups  []typedTerm
	// sums and ordered are the constraints of the family that the store cannot judge.
	sums    []*term
	ordered []*formula
	// thorough asks for the fewest groups rather than for any labels.
	thorough bool
	// least is a lower bound on the count, most is the largest of interest, and best
	// the least found, or -1.
	least, most, best int
}

// A colourable is to join a group of the sort "as", unless that is nil.
type colourable struct {
	typedTerm
	// linked classes are in a constraint with another, and arithmetic ones in one
	// that is no disequality.
	linked, arithmetic bool
}

func (s *search) newColouring(family []*stock) *colouring {
	c := &colouring{search: s, first: family[0].family(), thorough: s.limit.values != unlimited.values, best: -1}
	for _, st := range family {
		c.open, c.least = append(c.open, st.open...), c.least+st.least
		for _, t := range st.fixed {
			c.groups = append(c.groups, typedTerm{t, st.sort})
		}
	}
	arithmetic := c.gatherArithmetic()
	for _, t := range c.open {
		if !t.defined && slices.ContainsFunc(t.sources, func(cell *term) bool { return cell.key.root().kind != constant }) {
			continue // it depends on a key that a probe left open
		}
		sorts := []*sort{nil}
		if t.countedAt == s.surveys && len(t.countedAs) > 0 {
			sorts = t.countedAs
		}
		linked := len(sorts) > 1 || slices.ContainsFunc(t.differs, func(d *term) bool { return d.root().kind != constant })
		for _, as := range sorts {
			c.classes = append(c.classes, colourable{typedTerm{t, as}, linked || arithmetic[t], arithmetic[t]})
		}
	}
	slices.SortStableFunc(c.classes, func(a, b colourable) int {
		switch {
		case a.linked == b.linked:
			return hardestFirst(a.term, b.term)
		case a.linked:
			return -1
		default:
			return 1
		}
	})
	s.steps += 4 * len(c.open)
	return c
}

// gatherArithmetic finds the sums and orders of the family, and returns their roots.
func (c *colouring) gatherArithmetic() map[*term]bool {
	if !c.first.Numeric() && !c.first.ordered {
		return nil
	}
	roots := map[*term]bool{}
	for _, f := range c.orders {
		if f.a.sort.family() == c.first {
			c.ordered = append(c.ordered, f)
			roots[f.a.root()], roots[f.b.root()] = true, true
		}
	}
	for _, t := range c.terms {
		if t.kind == sum && t.sort.family() == c.first {
			c.sums, roots[t.root()] = append(c.sums, t), true
			for _, a := range t.addends {
				roots[a.term.root()] = true
			}
		}
	}
	return roots
}

// colour searches for labels, unless the constraints fail without any groups.
func (c *colouring) colour() outcome {
	if c.first.Kind != dab.Opaque {
		if _, result := c.solve(false); result != satisfied {
			return result
		}
	}
	return c.extend(0)
}

// extend places the classes from the i-th on.
func (c *colouring) extend(i int) outcome {
	switch {
	case c.spent():
		return cut
	case len(c.groups) > c.most:
		return refuted
	case i == len(c.classes):
		return c.complete()
	}
	t := c.classes[i].root()
	if t.isUndef() {
		return c.extend(i + 1)
	}
	if !t.defined {
		harmless := !slices.ContainsFunc(t.differs, func(d *term) bool { return !d.root().defined })
		if result, settled := c.try(i, t.sort.undef, harmless); result != refuted || settled {
			return result
		}
	}
	from := c.store.mark()
	result := refuted
	if c.define(t) {
		result = c.place(i)
	}
	c.store.undo(from)
	return result
}

// place puts the i-th class, which is defined, in a group.
func (c *colouring) place(i int) outcome {
	class := c.classes[i]
	if class.as == nil {
		return c.extend(i + 1)
	}
	// To try a group takes an arithmetic check, which can wait until it matters.
	if c.thorough || !class.arithmetic {
		for _, group := range c.groups {
			if group.as != class.as {
				continue
			}
			if result, settled := c.try(i, group.term, class.harmlessIn(group.root())); result != refuted || settled {
				return result
			}
			if len(c.groups) > c.most {
				return refuted
			}
		}
	}
	c.groups = append(c.groups, class.typedTerm)
	result := c.extend(i + 1)
	c.groups = c.groups[:len(c.groups)-1]
	return result
}

// harmlessIn reports whether putting the class in a group constrains nothing
// else, so that no other place can be better.
func (t colourable) harmlessIn(group *term) bool {
	root := t.root()
	if root == group {
		return true
	}
	loose := len(root.differs) == 0 && root.lo <= group.lo && group.hi <= root.hi
	return !t.linked && (loose || group.kind == constant || t.sort.Kind == dab.Opaque)
}

// try merges the i-th class with a term, and goes on if that is consistent.
// It also reports whether that settles the class: a harmless merge that is
// consistent is as good as any other place.
func (c *colouring) try(i int, with *term, harmless bool) (result outcome, settled bool) {
	from := c.store.mark()
	defer c.store.undo(from)
	c.steps++
	if !c.merge(c.classes[i].term, with) {
		return refuted, false
	}
	if c.first.Numeric() && !harmless {
		if _, result := c.solve(false); result != satisfied {
			return result, false
		}
	}
	return c.extend(i + 1), harmless
}

// complete gives values to the groups and the other classes.
func (c *colouring) complete() outcome {
	values, result := c.solve(c.explains && !c.probing)
	if result != satisfied {
		return result
	}
	valueOf := func(t *term) dab.Value {
		if t = t.root(); t.kind == constant {
			return t.value
		}
		return dab.Value(values[t])
	}
	for _, t := range c.open {
		t.label = valueOf(t)
	}
	type typedValue struct {
		as    *sort
		value dab.Value
	}
	distinct := map[typedValue]bool{}
	for _, group := range c.groups {
		distinct[typedValue{group.as, valueOf(group.term)}] = true
	}
	c.best = max(len(distinct), c.least)
	c.most = c.best - 1
	if !c.thorough || c.best == c.least {
		return satisfied
	}
	return refuted
}

// solve finds values for the defined roots of the family.
func (c *colouring) solve(final bool) (map[*term]int64, outcome) {
	var roots []*term
	values := map[*term]int64{}
	for _, t := range c.open {
		if t = t.root(); t.kind != constant && t.defined {
			if _, seen := values[t]; !seen {
				values[t], roots = int64(len(roots)), append(roots, t)
			}
		}
	}
	c.steps += 2 * len(c.open)
	if c.first.Kind != dab.Opaque {
		return values, c.solveIntegers(roots, c.sums, c.ordered, values, final)
	}
	for _, t := range roots {
		values[t] += int64(c.fresh(c.first))
	}
	return values, satisfied
}

// fresh returns the first value of an Opaque sort that nothing names.
func (s *search) fresh(sort *sort) dab.Value {
	if !sort.scanned {
		sort.fresh, sort.scanned = firstUnused(sort.Type, s.sys.Catalog, s.given), true
	}
	return sort.fresh
}
