package machine

import (
	"slices"

	"dabx/explorer/internal/linear"
)

// A cover collects the values of the loaded state's numbers for which some rule's
// guard holds. The numbers must be all that the state leaves open.
type cover struct {
	active  bool
	kept    []linear.Kept
	facts   int // how many are the state's own
	regions []linear.Region
}

// Deadlocked reports whether the loaded state, which must be decided WithRows, has an
// instance in which nothing can move, neither the bound nor a range refuses a step,
// and none of the given goals holds. Describe then describes such instances.
func (m *Machine) Deadlocked(goals ...int) bool {
	rules, _ := m.candidates()
	rules = append(append(rules, m.refusals...), m.overflows...)
	for _, goal := range goals {
		rules = append(rules, m.goals[goal])
	}
	if m.enabled = rules; !m.constrained {
		return !slices.ContainsFunc(rules, m.can)
	}
	defer m.undo(m.mark())
	if m.coveredBy(rules) {
		return false
	}
	region, answer := m.solver.Outside(m.facts, m.cover.regions)
	if m.region = region; answer == linear.Undecided {
		m.Gaps |= Unsolved
	}
	return answer == linear.Yes
}

// coveredBy ties the state's numbers and fills in the cover. It stops early, and
// reports true, if one guard holds for them all or cannot be negated.
func (m *Machine) coveredBy(rules []*rule) bool {
	c := &m.cover
	c.kept, c.regions = c.kept[:0], c.regions[:0]
	for i := range m.objects {
		if m.domains[m.objects[i].domain].linear {
			m.tie(i)
			c.kept = append(c.kept, linear.Kept{Unknown: i})
		}
	}
	for _, t := range m.factTerms {
		if k := (linear.Kept{Unknown: t.Unknown}); hidden(t) && !slices.Contains(c.kept, k) {
			c.kept = append(c.kept, k)
		}
	}
	c.active, c.facts = true, len(m.facts)
	defer func() { c.active = false }()
	return slices.ContainsFunc(rules, m.can)
}

// covers notes where a guard has just held, and reports whether that settles the matter.
func (m *Machine) covers() bool {
	c := &m.cover
	if !c.active || len(m.facts) == c.facts || len(c.kept) == 0 {
		return true
	}
	region, ok := m.solver.Shadow(m.facts, c.kept)
	if c.regions = append(c.regions, region); !ok {
		m.Gaps |= Unsolved
	}
	return !ok
}
