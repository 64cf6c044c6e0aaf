package machine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dabx/explorer/internal/plan"
	"dabx/internal/testkit/fixture/load"
)

// repack packs the loaded state afresh, after a change to its slots.
func repack(m *Machine, change func(slots []value)) []byte {
	copy(m.next, m.slots)
	change(m.next)
	m.loaded = -1
	state, _ := m.encode()
	return state
}

// The labeller is canonical, so the quick way is if it takes the labeller's states one
// to one, in whatever order their rows come, and if both give a state the same successors.
func checkTheQuickWay(t *testing.T, p *Program) {
	if !p.agenda.quick {
		return
	}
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
	for _, state := range slices.Concat(firstLayers(p, 0, 500)...) {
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
		if len(origin)%4 != 0 {
			continue
		}
		got, want := map[string]bool{}, map[string]bool{}
		quick.Load([]byte(state))
		quick.Expand(Silent|Steps, nil, func(_ int, next []byte) { got[string(next)] = true })
		slow.Load([]byte(state))
		slow.Expand(Silent|Steps, nil, func(_ int, next []byte) {
			quick.Load(next)
			want[string(repack(quick, shuffle))] = true
		})
		if !maps.Equal(got, want) {
			t.Fatalf("%v has %d successors, and %d others by the labeller", []byte(state), len(got), len(want))
		}
	}
}

func TestTheQuickWayIsCanonical(t *testing.T) { somePrograms(t, checkTheQuickWay) }

func TestTheQuickWayAtItsLimits(t *testing.T) {
	names := func(format, separator string) string {
		all := make([]string, 200)
		for i := range all {
			all[i] = fmt.Sprintf(format, i)
		}
		return strings.Join(all, separator)
	}
	const edges = "type A  repository R(from: A, to: A)  never N: R(a, a)  "
	for name, model := range map[string]struct {
		bound int
		text  string
	}{
		"more objects than names": {70, edges + `var last: A
			process P { loop { task T { pick a: A  insert R(last, a)  set last = a } } }`},
		"more ties than trials": {24, edges + `
			process P { loop { task T { pick a: A, b: A  insert R(a, b)  insert R(b, a) } } }`},
		"cycles that refinement cannot tell apart": {10, edges + `process P { loop { choose {
			branch { task Two { pick a: A, b: A  insert R(a, b)  insert R(b, a) } }
			branch { task Three { pick a: A, b: A, c: A  insert R(a, b)  insert R(b, c)  insert R(c, a) } } } } }`},
		"many rows of large numbers": {140, `type A  repository R(n: Int, a: A)  var n: Int = 0
			process P { loop { task T { pick a: A  insert R(n, a)  set n = n - 3 } } }
			never N: R(n + 1, a) and R(n + 2, a)`},
		"counters in rows": {5, `:index int
			:global n int
			:local a int
			:initial
			:var x
			:cnj (= n -200) (= a[x] 500)
			:u_cnj (= a[z1] 7)
			:transition
			:var x
			:var j
			:guard (< n 700)
			:numcases 2
			:case (= x j)
			:val (+ n 70)
			:val n
			:case
			:val (+ n 70)
			:val a[j]`},
		"many ranks": {140, `type N = 1..100000  repository R(n: N)  var last: N = 1
			process P { loop { task T { pick n: N  where n > last  insert R(n)  set last = n } } }
			never Above: R(n) and n > last`},
		"many constants": {2, `type A  repository R(a: A, b: A)  var x: A
			process P { loop { task T { pick a: A, b: A  where a = "c150" or a = "c199" or b = x  insert R(a, b)  set x = a } } }
			never N: R(a, a) and a in { ` + names(`"c%d"`, ", ") + " }"},
		"long bodies": {3, `type A  type B  type C
			catalog K(id, a: A, b: B, c: C, d: A, e: B)  repository R(k: K)
			process P { loop { choose {
			branch { task All { pick k: K  where k.a = "a" and k.b != "b" and k.c != "c" and k.d != "a" and k.e != "b"  insert R(k) } }
			branch { task Some { pick k: K  where k.a = k.d and k.b = k.e  insert R(k) } }
			branch { task Again { where R(k)  insert R(k) } } } } }
			never N: R(k) and k.a = k.d and k.b = k.e and k.c = "c"`},
		"long chains": {1, `catalog E(id, boss: E)  var low, e: E
			process P { task Start { pick x: E  set e = x, low = x }  loop { task Up { set e = e.boss } } }
			never N: low.boss = e and low = "x"`},
	} {
		t.Run(name, func(t *testing.T) {
			p := compiled(t, load.System(t, model.text), plan.Options{Data: true, Control: true}, Options{Bound: model.bound, Symmetry: true, Numbers: Rank})
			if !p.agenda.quick {
				t.Fatal("the model is not packed the quick way")
			}
			checkTheQuickWay(t, p)
		})
	}
}

// A network that sorts all lists of zeros and ones sorts any list.
func TestSortKeys(t *testing.T) {
	for n := range 10 {
		for ones := range 1 << n {
			keys := make([]rowKey, n, 16)
			for i := range keys {
				keys[i] = rowKey(ones >> i & 1)
			}
			want := slices.Sorted(slices.Values(keys))
			if sortKeys(keys); !slices.Equal(keys, want) {
				t.Fatalf("%0*b is sorted as %v", n, ones, keys)
			}
		}
	}
}
