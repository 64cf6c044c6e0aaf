package oracle

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/valuesearch"
)

// A watcher judges one property, with fixed values for the names that it remembers.
// Its memory has a Boolean for each "once", or one for a "leads to" that is owed.
//
// Replay judges these on the whole run instead, and the lowering has monitors of its
// own. The three stay apart so that they check each other.
type watcher struct {
	game     *valuesearch.Game
	property *dab.Property
	subjects []int
	fixed    []valuesearch.Fixed
	// goal is the formula with one of flags in place of each "once", and pasts holds
	// what those say.
	goal  dab.Formula
	flags []*dab.Local
	pasts []dab.Formula
}

// frozen returns the names of a property whose values count in more than one state.
func frozen(p *dab.Property) (names []*dab.Local) {
	collect := dab.Visitor{Term: func(t dab.Term) {
		if l, ok := t.(*dab.Local); ok && slices.Contains(p.Locals, l) && !slices.Contains(names, l) {
			names = append(names, l)
		}
	}}
	collect.Walk(p.Response)
	dab.Visitor{Formula: func(f dab.Formula) {
		if once, ok := f.(dab.Once); ok {
			collect.Walk(once.Formula)
		}
	}}.Walk(p.Formula)
	return names
}

func newWatcher(game *valuesearch.Game, p *dab.Property, fixed []valuesearch.Fixed) *watcher {
	w := &watcher{game: game, property: p, fixed: fixed}
	for c := range max(1, len(p.Cases)) {
		w.subjects = append(w.subjects, c)
	}
	w.goal = w.formula(p.Formula)
	return w
}

func (w *watcher) formula(f dab.Formula) dab.Formula {
	switch f := f.(type) {
	case dab.And:
		return dab.And(mapped(f, w.formula))
	case dab.Or:
		return dab.Or(mapped(f, w.formula))
	case dab.Not:
		return dab.Not{Formula: w.formula(f.Formula)}
	case dab.Exists:
		return dab.Exists{Locals: f.Locals, Formula: w.formula(f.Formula)}
	case dab.Compare:
		return dab.Compare{Op: f.Op, Left: w.term(f.Left), Right: w.term(f.Right)}
	case dab.Atom:
		return dab.Atom{Relation: f.Relation, Args: mapped(f.Args, w.term)}
	case dab.Once:
		flag := &dab.Local{Type: dab.NewBool()}
		w.flags, w.pasts = append(w.flags, flag), append(w.pasts, f.Formula)
		return dab.Compare{Left: flag, Right: dab.Const{Type: flag.Type, Value: dab.True}}
	default:
		return f
	}
}

func (w *watcher) term(t dab.Term) dab.Term {
	switch t := t.(type) {
	case dab.Sum:
		t.Addends = mapped(t.Addends, func(a dab.Addend) dab.Addend { return dab.Addend{Factor: a.Factor, Term: w.term(a.Term)} })
		return t
	case dab.Aggregate:
		t.Where, t.Term = w.formula(t.Where), w.term(t.Term)
		return t
	default:
		return t
	}
}

func mapped[T any](items []T, change func(T) T) []T {
	out := make([]T, len(items))
	for i, item := range items {
		out[i] = change(item)
	}
	return out
}

func (w *watcher) holds(p valuesearch.Point, f dab.Formula, fixed []valuesearch.Fixed) bool {
	_, _, holds := w.game.Solve(p.As(w.subjects...), f, w.property.Locals, fixed)
	return holds
}

// observe returns the memory after a state. A nil watcher has none.
func (w *watcher) observe(p valuesearch.Point, memory []dab.Value) []dab.Value {
	if w == nil || p.Opening {
		return nil
	}
	next := make([]dab.Value, max(1, len(w.pasts)))
	copy(next, memory)
	for i, past := range w.pasts {
		if next[i] == dab.False && w.holds(p, past, w.fixed) {
			next[i] = dab.True
		}
	}
	switch response := w.property.Response; {
	case response == nil:
	case w.holds(p, response, w.fixed):
		next[0] = dab.False
	case w.holds(p, w.property.Formula, w.fixed):
		next[0] = dab.True
	}
	return next
}

func (w *watcher) reaches(v *vertex) bool {
	if w.property.Response != nil {
		return v.memory[0] == dab.True && w.game.Finished(v.State)
	}
	fixed := slices.Clip(w.fixed)
	for i, flag := range w.flags {
		fixed = append(fixed, valuesearch.Fixed{Local: flag, Value: v.memory[i]})
	}
	return w.holds(v.Point, w.goal, fixed)
}
