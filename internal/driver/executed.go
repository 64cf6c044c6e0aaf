package driver

// This file has what the executed reading of diagrams adds to the other commands.

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// assumptions words the approximations that leave runs of the process out.
func (p *Process) assumptions() []string {
	if p.unit != nil {
		return p.unit.Assumes()
	}
	return p.assumes
}

// Message returns the ends of the message flow that a relation stands for, if it is one.
func (p *Process) Message(relation string) (from, to *dab.Node) {
	if p.unit == nil {
		return nil, nil
	}
	return p.unit.Message(relation)
}

// drawn returns the same processes under the drawn reading, or nil if that refuses the file.
func (f *File) drawn() *File {
	drawn, err := Loader{Cases: f.loader.Cases, Drawn: true}.Load(f.Name, f.Data)
	if err == nil && f.only != "" {
		drawn, err = drawn.Only(f.only)
	}
	if err != nil {
		return nil
	}
	return drawn
}

// calls returns the runs of the called processes that the runs of some findings go through.
func (p *Process) calls(ctx context.Context, findings []verdict.Finding) []Call {
	var calls []Call
	for _, f := range findings {
		for _, c := range p.unit.Calls(ctx, f) {
			calls = append(calls, Call{f.Story, c.Node, c.File, &Process{System: c.Unit.System(), unit: c.Unit}, c.Story})
		}
	}
	return calls
}

// readings returns each model of some processes on which a trace may replay.
func readings(processes []*Process, t *trace.Trace) []*Process {
	var all []*Process
	for _, p := range processes {
		if p.unit == nil {
			all = append(all, p)
			continue
		}
		for _, r := range p.unit.Readings(t) {
			all = append(all, &Process{System: r.System, reading: r, shown: p})
		}
	}
	return all
}

// retell puts the runs that were replayed or verified on executed diagrams as Explore does.
func (r *Report) retell(ctx context.Context, opts Options) {
	for i := range r.Results {
		result := &r.Results[i]
		p := result.Process
		if result.failOn = opts.FailOn; p == nil || p.unit == nil && p.reading == nil {
			continue
		}
		if p.reading == nil {
			p = &Process{System: p.System, reading: p.unit.Main(), shown: p}
		}
		opts.Note = nil
		own, _ := opts.ReadCatalog(p) // it has been read before
		result.Result.Story = result.Story
		result.Result = p.reading.Retell(ctx, result.Result, trace.Options{Catalog: own})
		result.Story, result.Process = result.Result.Story, p.shown
		if result.Findings != nil {
			result.Check, result.AtFault = true, []*Process{p.shown}
			result.Calls = p.shown.calls(ctx, result.Findings)
		}
	}
}

// underItsReading runs a command on a stored trace. The first release saved runs of the
// drawn reading, and named none, so one of those may fall back on that.
func (f *File) underItsReading(ctx context.Context, t *trace.Trace, opts Options, run func(*File) (*Report, error)) (*Report, error) {
	report, err := run(f)
	saved := t.Reading == "" && t.Process != "" && t.Bound != nil && (len(t.Silent) > 0 || slices.ContainsFunc(t.Steps, func(s trace.Step) bool { return s.Silent != nil }))
	if err != nil && saved && f.Format == BPMN && !f.loader.Drawn && ctx.Err() == nil {
		if drawn := f.drawn(); drawn != nil {
			if report, failure := run(drawn); failure == nil {
				opts.note(source.Diagnostic{Severity: source.Note, File: f.Name, Message: "the trace is a run of the diagram as it is drawn, but not as an engine executes it"})
				return report, nil
			}
		}
	}
	if err != nil {
		return nil, err
	}
	report.retell(ctx, opts)
	return report, nil
}
