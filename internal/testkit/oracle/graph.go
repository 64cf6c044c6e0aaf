package oracle

import (
	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// graph holds the states that a model reaches over one catalog.
type graph struct {
	vertices []*vertex // in order of steps
	fired    map[*dab.Node]bool
}

type vertex struct {
	valuesearch.Point
	steps  int
	cost   cost
	before []*vertex
	// memory is the watcher's, if there is one.
	memory []dab.Value
	// moves says that some move is possible, refused that the bound stops one, and
	// overflows that a range does.
	moves, refused, overflows bool
	// escapes says that the state is known to be no livelock.
	escapes bool
}

// escape marks a state, and all that lead to it, as having a way out.
func (v *vertex) escape() {
	if !v.escapes {
		v.escapes = true
		for _, earlier := range v.before {
			earlier.escape()
		}
	}
}

// explore searches level by level. A level is closed under silent moves before
// any step from it counts, so each state gets its fewest steps. With a meter,
// runs of different cost stay apart, and with a watcher, those that it remembers
// differently.
func (o *oracle) explore(game *valuesearch.Game, meter *meter, watcher *watcher) *graph {
	g := &graph{fired: map[*dab.Node]bool{}}
	seen := map[string]*vertex{}
	var key []byte
	add := func(v *vertex) {
		v.memory = watcher.observe(v.Point, v.memory)
		key = interp.AppendValues(v.cost.appendKey(v.AppendKey(key[:0])), v.memory)
		if old := seen[string(key)]; old != nil {
			old.before = append(old.before, v.before...)
			return
		}
		seen[string(key)], g.vertices = v, append(g.vertices, v)
	}
	level := []*vertex{{Point: valuesearch.Point{State: o.Start()}}}
	for done := 0; len(level) > 0; {
		for _, v := range level {
			add(v)
		}
		for level = nil; done < len(g.vertices); done++ {
			v := g.vertices[done]
			for out := range game.Successors(v.Point) {
				next := &vertex{Point: out.Point, steps: v.steps, cost: v.cost, memory: v.memory, before: []*vertex{v}}
				switch v.moves = true; {
				case !out.Move.Step():
					add(next)
				case out.Overflow != nil:
					v.overflows = true
				case o.Overfull(out.State, o.Bound) != nil:
					v.refused = true
				case meter == nil || v.steps < meter.maxSteps:
					next.steps, next.cost = v.steps+1, meter.charge(v.cost, out)
					level, g.fired[out.Move.Node] = append(level, next), true
				}
			}
		}
	}
	return g
}
