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
	"iter"
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/image"
)

// literalsPerCube turns the limit on kept cubes into one on the literals in a
// queue, which take most of the memory.
const literalsPerCube = 32

// effortPerWork is the cube.Logic.Effort that takes about as long as a cube's test.
const effortPerWork = 16

// node is a cube, and the way from it to the goal.
type node struct {
	cube   *cube.Cube
	step   *image.Step // leads into the parent's cube; the goal's, without a parent
	parent *node
	added  []*ras.Table // the rows that step needs beyond the parent's
	steps  int
	loss   loss // since the goal or the last guess
	serial int
	key    string // of the cube as it was queued
	// taken is the node's place among those that left the queue.
	taken int
	kept  bool
	// exact, if the cube is a guess, is the one that it stands in for.
	exact *cube.Cube
}

// outcome says why a search paused.
type outcome uint8

const (
	paused outcome = iota
	closed
	metStart
	tooManyCubes
	tooMuchWork
	interrupted
)

type search struct {
	*question
	precision
	logic *cube.Logic
	// guesses is nil in a search that makes none.
	guesses *guesses

	queue queue
	// queued holds the fewest steps with which each cube went into the queue.
	queued  map[string]int
	held    int // literals in the queue
	work    int // cubes made and cubes tested
	visited cube.Union
	// taken holds the nodes that were kept and, if there are guesses, those that were
	// dropped.
	taken []*node
	// level is the steps of the last cube that left the queue, and begun says that the
	// goal's cubes went into it.
	level int
	begun bool
	// met is the way to the goal that ended the search.
	met candidate
	// bounded says that a cube was dropped for having too many rows.
	bounded bool

	// resume runs the search until it has an outcome or has spent so much; stop ends it.
	resume func() (outcome, error, bool)
	until  int
	stop   func()
}

// A candidate is a sequence of transitions that may be a run.
type candidate struct {
	transitions []*ras.Transition
	// rows is enough for each table but that of the cases.
	rows, cases int
	loss        loss
}

// newSearch returns a search that must be stopped. It is a coroutine, since a single
// preimage may take many turns.
func (q *question) newSearch(ctx context.Context, p precision) *search {
	s := &search{question: q, logic: cube.NewLogic(ctx, q.sys)}
	s.restart(p)
	s.resume, s.stop = iter.Pull2(func(yield func(outcome, error) bool) {
		wanted := true
		s.logic.Pause = func() bool {
			wanted = wanted && (s.spent() < s.until || yield(paused, nil))
			return wanted
		}
		for wanted {
			out, err := s.run(ctx)
			wanted = wanted && yield(out, err)
		}
	})
	return s
}

// restart goes back to the goal.
func (s *search) restart(p precision) {
	s.precision, s.queue, s.queued, s.held, s.bounded = p, nil, map[string]int{}, 0, p.exact
	s.level, s.begun = 0, false
	s.revisit(nil)
}

// revisit forgets all the nodes that were taken but the given ones.
func (s *search) revisit(taken []*node) {
	s.taken, s.visited = taken, cube.Union{}
	for _, c := range s.excluded() {
		s.visited.Add(c)
	}
}

// excluded returns the cubes whose preimages need no more work.
func (s *search) excluded() []*cube.Cube {
	cubes := impossibleCases(s.logic, s.sys)
	for _, n := range s.taken {
		if n.kept {
			cubes = append(cubes, n.cube)
		}
	}
	return cubes
}

// run goes on until it has an outcome.
func (s *search) run(ctx context.Context) (outcome, error) {
	for ; s.logic.Spend(0) && ctx.Err() == nil; s.work++ {
		switch {
		case !s.begun:
			s.begun = true
			s.expand(&node{cube: &cube.Cube{}}, image.OfGoal(s.goal))
			continue
		case s.overfull():
			return tooManyCubes, nil
		case len(s.queue) == 0:
			return closed, nil
		}
		n := heap.Pop(&s.queue).(*node)
		s.level = n.steps
		s.held -= len(n.cube.Literals)
		if s.guesses != nil {
			s.take(n)
		}
		rest, covered := s.uncovered(n.cube)
		switch {
		case covered:
		case s.exceeded(n.cube.Rows):
			s.bounded = true
		case int(s.stats.States) >= s.opts.MaxCubes:
			return tooManyCubes, nil
		case s.guesses != nil:
			if met, err := s.guessOrMeet(ctx, n, rest); met && ctx.Err() == nil || err != nil {
				return metStart, err
			}
		case s.holdsStart(n.cube, rest) && ctx.Err() == nil:
			s.met = s.candidate(n, nil)
			return metStart, nil
		default:
			s.take(n)
			s.keep(n, rest)
		}
	}
	return interrupted, nil
}

func (s *search) spent() int { return s.work + s.logic.Effort()/effortPerWork }

func (s *search) take(n *node) { n.taken, s.taken = len(s.taken), append(s.taken, n) }

// uncovered returns the states of c that are new, unless it finds that there are none.
func (s *search) uncovered(c *cube.Cube) (rest *cube.Conj, covered bool) {
	return s.visited.Covers(s.logic, c, func(conj *cube.Conj) bool { return s.invariant.Prune(s.logic, conj, c.Rows) })
}

// overfull says that the queue has grown too large, and may have lost cubes.
func (s *search) overfull() bool {
	return s.held/literalsPerCube > max(s.opts.MaxCubes, defaultMaxCubes)
}

// keep adds a node's cube to those visited, and its preimages to the queue. Rest
// holds the states that are new.
func (s *search) keep(n *node, rest *cube.Conj) {
	s.visited.Add(n.cube)
	n.kept = true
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
			child := &node{cube: c, step: step, added: d.Rows[len(n.cube.Rows):], steps: n.steps, loss: l}
			if n.exact == nil {
				child.loss |= n.loss
			}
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
	n.key, n.serial = n.cube.Key(), s.work
	if steps, seen := s.queued[n.key]; seen && steps <= n.steps {
		return
	}
	s.queued[n.key] = n.steps
	s.held += len(n.cube.Literals)
	heap.Push(&s.queue, n)
}

// candidate returns the way from n to one of its ancestors, or to the goal if that is nil.
func (s *search) candidate(n, to *node) candidate {
	var c candidate
	var rows []*ras.Table
	if to != nil {
		rows = slices.Clone(to.cube.Rows)
	}
	if n != to {
		c.loss = n.loss
	}
	for ; n != to; n = n.parent {
		rows = append(rows, n.added...)
		if t := n.step.Transition; t != nil {
			c.transitions = append(c.transitions, t)
		}
	}
	for _, t := range rows {
		if t == s.bound.Free {
			c.cases++
		} else {
			c.rows = max(c.rows, image.Count(rows, t))
		}
	}
	return c
}

// queue is a heap. Among nodes with as many steps the weakest cube comes first, as it
// may cover the others.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return cmp.Or(
		a.steps-b.steps,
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
