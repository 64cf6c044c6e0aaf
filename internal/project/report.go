package project

import (
	"errors"
	"slices"
	"time"

	"dabx/internal/driver"
	"dabx/internal/fault"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// Report is the outcome for some files.
type Report struct {
	// Name is the paths that were given, in a line.
	Name  string
	Paths []string
	Shard Shard
	// Engine is empty when the models were only read.
	Engine driver.Engine
	// Bound is the repository bound, if one was given.
	Bound *int
	// Models is in the order of the paths.
	Models  []Model
	Elapsed time.Duration
}

// Model is the outcome for one file.
type Model struct {
	Name string
	// File is nil if it could not be read, and Report also if it was not searched.
	File   *driver.File
	Report *driver.Report
	// Err says why it was refused. A watcher may keep an earlier Report beside it.
	Err error
	// Skipped says why the file was passed over, if it was.
	Skipped string
	// Notes holds the warnings and notes about the file and its catalog.
	Notes source.Diagnostics
	// Known is what a baseline has for this file. It is nil without a baseline.
	Known *Known
}

// Results returns those of the search, if there was one.
func (m *Model) Results() []*driver.Result {
	if m.Report == nil {
		return nil
	}
	results := make([]*driver.Result, len(m.Report.Results))
	for i := range results {
		results[i] = &m.Report.Results[i]
	}
	return results
}

// Diagnostics returns what there is to say of the file itself: why it was refused, or
// else its warnings and notes.
func (m *Model) Diagnostics() source.Diagnostics {
	if placed, ok := errors.AsType[source.Diagnostics](m.Err); ok {
		return placed
	}
	if m.Err != nil {
		return append(slices.Clone(m.Notes), source.Diagnostic{File: m.Name, Message: m.Err.Error()})
	}
	return m.Notes
}

// BadInput reports whether an error is the fault of a file or the options, rather
// than of dabx.
func BadInput(err error) bool {
	_, placed := errors.AsType[source.Diagnostics](err)
	_, refused := errors.AsType[*driver.InputError](err)
	_, panicked := errors.AsType[*fault.Panic](err)
	return placed || refused && !panicked
}

// Single returns the report about one search.
func Single(r *driver.Report) *Report {
	return &Report{
		Name: r.File.Name, Paths: []string{r.File.Name}, Engine: r.Engine, Elapsed: r.Elapsed,
		Models: []Model{{Name: r.File.Name, File: r.File, Report: r, Notes: r.File.Notes}},
	}
}

// Standing says what a result means for the exit code.
type Standing uint8

// The standings, from the best. Only the last two fail.
const (
	OK Standing = iota
	// Noted and Warned results have findings, all milder than what fails.
	Noted
	Warned
	// Accepted results would fail or be undecided, but are in the baseline.
	Accepted
	Undecided
	Failed
)

// Standing judges one of the model's results.
func (m *Model) Standing(r *driver.Result) Standing {
	switch {
	case !r.Decided() && m.Known.undecided(r):
		return Accepted
	case !r.Decided():
		return Undecided
	case r.Failed() && m.accepts(r):
		return Accepted
	case r.Failed():
		return Failed
	case !r.Check || r.Verdict != verdict.Reachable:
		return OK
	case r.Severity == verdict.Note:
		return Noted
	default:
		return Warned
	}
}

// Tally counts results by their standing, and files.
type Tally struct {
	Results [Failed + 1]int
	// Models counts those that were read, and searched if there is an engine.
	// KnownRefused counts those of the Refused that the baseline has as refused too.
	Models, Refused, KnownRefused, Skipped, NotReached int
	Stats                                              verdict.Stats
}

// Tally sums the report up.
func (p *Report) Tally() (t Tally) {
	for i := range p.Models {
		m := &p.Models[i]
		switch {
		case m.Err != nil:
			if t.Refused++; m.KnownRefused() {
				t.KnownRefused++
			}
		case m.Skipped == NotReached:
			t.NotReached++
		case m.Skipped != "":
			t.Skipped++
		default:
			t.Models++
		}
		if m.Report != nil {
			t.Stats = t.Stats.Plus(m.Report.Stats)
		}
		for _, r := range m.Results() {
			t.Results[m.Standing(r)]++
		}
	}
	return t
}
