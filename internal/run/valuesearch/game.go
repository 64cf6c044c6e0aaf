package valuesearch

import (
	"iter"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// Game plays a model with guessed values.
type Game struct {
	*interp.Machine
	*Space
	read map[*dab.Column]bool
	// queries caches those of the specs, and exits those of the nodes' conditions.
	queries map[*dab.Spec]*query
	exits   map[*dab.Node]*query
}

// Point is a state, with the catalog cells chosen on the way to it.
type Point struct {
	*interp.State
	Cells Cells
}

// AppendKey appends bytes that identify the point.
func (p Point) AppendKey(key []byte) []byte { return p.Cells.AppendKey(p.State.AppendKey(key)) }

// Solution holds the values of some names, and the catalog rows that atoms
// without a key have matched.
type Solution struct {
	Values []dab.Value
	Rows   []Key
}

// Outcome is a move with the values of its interp.Locals, and where it leads.
type Outcome struct {
	Move dab.Move
	Solution
	Point
}

// NewGame returns a game over a catalog that gains no rows.
func NewGame(m *interp.Machine, catalog *dab.Catalog, budget *Budget) *Game {
	g := &Game{
		Machine: m, Space: NewSpace(catalog, budget),
		read: map[*dab.Column]bool{}, queries: map[*dab.Spec]*query{}, exits: map[*dab.Node]*query{},
	}
	g.survey()
	return g
}

func (g *Game) query(spec *dab.Spec) *query {
	if g.queries[spec] == nil {
		g.queries[spec] = newQuery(spec)
	}
	return g.queries[spec]
}

// As returns the point with some cases in view.
func (p Point) As(cases ...int) Point { return Point{p.State.As(cases...), p.Cells} }

func (g *Game) binders(p Point, q *query, fixed []Fixed) iter.Seq[*binder] {
	return func(yield func(*binder) bool) {
		b := &binder{query: q, machine: g.Machine, state: p.State}
		for guess := range g.Guesses(p.Cells, g.Values(p.State)) {
			b.Guess, b.locals, b.rows, b.pending = guess, append(b.locals[:0], fixed...), b.rows[:0], b.pending[:0]
			for _, f := range fixed {
				b.note(f.Local.Type, f.Value)
			}
			if !yield(b) {
				return
			}
		}
	}
}

// Try yields the outcomes of a move whose Out is settled, with some values fixed.
func (g *Game) Try(p Point, move dab.Move, fixed []Fixed) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		var locals []*dab.Local
		if move.Kind == dab.Fire || move.Kind == dab.Begin {
			locals = interp.Locals(move.Node.Spec)
		}
		for b := range g.binders(p.As(move.Case), g.query(move.Node.Spec), fixed) {
			next, ok := g.Play(p.State, move, b)
			if ok && !yield(Outcome{move, b.solution(locals), Point{next, b.Cells}}) {
				return
			}
		}
	}
}

// Choices yields the exits of a move, for each way to fill the cells they read.
func (g *Game) Choices(p Point, move dab.Move) iter.Seq2[interp.Exits, Cells] {
	return func(yield func(interp.Exits, Cells) bool) {
		if g.exits[move.Node] == nil {
			var conditions dab.And
			for _, f := range move.Node.Out {
				conditions = append(conditions, f.Condition)
			}
			g.exits[move.Node] = newQuery(&dab.Spec{Where: conditions})
		}
		for b := range g.binders(p.As(move.Case), g.exits[move.Node], nil) {
			if exits := g.Exits(p.State, move, b); !yield(exits, b.Cells) {
				return
			}
		}
	}
}

// Outcomes yields every outcome of one of the interp.Machine's Moves.
func (g *Game) Outcomes(p Point, move dab.Move) iter.Seq[Outcome] {
	if move.Step() {
		return g.Try(p, move, nil)
	}
	return func(yield func(Outcome) bool) {
		for exits, cells := range g.Choices(p, move) {
			for move.Out = range exits.All() {
				next, _ := g.Apply(p.State, move, nil)
				if !yield(Outcome{Move: move, Point: Point{next, cells}}) || g.Budget.Spent() {
					return
				}
				g.Budget.Left--
			}
		}
	}
}

// Successors yields every outcome of every move of every case, whatever the
// repository bound and the ranges.
func (g *Game) Successors(p Point) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		for move := range g.AllMoves(p.State) {
			for o := range g.Outcomes(p, move) {
				if !yield(o) {
					return
				}
			}
		}
	}
}

// Solve finds values of a formula's bound names for which it holds. Any other
// name in it that is not fixed is an input.
func (g *Game) Solve(p Point, f dab.Formula, bound []*dab.Local, fixed []Fixed) (Solution, Cells, bool) {
	return g.solve(p, &dab.Spec{Where: f, Bound: bound}, fixed, func(env interp.Env) bool { return g.Holds(p.State, f, env) })
}

// Reach is Solve for a property, about the cases in view.
func (g *Game) Reach(p Point, property *dab.Property, fixed []Fixed) (Solution, Cells, bool) {
	both := dab.And{property.Formula, dab.Not{Formula: property.Response}}
	return g.solve(p, &dab.Spec{Where: both, Bound: property.Locals}, fixed, func(env interp.Env) bool { return g.Reaches(p.State, property, env) })
}

func (g *Game) solve(p Point, spec *dab.Spec, fixed []Fixed, holds func(interp.Env) bool) (Solution, Cells, bool) {
	for b := range g.binders(p, newQuery(spec), fixed) {
		if holds(b) {
			solution := b.solution(spec.Bound)
			return solution, b.Cells, true
		}
	}
	return Solution{}, nil, false
}

// Views yields a point for each way to put in view the cases that a property speaks
// of, while the budget lasts.
func (g *Game) Views(p Point, property *dab.Property) iter.Seq[Point] {
	return func(yield func(Point) bool) {
		var extend func(cases []int) bool
		extend = func(cases []int) bool {
			if len(cases) == max(1, len(property.Cases)) {
				return yield(p.As(cases...)) && !g.Budget.Spent()
			}
			for c := range p.Cases {
				if !slices.Contains(cases, c) && !extend(append(cases, c)) {
					return false
				}
			}
			return true
		}
		if len(property.Cases) <= len(p.Cases) {
			extend(nil)
		}
	}
}

// Known returns the value of a term, unless it depends on a choice.
func (g *Game) Known(p Point, t dab.Term, fixed []Fixed) (dab.Value, bool) {
	for b := range g.binders(p, g.query(nil), fixed) {
		v := g.Eval(p.State, t, b)
		return v, b.next == 0
	}
	return dab.Undef, false
}
