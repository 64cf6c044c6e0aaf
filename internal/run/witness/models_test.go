package witness

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

func lowerFile(t testing.TB, name string) *ras.System {
	t.Helper()
	return load.File(t, fixture.Conformance(name))
}

func goalNamed(sys *ras.System, name string) *ras.Goal {
	return sys.Goals[slices.IndexFunc(sys.Goals, func(g *ras.Goal) bool { return g.Name == name })]
}

// allowed reports whether the control variables leave a formula possible.
func allowed(f ras.Formula, vars []dab.Value) bool {
	switch f := f.(type) {
	case ras.And:
		return !slices.ContainsFunc(f, func(part ras.Formula) bool { return !allowed(part, vars) })
	case ras.Or:
		return slices.ContainsFunc(f, func(part ras.Formula) bool { return allowed(part, vars) })
	case ras.Compare:
		v, ok := f.Left.(*ras.Var)
		return !ok || !v.Control || f.Op.Holds(vars[v.Index], f.Right.(ras.Const).Value)
	default:
		return true
	}
}

// controlPaths returns the sequences of so many steps that the tokens allow,
// without silent cycles. The data rule out most of them.
func controlPaths(sys *ras.System, goal *ras.Goal, steps int) Paths {
	var paths Paths
	nodes, onPath := map[string]int{}, map[int]bool{}
	var visit func(vars []dab.Value, left int) int
	visit = func(vars []dab.Value, left int) int {
		key := fmt.Sprint(vars, left)
		if n, ok := nodes[key]; ok {
			return n
		}
		n := len(paths)
		paths, nodes[key], onPath[n] = append(paths, Node{}), n, true
		if left == 0 && allowed(goal.Formula, vars) {
			paths[n].Goal = goal
		}
		for _, t := range sys.Transitions {
			if left == 0 && !t.Silent || !allowed(t.Guard, vars) {
				continue
			}
			next, rest := slices.Clone(vars), left
			for _, a := range t.Assigns {
				if a.Var.Control {
					next[a.Var.Index] = a.Term.(ras.Const).Value
				}
			}
			if !t.Silent {
				rest--
			}
			if to := visit(next, rest); !onPath[to] {
				paths[n].Edges = append(paths[n].Edges, Edge{[]*ras.Transition{t}, to})
			}
		}
		onPath[n] = false
		return n
	}
	var start []dab.Value
	for _, v := range sys.Vars {
		start = append(start, v.Init.Value)
	}
	visit(start, steps)
	return paths
}

// Each expected run is found among all that the tokens allow, and no shorter one.
func TestConformance(t *testing.T) {
	for _, row := range fixture.Table(t, fixture.Conformance("expected.tsv")) {
		sys := lowerFile(t, row["file"])
		goal, lim := goalNamed(sys, row["property"]), Limits{CatalogBound: -1}
		lim.Bound, _ = strconv.Atoi(row["bound"])
		if bound, err := strconv.Atoi(row["catalog_bound"]); err == nil {
			lim.CatalogBound = bound
		}
		steps, err := strconv.Atoi(row["steps"])
		if err != nil {
			steps = 8
		} else if _, minimality, err := Find(context.Background(), sys, controlPaths(sys, goal, steps), lim); minimality != trace.FewestValues {
			t.Errorf("%v: minimality %d, error %v", row, minimality, err)
		}
		for fewer := range steps {
			if _, _, err := Find(context.Background(), sys, controlPaths(sys, goal, fewer), lim); !errors.Is(err, ErrInfeasible) {
				t.Errorf("%v: with %d steps, the error is %v", row, fewer, err)
			}
		}
	}
}

var hiringRuns = []struct {
	property string
	steps    int
	size     size
	scores   string
}{
	{"Terminates", 5, size{0, 2, 4}, "[]"},
	{"ScoreRecorded", 4, size{1, 2, 5}, "[1]"},
	{"WinnerBySelection", 8, size{1, 2, 5}, "[81]"},
	{"EligiblePassedOver", 11, size{2, 2, 5}, "[81 81]"},
	{"WinnerAlsoRejected", 11, size{2, 2, 6}, "[80 81]"},
}

// numbers returns the numeric inputs that a run picks, in their order.
func numbers(run *ras.Run) (values []dab.Value) {
	for _, f := range run.Firings {
		if spec := f.Transition.Move.Node.Spec; spec != nil && countedInputs(f.Transition) > 0 {
			for i, input := range spec.Inputs {
				if input.Type.Numeric() {
					values = append(values, f.Inputs[i])
				}
			}
		}
	}
	return values
}

func TestHiring(t *testing.T) {
	sys := lowerFile(t, "hiring.dab")
	for _, want := range hiringRuns {
		goal := goalNamed(sys, want.property)
		run := mustFind(t, sys, controlPaths(sys, goal, want.steps), Limits{Bound: 3, CatalogBound: -1})
		scores := fmt.Sprint(slices.Sorted(slices.Values(numbers(run))))
		if got := measure(sys, run, goal, false); got != want.size || scores != want.scores {
			t.Errorf("%s: size %v and scores %s, want %v and %s", want.property, got, scores, want.size, want.scores)
		}
	}
}

func BenchmarkHiring(b *testing.B) {
	sys := lowerFile(b, "hiring.dab")
	var all []Paths
	for _, run := range hiringRuns {
		all = append(all, controlPaths(sys, goalNamed(sys, run.property), run.steps))
	}
	for b.Loop() {
		for _, paths := range all {
			mustFind(b, sys, paths, Limits{Bound: 3, CatalogBound: -1})
		}
	}
}

// mustFind returns a run that is proved minimal.
func mustFind(t testing.TB, sys *ras.System, paths Paths, lim Limits) *ras.Run {
	t.Helper()
	run, minimality, err := Find(context.Background(), sys, paths, lim)
	if minimality != trace.FewestValues {
		t.Fatalf("minimality %d, error %v", minimality, err)
	}
	return run
}
