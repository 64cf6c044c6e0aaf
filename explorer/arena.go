package explorer

import (
	"cmp"
	"context"
	"slices"

	"dabx/explorer/internal/abstraction"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/statestore"
)

// An arena is the graph of a game's states, held in memory.
type arena struct {
	plan    *plan.Plan
	machine *machine.Machine
	// choices holds the rules of each choice. Its goals are at twice its index, and next.
	choices [][]int
	// limited marks the rules that a limit may refuse which the view does not see.
	limited []bool

	progress    progressGame
	states      []spot
	number      map[string]int32
	transitions int64
	gaps        machine.Gap
	refused     bool
}

// A spot is a state of a game.
type spot struct {
	packed string
	depth  int
	edges  []edge
	// options holds the successors of each choice that is open here. The last is to
	// take any move at all: a case that has none has ended.
	options [][]int32
	// mayEnd says that a real case may be at an end here, and won that it can surely come to one.
	mayEnd, won bool
}

type edge struct{ rule, to int32 }

func planGame(game *abstraction.Game) *plan.Plan {
	var goals []*ras.Goal
	for _, c := range game.Choices {
		goals = append(goals, c.At, c.Unsure)
	}
	return plan.New(game.System, goals, plan.Options{Data: true})
}

func newArena(sys *ras.System, game *abstraction.Game, pl *plan.Plan, program *machine.Program) *arena {
	a := &arena{plan: pl, machine: program.NewMachine(), number: map[string]int32{}}
	a.progress = progressGame{options: func(n int32) [][]int32 { return a.states[n].options }, trends: map[[2]int32]machine.Trend{}}
	if program.Loose() {
		a.machine.WatchTrends()
	}
	ruleOf := map[*ras.Transition]int{}
	for i, r := range pl.Rules {
		t := r.Origin[0]
		ruleOf[t] = i
		a.limited = append(a.limited, t.Index < len(sys.Transitions) && t.Wanted != nil && game.Hides(sys.Transitions[t.Index].Guard))
	}
	for _, c := range game.Choices {
		var rules []int
		for _, t := range c.Transitions {
			if rule, planned := ruleOf[t]; planned {
				rules = append(rules, rule)
			}
		}
		a.choices = append(a.choices, rules)
	}
	return a
}

// spotOverhead is about what a spot takes beside its state, in bytes.
const spotOverhead = 400

// build finds every state, nearest first. Its error says why it stopped.
func (a *arena) build(ctx context.Context, w *world) error {
	left, spent := w.stateLimit()
	memory := cmp.Or(w.Memory/2, defaultOracleMemory)
	var now, next []int32
	visit := func(state []byte, depth int) int32 {
		n, known := a.number[string(state)]
		if !known {
			n = int32(len(a.states))
			a.states = append(a.states, spot{packed: string(state), depth: noLimit})
			a.number[a.states[n].packed] = n
			memory -= int64(len(state)) + spotOverhead
		}
		if depth < a.states[n].depth {
			a.states[n].depth, next = depth, append(next, n)
		}
		return n
	}
	m := a.machine
	m.Halted = func() bool { return ctx.Err() != nil }
	m.Start(func(state []byte) { visit(state, 0) })
	for depth := 0; len(next) > 0; depth++ {
		var later []int32
		for len(next) > 0 {
			now, next = next, nil
			for _, n := range now {
				switch count := int64(len(a.states)); {
				case a.states[n].depth > depth:
					later = append(later, n)
					continue
				case a.states[n].options != nil:
					continue
				case ctx.Err() != nil:
					return ctx.Err()
				case spent || left > 0 && count > left:
					return statestore.ErrLimit
				case w.budget > 0 && count > w.budget:
					return errTurn
				case memory < 0:
					return errFutureTooLarge
				}
				a.expand(n, visit)
			}
		}
		next = later
	}
	return ctx.Err()
}

func (a *arena) expand(n int32, visit func(state []byte, depth int) int32) {
	m, s := a.machine, a.states[n]
	m.Load([]byte(s.packed))
	m.Gaps = 0
	var all []int32
	m.Expand(machine.Silent|machine.Steps, nil, func(rule int, state []byte) {
		depth := s.depth
		if !a.plan.Rules[rule].Silent() {
			depth++
		}
		to := visit(state, depth)
		s.edges, all = append(s.edges, edge{int32(rule), to}), append(all, to)
		s.mayEnd = s.mayEnd || a.limited[rule]
		a.progress.note(n, to, m.Trend())
	})
	for i, rules := range a.choices {
		if !m.Reaches(2*i) || m.Reaches(2*i+1) {
			continue
		}
		var successors []int32
		for _, e := range s.edges {
			if slices.Contains(rules, int(e.rule)) {
				successors = append(successors, e.to)
			}
		}
		// Of cases that are alike only the first is moved, so the others may merely seem refused.
		if successors != nil || rules == nil || !slices.ContainsFunc(s.edges, func(e edge) bool { return a.twins(int(e.rule), rules[0]) }) {
			s.options = append(s.options, successors)
		}
	}
	s.mayEnd = s.mayEnd || s.options == nil || m.Gaps != 0
	s.options = append(s.options, all)
	a.gaps, a.refused = a.gaps|m.Gaps, a.refused || m.Gaps&machine.Refused != 0
	a.states[n], a.transitions = s, a.transitions+int64(len(all))
}

// twins reports whether two rules are moves of different cases at one node.
func (a *arena) twins(first, second int) bool {
	x, y := a.plan.Rules[first].Origin[0].Move, a.plan.Rules[second].Origin[0].Move
	return x != nil && y != nil && x.Node == y.Node && x.Case != y.Case
}

// solve marks the states that have an option whose successors are all marked.
func (a *arena) solve() {
	type option struct{ state, waiting int32 }
	var options []option
	awaited := make([][]int32, len(a.states))
	var won []int32
	win := func(n int32) {
		if !a.states[n].won {
			a.states[n].won, won = true, append(won, n)
		}
	}
	for n, s := range a.states {
		for _, successors := range s.options {
			for _, to := range successors {
				awaited[to] = append(awaited[to], int32(len(options)))
			}
			if options = append(options, option{int32(n), int32(len(successors))}); len(successors) == 0 {
				win(int32(n))
			}
		}
	}
	for i := 0; i < len(won); i++ {
		for _, o := range awaited[won[i]] {
			if options[o].waiting--; options[o].waiting == 0 {
				win(options[o].state)
			}
		}
	}
	var open []int32
	for n := range a.states {
		if !a.states[n].won {
			open, a.states[n].won = append(open, int32(n)), true
		}
	}
	for _, n := range a.progress.lost(open) {
		a.states[n].won = false
	}
}

// nearestLoss returns the fewest steps to a state that is not won, or notFound.
func (a *arena) nearestLoss() int {
	if lost := a.lost(); lost != nil {
		return a.states[lost[0]].depth
	}
	return notFound
}

// lost returns the states that are not won, nearest first.
func (a *arena) lost() []int32 {
	var lost []int32
	for n, s := range a.states {
		if !s.won && (s.depth > 0 || a.plan.System.Started == nil) {
			lost = append(lost, int32(n))
		}
	}
	slices.SortStableFunc(lost, func(x, y int32) int { return a.states[x].depth - a.states[y].depth })
	return lost
}

// doomed returns the states within some steps that have no path to one that may end,
// nearest first.
func (a *arena) doomed(limit int) []int32 {
	before, escapes := make([][]int32, len(a.states)), make([]bool, len(a.states))
	var pending []int32
	for n, s := range a.states {
		for _, e := range s.edges {
			before[e.to] = append(before[e.to], int32(n))
		}
		if s.mayEnd || s.won {
			pending = append(pending, int32(n))
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if n := pending[0]; !escapes[n] {
			escapes[n], pending = true, append(pending, before[n]...)
		}
	}
	return slices.DeleteFunc(a.lost(), func(n int32) bool { return escapes[n] || a.states[n].depth > limit })
}

// trap returns the transitions within a set of lost states, and those that lead from
// it to won ones. The set is all that follows the nearest, or else one of the last loops.
func (a *arena) trap(nearest bool) (loop, exits []*ras.Transition) {
	region := a.lostFrom(a.lost()[0])
	for !nearest {
		smaller := a.lostFrom(region[len(region)-1])
		if len(smaller) == len(region) {
			break
		}
		region = smaller
	}
	for _, n := range region {
		for _, e := range a.states[n].edges {
			list := &loop
			if a.states[e.to].won {
				list = &exits
			}
			if t := a.plan.Rules[e.rule].Origin[0]; !slices.Contains(*list, t) {
				*list = append(*list, t)
			}
		}
	}
	return loop, exits
}

func (a *arena) lostFrom(start int32) []int32 {
	region, seen := []int32{start}, map[int32]bool{start: true}
	for i := 0; i < len(region); i++ {
		for _, e := range a.states[region[i]].edges {
			if !seen[e.to] && !a.states[e.to].won {
				seen[e.to], region = true, append(region, e.to)
			}
		}
	}
	return region
}
