package job

import (
	"errors"
	"io"

	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Report is the outcome of a search.
type Report struct {
	// Results holds the properties in the order of the model, then the soundness checks.
	Results []Result
	States  int64

	full *verdict.Report
}

// Result is the answer for one property or soundness check.
type Result struct {
	Property string
	// Verdict is "reachable", "unreachable" or "unknown", and Reason says why it is unknown.
	Verdict, Reason string
	// Steps names the steps of the replayed run behind a reachable verdict. The dead-task
	// check has DeadTasks instead.
	Steps, DeadTasks []string
	// BoundReached is false if no other repository bound could make an unreachable verdict
	// reachable, or a dead task fire.
	BoundReached bool
	// Certificate is the SMT-LIB proof of an unreachable verdict, if one was asked for.
	Certificate string

	trace *trace.Trace
}

// WriteTrace writes the run as a trace file, with its catalog and values.
func (r Result) WriteTrace(w io.Writer) error {
	if r.trace == nil {
		return errors.New(r.Property + " has no run")
	}
	return trace.Write(w, r.trace)
}

// Publish wraps what an engine returns.
func Publish(full *verdict.Report, err error) (*Report, error) {
	if err != nil {
		return nil, err
	}
	report := &Report{States: full.Stats.States, full: full}
	for _, r := range full.Results {
		result := Result{Property: r.Property, Verdict: r.Verdict.String(), Reason: r.Reason, BoundReached: r.BoundReached, Certificate: r.Certificate, trace: r.Trace}
		for _, n := range r.DeadTasks {
			result.DeadTasks = append(result.DeadTasks, n.Name)
		}
		if r.Trace != nil {
			for _, step := range r.Trace.Steps {
				result.Steps = append(result.Steps, step.Name)
			}
		}
		report.Results = append(report.Results, result)
	}
	return report, nil
}

// Full undoes Publish.
func Full(report *Report, err error) (*verdict.Report, error) {
	if err != nil {
		return nil, err
	}
	return report.full, nil
}
