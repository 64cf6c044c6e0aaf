package agreement

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"dabx/internal/job"
	"dabx/internal/testkit/randmodel"
	"dabx/internal/verdict"
)

var (
	first   = flag.Uint64("first", 0, "the first seed")
	models  = flag.Uint64("models", 0, "the number of random models of each kind, if not the few that take some seconds")
	brief   = flag.Bool("brief", false, "compare only the engines' answers for properties, which is several times faster")
	only    = flag.String("only", "", "the comparisons to make, with commas between them")
	without = flag.String("without", "", "an engine to leave out: explorer, symbolic or oracle")
	lasting = flag.Duration("for", 0, "the time after which to start no further model")
	shrunk  = flag.Int("shrink", 3, "how many disagreements to shrink")
)

func TestEnginesAgreeOnModels(t *testing.T)      { agree(t, randmodel.Model, 25, "own catalogs") }
func TestEnginesAgreeOnMixedModels(t *testing.T) { agree(t, randmodel.Mixed, 8) }
func TestEnginesAgreeOnChanges(t *testing.T)     { agree(t, randmodel.Changes, 3) }
func TestEnginesAgreeOnLoops(t *testing.T)       { agree(t, randmodel.Loops, 4) }
func TestEnginesAgreeOnDiagrams(t *testing.T)    { agree(t, randmodel.Diagram, 50) }

// Over a wide range the engines keep constraints, where they might try a few values in
// turn. Brute force only samples it, but its runs are real.
func TestEnginesAgreeOnWideModels(t *testing.T) {
	narrow := regexp.MustCompile(`type Qty = 0\.\.\d+`)
	agree(t, func(seed uint64) string {
		text := randmodel.Options{Numbers: true, Data: seed%2 == 1, Order: seed%3 == 1}.Model(seed)
		return narrow.ReplaceAllString(text, "type Qty = 0..100000")
	}, 3)
}

// The oracle needs a process, so on MCMT files the engines have only each other.
func TestEnginesAgreeOnArrays(t *testing.T) {
	decided, count := 0, cmp.Or(*models, 150)
	for seed := *first; seed < *first+count; seed++ {
		trial := newTrial(t.Context(), randmodel.Arrays(seed), seed, fault{})
		verified := trial.verify(trial.bound)
		trial.same("symbolic", trial.explore(-1, job.AllReductions), verified)
		trial.same("reductions", trial.explore(-1, subset(int(seed%subsets))), verified)
		trial.same("views", trial.exploreViews(-1), verified)
		trial.covers("unbounded", trial.verify(-1), verified)
		if len(trial.complaints) > 0 {
			t.Errorf("%s\n%s", describe(trial, false), trial.text)
		}
		decided += trial.compared["symbolic"] / 2
	}
	if t.Logf("both engines decided %d files", decided); decided < int(count)*3/4 {
		t.Errorf("that is too few of %d", count)
	}
}

// agree compares the engines on generated models. More names the comparisons
// that only these models allow.
func agree(t *testing.T, generate func(seed uint64) string, usual uint64, more ...string) {
	count := cmp.Or(*models, usual)
	var mu sync.Mutex
	compared, doubts := map[string]int{}, map[string][]uint64{}
	failed := map[uint64]*trial{}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	began, seed := time.Now(), *first
	for ; seed < *first+count && (*lasting == 0 || time.Since(began) < *lasting); seed++ {
		seed := seed
		group.Go(func() error {
			result := compare(t.Context(), generate(seed), seed, fault{})
			mu.Lock()
			defer mu.Unlock()
			if done := seed - *first + 1; done%500 == 0 {
				t.Logf("%d models done", done)
			}
			for what, n := range result.compared {
				compared[what] += n
			}
			for why := range result.doubts {
				doubts[why] = append(doubts[why], seed)
			}
			if len(result.complaints) > 0 {
				failed[seed] = result
				t.Error(describe(result, false))
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	for _, seed := range slices.Sorted(maps.Keys(failed))[:min(len(failed), *shrunk)] {
		t.Log(describe(failed[seed], true))
	}

	// An engine that answers unknown agrees with all, which must not pass for a test.
	t.Logf("pairs of decided answers up to seed %d: %v", seed, compared)
	for _, why := range slices.Sorted(maps.Keys(doubts)) {
		t.Logf("unknown in %d models, such as %v: %s", len(doubts[why]), doubts[why][:min(3, len(doubts[why]))], why)
	}
	for _, what := range slices.Concat(more, []string{"symbolic", "unbounded", "oracle", "catalog bounds", "views", "reductions", "sizes", "workers"}) {
		if wanted(what) && count >= 20 && *without == "" && *lasting == 0 && compared[what] < int(count)*2 {
			t.Errorf("%s: only %d pairs of answers were compared in %d models", what, compared[what], count)
		}
	}
}

// describe tells the first disagreement of a trial, on a shrunk model if asked.
func describe(failed *trial, withModel bool) string {
	found, model := failed.complaints[0], ""
	if withModel {
		model = "\n" + shrink(failed.text, func(text string) bool {
			trial := newTrial(failed.ctx, text, failed.seed, failed.fault)
			trial.only = failed.complaints[0].kind
			again := trial.compare().complaints
			i := slices.IndexFunc(again, func(c complaint) bool { return c.kind == found.kind })
			if i >= 0 {
				found = again[i]
			}
			return i >= 0
		})
	}
	return fmt.Sprintf("seed %d, bound %d: %s: %s%s", failed.seed, failed.bound, found.kind, found.detail, model)
}

func TestPlantedFaultsAreFound(t *testing.T) {
	replace := func(old, with string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, old, with) }
	}
	miss := func(a *answer) {
		if a.size.Steps >= 3 {
			a.verdict = verdict.Unreachable
		}
	}
	for name, planted := range map[string]fault{
		"the explorer misreads a comparison":        {engine: "explorer", input: replace(" != ", " = ")},
		"the symbolic engine confuses two phases":   {engine: "symbolic", input: replace("is enabled", "is completed")},
		"the oracle takes nonatomic tasks for one":  {engine: "oracle", input: replace("nonatomic ", "")},
		"the explorer misses long runs":             {engine: "explorer", result: miss},
		"the symbolic engine misses long runs":      {engine: "symbolic", result: miss},
		"the explorer's runs are twice too long":    {engine: "explorer", result: func(a *answer) { a.size.Steps *= 2 }},
		"the explorer's runs have a needless value": {engine: "explorer", result: func(a *answer) { a.size.Values++ }},
	} {
		t.Run(name, func(t *testing.T) {
			const seeds = 100
			for seed := range uint64(seeds) {
				text := randmodel.Model(seed)
				if planted.input != nil && planted.input(text) == text {
					continue
				}
				shows := func(f fault) bool {
					return len(compare(t.Context(), text, seed, f, "symbolic", "oracle", "sizes").complaints) > 0
				}
				if shows(planted) && !shows(fault{}) {
					return
				}
			}
			t.Errorf("%d models did not show it", seeds)
		})
	}
}
