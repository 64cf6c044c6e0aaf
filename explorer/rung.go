package explorer

import (
	"slices"

	"dabx/internal/ras"
)

// A rung is a smaller version of a problem: with a lower repository bound, or with
// only the first few cases moving. Its runs are real ones, and cheaper to find.
type rung struct{ bound, cases int }

const (
	allCases = 0
	// fewCases is the most that are tried before all.
	fewCases = 3
	// smallBound is the bound up to which each is tried. Beyond it they double.
	smallBound = 4
)

// rungs returns those that must be searched to cover a bound, or with gradual, some
// more before them. The last is the whole problem.
func rungs(sys *ras.System, bound int, gradual bool) []rung {
	var rungs []rung
	if gradual && sys.Cases != nil {
		for cases := max(1, sys.Cases.Fixed); cases <= min(fewCases, len(sys.Cases.Vars)-1); cases++ {
			rungs = append(rungs, rung{min(cases, bound), cases})
		}
	}
	each := !monotone(sys)
	for b := 1; b < bound && len(sys.Tables) > 0 && (gradual || each); b++ {
		if each || b < smallBound || b&(b-1) == 0 {
			rungs = append(rungs, rung{b, allCases})
		}
	}
	return append(rungs, rung{bound, allCases})
}

// monotone reports whether a higher bound has every run of a lower one. In an MCMT
// file all cells exist from the start, so a further one can fail a universal guard.
func monotone(sys *ras.System) bool {
	return sys.Model != nil || !slices.ContainsFunc(sys.Transitions, func(t *ras.Transition) bool { return universal(t.Guard) })
}

func universal(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.And:
		return slices.ContainsFunc(f, universal)
	case ras.Or:
		return slices.ContainsFunc(f, universal)
	case ras.Exists:
		return universal(f.Body)
	default:
		_, all := f.(ras.Forall)
		return all
	}
}

// restrict leaves the cases beyond the rung's where they start.
func (r rung) restrict(sys *ras.System) *ras.System {
	if r.cases == allCases {
		return sys
	}
	fewer, cases := *sys, *sys.Cases
	cases.Vars, fewer.Cases = cases.Vars[:r.cases], &cases
	fewer.Transitions = slices.DeleteFunc(slices.Clone(sys.Transitions), func(t *ras.Transition) bool {
		return t.Move != nil && t.Move.Case >= r.cases
	})
	return &fewer
}
