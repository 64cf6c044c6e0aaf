// Package symbolic decides a process's properties for every catalog, with a repository
// bound or without, by backward reachability over cubes. It needs no solver, and
// takes nothing on trust from the explorer. An unreachable verdict can come with
// a certificate that an SMT solver checks; a reachable one comes with a run that
// has been replayed.
package symbolic

import (
	"cmp"
	"context"
	"fmt"

	"dabx/internal/fault"
	"dabx/internal/job"
	"dabx/internal/run/trace"
)

type (
	// Process is what an engine runs on. [dabx.Model.Processes] gives those of a model.
	Process = job.Process
	// Report holds the Results of a search, and as its States, how many cubes it kept.
	Report = job.Report
	// Result is the answer for one property.
	Result = job.Result
)

// Options says what to verify. The zero value decides every property for repositories of
// any size, on all cores.
type Options struct {
	// Properties, unless empty, names the properties to decide.
	Properties []string
	// Bound, unless zero, is the most rows in each repository relation.
	Bound int
	// Certificates asks for a proof of each unreachable verdict.
	Certificates bool
	// Workers is how many properties are searched at a time. It changes no result.
	Workers int
	// MaxCubes limits the cubes kept for one property, which is then unknown. Zero means
	// 200,000.
	MaxCubes int

	_ struct{} // so that fields can be added
}

// Verify decides the properties of a process. Without a bound it need not terminate, so
// give ctx a deadline. What is not decided by then is unknown.
func Verify(ctx context.Context, p *Process, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	if min(opts.Bound, opts.Workers, opts.MaxCubes) < 0 || opts.Bound > trace.MaxBound {
		return nil, fmt.Errorf("no option can be negative, and the bound is at most %d", trace.MaxBound)
	}
	sys, _, s := job.Open(p)
	if s.Goals, err = job.Select(s.Goals, opts.Properties); err != nil {
		return nil, err
	}
	s.Bound, s.Certificates = cmp.Or(opts.Bound, s.Bound), s.Certificates || opts.Certificates
	s.Workers, s.MaxCubes = cmp.Or(opts.Workers, s.Workers), cmp.Or(opts.MaxCubes, s.MaxCubes)
	return job.Publish(verifySystem(ctx, sys, s))
}
