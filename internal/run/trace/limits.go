package trace

import (
	"errors"
	"fmt"

	"dabx/dab"
)

// The limits of a trace.
const (
	MaxSteps = 100_000
	MaxBound = 10_000
	maxCases = 1000
	// maxHints counts those of all steps together.
	maxHints = 1_000_000
	// Each scene of a story holds the repository and the phase of each node, so
	// these totals grow with the square of a run's length.
	maxStoryRows   = 2_000_000
	maxStoryPhases = 50_000_000
)

// ErrTooLarge says that a run is past a limit, and so was not replayed. Engines
// report no such run, so every trace that dabx saves can be read again.
var ErrTooLarge = errors.New("the run is too large to replay")

var errTooManyRows = fmt.Errorf("%w: the states after its steps hold more than %d rows together", ErrTooLarge, maxStoryRows)

func checkSize(model *dab.Model, t *Trace) error {
	hints := len(t.Silent)
	for _, s := range t.Steps {
		hints += len(s.Silent)
	}
	switch steps := len(t.Steps); {
	case steps > MaxSteps || hints > maxHints:
		return fmt.Errorf("%w: it has %d steps and %d silent moves, and the limits are %d and %d", ErrTooLarge, steps, hints, MaxSteps, maxHints)
	case model != nil && steps*model.CaseCount()*len(model.Process.Nodes) > maxStoryPhases:
		return fmt.Errorf("%w: its %d steps times the %d elements of the process are more than %d",
			ErrTooLarge, steps, model.CaseCount()*len(model.Process.Nodes), maxStoryPhases)
	default:
		return nil
	}
}
