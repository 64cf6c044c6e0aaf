package valuesearch

import (
	"iter"
	"slices"

	"dabx/dab"
)

// maxGainedInCycle caps the further rows of a cyclic catalog, whose chains of
// foreign keys need not end.
const maxGainedInCycle = 4

// Grow lets every catalog relation gain rows.
func (g *Game) Grow() {
	for _, r := range g.Model.Catalog {
		g.Grows[r] = true
	}
}

// CanMove reports whether any move is possible, whatever the repository bound and
// the ranges.
func (g *Game) CanMove(p Point) bool {
	for range g.Successors(p) {
		return true
	}
	return false
}

// Settle yields each way to choose the open cells that a state can read. After
// that, all that is open belongs to rows which the case has yet to come across,
// so whether it is stuck no longer depends on them. The second value holds only
// the cells that the state can read.
func (g *Game) Settle(p Point) iter.Seq2[Cells, Cells] {
	return func(yield func(all, readable Cells) bool) {
		for guess := range g.Guesses(p.Cells, g.Values(p.State)) {
			seen := map[Key]bool{}
			for t, v := range g.Values(p.State) {
				g.settleRow(guess, t, v, 0, seen)
			}
			for _, r := range g.Model.Catalog {
				for key := range r.Key.Names {
					g.settleRow(guess, r.Key, dab.Value(key), 0, seen)
				}
			}
			readable := slices.DeleteFunc(slices.Clone(guess.Cells), func(c cell) bool {
				return !seen[Key{c.column.Relation, c.key}]
			})
			if !yield(guess.Cells, readable) {
				return
			}
		}
	}
}

func (g *Game) settleRow(guess *Guess, t *dab.Type, key dab.Value, depth int, seen map[Key]bool) {
	if t.Kind != dab.Key || key == dab.Undef || seen[Key{t.Relation, key}] {
		return
	}
	seen[Key{t.Relation, key}] = true
	for _, c := range t.Relation.Columns[1:] {
		if g.read[c] {
			// Only a cycle of foreign keys makes a chain longer than there are relations.
			guess.full = depth >= len(g.Model.Catalog)+maxGainedInCycle
			g.settleRow(guess, c.Type, guess.Cell(c, key), depth+1, seen)
		}
	}
}

// Escape is a way out of a livelock.
type Escape uint8

// The ways out.
const (
	NoEscape Escape = iota
	Finishes
	Deadlocks
	Collides
	HitsBound
	LeavesRange
)

// Future is what can still happen.
type Future struct {
	Escape Escape
	// Exhaustive says that NoEscape is proved, and not only what a search that
	// was cut short has seen.
	Exhaustive bool
	// Moved and Repeats say, by case and Node.Index, which nodes move at all and which
	// do so on a cycle. Both count only steps if the node has any.
	Moved, Repeats [][]bool
	// Trap holds the points of one set that the case never leaves.
	Trap []Point
}

// Explore searches the future of a settled point, depth first, until it finds
// an escape. Rows that a state cannot read are forgotten, since a catalog that
// grows has others like them.
func (g *Game) Explore(p Point, bound int) Future {
	if g.Model.CatalogCycle() != nil {
		defer func(old int) { g.maxGained = old }(g.maxGained)
		g.maxGained = maxGainedInCycle
	}
	nodes := len(g.Model.Process.Nodes)
	e := &exploration{Game: g, bound: bound, low: map[string]*int{}}
	for range p.Cases {
		e.Moved, e.Repeats = append(e.Moved, make([]bool, nodes)), append(e.Repeats, make([]bool, nodes))
	}
	skipped := g.Skipped
	e.visit(p)
	e.Exhaustive = !g.Budget.Spent() && g.Skipped == skipped
	return e.Future
}

// exploration is Tarjan's search for strongly connected components.
type exploration struct {
	*Game
	Future
	bound int
	// low holds each point's low-link, which is 0 once its component is done.
	low   map[string]*int
	stack []visited
}

type visited struct {
	Point
	low *int
}

// visit returns the low-link of a point.
func (e *exploration) visit(p Point) int {
	key := string(p.AppendKey(nil))
	if low, seen := e.low[key]; seen {
		return *low
	}
	number, depth := len(e.low)+1, len(e.stack)
	low := new(number)
	e.low[key], e.stack = low, append(e.stack, visited{p, low})
	e.expand(p, low)
	if *low == number {
		// The first component to be done leads to no other.
		first := e.Trap == nil
		for _, member := range e.stack[depth:] {
			if *member.low = 0; first {
				e.Trap = append(e.Trap, member.Point)
			}
		}
		e.stack = e.stack[:depth]
	}
	return *low
}

func (e *exploration) expand(p Point, low *int) {
	stuck, skipped := true, e.Skipped
	for o := range e.Successors(p) {
		stuck = false
		switch {
		case o.Overflow != nil:
			e.Escape = LeavesRange
		case o.Met != nil:
			e.Escape = Collides
		case e.Finished(o.State):
			e.Escape = Finishes
		case e.Overfull(o.State, e.bound) != nil:
			e.Escape = HitsBound
		default:
			e.follow(o, low)
		}
		if e.Escape != NoEscape {
			return
		}
	}
	if stuck && e.Skipped == skipped && !e.Budget.Spent() {
		e.Escape = Deadlocks
	}
}

func (e *exploration) follow(o Outcome, low *int) {
	n := o.Move.Node
	counts := o.Move.Step() || !n.Fires()
	moved, repeats := e.Moved[o.Move.Case], e.Repeats[o.Move.Case]
	moved[n.Index] = moved[n.Index] || counts
	for _, readable := range e.Settle(o.Point) {
		if reached := e.visit(Point{o.State, readable}); reached != 0 {
			*low = min(*low, reached)
			repeats[n.Index] = repeats[n.Index] || counts
		}
		if e.Escape != NoEscape {
			return
		}
	}
}
