package explorer

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
)

// A claim is what is known so far of one property, one check that ends in a run, or
// one task that should fire. Searches close in on it from both sides: a real run
// bounds its steps from above, and a search with every run and more from below.
type claim struct {
	verdict.Result
	// steps is the length of the run in Result.
	steps int
	// untraced says that any run will do, and that none is shown.
	untraced bool
	// The aims of each cover together reach all that the claim is about.
	covers [][]*aim
	told   bool
}

// An aim is a set of states to reach: those of any of some goals.
type aim struct {
	*claim
	goals []*ras.Goal
	// part says that the claim has other aims in the same cover.
	part bool
	// tentative says that the goals may hold in states that are no finding, which
	// only the replay can tell.
	tentative bool
	// No run to it has fewer steps than atLeast, and none at all keeps within the
	// bound safeUpTo.
	atLeast, safeUpTo          int
	boundReached, rangeReached bool
}

const noBound = -1

func newClaim(name, label string, never bool) *claim {
	return &claim{Result: verdict.Result{Property: name, Label: label, Never: never}}
}

// cover adds an aim for each set of goals.
func (c *claim) cover(goals ...[]*ras.Goal) []*aim {
	aims := make([]*aim, len(goals))
	for i, own := range goals {
		aims[i] = &aim{claim: c, goals: own, part: len(goals) > 1, safeUpTo: noBound}
	}
	c.covers = append(c.covers, aims)
	c.review()
	return aims
}

// best returns the highest of a measure that all aims of one cover attain.
func (c *claim) best(measure func(*aim) int) int {
	best := noBound
	for _, aims := range c.covers {
		least := noLimit
		for _, a := range aims {
			least = min(least, measure(a))
		}
		best = max(best, least)
	}
	return best
}

// review draws the conclusion if some cover has no run.
func (c *claim) review() {
	for _, aims := range c.covers {
		if c.Verdict != verdict.Unknown || slices.ContainsFunc(aims, func(a *aim) bool { return a.atLeast != noLimit }) {
			continue
		}
		c.Verdict, c.Reason = verdict.Unreachable, ""
		c.BoundReached = slices.ContainsFunc(aims, func(a *aim) bool { return a.boundReached })
		c.RangeReached = slices.ContainsFunc(aims, func(a *aim) bool { return a.rangeReached })
	}
}

func (c *claim) settled() bool {
	if c.Verdict == verdict.Reachable {
		return c.untraced || c.steps <= c.best(func(a *aim) int { return a.atLeast })
	}
	return c.Verdict == verdict.Unreachable
}

// limit returns the depth up to which a further search could still help.
func (a *aim) limit() int {
	switch {
	case a.settled() || a.atLeast == noLimit:
		return skipped
	case a.Verdict != verdict.Reachable:
		return noLimit
	case a.atLeast >= a.steps:
		return skipped
	default:
		return a.steps - 1
	}
}

func (a *aim) open() bool { return a.limit() != skipped }

// doubt notes why the claim is not decided, unless it is.
func (c *claim) doubt(reason string) {
	if c.Verdict == verdict.Unknown {
		c.Reason = cmp.Or(reason, c.Reason)
	}
}

// result returns what can be said now.
func (c *claim) result() verdict.Result {
	r := c.Result
	switch {
	case r.Verdict == verdict.Unknown:
		if bound := c.best(func(a *aim) int { return a.safeUpTo }); bound != noBound {
			r.HoldsUpTo = &bound
		}
	case r.Story == nil:
	case c.settled():
		r.Minimal = extend(max(r.Minimal, trace.FewestSteps), r.Story.Size)
	default:
		r.Minimal = trace.NotMinimal
	}
	return r
}

// met notes the limits that the search which found the claim's run had met by its end.
// A resume knows no other moment.
func (c *claim) met(f finding) {
	if c.Story != nil && c.steps == f.Depth {
		c.BoundReached, c.RangeReached = f.BoundReached, f.RangeReached
	}
}

// limitFrom takes what a search says of how long a run to the aim must be.
func (a *aim) limitFrom(f finding) {
	switch {
	case f.Doubt != "":
		a.doubt(f.Doubt)
	case f.partial:
	case f.Depth == notFound:
		a.atLeast, a.safeUpTo, a.boundReached, a.rangeReached = noLimit, noLimit, f.BoundReached, f.RangeReached
		a.review()
	default:
		a.atLeast = max(a.atLeast, f.Depth)
	}
}

// learn takes all that a search says of an aim. Its error wraps witness.ErrInfeasible
// if the runs that the search found are spurious.
func (e *exploration) learn(ctx context.Context, sys *ras.System, a *aim, f finding) error {
	if a.limitFrom(f); f.Depth == notFound || a.Verdict == verdict.Reachable && a.steps <= f.Depth {
		return nil
	}
	if a.untraced {
		return e.confirm(sys, a, f)
	}
	f.allPaths = f.allPaths && !a.part
	result, err := e.conclude(ctx, sys, a.Result, f)
	switch {
	case a.tentative && (errors.Is(err, errUnconfirmed) || err == nil && result.Story != nil && result.Story.Partial && !e.stuck(sys, f)):
		a.doubt("the search came to a state that may be a " + a.Property + ", and could not tell")
	case err != nil:
		return err
	case result.Verdict == verdict.Reachable:
		a.Result, a.steps = result, f.Depth
	default:
		a.doubt(result.Reason)
	}
	return nil
}

// confirm settles an untraced claim, and that of each task that fires on the way.
func (e *exploration) confirm(sys *ras.System, a *aim, f finding) error {
	limits, _ := e.limits(f)
	limits.Effort = 1
	run, _, err := witness.Find(e.graceful, sys, f.paths, limits)
	if errors.Is(err, witness.ErrGaveUp) {
		a.doubt(tookTooLong(f))
		return nil
	} else if err != nil {
		return err
	}
	a.Verdict, a.Reason = verdict.Reachable, ""
	for _, firing := range run.Firings {
		if t := firing.Transition; !t.Silent && e.tasks[t.Move.Node] != nil {
			e.tasks[t.Move.Node].Verdict = verdict.Reachable
		}
	}
	return nil
}
