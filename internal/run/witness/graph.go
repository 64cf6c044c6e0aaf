package witness

// The candidates are read as the words of an automaton over transitions, which
// is made deterministic as the search goes. So a sequence of transitions is
// executed once, however many paths of the graph spell it.

import (
	"errors"
	"fmt"
	"slices"

	"dabx/internal/ras"
)

// A point is a node of the Paths, or a place between two transitions of an edge.
type point struct {
	id    int32
	arcs  []arc // only those that lead to a goal
	goal  *ras.Goal
	needs needs
}

// An arc without a transition is an edge that fires nothing.
type arc struct {
	transition *ras.Transition
	to         *point
}

// A position is the set of points that one sequence of transitions leads to.
type position struct {
	id     int32
	points []*point
	goals  []*ras.Goal
	needs  needs
	// moves is filled in on the first visit.
	moves    []move
	expanded bool
	// joins says that there are several ways here: by several moves, or by one
	// that chooses rows.
	joins bool
}

type move struct {
	transition *ras.Transition
	to         *position
}

type graph struct {
	*meter
	rules     *rules
	paths     Paths
	nodes     []*point // nil where no goal can be reached
	progress  []progress
	points    []*point // by id, each after all that it leads to
	positions map[string]*position
}

type progress uint8

const (
	unvisited progress = iota
	entered
	finished
)

// newGraph returns the graph of paths and its first position, which is nil if
// there is no candidate.
func newGraph(m *meter, r *rules, paths Paths) (*graph, *position, error) {
	g := &graph{
		meter: m, rules: r, paths: paths, positions: map[string]*position{},
		nodes: make([]*point, len(paths)), progress: make([]progress, len(paths)),
	}
	if len(paths) == 0 {
		return g, nil, nil
	}
	if err := g.visit(0); err != nil || g.nodes[0] == nil {
		return g, nil, err
	}
	return g, g.position([]*point{g.nodes[0]}), nil
}

func (g *graph) visit(n int) error {
	switch {
	case n < 0 || n >= len(g.paths):
		return fmt.Errorf("an edge leads to node %d of %d", n, len(g.paths))
	case g.progress[n] == entered:
		return errors.New("the candidates have a cycle")
	case g.progress[n] == finished:
		return nil
	}
	g.progress[n] = entered
	var arcs []arc
	for _, e := range g.paths[n].Edges {
		if err := g.visit(e.To); err != nil {
			return err
		}
		if to := g.nodes[e.To]; to != nil {
			arcs = append(arcs, g.chain(e.Transitions, to))
		}
	}
	if goal := g.paths[n].Goal; goal != nil || len(arcs) > 0 {
		g.nodes[n] = g.newPoint(goal, arcs)
	}
	g.progress[n] = finished
	return nil
}

func (g *graph) chain(transitions []*ras.Transition, to *point) arc {
	a := arc{nil, to}
	for _, t := range slices.Backward(transitions) {
		if a.transition != nil {
			a.to = g.newPoint(nil, []arc{a})
		}
		a.transition = t
	}
	return a
}

func (g *graph) newPoint(goal *ras.Goal, arcs []arc) *point {
	p := &point{id: int32(len(g.points)), arcs: arcs, goal: goal, needs: everything}
	g.points = append(g.points, p)
	if goal != nil {
		p.needs = needs{sorts: g.rules.ofGoal(goal).sorts}
	}
	for _, a := range arcs {
		ahead := a.to.needs
		if a.transition != nil {
			ahead = ahead.before(g.rules.ofTransition(a.transition))
		}
		p.needs = p.needs.or(ahead)
	}
	return p
}

// position returns the position of some points, and of those that follow them
// without a transition.
func (g *graph) position(seeds []*point) *position {
	points := closure(seeds)
	g.steps += len(seeds) + len(points)
	var key []byte
	for _, p := range points {
		key = appendID(key, p.id)
	}
	if at := g.positions[string(key)]; at != nil {
		at.joins = true
		return at
	}
	at := &position{id: int32(len(g.positions)), points: points, needs: everything}
	for _, p := range points {
		at.needs = at.needs.or(p.needs)
		if p.goal != nil && !slices.Contains(at.goals, p.goal) {
			at.goals = append(at.goals, p.goal)
		}
	}
	g.steps += allocationSteps
	g.positions[string(key)] = at
	return at
}

func closure(seeds []*point) []*point {
	var points []*point
	seen := map[*point]bool{}
	var add func(p *point)
	add = func(p *point) {
		if seen[p] {
			return
		}
		seen[p], points = true, append(points, p)
		for _, a := range p.arcs {
			if a.transition == nil {
				add(a.to)
			}
		}
	}
	for _, p := range seeds {
		add(p)
	}
	slices.SortFunc(points, func(a, b *point) int { return int(a.id - b.id) })
	return points
}

// moves returns the ways on from a position, those that promise the smallest
// run first.
func (g *graph) moves(at *position) []move {
	if at.expanded {
		return at.moves
	}
	targets := map[*ras.Transition][]*point{}
	for _, p := range at.points {
		for _, a := range p.arcs {
			if a.transition == nil {
				continue
			}
			if targets[a.transition] == nil {
				at.moves = append(at.moves, move{transition: a.transition})
			}
			targets[a.transition] = append(targets[a.transition], a.to)
		}
	}
	for i, m := range at.moves {
		to := g.position(targets[m.transition])
		to.joins = to.joins || len(m.transition.Rows) > 0
		at.moves[i].to = to
	}
	promise := func(m move) needs { return m.to.needs.before(g.rules.ofTransition(m.transition)) }
	slices.SortStableFunc(at.moves, func(a, b move) int { return promise(a).compare(promise(b)) })
	at.expanded = true
	return at.moves
}
