package linear

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// The random systems have four unknowns from -side to side, of which two are kept.
const side = 4

type point [2]int64

func randomSystem(r *rand.Rand) []Constraint {
	var cs []Constraint
	for u := range 4 {
		cs = append(cs, Constraint{[]Term{{u, 1}}, Interval{-r.Int64N(side + 1), r.Int64N(side + 1)}})
	}
	largest := 1 + r.Int64N(5)
	for range 1 + r.IntN(4) {
		c := Constraint{Interval: Everything}
		for _, u := range r.Perm(4)[:2+r.IntN(3)] {
			c.Terms = append(c.Terms, Term{u, (1 + r.Int64N(largest)) * (1 - 2*r.Int64N(2))})
		}
		switch n := r.Int64N(13) - 6; r.IntN(4) {
		case 0:
			c.Lo = n
		case 1:
			c.Hi = n
		default:
			c.Interval = Interval{n, n + r.Int64N(3)}
		}
		cs = append(cs, c)
	}
	return cs
}

// points returns the values of the kept unknowns in all solutions, by trying them all.
func points(cs []Constraint) map[point]bool {
	found := map[point]bool{}
	var values [4]int64
	var try func(u int)
	try = func(u int) {
		if u < len(values) {
			for values[u] = -side; values[u] <= side; values[u]++ {
				try(u + 1)
			}
			return
		}
		for _, c := range cs {
			var sum int64
			for _, t := range c.Terms {
				sum += t.Factor * values[t.Unknown]
			}
			if sum < c.Lo || sum > c.Hi {
				return
			}
		}
		found[point{values[0], values[1]}] = true
	}
	try(0)
	return found
}

// solvable asks about each constraint in turn.
func solvable(t *testing.T, s *Solver, cs []Constraint) bool {
	for i := range cs {
		switch s.Solvable(cs[:i+1]) {
		case No:
			return false
		case Undecided:
			t.Fatalf("%v is undecided", cs[:i+1])
		}
	}
	return true
}

// members returns the values of the kept unknowns by the solver, which allows hidden ones.
func members(t *testing.T, s *Solver, cs []Constraint) map[point]bool {
	found := map[point]bool{}
	for x := int64(-side - 1); x <= side+1; x++ {
		for y := int64(-side - 1); y <= side+1; y++ {
			at := []Constraint{{[]Term{{0, 1}}, Interval{x, x}}, {[]Term{{1, 1}}, Interval{y, y}}}
			if solvable(t, s, append(at, cs...)) {
				found[point{x, y}] = true
			}
		}
	}
	return found
}

func TestAgainstEnumeration(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 2)), new(Solver)
	kept, grid := []Kept{{Unknown: 0}, {Unknown: 1}}, NewGrid([]int64{2}, nil)
	var last map[point]bool
	var region Region
	solved, subtracted := 0, 0
	for range 500 {
		cs := randomSystem(r)
		want := points(cs)
		if got := solvable(t, s, cs); got != (len(want) > 0) {
			t.Fatalf("%v: solvable is %t", cs, got)
		}
		if len(want) == 0 {
			continue
		}
		solved++
		projected, ok := s.Project(cs, Projection{Kept: kept})
		if got := members(t, s, projected); !ok || !maps.Equal(got, want) {
			t.Fatalf("%v projects to %v", cs, projected)
		}
		loosened, _ := s.Project(cs, Projection{Kept: []Kept{{0, grid}, {1, grid}}})
		got, reach := members(t, s, loosened), s.Range(cs, 0)
		for p := range want {
			if !got[p] || p[0] < reach.Lo || p[0] > reach.Hi {
				t.Fatalf("%v loosens to %v, with the range %v, and so loses %v", cs, loosened, reach, p)
			}
		}
		if last != nil {
			subtracted++
			further, answer := s.Outside(cs, []Region{region})
			left := slices.ContainsFunc(slices.Collect(maps.Keys(want)), func(p point) bool { return !last[p] })
			if answer == Undecided || left != (answer == Yes) {
				t.Fatalf("%v without %v: %v", cs, region, answer)
			}
			for p := range members(t, s, slices.Concat(cs, further)) {
				if left && last[p] {
					t.Fatalf("%v without %v has %v", cs, region, p)
				}
			}
		}
		if region, ok = s.Shadow(cs, kept); ok {
			last = want
		} else {
			last = nil
		}
	}
	if solved < 100 || subtracted < 60 {
		t.Errorf("only %d systems had solutions, and %d a difference", solved, subtracted)
	}
}

func TestProjectionsAreSimple(t *testing.T) {
	const million = 1_000_000
	between := func(lo, hi int64, factors ...int64) Constraint {
		c := Constraint{Interval: Interval{lo, hi}}
		for u, f := range factors {
			if f != 0 {
				c.Terms = append(c.Terms, Term{u, f})
			}
		}
		return c
	}
	for want, cs := range map[string][]Constraint{
		"[{[{0 1}] {0 1500000}}]":   {between(0, million, 0, 0, 1), between(0, million, 0, 0, 0, 1), between(0, 0, 1, 0, -1, -1), between(NoLo, 1.5*million, 0, 0, 1, 1)},
		"[{[{0 1} {1 -1}] {0 0}}]":  {between(0, NoHi, 1, 0, -1), between(0, NoHi, 0, -1, 1), between(0, NoHi, -1, 1)},
		"[{[{0 1} {-2 -2}] {1 1}}]": {between(7, 7, 1, 0, -4, -6)},
	} {
		if got, _ := new(Solver).Project(cs, Projection{Kept: []Kept{{Unknown: 0}, {Unknown: 1}}}); fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestOverflowIsUndecided(t *testing.T) {
	const huge = 1 << 61
	cs := []Constraint{
		{[]Term{{0, 1}}, Interval{huge, NoHi}},
		{[]Term{{0, -5}, {1, 1}}, Interval{0, 0}},
		{[]Term{{1, 1}, {2, -1}}, Interval{NoLo, 0}},
		{[]Term{{2, 1}, {0, -4}}, Interval{NoLo, huge - 1}},
	}
	if answer := new(Solver).Solvable(cs); answer == Yes {
		t.Error("5x <= 4x + 2^61 - 1 has a solution from 2^61 on")
	}
}
