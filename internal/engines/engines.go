// Package engines is how the rest of dabx calls the explorer and the symbolic engine:
// with every setting, and for results with their replayed runs. It also shrinks a run.
package engines

import (
	"context"

	"dabx/explorer"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/verdict"
	"dabx/symbolic"
)

// Explore runs the explorer.
func Explore(ctx context.Context, sys *ras.System, search job.Search) (*verdict.Report, error) {
	return job.Full(explorer.Explore(ctx, job.New(sys, search, job.Proof{}), explorer.Options{}))
}

// Verify runs the symbolic engine.
func Verify(ctx context.Context, sys *ras.System, proof job.Proof) (*verdict.Report, error) {
	return job.Full(symbolic.Verify(ctx, job.New(sys, job.Search{}, proof), symbolic.Options{}))
}
