package machine

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"dabx/explorer/internal/plan"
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

// repack packs the loaded state afresh, after a change to its slots.
func repack(m *Machine, change func(slots []value)) []byte {
	copy(m.next, m.slots)
	change(m.next)
	m.loaded = -1
	state, _ := m.encode()
	return state
}

func somePrograms(t *testing.T, test func(t *testing.T, p *Program)) {
	paths, _ := filepath.Glob(fixture.Conformance("large/*.dab"))
	systems := map[string]*ras.System{"transfers": load.File(t, filepath.Join(fixture.Root(), "bench/peers/transfers.mcmt"))}
	for _, path := range append(paths, fixture.Conformance("hiring.dab"), fixture.Conformance("triangle.dab")) {
		systems[filepath.Base(path)] = load.File(t, path)
	}
	for seed := range uint64(20) {
		systems[fmt.Sprint("random ", seed)] = load.System(t, randmodel.Model(seed))
	}
	for name, sys := range systems {
		t.Run(name, func(t *testing.T) {
			test(t, compiled(t, sys, plan.Options{Data: true, Control: true}, Options{Bound: 3, Symmetry: true, Numbers: Rank}))
			test(t, compiled(t, sys, plan.Options{}, Options{Bound: 6, Symmetry: true, Decide: WhenStored, Numbers: Rank}))
		})
	}
}

// The labeller is canonical, so the quick way is if it takes the labeller's states one
// to one, in whatever order their rows come.
func TestTheQuickWayIsCanonical(t *testing.T) {
	somePrograms(t, func(t *testing.T, p *Program) {
		labelled := *p
		labelled.agenda.quick = false
		quick, slow, random := p.NewMachine(), labelled.NewMachine(), rand.New(rand.NewPCG(1, 2))
		shuffle := func(slots []value) {
			for _, tab := range p.tables {
				random.Shuffle(p.Bound, func(a, b int) {
					for i := range tab.width {
						slots[tab.start(a)+i], slots[tab.start(b)+i] = slots[tab.start(b)+i], slots[tab.start(a)+i]
					}
				})
			}
		}
		origin := map[string]string{}
		for _, state := range slices.Concat(firstLayers(p, 0, 1500)...) {
			slow.Load([]byte(state))
			other := string(repack(slow, shuffle))
			if twin, known := origin[other]; known {
				t.Fatalf("%v and %v are the same state", []byte(state), []byte(twin))
			}
			origin[other] = state
			quick.Load([]byte(other))
			if again := repack(quick, shuffle); string(again) != state {
				t.Fatalf("%v packs again as %v", []byte(state), again)
			}
		}
	})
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
