package witness

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/rasinterp"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

var integer = &dab.Type{Name: "int", Kind: dab.Integer, Total: true}

// A linear is a comparison of a sum of inputs with a constant.
type linear struct {
	factors []int64
	op      dab.Op
	value   dab.Value
}

// linearGoal returns the goal that n integers meet some comparisons.
func linearGoal(n int, comparisons []linear) *ras.Goal {
	goal := &ras.Goal{}
	for range n {
		goal.Inputs = append(goal.Inputs, &ras.Input{Type: integer})
	}
	var parts []ras.Formula
	for _, c := range comparisons {
		total := ras.Sum{Type: integer}
		for i, factor := range c.factors {
			total.Addends = append(total.Addends, ras.Addend{Factor: factor, Term: goal.Inputs[i]})
		}
		parts = append(parts, ras.Relate(c.op, total, ras.Const{Type: integer, Value: c.value}))
	}
	goal.Formula = ras.All(parts...)
	return goal
}

func solveGoal(goal *ras.Goal) error {
	_, _, err := Find(context.Background(), &ras.System{}, Paths{{Goal: goal}}, anyCatalog)
	return err
}

func TestArithmetic(t *testing.T) {
	const huge = dab.MaxInteger
	for name, c := range map[string]struct {
		comparisons []linear
		want        error
	}{
		"parity":             {[]linear{{[]int64{2, -2}, dab.Eq, 1}}, ErrInfeasible},
		"no unit factor":     {[]linear{{[]int64{7, -5}, dab.Eq, 1}}, nil},
		"three factors":      {[]linear{{[]int64{6, 10, 15}, dab.Eq, 1}}, nil},
		"a tenth more":       {[]linear{{[]int64{10, -11}, dab.Le, 0}, {[]int64{1, -1}, dab.Gt, 0}}, nil},
		"large factors":      {[]linear{{[]int64{1009, 997}, dab.Eq, 1_000_003}, {[]int64{1}, dab.Ge, 0}, {[]int64{0, 1}, dab.Ge, 0}}, nil},
		"a Frobenius number": {[]linear{{[]int64{1009, 997}, dab.Eq, 1009*997 - 1009 - 997}, {[]int64{1}, dab.Ge, 0}, {[]int64{0, 1}, dab.Ge, 0}}, ErrInfeasible},
		"two parities":       {[]linear{{[]int64{1, -2}, dab.Eq, 0}, {[]int64{1, 0, -2}, dab.Eq, 1}}, ErrInfeasible},
		"thin polygon":       {[]linear{{[]int64{11, 13}, dab.Ge, 27}, {[]int64{11, 13}, dab.Le, 45}, {[]int64{7, -9}, dab.Ge, -10}, {[]int64{7, -9}, dab.Le, 4}}, ErrInfeasible},
		"past 64 bits":       {[]linear{{[]int64{1}, dab.Ge, huge}, {[]int64{100, -1}, dab.Eq, 0}}, ErrGaveUp},
		"forced the same":    {[]linear{{[]int64{1, -1}, dab.Le, 0}, {[]int64{-3, 3}, dab.Le, 2}, {[]int64{2, -2}, dab.Ne, 0}}, ErrInfeasible},
	} {
		if err := solveGoal(linearGoal(3, c.comparisons)); !errors.Is(err, c.want) {
			t.Errorf("%s: the error is %v, want %v", name, err, c.want)
		}
	}
}

// Within a box brute force is complete, and outside it still refutes a refusal.
func TestArithmeticAgainstBruteForce(t *testing.T) {
	const n, radius = 3, 3
	box := slices.Repeat([][]dab.Value{{-3, -2, -1, 0, 1, 2, 3}}, n)
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		r := rand.New(rand.NewPCG(seed, 2))
		var comparisons []linear
		for range 2 + r.IntN(4) {
			factors := []int64{r.Int64N(13) - 6, r.Int64N(13) - 6, r.Int64N(13) - 6}
			comparisons = append(comparisons, linear{factors, dab.Op(r.IntN(6)), dab.Value(r.IntN(21) - 10)})
		}
		for i := range n * r.IntN(2) {
			unit := append(make([]int64, i), 1)
			comparisons = append(comparisons, linear{unit, dab.Ge, -radius}, linear{unit, dab.Le, radius})
		}
		goal := linearGoal(n, comparisons)
		switch err := solveGoal(goal); {
		case errors.Is(err, ErrInfeasible):
			for values := range product(box) {
				if ok, _ := rasinterp.Holds(ras.State{}, goal.Formula, env{inputs: goal.Inputs, binding: ras.Binding{Inputs: values}}); ok {
					t.Fatalf("seed %d: %v meets %v", seed, values, comparisons)
				}
			}
		case err != nil:
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// The fewest values are three equal amounts, and the least of those that overspends.
func TestSumsLieAtTheBoundaryThatExplains(t *testing.T) {
	sys := load.File(t, fixture.Conformance("numbers/wide.dab"))
	var paths Paths
	for steps := 1; ; steps++ {
		paths = allPaths(sys, steps)
		if paths[steps].Goal = sys.Overflows[len(sys.Overflows)-1]; Feasible(t.Context(), sys, paths, anyCatalog) == nil {
			break
		}
	}
	run, _, err := Find(t.Context(), sys, paths, anyCatalog)
	if err != nil {
		t.Fatal(err)
	}
	var amounts []dab.Value
	for _, f := range run.Firings {
		amounts = append(amounts, f.Inputs...)
	}
	if want := []dab.Value{233334, 233334, 233334}; !slices.Equal(amounts, want) {
		t.Errorf("the amounts are %v, want %v", amounts, want)
	}
}
