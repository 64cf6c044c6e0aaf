package witness

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture/load"
)

var anyCatalog = Limits{Bound: 2, CatalogBound: -1}

// repeat joins n copies of a text, in which # stands for the number of the copy.
func repeat(n int, text, separator string) string {
	copies := make([]string, n)
	for i := range copies {
		copies[i] = strings.ReplaceAll(text, "#", fmt.Sprint(i))
	}
	return strings.Join(copies, separator)
}

// candidates returns a model with the ways to its first property in so many steps.
func candidates(t *testing.T, text string, steps int) (*ras.System, Paths) {
	t.Helper()
	sys := load.System(t, text)
	return sys, controlPaths(sys, sys.Goals[0], steps)
}

// oneStep is a model whose only task has the given spec.
func oneStep(declarations, spec string) string {
	return declarations + " process P { task A { " + spec + " } } reachable Done: A is completed"
}

func TestNumbersAreBoundaries(t *testing.T) {
	for spec, want := range map[string]string{
		"pick a: S":                                        "[1]",
		"pick a: Int":                                      "[0]",
		"pick a: S where a > 80":                           "[81]",
		"pick a: S where a <= 80":                          "[80]",
		"pick a: S where a > 0 and a < 80":                 "[79]",
		"pick a: S where a < 500":                          "[1]",
		"pick a: S where a <= 80 and a != 80 and a != 1":   "[79]",
		"pick a: Int where a < -5":                         "[-6]",
		"pick a: Int where a >= 1000000000000000000":       "[1000000000000000000]",
		"pick a: S, b: S where b > 80":                     "[81 81]",
		"pick a: S, b: S where a > 20 and b > 80":          "[81 81]",
		"pick a: S, b: S where a < 20 and b > 80":          "[19 81]",
		"pick a: S, b: S where a > 80 and b > a":           "[81 82]",
		"pick a: S, b: S, c: S where a < b and c != a":     "[1 2 2]",
		"pick a: S, b: S where a <= b and b <= a and a>9":  "[10 10]",
		"pick a: S, b: S where a != b and a > 8 and b > 8": "[9 10]",
	} {
		sys, paths := candidates(t, oneStep("type S = 1..100", spec), 1)
		if got := fmt.Sprint(numbers(mustFind(t, sys, paths, anyCatalog))); got != want {
			t.Errorf("%s: got %s, want %s", spec, got, want)
		}
	}
}

func TestCatalogSize(t *testing.T) {
	const schema = "type N catalog City(id, name: N) catalog User(id, home: City, boss: User) catalog Unused(id)"
	for spec, want := range map[string]size{
		"pick n: N":                                    {0, 0, 1},
		"pick u: User?":                                {0, 0, 0},
		"pick u: User":                                 {0, 2, 3},
		`pick u: User where u != "root"`:               {0, 3, 4},
		"pick u: User where u.boss.boss != u":          {0, 3, 4},
		"pick u: User where u.boss.home != u.home":     {0, 4, 5},
		"pick u: User, n: N where u.home.name != n":    {0, 2, 4},
		"pick a: City, b: City where a.name != b.name": {0, 2, 4},
	} {
		sys, paths := candidates(t, oneStep(schema, spec), 1)
		if got := measure(sys, mustFind(t, sys, paths, anyCatalog), sys.Goals[0], false); got != want {
			t.Errorf("%s: size %v, want %v", spec, got, want)
		}
	}
}

func TestInfeasible(t *testing.T) {
	var distinct []string
	for i := range 13 {
		for j := range i {
			distinct = append(distinct, fmt.Sprintf("x%d != x%d", i, j))
		}
	}
	noise := "pick " + repeat(60, "x#: S", ", ") + ", a: S, b: S where " + repeat(60, "(x# = 1 or x# = 2)", " and ")
	for name, spec := range map[string]string{
		"pigeonhole":   "pick " + repeat(13, "x#: S", ", ") + " where " + strings.Join(distinct, " and "),
		"wide orders":  "pick a: Wide, b: Wide where a <= b and b <= a and a != b",
		"late clauses": noise + " and (a = 1 or b = 1) and (a = 2 or b = 2) and (a = 3 or b = 3)",
		"late orders":  noise + " and a < b and b < a",
		"late keys": "pick " + repeat(40, "u#: User", ", ") + ", a: S, b: S where a < b and b < a and " +
			repeat(40, "u#.score > 1", " and "),
	} {
		sys, paths := candidates(t, oneStep("type S = 1..12 type Wide = 0..1000000000000 catalog User(id, score: S)", spec), 1)
		if _, _, err := Find(context.Background(), sys, paths, anyCatalog); !errors.Is(err, ErrInfeasible) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestManyPaths(t *testing.T) {
	const data = "type N catalog User(id, name: N) repository R(n: N) var a, b: N var flag: Bool var u: User "
	const twoNames = " task Z { pick x: N, y: N where x != y insert R(x) } } reachable Done: Z is completed"
	for name, c := range map[string]struct {
		process string
		steps   int
		want    size
	}{
		"a long sequence":  {repeat(1500, "task T# { pick x: N, v: User set a = x, u = v }", " "), 1501, size{1, 1, 3}},
		"choices":          {repeat(100, "choose { branch { task L# } branch { task R# } }", " "), 101, size{1, 0, 2}},
		"interleavings":    {"parallel {" + repeat(8, "branch { task T# { pick x: N where x != a } }", " ") + "}", 9, size{1, 0, 2}},
		"choices by input": {repeat(40, "task T# { pick q: Bool set flag = q } if flag = true { task L# } else { task R# }", " "), 81, size{1, 0, 2}},
		"choices of input": {repeat(40, "choose { branch { task L# { pick x: N set a = x } } branch { task R# { pick x: N set a = x } } }", " "), 41, size{1, 0, 2}},
		"one cheap way":    {repeat(40, "choose { branch { task L# { pick v: User } } branch { task R# } }", " "), 41, size{1, 0, 2}},
	} {
		t.Run(name, func(t *testing.T) {
			sys, paths := candidates(t, data+"process P {"+c.process+twoNames, c.steps)
			if got := measure(sys, mustFind(t, sys, paths, anyCatalog), sys.Goals[0], false); got != c.want {
				t.Errorf("size %v, want %v", got, c.want)
			}
		})
	}
}

// Only the last order of the deletions that the search tries leaves the first row.
func TestManyRows(t *testing.T) {
	const rows = 12
	sys, paths := candidates(t, "type S = 0..99 repository R(s: S) process P {"+
		repeat(rows, "task In# { insert R(#) }", " ")+repeat(rows-1, "task Out# { where R(s) and s < 50 delete R(s) }", " ")+
		"} reachable Done: P is completed and R(s) and s < 1", 2*rows-1)
	run, _, err := Find(context.Background(), sys, paths, Limits{Bound: rows, CatalogBound: -1})
	if err != nil || measure(sys, run, sys.Goals[0], false) != (size{rows, 0, rows - 1}) {
		t.Errorf("the error is %v", err)
	}
}

// A stuck state is described by distinct rows, with all the others unused.
func TestGoalOverEveryRow(t *testing.T) {
	const rows = 10
	sys := load.System(t, "type N repository R(a: N, b: N) var last: N process P {"+
		repeat(rows, "task T# { pick n: N insert R(last, n) set last = n }", " ")+"} reachable Done: P is completed")
	table, other := sys.Tables[0], &ras.Row{Table: sys.Tables[0]}
	goal := &ras.Goal{Inputs: []*ras.Input{{Type: table.Arrays[0].Type}}}
	parts, accounted := []ras.Formula{sys.Goals[0].Formula}, ras.Or{ras.Is(ras.Cell{Array: table.Used, Row: other}, dab.False)}
	// From the last row back to the first, a chain of distinct values.
	for i := range rows {
		row, before := &ras.Row{Table: table}, &ras.Input{Type: table.Arrays[0].Type, Optional: i == rows-1}
		for j, earlier := range goal.Rows {
			parts = append(parts, ras.Same{A: row, B: earlier, Not: true}, ras.Relate(dab.Ne, goal.Inputs[i], goal.Inputs[j]))
		}
		parts = append(parts, ras.Is(ras.Cell{Array: table.Used, Row: row}, dab.True),
			ras.Relate(dab.Eq, ras.Cell{Array: table.Arrays[0], Row: row}, before),
			ras.Relate(dab.Eq, ras.Cell{Array: table.Arrays[1], Row: row}, goal.Inputs[i]))
		goal.Rows, goal.Inputs = append(goal.Rows, row), append(goal.Inputs, before)
		accounted = append(accounted, ras.Same{A: other, B: row})
	}
	goal.Formula = ras.All(append(parts, ras.Forall{Row: other, Body: accounted})...)
	run := mustFind(t, sys, controlPaths(sys, goal, rows), Limits{Bound: rows + 2, CatalogBound: -1, Effort: -1})
	if got := measure(sys, run, goal, false); got != (size{rows, 0, rows}) {
		t.Errorf("size %v", got)
	}
}

func TestGivenCatalog(t *testing.T) {
	const users = 100_000
	sys, paths := candidates(t, oneStep("type N type Age = 0..200 catalog User(id, name: N, age: Age)",
		"pick any: User, a: User, b: User, n: N, years: Age where a != b and a.name = b.name and b.age > 150 and n != a.name"), 1)
	user, rows := sys.Catalog[0], make([]dab.Row, users)
	for i := range rows {
		rows[i] = dab.Row{dab.Value(i), dab.Value(i), dab.Value(i % 100)}
	}
	rows[users-1][1], rows[users-1][2] = 70_001, 160
	lim := Limits{CatalogBound: -1, Effort: -1, Catalog: &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{user: rows}}}
	for _, keys := range []map[*dab.Relation][]dab.Value{nil, {user: {0, 1, 70_001, users - 1}}} {
		lim.Candidates = keys
		run := mustFind(t, sys, paths, lim)
		inputs := run.Firings[len(run.Firings)-1].Inputs
		if run.Catalog != lim.Catalog || inputs[1] != 70_001 || inputs[2] != users-1 || measure(sys, run, sys.Goals[0], true) != (size{0, 2, 6}) {
			t.Errorf("inputs %v, size %v", inputs, measure(sys, run, sys.Goals[0], true))
		}
	}
}

// The first run has two users where one will do, but only by the second way.
const improvable = `catalog User(id) process P {
	choose { branch { task A { pick u: User, v: User where u != v } } branch { task B { pick u: User } } }
} reachable Done: P is completed`

func TestEffortRunsOut(t *testing.T) {
	sys, paths := candidates(t, improvable, 1)
	run, minimality, err := Find(context.Background(), sys, paths, Limits{CatalogBound: -1, Effort: 1})
	if err != nil || minimality != trace.FewestRepositoryRows || len(run.Catalog.Rows[sys.Catalog[0]]) != 2 {
		t.Errorf("minimality %d, error %v", minimality, err)
	}
	if run := mustFind(t, sys, paths, anyCatalog); len(run.Catalog.Rows[sys.Catalog[0]]) != 1 {
		t.Errorf("the catalog is %v", run.Catalog.Rows)
	}
}

func TestContextEnds(t *testing.T) {
	sys, paths := candidates(t, improvable, 1)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, _, err := Find(ctx, sys, paths, anyCatalog); !errors.Is(err, ErrGaveUp) || !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestMalformedPaths(t *testing.T) {
	sys := load.System(t, improvable)
	for want, paths := range map[string]Paths{
		"no candidate": nil,
		"cycle":        {{Edges: []Edge{{To: 0}}}},
		"node 1 of 1":  {{Edges: []Edge{{To: 1}}}},
	} {
		if _, _, err := Find(context.Background(), sys, paths, anyCatalog); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestSameRunEachTime(t *testing.T) {
	for seed := range uint64(100) {
		sys, paths, lim := randomCase(seed, 5)
		lim.Effort = 2000
		first, firstMinimality, _ := Find(context.Background(), sys, paths, lim)
		second, secondMinimality, _ := Find(context.Background(), sys, paths, lim)
		if firstMinimality != secondMinimality || !reflect.DeepEqual(first, second) {
			t.Errorf("seed %d gives two results", seed)
		}
	}
}

func TestCheckRefusesWrongRuns(t *testing.T) {
	sys, paths := candidates(t, oneStep("type S = 1..100 catalog User(id, s: S) var v: S", "pick a: S, u: User where a > 80"), 1)
	for want, spoil := range map[string]func(run *ras.Run, inputs []dab.Value){
		"guard is false":    func(_ *ras.Run, inputs []dab.Value) { inputs[0] = 80 },
		"outside its type":  func(_ *ras.Run, inputs []dab.Value) { inputs[1] = 1 },
		"User.s":            func(run *ras.Run, _ []dab.Value) { run.Catalog.Rows[sys.Catalog[0]][0][1] = dab.Undef },
		"wrong first value": func(run *ras.Run, _ []dab.Value) { run.Start.Vars[0] = 1 },
		"does not hold":     func(run *ras.Run, _ []dab.Value) { run.Firings = nil },
	} {
		run := mustFind(t, sys, paths, anyCatalog)
		spoil(run, run.Firings[len(run.Firings)-1].Inputs)
		if err := check(sys, anyCatalog, run, sys.Goals[0]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
