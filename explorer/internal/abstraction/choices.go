package abstraction

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A Game is a view in which a player chooses moves, and an opponent decides the hidden
// tests and all that a choice leaves open.
type Game struct {
	*View
	// System is the view's, with further transitions that each restrict one of those.
	System  *ras.System
	Choices []Choice
}

// A Choice is open to the player where At holds and Unsure cannot. A real case then
// takes one of Transitions, unless the bound or a range refuses that.
type Choice struct {
	At, Unsure  *ras.Goal
	Transitions []*ras.Transition
}

// maxSteered is the most tests whose outcome the player picks with one step's inputs.
const maxSteered = 5

// Game returns the game of a view. The catalog, unless nil, gains no rows.
func (v *View) Game(catalog *dab.Catalog) *Game {
	g := &Game{View: v, System: v.System()}
	seen := g.System.Transitions
	offer := func(token, sure ras.Formula, transitions []*ras.Transition) {
		if unsure := v.Weaken(ras.Not(sure)); !ras.IsTrue(unsure) {
			g.Choices = append(g.Choices, Choice{&ras.Goal{Formula: token}, &ras.Goal{Formula: ras.All(token, unsure)}, transitions})
		}
	}
	type site struct {
		node *dab.Node
		kase int
	}
	splits, tests := map[site]int{}, variableTests(seen)
	for _, m := range movesOf(v.sys) {
		var own []*ras.Transition
		for _, t := range m.transitions {
			own = append(own, seen[t.Index])
		}
		offer(m.token, surely(m.wanted, catalog), own)
		// The player can also let a split take whichever flow it will.
		if i, known := splits[site{m.Node, m.Case}]; known && m.goesOn() {
			whole := &g.Choices[i]
			whole.At.Formula, whole.Transitions = either(whole.At.Formula, m.token), slices.Concat(whole.Transitions, own)
		} else if m.goesOn() {
			splits[site{m.Node, m.Case}] = len(g.Choices)
			offer(m.token, ras.Truth(true), own)
		}
		for _, outcome := range append(outcomes(own[0], m.transitions[0].Inputs, tests), newKeys(own, m.transitions[0].Inputs)...) {
			sure := surely(ras.All(m.wanted, outcome), catalog)
			if ras.IsFalse(sure) {
				continue
			}
			var steered []*ras.Transition
			for _, t := range own {
				variant := *t
				variant.Guard, variant.Index = ras.All(t.Guard, outcome), len(g.System.Transitions)
				steered, g.System.Transitions = append(steered, &variant), append(g.System.Transitions, &variant)
			}
			offer(m.token, sure, steered)
		}
	}
	// A move may have to wait until equal rows of a set are merged. That is no refusal.
	merges := slices.DeleteFunc(slices.Clone(seen), func(t *ras.Transition) bool { return t.Move != nil || len(t.Writes) == 0 })
	for i, c := range g.Choices {
		g.Choices[i].Transitions = slices.Concat(c.Transitions, merges)
	}
	return g
}

// Narrow adds a silent move for each choice that changes nothing, but keeps only the
// instances of a state in which the choice may be closed. A livelock may lie just there.
func (g *Game) Narrow() {
	for _, c := range g.Choices {
		g.System.Transitions = append(g.System.Transitions, &ras.Transition{Index: len(g.System.Transitions), Silent: true, Guard: c.Unsure.Formula})
	}
}

// variableTests returns the comparisons in guards that read neither inputs nor rows,
// each once, and none with its negation.
func variableTests(transitions []*ras.Transition) []ras.Compare {
	var tests []ras.Compare
	for _, t := range transitions {
		mapAtoms(t.Guard, func(c ras.Compare) ras.Formula {
			c.Op = [...]dab.Op{dab.Eq, dab.Eq, dab.Lt, dab.Le, dab.Le, dab.Lt}[c.Op]
			if readsData(c) && !readsRows(c) && len(inputsOf(c)) == 0 && !slices.ContainsFunc(tests, func(known ras.Compare) bool { return identical(known, c) }) {
				tests = append(tests, c)
			}
			return c
		})
	}
	return tests
}

func readsRows(f ras.Formula) bool {
	reads := false
	ras.Walk(f, func(t ras.Term) {
		_, isCell := t.(ras.Cell)
		reads = reads || isCell
	})
	return reads
}

// outcomes returns the ways in which the tests can fall right after a transition, by
// those of its inputs that are the player's.
func outcomes(t *ras.Transition, own []*ras.Input, tests []ras.Compare) []ras.Formula {
	if len(own) == 0 {
		return nil
	}
	after := ras.Rewriter{Term: func(old ras.Term) ras.Term {
		if v, ok := old.(*ras.Var); ok {
			if i := slices.IndexFunc(t.Assigns, func(a ras.Assign) bool { return a.Var == v }); i >= 0 {
				return t.Assigns[i].Term
			}
		}
		return old
	}}
	ways := []ras.Formula{ras.Truth(true)}
	for _, test := range tests {
		c, ok := after.Rewrite(test).(ras.Compare)
		if !ok {
			continue
		}
		inputs := inputsOf(c)
		foreign := slices.ContainsFunc(inputs, func(x *ras.Input) bool { return !slices.Contains(own, x) })
		if len(inputs) == 0 || foreign || readsRows(c) || neverUndefined(c) || len(ways) == 1<<maxSteered {
			continue
		}
		var finer []ras.Formula
		for _, way := range ways {
			finer = append(finer, ras.All(way, c), ras.All(way, ras.Not(c)))
		}
		ways = finer
	}
	if len(ways) == 1 {
		return nil
	}
	return ways
}

// newKeys returns, for an insert under a key that the player picks, the outcome that no
// row has that key yet. Enough of those fill the table, which ends a livelock.
func newKeys(ways []*ras.Transition, own []*ras.Input) []ras.Formula {
	var outcomes []ras.Formula
	for _, t := range ways {
		if t.Wanted == nil || len(t.Rows) != 1 {
			continue
		}
		stored := ras.All(slices.DeleteFunc(slices.Clone(ras.Conjuncts(t.Guard)), func(f ras.Formula) bool {
			_, isTest := f.(ras.Compare)
			return !isTest || !readsRows(f)
		})...)
		if inputs := inputsOf(stored); len(inputs) > 0 && !slices.ContainsFunc(inputs, func(x *ras.Input) bool { return !slices.Contains(own, x) }) {
			each := &ras.Row{Name: "each", Table: t.Rows[0].Table}
			outcomes = append(outcomes, ras.Not(ras.Some(each, ras.Moving(t.Rows[0], each).Rewrite(stored))))
		}
	}
	return outcomes
}

// neverUndefined reports whether c asks if an input is undefined that cannot be.
func neverUndefined(c ras.Compare) bool {
	x, isInput := c.Left.(*ras.Input)
	k, isConst := c.Right.(ras.Const)
	return isInput && !x.Optional && isConst && k.Value == dab.Undef
}
