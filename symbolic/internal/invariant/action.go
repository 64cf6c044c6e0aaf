package invariant

import (
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/image"
)

// maxActions limits the actions of one transition, as seen from one table. Past
// it the transition is described more coarsely.
const maxActions = 256

// maxEffort limits the cube.Logic.Effort spent on them likewise.
const maxEffort = 8 * maxActions

// An action is one case of a transition, told in facts. It follows either the
// variables and the tables that the transition does not write, or the variables
// and one row of a table that it does: then that is row 0.
type action struct {
	needs   region
	follows bool       // row 0
	keeps   bitset.Set // the followed facts that it leaves alone
	effects []effect
}

// An effect gives a slot one of some parts, by their index. If it copies another
// slot, at some row, it gives the part that this one has.
type effect struct {
	slot   *slot
	parts  []int
	source *slot
	row    int
}

// compiler turns transitions into actions.
type compiler struct {
	*Pairs
	logic *cube.Logic
	// next holds a name for the new value of each slot.
	next map[*slot]*cube.Term
}

func (c *compiler) actions(t *ras.Transition) []action {
	step := image.OfTransition(t)
	assigned, keeps := c.divide(c.vars, step, bitset.New(c.size))
	var out []action
	untouched := keeps.Clone()
	for i, slots := range c.arrays {
		written, kept := c.divide(slots, step, keeps.Clone())
		if len(written) == 0 {
			untouched.Union(kept)
			continue
		}
		row := []*ras.Table{c.sys.Tables[i]}
		out = append(out, c.cases(step, row, slices.Concat(assigned, written), kept)...)
	}
	if len(assigned) > 0 {
		out = append(out, c.cases(step, nil, assigned, untouched)...)
	}
	return out
}

// divide returns the slots that a step sets, and adds the others' facts to keeps.
func (c *compiler) divide(slots []*slot, step *image.Step, keeps bitset.Set) ([]*slot, bitset.Set) {
	var set []*slot
	for _, s := range slots {
		if step.Assigns(s.v) || step.Writes(s.array) {
			set = append(set, s)
			continue
		}
		for i := range s.parts {
			keeps.Add(s.first + i)
		}
	}
	return set, keeps
}

// cases describes a step as finely as maxActions allows.
func (c *compiler) cases(step *image.Step, followed []*ras.Table, set []*slot, keeps bitset.Set) []action {
	var out []action
	collect := func(weaken func(cube.Formula) cube.Formula) bool {
		out = out[:0]
		limit := c.logic.Effort() + maxEffort
		c.logic.Pause = func() bool { return c.logic.Effort() < limit }
		defer func() { c.logic.Pause = nil }()
		return step.Frames(c.logic, followed, image.NoBound, func(f *image.Frame) bool {
			return c.logic.NewConj().Expand(weaken(c.relation(f, set)), func(conj *cube.Conj) bool {
				a := action{needs: c.region(c.logic, conj, f.Rows), follows: followed != nil, keeps: keeps}
				for _, s := range set {
					a.effects = append(a.effects, c.effect(s, conj, f.Rows))
				}
				out = append(out, a)
				return len(out) <= maxActions
			})
		})
	}
	if collect(func(f cube.Formula) cube.Formula { return f }) || collect(cube.Formula.Certain) {
		return out
	}
	anything := c.logic.NewConj()
	a := action{needs: c.region(c.logic, anything, followed), follows: followed != nil, keeps: keeps}
	for _, s := range set {
		a.effects = append(a.effects, c.effect(s, anything, nil))
	}
	return []action{a}
}

// relation ties the new values of some slots to the state before a step.
func (c *compiler) relation(f *image.Frame, set []*slot) cube.Formula {
	var parts []cube.Formula
	for _, s := range set {
		parts = append(parts, image.Combine([][]image.Case{f.After(s.term(c.logic, 0))}, func(value []cube.Operand) cube.Formula {
			return cube.Relate(dab.Eq, c.newValue(s).Operand(), value[0])
		}))
	}
	return cube.All(f.Guard(), cube.All(parts...))
}

func (c *compiler) newValue(s *slot) *cube.Term {
	if c.next[s] == nil {
		c.next[s] = c.logic.Input(&ras.Input{Type: s.term(c.logic, 0).Type, Optional: true})
	}
	return c.next[s]
}

func (c *compiler) effect(s *slot, conj *cube.Conj, rows []*ras.Table) effect {
	e, next := effect{slot: s}, c.newValue(s)
	for i, part := range s.parts {
		if conj.Allows(next, part) {
			e.parts = append(e.parts, i)
		}
	}
	if len(e.parts) == 1 {
		return e
	}
	copies := func(slots []*slot, row int) bool {
		i := slices.IndexFunc(slots, func(from *slot) bool { return conj.Equates(next, from.term(c.logic, row)) })
		if i >= 0 {
			e.source, e.row = slots[i], row
		}
		return i >= 0
	}
	if copies([]*slot{s}, 0) || copies(c.vars, 0) {
		return e
	}
	for row, t := range rows {
		if copies(c.arrays[t.Index], row) {
			break
		}
	}
	return e
}

// outcome is a fact that an action can make true.
type outcome struct {
	slot *slot
	fact int
	// origin is the followed fact of which it is a copy, or -1.
	origin int
}

// fire adds the pairs that an action can bring about, and reports whether any
// is new.
func (p *Pairs) fire(a *action) bool {
	before := a.needs.clone()
	if !p.narrow(before) {
		return false
	}
	kept := before.vars
	if a.follows {
		kept = before.rows[0].facts
	}
	var outcomes []outcome
	for _, e := range a.effects {
		for _, part := range e.parts {
			if origin, possible := a.origin(e, part, before); possible {
				outcomes = append(outcomes, outcome{e.slot, e.slot.first + part, origin})
			}
		}
	}
	kept.Intersect(a.keeps)
	grew := false
	partners := bitset.New(p.size)
	for _, o := range outcomes {
		if copy(partners, kept); o.origin >= 0 {
			partners.Intersect(p.with[o.origin])
		}
		partners.Add(o.fact)
		for _, other := range outcomes {
			if other.slot != o.slot && (o.origin < 0 || other.origin < 0 || p.with[o.origin].Has(other.origin)) {
				partners.Add(other.fact)
			}
		}
		grew = p.join(o.fact, partners) || grew
	}
	return grew
}

// origin says whether an effect can give a part, and from which followed fact.
func (a *action) origin(e effect, part int, before region) (fact int, possible bool) {
	if e.source == nil {
		return -1, true
	}
	fact = e.source.first + part
	switch {
	case e.source.v != nil:
		return fact, before.vars.Has(fact)
	case a.follows && e.row == 0:
		return fact, before.rows[0].facts.Has(fact)
	default:
		return -1, before.rows[e.row].facts.Has(fact)
	}
}
