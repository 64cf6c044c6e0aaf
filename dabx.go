// Package dabx checks data-aware BPMN processes (DABs): processes with a read-only
// catalog, case variables and a read-write repository.
//
// Load a model with [Load] or [Parse]. [Model.Explore] searches all runs up to a
// bound on the repository, and [Model.Verify] proves properties for repositories of
// any size. Every result says what it covers, and every run in one has been
// replayed. The command in cmd/dabx does the same, and more.
package dabx

import (
	"context"
	"slices"

	"dabx/explorer"
	"dabx/internal/driver"
	"dabx/internal/source"
)

// Model is a model that has been read and checked. Goroutines may share it.
type Model struct{ file *driver.File }

// Load reads a .dab, BPMN or MCMT file, whose format it tells from the content. The
// error lists each fault of the model with its place.
func Load(path string) (*Model, error) {
	data, err := driver.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is [Load] for a model in memory. The name is used in messages.
func Parse(name string, data []byte) (*Model, error) {
	file, err := driver.Load(name, slices.Clone(data))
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
	// checks "deadlock", "livelock", "dead-task" and "double-token". With none, every
	// property is decided.
	Properties []string
	// Workers is the number of goroutines that search. Zero means one for each core.
	// It changes no result.
	Workers int

	// Verify refuses the rest.

	// Soundness adds all four soundness checks, as does a model without properties.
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
	return m.search(ctx, opts, m.file.Explore)
}

// Verify decides properties by backward reachability. Without a bound it need not
// terminate, so give ctx a deadline. What is not decided by then is [Unknown].
func (m *Model) Verify(ctx context.Context, opts Options) (*Report, error) {
	return m.search(ctx, opts, m.file.Verify)
}

func (m *Model) search(ctx context.Context, opts Options, engine func(context.Context, driver.Options) (*driver.Report, error)) (*Report, error) {
	report := &Report{}
	warn := func(d source.Diagnostic) { report.Warnings = append(report.Warnings, d.String()) }
	for _, d := range m.file.Notes {
		warn(d)
	}
	found, err := engine(ctx, driver.Options{
		Coverage:   driver.Coverage{Bound: unlessZero(opts.Bound), CatalogBound: unlessZero(opts.CatalogBound), CatalogDir: opts.CatalogDir},
		Properties: opts.Properties, Soundness: opts.Soundness, Workers: opts.Workers,
		Reduce: explorer.AllReductions, Note: warn,
	})
	if err != nil {
		return nil, err
	}
	for i := range found.Results {
		report.Results = append(report.Results, publish(found.Coverage, &found.Results[i]))
	}
	return report, nil
}

func unlessZero(n int) *int {
	if n == 0 {
		return nil
	}
	return &n
}
