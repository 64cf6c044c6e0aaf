// Package page writes the HTML report: one file that needs no network, shows
// the verdicts, and lets the reader step through each run on the diagram.
package page

import (
	"dabx/dab"
	"dabx/internal/format/diagram"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Report is what a page shows. All its strings are plain text, worded by the
// caller so that the page says the same as the terminal.
type Report struct {
	// Title names the model or the project, and Summary sums up its results in a line.
	Title, Summary string
	// Footer says what made the report, such as the version and the engine.
	Footer string
	// Revision, if set, makes the page listen to the server-sent events at "events",
	// and load again when one names another revision.
	Revision string
	Files    []File
}

// File is one model. Its Name and Summary show only if there are several.
type File struct {
	Name, Summary string
	// Problem says why the file was refused. Its Results are then of an earlier version.
	// Unchecked says that it is no fault of the file, as when time ran out.
	Problem   string
	Unchecked bool
	// Coverage says what was searched.
	Coverage string
	// Notes holds the warnings and approximations from reading the model.
	Notes []string
	// Processes lists those of the model, and those that its runs call. An MCMT file
	// has none.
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
	// Verdict is a few words, such as "violated in 3 steps". Places names the processes
	// that it is about, if there is a choice.
	Verdict, Places string
	// Details holds further sentences: what the verdict covers, why it is unknown, or
	// in which respects the run is minimal. Warnings and Assumes are set off from them.
	Details, Warnings, Assumes []string
	// Process is the one of the file's that is shown first, if not nil.
	Process *dab.Process
	// Run is the run found, if any. The page lists its Reasons, and then the Findings.
	Run      *Run
	Findings []Finding
}

// Finding is one fault, which the diagram marks with its number.
type Finding struct {
	// ID tells it from the others when the page loads again.
	ID, Text string
	Severity verdict.Severity
	// Process is where it lies. All three may be nil.
	Process  *dab.Process
	Elements []*dab.Node
	Flow     *dab.Flow
	// Dead says that the fault is that the Flow, or else the Elements, are never used.
	Dead bool
	Run  *Run
}

// Run is a story, and the words that go with it.
type Run struct {
	Story *trace.Story
	// Process is nil for an MCMT file.
	Process *dab.Process
	// Ending says what holds in the last state, if that is news.
	Ending string
	// Reads has, for each step and then the end, a sentence for each of its Reads.
	Reads [][]string
	// Calls holds the runs of the processes that this one calls, each by its Caller.
	Calls  []*Run
	Caller *dab.Node
}

// Outcome says whether a result is the expected one.
type Outcome uint8

// The outcomes, from the best. The findings of a Noted or Warned result are too mild
// to fail, and those of a Known one are in the baseline.
const (
	Passed Outcome = iota
	Known
	Noted
	Warned
	Undecided
	Failed
)

func (o Outcome) String() string {
	return [...]string{"passed", "known", "noted", "warned", "undecided", "failed"}[o]
}
