package witness

// One depth-first search chooses a path and its rows (walk.go), then an
// alternative of each clause, then the keys (keys.go) and the other values
// (values.go). Each run that it finds lowers the limit on the size, and a lower
// bound (size.go) cuts off what cannot stay within it.
//
// Plain backtracking would try a late failure again under every combination of
// the earlier choices that have nothing to do with it. So before it takes
// another option, the search probes: it decides only the clauses and keys that
// failed under the options so far. If those fail again, no option can help.
// The worst case is exponential, as it must be.

import (
	"cmp"
	"iter"
	"slices"

	"dabx/internal/ras"
)

// An outcome is the result of a part of the search.
type outcome uint8

const (
	refuted   outcome = iota // it holds no run within the limit, or no further one
	satisfied                // it holds one, and no more was asked
	cut                      // the steps ran out
)

type search struct {
	machine
	rules  *rules
	graph  *graph
	limits Limits
	// catalog is nil unless limits has one. A lookahead has only blanks, which is the same.
	catalog, blanks *givenCatalog

	// limit is the largest size still of interest, in each respect.
	limit size
	// found takes a labelled run and its size, and returns satisfied or lowers the limit.
	found func(survey, size) outcome
	// ahead is what the rest of the candidate needs.
	ahead needs
	// always holds the sorts that every candidate needs somewhere.
	always sortSet
	// exhausted holds the situations from which every way has been tried.
	exhausted memo
	lookahead *lookahead
	// explains says that the numbers of a run will be shown.
	explains bool
	// unproved records that something was given up rather than refuted.
	unproved bool
	// A probe decides only what failed after the step probeSince.
	probing    bool
	probeSince int
	surveys    int
}

func newSearch(m *meter, sys *ras.System, lim Limits) *search {
	p := newPool(m)
	// A survey has room only for the sorts that exist when it starts.
	for _, r := range sys.Catalog {
		for _, column := range r.Columns {
			p.sortOf(column.Type)
		}
	}
	given := newGivenCatalog(lim)
	return &search{
		machine: machine{store: store{pool: p, given: lim.Catalog}, sys: sys, bound: lim.Bound, cases: cmp.Or(lim.Cases, max(1, lim.Bound))},
		rules:   newRules(p, lim.Bound), limits: lim, catalog: given, blanks: given, exhausted: newMemo(),
	}
}

// branch tries each option from the same state. If all fail, and the choice is
// not known to be beside the point, it notes the step in failedAt, if any.
func branch[T any](s *search, failedAt *int, options iter.Seq[T], try func(T) outcome) outcome {
	from, ahead, since := s.mark(), s.ahead, s.steps
	// Probes wait for twice as much work each time, so they cost a fixed share.
	patience := len(s.terms) + len(s.clauses) - s.settledClauses
	for option := range options {
		if s.spent() {
			return cut
		}
		if work := s.steps - since; work > patience+minPatience && !s.probing {
			if s.hopeless(since) {
				return refuted
			}
			patience = 2 * work
		}
		result := try(option)
		s.undo(from)
		s.ahead = ahead
		if result != refuted {
			return result
		}
	}
	if failedAt != nil {
		*failedAt = s.steps
	}
	return refuted
}

const minPatience = 8

// hopeless reports whether what has failed since a step fails here already.
func (s *search) hopeless(since int) bool {
	from, deadline, unproved := s.mark(), s.deadline, s.unproved
	s.probing, s.probeSince, s.unproved = true, since, false
	s.deadline = min(deadline, s.steps+2*(s.steps-since))
	hopeless := s.decide() == refuted && !s.unproved
	s.undo(from)
	s.probing, s.deadline, s.unproved = false, deadline, unproved
	return hopeless
}

// skips reports whether a probe leaves open what last failed at the given step.
func (s *search) skips(failedAt int) bool { return s.probing && failedAt <= s.probeSince }

// decide chooses an alternative of each clause, and goes on to the keys.
func (s *search) decide() outcome {
	if !s.propagate() {
		return refuted
	}
	clause := s.nextClause()
	if clause == nil {
		return s.labelKeys()
	}
	if !s.promising() {
		return refuted
	}
	return branch(s, &clause.failedAt, slices.Values(clause.parts), func(part *formula) outcome {
		s.raise(&clause.settled)
		if !s.assert(part) {
			return refuted
		}
		return s.decide()
	})
}

// nextClause returns the open clause that failed last, or else the oldest.
func (s *search) nextClause() *formula {
	var next *formula
	for _, clause := range s.clauses[s.settledClauses:] {
		if !clause.settled && !s.skips(clause.failedAt) && (next == nil || clause.failedAt > next.failedAt) {
			next = clause
		}
	}
	return next
}
