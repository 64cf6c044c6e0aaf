package verdict

import (
	"dabx/dab"
	"dabx/internal/run/trace"
)

// Severity says how much a finding assumes of code that dabx cannot see.
type Severity uint8

// The severities, from the highest. An Error assumes nothing.
const (
	Error Severity = iota
	Warning
	Note
)

func (s Severity) String() string { return [...]string{"error", "warning", "note"}[s] }

// Finding is one fault that a soundness check finds, at one element.
type Finding struct {
	Severity Severity
	// Text says what is wrong, with the values, and Needs what a Warning or Note
	// takes for it to happen.
	Text, Needs string
	// Element, and perhaps a Flow out of it, is where. Both may be nil.
	Element *dab.Node
	Flow    *dab.Flow
	// ID names the element, flow or rule in its file, and Pos is its place.
	ID  string
	Pos dab.Pos
	// Story is the replayed run, for a finding that has one.
	Story *trace.Story
}
