package cube

// A conjunction is kept as a congruence closure in which each class has a set of
// possible values. Closing it propagates and never branches, at a cost quadratic
// in its few dozen terms. What takes a case split is left to project.go.

import "slices"

// Conj is a conjunction of literals that is being built or queried. Queries
// need it closed.
type Conj struct {
	logic  *Logic
	place  []int32 // by term id: its index in nodes, plus one
	nodes  []node
	apart  [][2]int32 // classes that differ
	sums   []Literal  // arithmetic, over the terms of roots
	failed bool
	dirty  bool
}

type node struct {
	term   *Term
	root   int32 // of the node's class
	arg    int32 // the node of term.Arg, or absent
	values Set   // of a root
}

const absent = -1

// NewConj returns the conjunction of some literals, not yet closed.
func (l *Logic) NewConj(literals ...Literal) *Conj {
	l.effort++
	c := &Conj{logic: l, place: make([]int32, l.count), nodes: make([]node, 0, len(literals)+8)}
	for i := range literals {
		c.Assert(&literals[i])
	}
	return c
}

// Clone returns an independent copy.
func (c *Conj) Clone() *Conj {
	c.logic.effort++
	d := *c
	d.place, d.nodes = slices.Clone(c.place), slices.Clone(c.nodes)
	d.apart, d.sums = slices.Clone(c.apart), slices.Clone(c.sums)
	return &d
}

func (c *Conj) find(t *Term) int32 {
	if t.id >= len(c.place) || c.place[t.id] == 0 {
		return absent
	}
	return c.nodes[c.place[t.id]-1].root
}

// class returns the root of t's class, adding t if it is new.
func (c *Conj) class(t *Term) int32 {
	if root := c.find(t); root != absent {
		return root
	}
	arg := int32(absent)
	if t.Arg != nil {
		arg = c.class(t.Arg)
	}
	n := int32(len(c.nodes))
	c.nodes = append(c.nodes, node{term: t, root: n, arg: arg, values: t.Values})
	if t.id >= len(c.place) {
		c.place = append(c.place, make([]int32, c.logic.count-len(c.place))...)
	}
	c.place[t.id] = n + 1
	c.dirty = true
	return n
}

// Assert adds a literal.
func (c *Conj) Assert(lit *Literal) {
	switch lit.Kind {
	case In:
		c.Restrict(lit.A, lit.Set)
	case Equal:
		a, b := c.class(lit.A), c.class(lit.B)
		c.merge(a, b)
	case Differ:
		c.apart = append(c.apart, [2]int32{c.class(lit.A), c.class(lit.B)})
		c.dirty = true
	case never:
		c.failed = true
	case always, lost:
	default:
		lit.Terms(func(t *Term) { c.Restrict(t, t.Values.Defined()) })
		c.sums = append(c.sums, *lit)
		c.dirty = true
	}
}

// Restrict adds the literal that t is in s.
func (c *Conj) Restrict(t *Term, s Set) { c.narrow(c.class(t), s) }

func (c *Conj) narrow(root int32, s Set) {
	values := &c.nodes[root].values
	if values.SubsetOf(s) {
		return
	}
	*values = values.Intersect(s)
	c.dirty = true
	c.failed = c.failed || values.Empty()
}

func (c *Conj) merge(a, b int32) {
	if a == b {
		return
	}
	c.narrow(a, c.nodes[b].values)
	for i := range c.nodes {
		if c.nodes[i].root == b {
			c.nodes[i].root = a
		}
	}
	c.dirty = true
}

// Close draws the consequences that need no case split, and reports whether it
// met no contradiction.
func (c *Conj) Close() bool {
	for c.dirty && !c.failed {
		c.dirty = false
		c.closeColumns()
		c.closeApart()
		if len(c.sums) > 0 && !c.failed {
			c.closeSums()
		}
	}
	return !c.failed
}

func (c *Conj) closeColumns() {
	for i := range c.nodes {
		n := &c.nodes[i]
		if n.arg == absent {
			continue
		}
		key := c.nodes[n.arg].root
		c.narrow(n.root, image(n.term.Column, c.nodes[n.root].values, c.nodes[key].values))
		c.narrow(key, keysOf(n.term.Column, c.nodes[key].values, c.nodes[n.root].values))
		if twin := c.cellOf(n.term, key, c.nodes[key].values); twin != n.root {
			c.merge(twin, n.root)
		}
	}
}

// cellOf returns the class of the first node that reads t's column at the given
// key, which is a class or absent, and has the given values.
func (c *Conj) cellOf(t *Term, key int32, keys Set) int32 {
	_, fixed := constant(t.Arg.Type, keys)
	for i := range c.nodes {
		n := &c.nodes[i]
		if n.term.Column != t.Column {
			continue
		}
		if other := c.nodes[n.arg].root; other == key || fixed && keys.Equal(c.nodes[other].values) {
			return n.root
		}
	}
	return absent
}

func (c *Conj) closeApart() {
	kept := c.apart[:0]
	for _, p := range c.apart {
		a, b := c.nodes[p[0]].root, c.nodes[p[1]].root
		p = [2]int32{min(a, b), max(a, b)}
		x, y := c.nodes[a].values, c.nodes[b].values
		switch {
		case a == b:
			c.failed = true
		case c.fixed(a):
			c.narrow(b, y.Minus(x))
		case c.fixed(b):
			c.narrow(a, x.Minus(y))
		case x.Meets(y) && !slices.Contains(kept, p):
			kept = append(kept, p)
		}
	}
	c.apart = kept
}

// fixed reports whether a class has just one possible value.
func (c *Conj) fixed(root int32) bool {
	_, ok := constant(c.nodes[root].term.Type, c.nodes[root].values)
	return ok
}

func (c *Conj) closeSums() {
	pending := c.sums
	c.sums = make([]Literal, 0, len(pending))
	for i := range pending {
		lit := c.overRoots(&pending[i])
		if !lit.Kind.arithmetic() {
			if c.Assert(&lit); c.failed {
				return
			}
			continue
		}
		switch c.sumStatus(&lit) {
		case refuted:
			c.failed = true
			return
		case open:
			c.addSum(lit)
		}
	}
}

// addSum adds a literal that is open, in place of those that it makes idle.
func (c *Conj) addSum(lit Literal) {
	for _, old := range c.sums {
		if lit.Kind == AtMost && old.Kind == AtMost && parallel(lit.Sum, old.Sum) < 0 && lit.Sum.Constant == -old.Sum.Constant {
			equation := arithmetic(Zero, *lit.Sum, 0)
			c.Assert(&equation)
			return
		}
	}
	c.sums = slices.DeleteFunc(c.sums, func(old Literal) bool { return implication(&lit, &old) == entailed })
	c.sums = append(c.sums, lit)
}

// overRoots rewrites an arithmetic literal of defined terms to the roots of
// their classes, or to their values where those are fixed.
func (c *Conj) overRoots(lit *Literal) Literal {
	return lit.substitute(func(t *Term) (*Term, int64) {
		root, values := c.lookup(t)
		if v, ok := values.single(); ok {
			return nil, int64(v)
		}
		if root != absent {
			t = c.nodes[root].term
		}
		return t, 0
	})
}
