// Package dabx checks data-aware BPMN processes (DABs): processes with a read-only
// catalog, case variables and a read-write repository.
//
// Load a model with [Load] or [Parse]. [Model.Explore] searches all runs up to a
// bound on the repository, and [Model.Verify] proves properties for repositories of
// any size. Every result says what it covers, and every run in one has been
// replayed. A [Loader] sets the number of cases and how diagrams are read, and
// [Model.Decide] adds findings and assumptions to the results. The command in
// cmd/dabx does the same, and more.
package dabx

import (
	"cmp"
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/job"
	"dabx/internal/project"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// Model is a model that has been read and checked. Goroutines may share it.
type Model struct{ file *driver.File }

// Load reads a .dab, BPMN, DMN or MCMT file, whose format it tells from the content.
// The error lists each fault of the model with its place.
func Load(path string) (*Model, error) { return Loader{}.Load(path) }

// Parse is [Load] for a model in memory. The name is used in messages.
func Parse(name string, data []byte) (*Model, error) { return Loader{}.Parse(name, data) }

// AnyCases stands for every number of cases, which only Verify can cover.
const AnyCases = dab.AnyCases

// Loader says how to read a model. The zero value reads it as [Load] does.
type Loader struct {
	// Cases, unless zero, is the number of cases that run at once, or [AnyCases], in
	// place of the model's own.
	Cases int
	// Drawn reads a diagram as it is drawn rather than as an engine executes it: foreign
	// conditions are free choices, and each process stands alone.
	Drawn bool
	// Project, unless empty, is the folder in which called processes and decisions are
	// looked for.
	Project string

	_ struct{} // so that fields can be added
}

// Load reads a file.
func (l Loader) Load(path string) (*Model, error) {
	data, err := driver.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return l.Parse(path, data)
}

// Parse reads a model in memory. The name is used in messages.
func (l Loader) Parse(name string, data []byte) (*Model, error) {
	switch {
	case l.Cases < AnyCases:
		return nil, driver.Refuse("the number of cases cannot be %d", l.Cases)
	case l.Project != "" && !project.IsFolder(l.Project):
		return nil, driver.Refuse("the project %s is no folder", l.Project)
	}
	file, err := driver.Loader{Cases: l.Cases, Drawn: l.Drawn, Project: l.Project}.Load(name, slices.Clone(data))
	if err != nil {
		return nil, err
	}
	return &Model{file}, nil
}

// Options says what to decide, and within which limits. The zero value decides every
// property, for every catalog, on all cores.
type Options struct {
	// Bound is the most rows in each repository relation. Zero means 3 for Explore,
	// and any number for Verify.
	Bound int
	// Properties names the properties to decide, and for Explore also the soundness
	// checks, such as "deadlock" and "dead-task". With none, every property is decided.
	Properties []string
	// Workers is the number of goroutines that search. Zero means one for each core.
	// It changes no result.
	Workers int

	// Verify refuses the rest.

	// Soundness adds all the soundness checks that apply, as does a model without properties.
	Soundness bool
	// CatalogBound, unless zero, is the most rows in each catalog relation.
	CatalogBound int
	// CatalogDir, unless empty, is a folder with the only catalog: a CSV file for
	// each relation.
	CatalogDir string
}

// Explore searches all runs up to the repository bound. When ctx ends, it returns
// the report so far, in which what is not yet decided is [Unknown]. A search that
// outgrows the machine's memory goes on in a temporary folder.
func (m *Model) Explore(ctx context.Context, opts Options) (*Report, error) {
	return m.search(ctx, Query{Options: opts})
}

// Verify decides properties by backward reachability. Without a bound it need not
// terminate, so give ctx a deadline. What is not decided by then is [Unknown].
func (m *Model) Verify(ctx context.Context, opts Options) (*Report, error) {
	return m.search(ctx, Query{Options: opts, Verify: true})
}

// Query is [Options] for [Model.Decide].
type Query struct {
	Options
	// Verify decides as [Model.Verify] does, rather than as [Model.Explore].
	Verify bool
	// FailOn is the mildest finding that makes a result not OK. Empty means [Error].
	FailOn Severity
	// Decided, if set, may be told an answer as soon as it is final, before Decide
	// returns them all. No two calls overlap.
	Decided func(Answer)

	_ struct{}
}

// Decide is [Model.Explore] or [Model.Verify], with the findings of each result and
// all that it rests on.
func (m *Model) Decide(ctx context.Context, q Query) (*Outcome, error) {
	failOn := slices.Index(severities, cmp.Or(q.FailOn, Error))
	if failOn < 0 {
		return nil, driver.Refuse("there is no severity %q", q.FailOn)
	}
	outcome := &Outcome{}
	warn := func(d source.Diagnostic) { outcome.Warnings = append(outcome.Warnings, d.String()) }
	for _, d := range m.file.Notes {
		warn(d)
	}
	opts := driver.Options{
		Coverage:   driver.Coverage{Bound: unlessZero(q.Bound), CatalogBound: unlessZero(q.CatalogBound), CatalogDir: q.CatalogDir},
		Properties: q.Properties, Soundness: q.Soundness, Workers: q.Workers, FailOn: verdict.Severity(failOn),
		Reduce: job.AllReductions, Note: warn,
	}
	engine := m.file.Verify
	if !q.Verify {
		engine, opts.Bound = m.file.Explore, cmp.Or(opts.Bound, new(driver.DefaultBound))
	}
	if q.Decided != nil {
		opts.Decided = func(r driver.Result) { q.Decided(answer(&driver.Report{File: m.file, Coverage: opts.Coverage}, &r)) }
	}
	found, err := engine(ctx, opts)
	if err != nil {
		return nil, err
	}
	for i := range found.Results {
		outcome.Answers = append(outcome.Answers, answer(found, &found.Results[i]))
	}
	return outcome, nil
}

func (m *Model) search(ctx context.Context, q Query) (*Report, error) {
	outcome, err := m.Decide(ctx, q)
	if err != nil {
		return nil, err
	}
	report := &Report{Warnings: outcome.Warnings}
	for _, a := range outcome.Answers {
		report.Results = append(report.Results, a.Result)
		for _, warning := range a.Warnings {
			report.Warnings = append(report.Warnings, a.Property+": "+warning)
		}
	}
	return report, nil
}

func unlessZero(n int) *int {
	if n == 0 {
		return nil
	}
	return &n
}
