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
	"dabx/internal/run/rasinterp"
	"dabx/internal/run/valuesearch"
)

// usualBound is the highest bound tried for an MCMT trace that states none and
// mentions no higher index.
const usualBound = 3

// replayArrays replays a trace of an MCMT file.
func replayArrays(ctx context.Context, sys *ras.System, t *Trace, w *world) (*Story, error) {
	goals := sys.Goals
	if t.Property != "" {
		goal, err := lookUp(goals, func(g *ras.Goal) string { return g.Name }, t.Property, "the file has no property")
		if err != nil {
			return nil, &StepError{Reason: err.Error()}
		}
		goals = []*ras.Goal{goal}
	} else {
		goals = append(slices.Clip(goals), nil)
	}
	lowest := highestIndex(t)
	highest := max(lowest, usualBound)
	if t.Bound != nil {
		lowest, highest = *t.Bound, *t.Bound
	}
	if highest*len(sys.Tables)*len(t.Steps) > maxStoryRows {
		return nil, errTooManyRows
	}
	var err error
	for _, goal := range goals {
		for bound := lowest; bound <= highest; bound++ {
			r := &arrayReplayer{world: w, sys: sys, trace: t, goal: goal, bound: bound}
			var story *Story
			if story, err = r.replay(ctx); err == nil {
				return story, nil
			}
		}
	}
	return nil, err
}

func highestIndex(t *Trace) int {
	highest := 1
	rows := slices.Clone(t.WitnessRows)
	for _, s := range t.Steps {
		rows = append(rows, s.Rows...)
	}
	for _, f := range rows {
		highest = max(highest, int(min(f.Value.number, MaxBound)))
	}
	for _, table := range t.Start.Tables {
		highest = max(highest, min(len(table.Rows), MaxBound))
	}
	return highest
}

// arrayReplayer searches, depth first, for the values that a trace leaves open.
type arrayReplayer struct {
	*world
	sys   *ras.System
	trace *Trace
	goal  *ras.Goal // nil for none
	bound int
	space *valuesearch.Space
	// steps and hint hold what the trace gives, and run what is chosen so far.
	steps []ras.Firing
	hint  ras.Binding
	run   ras.Run
	cells valuesearch.Cells
	seen  map[string]bool
	// furthest counts the steps taken on the best attempt, which came to stuck.
	// It is negative until there is a first state.
	furthest int
	stuck    arrayPoint
	overflow error
}

type arrayPoint struct {
	ras.State
	cells valuesearch.Cells
}

func (r *arrayReplayer) replay(ctx context.Context) (*Story, error) {
	start, err := r.readStart(r.sys, r.trace.Start, r.bound)
	if err != nil {
		return nil, &StepError{Reason: "the first state: " + err.Error()}
	}
	unreadable := r.readSteps()
	if unreadable != nil {
		r.goal = nil // an earlier step may be the first to fail
	}
	if r.goal != nil {
		// The witness is only a hint, so one that does not fit is passed over.
		if r.hint, err = r.readBinding(r.goal.Inputs, r.goal.Rows, r.trace.Witness, r.trace.WitnessRows, r.bound); err != nil {
			r.hint = openBinding(r.goal.Inputs, r.goal.Rows)
		}
	}
	r.space = valuesearch.NewSpace(r.catalog, valuesearch.NewBudget(ctx, r.guesses(r.trace)/4))
	r.furnish(r.space)
	surveyArrays(r.sys, r.space)
	r.seen, r.furthest, r.run.Bound = map[string]bool{}, -1, r.bound
	switch {
	case !r.begin(start):
		return nil, r.failure()
	case unreadable != nil:
		return nil, unreadable
	}
	return r.tell()
}

func (r *arrayReplayer) readSteps() error {
	for i, step := range r.trace.Steps {
		t, err := lookUp(r.sys.Transitions, func(t *ras.Transition) string { return t.Name }, step.Name, "the file has no transition")
		var b ras.Binding
		if err == nil {
			b, err = r.readBinding(t.Inputs, t.Rows, step.Inputs, step.Rows, r.bound)
		}
		if err == nil && step.Half != Whole {
			err = errors.New(`a transition has no "half"`)
		}
		if err != nil {
			return stepError(r.trace, i, err.Error())
		}
		r.steps = append(r.steps, ras.Firing{Transition: t, Binding: b})
	}
	return nil
}

// surveyArrays gives a space the constants of a system. Integers meet in sums
// and comparisons of every kind, so they can only be sampled.
func surveyArrays(sys *ras.System, sp *valuesearch.Space) {
	visit := func(t ras.Term) {
		if ras.TypeOf(t).Numeric() {
			sp.Order(ras.TypeOf(t))
		}
		if c, ok := t.(ras.Const); ok {
			sp.Landmark(c.Type, c.Value)
		}
	}
	for _, t := range sys.Transitions {
		ras.Walk(t.Guard, visit)
	}
	for _, g := range sys.Goals {
		ras.Walk(g.Formula, visit)
	}
	ras.Walk(sys.Initially, visit)
}

// eachPlace calls visit on every variable and cell of a state, while it is true.
func eachPlace(sys *ras.System, s ras.State, visit func(*dab.Type, *dab.Value) bool) {
	for i, v := range sys.Vars {
		if !visit(v.Type, &s.Vars[i]) {
			return
		}
	}
	for i, table := range sys.Tables {
		for _, row := range s.Tables[i] {
			for j, a := range table.Arrays {
				if !visit(a.Type, &row[j]) {
					return
				}
			}
		}
	}
}

// begin chooses the open values of the first state, and searches on from there.
func (r *arrayReplayer) begin(start ras.State) bool {
	for g := range r.space.Guesses(nil, nil) {
		state := rasinterp.Clone(start)
		eachPlace(r.sys, state, func(t *dab.Type, v *dab.Value) bool {
			if *v == valuesearch.Open {
				*v = g.Value(t, true)
			}
			return true
		})
		r.run.Start = state
		if r.holds(state, r.sys.Initially, &arrayEnv{Guess: g}) && r.from(0, arrayPoint{state, g.Cells}) {
			return true
		}
	}
	return false
}

func (r *arrayReplayer) holds(s ras.State, f ras.Formula, env rasinterp.Env) bool {
	holds, err := rasinterp.Holds(s, f, env)
	r.overflow = cmp.Or(r.overflow, err)
	return holds
}

func (r *arrayReplayer) from(i int, p arrayPoint) bool {
	key := interp.AppendValues(nil, []dab.Value{dab.Value(i)})
	eachPlace(r.sys, p.State, func(_ *dab.Type, v *dab.Value) bool {
		key = interp.AppendValues(key, []dab.Value{*v})
		return true
	})
	if key = p.cells.AppendKey(key); r.seen[string(key)] {
		return false
	}
	r.seen[string(key)] = true
	if i > r.furthest {
		r.furthest, r.stuck, r.overflow = i, p, nil
	}
	if i == len(r.steps) {
		r.cells = p.cells
		return r.goal == nil || r.reaches(p, r.hint) || r.reaches(p, openBinding(r.goal.Inputs, r.goal.Rows))
	}
	t := r.steps[i].Transition
	for env := range r.envs(p, t.Inputs, t.Rows, r.steps[i].Binding) {
		next, ok, err := rasinterp.Fire(p.State, t, env)
		if r.overflow = cmp.Or(r.overflow, err); !ok {
			continue
		}
		r.run.Firings = append(r.run.Firings[:i], ras.Firing{Transition: t, Binding: env.finish()})
		if r.from(i+1, arrayPoint{next, env.Cells}) {
			return true
		}
	}
	return false
}

func (r *arrayReplayer) reaches(p arrayPoint, given ras.Binding) bool {
	for env := range r.envs(p, r.goal.Inputs, r.goal.Rows, given) {
		if r.holds(p.State, r.goal.Formula, env) {
			r.run.Witness, r.cells = env.finish(), env.Cells
			return true
		}
	}
	return false
}

func (r *arrayReplayer) failure() error {
	undecided := r.space.Budget.Spent() || r.space.Skipped > 0
	if r.furthest < 0 {
		return &StepError{Reason: "the first state does not satisfy :initial", Undecided: undecided}
	}
	r.space.Budget.Left = sideGuesses
	var reason string
	if r.furthest < len(r.steps) {
		step := r.steps[r.furthest]
		reason = "its guard is false" + r.falsePart(step.Transition.Guard, step.Transition.Inputs, step.Transition.Rows, step.Binding)
	} else {
		g := r.goal
		reason = fmt.Sprintf("every step replays, but the run does not end in %s", g.Name) + r.falsePart(g.Formula, g.Inputs, g.Rows, openBinding(g.Inputs, g.Rows))
	}
	if r.overflow != nil {
		reason, undecided = r.overflow.Error(), false
	}
	err := stepError(r.trace, r.furthest, reason)
	err.Undecided = undecided
	return err
}

// falsePart names the first conjunct that cannot hold with those before it.
func (r *arrayReplayer) falsePart(f ras.Formula, inputs []*ras.Input, rows []*ras.Row, given ras.Binding) string {
	parts := ras.Conjuncts(f)
	for i, part := range parts {
		possible := false
		for env := range r.envs(r.stuck, inputs, rows, given) {
			if possible = r.holds(r.stuck.State, ras.And(parts[:i+1]), env); possible {
				break
			}
		}
		if !possible {
			return fmt.Sprintf(": `%s` does not hold", r.formulaText(part))
		}
	}
	return ""
}

// tell plays the run that was found over a complete catalog, and makes its story.
func (r *arrayReplayer) tell() (*Story, error) {
	var keys []valuesearch.Key
	add := func(t *dab.Type, v *dab.Value) bool {
		if t.Kind == dab.Key {
			keys = append(keys, valuesearch.Key{Relation: t.Relation, Value: *v})
		}
		return true
	}
	eachPlace(r.sys, r.run.Start, add)
	for _, f := range r.run.Firings {
		for i, in := range f.Transition.Inputs {
			add(in.Type, &f.Inputs[i])
		}
	}
	for i := range r.run.Witness.Inputs {
		add(r.goal.Inputs[i].Type, &r.run.Witness.Inputs[i])
	}
	r.run.Catalog = r.complete(r.space, r.cells, keys)
	states, ok := rasinterp.Play(r.sys, r.goal, &r.run)
	if !ok {
		return nil, &StepError{Reason: errUnconfirmed.Error()}
	}
	s := newScribe(r.names, r.relations, r.run.Catalog)
	return s.arrayStory(r.sys, s.arrayTrace(r.sys, r.goal, &r.run), states), nil
}
