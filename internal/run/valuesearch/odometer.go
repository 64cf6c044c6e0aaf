// Package valuesearch proposes concrete values for whatever a run leaves open: inputs,
// bound names, catalog cells and further catalog rows.
//
// The plain interpreters stay deterministic. They are run again and again, and
// each value is chosen when they first ask for it, like the digits of an
// odometer. A guard that fails early asks for little, which prunes the search.
// The cost is one evaluation for each combination that is asked for.
package valuesearch

import (
	"context"
	"iter"
	"slices"

	"dabx/dab"
)

// Budget bounds a search by the number of its guesses, so that the outcome is
// the same on every machine.
type Budget struct {
	ctx  context.Context
	Left int
}

// NewBudget returns a budget that also ends with its context.
func NewBudget(ctx context.Context, guesses int) *Budget { return &Budget{ctx, guesses} }

// Spent reports whether the search must stop.
func (b *Budget) Spent() bool { return b.Left <= 0 || b.Err() != nil }

// Err returns the error of the context.
func (b *Budget) Err() error { return b.ctx.Err() }

// Held yields the values that a state holds, with their types.
type Held = iter.Seq2[*dab.Type, dab.Value]

// Guess is one combination of choices.
type Guess struct {
	// Cells holds the catalog cells chosen so far.
	Cells  Cells
	space  *Space
	held   Held
	picked []typed
	script []choice
	next   int
	// full keeps the catalog from gaining a row at the next choice.
	full bool
}

type typed struct {
	typ   *dab.Type
	value dab.Value
}

type choice struct {
	options []dab.Value
	at      int
}

// Guesses yields a Guess until every combination of the choices made with it
// has been tried, or the budget is spent. The loop's body must make the same
// choices when it is given the same answers.
func (sp *Space) Guesses(cells Cells, held Held) iter.Seq[*Guess] {
	return func(yield func(*Guess) bool) {
		g := &Guess{space: sp, held: held}
		for !sp.Budget.Spent() {
			sp.Budget.Left--
			g.Cells, g.picked, g.next = cells, g.picked[:0], 0
			if !yield(g) || !g.advance() {
				return
			}
		}
	}
}

func (g *Guess) advance() bool {
	for len(g.script) > 0 {
		last := &g.script[len(g.script)-1]
		if last.at++; last.at < len(last.options) {
			return true
		}
		g.script = g.script[:len(g.script)-1]
	}
	return false
}

// choose returns one of some options, or Undef if there is none.
func (g *Guess) choose(options func() []dab.Value) dab.Value {
	if g.next == len(g.script) {
		g.script = append(g.script, choice{options: options()})
	}
	c := g.script[g.next]
	g.next++
	if len(c.options) == 0 {
		return dab.Undef
	}
	return c.options[c.at]
}

// Index chooses a number below n, which must be positive.
func (g *Guess) Index(n int) int {
	return int(g.choose(func() []dab.Value { return span(0, dab.Value(n-1)) }))
}

// Value chooses a value of a type. It is Undef if that is optional, or if the
// type has no other.
func (g *Guess) Value(t *dab.Type, optional bool) dab.Value { return g.value(t, optional, nil) }

// value also tries, for a wide type in arithmetic, the numbers that critical returns.
func (g *Guess) value(t *dab.Type, optional bool, critical func() []dab.Value) dab.Value {
	return g.note(t, g.choose(func() []dab.Value {
		options := g.space.options(t, g.inUse(t), g.full)
		if g.space.computed[t] && g.space.wide(t) && critical != nil {
			options = sorted(append(options, critical()...))
		}
		if optional && !t.Total {
			return slices.Concat([]dab.Value{dab.Undef}, options)
		}
		return options
	}))
}

// note counts a value as in use from now on.
func (g *Guess) note(t *dab.Type, v dab.Value) dab.Value {
	g.picked = append(g.picked, typed{t, v})
	return v
}

// inUse returns, in order, the defined values of a type that the state, the
// chosen cells and this guess hold. For numbers in arithmetic, those of other such
// types count too.
func (g *Guess) inUse(t *dab.Type) []dab.Value {
	var used []dab.Value
	add := func(of *dab.Type, v dab.Value) {
		if v != dab.Undef && (of == t || g.space.computed[t] && g.space.computed[of]) {
			used = append(used, v)
		}
	}
	if g.held != nil {
		for of, v := range g.held {
			add(of, v)
		}
	}
	for _, c := range g.Cells {
		add(c.column.Relation.Key, c.key)
		add(c.column.Type, c.value)
	}
	for _, p := range g.picked {
		add(p.typ, p.value)
	}
	return sorted(used)
}

func sorted(values []dab.Value) []dab.Value {
	slices.Sort(values)
	return slices.Compact(values)
}

func span(lo, hi dab.Value) []dab.Value {
	var values []dab.Value
	for v := lo; v <= hi; v++ {
		values = append(values, v)
	}
	return values
}
