package machine

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"dabx/explorer/internal/plan"
	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/testkit/randmodel"
)

func compiled(t *testing.T, sys *ras.System, reduce plan.Options, opts Options) *Program {
	t.Helper()
	goals := slices.DeleteFunc(slices.Clone(sys.Goals), func(g *ras.Goal) bool { return g.Monitored != nil })
	p, err := Compile(plan.New(sys, goals, reduce), opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// firstLayers returns whole layers of a breadth-first search by all moves, until
// there are so many layers or states.
func firstLayers(p *Program, depth, maxStates int) (layers [][]string) {
	m, seen := p.NewMachine(), map[string]bool{}
	var layer []string
	add := func(_ int, state []byte) {
		if !seen[string(state)] {
			seen[string(state)], layer = true, append(layer, string(state))
		}
	}
	m.Start(func(state []byte) { add(0, state) })
	for len(layer) > 0 {
		if layers, layer = append(layers, layer), nil; len(layers) == depth || len(seen) > maxStates {
			break
		}
		for _, state := range layers[len(layers)-1] {
			m.Glance([]byte(state))
			m.Expand(Silent|Steps, nil, add)
		}
	}
	return layers
}

func somePrograms(t *testing.T, test func(t *testing.T, p *Program)) {
	paths, _ := filepath.Glob(fixture.Conformance("large/*.dab"))
	systems := map[string]*ras.System{"transfers": load.File(t, filepath.Join(fixture.Root(), "bench/peers/transfers.mcmt"))}
	for _, path := range append(paths, fixture.Conformance("hiring.dab"), fixture.Conformance("triangle.dab")) {
		systems[filepath.Base(path)] = load.File(t, path)
	}
	for seed := range uint64(20) {
		systems[fmt.Sprint("random ", seed)] = load.System(t, randmodel.Model(seed))
		systems[fmt.Sprint("mixed ", seed)] = load.System(t, randmodel.Mixed(seed))
	}
	for name, sys := range systems {
		t.Run(name, func(t *testing.T) {
			test(t, compiled(t, sys, plan.Options{Data: true, Control: true}, Options{Bound: 3, Symmetry: true, Numbers: Rank}))
			test(t, compiled(t, sys, plan.Options{}, Options{Bound: 6, Symmetry: true, Decide: WhenStored, Numbers: Rank}))
		})
	}
}

func TestRememberedSetsAreTheStubbornOnes(t *testing.T) {
	somePrograms(t, func(t *testing.T, p *Program) {
		if p.plan.Dependence == nil {
			return
		}
		m, states := p.NewMachine(), slices.Concat(firstLayers(p, 0, 1500)...)
		for goal := range min(3, len(p.goals)) {
			focus := &Focus{Goals: []int{goal}}
			for _, state := range states {
				m.Load([]byte(state))
				rules, _ := m.candidates()
				if want := m.stubborn(slices.Clone(rules), focus); !slices.Equal(m.reduce(rules, focus), want) {
					t.Fatalf("goal %d has another set in %v", goal, []byte(state))
				}
			}
		}
	})
}

func TestAnAimLosesNoSuccessor(t *testing.T) {
	somePrograms(t, func(t *testing.T, p *Program) {
		m, other := p.NewMachine(), p.NewMachine()
		for _, state := range slices.Concat(firstLayers(p, 0, 100)...) {
			var last []byte
			m.Load([]byte(state))
			if m.Expand(Silent|Steps, nil, func(_ int, next []byte) { last = bytes.Clone(next) }); last == nil {
				continue
			}
			aim, found := Aim{}, false
			other.AddTo(aim, last)
			m.Glance([]byte(state))
			if m.ExpandToward(aim, Silent|Steps, nil, func(_ int, next []byte) { found = found || bytes.Equal(next, last) }); !found {
				t.Fatalf("%v no longer leads to %v", []byte(state), last)
			}
		}
	})
}

func successors(m *Machine) (all []string) {
	m.Expand(Silent|Steps, nil, func(rule int, next []byte) { all = append(all, fmt.Sprintf("%d %x", rule, next)) })
	slices.Sort(all)
	return slices.Compact(all)
}

func TestDecidingInPlaceGivesTheSameSuccessors(t *testing.T) {
	somePrograms(t, func(t *testing.T, p *Program) {
		m := p.NewMachine()
		for _, state := range slices.Concat(firstLayers(p, 0, 100)...) {
			if m.Load([]byte(state)); p.Decide == WhenTested || p.flat || len(m.cells) > 0 {
				continue
			}
			got := successors(m)
			// A cell that nothing refers to forces the general way.
			m.cells = append(m.cells, unread)
			if want := successors(m); !slices.Equal(got, want) {
				t.Fatalf("%v leads to %v, not to %v", []byte(state), got, want)
			}
		}
	})
}

func TestAGoalIsSeenWhereARunComesIntoIt(t *testing.T) {
	somePrograms(t, func(t *testing.T, p *Program) {
		m, other := p.NewMachine(), p.NewMachine()
		for _, state := range slices.Concat(firstLayers(p, 0, 100)...) {
			m.Load([]byte(state))
			open := bitset.New(len(p.goals))
			for goal := range p.goals {
				if !m.Reaches(goal) {
					open.Add(goal)
				}
			}
			m.Expand(Silent|Steps, nil, func(_ int, next []byte) {
				other.Load(next)
				want := -1
				for goal := range p.goals {
					if want < 0 && open.Has(goal) && other.Reaches(goal) {
						want = goal
					}
				}
				if other.Glance(next); other.Entered(open) != want {
					t.Fatalf("the move from %v to %v enters goal %d, not %d", []byte(state), next, want, other.Entered(open))
				}
			})
		}
	})
}
