package plan

import (
	"slices"

	"dabx/internal/bitset"
	"dabx/internal/ras"
)

// slice keeps the places that can affect a guard, and drops the effects on all
// others.
func (p *Plan) slice(guardReads func(*Rule) []int) {
	p.Kept = bitset.New(p.places)
	sources := make([][]int, p.places)
	for _, r := range p.Rules {
		for _, e := range r.Effects {
			if e.Reads != nil {
				sources[e.Target] = append(sources[e.Target], e.Reads...)
			}
		}
	}
	var pending []int
	for _, r := range p.guarded() {
		pending = append(pending, guardReads(r)...)
	}
	for place := range p.places {
		if !p.Data || place < len(p.System.Vars) && p.System.Vars[place].Control {
			pending = append(pending, place)
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if p.Kept.Add(pending[0]) {
			pending = append(pending, sources[pending[0]]...)
		}
	}
	dropped := func(e Effect) bool { return !p.Kept.Has(e.Target) }
	for _, r := range p.Rules {
		if !slices.ContainsFunc(r.Effects, dropped) {
			continue
		}
		r.Effects = slices.DeleteFunc(r.Effects, dropped)
		r.Assigns = slices.DeleteFunc(r.Assigns, func(a ras.Assign) bool { return !p.Kept.Has(a.Var.Index) })
		r.Writes = slices.DeleteFunc(r.Writes, func(w ras.Write) bool { return !p.Kept.Has(p.ArrayPlace(w.Array)) })
	}
}

// findLive follows each token forward. Every later read descends from a token
// that is there now, by way of each rule's Home, so a place that no such chain
// reads before it assigns it is dead, whatever the other tokens do.
func (p *Plan) findLive() {
	p.AlwaysLive = bitset.New(p.places)
	p.LiveAt = make([][]bitset.Set, len(p.System.Vars))
	for _, v := range p.System.Vars {
		if !v.Control {
			continue
		}
		p.AlwaysLive.Add(v.Index)
		size := len(p.AlwaysLive)
		p.LiveAt[v.Index] = slices.Collect(slices.Chunk(make(bitset.Set, size*len(v.Type.Names)), size))
	}
	leadTo := map[Location][]*Rule{}
	var pending []Location
	for _, r := range p.guarded() {
		p.noteReads(r)
		for _, a := range r.Assigns {
			if to, ok := target(a); ok && to.Value != 0 {
				leadTo[to], pending = append(leadTo[to], r), append(pending, to)
			}
		}
	}
	live := bitset.New(p.places)
	for len(pending) > 0 {
		to := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		// What is live anyway need not be followed, and the tokens are most of that.
		if p.liveAt(to).Subtract(p.AlwaysLive); !p.liveAt(to).Meets(p.Kept) {
			continue
		}
		for _, r := range leadTo[to] {
			copy(live, p.liveAt(to))
			for _, a := range r.Assigns {
				live.Remove(a.Var.Index)
			}
			if from, ok := p.origin(r, to); !ok {
				p.AlwaysLive.Union(live)
			} else if p.liveAt(from).Union(live) {
				pending = append(pending, from)
			}
		}
	}
}

// origin returns the token from which one that a rule sets descends, if there is one.
func (p *Plan) origin(r *Rule, to Location) (Location, bool) {
	if p.cases() != nil {
		for _, at := range r.Requires() {
			if at.Value != 0 && p.owners[at.Var.Index] == p.owners[to.Var.Index] {
				return at, true
			}
		}
	}
	return r.Home()
}

// noteReads makes what a rule reads live where the rule starts from.
func (p *Plan) noteReads(r *Rule) {
	if p.cases() != nil {
		p.noteReadsByCase(r.Guard, nil)
		required := slices.DeleteFunc(r.Requires(), func(at Location) bool { return at.Value == 0 })
		for _, place := range p.effectReads(r) {
			p.noteRead(place, required)
		}
		return
	}
	homes := homes(r)
	for _, place := range p.reads(r) {
		for _, at := range homes {
			p.liveAt(at).Add(place)
		}
		if homes == nil {
			p.AlwaysLive.Add(place)
		}
	}
}

func (p *Plan) liveAt(at Location) bitset.Set { return p.LiveAt[at.Var.Index][at.Value] }

// homes returns locations one of which has a token whenever the guard holds.
func homes(r *Rule) []Location {
	if at, ok := r.Home(); ok {
		return []Location{at}
	}
	for _, f := range ras.Conjuncts(r.Guard) {
		alternatives, _ := f.(ras.Or)
		var found []Location
		for _, alternative := range alternatives {
			if at, ok := (&Rule{Guard: alternative}).Home(); ok {
				found = append(found, at)
			}
		}
		if len(found) > 0 && len(found) == len(alternatives) {
			return found
		}
	}
	return nil
}

// reads returns the places that a rule reads, with repeats.
func (p *Plan) reads(r *Rule) []int { return slices.Concat(r.GuardReads, p.effectReads(r)) }

// effectReads is like reads for the effects alone. An array that a rule
// reads only to write that same array is left out: since writes never make an
// array dead, it is live before exactly when it is after.
func (p *Plan) effectReads(r *Rule) []int {
	var places []int
	for _, e := range r.Effects {
		for _, place := range e.Reads {
			if place != e.Target || place < len(p.System.Vars) {
				places = append(places, place)
			}
		}
	}
	return places
}
