package machine

import (
	"math/bits"
	"slices"

	"dabx/explorer/internal/plan"
	"dabx/internal/bitset"
)

// liveness finds the places whose values in some slots can still matter.
type liveness interface {
	// live stores them in set. It may itself clear what it finds dead.
	live(m *Machine, slots []value, set bitset.Set)
}

func (p *Program) newLiveness() liveness {
	switch {
	case !p.plan.Data:
		return nil
	case p.plan.LiveAt != nil:
		return p.newTokenLiveness()
	default:
		return p.newModeLiveness()
	}
}

// clearDead gives the dead places of the next state a fixed value.
func (m *Machine) clearDead() {
	if m.liveness == nil {
		return
	}
	if m.live == nil {
		m.live = bitset.New(m.plan.Places())
	}
	m.liveness.live(m, m.next, m.live)
	for word, kept := range m.plan.Kept {
		for dead := kept &^ m.live[word]; dead != 0; dead &= dead - 1 {
			s := &m.sites[word<<6|bits.TrailingZeros64(dead)]
			for slot := s.first; slot < s.end; slot += s.stride {
				m.next[slot] = s.blank
			}
		}
	}
}

// A site is the slots of a place, and what they hold when it is dead.
type site struct {
	first, end, stride int
	blank              value
}

func (p *Program) newSites() []site {
	sites := make([]site, p.plan.Places())
	for place, slot := range p.slotOf {
		sites[place] = site{slot, slot + 1, 1, 0}
	}
	for _, t := range p.tables {
		for _, a := range t.Arrays {
			column := t.columnOf[a.Index]
			s := site{t.first + column, t.start(p.Bound), t.width, 0}
			if column >= 0 && t.blank != nil {
				s.blank = t.blank[column]
			}
			sites[p.plan.ArrayPlace(a)] = s
		}
	}
	return sites
}

// tokenLiveness serves a lowered model: a place is live if it is for some token.
type tokenLiveness struct{ controls []int }

func (p *Program) newTokenLiveness() liveness {
	var l tokenLiveness
	data := len(p.tables) > 0
	for _, v := range p.plan.System.Vars {
		if v.Control {
			l.controls = append(l.controls, v.Index)
		} else if p.slotOf[v.Index] >= 0 {
			data = true
		}
	}
	if !data {
		return nil
	}
	return l
}

func (l tokenLiveness) live(m *Machine, slots []value, set bitset.Set) {
	copy(set, m.plan.AlwaysLive)
	for _, v := range l.controls {
		if at := slots[m.slotOf[v]] - 1; at > 0 {
			set.Union(m.plan.LiveAt[v][at])
		}
	}
}

// modeLiveness serves an MCMT file, whose control is a few flags and status
// variables. Each such mode is followed alone, with all else arbitrary, and a
// place is dead if any one of them shows it.
type modeLiveness []mode

type mode struct {
	place, slot int
	liveAt      []bitset.Set // by class
}

func (p *Program) newModeLiveness() liveness {
	var modes modeLiveness
	for place, slot := range p.slotOf {
		if slot < 0 || p.varSlots[slot].wide || p.varSlots[slot].raw || p.varSlots[slot].linear {
			continue
		}
		md := p.followMode(place, slot)
		if slices.ContainsFunc(md.liveAt[1:], func(live bitset.Set) bool { return !slices.Equal(live, p.plan.Kept) }) ||
			!p.varSlots[slot].Type.Total && !slices.Equal(md.liveAt[0], p.plan.Kept) {
			modes = append(modes, md)
		}
	}
	if modes == nil {
		return nil
	}
	return modes
}

func (l modeLiveness) live(m *Machine, slots []value, set bitset.Set) {
	copy(set, m.plan.Kept)
	for _, md := range l {
		// A mode that is dead will be cleared, so it proves nothing about the rest.
		if v := m.find(slots[md.slot]); !v.vague() && set.Has(md.place) {
			set.Intersect(md.liveAt[v])
		}
	}
}

func (p *Program) followMode(place, slot int) mode {
	md := mode{place, slot, make([]bitset.Set, p.varSlots[slot].count)}
	for c := range md.liveAt {
		md.liveAt[c] = bitset.New(p.plan.Places())
	}
	addGuards := func(rules []*rule, sources []*plan.Rule) {
		for i, r := range rules {
			for c, live := range md.liveAt {
				if r.admits(slot, value(c)) {
					for _, read := range sources[i].GuardReads {
						live.Add(read)
					}
				}
				live.Add(place)
			}
		}
	}
	addGuards(p.rules, p.plan.Rules)
	addGuards(p.goals, p.plan.Goals)
	for changed := true; changed; {
		changed = false
		for i, r := range p.rules {
			for c := range md.liveAt {
				if r.admits(slot, value(c)) {
					changed = md.liveAt[c].Union(liveBefore(md.after(r, c), p.plan.Rules[i].Effects)) || changed
				}
			}
		}
	}
	return md
}

func (r *rule) admits(slot int, v value) bool {
	return !slices.ContainsFunc(r.tests, func(t test) bool { return t.slot == slot && !t.has(v) })
}

// after returns what is live after a rule fires in a class of the mode.
func (md mode) after(r *rule, class int) bitset.Set {
	i := slices.IndexFunc(r.assigns, func(a assign) bool { return a.slot == md.slot })
	if i < 0 {
		return md.liveAt[class]
	}
	if c, ok := r.assigns[i].term.(constant); ok {
		return md.liveAt[c]
	}
	live := md.liveAt[0].Clone()
	for _, other := range md.liveAt {
		live.Union(other)
	}
	return live
}

func liveBefore(after bitset.Set, effects []plan.Effect) bitset.Set {
	before := after.Clone()
	for _, e := range effects {
		before.Remove(e.Target)
	}
	for _, e := range effects {
		if after.Has(e.Target) {
			for _, place := range e.Reads {
				before.Add(place)
			}
		}
	}
	return before
}
