package cube

// Projection computes a cover: the strongest statement about the kept terms
// that follows from a conjunction. Catalog functions are unary and a catalog can
// always gain a row, so a key that equals no kept term may be a new row, whose
// cells are then variables like any other. A variable with more values than
// disequalities can satisfy them all; one with fewer is tried at each value.
// Only such tight variables, and integers (integer.go), make the cost
// exponential. Satisfiability is the projection that keeps nothing.

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// Draft is a cube that may still mention inputs.
type Draft struct {
	*Conj
	Rows   []*ras.Table
	Others []Universal
}

type projection struct {
	// keep says which terms stay. Nil keeps no term at all.
	keep  func(*Term) bool
	yield func(*cover) bool
	// universal holds the inputs that a condition on all rows reads.
	universal []*Term
}

// maxUniversalValues is the most values of an input at which a condition on all rows is
// stated. For an input with more, it is forgotten.
const maxUniversalValues = 8

// cover is a conjunction in which only classes with names are related.
type cover struct {
	*Conj
	keep  func(*Term) bool
	names []*Term // by root
}

// Project eliminates the inputs and the terms that keep refuses. To refuse a
// catalog cell whose key is kept just forgets what is known of that cell. It
// calls yield on each cube of the result until that returns false, and reports
// whether it came to the end. It uses the draft up.
func (d Draft) Project(keep func(*Term) bool, yield func(*Cube) bool) bool {
	// The projection forgets what is known of the inputs, which the clauses may need.
	var whole *Conj
	if len(d.Others) > 0 && d.Close() {
		whole = d.Clone()
	}
	p := projection{keep: keep, yield: func(c *cover) bool {
		return yield(d.logic.NewCube(d.Rows, c.literals(), c.clauses(whole, d.Others, len(d.Rows))...))
	}}
	for _, u := range d.Others {
		if whole != nil {
			whole.simplify(u.Body).terms(func(t *Term) {
				if t.Var == nil && t.Array == nil && t.Arg == nil {
					d.class(t)
					p.universal = append(p.universal, t)
				}
			})
		}
	}
	return p.run(d.Conj)
}

// Satisfiable reports whether c holds for some catalog and some values.
func (c *Conj) Satisfiable() bool {
	p := projection{yield: func(*cover) bool { return false }}
	return !p.run(c.Clone())
}

func (p *projection) run(c *Conj) bool {
	for !c.logic.stopped() {
		if !c.Close() {
			return true
		}
		names := c.name(p.keep)
		doomed := func(root int32) bool { return names[root] == nil && !c.fixed(root) }
		if key := c.unsettledKey(doomed); key != absent {
			return p.split(c, key, keyCases(c.nodes[key]))
		}
		for _, t := range p.universal {
			if root := c.find(t); doomed(root) && !c.nodes[root].endless() && !c.nodes[root].values.exceeds(maxUniversalValues) {
				return p.split(c, root, c.nodes[root].values.singletons())
			}
		}
		c.dropLoose(doomed)
		if x := c.easiestInteger(doomed); x != absent {
			return p.eliminateInteger(c, x)
		}
		tight := c.constrained(doomed)
		if tight == absent {
			return p.yield(&cover{c, p.keep, names})
		}
		if !c.loose(tight) {
			return p.split(c, tight, c.nodes[tight].values.singletons())
		}
	}
	return false
}

// split goes on with each of some sets as the values of a class.
func (p *projection) split(c *Conj, root int32, cases []Set) bool {
	for _, values := range cases {
		d := c.Clone()
		if d.narrow(root, values); !p.run(d) {
			return false
		}
	}
	return true
}

// name gives each class the simplest kept term that denotes it, or nil.
func (c *Conj) name(keep func(*Term) bool) []*Term {
	names := make([]*Term, len(c.nodes))
	for again := keep != nil; again; {
		again = false
		for i := range c.nodes {
			n := &c.nodes[i]
			if t := c.spell(n, keep, names); t != nil && (names[n.root] == nil || t.before(names[n.root])) {
				names[n.root], again = t, true
			}
		}
	}
	return names
}

// spell returns a node's term in kept terms, or nil.
func (c *Conj) spell(n *node, keep func(*Term) bool, names []*Term) *Term {
	t := n.term
	if n.arg == absent {
		if (t.Var != nil || t.Array != nil) && keep(t) {
			return t
		}
		return nil
	}
	key := c.nodes[n.arg].root
	arg := names[key]
	if v, ok := constant(t.Arg.Type, c.nodes[key].values); ok {
		arg = c.logic.constant(t.Arg.Type, v)
	}
	if arg == nil {
		return nil
	}
	if t = c.logic.apply(t.Column, arg); !keep(t) {
		return nil
	}
	return t
}

// unsettledKey returns a doomed class that is read as a key and cannot simply be
// taken for a new row.
func (c *Conj) unsettledKey(doomed func(int32) bool) int32 {
	for i := range c.nodes {
		if arg := c.nodes[i].arg; arg != absent {
			key := c.nodes[arg].root
			if doomed(key) && (c.nodes[key].values.HasUndef() || !c.nodes[key].endless()) {
				return key
			}
		}
	}
	return absent
}

func keyCases(key node) []Set {
	if key.endless() {
		return []Set{key.values.Defined(), Only(dab.Undef)}
	}
	return key.values.singletons()
}

// endless reports whether a root may be a value without a name.
func (n *node) endless() bool {
	v := dab.Value(len(n.term.Type.Names))
	return Unnamed(n.term.Type, v) && n.values.Has(v)
}

// loose reports whether a class has a value that differs from all that it must,
// whatever they are.
func (c *Conj) loose(root int32) bool {
	rivals := 0
	for _, p := range c.apart {
		if p[0] == root || p[1] == root {
			rivals++
		}
	}
	n := &c.nodes[root]
	return (n.endless() || n.values.exceeds(rivals)) && !c.inSums(n.term)
}

func (c *Conj) inSums(t *Term) bool {
	return slices.ContainsFunc(c.sums, func(lit Literal) bool { return lit.Sum.factor(t) != 0 })
}

// dropLoose removes the disequalities of the doomed classes that are loose.
func (c *Conj) dropLoose(doomed func(int32) bool) {
	for i := range c.nodes {
		if root := int32(i); len(c.apart) > 0 && c.nodes[i].root == root && doomed(root) && c.loose(root) {
			c.dropApart(root)
		}
	}
}

func (c *Conj) dropApart(root int32) {
	c.apart = slices.DeleteFunc(c.apart, func(p [2]int32) bool { return p[0] == root || p[1] == root })
}

// constrained returns a doomed class that has a disequality.
func (c *Conj) constrained(doomed func(int32) bool) int32 {
	for _, p := range c.apart {
		for _, root := range p {
			if doomed(root) {
				return root
			}
		}
	}
	return absent
}

func (c *cover) literals() []Literal {
	keep, names := c.keep, c.names
	out := make([]Literal, 0, len(c.nodes)+len(c.apart)+len(c.sums))
	stated := make([]*Term, 0, len(c.nodes))
	for i := range c.nodes {
		n := &c.nodes[i]
		t := c.spell(n, keep, names)
		if t == nil || t.Arg != nil && slices.Contains(stated, t) {
			continue
		}
		if t.Arg != nil {
			stated = append(stated, t)
		}
		if values := c.nodes[n.root].values; !t.Values.SubsetOf(values) {
			out = append(out, Literal{Kind: In, A: t, Set: values})
		}
		if t != names[n.root] && !c.fixed(n.root) {
			out = append(out, pair(Equal, names[n.root], t))
		}
	}
	for _, p := range c.apart {
		out = append(out, pair(Differ, names[p[0]], names[p[1]]))
	}
	for i := range c.sums {
		if lit := c.sums[i].rename(func(t *Term) *Term { return names[c.find(t)] }); lit.Kind < always {
			out = append(out, lit)
		}
	}
	return out
}
