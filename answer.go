package dabx

import (
	"slices"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Outcome is a [Report] whose results have their details.
type Outcome struct {
	Answers  []Answer
	Warnings []string

	_ struct{} // so that fields can be added
}

// Severity says how much a finding assumes of code that dabx cannot see.
type Severity string

// The severities, from the gravest.
const (
	// Error assumes no more than the file shows.
	Error Severity = "error"
	// Warning takes a value or a write that the file does not rule out.
	Warning Severity = "warning"
	// Note takes a variable to be null.
	Note Severity = "note"
)

var severities = []Severity{verdict.Error: Error, verdict.Warning: Warning, verdict.Note: Note}

// Answer is a [Result], with what it found and what it rests on.
type Answer struct {
	Result
	// Kind is "never", "reachable", "always" or "soundness".
	Kind string
	// Cases is the number of cases that run at once, or [AnyCases]. It is zero for a
	// file that has no process.
	Cases int
	// Run is Trace, with more to say of its steps.
	Run *Run
	// Findings lists what a Reachable soundness check finds, the gravest first, and
	// Severity is that of the first.
	Findings []Finding
	Severity Severity
	// HoldsUpTo, for an Unknown verdict, is the highest bound under which it is proved
	// Unreachable. It is nil if there is none.
	HoldsUpTo *int
	// RangeReached says that the search met a step that would store a number outside its
	// range, and did not take it.
	RangeReached bool
	// Assumes lists what the verdict rests on, beyond its Coverage. Warnings says why it
	// may mean less than it seems to, and what to try.
	Assumes, Warnings []string

	_ struct{}
}

// Finding is one fault, at one element.
type Finding struct {
	Severity Severity
	// Text says what is wrong, and Needs what a Warning or Note takes for it to happen.
	Text, Needs string
	// ID names the element, flow or rule, and Line is its place. Either may be unknown.
	Process, ID string
	Line        int
	// Run leads to the fault. It is nil for a Note, and for what never happens.
	Run *Run

	_ struct{}
}

// Run is a [Trace] of any number of cases.
type Run struct {
	Trace
	// Cases holds, for each step, the case that takes it, counted from 1. It has 0 for
	// the step "initially", and throughout if there is one case.
	Cases []int
	// Obligation, for a broken "always", is the number of steps after which its
	// obligation arose. It is nil otherwise.
	Obligation *int

	_ struct{}
}

// answer needs no more of the report than its file and coverage.
func answer(found *driver.Report, r *driver.Result) Answer {
	a := Answer{
		Result: publish(found.Coverage, r), Kind: report.Kind(r), Cases: report.Cases(found.File, r), Run: runOf(r.Story),
		HoldsUpTo: r.HoldsUpTo, RangeReached: r.RangeReached, Assumes: slices.Clone(r.Assumes), Warnings: slices.Clone(r.Warnings),
	}
	if !r.Check || r.Verdict != verdict.Reachable {
		return a
	}
	a.Severity = severities[r.Severity]
	for _, f := range (&project.Model{Report: found}).Findings(r) {
		a.Findings = append(a.Findings, Finding{
			Severity: severities[f.Severity], Text: report.Describe(found, r, f), Needs: f.Needs,
			Process: project.ProcessName(f.Process), ID: f.ID, Line: f.Pos.Line, Run: runOf(f.Story),
		})
	}
	return a
}

func runOf(story *trace.Story) *Run {
	if story == nil {
		return nil
	}
	run := &Run{Trace: *publishRun(story), Obligation: story.Obligation}
	for _, scene := range story.Steps {
		run.Cases = append(run.Cases, scene.Case)
	}
	return run
}
