package witness

// Exponentially many paths may lead to one position, and what follows it may
// fail whichever came before. So when the search comes back to a position, a
// second search walks on from there in a state of which nothing is known. If
// that finds no run within the limit, the position is closed for good. It gets
// about as many steps as the first search takes, so it at most doubles the cost.

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A lookahead serves one pass of a search.
type lookahead struct {
	graph *graph
	// relaxed is the second search. It is made when first needed.
	relaxed  *search
	outlooks map[*position]*outlook
	// dead says, by id, which points no run within the limit passes. It is stale
	// when more would follow from it, and was last complete at the step sweptAt.
	dead    []bool
	stale   bool
	sweptAt int
	// began is the step at which the pass did, and used the second search's share.
	began, used int
}

// An outlook is what is known of a position, whatever the way to it.
type outlook struct {
	// openWithin is the last limit within which a run was found from here.
	openWithin *size
	// work counts the steps spent beyond the position, and patience how many make
	// it worth another look.
	work, patience int
}

// lookaheadCredit is what the second search may take beyond its share.
const lookaheadCredit = 2000

func newLookahead(g *graph) *lookahead {
	return &lookahead{
		graph: g, outlooks: map[*position]*outlook{}, dead: make([]bool, len(g.points)),
		sweptAt: g.steps, began: g.steps,
	}
}

// note records that some work beyond a position found nothing.
func (l *lookahead) note(at *position, work int) {
	if l.outlooks[at] == nil {
		l.outlooks[at] = &outlook{}
	}
	l.outlooks[at].work += work
}

// closed reports whether no run within the limit of s passes a position.
func (l *lookahead) closed(s *search, at *position) bool {
	if l.stale && s.steps-l.sweptAt > len(l.dead) {
		l.sweep()
	}
	if !slices.ContainsFunc(at.points, func(p *point) bool { return !l.dead[p.id] }) {
		return true
	}
	if o := l.outlooks[at]; o == nil || s == l.relaxed || !l.refute(s, at, o) {
		return false
	}
	for _, p := range at.points {
		l.dead[p.id] = true
	}
	l.stale = true
	return true
}

// sweep marks the points that lead to dead ones only.
func (l *lookahead) sweep() {
	for _, p := range l.graph.points {
		if p.goal == nil && !slices.ContainsFunc(p.arcs, func(a arc) bool { return !l.dead[a.to.id] }) {
			l.dead[p.id] = true
		}
	}
	l.graph.steps += len(l.dead)
	l.stale, l.sweptAt = false, l.graph.steps
}

// refute runs the second search if that is due, and reports whether it failed.
func (l *lookahead) refute(s *search, at *position, o *outlook) bool {
	since, deadline, limit := s.steps, s.deadline, s.limit
	credit := lookaheadCredit + since - l.began - 2*l.used
	if o.work < o.patience || credit <= 0 || o.openWithin != nil && *o.openWithin == limit {
		return false
	}
	if l.relaxed == nil {
		l.relaxed = s.relax()
	}
	s.deadline = min(deadline, s.steps+min(credit, lookaheadCredit+2*o.work))
	result := l.relaxed.reaches(at, limit)
	s.deadline, l.used = deadline, l.used+s.steps-since
	switch result {
	case satisfied:
		o.openWithin = &limit
	case cut:
		o.patience = 2 * o.work
	}
	return result == refuted
}

// relax returns a search like s in a state of which nothing is known. It allows
// any catalog, since the rows that a run needs of a given one are a catalog too.
func (s *search) relax() *search {
	lim := Limits{Bound: s.bound, Cases: s.cases, CatalogBound: s.limits.CatalogBound}
	if s.given != nil {
		lim.CatalogBound = -1
	}
	r := newSearch(s.meter, s.sys, lim)
	for _, sort := range s.sorts {
		r.sortOf(sort.Type) // under the same index
	}
	r.graph, r.always, r.lookahead, r.blanks = s.graph, s.always, s.lookahead, s.blanks
	r.found = func(survey, size) outcome { return satisfied }
	uncounted := uncountedTypes(s.sys)
	r.layOut(func(t *dab.Type, _ *ras.Const) *term {
		value := r.openValue(t)
		value.counted = !uncounted[t]
		return value
	})
	return r
}

// reaches searches for a run from a position, and claims nothing unproved.
func (s *search) reaches(at *position, limit size) outcome {
	for _, table := range s.sys.Tables {
		if table.Used == nil && !s.holdsCases(table) {
			limit.peak = unlimited.peak // the rows' first values are not known
		}
	}
	s.limit = limit
	result := s.walk(at)
	if s.unproved || s.overflowed {
		return satisfied
	}
	return result
}

// uncountedTypes returns the types of which a state may hold a value that came
// from neither a counted input nor a row of the catalog.
func uncountedTypes(sys *ras.System) map[*dab.Type]bool {
	types := map[*dab.Type]bool{}
	first := func(t *dab.Type, init *ras.Const) {
		types[t] = types[t] || init == nil || init.Value != dab.Undef
	}
	for _, v := range sys.Vars {
		first(v.Type, v.Init)
	}
	for _, table := range sys.Tables {
		for _, a := range table.Arrays {
			first(a.Type, a.Init) // so every Total type is among them
		}
	}
	for _, t := range sys.Transitions {
		for _, input := range t.Inputs[countedInputs(t):] {
			types[input.Type] = true
		}
		for _, a := range t.Assigns {
			noteStored(a.Term, a.Var.Type, types)
		}
		for _, w := range t.Writes {
			noteStored(w.Term, w.Array.Type, types)
		}
	}
	return types
}

// noteStored notes the type of a place if t may give it a defined constant, or a
// number that was no value of that type before.
func noteStored(t ras.Term, place *dab.Type, types map[*dab.Type]bool) {
	switch t := t.(type) {
	case ras.Const:
		types[place] = types[place] || t.Value != dab.Undef
	case ras.Ite:
		noteStored(t.Then, place, types)
		noteStored(t.Else, place, types)
	case ras.Sum, ras.Fold:
		types[place] = true
	default:
		types[place] = types[place] || ras.TypeOf(t) != place
	}
}
