package trace

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
	"dabx/internal/testkit/randmodel"
)

var walks = flag.Uint64("walks", 250, "the number of random models to walk through")

// walk plays a model at random, and returns the trace. It ends in a collision,
// a deadlock, or else a property that it adds to the model.
func walk(t *testing.T, sys *ras.System, rng *rand.Rand) *Trace {
	model := sys.Model
	w, err := newWorld(sys, &Trace{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	game := valuesearch.NewGame(interp.New(model), w.catalog, valuesearch.NewBudget(t.Context(), 0))
	w.furnish(game.Space)
	found := &search{ending: &ending{}}
	p, property := valuesearch.Point{State: game.Start()}, "Here"
	for range rng.IntN(60) {
		game.Budget.Left = 1000
		byNode := map[*dab.Node][]valuesearch.Outcome{}
		var nodes []*dab.Node
		for o := range game.Successors(p) {
			if n := o.Move.Node; byNode[n] == nil {
				nodes = append(nodes, n)
			}
			byNode[o.Move.Node] = append(byNode[o.Move.Node], o)
		}
		if len(nodes) == 0 {
			if !game.Finished(p.State) && !game.Budget.Spent() {
				property = deadlock
			}
			break
		}
		options := byNode[nodes[rng.IntN(len(nodes))]]
		o := options[rng.IntN(len(options))]
		found.path, p = append(found.path, o), o.Point
	}
	if p.Met != nil {
		property = doubleToken
	}
	var here dab.And
	for _, n := range model.Process.Nodes {
		if (n.Fires() || n.Runs()) && rng.IntN(2) == 0 {
			here = append(here, dab.Is{Node: n, Phase: game.Phase(p.State, n)})
		}
	}
	model.Properties = []*dab.Property{{Name: "Here", Formula: here}}

	catalog := w.complete(game.Space, p.Cells, (&replayer{}).keysOf(found))
	s := newScribe(w.names, model.Catalog, catalog)
	tr := s.modelTrace(model, found.path)
	tr.Property, tr.Catalog = property, s.tables()
	return tr
}

// searches runs one strategy alone, and returns the guesses that it took.
func searches(t *testing.T, sys *ras.System, tr *Trace, how strategy) (found bool, guesses int) {
	t.Helper()
	w, err := newWorld(sys, tr, nil)
	if err != nil {
		t.Fatal(err)
	}
	e, err := endingOf(sys.Model, tr, w)
	if err != nil {
		t.Fatal(err)
	}
	r, err := newReplayer(t.Context(), sys.Model, tr, w)
	if err != nil {
		t.Fatal(err)
	}
	const budget = 300_000
	return r.newSearch(how, e, budget).run(), budget - r.game.Budget.Left
}

func edited(tr *Trace, edit func(*Step)) *Trace {
	clone := *tr
	clone.Steps, clone.Silent = slices.Clone(tr.Steps), nil
	for i := range clone.Steps {
		edit(&clone.Steps[i])
	}
	return &clone
}

func TestRandomRunsReplayHoweverLittleIsSaid(t *testing.T) {
	for seed := range *walks {
		for _, text := range []string{randmodel.Model(seed), randmodel.Diagram(seed)} {
			sys, rng := system(t, text), rand.New(rand.NewPCG(seed, 1))
			full := walk(t, sys, rng)
			check := func(what string, ok bool) {
				if !ok {
					t.Fatalf("seed %d: %s\n%s\n%s", seed, what, text, full.json())
				}
			}
			found, _ := searches(t, sys, full, hinted)
			check("the hints lead nowhere", found)

			unhinted := edited(full, func(s *Step) { s.Silent, s.Via = nil, "" })
			found, _ = searches(t, sys, unhinted, focused)
			check("the focused search misses the run", found || !sys.Model.Process.Structured)

			stale := edited(full, func(s *Step) { s.Silent = s.Silent[:len(s.Silent)/2] })
			bare := edited(full, func(s *Step) { *s = Step{Name: s.Name} })
			bare.Catalog = nil
			for _, tr := range []*Trace{full, stale, bare} {
				_, err := Replay(t.Context(), sys, read(t, tr.json()), Options{})
				check(fmt.Sprint(err), err == nil || tr == bare && err.(*StepError).Undecided)
			}

			if n := len(unhinted.Steps); n > 1 && sys.Model.Process.Structured {
				i := rng.IntN(n - 1)
				unhinted.Steps[i], unhinted.Steps[i+1] = unhinted.Steps[i+1], unhinted.Steps[i]
				found, _ = searches(t, sys, unhinted, focused)
				possible, _ := searches(t, sys, unhinted, thorough)
				check(fmt.Sprintf("the strategies differ once step %d is put off", i+1), found == possible)
			}
		}
	}
}

func TestWideParallelismTakesLittleSearch(t *testing.T) {
	const width = 100
	repeat := func(format, separator string) string {
		parts := make([]string, width)
		for i := range parts {
			parts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i*37%width))
		}
		return strings.Join(parts, separator)
	}
	parallel := func(branch, other string) string {
		return "var x: Bool  process P { parallel { " + repeat("branch { "+branch+" }", "\n") + other + " } }" +
			"reachable Done: P is completed  reachable Resting: " + repeat("A# is completed", " and ")
	}
	const flip = "branch { task Flip { set x = true } }"
	inclusive := diagram(`<startEvent id="S"/><inclusiveGateway id="F"/><inclusiveGateway id="J"/><task id="Last"/>`+
		repeat(`<task id="A#"/>`, ""), "S>F J>Last "+repeat("F>A# A#>J", " "))
	all := repeat(`"A#"`, ", ")
	for _, c := range []struct {
		model, property, steps string
		valid                  bool
	}{
		{parallel("task A#", ""), "Done", all, true},
		{parallel("task A#", ""), "Resting", all, true},
		{parallel("task A#", ""), "Done", all + `, "A0"`, false},
		{parallel("task A#", "branch { task Z }"), "Done", all, false},
		{parallel("task A#", "branch { task Z { where x = true } }"), "deadlock", all, true},
		{parallel("task A#", "branch { loop { task Z } }"), "livelock", all, true},
		{parallel("task A#  choose { branch { task B# } branch { } }", ""), "Done", all, true},
		{parallel("task A#  choose { branch { task B# } branch { } }", "branch { task Z }"), "Done", all, false},
		{parallel("subprocess S# { task A# } on timer T# { }", ""), "Done", all, true},
		// Every condition must be evaluated before Flip, or after it.
		{parallel("if x != true { task A# } else { task B# }", flip), "Done", `"Flip", ` + all, true},
		{parallel("if x = true { task A# } else { task B# }", flip), "Done", `"Flip", ` + all, true},
		{parallel("if x != true { task A# }", flip), "Done", `"Flip", ` + all, true},
		{inclusive, "", `"A7", "A93", "A50", "Last"`, true},
	} {
		sys := system(t, c.model)
		text := `{"property": "` + c.property + `", "steps": [` + c.steps + `]}`
		if found, guesses := searches(t, sys, read(t, text), focused); found != c.valid || guesses > 50*width {
			t.Errorf("%.90s: %s: found is %t after %d guesses", c.model, c.property, found, guesses)
		} else if c.valid {
			if found, guesses := searches(t, sys, replays(t, sys, text, Options{}).Trace, hinted); !found || guesses > 30*width {
				t.Errorf("%.90s: %s: with hints, found is %t after %d guesses", c.model, c.property, found, guesses)
			}
		} else {
			expect(t, fails(t, sys, text, Options{}).Undecided, false)
		}
	}
}
