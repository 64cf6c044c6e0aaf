package machine

import (
	"fmt"
	"math/big"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

func inCases(t *testing.T, text string, n int) *ras.System {
	return load.System(t, fmt.Sprintf("cases %d\n%s", n, regexp.MustCompile(`(?m)^cases \d+`).ReplaceAllString(text, "")))
}

func TestCasesThatShareNothingAreAMultiset(t *testing.T) {
	const text = `var urgent: Bool
		process P { task Triage { pick b: Bool  set urgent = b }  if urgent = true { task Rush } }
		never Odd: Rush is completed and urgent = false`
	states := func(n int) int64 {
		return int64(len(slices.Concat(firstLayers(compiled(t, inCases(t, text, n), plan.Options{}, Options{Symmetry: true, Decide: WhenStored}), 0, none)...)))
	}
	m := states(1)
	for n := int64(2); n <= 4; n++ {
		if got, want := states(int(n)), new(big.Int).Binomial(n+m-1, n).Int64(); got != want {
			t.Errorf("%d cases of %d states have %d, want %d", n, m, got, want)
		}
	}
}

// reorder returns a change that makes case order[i] the i-th.
func reorder(p *Program, order []int) func(slots []value) {
	cases := p.plan.System.Cases
	return func(slots []value) {
		old := slices.Clone(slots)
		for i, k := range order {
			for j, slot := range p.slotsOf(cases.Vars[i]) {
				slots[slot] = old[p.slotsOf(cases.Vars[k])[j]]
			}
		}
		for slot, v := range slots {
			if d := p.domainAt(slot); d != nil && d.Type == cases.Type && v > 0 {
				slots[slot] = value(slices.Index(order, int(v-1)) + 1)
			}
		}
	}
}

const passingOn = `type Item
	catalog Shelf(id, item: Item)
	repository Note(from: Case, to: Case, about: Item)
	var peer: Case
	var shelf: Shelf
	process P {
		task Ask { pick s: Shelf  set shelf = s  insert Note(self, undef, s.item) }
		task Meet { where Note(c, _, i) and i != shelf.item  set peer = c }
		task Answer { insert Note(self, peer, shelf.item) }
	}
	never Mutual: Note(a, b, i) and Note(b, a, i) and a != b`

// The states with cases exchanged are one for each orbit of those without, and a
// successor's order of cases leads to the successor that it stands for.
func TestOneStateForEachOrbitOfCases(t *testing.T) {
	texts := []string{passingOn}
	paths, _ := filepath.Glob(fixture.Conformance("cases/*.dab"))
	for _, path := range paths {
		texts = append(texts, load.Text(t, path))
	}
	orders := [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}
	for i, text := range texts {
		for fixed, decide := range []Decision{WhenTested, WhenStored, WhenTested} {
			sys := inCases(t, text, 3)
			sys.Cases.Fixed = fixed / 2
			p := compiled(t, sys, plan.Options{Data: decide == WhenTested}, Options{Bound: 3, Symmetry: true, Decide: decide})
			if p.constrained {
				continue // facts are not always canonical
			}
			apart := *p
			apart.agenda.crowd = nil
			m, exchanging := apart.NewMachine(), p.NewMachine()
			layers := firstLayers(&apart, 0, 1500)
			reduced := firstLayers(p, len(layers), none)
			for depth, layer := range layers {
				orbits := map[string]bool{}
				for _, state := range layer {
					orbits[least(m, state, orders[:len(orders)-4*sys.Cases.Fixed])] = true
				}
				if len(reduced[depth]) != len(orbits) {
					t.Fatalf("model %d, variant %d: %d states at depth %d, and %d orbits", i, fixed, len(reduced[depth]), depth, len(orbits))
				}
			}
			for _, state := range slices.Concat(reduced...) {
				wantOrders(t, exchanging, m, state)
			}
		}
	}
}

func least(m *Machine, state string, orders [][]int) string {
	var images []string
	for _, order := range orders {
		m.Load([]byte(state))
		images = append(images, string(repack(m, reorder(m.Program, order))))
	}
	return slices.Min(images)
}

func wantOrders(t *testing.T, exchanging, apart *Machine, state string) {
	successors := map[int][]string{}
	apart.Load([]byte(state))
	apart.Expand(Silent|Steps, nil, func(rule int, next []byte) { successors[rule] = append(successors[rule], string(next)) })
	exchanging.Load([]byte(state))
	exchanging.Expand(Silent|Steps, nil, func(rule int, next []byte) {
		order := exchanging.CaseOrder()
		if order == nil {
			order = []int{0, 1, 2}
		}
		if !slices.ContainsFunc(successors[rule], func(s string) bool { return least(apart, s, [][]int{order}) == string(next) }) {
			t.Fatalf("no successor of %v by rule %d becomes %v in the order %v", []byte(state), rule, next, order)
		}
	})
}

func TestOnlyCasesThatKeepTheSameAreExchanged(t *testing.T) {
	p := compiled(t, inCases(t, passingOn, 5), plan.Options{}, Options{Bound: 1, Symmetry: true})
	vars := p.plan.System.Cases.Vars
	p.slotOf[vars[1][0].Index], p.slotOf[vars[3][0].Index], p.slotOf[vars[4][1].Index] = -1, -1, -1
	var got [][2]int
	for _, k := range p.newCrowd().members {
		got = append(got, [2]int{k.number, k.kind})
	}
	if want := [][2]int{{0, 0}, {2, 0}, {1, 1}, {3, 1}}; !slices.Equal(got, want) {
		t.Errorf("cases and their kinds: %v, want %v", got, want)
	}
}
