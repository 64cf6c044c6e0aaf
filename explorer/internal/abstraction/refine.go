package abstraction

import (
	"cmp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// Refine returns a view that rules out some runs, by as few of the hidden tests in
// their guards as will do. It prefers tests that bring in few places, and cheap
// ones. refutes says whether a view is known to rule the runs out; the one with all
// those tests must. Refine returns nil if v itself does, so that hiding is not at fault.
func (v *View) Refine(guards []ras.Formula, refutes func(*View) bool) *View {
	return v.least(v.hidden(guards), refutes)
}

// Within is Refine with only those tests to choose from that a wider view has.
func (v *View) Within(wider *View, guards []ras.Formula, refutes func(*View) bool) *View {
	return v.least(slices.DeleteFunc(v.hidden(guards), func(t test) bool { return !wider.sees(t, nil) }), refutes)
}

func (v *View) least(tests []test, refutes func(*View) bool) *View {
	if len(tests) == 0 || refutes(v) {
		return nil
	}
	places := map[test]int{}
	for _, t := range tests {
		places[t] = len(v.with([]test{t}).places)
	}
	slices.SortStableFunc(tests, func(a, b test) int {
		return cmp.Or(cmp.Compare(v.cost[a]/2, v.cost[b]/2), cmp.Compare(places[a], places[b]), cmp.Compare(v.cost[a], v.cost[b]),
			cmp.Compare(strings.Count(string(a.left), "."), strings.Count(string(b.left), ".")))
	})
	return v.with(v.core(tests, refutes))
}

// core is Junker's QuickXplain. The view does not refute, and with all tests it does.
func (v *View) core(tests []test, refutes func(*View) bool) []test {
	if len(tests) == 1 {
		return tests
	}
	preferred, rest := tests[:len(tests)/2], tests[len(tests)/2:]
	base := v.with(preferred)
	if refutes(base) {
		return v.core(preferred, refutes)
	}
	needed := base.core(rest, refutes)
	if base = v.with(needed); refutes(base) {
		return needed
	}
	return slices.Concat(base.core(preferred, refutes), needed)
}

// Widen returns a view with more of a loop that the player of a game could not leave, or
// nil if it has all of it. What feeds or tests the places that it has comes first, then
// the tests of the simplest exit, and then the rest.
func (v *View) Widen(loop, exits []*ras.Transition) *View {
	var guards, feeds []ras.Formula
	for _, t := range slices.Concat(loop, exits) {
		guards = append(guards, t.Guard)
		for _, x := range v.Transition(t).Inputs[len(t.Inputs):] {
			i := slices.IndexFunc(v.sys.Vars, func(known *ras.Var) bool { return known.Name == x.Name })
			feeds = append(feeds, ras.Is(v.sys.Vars[i], dab.Undef))
		}
	}
	hidden := v.hidden(guards)
	tests := append(v.hidden(feeds), slices.DeleteFunc(slices.Clone(hidden), func(t test) bool {
		return len(v.reads[t.left])+len(v.reads[t.right]) == 0 || len(v.with([]test{t}).places) > len(v.places)
	})...)
	for i, near := 0, len(tests) > 0; !near && i < len(exits); i++ {
		if own := v.hidden([]ras.Formula{exits[i].Guard}); len(own) > 0 && (len(tests) == 0 || len(own) < len(tests)) {
			tests = own
		}
	}
	switch {
	case len(tests) > 0:
		return v.with(tests)
	case len(hidden) > 0:
		return v.with(hidden)
	default:
		return nil
	}
}
