package witness

// Once the keys have their rows, no constraint links two sorts, and each is
// labelled alone. To use few values is to colour a graph: the counted classes
// are merged into as few groups as the constraints allow, by branch and bound.
// Only then do the groups get values, so no range is searched value by value.

import (
	"slices"

	"dabx/dab"
)

// labelValues labels the classes that are not keys, and reports the run.
func (s *search) labelValues(stocks survey) outcome {
	reached := s.leastSize(stocks)
	for i := range stocks {
		st := &stocks[i]
		if st.Kind == dab.Key || len(st.open) == 0 && !st.Numeric() {
			continue
		}
		reached.values -= st.least
		c := s.newColouring(st, s.limit.values-reached.values)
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

// A colouring is the search for the labels of one sort.
type colouring struct {
	*search
	stock   *stock
	classes []colourable
	groups  []*term
	// sums and ordered are the constraints of the sort that the store cannot judge.
	sums    []*term
	ordered []*formula
	// thorough asks for the fewest groups rather than for any labels.
	thorough bool
	// most is the largest count of interest, and best the least found, or -1.
	most, best int
}

type colourable struct {
	*term
	grouped bool // it is to join a group
	// linked classes are in a constraint with another, and arithmetic ones in one
	// that is no disequality.
	linked, arithmetic bool
}

func (s *search) newColouring(st *stock, most int) *colouring {
	c := &colouring{
		search: s, stock: st, groups: slices.Clone(st.fixed),
		thorough: s.limit.values != unlimited.values, most: most, best: -1,
	}
	arithmetic, counted := c.gatherArithmetic(), map[*term]bool{}
	for _, t := range st.counted {
		counted[t] = true
	}
	for _, t := range st.open {
		if !t.defined && len(t.sources) > 0 {
			continue // it depends on a key that a probe left open
		}
		linked := slices.ContainsFunc(t.differs, func(d *term) bool { return d.root().kind != constant })
		c.classes = append(c.classes, colourable{t, counted[t], linked || arithmetic[t], arithmetic[t]})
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
	s.steps += 4 * len(st.open)
	return c
}

// gatherArithmetic finds the sums and orders of the sort, and returns their roots.
func (c *colouring) gatherArithmetic() map[*term]bool {
	if !c.stock.Numeric() {
		return nil
	}
	roots := map[*term]bool{}
	for _, f := range c.orders {
		if f.a.sort == c.stock.sort {
			c.ordered = append(c.ordered, f)
			roots[f.a.root()], roots[f.b.root()] = true, true
		}
	}
	for _, t := range c.terms {
		if t.kind == sum && t.sort == c.stock.sort {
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
	if c.stock.Kind != dab.Opaque {
		if _, result := c.solve(); result != satisfied {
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
	if !class.grouped {
		return c.extend(i + 1)
	}
	// To try a group takes an arithmetic check, which can wait until it matters.
	if c.thorough || !class.arithmetic {
		for _, group := range c.groups {
			if result, settled := c.try(i, group, class.harmlessIn(group.root())); result != refuted || settled {
				return result
			}
			if len(c.groups) > c.most {
				return refuted
			}
		}
	}
	c.groups = append(c.groups, class.term)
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
	if c.stock.Numeric() && !harmless {
		if _, result := c.solve(); result != satisfied {
			return result, false
		}
	}
	return c.extend(i + 1), harmless
}

// complete gives values to the groups and the other classes.
func (c *colouring) complete() outcome {
	values, result := c.solve()
	if result != satisfied {
		return result
	}
	valueOf := func(t *term) dab.Value {
		if t = t.root(); t.kind == constant {
			return t.value
		}
		return dab.Value(values[t])
	}
	for _, t := range c.stock.open {
		t.label = valueOf(t)
	}
	distinct := map[dab.Value]bool{}
	for _, group := range c.groups {
		distinct[valueOf(group)] = true
	}
	c.best = max(len(distinct), c.stock.least)
	c.most = c.best - 1
	if !c.thorough || c.best == c.stock.least {
		return satisfied
	}
	return refuted
}

// solve finds values for the defined roots of the sort.
func (c *colouring) solve() (map[*term]int64, outcome) {
	var roots []*term
	values := map[*term]int64{}
	for _, t := range c.stock.open {
		if t = t.root(); t.kind != constant && t.defined {
			if _, seen := values[t]; !seen {
				values[t], roots = int64(len(roots)), append(roots, t)
			}
		}
	}
	c.steps += 2 * len(c.stock.open)
	if c.stock.Kind != dab.Opaque {
		return values, c.solveIntegers(roots, c.sums, c.ordered, values)
	}
	for _, t := range roots {
		values[t] += int64(c.fresh(c.stock.sort))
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
