package agreement

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"dabx/dab"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// newTrial lets the seed pick the repository bound.
func newTrial(ctx context.Context, text string, seed uint64, planted fault) *trial {
	bound := []int{2, 1, 2, 2, 3}[seed%5]
	return &trial{
		ctx: ctx, text: text, seed: seed, bound: bound, workers: 1, fault: planted,
		compared: map[string]int{}, doubts: map[string]int{}, replayed: map[string]bool{}, systems: map[string]*ras.System{},
	}
}

// compare runs the engines on a model, and makes some comparisons, or else all.
func compare(ctx context.Context, text string, seed uint64, planted fault, comparisons ...string) *trial {
	t := newTrial(ctx, text, seed, planted)
	t.comparisons = comparisons
	return t.compare()
}

func (t *trial) compare() *trial {
	onTheFly := sync.OnceValue(func() answers { return t.explore(-1, job.AllReductions) })
	enumerated := sync.OnceValue(func() answers { return t.explore(oracleRows, job.AllReductions) })
	verified := sync.OnceValue(func() answers { return t.verify(t.bound) })
	for _, c := range []struct {
		name    string
		compare func()
	}{
		{"symbolic", func() { t.same("symbolic", onTheFly(), verified()) }},
		{"oracle", func() {
			bruteForce := t.bruteForce()
			t.same("oracle", enumerated(), withoutSizes(bruteForce, enumerated()))
			t.covers("oracle", onTheFly(), withoutSizes(bruteForce, onTheFly()))
			t.covers("oracle", verified(), withoutSizes(bruteForce, verified()))
		}},
		{"catalog bounds", func() { t.compareCatalogBounds(onTheFly(), enumerated()) }},
		{"unbounded", func() { t.compareUnbounded(onTheFly()) }},
		{"any cases", func() { t.compareAnyCases(onTheFly()) }},
		{"views", func() { t.compareViews(onTheFly(), enumerated) }},
		{"reductions", func() { t.compareReductions(onTheFly(), enumerated()) }},
		{"workers", func() { t.compareWorkers(onTheFly()) }},
		{"sizes", func() { t.compareSizes(onTheFly(), enumerated(), verified()) }},
		{"own catalogs", t.compareOwnCatalog},
	} {
		if wanted(c.name) && (t.comparisons == nil || slices.Contains(t.comparisons, c.name)) {
			c.compare()
		}
	}
	return t
}

// wanted reports whether the flags ask for a comparison.
func wanted(comparison string) bool {
	if *only != "" {
		return slices.Contains(strings.Split(*only, ","), comparison)
	}
	return !*brief || !slices.Contains([]string{"reductions", "workers", "sizes", "own catalogs"}, comparison)
}

// compareSizes checks the claims of minimality, for runs as long as those of the first.
func (t *trial) compareSizes(engines ...answers) {
	longest := 0
	for _, a := range engines[0].to {
		longest = max(longest, a.size.Steps)
	}
	smallest := t.smallest(longest)
	for _, engine := range engines {
		t.covers("sizes", engine, smallest)
	}
}

func (t *trial) compareOwnCatalog() {
	if t.own = strings.Contains(t.text, "catalog "); t.own {
		explored, bruteForce := t.explore(-1, job.AllReductions), t.bruteForce()
		t.same("own catalogs", explored, withoutSizes(bruteForce, explored))
		t.same("own catalogs", explored, t.exploreViews(-1))
	}
	t.own = false
}

// compareViews checks the abstraction, to which a small model would never come by itself.
// It also checks, at a higher bound, the claims that the bound stopped no step.
func (t *trial) compareViews(onTheFly answers, enumerated func() answers) {
	views := t.exploreViews(-1)
	t.same("views", views, onTheFly)
	if t.seed%2 == 0 && strings.Contains(t.text, "catalog ") {
		t.same("views", t.exploreViews(oracleRows), enumerated())
	}
	var higher answers
	for _, engine := range []answers{views, onTheFly} {
		claims := rewrite(engine, func(_ string, a answer) (answer, bool) {
			return a, a.verdict == verdict.Unreachable && !a.boundReached
		})
		if len(claims.to) > 0 && higher.to == nil {
			t.raised = 1
			higher = t.explore(-1, job.AllReductions)
			t.raised = 0
		}
		t.covers("higher bounds", claims, higher)
	}
}

func (t *trial) exploreViews(catalogBound int) answers {
	t.views = true
	defer func() { t.views = false }()
	return t.explore(catalogBound, job.AllReductions)
}

// same checks two engines that were asked the same question.
func (t *trial) same(what string, a, b answers) {
	t.covers(what, a, b)
	t.covers(what, b, a)
}

// covers checks that every run that narrow has found is one that wide allows
// for: wide does not call it unreachable, nor call a larger run minimal.
func (t *trial) covers(what string, wide, narrow answers) {
	kind := wide.engine + " against " + narrow.engine
	for _, name := range slices.Sorted(maps.Keys(narrow.to)) {
		w, n := wide.to[name], narrow.to[name]
		if w.holdsUpTo != nil && n.text != "" && n.repositoryRows <= *w.holdsUpTo && name != verdict.Livelock {
			t.complain(kind, "%s: the first says that it holds up to bound %d, and the second has a run within that", name, *w.holdsUpTo)
		}
		if w.verdict == verdict.Unknown || n.verdict == verdict.Unknown {
			continue
		}
		t.compared[what]++
		switch {
		case n.verdict != verdict.Reachable:
		case w.verdict == verdict.Unreachable:
			t.complain(kind, "%s: the first says unreachable, and the second has a run of %d steps", name, n.size.Steps)
		case claimed(n.size, w.minimal).Less(claimed(w.size, w.minimal)):
			t.complain(kind, "%s: the first calls %+v minimal by %d criteria, and the second has %+v", name, w.size, w.minimal, n.size)
		}
	}
}

// claimed returns the part of a size that a claim of minimality is about.
func claimed(s trace.Size, m trace.Minimality) trace.Size {
	parts := [...]int{s.Steps, s.RepositoryRows, s.CatalogRows, s.Values}
	clear(parts[m:])
	return trace.Size{Steps: parts[0], RepositoryRows: parts[1], CatalogRows: parts[2], Values: parts[3]}
}

// withoutSizes gives answers that count only steps the other sizes of a peer,
// so that only their steps are compared.
func withoutSizes(steps, peer answers) answers {
	return rewrite(steps, func(name string, a answer) (answer, bool) {
		size := peer.to[name].size
		size.Steps = a.size.Steps
		a.size = size
		return a, true
	})
}

func rewrite(from answers, change func(name string, a answer) (answer, bool)) answers {
	out := answers{from.engine, map[string]answer{}}
	for name, a := range from.to {
		if changed, keep := change(name, a); keep {
			out.to[name] = changed
		}
	}
	return out
}

// compareCatalogBounds checks that what either way of searching finds, the other
// finds too when the catalog bound is that run's catalog size.
func (t *trial) compareCatalogBounds(onTheFly, enumerated answers) {
	t.covers("catalog bounds", onTheFly, enumerated)
	for rows := range 4 {
		runs := rewrite(onTheFly, func(_ string, a answer) (answer, bool) {
			return a, a.verdict == verdict.Reachable && a.catalogRows == rows
		})
		switch {
		case len(runs.to) == 0:
		case rows == oracleRows:
			t.covers("catalog bounds", enumerated, runs)
		default:
			t.covers("catalog bounds", t.explore(rows, job.AllReductions), runs)
		}
	}
}

// compareUnbounded checks the symbolic engine without a bound, and with it the
// explorer's claim that a verdict holds for every bound.
func (t *trial) compareUnbounded(bounded answers) {
	unbounded := t.verify(-1)
	t.covers("unbounded", unbounded, bounded)
	t.covers("unbounded", bounded, rewrite(unbounded, func(name string, a answer) (answer, bool) {
		b := bounded.to[name]
		return a, a.repositoryRows <= t.bound || b.verdict == verdict.Unreachable && !b.boundReached
	}))
}

// compareAnyCases checks the symbolic engine's answers for every number of cases against
// those for the model's own. Further cases that stay idle spoil no run.
func (t *trial) compareAnyCases(counted answers) {
	sys, err := t.system(t.text)
	if err != nil || sys.Model.CaseCount() == 1 {
		return
	}
	t.cases = dab.AnyCases
	every := t.verify(t.bound)
	t.cases = 0
	t.covers("any cases", every, counted)
	t.covers("any cases", counted, rewrite(every, func(_ string, a answer) (answer, bool) { return a, a.cases <= sys.Model.Cases }))
}

// compareWorkers checks that more workers change nothing at all.
func (t *trial) compareWorkers(alone answers) {
	if t.views = t.seed%2 == 1; t.views {
		alone = t.explore(-1, job.AllReductions)
	}
	t.workers = 3
	together := t.explore(-1, job.AllReductions)
	t.workers, t.views = 1, false
	for name, a := range alone.to {
		b := together.to[name]
		if t.late || a.verdict == verdict.Unknown || b.verdict == verdict.Unknown {
			continue // a limit need not stop both at the same point
		}
		if t.compared["workers"]++; !reflect.DeepEqual(a, b) {
			t.complain(alone.engine+" against "+together.engine, "%s: one worker has %+v, and three have %+v", name, a, b)
		}
	}
}

// subsets counts the sets of reductions but that of all.
const subsets = 15

func subset(bits int) job.Reductions {
	return job.Reductions{Symmetry: bits&1 != 0, Data: bits&2 != 0, Control: bits&4 != 0, Abstraction: bits&8 != 0}
}

// compareReductions tries, on the fly, no reduction, each one left out, and a subset
// that the seed picks. It tries that on the enumerated catalogs too.
func (t *trial) compareReductions(onTheFly, enumerated answers) {
	picked := int(t.seed % subsets)
	for bits := range subsets {
		if bits == 0 || bits == picked || slices.Contains([]int{1, 2, 4, 8}, subsets^bits) {
			t.same("reductions", onTheFly, t.explore(-1, subset(bits)))
		}
	}
	t.same("reductions", enumerated, t.explore(oracleRows, subset(picked)))
}
