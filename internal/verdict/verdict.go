// Package verdict holds what the engines report: one result for each property
// or soundness check, with exactly what it covers.
package verdict

import (
	"dabx/dab"
	"dabx/internal/run/trace"
)

// Verdict answers whether a property's formula is reachable.
type Verdict uint8

// The verdicts.
const (
	Unknown Verdict = iota
	Reachable
	Unreachable
)

func (v Verdict) String() string { return [...]string{"unknown", "reachable", "unreachable"}[v] }

// The names of the soundness checks.
const (
	Deadlock    = "deadlock"
	Livelock    = "livelock"
	DeadTask    = "dead-task"
	DoubleToken = "double-token"
	OutOfRange  = "out-of-range"
)

// Result is the answer for one property or soundness check.
type Result struct {
	Property, Label string
	Never           bool // unreachable is what is expected
	Verdict         Verdict
	// Reason says why the verdict is unknown, and what to try.
	Reason string
	// Trace has been replayed. Every reachable result but a dead task has one.
	Trace *trace.Trace
	// Story is what that replay told.
	Story *trace.Story
	// Minimal says in which respects Trace is proved to be the smallest.
	Minimal   trace.Minimality
	DeadTasks []*dab.Node
	// Findings, if a check lists any, has the gravest first, and Severity is its.
	Findings []Finding
	Severity Severity
	// BoundReached is false when the repository bound stopped no step that
	// matters, so that an unreachable verdict holds for every bound.
	BoundReached bool
	// RangeReached says that the search met a step that would store a number outside
	// its range, and did not take it.
	RangeReached bool
	// HoldsUpTo, for an unknown verdict, is the highest repository bound under which
	// the formula is proved unreachable. It is nil if there is none.
	HoldsUpTo *int
	// Assumes lists what the verdict rests on, beyond its bounds. Warnings says why
	// it may mean less than it seems to, and what to try.
	Assumes, Warnings []string
	// Certificate is the SMT-LIB proof of an unreachable verdict, on request.
	Certificate string
}

// Stats measures a search. The symbolic engine counts cubes as states and
// preimages as transitions.
type Stats struct {
	States, Transitions int64
	Depth               int
	Catalogs            int64 // enumerated and explored
	Spilled             bool  // the search used the disk
}

// Plus returns the measure of two searches together.
func (s Stats) Plus(t Stats) Stats {
	return Stats{
		States:      s.States + t.States,
		Transitions: s.Transitions + t.Transitions,
		Depth:       max(s.Depth, t.Depth),
		Catalogs:    s.Catalogs + t.Catalogs,
		Spilled:     s.Spilled || t.Spilled,
	}
}

// Report is the outcome of one search of one system.
type Report struct {
	Results []Result
	Stats   Stats
}
