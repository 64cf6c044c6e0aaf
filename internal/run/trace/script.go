package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// script is a trace whose names have been looked up in a model.
type script struct {
	steps    []scriptStep
	trailing []Hint
	bound    int // negative for none
	byID     map[string]*dab.Node
	// deciders lists the nodes that evaluate conditions.
	deciders []*dab.Node
	// uses lists the steps that each node takes, and firsts caches firstSteps.
	uses   map[*dab.Node][]int
	firsts map[*dab.Flow][]*dab.Node
}

type scriptStep struct {
	node *dab.Node
	// who is the case that moves, or -1 if the trace does not say.
	who   int
	half  Half
	fixed []valuesearch.Fixed
	via   string
	hints []Hint
}

func newScript(model *dab.Model, t *Trace, w *world) (*script, error) {
	s := &script{
		trailing: t.Silent, bound: -1,
		byID: map[string]*dab.Node{}, uses: map[*dab.Node][]int{}, firsts: map[*dab.Flow][]*dab.Node{},
	}
	if t.Bound != nil {
		s.bound = *t.Bound
	}
	for _, n := range model.Process.Nodes {
		s.byID[n.ID] = n
		if slices.ContainsFunc(n.Out, func(f *dab.Flow) bool { return f.Kind == dab.Guarded }) {
			s.deciders = append(s.deciders, n)
		}
	}
	if model.Initially != nil && len(t.Steps) == 0 {
		return s, &StepError{Reason: errNoOpening.Error()}
	}
	for i, step := range t.Steps {
		read, err := readStep(model, step, i == 0, w)
		if err != nil {
			return s, stepError(t, i, err.Error())
		}
		s.steps, s.uses[read.node] = append(s.steps, read), append(s.uses[read.node], i)
	}
	return s, nil
}

var errNoOpening = errors.New(`every run of this model begins with the step "initially"`)

func readStep(model *dab.Model, step Step, first bool, w *world) (scriptStep, error) {
	n, err := findNode(model.Process, step.Name)
	opens := model.Initially != nil && step.Name == model.Initially.Name
	switch {
	case first && opens:
		n, step.Case = model.Initially, 1
	case first && model.Initially != nil:
		return scriptStep{}, errNoOpening
	case err != nil && opens:
		return scriptStep{}, errors.New("it fires only once, as the first step")
	case err != nil:
		return scriptStep{}, err
	}
	switch {
	case step.Case > model.CaseCount():
		return scriptStep{}, fmt.Errorf(`there is no case %d, as the run has %d; "cases" in the trace, or --cases, sets that number`, step.Case, model.CaseCount())
	case step.Half != Whole && !n.Nonatomic:
		return scriptStep{}, errors.New(`it is not a nonatomic task, so it has no "half"`)
	case len(step.Rows) > 0:
		return scriptStep{}, errors.New(`only the transitions of an MCMT file have "rows"`)
	}
	fixed, err := readLocals(interp.Locals(n.Spec), step.Inputs, w)
	return scriptStep{node: n, who: step.Case - 1, half: step.Half, fixed: fixed, via: step.Via, hints: step.Silent}, err
}

func readLocals(locals []*dab.Local, fields Fields, w *world) ([]valuesearch.Fixed, error) {
	var fixed []valuesearch.Fixed
	for _, f := range fields {
		l, err := lookUp(locals, func(l *dab.Local) string { return l.Name }, f.Name, "it has no input")
		if err != nil {
			return nil, err
		}
		v, err := w.input(f, l.Type, l.Optional)
		if err != nil {
			return nil, err
		}
		fixed = append(fixed, valuesearch.Fixed{Local: l, Value: v})
	}
	return fixed, nil
}

// readHint returns those of some values that fit the names. A witness is only a hint, so
// the others are passed over.
func readHint(locals []*dab.Local, fields Fields, w *world) (fixed []valuesearch.Fixed) {
	for _, f := range fields {
		one, _ := readLocals(locals, Fields{f}, w)
		fixed = append(fixed, one...)
	}
	return fixed
}

// fits reports whether a case may be the one that takes the step.
func (s scriptStep) fits(c int) bool { return s.who < 0 || s.who == c }

// findNode returns the task or event with a name, or else an id or a label.
func findNode(p *dab.Process, name string) (*dab.Node, error) {
	composed := norm.NFC.String(name)
	firing := slices.DeleteFunc(slices.Clone(p.Nodes), func(n *dab.Node) bool { return !n.Fires() })
	if i := slices.IndexFunc(firing, func(n *dab.Node) bool { return n.Name == name || n.Name == composed }); i >= 0 {
		return firing[i], nil
	}
	called := func(n *dab.Node) bool { return n.ID == name || norm.NFC.String(n.Label) == composed }
	nameOf := func(n *dab.Node) string { return n.Name }
	switch found := slices.DeleteFunc(slices.Clone(firing), func(n *dab.Node) bool { return !called(n) }); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, fmt.Errorf("that is the label of %s; write one of these names", list(each(found, nameOf), "and"))
	case slices.ContainsFunc(p.Nodes, func(n *dab.Node) bool { return n.Name == composed || called(n) }):
		return nil, errors.New("only tasks and events that fire are steps, and its moves are silent; leave it out")
	}
	return lookUp(firing, nameOf, name, "the model has no task or event")
}

// differsFrom returns a value of the step that is not the one among held.
func (s scriptStep) differsFrom(held []dab.Value) *valuesearch.Fixed {
	for _, f := range s.fixed {
		if held[slices.Index(interp.Locals(s.node.Spec), f.Local)] != f.Value {
			return &f
		}
	}
	return nil
}

// firstSteps returns the tasks and events that a token on a flow can come to
// first, and nil for an end that it can come to without any.
func (s *script) firstSteps(flow *dab.Flow) []*dab.Node {
	if found, ok := s.firsts[flow]; ok {
		return found
	}
	var found []*dab.Node
	seen := map[*dab.Node]bool{nil: true}
	var visit func(n *dab.Node)
	visit = func(n *dab.Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, h := range n.Handlers {
			visit(h)
		}
		if n.Fires() {
			found = append(found, n)
			return
		}
		next := slices.Concat(n.Starts...)
		if n.Kind != dab.Subprocess || len(next) == 0 {
			next = n.Out
		}
		if len(next) == 0 && n.Catcher == nil {
			found = append(found, nil)
		}
		visit(n.Catcher)
		for _, f := range next {
			visit(f.To)
		}
	}
	visit(flow.To)
	s.firsts[flow] = found
	return found
}

// soonest returns the first step from the i-th on that a flow may lead to. The
// end comes after all steps.
func (s *script) soonest(flow *dab.Flow, i int) int {
	first := math.MaxInt
	for _, n := range s.firstSteps(flow) {
		if at, _ := slices.BinarySearch(s.uses[n], i); at < len(s.uses[n]) {
			first = min(first, s.uses[n][at])
		} else if n == nil {
			first = min(first, len(s.steps))
		}
	}
	return first
}

// likeliest returns the flow that the steps from the i-th on seem to take.
func (s *script) likeliest(flows []*dab.Flow, i int) *dab.Flow {
	return slices.MinFunc(flows, func(a, b *dab.Flow) int { return s.soonest(a, i) - s.soonest(b, i) })
}

// likelyExit picks, among the exponentially many ways out of an inclusive
// split, the one that the steps from the i-th on seem to take.
func (s *script) likelyExit(move dab.Move, i int) (dab.Move, bool) {
	n := move.Node
	if n.Kind == dab.Exclusive || !slices.ContainsFunc(n.Out, isFree) {
		return move, false
	}
	for _, f := range n.Out {
		if f.Kind == dab.Always || f.Kind != dab.Default && s.soonest(f, i) < len(s.steps) {
			move.Out = append(move.Out, f)
		}
	}
	return move, true
}
