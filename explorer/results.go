package explorer

import (
	"cmp"
	"slices"

	"dabx/dab"
	"dabx/internal/verdict"
)

// checkNames lists the soundness checks, in the order of their results.
var checkNames = []string{verdict.Deadlock, verdict.Livelock, verdict.DeadTask, verdict.DoubleToken, verdict.OutOfRange}

// wants reports whether the result of a soundness check is asked for.
func (e *exploration) wants(check string) bool {
	applies := e.Soundness && (check != verdict.OutOfRange || len(e.sys.Overflows) > 0)
	return applies && (len(e.Checks) == 0 || slices.Contains(e.Checks, check))
}

// stake makes the claims that are to be settled.
func (e *exploration) stake() {
	for _, g := range e.Goals {
		c := newClaim(g.Name, g.Label, g.Never)
		c.untraced = e.Untraced != nil && e.Untraced(g)
		e.properties = append(e.properties, c)
	}
	e.checks, e.tasks = map[string]*claim{}, map[*dab.Node]*claim{}
	for _, name := range checkNames {
		switch {
		// The first release searched for all four at once, and its stores go on so.
		case !e.wants(name) && (!e.released || !e.Soundness || name == verdict.OutOfRange):
		case name != verdict.DeadTask:
			e.checks[name] = newClaim(name, "", true)
		default:
			for _, n := range liveNodes(e.sys) {
				e.tasks[n] = &claim{Result: verdict.Result{Property: name}, untraced: true}
			}
		}
	}
}

// claims returns every claim, in a fixed order.
func (e *exploration) claims() []*claim {
	claims := slices.Clone(e.properties)
	for _, name := range checkNames {
		if c := e.checks[name]; c != nil {
			claims = append(claims, c)
		}
	}
	for _, n := range e.taskNodes() {
		claims = append(claims, e.tasks[n])
	}
	return claims
}

func (e *exploration) taskNodes() []*dab.Node {
	if len(e.tasks) == 0 {
		return nil
	}
	return liveNodes(e.sys)
}

func (e *exploration) results() []verdict.Result {
	var results []verdict.Result
	for _, c := range e.properties {
		results = append(results, c.result())
	}
	for _, name := range checkNames {
		switch {
		case !e.wants(name):
		case name == verdict.DeadTask:
			results = append(results, e.deadTasks())
		default:
			results = append(results, e.checks[name].result())
		}
	}
	return results
}

// deadTasks makes one result of the claims that each task fires.
func (e *exploration) deadTasks() verdict.Result {
	r := verdict.Result{Property: verdict.DeadTask, Never: true, Verdict: verdict.Unreachable}
	doubt := ""
	for _, n := range e.taskNodes() {
		switch c := e.tasks[n]; c.Verdict {
		case verdict.Unreachable:
			r.DeadTasks = append(r.DeadTasks, n)
			r.BoundReached, r.RangeReached = r.BoundReached || c.BoundReached, r.RangeReached || c.RangeReached
		case verdict.Unknown:
			doubt = cmp.Or(doubt, c.Reason)
		}
	}
	switch {
	case r.DeadTasks != nil && doubt != "":
		r.Verdict, r.Reason = verdict.Reachable, "other tasks are undecided, and may be dead too: "+doubt
	case r.DeadTasks != nil:
		r.Verdict = verdict.Reachable
	case doubt != "":
		r.Verdict, r.Reason = verdict.Unknown, doubt
	}
	return r
}

// announce tells the caller of each result that has become final.
func (e *exploration) announce() {
	if e.Decided == nil {
		return
	}
	tell := func(c *claim) {
		if c != nil && !c.told && c.settled() {
			c.told = true
			e.Decided(c.result())
		}
	}
	for _, c := range e.properties {
		tell(c)
	}
	for _, name := range checkNames {
		if e.wants(name) {
			tell(e.checks[name])
		}
	}
	for _, c := range e.tasks {
		if !c.settled() {
			return
		}
	}
	if e.wants(verdict.DeadTask) && !e.tasksTold {
		e.tasksTold = true
		e.Decided(e.deadTasks())
	}
}
