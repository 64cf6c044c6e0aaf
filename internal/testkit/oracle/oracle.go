// Package oracle decides small models by brute force, for tests to compare the
// engines with.
//
// It lists every concrete catalog within a bound, and searches each breadth
// first with the plain interpreter. It has no lowering, no symmetry reduction and
// no abstract state. Its one shortcut is that of package valuesearch: among values that
// are not in use and that nothing tells apart, it tries one. Its cost is
// exponential in everything.
package oracle

import (
	"context"
	"iter"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
	"dabx/internal/verdict"
)

// Limits says what a search covers, and how much work it may take.
type Limits struct {
	Bound, CatalogBound int
	// Catalog, if set, is the only one, and gains no rows.
	Catalog *dab.Catalog
	Guesses int
}

// Result is what a search has found. Every run that it reports is real.
type Result struct {
	// Complete says that nothing was missed. Only then is what Steps lacks
	// unreachable, and are the numbers the fewest.
	Complete bool
	// LivelockComplete says the same of livelock, which needs further searches.
	LivelockComplete bool
	// Steps holds the length of the shortest run to each property, and to the
	// soundness findings that have runs.
	Steps map[string]int
	// Dead lists the tasks and events that were never seen to fire.
	Dead []*dab.Node
}

type oracle struct {
	*interp.Machine
	Limits
	budget *valuesearch.Budget
	// skipped says that some choice of values may have missed a behaviour.
	skipped bool
}

func newOracle(ctx context.Context, model *dab.Model, lim Limits) *oracle {
	return &oracle{Machine: interp.New(model), Limits: lim, budget: valuesearch.NewBudget(ctx, lim.Guesses)}
}

func (o *oracle) complete() bool { return !o.skipped && !o.budget.Spent() && !o.TooLarge }

// Search decides a model's properties and its soundness.
func Search(ctx context.Context, model *dab.Model, lim Limits) *Result {
	o := newOracle(ctx, model, lim)
	result := &Result{Steps: map[string]int{}, LivelockComplete: true}
	futures := valuesearch.NewBudget(ctx, lim.Guesses)
	fired := map[*dab.Node]bool{}
	for catalog := range o.catalogs(false) {
		game := valuesearch.NewGame(o.Machine, catalog, o.budget)
		g := o.explore(game, nil, nil)
		for _, p := range model.Properties {
			o.judge(game, g, nil, p, func(v *vertex) bool { return result.improves(p.Name, v) }, func(v *vertex) { result.Steps[p.Name] = v.steps })
		}
		for n := range g.fired {
			fired[n] = true
		}
		o.skipped = o.skipped || game.Skipped > 0
		if o.budget.Spent() {
			break
		}
		further := valuesearch.NewGame(o.Machine, catalog, futures)
		if lim.Catalog == nil {
			further.Grow()
		}
		o.checkSoundness(g, further, result)
	}
	result.Dead = slices.DeleteFunc(slices.Clone(model.Process.Nodes), func(n *dab.Node) bool {
		return !n.Fires() || n.Exempt || fired[n]
	})
	result.Complete = o.complete()
	result.LivelockComplete = result.LivelockComplete && result.Complete
	return result
}

func (r *Result) improves(name string, v *vertex) bool {
	steps, found := r.Steps[name]
	return !found || v.steps < steps
}

// judge calls found on each wanted vertex that reaches a property: those of the plain
// graph g, or if the property speaks of the past, those of graphs of its own. The cases
// are all alike, so it speaks of the first ones.
func (o *oracle) judge(game *valuesearch.Game, g *graph, m *meter, p *dab.Property, wanted func(*vertex) bool, found func(*vertex)) {
	if len(p.Cases) > o.Model.CaseCount() {
		return
	}
	visit := func(g *graph, w *watcher) {
		for _, v := range g.vertices {
			if v.Met == nil && !v.Opening && wanted(v) && w.reaches(v) {
				found(v)
			}
		}
	}
	if !interp.Remembers(p) {
		visit(g, newWatcher(game, p, nil))
		return
	}
	names := frozen(p)
	for guess := range game.Guesses(nil, nil) {
		own := valuesearch.NewGame(o.Machine, game.Catalog, o.budget)
		var fixed []valuesearch.Fixed
		for _, l := range names {
			v := guess.Value(l.Type, true)
			own.Landmark(l.Type, v)
			fixed = append(fixed, valuesearch.Fixed{Local: l, Value: v})
		}
		w := newWatcher(own, p, fixed)
		visit(o.explore(own, m, w), w)
		o.skipped = o.skipped || own.Skipped > 0
	}
}

// checkSoundness judges the states of one catalog. Further is its game with a
// catalog that gains rows.
func (o *oracle) checkSoundness(g *graph, further *valuesearch.Game, result *Result) {
	found := func(name string, v *vertex) {
		if result.improves(name, v) {
			result.Steps[name] = v.steps
		}
	}
	for _, v := range g.vertices {
		if v.overflows && !v.Opening {
			found(verdict.OutOfRange, v)
		}
		switch {
		case v.Opening:
			v.escapes = true
		case v.Met != nil:
			found(verdict.DoubleToken, v)
			v.escape()
		case v.refused || v.overflows || o.Finished(v.State):
			v.escape()
		case !v.moves && o.isStuck(v, further):
			found(verdict.Deadlock, v)
			v.escape()
		}
	}
	// The deepest go first, since an escape from them is one from all before.
	for _, v := range slices.Backward(g.vertices) {
		if v.escapes || !result.improves(verdict.Livelock, v) {
			continue
		}
		// Where numbers were only sampled, the graph may lack a way out.
		future := valuesearch.Future{Exhaustive: !o.skipped}
		if len(further.Grows) > 0 {
			future = further.Explore(v.Point, o.Bound)
		}
		switch {
		case future.Escape != valuesearch.NoEscape:
			v.escape()
		case future.Exhaustive:
			found(verdict.Livelock, v)
		default:
			result.LivelockComplete = false
			return
		}
	}
}

func (o *oracle) isStuck(v *vertex, further *valuesearch.Game) bool {
	skipped := further.Skipped
	if further.CanMove(v.Point) {
		return false
	}
	sure := further.Skipped == skipped && !further.Budget.Spent()
	o.skipped = o.skipped || !sure
	return sure
}

// catalogs yields the catalogs within the bound. Unless unread is set, a column
// that the model never reads holds just one value.
func (o *oracle) catalogs(unread bool) iter.Seq[*dab.Catalog] {
	return func(yield func(*dab.Catalog) bool) {
		if o.Catalog != nil {
			yield(o.Catalog)
			return
		}
		for blank := range o.blankCatalogs() {
			game := valuesearch.NewGame(o.Machine, blank, o.budget)
			for g := range game.Guesses(nil, nil) {
				for _, r := range o.Model.Catalog {
					for key := range blank.Rows[r] {
						for _, c := range r.Columns[1:] {
							if unread || game.Reads(c) {
								g.Cell(c, dab.Value(key))
							}
						}
					}
				}
				o.skipped = o.skipped || game.Skipped > 0
				if !yield(game.Complete(o.Model.Catalog, g.Cells, nil)) {
					return
				}
			}
		}
	}
}

// blankCatalogs yields a catalog of open cells for each number of rows in each
// relation that leaves every foreign key a row to refer to.
func (o *oracle) blankCatalogs() iter.Seq[*dab.Catalog] {
	return func(yield func(*dab.Catalog) bool) {
		for g := range valuesearch.NewSpace(nil, o.budget).Guesses(nil, nil) {
			blank := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}}
			for _, r := range o.Model.Catalog {
				for key := range g.Index(o.CatalogBound + 1) {
					blank.Rows[r] = append(blank.Rows[r], valuesearch.OpenRow(r, key))
				}
			}
			lacking := func(r *dab.Relation) bool {
				dangles := func(c *dab.Column) bool {
					return c.Type.Kind == dab.Key && !c.Optional && len(blank.Rows[c.Type.Relation]) == 0
				}
				rows := len(blank.Rows[r])
				return rows < len(r.Key.Names) || rows > 0 && slices.ContainsFunc(r.Columns, dangles)
			}
			if !slices.ContainsFunc(o.Model.Catalog, lacking) && !yield(blank) {
				return
			}
		}
	}
}
