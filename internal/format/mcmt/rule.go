package mcmt

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// rule is a transition on its way to the file. It fires for any rows and inputs
// that satisfy the guard.
type rule struct {
	rows    []*ras.Row
	guard   ras.Formula
	updates []update
}

// update gives a variable or a cell a new value. The row of a cell stands for
// every row, until the rule is placed.
type update struct{ target, value ras.Term }

func updatesOf(t *ras.Transition) []update {
	var updates []update
	for _, a := range t.Assigns {
		updates = append(updates, update{a.Var, a.Term})
	}
	for _, w := range t.Writes {
		updates = append(updates, update{ras.Cell{Array: w.Array, Row: w.Each}, w.Term})
	}
	return updates
}

func values(updates []update) []ras.Term {
	return mapped(updates, func(u update) ras.Term { return u.value })
}

func (w rewriter) updates(updates []update) []update {
	return mapped(updates, func(u update) update { return update{u.target, w.term(u.value)} })
}

func quantified(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.And:
		return slices.ContainsFunc(f, quantified)
	case ras.Or:
		return slices.ContainsFunc(f, quantified)
	case ras.Exists, ras.Forall:
		return true
	default:
		return false
	}
}

// pullQuantifiers yields the alternatives of a rule in which each Exists has
// become a row, and each outermost Forall is a conjunct of the guard.
func (r rule) pullQuantifiers(yield func(rule) bool) {
	var pull func(rows []*ras.Row, done, rest []ras.Formula) bool
	pull = func(rows []*ras.Row, done, rest []ras.Formula) bool {
		rows, done = slices.Clip(rows), slices.Clip(done)
		for i, f := range rest {
			instead := func(g ras.Formula) []ras.Formula { return slices.Concat(ras.Conjuncts(g), rest[i+1:]) }
			if exists, ok := f.(ras.Exists); ok {
				// One formula may occur twice in a guard, and needs two rows then.
				fresh := &ras.Row{Name: exists.Row.Name}
				return pull(append(rows, fresh), done, instead(renaming(map[*ras.Row]*ras.Row{exists.Row: fresh}).formula(exists.Body)))
			}
			if or, ok := f.(ras.Or); ok && quantified(or) {
				return !slices.ContainsFunc(or, func(g ras.Formula) bool { return !pull(rows, done, instead(g)) })
			}
			done = append(done, f)
		}
		return yield(rule{rows, ras.All(done...), r.updates})
	}
	pull(r.rows, nil, ras.Conjuncts(rewriter{}.formula(r.guard)))
}

// solveInputs replaces each input that the guard equates with a term. Most bound
// names go this way, which spares :eevars.
func (r rule) solveInputs() rule {
	for {
		input, term := solved(r.guard)
		if input == nil {
			return r
		}
		replace := rewriter{onTerm: func(t ras.Term) ras.Term {
			if t == ras.Term(input) {
				return term
			}
			return t
		}}
		r.guard, r.updates = replace.formula(r.guard), replace.updates(r.updates)
		if !input.Optional && !input.Type.Total {
			r.guard = ras.All(r.guard, ras.Not(ras.Is(term, dab.Undef)))
		}
	}
}

func solved(guard ras.Formula) (*ras.Input, ras.Term) {
	for _, f := range ras.Conjuncts(guard) {
		c, ok := f.(ras.Compare)
		if !ok || c.Op != dab.Eq {
			continue
		}
		for _, sides := range [][2]ras.Term{{c.Left, c.Right}, {c.Right, c.Left}} {
			input, ok := sides[0].(*ras.Input)
			if ok && plain(sides[1]) && (ras.TypeOf(sides[1]) == input.Type || input.Type.Kind == dab.Integer && !input.Type.Total) &&
				!slices.Contains(inputsOf(nil, sides[1]), input) {
				return input, sides[1]
			}
		}
	}
	return nil, nil
}
