// Package invariant finds a cheap inductive invariant by forward analysis, with
// which backward search discards most of the states that no run reaches.
//
// The constants of a system cut the values of each variable and array into parts,
// and a fact says that a variable, or a cell of some row, is in one of them. The
// analysis finds a set of pairs of facts (two about variables, two about one
// row, or one of each) that holds the first states' pairs and is closed under the
// transitions. Every other pair never occurs, for any catalog and any number of
// rows. Planners know this as the h² mutex analysis. It takes a bit for each pair
// of facts, and time polynomial in the system.
package invariant

import (
	"context"
	"slices"

	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// narrowings is how often narrow goes over the slots.
const narrowings = 2

// Pairs is an inductive invariant. It is immutable once it is inferred.
type Pairs struct {
	layout
	sys *ras.System
	// with holds the facts that can occur with each fact, itself included.
	with []bitset.Set
	// possible holds the facts that can occur.
	possible bitset.Set
}

// Infer returns an invariant about the variables and arrays of a cone.
func Infer(ctx context.Context, sys *ras.System, cone *Cone) (*Pairs, error) {
	p := &Pairs{layout: newLayout(sys, cone), sys: sys}
	p.possible = bitset.New(p.size)
	for range p.size {
		p.with = append(p.with, bitset.New(p.size))
	}
	p.start()
	c := compiler{p, cube.NewLogic(ctx, sys), map[*slot]*cube.Term{}}
	var actions []action
	for _, t := range cone.Transitions {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		actions = append(actions, c.actions(t)...)
	}
	// It ends after a whole round of actions that add nothing.
	for i, idle := 0, 0; idle < len(actions); i = (i + 1) % len(actions) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if idle++; p.fire(&actions[i]) {
			idle = 0
		}
	}
	return p, ctx.Err()
}

// start records the pairs of the first states.
func (p *Pairs) start() {
	first := bitset.New(p.size)
	slots := p.slots()
	for _, s := range slots {
		for i, part := range s.parts {
			if init := s.init(); init == nil || part.Has(init.Value) {
				first.Add(s.first + i)
			}
		}
	}
	for _, s := range slots {
		s.each(first, func(fact int, _ cube.Set) {
			partners := first.Clone()
			s.limit(partners, cube.Set{})
			partners.Add(fact)
			p.join(fact, partners)
		})
	}
}

func (s *slot) init() *ras.Const {
	if s.v != nil {
		return s.v.Init
	}
	return s.array.Init
}

// join records that a fact can occur with some others, and reports whether that
// is news. It uses partners up.
func (p *Pairs) join(fact int, partners bitset.Set) bool {
	p.possible.Add(fact)
	partners.Subtract(p.with[fact])
	grew := p.with[fact].Union(partners)
	for other := range partners.All() {
		p.with[other].Add(fact)
	}
	return grew
}

// A region is a set of states, by the facts that are possible in them.
type region struct {
	// vars also holds what is possible in any row at all.
	vars bitset.Set
	rows []rowFacts
}

// rowFacts holds the facts of one row, and those of the variables beside it.
type rowFacts struct {
	slots []*slot
	facts bitset.Set
}

func (r region) clone() region {
	out := region{r.vars.Clone(), slices.Clone(r.rows)}
	for i := range out.rows {
		out.rows[i].facts = out.rows[i].facts.Clone()
	}
	return out
}

// region returns the facts that a conjunction allows.
func (p *Pairs) region(logic *cube.Logic, c *cube.Conj, rows []*ras.Table) region {
	allowed := func(slots []*slot, row int) bitset.Set {
		facts := bitset.New(p.size)
		for i := range facts {
			facts[i] = ^uint64(0)
		}
		for _, s := range slots {
			t := s.term(logic, row)
			if values := c.Values(t); !t.Values.SubsetOf(values) {
				s.limit(facts, values)
			}
		}
		return facts
	}
	r := region{vars: allowed(p.vars, 0)}
	for row, t := range rows {
		r.rows = append(r.rows, rowFacts{p.arrays[t.Index], allowed(p.arrays[t.Index], row)})
	}
	return r
}

// narrow removes the facts that can occur with no remaining fact of some slot,
// and reports whether each slot still has one.
func (p *Pairs) narrow(r region) bool {
	r.vars.Intersect(p.possible)
	support := bitset.New(p.size)
	for range narrowings {
		if !p.support(p.vars, r.vars, support) {
			return false
		}
		for _, row := range r.rows {
			if row.facts.Intersect(r.vars); !p.support(row.slots, row.facts, support) {
				return false
			}
			r.vars.Intersect(row.facts[:p.varWords])
		}
	}
	return true
}

func (p *Pairs) support(slots []*slot, facts, scratch bitset.Set) bool {
	for _, s := range slots {
		clear(scratch)
		some := false
		for fact := s.first; fact < s.first+len(s.parts); fact++ {
			if facts.Has(fact) {
				scratch.Union(p.with[fact])
				some = true
			}
		}
		if !some {
			return false
		}
		facts.Intersect(scratch)
	}
	return true
}

// Prune adds to a closed conjunction, over some rows, what the invariant implies
// of it. It returns false if the two contradict each other.
func (p *Pairs) Prune(logic *cube.Logic, c *cube.Conj, rows []*ras.Table) bool {
	r := p.region(logic, c, rows)
	if !p.narrow(r) {
		return false
	}
	for _, s := range p.vars {
		c.Restrict(s.term(logic, 0), s.values(r.vars))
	}
	for i, row := range r.rows {
		for _, s := range row.slots {
			c.Restrict(s.term(logic, i), s.values(row.facts))
		}
	}
	return true
}
