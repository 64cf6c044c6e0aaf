package plan

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// fuse appends a silent hop to the rules that lead to it, where nothing could
// tell that the token had lingered: only the hop looks at its source, and no
// guard or goal needs its target to be empty.
func (p *Plan) fuse() {
	mentions, needsEmpty := map[Location]int{}, map[Location]bool{}
	for _, r := range p.guarded() {
		ras.WalkAtoms(r.Guard, func(c ras.Compare) {
			if at, ok := tested(c); ok {
				mentions[at]++
				needsEmpty[at] = needsEmpty[at] || c.Op == dab.Ne
			}
		})
	}
	hops := map[Location]Rule{}
	for _, r := range p.Rules {
		from, ok := location(r.Guard)
		if !ok || !r.Silent() || len(r.Assigns) != 1 || len(r.Writes) > 0 || mentions[from] > 1 {
			continue
		}
		if to, ok := target(r.Assigns[0]); ok && to.Var == from.Var && from.Value != 0 && to.Value != 0 && !needsEmpty[to] {
			hops[from] = Rule{Origin: r.Origin, Assigns: slices.Clone(r.Assigns)}
		}
	}
	for _, r := range p.Rules {
		if from, ok := location(r.Guard); ok && hops[from].Origin != nil {
			continue // only a cycle of hops still fires one
		}
		for i := range r.Assigns {
			var seen []Location
			for at, ok := target(r.Assigns[i]); ok && at.Value != 0 && hops[at].Origin != nil && !slices.Contains(seen, at); at, ok = target(r.Assigns[i]) {
				seen = append(seen, at)
				r.Origin, r.Assigns[i] = append(r.Origin, hops[at].Origin...), hops[at].Assigns[0]
			}
		}
	}
}
