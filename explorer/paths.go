package explorer

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"dabx/explorer/internal/machine"
	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/internal/run/witness"
)

// The runs to what a search found are rebuilt backward. Each depth is expanded
// once more, and the states that lead to those kept of the next depth are kept
// in turn. That costs at most a second search, and no memory during the first.

// maxBreadth bounds the states that are kept for one target at one depth.
const maxBreadth = 2000

// A waypoint is a state on a shortest run to some targets.
type waypoint struct {
	state string
	// ends holds the goals of each target that is found here.
	ends          map[int][]*ras.Goal
	steps, silent []hop
	serves        bitset.Set
}

type hop struct {
	rule  int
	to    *waypoint
	order renumbering
}

type level map[string]*waypoint

type tracer struct {
	*search
	sought []int
	// thinned holds the targets that lost some of their runs.
	thinned bitset.Set
}

// trace rebuilds the runs to the targets that have been found since it last did.
func (s *search) trace(ctx context.Context) error {
	t, deepest := &tracer{search: s}, notFound
	for i, depth := range s.Found {
		if _, traced := s.runs[i]; depth != notFound && s.targets[i].goals != nil && !traced {
			t.sought, deepest = append(t.sought, i), max(deepest, depth)
		}
	}
	if t.sought == nil {
		return nil
	}
	// Workers keep their context, and what they see here is not for the record.
	clear(s.workers)
	defer clear(s.workers)
	t.thinned = bitset.New(len(s.targets))
	var kept level
	for depth := deepest; depth >= 0; depth-- {
		var err error
		if kept, err = t.level(ctx, depth, kept); err != nil {
			return err
		}
	}
	var starts []hop
	w := s.worker(ctx, 0)
	sink := kept.sink(w.Machine, &starts)
	w.Start(func(state []byte) { sink(noRule, state) })
	for _, i := range t.sought {
		f := s.finding(i)
		f.paths = t.extract(starts, i)
		// A view may keep one order of moves that are not independent, or fuse one that can fail.
		f.allPaths = !t.thinned.Has(i) && (!s.ofView || s.plan.Dependence == nil) && (s.Next == s.End || f.Depth < s.depth())
		if s.runs[i] = f; s.found != nil {
			if s.fault = s.found(i, f); s.fault != nil {
				return s.fault
			}
		}
	}
	return nil
}

const noRule = -1

// sink returns a function that lists a machine's successors that are in the level.
func (l level) sink(m *machine.Machine, hops *[]hop) machine.Sink {
	return func(rule int, state []byte) {
		to := l[string(state)]
		if to != nil && !slices.ContainsFunc(*hops, func(h hop) bool { return h.rule == rule && h.to == to && slices.Equal(h.order, m.CaseOrder()) }) {
			*hops = append(*hops, hop{rule, to, slices.Clone(m.CaseOrder())})
		}
	}
}

func (s *search) layers(depth int) (from, to int) {
	if depth < s.depth() {
		return s.Depths[depth], s.Depths[depth+1]
	}
	return s.Depths[depth], s.End
}

// level returns the waypoints of a depth, given those of the next.
func (t *tracer) level(ctx context.Context, depth int, next level) (level, error) {
	from, to := t.layers(depth)
	focus := t.focus(depth)
	var mu sync.Mutex
	var last []*waypoint
	aim, load := t.aimAt(ctx, next), t.glance
	if slices.ContainsFunc(t.sought, func(i int) bool { return t.Found[i] == depth }) {
		load = t.load
	}
	err := t.store.Scan(ctx, from, to, func(id int, state []byte) error {
		w := load(ctx, id, state)
		ends, err := t.ends(ctx, w.Machine, depth)
		partly := w.DescribesPart()
		if len(next) > 0 {
			w.hops = w.hops[:0]
			w.ExpandToward(aim, machine.Steps, focus, next.sink(w.Machine, &w.hops))
		}
		if ends != nil || len(next) > 0 && len(w.hops) > 0 {
			p := t.newWaypoint(w.State(), ends)
			if len(next) > 0 {
				p.steps = slices.Clone(w.hops)
				p.inherit(p.steps)
			}
			mu.Lock()
			defer mu.Unlock()
			if partly {
				for i := range ends {
					t.thinned.Add(i)
				}
			}
			if last = append(last, p); len(last) > 4*maxBreadth*len(t.sought) {
				last = t.thin(last)
			}
		}
		return cmp.Or(err, w.err(ctx))
	})
	kept := level{}
	for _, p := range t.thin(last) {
		kept[p.state] = p
	}
	aim = t.aimAt(ctx, kept)
	for grown := t.program.HasSilent(); grown && err == nil; {
		grown = false
		for layer := to - 1; layer >= from && err == nil; layer-- {
			var changed bool
			changed, err = t.addSilent(ctx, layer, focus, kept, aim)
			grown = grown || changed
		}
	}
	return kept, err
}

func (t *tracer) aimAt(ctx context.Context, l level) machine.Aim {
	aim := machine.Aim{}
	for state := range l {
		t.worker(ctx, 0).AddTo(aim, []byte(state))
	}
	return aim
}

func (t *tracer) ends(ctx context.Context, m *machine.Machine, depth int) (map[int][]*ras.Goal, error) {
	var ends map[int][]*ras.Goal
	for _, i := range t.sought {
		if t.Found[i] != depth {
			continue
		}
		target := t.targets[i]
		holds, err := target.holds(ctx, m)
		if err != nil {
			return nil, err
		}
		if holds {
			if ends == nil {
				ends = map[int][]*ras.Goal{}
			}
			ends[i] = target.goals(m)
		}
	}
	return ends, nil
}

func (t *tracer) newWaypoint(state []byte, ends map[int][]*ras.Goal) *waypoint {
	p := &waypoint{state: string(state), ends: ends, serves: bitset.New(len(t.targets))}
	for i := range ends {
		p.serves.Add(i)
	}
	return p
}

// inherit makes p serve what its successors do, and reports whether that is news.
func (p *waypoint) inherit(hops []hop) bool {
	grown := false
	for _, h := range hops {
		grown = p.serves.Union(h.to.serves) || grown
	}
	return grown
}

// thin keeps the least states for each target, whatever order they came in.
func (t *tracer) thin(points []*waypoint) []*waypoint {
	slices.SortFunc(points, func(a, b *waypoint) int { return strings.Compare(a.state, b.state) })
	breadth := make([]int, len(t.targets))
	return slices.DeleteFunc(points, func(p *waypoint) bool {
		needed := false
		for i := range p.serves.All() {
			if breadth[i]++; breadth[i] > maxBreadth {
				p.serves.Remove(i)
				t.thinned.Add(i)
			} else {
				needed = true
			}
		}
		return !needed
	})
}

// addSilent adds the states of a layer that lead into kept by a silent move.
func (t *tracer) addSilent(ctx context.Context, layer int, focus *machine.Focus, kept level, aim machine.Aim) (grown bool, err error) {
	var mu sync.Mutex
	hops := map[string][]hop{}
	err = t.store.Scan(ctx, layer, layer+1, func(id int, state []byte) error {
		w := t.glance(ctx, id, state)
		w.hops = w.hops[:0]
		if w.ExpandToward(aim, machine.Silent, focus, kept.sink(w.Machine, &w.hops)); len(w.hops) > 0 {
			mu.Lock()
			defer mu.Unlock()
			hops[string(w.State())] = slices.Clone(w.hops)
		}
		return w.err(ctx)
	})
	for state, silent := range hops {
		if kept[state] == nil {
			kept[state] = t.newWaypoint([]byte(state), nil)
			t.worker(ctx, 0).AddTo(aim, []byte(state))
		}
		kept[state].silent = silent
		grown = kept[state].inherit(silent) || grown
	}
	return grown, err
}

// extract returns the acyclic graph of the runs to one target.
func (t *tracer) extract(starts []hop, target int) witness.Paths {
	var paths witness.Paths
	index, open := map[*waypoint]int{}, map[*waypoint]bool{}
	var arrivals [][]arrival
	renumbered := false
	link := func(from int, edge witness.Edge, order renumbering) {
		paths[from].Edges = append(paths[from].Edges, edge)
		arrivals = append(arrivals, make([][]arrival, len(paths)-len(arrivals))...)
		arrivals[edge.To] = append(arrivals[edge.To], arrival{from, edge.Transitions, order})
		renumbered = renumbered || order != nil
	}
	var visit func(p *waypoint)
	visit = func(p *waypoint) {
		here := len(paths)
		index[p], open[p] = here, true
		paths = append(paths, witness.Node{})
		for i, goal := range p.ends[target] {
			if i == 0 {
				paths[here].Goal = goal
				continue
			}
			paths = append(paths, witness.Node{Goal: goal})
			link(here, witness.Edge{To: len(paths) - 1}, nil)
		}
		for _, h := range slices.Concat(p.silent, p.steps) {
			// A move back to the same state is of no use, unless the state hides what it did.
			if !h.to.serves.Has(target) || h.to == p && !t.ofView && !t.program.Loose() {
				continue
			}
			if open[h.to] {
				t.thinned.Add(target) // a cycle of silent moves is cut here
				continue
			}
			if _, known := index[h.to]; !known {
				visit(h.to)
			}
			edge := witness.Edge{To: index[h.to]}
			if h.rule != noRule {
				edge.Transitions = t.plan.Rules[h.rule].Origin
			}
			link(here, edge, h.order)
		}
		open[p] = false
	}
	if visit(&waypoint{silent: starts}); !renumbered {
		return paths
	}
	paths, all := renumber(t.plan.System, paths, arrivals)
	if !all {
		t.thinned.Add(target)
	}
	return paths
}
