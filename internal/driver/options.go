package driver

import (
	"os"
	"slices"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
	"dabx/internal/catalog/spreadsheet"
	"dabx/internal/execution"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// DefaultBound is the repository bound of an explicit search that is given none.
const DefaultBound = 3

// Checks lists the soundness checks, in the order of their results.
var Checks = slices.Concat(tokenChecks, execution.Checks, []string{verdict.OutOfRange})

// tokenChecks lists those that every process has.
var tokenChecks = []string{verdict.Deadlock, verdict.Livelock, verdict.DeadTask, verdict.DoubleToken}

// has reports whether a soundness check applies to the process.
func (p *Process) has(check string) bool {
	switch {
	case p.Model == nil:
		return false
	case check == verdict.OutOfRange:
		return len(p.Overflows) > 0
	case slices.Contains(tokenChecks, check):
		return p.Decision() == nil
	}
	return p.unit != nil && slices.Contains(p.unit.Checks(), check)
}

// Checks lists the soundness checks that apply to some process of the file.
func (f *File) Checks() []string {
	return slices.DeleteFunc(slices.Clone(Checks), func(check string) bool {
		return !slices.ContainsFunc(f.Processes, func(p *Process) bool { return p.has(check) })
	})
}

// Coverage says which runs a search ranges over.
type Coverage struct {
	// Bound is the most rows in each repository relation. In Options, nil stands
	// for the default of the search; in a Report, for any number.
	Bound *int
	// CatalogBound is the most rows in each catalog relation, and CatalogDir the
	// folder of the only catalog. With neither, every catalog counts.
	CatalogBound *int
	CatalogDir   string
}

// Options says what to decide, and within which limits.
type Options struct {
	Coverage
	// Properties names properties and soundness checks. With none, every property
	// is decided.
	Properties []string
	// Soundness adds all the soundness checks.
	Soundness bool

	// The next are as in job.Search.
	Reduce    job.Reductions
	Workers   int
	MaxStates int64
	Memory    int64
	Store     string
	Resume    bool
	Progress  func(verdict.Stats)
	// Decided, if set, is told each result as soon as it is final. The report has
	// them all the same.
	Decided func(Result)
	// FailOn is the lowest severity that is not as expected.
	FailOn verdict.Severity

	// Certificates asks Verify for proofs, and KeepRuns for its own runs, which
	// the explorer otherwise shrinks.
	Certificates, KeepRuns bool
	// Note, if set, is told the warnings about a catalog's files and the like.
	Note func(source.Diagnostic)
}

// Vet refuses options that no search of the file can have.
func (f *File) Vet(o Options) error {
	switch {
	case o.Bound != nil && (*o.Bound < 0 || *o.Bound > trace.MaxBound):
		return Refuse("the bound must be a number from 0 to %d", trace.MaxBound)
	case o.Bound != nil && *o.Bound < f.Processes[0].leastBound():
		return Refuse("the bound is 0, but an MCMT file's arrays need at least one cell")
	case o.CatalogBound != nil && *o.CatalogBound < 0:
		return Refuse("the catalog bound cannot be negative")
	case o.CatalogBound != nil && o.CatalogDir != "":
		return Refuse("a catalog bound ranges over many catalogs, and a folder gives a single one; use one or the other")
	case o.Workers < 0 || o.MaxStates < 0:
		return Refuse("the numbers of workers and states cannot be negative")
	}
	return nil
}

// leastBound is 1 for an MCMT file with arrays. Without a cell, no index exists, so
// even the unsafe states that mention none could be missed.
func (p *Process) leastBound() int {
	if p.Model == nil && len(p.Tables) > 0 {
		return 1
	}
	return 0
}

func (o *Options) note(notes ...source.Diagnostic) {
	for _, n := range notes {
		if o.Note != nil {
			o.Note(n)
		}
	}
}

// forExplorer returns the options for one process, apart from what to decide and
// the store.
func (o *Options) forExplorer(bound int, own *dab.Catalog) job.Search {
	return job.Search{
		Bound: bound, CatalogBound: o.CatalogBound, Catalog: own,
		Reduce: o.Reduce, Workers: o.Workers, MaxStates: o.MaxStates, Memory: o.Memory, Progress: o.Progress,
	}
}

// ReadCatalog returns the catalog of CatalogDir for a process, or nil if there is
// no such folder or the process needs none.
func (o *Options) ReadCatalog(p *Process) (*dab.Catalog, error) {
	if o.CatalogDir == "" {
		return nil, nil
	}
	if _, err := os.Stat(o.CatalogDir); err != nil {
		return nil, unreadable(o.CatalogDir, err)
	}
	own, notes := spreadsheet.Read(o.CatalogDir, p.System)
	if err := notes.Err(); err != nil {
		return nil, err
	}
	o.note(notes...)
	return own, nil
}

// A Selection is what to decide. Goals holds those of each process.
type Selection struct {
	Goals  map[*Process][]*ras.Goal
	Checks []string
}

// fits refuses a property that cannot be checked with the number of cases.
func (f *File) fits(s Selection) error {
	for _, p := range f.Processes {
		for _, g := range s.Goals[p] {
			if g.Unfit != nil {
				text := &source.File{Name: f.Name}
				return source.Diagnostics{text.At(source.Error, g.Unfit.Pos, "%s", g.Unfit.Reason)}
			}
		}
	}
	return nil
}

// Select resolves the names of properties and soundness checks. No name stands for
// every property, and soundness for every check.
func (f *File) Select(names []string, soundness bool) (Selection, error) {
	properties, checks := f.Properties(), f.Checks()
	wanted := map[string]bool{}
	for _, name := range names {
		switch name = norm.NFC.String(name); {
		case slices.Contains(properties, name):
			wanted[name] = true
		case !slices.Contains(Checks, name):
			return Selection{}, f.unknown("property", name, slices.Concat(properties, checks))
		}
	}
	s := Selection{Goals: map[*Process][]*ras.Goal{}}
	for _, p := range f.Processes {
		for _, g := range p.Goals {
			if len(names) == 0 || wanted[g.Name] {
				s.Goals[p] = append(s.Goals[p], g)
			}
		}
	}
	for _, name := range Checks {
		if soundness && (f.Format == MCMT || slices.Contains(checks, name)) || slices.Contains(names, name) && !wanted[name] {
			s.Checks = append(s.Checks, name)
		}
	}
	if err := f.fits(s); err != nil {
		return Selection{}, err
	}
	if len(s.Checks) == 0 {
		return s, nil
	}
	if f.Format == MCMT {
		return Selection{}, Refuse("the soundness checks need a process, and %s is an MCMT file, which has none", f.Name)
	}
	if i := slices.IndexFunc(checks, func(name string) bool { return slices.Contains(properties, name) }); i >= 0 {
		return Selection{}, Refuse("%s has a property named %s, like the soundness check; rename it to run the checks", f.Name, checks[i])
	}
	return s, nil
}
