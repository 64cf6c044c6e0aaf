package witness

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"iter"
	"slices"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/rasinterp"
	"dabx/internal/run/trace"
)

var (
	seeds     = flag.Uint64("seeds", 150, "how many random systems to compare with brute force")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of the first")
)

// Find has checked that its run is real, so it is enough that brute force, over
// a part of the values, finds none where Find says so, and none that is smaller.
func TestAgainstBruteForce(t *testing.T) {
	var found, infeasible, matched, gaveUp uint64
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		sys, paths, lim := randomCase(seed, 2)
		b := bruteForce(sys, paths, lim)
		run, minimality, err := Find(context.Background(), sys, paths, lim)
		var reached size
		if err == nil {
			reached = measure(sys, run, goalOf(t, sys, paths, lim, run), lim.Catalog != nil)
		}
		switch {
		case minimality == trace.FewestValues && b.found && b.best.compare(reached) < 0:
			t.Errorf("seed %d: the run has size %v, and brute force finds %v", seed, reached, b.best)
		case err == nil && minimality != trace.FewestValues, errors.Is(err, ErrGaveUp):
			t.Logf("seed %d: minimality %d, error %v", seed, minimality, err)
			gaveUp++
		case err == nil:
			found++
			if b.found && b.best == reached {
				matched++
			}
		case errors.Is(err, ErrInfeasible) && !b.found:
			infeasible++
		default:
			t.Errorf("seed %d: %v; brute force finds a run: %v", seed, err, b.found)
		}
	}
	t.Logf("%d runs, %d of the size that brute force finds; %d infeasible; %d left open", found, matched, infeasible, gaveUp)
	if *seeds >= 100 && (matched < *seeds/4 || infeasible < *seeds/10 || gaveUp > *seeds/200) {
		t.Error("too few cases were compared")
	}
}

// On candidates too long for brute force, what the search skips between paths
// must not change the result.
func TestGraphAgreesWithItsPaths(t *testing.T) {
	compared := uint64(0)
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		sys, paths, lim := randomCase(seed, 5)
		lim.Effort = 200_000
		smallest := func(paths Paths) (reached size, proved bool) {
			run, minimality, err := Find(context.Background(), sys, paths, lim)
			if err == nil {
				return measure(sys, run, goalOf(t, sys, paths, lim, run), lim.Catalog != nil), minimality == trace.FewestValues
			}
			if !errors.Is(err, ErrInfeasible) && !errors.Is(err, ErrGaveUp) {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return unlimited, errors.Is(err, ErrInfeasible)
		}
		got, proved := smallest(paths)
		if !proved {
			continue
		}
		if got != unlimited {
			compared++
		}
		eachPath(paths, 0, nil, func(path Paths) {
			if alone, _ := smallest(path); alone.compare(got) < 0 {
				t.Errorf("seed %d: the graph gives %v, and one of its paths %v", seed, got, alone)
			}
		})
	}
	if compared < *seeds/8 {
		t.Errorf("only %d cases had a run", compared)
	}
}

func eachPath(paths Paths, node int, before []*ras.Transition, visit func(Paths)) {
	if goal := paths[node].Goal; goal != nil {
		visit(Paths{{Edges: []Edge{{before, 1}}}, {Goal: goal}})
	}
	for _, e := range paths[node].Edges {
		eachPath(paths, e.To, slices.Concat(before, e.Transitions), visit)
	}
}

// goalOf returns the goal of a candidate that a run follows.
func goalOf(t *testing.T, sys *ras.System, paths Paths, lim Limits, run *ras.Run) *ras.Goal {
	t.Helper()
	var goals []*ras.Goal
	var follow func(node int, rest []ras.Firing)
	follow = func(node int, rest []ras.Firing) {
		goal := paths[node].Goal
		if len(rest) == 0 && goal != nil && len(goal.Inputs) == len(run.Witness.Inputs) &&
			len(goal.Rows) == len(run.Witness.Rows) && check(sys, lim, run, goal) == nil {
			goals = append(goals, goal)
		}
		for _, e := range paths[node].Edges {
			n := min(len(e.Transitions), len(rest))
			if slices.EqualFunc(e.Transitions, rest[:n], func(t *ras.Transition, f ras.Firing) bool { return f.Transition == t }) {
				follow(e.To, rest[n:])
			}
		}
	}
	if follow(0, run.Firings); len(goals) == 0 {
		t.Fatal("the run is no candidate")
	}
	return slices.MinFunc(goals, func(a, b *ras.Goal) int {
		return measure(sys, run, a, true).compare(measure(sys, run, b, true))
	})
}

func (a size) compare(b size) int {
	return cmp.Or(cmp.Compare(a.peak, b.peak), cmp.Compare(a.catalog, b.catalog), cmp.Compare(a.values, b.values))
}

type typed struct {
	t *dab.Type
	v dab.Value
}

// uncounted lists the values of a run that count only if they are keys.
func uncounted(sys *ras.System, run *ras.Run, goal *ras.Goal) (values []typed) {
	for i, input := range goal.Inputs {
		values = append(values, typed{input.Type, run.Witness.Inputs[i]})
	}
	for _, v := range sys.Vars {
		values = append(values, typed{v.Type, run.Start.Vars[v.Index]})
	}
	for _, table := range sys.Tables {
		for _, row := range run.Start.Tables[table.Index] {
			for _, a := range table.Arrays {
				values = append(values, typed{a.Type, row[a.Index]})
			}
		}
	}
	return values
}

// measure returns the size of a run by its definition, with keys among the
// values. Of a given catalog, only the rows that the run needs count.
func measure(sys *ras.System, run *ras.Run, goal *ras.Goal, given bool) size {
	var result size
	values := map[typed]bool{}
	var add func(t *dab.Type, v dab.Value)
	add = func(t *dab.Type, v dab.Value) {
		if v == dab.Undef || t.Kind == dab.Enum || t.Kind == dab.Boolean || values[typed{t, v}] {
			return
		}
		values[typed{t, v}] = true
		if t.Kind == dab.Key {
			result.catalog++
			for _, column := range t.Relation.Columns[1:] {
				add(column.Type, run.Catalog.Cell(column, v))
			}
		}
	}
	for _, r := range sys.Catalog {
		for key := range run.Catalog.Rows[r] {
			if !given || key < len(r.Key.Names) {
				add(r.Key, dab.Value(key))
			}
		}
	}
	for _, key := range uncounted(sys, run, goal) {
		if key.t.Kind == dab.Key {
			add(key.t, key.v)
		}
	}
	state := run.Start
	for _, f := range run.Firings {
		t := f.Transition
		for i, input := range t.Inputs[:countedInputs(t)] {
			add(input.Type, f.Inputs[i])
		}
		state, _, _ = rasinterp.Fire(state, t, env{run.Catalog, t.Inputs, t.Rows, f.Binding})
		result.peak = max(result.peak, rowsInUse(sys, run.Start, state))
	}
	result.values = len(values)
	return result
}

func rowsInUse(sys *ras.System, start, state ras.State) (rows int) {
	for _, table := range sys.Tables {
		for i, row := range state.Tables[table.Index] {
			if table.Used != nil && row[table.Used.Index] == dab.True ||
				table.Used == nil && !slices.Equal(row, start.Tables[table.Index][i]) {
				rows++
			}
		}
	}
	return rows
}

// domain returns the values of a type that brute force tries.
func domain(c *dab.Catalog, t *dab.Type, optional bool) []dab.Value {
	lo, hi, finite := t.Bounds()
	switch {
	case finite:
	case t.Kind == dab.Key:
		hi = dab.Value(len(c.Rows[t.Relation]) - 1)
	case t.Kind == dab.Integer:
		lo, hi = -1, 2
	default:
		hi = 2
	}
	var values []dab.Value
	if optional && !t.Total {
		values = append(values, dab.Undef)
	}
	for v := lo; v <= hi; v++ {
		values = append(values, v)
	}
	return values
}

// product yields each way to take one value from each domain, in one slice.
func product[T any](domains [][]T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		tuple := make([]T, len(domains))
		var fill func(i int) bool
		fill = func(i int) bool {
			if i == len(domains) {
				return yield(tuple)
			}
			return !slices.ContainsFunc(domains[i], func(v T) bool { tuple[i] = v; return !fill(i + 1) })
		}
		fill(0)
	}
}

type brute struct {
	sys   *ras.System
	paths Paths
	lim   Limits
	run   ras.Run
	// work is what is left of the evaluations that one case may take.
	work  int
	best  size
	found bool
}

func bruteForce(sys *ras.System, paths Paths, lim Limits) *brute {
	b := &brute{sys: sys, paths: paths, lim: lim, work: 20_000}
	for b.run.Catalog = range b.catalogs() {
		for b.run.Start = range b.starts() {
			if ok, _ := rasinterp.Holds(b.run.Start, sys.Initially, env{Catalog: b.run.Catalog}); ok {
				b.follow(b.run.Start, nil, 0)
			}
		}
		if b.work <= 0 {
			break
		}
	}
	return b
}

// catalogs yields every catalog of up to two rows in each relation.
func (b *brute) catalogs() iter.Seq[*dab.Catalog] {
	if b.lim.Catalog != nil {
		return slices.Values([]*dab.Catalog{b.lim.Catalog})
	}
	var counts [][]int
	for _, r := range b.sys.Catalog {
		counts = append(counts, slices.DeleteFunc([]int{0, 1, 2}, func(n int) bool {
			return n < len(r.Key.Names) || b.lim.CatalogBound >= 0 && n > b.lim.CatalogBound
		}))
	}
	return func(yield func(*dab.Catalog) bool) {
		for rows := range product(counts) {
			if !b.fillCatalog(rows, yield) {
				return
			}
		}
	}
}

func (b *brute) fillCatalog(rows []int, yield func(*dab.Catalog) bool) bool {
	c := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}
	for i, r := range b.sys.Catalog {
		c.Rows[r] = make([]dab.Row, rows[i])
	}
	var cells []*dab.Value
	var domains [][]dab.Value
	for _, r := range b.sys.Catalog {
		for key := range c.Rows[r] {
			row := make(dab.Row, len(r.Columns))
			row[0], c.Rows[r][key] = dab.Value(key), row
			for _, column := range r.Columns[1:] {
				cells, domains = append(cells, &row[column.Index]), append(domains, domain(c, column.Type, column.Optional))
			}
		}
	}
	for values := range product(domains) {
		for i, v := range values {
			*cells[i] = v
		}
		if !yield(c) {
			return false
		}
	}
	return true
}

func (b *brute) starts() iter.Seq[ras.State] {
	var domains [][]dab.Value
	add := func(t *dab.Type, init *ras.Const) {
		if init == nil {
			domains = append(domains, domain(b.run.Catalog, t, true))
		} else {
			domains = append(domains, []dab.Value{init.Value})
		}
	}
	for _, v := range b.sys.Vars {
		add(v.Type, v.Init)
	}
	arrays := b.sys.Tables[0].Arrays
	for _, a := range slices.Repeat(arrays, b.lim.Bound) {
		add(a.Type, a.Init)
	}
	return func(yield func(ras.State) bool) {
		for values := range product(domains) {
			vars := len(b.sys.Vars)
			rows := slices.Collect(slices.Chunk(dab.Row(values[vars:]), len(arrays)))
			if !yield(ras.State{Vars: values[:vars], Tables: [][]dab.Row{rows}}) {
				return
			}
		}
	}
}

func (b *brute) bindings(inputs []*ras.Input, rows []*ras.Row) iter.Seq[env] {
	var domains [][]dab.Value
	for _, input := range inputs {
		domains = append(domains, domain(b.run.Catalog, input.Type, input.Optional))
	}
	indexes := slices.Repeat([][]int{slices.Collect(upTo(b.lim.Bound))}, len(rows))
	return func(yield func(env) bool) {
		for values := range product(domains) {
			for chosen := range product(indexes) {
				if b.work--; b.work <= 0 || !yield(env{b.run.Catalog, inputs, rows, ras.Binding{Inputs: values, Rows: chosen}}) {
					return
				}
			}
		}
	}
}

// follow fires the rest of an edge in every way, and goes on from its node.
func (b *brute) follow(state ras.State, rest []*ras.Transition, node int) {
	if len(rest) > 0 {
		t := rest[0]
		for e := range b.bindings(t.Inputs, t.Rows) {
			if next, ok, _ := rasinterp.Fire(state, t, e); ok {
				b.run.Firings = append(b.run.Firings, ras.Firing{Transition: t, Binding: e.binding})
				b.follow(next, rest[1:], node)
				b.run.Firings = b.run.Firings[:len(b.run.Firings)-1]
			}
		}
		return
	}
	if goal := b.paths[node].Goal; goal != nil {
		for e := range b.bindings(goal.Inputs, goal.Rows) {
			if ok, _ := rasinterp.Holds(state, goal.Formula, e); ok {
				b.record(goal, e.binding)
			}
		}
	}
	for _, edge := range b.paths[node].Edges {
		b.follow(state, edge.Transitions, edge.To)
	}
}

func (b *brute) record(goal *ras.Goal, witness ras.Binding) {
	b.run.Witness = witness
	if reached := measure(b.sys, &b.run, goal, b.lim.Catalog != nil); !b.found || reached.compare(b.best) < 0 {
		b.best, b.found = reached, true
	}
}
