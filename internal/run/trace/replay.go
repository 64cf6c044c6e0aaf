package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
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
	// Undecided says that the search for what the trace leaves out was cut short,
	// so that Reason holds only for the ways that were tried.
	Undecided bool
}

func (e *StepError) Error() string {
	text := e.Reason
	if e.Step > 0 {
		text = fmt.Sprintf("step %d (%s): %s", e.Step, e.Name, text)
	}
	if e.Undecided {
		text += " (not every way to fill in the trace was tried; give more of its values)"
	}
	return text
}

// stepError blames the i-th step, counted from 0, or the end if there is none.
func stepError(t *Trace, i int, reason string) *StepError {
	if i == len(t.Steps) {
		return &StepError{Reason: reason}
	}
	return &StepError{Step: i + 1, Name: t.Steps[i].Name, Pos: t.Steps[i].Pos, Reason: reason}
}

// Replay confirms that t is a run of sys that ends in its property. If it names
// none, the Story has the one that it reaches. The error is a *StepError or that
// of the context. Of a lowered system, only the Model and its schema are used.
func Replay(ctx context.Context, sys *ras.System, t *Trace, opts Options) (*Story, error) {
	model := withCases(sys.Model, t)
	if err := checkSize(model, t); err != nil {
		return nil, err
	}
	w, err := newWorld(sys, t, opts.Catalog)
	if err != nil {
		return nil, err
	}
	var story *Story
	switch {
	case model != nil:
		story, err = replayModel(ctx, model, t, w)
	case t.Cases > 0 || slices.ContainsFunc(t.Steps, func(s Step) bool { return s.Case > 0 }):
		err = &StepError{Reason: "an MCMT file has no cases"}
	default:
		story, err = replayArrays(ctx, sys, t, w)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return story, err
}

// withCases returns a model, which may be nil, with the number of cases of a trace.
// Where any number will do, that is the number which it needs.
func withCases(model *dab.Model, t *Trace) *dab.Model {
	if model == nil {
		return nil
	}
	counted := *model
	counted.Cases = cmp.Or(t.Cases, model.Cases)
	if counted.Cases == dab.AnyCases {
		counted.Cases = 1
		for _, s := range t.Steps {
			counted.Cases = max(counted.Cases, s.Case)
		}
		for _, p := range model.Properties {
			if p.Name == t.Property {
				counted.Cases = max(counted.Cases, len(p.Cases))
			}
		}
	}
	return &counted
}

// Fits reports whether a trace is for a process: it names that one, or none.
func (t *Trace) Fits(p *dab.Process) bool {
	return slices.Contains([]string{"", p.Root.Name, p.Root.ID, p.Root.Label}, t.Process)
}

// replayer replays one trace on one model.
type replayer struct {
	*world
	*script
	trace *Trace
	// game plays the trace, and further plays on from its end.
	game, further *valuesearch.Game
}

// newReplayer may also return an error. Then it holds the steps before the one
// that cannot be read.
func newReplayer(ctx context.Context, model *dab.Model, t *Trace, w *world) (*replayer, error) {
	script, err := newScript(model, t, w)
	machine := interp.New(model)
	r := &replayer{world: w, script: script, trace: t}
	r.game = valuesearch.NewGame(machine, w.catalog, valuesearch.NewBudget(ctx, 0))
	r.further = valuesearch.NewGame(machine, w.catalog, valuesearch.NewBudget(ctx, 0))
	w.furnish(r.game.Space)
	if !w.fixed {
		r.further.Grow()
	}
	return r, err
}

func replayModel(ctx context.Context, model *dab.Model, t *Trace, w *world) (*Story, error) {
	switch {
	case !t.Fits(model.Process):
		return nil, &StepError{Reason: fmt.Sprintf("the trace is for the process %s, and this is %s", t.Process, processName(model))}
	case len(t.Start.Vars)+len(t.Start.Tables)+len(t.WitnessRows) > 0:
		return nil, &StepError{Reason: `only a trace of an MCMT file has "start", "start_rows" or "witness_rows"`}
	}
	w.numberCases(model, nil)
	wanted, err := endingOf(model, t, w)
	if err != nil {
		return nil, err
	}
	r, unreadable := newReplayer(ctx, model, t, w)
	if unreadable != nil {
		// A step before the one that cannot be read may be the first to fail.
		r.trailing = nil
		if _, err := r.find(&ending{}); err != nil {
			return nil, err
		}
		return nil, unreadable
	}
	found, err := r.find(wanted)
	if err != nil {
		return nil, err
	}
	if wanted.name == "" {
		found = r.findAnyEnding(found)
	}
	return r.tell(found)
}

func endingOf(model *dab.Model, t *Trace, w *world) (*ending, error) {
	if t.Property == "" {
		return &ending{}, nil
	}
	if t.Property == "dead-task" {
		return nil, &StepError{Reason: "a dead task is one that no run fires, so no trace shows it"}
	}
	e, err := lookUp(endings(model), func(e *ending) string { return e.name }, t.Property, "the model has no property")
	if err != nil {
		return nil, &StepError{Reason: err.Error()}
	}
	switch {
	case e.property != nil && len(e.property.Cases) > model.CaseCount():
		return nil, &StepError{Reason: fmt.Sprintf("%s speaks of %d cases, and the run has %d", e.name, len(e.property.Cases), model.CaseCount())}
	case w.implied:
	case e.property != nil:
		e.hint = readHint(e.property.Locals, t.Witness, w)
	case e.name == outOfRange:
		for _, n := range model.Process.Nodes {
			e.hint = append(e.hint, readHint(interp.Locals(n.Spec), t.Witness, w)...)
		}
	}
	return e, nil
}

// endings lists what a run can end in, in the order that a trace which names
// none is tried: what should never happen, then what says most.
func endings(model *dab.Model) []*ending {
	properties := slices.Clone(model.Properties)
	slices.SortStableFunc(properties, func(a, b *dab.Property) int {
		switch {
		case a.Never == b.Never:
			return len(conjuncts(b.Formula)) - len(conjuncts(a.Formula))
		case a.Never:
			return -1
		default:
			return 1
		}
	})
	var all []*ending
	for _, p := range properties {
		all = append(all, &ending{name: p.Name, property: p, remembers: interp.Remembers(p)})
	}
	return append(all, &ending{name: doubleToken}, &ending{name: outOfRange}, &ending{name: deadlock}, &ending{name: livelock})
}

func (r *replayer) newSearch(how strategy, e *ending, guesses int) *search {
	r.game.Budget.Left, r.game.Skipped, e.further = guesses, 0, r.further
	return &search{script: r.script, game: r.game, strategy: how, ending: e}
}

// find searches for a run with an ending, by ever wider strategies.
func (r *replayer) find(e *ending) (*search, error) {
	guesses := r.guesses(r.trace)
	if s := r.newSearch(hinted, e, guesses); r.hasHints() && s.run() {
		return s, nil
	}
	s := r.newSearch(focused, e, guesses)
	if s.run() {
		return s, nil
	}
	undecided := r.game.Budget.Spent() || r.game.Skipped > 0
	if wide := r.newSearch(thorough, e, guesses/8); wide.run() {
		return wide, nil
	} else if wide.furthest.step > s.furthest.step {
		s, undecided = wide, r.game.Budget.Spent()
	}
	if err := r.game.Budget.Err(); err != nil {
		return nil, err
	}
	r.game.Budget.Left, r.further.Budget.Left = guesses, guesses
	err := stepError(r.trace, s.furthest.step, r.diagnose(s.furthest, e))
	err.Undecided = undecided
	return nil, err
}

func (r *replayer) hasHints() bool {
	return len(r.trailing) > 0 || slices.ContainsFunc(r.steps, func(s scriptStep) bool { return len(s.hints) > 0 })
}

// findAnyEnding returns a search for the first ending that the steps reach, or
// else plain, which has none.
func (r *replayer) findAnyEnding(plain *search) *search {
	// Most endings fail, and only after trying all values that were left out.
	guesses := 10_000 + 2*(r.guesses(r.trace)-r.game.Budget.Left)
	for _, e := range endings(r.game.Model) {
		if e.is(doubleToken) && r.game.Model.Process.Structured {
			continue
		}
		s := r.newSearch(focused, e, guesses)
		if s.run() && (!e.stuck() || e.future.Exhaustive) {
			return s
		}
	}
	return plain
}

// errUnconfirmed would be a fault of the search, which is why it is checked.
var errUnconfirmed = errors.New("the plain interpreter does not confirm the run that the search proposed")
