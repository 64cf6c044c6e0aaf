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
	// ends holds the goal of each target that is found here.
	ends          map[int]*ras.Goal
	steps, silent []hop
	serves        bitset.Set
}

type hop struct {
	rule int
	to   *waypoint
}

type level map[string]*waypoint

type tracer struct {
	*search
	// thinned holds the targets that lost some of their runs.
	thinned bitset.Set
}

// trace fills in the paths of the findings. If the search was stopped, it has a
// little more time for that, and then gives the findings up.
func (s *search) trace(parent context.Context, findings []finding) error {
	ctx, cancel := withGrace(parent)
	defer cancel()
	var found []int
	deepest := notFound
	for i, f := range findings {
		if f.Depth != notFound && s.targets[i].holds != nil {
			found, deepest = append(found, i), max(deepest, f.Depth)
		}
	}
	if found == nil {
		return nil
	}
	clear(s.workers) // they may have been halted
	t := &tracer{s, bitset.New(len(s.targets))}
	var kept level
	for depth := deepest; depth >= 0; depth-- {
		var err error
		if kept, err = t.level(ctx, depth, kept); err == nil {
			continue
		}
		reason, isStop := stopReason(parent, err)
		if !isStop {
			return storeError(err)
		}
		for _, i := range found {
			findings[i] = finding{Depth: notFound, Doubt: reason + " before the run that it found was rebuilt"}
		}
		return nil
	}
	var starts []hop
	s.worker(ctx, 0).Start(kept.collector(&starts))
	for _, i := range found {
		findings[i].paths = t.extract(starts, i)
		findings[i].allPaths = !t.thinned.Has(i) && (s.Done || findings[i].Depth < s.depth())
	}
	return nil
}

// collector returns a function that lists the successors that are in the level.
func (l level) collector(hops *[]hop) func(state []byte) {
	sink := l.sink(hops)
	return func(state []byte) { sink(noRule, state) }
}

const noRule = -1

func (l level) sink(hops *[]hop) machine.Sink {
	return func(rule int, state []byte) {
		if to := l[string(state)]; to != nil && !slices.Contains(*hops, hop{rule, to}) {
			*hops = append(*hops, hop{rule, to})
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
	err := t.store.Scan(ctx, from, to, func(id int, state []byte) error {
		w := t.load(ctx, id, state)
		ends, err := t.ends(ctx, w.Machine, depth)
		if len(next) > 0 {
			w.hops = w.hops[:0]
			w.Expand(machine.Steps, focus, next.sink(&w.hops))
		}
		if ends != nil || len(next) > 0 && len(w.hops) > 0 {
			p := t.newWaypoint(w.State(), ends)
			if len(next) > 0 {
				p.steps = slices.Clone(w.hops)
				p.inherit(p.steps)
			}
			mu.Lock()
			defer mu.Unlock()
			if last = append(last, p); len(last) > 4*maxBreadth*len(t.targets) {
				last = t.thin(last)
			}
		}
		return cmp.Or(err, w.err(ctx))
	})
	kept := level{}
	for _, p := range t.thin(last) {
		kept[p.state] = p
	}
	for grown := t.program.HasSilent(); grown && err == nil; {
		grown = false
		for layer := to - 1; layer >= from && err == nil; layer-- {
			var changed bool
			changed, err = t.addSilent(ctx, layer, focus, kept)
			grown = grown || changed
		}
	}
	return kept, err
}

func (t *tracer) ends(ctx context.Context, m *machine.Machine, depth int) (map[int]*ras.Goal, error) {
	var ends map[int]*ras.Goal
	for i, target := range t.targets {
		if t.Found[i] != depth || target.holds == nil {
			continue
		}
		holds, err := target.holds(ctx, m)
		if err != nil {
			return nil, err
		}
		if holds {
			if ends == nil {
				ends = map[int]*ras.Goal{}
			}
			ends[i] = target.goal(m)
		}
	}
	return ends, nil
}

func (t *tracer) newWaypoint(state []byte, ends map[int]*ras.Goal) *waypoint {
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
func (t *tracer) addSilent(ctx context.Context, layer int, focus *machine.Focus, kept level) (grown bool, err error) {
	var mu sync.Mutex
	hops := map[string][]hop{}
	err = t.store.Scan(ctx, layer, layer+1, func(id int, state []byte) error {
		w := t.load(ctx, id, state)
		w.hops = w.hops[:0]
		if w.Expand(machine.Silent, focus, kept.sink(&w.hops)); len(w.hops) > 0 {
			mu.Lock()
			defer mu.Unlock()
			hops[string(w.State())] = slices.Clone(w.hops)
		}
		return w.err(ctx)
	})
	for state, silent := range hops {
		if kept[state] == nil {
			kept[state] = t.newWaypoint([]byte(state), nil)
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
	var visit func(p *waypoint)
	visit = func(p *waypoint) {
		here := len(paths)
		index[p], open[p] = here, true
		paths = append(paths, witness.Node{Goal: p.ends[target]})
		for _, h := range slices.Concat(p.silent, p.steps) {
			if !h.to.serves.Has(target) || h.to == p {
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
			paths[here].Edges = append(paths[here].Edges, edge)
		}
		open[p] = false
	}
	visit(&waypoint{silent: starts})
	return paths
}
