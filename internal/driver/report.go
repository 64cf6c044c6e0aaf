package driver

import (
	"cmp"
	"slices"
	"time"

	"dabx/dab"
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
}

// Decided reports whether the verdict is known.
func (r *Result) Decided() bool { return r.Verdict != verdict.Unknown }

// OK reports whether the verdict is the expected one.
func (r *Result) OK() bool { return r.Decided() && r.Never == (r.Verdict == verdict.Unreachable) }

// Failed reports whether the verdict is the opposite of the expected one.
func (r *Result) Failed() bool { return r.Decided() && !r.OK() }

// EveryBound reports whether what was not found exists under no repository bound.
// That is nothing for a run, but for the dead-task check, a firing.
func (r *Result) EveryBound() bool {
	absent := verdict.Unreachable
	if r.Check && r.Property == verdict.DeadTask {
		absent = verdict.Reachable
	}
	return r.Verdict == absent && !r.BoundReached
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

// merge makes one result of those of a soundness check on each process. A finding
// outweighs a doubt, and the smallest run stands for all.
func merge(results []Result) Result {
	merged := slices.MinFunc(results, func(a, b Result) int {
		weight := [...]int{verdict.Reachable: 0, verdict.Unknown: 1, verdict.Unreachable: 2}
		switch order := cmp.Compare(weight[a.Verdict], weight[b.Verdict]); {
		case order != 0 || a.Story == nil || b.Story == nil:
			return order
		case a.Story.Size.Less(b.Story.Size):
			return -1
		default:
			return 0
		}
	})
	merged.DeadTasks = nil
	for _, r := range results {
		if r.Verdict == verdict.Reachable {
			merged.AtFault, merged.DeadTasks = append(merged.AtFault, r.Process), append(merged.DeadTasks, r.DeadTasks...)
		}
		if merged.Decided() && !r.Decided() {
			merged.Reason = "another process is undecided, and may be at fault too: " + r.Reason
		}
		if r.Verdict == merged.Verdict {
			merged.BoundReached = merged.BoundReached || r.BoundReached
		}
	}
	if merged.Verdict == verdict.Unreachable && len(results) > 1 {
		merged.Process = nil
	}
	return merged
}
