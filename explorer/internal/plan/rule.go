package plan

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// Rule is a transition, with any silent ones fused to it, or a goal.
type Rule struct {
	Origin  []*ras.Transition
	Inputs  []*ras.Input
	Rows    []*ras.Row
	Guard   ras.Formula
	Assigns []ras.Assign
	Writes  []ras.Write
	// GuardReads lists the places that Guard reads, and Effects has an entry for each
	// of Assigns and Writes.
	GuardReads []int
	Effects    []Effect
}

// Silent reports whether firing the rule is no step.
func (r *Rule) Silent() bool { return r.Origin[0].Silent }

// Requires returns the values that the guard asks of control variables.
func (r *Rule) Requires() []Location {
	var locations []Location
	for _, f := range ras.Conjuncts(r.Guard) {
		if at, ok := location(f); ok {
			locations = append(locations, at)
		}
	}
	return locations
}

// Home returns a token that the rule needs, if there is one.
func (r *Rule) Home() (Location, bool) {
	for _, f := range ras.Conjuncts(r.Guard) {
		if at, ok := location(f); ok && at.Value != 0 {
			return at, true
		}
	}
	return Location{}, false
}

// location recognises the formula that a control variable has some value.
func location(f ras.Formula) (Location, bool) {
	c, ok := f.(ras.Compare)
	if !ok || c.Op != dab.Eq {
		return Location{}, false
	}
	return tested(c)
}

// tested returns the location that a comparison is about.
func tested(c ras.Compare) (Location, bool) {
	v, ok := c.Left.(*ras.Var)
	if !ok || !v.Control {
		return Location{}, false
	}
	return Location{v, c.Right.(ras.Const).Value}, true
}

// target returns the location to which an assignment moves a token.
func target(a ras.Assign) (Location, bool) {
	if !a.Var.Control {
		return Location{}, false
	}
	return Location{a.Var, a.Term.(ras.Const).Value}, true
}

func transitionRule(t *ras.Transition) *Rule {
	r := &Rule{Origin: []*ras.Transition{t}, Inputs: t.Inputs, Rows: t.Rows, Guard: t.Guard, Assigns: t.Assigns, Writes: t.Writes}
	r.simplify()
	return r
}

func goalRules(goals []*ras.Goal) []*Rule {
	rules := make([]*Rule, len(goals))
	for i, g := range goals {
		rules[i] = &Rule{Inputs: g.Inputs, Rows: g.Rows, Guard: g.Formula}
		rules[i].simplify()
	}
	return rules
}

// simplify replaces each input that the guard equates with a term by that term.
// A bound name then costs no choice, and does not make its column look compared.
func (r *Rule) simplify() {
	r.Inputs, r.Rows = slices.Clone(r.Inputs), slices.Clone(r.Rows)
	r.Assigns, r.Writes = slices.Clone(r.Assigns), slices.Clone(r.Writes)
	parts := slices.Clone(ras.Conjuncts(r.Guard))
	for i, f := range parts {
		if e, ok := f.(ras.Exists); ok && mentionsInput(e.Body) && !slices.Contains(r.Rows, e.Row) {
			r.Rows, parts[i] = append(r.Rows, e.Row), e.Body
		}
	}
	r.Guard = ras.All(parts...)
	for len(r.Inputs) > 0 && r.eliminateInput() {
	}
}

func mentionsInput(f ras.Formula) bool {
	found := false
	ras.Walk(f, func(t ras.Term) {
		_, input := t.(*ras.Input)
		found = found || input
	})
	return found
}

func (r *Rule) eliminateInput() bool {
	for _, f := range ras.Conjuncts(r.Guard) {
		c, ok := f.(ras.Compare)
		if !ok || c.Op != dab.Eq {
			continue
		}
		for _, sides := range [][2]ras.Term{{c.Right, c.Left}, {c.Left, c.Right}} {
			if input, ok := sides[0].(*ras.Input); ok && defines(sides[1], input) {
				r.substitute(input, sides[1])
				return true
			}
		}
	}
	return false
}

// defines reports whether t is a chain of columns that does not start at input.
func defines(t ras.Term, input *ras.Input) bool {
	switch t := t.(type) {
	case ras.Apply:
		return defines(t.Arg, input)
	case *ras.Input:
		return t != input
	case ras.Ite, ras.Sum, ras.Fold:
		return false
	default:
		return true
	}
}

// within returns the formula that a term of perhaps another number type is
// undefined or in the range of t.
func within(term ras.Term, t *dab.Type) ras.Formula {
	own := ras.TypeOf(term)
	if _, isConst := term.(ras.Const); t.Kind != dab.Range || !isConst && own.Kind == dab.Range && t.Min <= own.Min && own.Max <= t.Max {
		return ras.Truth(true)
	}
	return ras.Any(ras.Is(term, dab.Undef), ras.All(
		ras.Relate(dab.Ge, term, ras.Const{Type: own, Value: t.Min}),
		ras.Relate(dab.Le, term, ras.Const{Type: own, Value: t.Max})))
}

func (r *Rule) substitute(input *ras.Input, by ras.Term) {
	s := substitution{input, by}
	r.Guard = s.formula(r.Guard)
	if !input.Optional && !input.Type.Total {
		r.Guard = ras.All(r.Guard, ras.Not(ras.Is(by, dab.Undef)))
	}
	r.Guard = ras.All(r.Guard, within(by, input.Type))
	for i := range r.Assigns {
		r.Assigns[i].Term = s.term(r.Assigns[i].Term)
	}
	for i := range r.Writes {
		r.Writes[i].Term = s.term(r.Writes[i].Term)
	}
	r.Inputs = slices.DeleteFunc(r.Inputs, func(i *ras.Input) bool { return i == input })
}
