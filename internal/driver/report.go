package driver

import (
	"cmp"
	"slices"
	"time"

	"dabx/dab"
	"dabx/internal/execution"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Engine names what made a report. It is also the name of the command.
type Engine string

// The engines.
const (
	Explorer  Engine = "explore"
	Verifier  Engine = "verify"
	Replayer  Engine = "replay"
	Minimizer Engine = "minimize"
)

// Report is the outcome of a search of a whole file.
type Report struct {
	File   *File
	Engine Engine
	Coverage
	// Results holds the properties of each process in turn, and then one result
	// for each soundness check.
	Results []Result
	Stats   verdict.Stats
	Elapsed time.Duration
}

// Result is the answer for one property or soundness check.
type Result struct {
	verdict.Result
	// Process is the one that has the property, or that a soundness check finds
	// fault with or cannot decide. AtFault lists all that the check finds fault with.
	Process *Process
	AtFault []*Process
	// Story tells Trace. Before is the size of the run that Minimize was given.
	Story  *trace.Story
	Before *trace.Size
	// Check marks a soundness check.
	Check bool
	// Calls shows how the runs of the findings go through called processes.
	Calls []Call

	failOn verdict.Severity
}

// Call is the run of a called process that a run of its caller needs.
type Call struct {
	// Of is the caller's story, and Node its call activity.
	Of   *trace.Story
	Node *dab.Node
	// File has the called Process, which need not be one of the report's.
	File    string
	Process *Process
	Story   *trace.Story
}

// Decided reports whether the verdict is known.
func (r *Result) Decided() bool { return r.Verdict != verdict.Unknown }

// OK reports whether the verdict is the expected one, or a finding milder than Options.FailOn.
func (r *Result) OK() bool {
	return r.Decided() && (r.Never == (r.Verdict == verdict.Unreachable) || r.Severity > r.failOn)
}

// Failed reports whether the verdict is the opposite of the expected one.
func (r *Result) Failed() bool { return r.Decided() && !r.OK() }

// EveryBound reports whether what was not found exists under no repository bound.
// That is nothing for a run, but for the dead-task check, a firing.
func (r *Result) EveryBound() bool {
	absent := verdict.Unreachable
	if r.Check && isDead(r.Property) {
		absent = verdict.Reachable
	}
	return r.Verdict == absent && !r.BoundReached
}

// isDead reports whether a check finds what no run has.
func isDead(check string) bool {
	return check == verdict.DeadTask || check == execution.DeadFlow || check == execution.DeadRule
}

// Tally counts the results that are as expected, that are not, and that are unknown.
func (r *Report) Tally() (ok, failed, unknown int) {
	for _, result := range r.Results {
		switch {
		case result.OK():
			ok++
		case result.Failed():
			failed++
		default:
			unknown++
		}
	}
	return ok, failed, unknown
}

// ProcessOf returns the process in which a node lies.
func (f *File) ProcessOf(n *dab.Node) *Process {
	for n.Parent != nil {
		n = n.Parent
	}
	return f.Processes[slices.IndexFunc(f.Processes, func(p *Process) bool { return p.Model.Process.Root == n })]
}

// merge makes one result of those of a soundness check on each process. An error
// outweighs a doubt, and the smallest of the gravest runs stands for all.
func merge(results []Result) Result {
	weight := func(r Result) int {
		switch {
		case r.Verdict == verdict.Unreachable:
			return 3
		case r.Verdict == verdict.Unknown:
			return 1
		case r.Severity <= max(r.failOn, execution.Gravest(r.Property)):
			return 0
		}
		return 2
	}
	first := slices.MinFunc(results, func(a, b Result) int {
		switch order := cmp.Or(cmp.Compare(weight(a), weight(b)), cmp.Compare(a.Severity, b.Severity)); {
		case order != 0 || a.Story == nil || b.Story == nil:
			return order
		case a.Story.Size.Less(b.Story.Size):
			return -1
		default:
			return 0
		}
	})
	merged := first
	merged.DeadTasks, merged.Assumes, merged.Warnings, merged.Calls = nil, nil, nil, nil
	merged.Findings = slices.Clone(first.Findings)
	for _, r := range results {
		if r.Verdict == verdict.Reachable && merged.Decided() {
			merged.AtFault, merged.DeadTasks = append(merged.AtFault, r.Process), append(merged.DeadTasks, r.DeadTasks...)
			if merged.Calls = append(merged.Calls, r.Calls...); r.Process != first.Process {
				merged.Findings = append(merged.Findings, r.Findings...)
			}
		}
		if merged.Decided() && !r.Decided() {
			merged.Reason = "another process is undecided, and may be at fault too: " + r.Reason
		}
		if r.Verdict == merged.Verdict {
			merged.BoundReached, merged.RangeReached = merged.BoundReached || r.BoundReached, merged.RangeReached || r.RangeReached
			merged.Assumes, merged.Warnings = union(merged.Assumes, r.Assumes), union(merged.Warnings, r.Warnings)
		}
	}
	slices.SortStableFunc(merged.Findings, func(a, b verdict.Finding) int { return cmp.Compare(a.Severity, b.Severity) })
	if merged.Verdict == verdict.Unreachable && len(results) > 1 {
		merged.Process = nil
	}
	return merged
}

func union(texts, more []string) []string {
	for _, text := range more {
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}
