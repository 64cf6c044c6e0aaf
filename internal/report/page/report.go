// Package page writes the HTML report: one file that needs no network, shows
// the verdicts, and lets the reader step through each run on the diagram.
package page

import (
	"dabx/dab"
	"dabx/internal/format/diagram"
	"dabx/internal/run/trace"
)

// Report is what a page shows. All its strings are plain text, worded by the
// caller so that the page says the same as the terminal.
type Report struct {
	// Title names the model, as by its file's name.
	Title string
	// Summary sums up the results in a line.
	Summary string
	// Coverage holds the sentences that apply to every result.
	Coverage []string
	// Notes holds the warnings and approximations from reading the model.
	Notes []string
	// Footer says what made the report, such as the version and the engine.
	Footer string
	// Processes lists those of the model. An MCMT file has none.
	Processes []Process
	Results   []Result
}

// Process is a process and its picture. Without a Diagram, the page lays it out.
type Process struct {
	Process *dab.Process
	Diagram *diagram.Diagram
}

// Result is the answer for one property or soundness check.
type Result struct {
	Name, Label string
	// Claim is the property as the model states it, or what a check looks for.
	// It may be empty.
	Claim   string
	Outcome Outcome
	// Verdict is a few words, such as "violated in 3 steps".
	Verdict string
	// Details holds further sentences: what the verdict covers, why it is
	// unknown, or in which respects the run is minimal. The page adds the
	// Story's Reasons and the names of the DeadTasks by itself.
	Details []string
	// Process is the one of Report.Processes that the result is about. It is nil
	// for an MCMT file, and for a result about all processes.
	Process *dab.Process
	// Story is the run found, if any. It is a run of Process.
	Story *trace.Story
	// DeadTasks may lie in any of the processes.
	DeadTasks []*dab.Node
}

// Outcome says whether a result is the expected one.
type Outcome uint8

// The outcomes.
const (
	Undecided Outcome = iota
	Passed
	Failed
)

func (o Outcome) String() string { return [...]string{"undecided", "passed", "failed"}[o] }
