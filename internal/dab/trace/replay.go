package trace

import (
	"context"
	"errors"
	"io"

	"dabx/internal/dab"
	"dabx/internal/dab/ras"
)

// Options says what a run is replayed against.
type Options struct {
	// Catalog is the user's own catalog, if any. It gains no rows.
	Catalog *dab.Catalog
}

// StepError says why a well-formed trace is no run of the model.
type StepError struct {
	// Step counts from 1. It is 0 when the fault lies in the catalog, the first
	// state or the end of the run.
	Step   int
	Name   string
	Pos    dab.Pos
	Reason string
}

func (e *StepError) Error() string { return e.Reason }

// Write writes a trace file.
func Write(w io.Writer, t *Trace) error { return errors.ErrUnsupported }

// FromRun names the steps and values of a run that ends in a property.
func FromRun(sys *ras.System, property string, run *ras.Run) *Trace {
	return &Trace{Property: property}
}

// Replay confirms that t is a run of sys that ends in its property.
func Replay(ctx context.Context, sys *ras.System, t *Trace, opts Options) (*Story, error) {
	return nil, errors.ErrUnsupported
}
