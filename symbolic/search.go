package symbolic

// Backward reachability. The search starts from the cubes of a goal and takes
// preimages, dropping each cube that the invariant rules out or that the cubes
// before it cover. It ends when a cube holds a first state, which gives a
// candidate run, or when no cube is left: then the kept cubes hold every
// reachable state that can lead to the goal, and no first state. Each cube costs
// a preimage for each transition that can lead to it, and a fixpoint test that
// grows with the cubes kept. The number of cubes may be exponential.

import (
	"cmp"
	"container/heap"
	"context"
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/image"
)

// literalsPerCube turns the limit on kept cubes into one on the literals in a
// queue, which take most of the memory.
const literalsPerCube = 32

// node is a cube, and the way from it to the goal.
type node struct {
	cube   *cube.Cube
	step   *image.Step // leads into the parent's cube; the goal's, without a parent
	parent *node
	added  []*ras.Table // the rows that step needs beyond the parent's
	steps  int
	loss   loss
	rank   int // in the queue
	serial int
}

// order says which cube a search takes next.
type order uint8

const (
	fewestSteps  order = iota // so the first candidate is the shortest
	nearestStart              // finds long runs of wide processes
)

// outcome says why a search paused.
type outcome uint8

const (
	paused outcome = iota
	closed
	metStart
	tooManyCubes
	interrupted
)

type search struct {
	*decision
	precision
	order order
	logic *cube.Logic

	queue queue
	// queued holds the fewest steps with which each cube went into the queue.
	queued  map[string]int
	held    int // literals in the queue
	work    int // cubes made and cubes tested
	visited cube.Union
	kept    []*cube.Cube
	// candidate is the node that holds a first state.
	candidate *node
	// bounded says that a cube was dropped for having too many rows.
	bounded bool
}

func (d *decision) newSearch(ctx context.Context, p precision, o order) *search {
	s := &search{decision: d, precision: p, order: o, logic: cube.NewLogic(ctx, d.sys), queued: map[string]int{}, bounded: p.exact}
	s.expand(&node{cube: &cube.Cube{}}, image.OfGoal(d.goal))
	return s
}

// run goes on until it has an outcome, or is paused after some more work.
func (s *search) run(ctx context.Context, work int) outcome {
	for end := s.work + work; ctx.Err() == nil; s.work++ {
		switch {
		case s.overfull():
			return tooManyCubes
		case len(s.queue) == 0:
			return closed
		case s.work >= end:
			return paused
		}
		n := heap.Pop(&s.queue).(*node)
		s.held -= len(n.cube.Literals)
		rows := n.cube.Rows
		rest, covered := s.visited.Covers(s.logic, n.cube, func(c *cube.Conj) bool { return s.invariant.Prune(s.logic, c, rows) })
		if covered {
			continue
		}
		if s.exceeded(rows) {
			s.bounded = true
			continue
		}
		if int(s.stats.States) >= s.opts.MaxCubes {
			return tooManyCubes
		}
		if s.holdsStart(n.cube, rest) && ctx.Err() == nil {
			s.candidate = n
			return metStart
		}
		s.keep(n, rest)
	}
	return interrupted
}

// overfull says that the queue has grown too large, and may have lost cubes.
func (s *search) overfull() bool {
	return s.held/literalsPerCube > max(s.opts.MaxCubes, DefaultMaxCubes)
}

// keep adds a node's cube to those visited, and its preimages to the queue. Rest
// holds the states that are new.
func (s *search) keep(n *node, rest *cube.Conj) {
	s.visited.Add(n.cube)
	s.kept = append(s.kept, n.cube)
	s.stats.States++
	s.stats.Depth = max(s.stats.Depth, n.steps)
	for _, step := range s.steps {
		if step.MayLeadTo(s.logic, rest) && step.Touches(n.cube) {
			s.stats.Transitions++
			s.expand(n, step)
		}
	}
}

func (s *search) holdsStart(c *cube.Cube, rest *cube.Conj) bool {
	return s.start.MayLeadTo(s.logic, rest) &&
		!s.start.Preimage(s.logic, c, s.options(), func(d cube.Draft) bool { return !d.Satisfiable() })
}

func (s *search) expand(n *node, step *image.Step) {
	step.Preimage(s.logic, n.cube, s.options(), func(d cube.Draft) bool {
		return s.widen(s.logic, step, d, func(c *cube.Cube, l loss) bool {
			child := &node{cube: c, step: step, added: d.Rows[len(n.cube.Rows):], steps: n.steps, loss: n.loss | l}
			if t := step.Transition; t != nil {
				if child.parent = n; !t.Silent {
					child.steps++
				}
			}
			s.push(child)
			return !s.overfull()
		})
	})
}

func (s *search) push(n *node) {
	s.work++
	key := n.cube.Key()
	if steps, seen := s.queued[key]; seen && steps <= n.steps {
		return
	}
	s.queued[key] = n.steps
	n.rank, n.serial = n.steps, s.work
	if s.order == nearestStart {
		conj := s.logic.NewConj(n.cube.Literals...)
		if !conj.Close() || !s.invariant.Prune(s.logic, conj, n.cube.Rows) || !conj.Close() {
			return
		}
		n.rank = s.invariant.Remoteness(s.logic, conj, n.cube.Rows)
	}
	s.held += len(n.cube.Literals)
	heap.Push(&s.queue, n)
}

// path returns the transitions from n to the goal, and a number of rows in each
// table that is enough for them.
func (n *node) path() (transitions []*ras.Transition, rows int) {
	var added []*ras.Table
	for ; n != nil; n = n.parent {
		added = append(added, n.added...)
		if t := n.step.Transition; t != nil {
			transitions = append(transitions, t)
		}
	}
	for _, t := range added {
		rows = max(rows, image.Count(added, t))
	}
	return slices.Clip(transitions), rows
}

// queue is a heap. Among nodes of one rank the weakest cube comes first, as it
// may cover the others.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return cmp.Or(
		a.rank-b.rank,
		len(a.cube.Rows)-len(b.cube.Rows),
		len(a.cube.Clauses)-len(b.cube.Clauses),
		len(a.cube.Literals)-len(b.cube.Literals),
		a.serial-b.serial,
	) < 0
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return n
}
