package trace

// The search for the moves and values that a trace leaves out is depth first.
// It makes a silent move only when the next step needs it (see focus), or when
// that step is about to change a condition that the move would evaluate. It is
// linear in the trace unless values are missing, or steps change many waiting
// conditions at once. It only proposes a run: the plain interpreter confirms it.

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/cespare/xxhash/v2"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// strategy says which silent moves a search tries.
type strategy uint8

const (
	hinted   strategy = iota // those that the trace lists
	focused                  // those that matter to the next step
	thorough                 // all: BPMN has rare races that a focus overlooks
)

type search struct {
	*script
	game     *valuesearch.Game
	strategy strategy
	ending   *ending
	seen     map[uint64]bool
	key      []byte
	start    *interp.State
	path     []valuesearch.Outcome
	// memories runs beside path, if the ending speaks of the past.
	memories []memory
	// furthest is the point at which the search got furthest into the trace.
	furthest setback
}

// setback is a point at which a step, or the ending, did not succeed. Merit
// says how near it came.
type setback struct {
	step, merit int
	point       valuesearch.Point
}

// The merits of a step.
const (
	notEnabled = iota
	guardFalse
	refused // by the bound or a range
)

func (s *search) run() bool {
	s.seen, s.start = map[uint64]bool{}, s.game.Start()
	s.furthest = setback{point: valuesearch.Point{State: s.start}}
	return s.from(0, s.furthest.point)
}

func (s *search) note(step, merit int, p valuesearch.Point) {
	if step > s.furthest.step || step == s.furthest.step && merit > s.furthest.merit {
		s.furthest = setback{step, merit, p}
	}
}

// isNew reports whether a stage of the search comes to a point for the first time.
func (s *search) isNew(stage int, p valuesearch.Point) bool {
	s.key = p.AppendKey(binary.AppendVarint(s.key[:0], int64(stage)))
	hash := xxhash.Sum64(s.key) ^ s.digest()
	seen := s.seen[hash]
	s.seen[hash] = true
	return !seen
}

// rest is the remainder of a search. It reports whether it found a run.
type rest func(valuesearch.Point) bool

// take goes on from each of some outcomes, until one leads to a run.
func (s *search) take(outcomes iter.Seq[valuesearch.Outcome], then rest) bool {
	for o := range outcomes {
		if s.takeOne(o, then) {
			return true
		}
	}
	return false
}

func (s *search) takeOne(o valuesearch.Outcome, then rest) bool {
	s.remember(o)
	s.path = append(s.path, o)
	if then(o.Point) {
		return true
	}
	s.path = s.path[:len(s.path)-1]
	s.memories = s.memories[:min(len(s.memories), len(s.path))]
	return false
}

// from searches for the steps from the i-th on, and for the ending.
func (s *search) from(i int, p valuesearch.Point) bool {
	s.note(i, notEnabled, p)
	switch {
	case s.strategy != hinted && i == len(s.steps):
		return s.end(p)
	case s.strategy != hinted:
		return s.approach(i, p)
	case i == len(s.steps):
		return s.follow(s.trailing, p.Number, p, s.end)
	default:
		return s.isNew(i, p) && s.follow(s.steps[i].hints, max(0, s.steps[i].who), p, func(p valuesearch.Point) bool { return s.fire(i, p) })
	}
}

// follow makes the silent moves that hints name, by the usual case unless they say.
func (s *search) follow(hints []Hint, usual int, p valuesearch.Point, then rest) bool {
	if len(hints) == 0 {
		return then(p)
	}
	hint, n, who := hints[0], s.byID[hints[0].Node], cmp.Or(hints[0].Case, usual+1)-1
	if n == nil || who >= len(p.Cases) {
		return false
	}
	for _, move := range s.game.Moves(p.State.As(who), n) {
		if move.Step() || !takesFrom(move, hint.In) {
			continue
		}
		outcomes := s.game.Outcomes(p, move)
		if len(hint.Out) > 0 {
			move.Out = slices.DeleteFunc(slices.Concat(n.Out, slices.Concat(n.Starts...)), func(f *dab.Flow) bool {
				return !slices.Contains(hint.Out, f.ID)
			})
			outcomes = s.game.Try(p, move, nil)
		}
		if s.take(outcomes, func(p valuesearch.Point) bool { return s.follow(hints[1:], usual, p, then) }) {
			return true
		}
	}
	return false
}

func takesFrom(move dab.Move, id string) bool { return id == "" || move.In != nil && move.In.ID == id }

// drift makes silent moves toward an aim, until it is reached.
func (s *search) drift(stage int, p valuesearch.Point, want aim, reached rest) bool {
	if s.game.Budget.Err() != nil || !s.isNew(stage, p) {
		return false
	}
	if reached(p) {
		return true
	}
	if s.strategy == thorough {
		want = (*focus).everything
	}
	return s.moveAny(stage, p, movers(s.game.Machine, p.State, want), func(p valuesearch.Point) bool { return s.drift(stage, p, want, reached) })
}

// moveAny goes on after a silent move of any of some nodes.
func (s *search) moveAny(stage int, p valuesearch.Point, movers []mover, then rest) bool {
	for _, m := range movers {
		if s.game.Budget.Spent() {
			return false
		}
		for _, move := range s.game.Moves(p.State.As(m.who), m.node) {
			if move.Step() {
				continue
			}
			if likely, ok := s.likelyExit(move, stage); ok && s.take(s.game.Try(p, likely, nil), then) {
				return true
			}
			if s.take(s.game.Outcomes(p, move), then) {
				return true
			}
		}
	}
	return false
}

// approach searches for the i-th step and all that follows.
func (s *search) approach(i int, p valuesearch.Point) bool {
	want := func(f *focus) {
		if s.steps[i].fits(f.state.Number) && len(s.stepMoves(i, f.state)) == 0 {
			f.enable(s.steps[i].node)
		}
	}
	return s.drift(i, p, want, func(p valuesearch.Point) bool { return s.fire(i, p) })
}

// stepMoves returns the moves of the case in view that the tokens allow and that fit the i-th step.
func (s *search) stepMoves(i int, state *interp.State) []dab.Move {
	step := s.steps[i]
	return slices.DeleteFunc(s.game.Moves(state, step.node), func(move dab.Move) bool {
		return !move.Step() || step.half != Whole && step.half != halfOf(move) ||
			s.strategy == hinted && !takesFrom(move, step.via)
	})
}

// fire takes the i-th step now, or after the conditions it changes are evaluated.
func (s *search) fire(i int, p valuesearch.Point) bool {
	for c := range p.Cases {
		if s.steps[i].fits(c) && s.fireInView(i, p.As(c)) {
			return true
		}
	}
	return false
}

func (s *search) fireInView(i int, p valuesearch.Point) bool {
	step := s.steps[i]
	next := func(p valuesearch.Point) bool { return s.from(i+1, p) }
	again := func(p valuesearch.Point) bool { return s.approach(i, p) }
	for _, move := range s.stepMoves(i, p.State) {
		s.note(i, guardFalse, p)
		if move.Kind == dab.Finish && step.differsFrom(p.Held(step.node)) != nil {
			continue
		}
		for o := range s.game.Try(p, move, step.fixed) {
			if o.Overflow != nil || s.game.Overfull(o.State, s.bound) != nil {
				s.note(i, refused, o.Point)
				continue
			}
			urgent, others := s.upset(i, p, o)
			if s.moveAny(i, p, urgent, again) || s.takeOne(o, next) || s.moveAny(i, p, others, again) {
				return true
			}
		}
	}
	return false
}

// upset returns the movers that lead to the conditions which an outcome of the
// i-th step changes. The urgent ones lead to those where it closes the flow
// that the trace seems to take.
func (s *search) upset(i int, p valuesearch.Point, o valuesearch.Outcome) (urgent, others []mover) {
	if s.strategy != focused || o.Move.Node.Spec == nil {
		return nil, nil
	}
	for c := range p.Cases {
		for _, n := range s.deciders {
			before, sureBefore := s.openFlows(p, mover{c, n})
			after, sureAfter := s.openFlows(o.Point, mover{c, n})
			if sureBefore && sureAfter && slices.Equal(before, after) {
				continue
			}
			if likely := s.likeliest(n.Out, i+1); slices.Contains(before, likely) && !slices.Contains(after, likely) {
				urgent = append(urgent, mover{c, n})
			} else {
				others = append(others, mover{c, n})
			}
		}
	}
	toward := func(deciders []mover) []mover {
		return movers(s.game.Machine, p.State, func(f *focus) {
			for _, d := range deciders {
				if d.who == f.state.Number {
					f.act(d.node)
				}
			}
		})
	}
	// One at a time: the urgent conditions are all wanted.
	for len(urgent) > 0 && len(toward(urgent[:1])) == 0 {
		urgent = urgent[1:]
	}
	first := min(1, len(urgent))
	return toward(urgent[:first]), toward(append(others, urgent[first:]...))
}

// openFlows returns the flows out of a node that the data allow, and whether
// that is so for any values of the open cells.
func (s *search) openFlows(p valuesearch.Point, m mover) (open []*dab.Flow, sure bool) {
	s.game.Budget.Left++ // looking costs no guess, however many conditions there are
	for exits, cells := range s.game.Choices(p, dab.Move{Kind: dab.Route, Node: m.node, Case: m.who}) {
		return slices.Concat(exits.Must, exits.Free, slices.Concat(exits.OneOf...)), len(cells) == len(p.Cells)
	}
	return nil, false
}
