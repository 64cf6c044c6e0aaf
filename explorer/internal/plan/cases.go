package plan

import (
	"encoding/binary"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A rule is private to a case if it touches nothing but that case's variables and
// the catalog. It commutes with whatever other cases do, so any run can put it off
// until just before the case's next shared move, or leave it out if there is none
// and the goal does not need it (Lipton's reduction). No run gets longer by that.
//
// A case rests at its start, after a shared move, and where a goal or another's rule
// looks at it together with other cases. Anywhere else it is under way, and only it
// needs to move.

// Course says where one case is under way.
type Course struct {
	// Controls lists the case's control variables.
	Controls []*ras.Var
	// UnderWay holds such positions, as AppendPosition writes each variable's value.
	UnderWay map[string]bool
}

// AppendPosition adds the value of a control variable to a position.
func AppendPosition(position []byte, v dab.Value) []byte {
	return binary.AppendUvarint(position, uint64(v))
}

// maxPositions bounds the positions of one case that are worked out. Beyond it a
// process is concurrent enough for stubborn sets to do better.
const maxPositions = 2000

// The owners of a place or formula that is not one case's.
const (
	nobody  = -1
	several = -2
)

// findOwners notes the case of each place.
func (p *Plan) findOwners() {
	p.owners = slices.Repeat([]int{nobody}, p.places)
	for k, vars := range p.cases() {
		for _, v := range vars {
			p.owners[v.Index] = k
		}
	}
}

// cases returns the variables of each case, or nil for a single one.
func (p *Plan) cases() [][]*ras.Var {
	if c := p.System.Cases; c != nil && len(c.Vars) > 1 {
		return c.Vars
	}
	return nil
}

func (p *Plan) owner(places []int) int {
	owner := nobody
	for _, place := range places {
		owner = either(owner, p.owners[place])
	}
	return owner
}

func either(a, b int) int {
	switch {
	case a == nobody || a == b:
		return b
	case b == nobody:
		return a
	default:
		return several
	}
}

// joint reports whether f may need several cases at once in order to hold.
func (p *Plan) joint(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.Or:
		return slices.ContainsFunc(f, p.joint)
	case ras.Exists:
		return p.joint(f.Body)
	case ras.And:
		speaking := slices.DeleteFunc(slices.Clone(f), func(part ras.Formula) bool { return p.owner(p.FormulaReads(part)) == nobody })
		if len(speaking) == 1 {
			return p.joint(speaking[0])
		}
	}
	return p.owner(p.FormulaReads(f)) == several
}

// A contact is what a rule or goal has to do with one case.
type contact struct {
	*Rule
	// moves says that it assigns variables of the case, and private that it touches no others.
	moves, private bool
	// watches says that the case must rest wherever the guard can need it, and peeks
	// that it must wherever the guard can hold.
	watches, peeks bool
}

// findCourses fills in Courses and Movers, unless no case is ever under way.
func (p *Plan) findCourses() {
	contacts := make([][]contact, len(p.cases()))
	movers := make([]int, len(p.Rules))
	for i, r := range p.Rules {
		var reads, writes []int
		for _, e := range r.Effects {
			reads, writes = append(reads, e.Reads...), append(writes, e.Target)
		}
		all := slices.Concat(r.GuardReads, reads, writes)
		movers[i] = p.owner(writes)
		for k := range contacts {
			own := func(place int) bool { return p.owners[place] == k }
			if !slices.ContainsFunc(all, own) {
				continue
			}
			c := contact{Rule: r, moves: slices.ContainsFunc(writes, own)}
			c.private = c.moves && !slices.ContainsFunc(all, func(place int) bool { return !own(place) })
			c.watches, c.peeks = !c.moves, c.moves && movers[i] == several || !c.moves && slices.ContainsFunc(reads, own)
			contacts[k] = append(contacts[k], c)
		}
	}
	for _, goal := range slices.Concat(p.Goals, p.Refusals, p.Overflows) {
		for k := 0; k < len(contacts) && (k > 0 || p.joint(goal.Guard)); k++ {
			contacts[k] = append(contacts[k], contact{Rule: goal, watches: true})
		}
	}
	courses, useful := make([]Course, len(contacts)), false
	for k, vars := range p.cases() {
		c := &courses[k]
		c.Controls = slices.DeleteFunc(slices.Clone(vars), func(v *ras.Var) bool { return !v.Control })
		if k > p.System.Cases.Fixed {
			c.UnderWay = courses[k-1].UnderWay
		} else {
			c.UnderWay = p.follow(k, c.Controls, contacts[k])
		}
		useful = useful || len(c.UnderWay) > 0
	}
	if useful {
		p.Courses, p.Movers = courses, movers
	}
}

// follow walks the positions of one case, as if all data allowed each move, and
// returns those where it does not rest.
func (p *Plan) follow(k int, controls []*ras.Var, contacts []contact) map[string]bool {
	start := make([]dab.Value, len(controls))
	for i, v := range controls {
		start[i] = v.Init.Value
	}
	key := func(at []dab.Value) string {
		var position []byte
		for _, v := range at {
			position = AppendPosition(position, v)
		}
		return string(position)
	}
	underWay := map[string]bool{key(start): false}
	for pending := [][]dab.Value{start}; len(pending) > 0; pending = pending[1:] {
		if len(underWay) > maxPositions {
			return nil
		}
		at := pending[0]
		for _, c := range contacts {
			holds, needs := p.glance(c.Guard, k, controls, at)
			if c.watches && needs || c.peeks && holds {
				underWay[key(at)] = false
			}
			if !holds || !c.moves {
				continue
			}
			next := slices.Clone(at)
			for _, a := range c.Assigns {
				if i := slices.Index(controls, a.Var); i >= 0 {
					next[i] = a.Term.(ras.Const).Value
				}
			}
			was, seen := underWay[key(next)]
			if underWay[key(next)] = c.private && (was || !seen); !seen {
				pending = append(pending, next)
			}
		}
	}
	for position, is := range underWay {
		if !is {
			delete(underWay, position)
		}
	}
	return underWay
}

// glance reports whether f may hold with case k at a position, and whether it may
// do so thanks to that case.
func (p *Plan) glance(f ras.Formula, k int, controls []*ras.Var, at []dab.Value) (holds, needs bool) {
	switch f := f.(type) {
	case ras.And:
		for _, part := range f {
			h, n := p.glance(part, k, controls, at)
			if needs = needs || n; !h {
				return false, false
			}
		}
		return true, needs
	case ras.Or:
		for _, part := range f {
			h, n := p.glance(part, k, controls, at)
			holds, needs = holds || h, needs || n
		}
		return holds, needs
	case ras.Exists:
		return p.glance(f.Body, k, controls, at)
	case ras.Compare:
		if l, ok := tested(f); ok {
			i := slices.Index(controls, l.Var)
			holds = i < 0 || f.Op.Holds(at[i], l.Value)
			return holds, holds && i >= 0
		}
	}
	return true, slices.ContainsFunc(p.FormulaReads(f), func(place int) bool { return p.owners[place] == k })
}

// noteReadsByCase makes each place that a formula reads live at a token of its own
// case that must be there, of those required, or failing that at any.
func (p *Plan) noteReadsByCase(f ras.Formula, required []Location) {
	conjuncts := ras.Conjuncts(f)
	required = slices.Clip(required)
	for _, part := range conjuncts {
		if at, ok := location(part); ok && at.Value != 0 {
			required = append(required, at)
		}
	}
	for _, part := range conjuncts {
		switch part := part.(type) {
		case ras.Or:
			for _, alternative := range part {
				p.noteReadsByCase(alternative, required)
			}
		case ras.Exists:
			p.noteReadsByCase(part.Body, required)
		default:
			for _, place := range p.FormulaReads(part) {
				p.noteRead(place, required)
			}
		}
	}
}

func (p *Plan) noteRead(place int, required []Location) {
	if len(required) == 0 {
		p.AlwaysLive.Add(place)
		return
	}
	own := slices.IndexFunc(required, func(at Location) bool { return p.owners[at.Var.Index] == p.owners[place] })
	p.liveAt(required[max(0, own)]).Add(place)
}
