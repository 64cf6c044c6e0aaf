package trace

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// diagnose says why a search got no further than it did.
func (r *replayer) diagnose(at setback, e *ending) string {
	p := at.point
	if at.step == len(r.steps) {
		return fmt.Sprintf("every step replays, but the run does not end in %s: %s", e.name, r.whyNoEnding(p, e))
	}
	step := r.steps[at.step]
	switch at.merit {
	case refused:
		if p.Overflow != nil {
			return "it " + overflow(p.Overflow)
		}
		full := r.game.Overfull(p.State, r.bound)
		return fmt.Sprintf("it would exceed the bound: %s may have %d rows at most, and would have %d", full.Name, r.bound, len(r.game.Rows(p.State, full)))
	case guardFalse:
		if held := p.Held(step.node); held != nil && step.half != Begin {
			if f := step.differsFrom(held); f != nil {
				began := held[slices.Index(interp.Locals(step.node.Spec), f.Local)]
				return fmt.Sprintf("it finishes with the values it began with, and %s was %s", f.Local.Name, r.show(f.Local.Type, began))
			}
		}
		return r.whyRefused(p, step)
	default:
		return r.whyNotEnabled(p, step)
	}
}

func (r *replayer) whyNotEnabled(p valuesearch.Point, step scriptStep) string {
	what := "it is not enabled"
	if step.half == Finish {
		what = "it is not active, so it cannot finish"
	}
	if p.Met != nil {
		return what + ": the run ended when " + meeting(p.Met)
	}
	var enabled []string
	for c := range p.Cases {
		for _, n := range r.game.Model.Process.Nodes {
			name := n.Name
			switch {
			case !n.Fires() || !step.fits(c):
				continue
			case p.As(c).Active(n):
				name = "the second half of " + name
			case !r.canBecomeEnabled(p, mover{c, n}):
				continue
			}
			if !slices.Contains(enabled, name) {
				enabled = append(enabled, name)
			}
		}
	}
	if step.who >= 0 && len(p.Cases) > 1 {
		what += fmt.Sprintf(" in case %d", step.who+1)
	}
	if len(enabled) == 0 {
		return what + ", and no other step is"
	}
	return what + "; the next step can be " + list(enabled, "or")
}

// canBecomeEnabled reports whether silent moves alone can bring a token to a node.
func (r *replayer) canBecomeEnabled(p valuesearch.Point, m mover) bool {
	s := &search{script: r.script, game: r.game, strategy: focused, seen: map[uint64]bool{}}
	want := func(f *focus) {
		if f.state.Number == m.who {
			f.enable(m.node)
		}
	}
	return s.drift(0, p, want, func(p valuesearch.Point) bool {
		return slices.ContainsFunc(r.game.Moves(p.State.As(m.who), m.node), dab.Move.Step)
	})
}

func (r *replayer) whyRefused(p valuesearch.Point, step scriptStep) string {
	spec := step.node.Spec
	if empty := r.emptyInput(r.game, spec); empty != nil {
		return fmt.Sprintf("it picks a %s, and the catalog has none", empty.Name)
	}
	parts := conjuncts(interp.Guard(spec))
	if !solvable(r.game, p, spec.Where, spec.Bound, step.fixed) {
		return "its guard is false: " + r.refutation(p, culprit(r.game, p, parts, spec.Bound, step.fixed), step.fixed)
	}
	for i := len(conjuncts(spec.Where)); i < len(parts); i++ {
		if !solvable(r.game, p, dab.And(parts[:i+1]), spec.Bound, step.fixed) {
			return fmt.Sprintf("there is no row %s to delete%s", dablang.FormatFormula(parts[i]), r.facts(p, parts[i], step.fixed))
		}
	}
	return "it lacks " + laterRow
}

// laterRow is what a spec waits for when its interp.Guard holds.
const laterRow = "a row to delete after its earlier changes"

// emptyInput returns a catalog relation that a spec picks from, and that has no
// row in a game.
func (r *replayer) emptyInput(game *valuesearch.Game, spec *dab.Spec) *dab.Relation {
	for _, l := range spec.Inputs {
		if from := l.Type.Relation; from != nil && !l.Optional && !game.Grows[from] && len(r.catalog.Rows[from]) == 0 {
			return from
		}
	}
	return nil
}

func solvable(game *valuesearch.Game, p valuesearch.Point, f dab.Formula, bound []*dab.Local, fixed []valuesearch.Fixed) bool {
	_, _, ok := game.Solve(p, f, bound, fixed)
	return ok
}

// culprit returns some conjuncts that cannot hold together, none of which can be
// spared. It prefers the early ones.
func culprit(game *valuesearch.Game, p valuesearch.Point, parts []dab.Formula, bound []*dab.Local, fixed []valuesearch.Fixed) dab.And {
	core := dab.And(parts)
	for i := len(core) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(core), i, i+1); !solvable(game, p, fewer, bound, fixed) {
			core = fewer
		}
	}
	return core
}

// refutation says that a formula is false, and with which values.
func (r *replayer) refutation(p valuesearch.Point, f dab.Formula, fixed []valuesearch.Fixed) string {
	open := slices.ContainsFunc(operands(f), func(t dab.Term) bool {
		_, known := r.game.Known(p, t, fixed)
		return !known
	})
	if open {
		return fmt.Sprintf("no values satisfy `%s`%s", dablang.FormatFormula(f), r.facts(p, f, fixed))
	}
	return fmt.Sprintf("`%s` does not hold%s", dablang.FormatFormula(f), r.facts(p, f, fixed))
}

// operands returns the terms that a formula compares or matches in the present state.
func operands(f dab.Formula) (terms []dab.Term) {
	var parts []dab.Formula
	switch f := f.(type) {
	case dab.Compare:
		return []dab.Term{f.Left, f.Right}
	case dab.Atom:
		return slices.DeleteFunc(slices.Clone(f.Args), func(t dab.Term) bool { return t == nil })
	case dab.Not:
		return operands(f.Formula)
	case dab.Exists:
		return operands(f.Formula)
	case dab.And:
		parts = f
	case dab.Or:
		parts = f
	}
	for _, part := range parts {
		terms = append(terms, operands(part)...)
	}
	return terms
}

// facts returns, in parentheses, the values of a formula's terms and the phases
// of its nodes, as far as they are known.
func (r *replayer) facts(p valuesearch.Point, f dab.Formula, fixed []valuesearch.Fixed) string {
	var facts []string
	add := func(subject string, is fmt.Stringer) {
		if fact := subject + " is " + is.String(); !slices.Contains(facts, fact) {
			facts = append(facts, fact)
		}
	}
	for _, t := range operands(f) {
		if _, literal := t.(dab.Const); literal {
			continue
		}
		if v, known := r.game.Known(p, t, fixed); known {
			add(dablang.FormatTerm(t), r.show(dab.TypeOf(t), v))
		}
	}
	for _, is := range phaseTests(f) {
		if len(p.Cases) == 1 {
			add(is.Node.Name, r.game.Phase(p.State, is.Node))
		}
	}
	if len(facts) == 0 {
		return ""
	}
	return " (" + strings.Join(facts, ", ") + ")"
}

func (r *replayer) whyNoEnding(p valuesearch.Point, e *ending) string {
	switch {
	case p.Met != nil:
		return meeting(p.Met) + " first"
	case e.property != nil && e.property.Response != nil && !r.game.Finished(p.State):
		return "it has not finished"
	case e.property != nil && e.property.Response != nil:
		return "each time its left side holds, its right side does then or later"
	case e.property != nil && len(p.Cases) > 1:
		parts := append(falseParts(r.game, p, e.property), e.property.Formula)
		return fmt.Sprintf("`%s` holds for no choice of cases and values", dablang.FormatFormula(parts[0]))
	case e.property != nil:
		if parts := falseParts(r.game, p, e.property); len(parts) > 0 {
			return r.refutation(p, parts[0], nil)
		}
		return r.refutation(p, culprit(r.game, p, conjuncts(e.property.Formula), e.property.Locals, nil), nil)
	case e.name == outOfRange:
		return "no next step would store a number outside its range"
	case e.name == doubleToken:
		return "no silent moves make two tokens meet"
	case e.name == deadlock:
		return r.whyNoDeadlock(p)
	}
	return r.ofCases([...]string{
		valuesearch.NoEscape:    "the case has finished",
		valuesearch.LeavesRange: "the case can still run out of a range",
		valuesearch.Finishes:    "the case can still finish",
		valuesearch.Deadlocks:   "the case can still deadlock",
		valuesearch.Collides:    "two tokens can still meet",
		valuesearch.HitsBound:   "the case can still run into the repository bound",
	}[r.escape(p)])
}

// ofCases rewords a sentence about the case for a run that has several.
func (r *replayer) ofCases(text string) string {
	if r.game.Model.CaseCount() == 1 {
		return text
	}
	return strings.NewReplacer("the case has", "all cases have", "the case can", "the cases can", "the case finishes, or keeps", "the cases finish, or keep").Replace(text)
}

func (r *replayer) escape(p valuesearch.Point) valuesearch.Escape {
	if !r.game.Finished(p.State) {
		for _, cells := range r.further.Settle(p) {
			if escape := r.further.Explore(valuesearch.Point{State: p.State, Cells: cells}, r.bound).Escape; escape != valuesearch.NoEscape {
				return escape
			}
		}
	}
	return valuesearch.NoEscape
}

func (r *replayer) whyNoDeadlock(p valuesearch.Point) string {
	for o := range r.further.Successors(p) {
		if !o.Move.Step() {
			continue
		}
		text := r.inCase(o.Move.Case, o.Move.Node.Name+" can still fire")
		if o.Overflow != nil {
			return text + ", but for the range of a number"
		}
		for range r.game.Outcomes(p, o.Move) {
			if r.game.Overfull(o.State, r.bound) != nil {
				text += " under a higher bound"
			}
			return text
		}
		return text + " if the catalog gains rows, as any may that is not given as data"
	}
	return r.ofCases("the case finishes, or keeps moving silently")
}

// maxListed is how many names a sentence lists.
const maxListed = 8

// list joins names as in "A, B and C".
func list(names []string, conjunction string) string {
	if len(names) > maxListed {
		names = append(names[:maxListed-1:maxListed-1], fmt.Sprintf("%d others", len(names)-maxListed+1))
	}
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}
