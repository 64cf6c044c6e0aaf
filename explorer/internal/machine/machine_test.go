package machine

import (
	"flag"
	"regexp"
	"slices"
	"testing"

	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/testkit/randmodel"
)

var models = flag.Uint64("models", 30, "the number of random models in each comparison")

// A survey is what a plain breadth-first search finds.
type survey struct {
	// steps holds the length of a shortest run to each goal, or none. That is
	// right for runs of up to depth steps.
	steps               []int
	depth               int
	states, transitions int
}

const none = 1 << 30

// search stops at the first depth by which it has seen so many states.
func search(t *testing.T, sys *ras.System, goals []*ras.Goal, reduce plan.Options, opts Options, maxStates int) survey {
	t.Helper()
	p, err := Compile(plan.New(sys, goals, reduce), opts)
	if err != nil {
		t.Fatal(err)
	}
	m, seen := p.NewMachine(), map[string]bool{}
	m.Halted = func() bool {
		if m.runs > 50*uint(maxStates) {
			m.Gaps |= Unsolved
		}
		return m.Gaps.Incomplete()
	}
	s := survey{steps: slices.Repeat([]int{none}, len(goals)), depth: -1}
	var focus Focus
	for i := range goals {
		focus.Goals = append(focus.Goals, i)
	}
	var layer []string
	add := func(_ int, state []byte) {
		if s.transitions++; !seen[string(state)] {
			seen[string(state)], layer = true, append(layer, string(state))
		}
	}
	m.Start(func(state []byte) { add(0, state) })
	for len(layer) > 0 {
		for i := 0; i < len(layer); i++ {
			m.Load([]byte(layer[i]))
			for g := range goals {
				if s.steps[g] == none && m.Reaches(g) {
					s.steps[g] = s.depth + 1
				}
			}
			if m.Expand(Silent, &focus, add); len(seen) > maxStates || m.Gaps.Incomplete() {
				return s
			}
		}
		closed := layer
		s.depth, s.states, layer = s.depth+1, len(seen), nil
		for _, state := range closed {
			m.Load([]byte(state))
			if m.Expand(Steps, &focus, add); len(seen) > maxStates || m.Gaps.Incomplete() {
				return s
			}
		}
	}
	if !m.Gaps.Incomplete() {
		s.depth = none
	}
	return s
}

// known returns the steps to a goal as far as both surveys can tell, or one more.
func (s survey) known(other survey, goal int) int {
	return min(s.steps[goal], min(s.depth, other.depth)+1)
}

var allReductions = plan.Options{Data: true, Control: true}

// compare runs two searches on each goal of random models. The first must find the
// runs of the second, and unless it is loose, no others.
func compare(t *testing.T, generate func(seed uint64) string, loose bool, searches func(*ras.System, []*ras.Goal) (got, want survey)) {
	found := 0
	for seed := range *models {
		text := generate(seed)
		sys := load.System(t, text)
		sets := [][]*ras.Goal{nil}
		for _, g := range sys.Goals {
			if g.Monitored == nil {
				sets[0] = append(sets[0], g)
			} else {
				sets = append(sets, []*ras.Goal{g})
			}
		}
		for _, goals := range slices.DeleteFunc(sets, func(goals []*ras.Goal) bool { return goals == nil }) {
			got, want := searches(sys.Of(goals[0]), goals)
			for i, g := range goals {
				if a, b := got.known(want, i), want.known(got, i); a > b || a < b && !loose {
					t.Fatalf("%s takes %d steps, and should take %d:\n%s", g.Name, a, b, text)
				}
				if 0 < want.steps[i] && want.steps[i] <= min(got.depth, want.depth, none-1) {
					found++
				}
			}
		}
	}
	if found < int(*models)/2 {
		t.Errorf("only %d runs were compared", found)
	}
}

const few = 1500

func TestConstraintsAgreeWithEnumeration(t *testing.T) {
	compare(t, randmodel.Options{Numbers: true, Data: true}.Model, false, func(sys *ras.System, goals []*ras.Goal) (got, want survey) {
		return search(t, sys, goals, allReductions, Options{Bound: 3, Symmetry: true, Numbers: Constrained}, few),
			search(t, sys, goals, plan.Options{Data: true}, Options{Bound: 3, Decide: WithRows}, few)
	})
}

func TestRoundingLosesNoRun(t *testing.T) {
	upper := regexp.MustCompile(`\.\.(\d+)`)
	widened := func(seed uint64) string {
		return upper.ReplaceAllString(randmodel.Options{Numbers: true}.Model(seed), "..1${1}0")
	}
	compare(t, widened, true, func(sys *ras.System, goals []*ras.Goal) (got, want survey) {
		return search(t, sys, goals, allReductions, Options{Bound: 2, Symmetry: true, Numbers: Rounded}, few),
			search(t, sys, goals, allReductions, Options{Bound: 2, Symmetry: true, Numbers: Constrained}, few)
	})
}

func TestPrivateMovesKeepShortestRuns(t *testing.T) {
	generate := func(seed uint64) string {
		return randmodel.Options{Order: seed%3 == 0, Cases: 2 + int(seed%2)}.Model(seed)
	}
	compare(t, generate, false, func(sys *ras.System, goals []*ras.Goal) (got, want survey) {
		return search(t, sys, goals, allReductions, Options{Bound: 2, Symmetry: true}, few),
			search(t, sys, goals, plan.Options{}, Options{Bound: 2}, 2*few)
	})
}

func TestTwinRowsChooseHowMany(t *testing.T) {
	const rows = 30
	sys := load.System(t, `type Score = 1..100  catalog User(id, age: Score)  repository Entry(by: User, score: Score, good: Bool)
		process P {
			while count(Entry(_, _, _)) < 30 { task Add { pick u: User, s: Score  insert Entry(u, s, undef) } }
			task Mark { update Entry(u, s, g) if s > 80 and u.age < 50 to (u, s, true) else to (u, s, false) }
		}
		reachable Split: count(Entry(_, _, true)) = 7 and count(Entry(_, _, false)) = 23
		never Wrong: Entry(_, s, true) and s <= 80`)
	s := search(t, sys, sys.Goals, allReductions, Options{Bound: rows, Symmetry: true}, 10_000)
	if s.depth != none || !slices.Equal(s.steps, []int{rows + 1, none}) || s.transitions > 3*s.states {
		t.Errorf("got %+v", s)
	}
}

// Two cases can both pass the check only if the first rests between it and the booking.
func TestACaseRestsOnlyAfterASharedMove(t *testing.T) {
	sys := load.System(t, `cases 4  repository Seat(taken: Bool)
		process P { task Browse task Compare task Decide task Check { where not Seat(_) } task Pay task Book { insert Seat(true) } task Thank }
		never Twice: count(Seat(_)) > 1`)
	reduced := search(t, sys, sys.Goals, allReductions, Options{Bound: 4, Symmetry: true}, 10_000)
	plain := search(t, sys, sys.Goals, plan.Options{Data: true}, Options{Bound: 4, Symmetry: true}, 10_000)
	if reduced.steps[0] != 12 || plain.steps[0] != 12 || 4*reduced.states > plain.states {
		t.Errorf("got %+v, and without the reduction %+v", reduced, plain)
	}
}
