// Package explorer decides properties and soundness by explicit, breadth-first search
// of abstract states, for every catalog at once. It gives the shortest run that reaches
// a property's formula, or the assurance that none does within a repository bound.
//
// strategy.go tells which searches run, in which order, and why each may be believed.
// Under internal, package plan analyses a system, package machine generates successors,
// and package abstraction hides what a proof does not need.
package explorer

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"dabx/dab"
	"dabx/internal/fault"
	"dabx/internal/job"
	"dabx/internal/run/trace"
)

type (
	// Process is what an engine runs on. [dabx.Model.Processes] gives those of a model.
	Process = job.Process
	// Report holds the Results of a search, and how many States it kept.
	Report = job.Report
	// Result is the answer for one property or soundness check.
	Result = job.Result
)

// Options says what to decide, and within which limits. The zero value decides every
// property at bound 3, with every reduction and on all cores.
type Options struct {
	// Properties, unless empty, names the properties to decide.
	Properties []string
	// Soundness adds the soundness checks, after the properties.
	Soundness bool
	// Bound is the most rows in each repository relation.
	Bound int
	// CatalogBound, unless zero, is the most rows in each catalog relation.
	CatalogBound int

	// Each of these turns a reduction off, which changes no verdict and no run's length.
	NoSymmetry, NoData, NoControl, NoAbstraction bool

	// Workers is the number of goroutines that search. It changes no result.
	Workers int
	// MaxStates, unless zero, stops the search after so many states.
	MaxStates int64
	// Memory is the budget in bytes, past which states move to disk. Zero means half of
	// what is free.
	Memory int64
	// Store, unless empty, is a new folder for checkpoints, and Resume goes on from the
	// last one there.
	Store  string
	Resume bool

	_ struct{} // so that fields can be added
}

// Explore searches the runs of a process. When ctx ends or MaxStates is reached, it
// reports what is known, and the rest as unknown.
func Explore(ctx context.Context, p *Process, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	if min(opts.Bound, opts.CatalogBound, opts.Workers) < 0 || min(opts.MaxStates, opts.Memory) < 0 || opts.Bound > trace.MaxBound {
		return nil, fmt.Errorf("no option can be negative, and the bound is at most %d", trace.MaxBound)
	}
	sys, s, _ := job.Open(p)
	if sys.Model != nil && sys.Model.Cases == dab.AnyCases {
		return nil, errors.New("the explorer needs a number of cases")
	}
	if s.Goals, err = job.Select(s.Goals, opts.Properties); err != nil {
		return nil, err
	}
	s.Soundness, s.Bound = s.Soundness || opts.Soundness, cmp.Or(opts.Bound, s.Bound)
	if opts.CatalogBound > 0 {
		s.CatalogBound = &opts.CatalogBound
	}
	s.Reduce = job.Reductions{
		Symmetry: s.Reduce.Symmetry && !opts.NoSymmetry, Data: s.Reduce.Data && !opts.NoData,
		Control: s.Reduce.Control && !opts.NoControl, Abstraction: s.Reduce.Abstraction && !opts.NoAbstraction,
	}
	s.Workers, s.MaxStates, s.Memory = cmp.Or(opts.Workers, s.Workers), cmp.Or(opts.MaxStates, s.MaxStates), cmp.Or(opts.Memory, s.Memory)
	s.Store, s.Resume = cmp.Or(opts.Store, s.Store), s.Resume || opts.Resume
	return job.Publish(searchSystem(ctx, sys, s))
}
