package report

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/verdict"
)

// about returns a report on a small model, with results that are made up.
func about(t *testing.T, results ...verdict.Result) *project.Model {
	f, err := driver.Load("m.dab", []byte(`catalog C(id)  repository R(c: C)  process P { task T { pick c: C  insert R(c) } }`))
	if err != nil {
		t.Fatal(err)
	}
	r := &driver.Report{File: f, Engine: driver.Explorer, Coverage: driver.Coverage{Bound: new(3)}}
	for _, result := range results {
		r.Results = append(r.Results, driver.Result{Result: result, Process: f.Processes[0]})
	}
	return &project.Single(r).Models[0]
}

func TestWhatAResultRestsOn(t *testing.T) {
	assumes := []string{"T needs a C", "compensation is left out"}
	m := about(t,
		verdict.Result{Property: "Open", Never: true, Reason: "time ran out", HoldsUpTo: new(0)},
		verdict.Result{Property: "Wanted", Reason: "time ran out", HoldsUpTo: new(2)},
		verdict.Result{Property: "Safe", Never: true, Verdict: verdict.Unreachable, RangeReached: true, Assumes: assumes, Warnings: []string{"T never fires"}},
		verdict.Result{Property: "Same", Never: true, Verdict: verdict.Unreachable, BoundReached: true, Assumes: assumes},
	)
	var text, data bytes.Buffer
	if err := Text(&text, m, Style{}, false); err != nil {
		t.Fatal(err)
	}
	const want = `m.dab: bound 3, every catalog

  unknown  Open    time ran out
                   It holds up to bound 0 for every catalog.
  unknown  Wanted  time ran out
                   No run reaches it up to bound 2 for every catalog.
  ok       Safe    unreachable; holds for every bound and every catalog
                   The search met a step that would store a number outside its range, and did not take it; explore --property out-of-range shows it.
                   assumes: T needs a C
                   assumes: compensation is left out
                   warning: T never fires
  ok       Same    unreachable; holds for bound 3 and every catalog
                   assumes: the same as Safe
  This is about one case alone. Cases that share the repository can race: try --cases 2.

2 ok, 2 unknown (0 states, 0 transitions, 0 ms)
`
	if text.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &text, want)
	}
	var compact bytes.Buffer
	if err := JSON(&data, m); err != nil || json.Compact(&compact, data.Bytes()) != nil {
		t.Fatal(err, &data)
	}
	for _, part := range []string{`"cases":1,"holds_up_to":0}`, `"range_reached":true,"assumes":["T needs a C",`, `"warnings":["T never fires"]`, `--cases 2`} {
		if !strings.Contains(compact.String(), part) {
			t.Errorf("%s is not in %s", part, &compact)
		}
	}
}

func TestLiveShowsEachResultOnce(t *testing.T) {
	m := about(t,
		verdict.Result{Property: "Slow", Never: true, Reason: "time ran out"},
		verdict.Result{Property: "Impossible", Verdict: verdict.Unreachable},
		verdict.Result{Property: "Revised", Never: true, Verdict: verdict.Unreachable},
	)
	shown := make(chan string, 1)
	live := NewLive(func(text string) { shown <- text }, *m, []string{"Slow", "Impossible", "Revised"}, Style{})
	live.Decided(m.Report.Results[1])
	screen := <-shown
	if want := "m.dab: bound 3, every catalog\n\n  FAILED   Impossible  must be possible"; !strings.HasPrefix(screen, want) {
		t.Errorf("before the end the screen has %q", screen)
	}
	live.Decided(m.Report.Results[2])
	screen += <-shown
	m.Report.Results[2].Warnings = []string{"an afterthought"}
	var rest strings.Builder
	if err := live.End(&rest, m, false); err != nil {
		t.Fatal(err)
	}
	for _, part := range []string{"m.dab:", "FAILED   Impossible", "  unknown  Slow        time ran out", "an afterthought", "1 ok, 1 failed, 1 unknown"} {
		if strings.Count(screen+rest.String(), part) != 1 {
			t.Errorf("%q is not there once in\n%s%s", part, screen, &rest)
		}
	}
}

func TestEveryCheckHasWords(t *testing.T) {
	for _, name := range driver.Checks {
		if words := soundnessWords[name]; words.claim == "" || words.sound == "" || words.unsound == "" {
			t.Errorf("%s has the words %+v", name, words)
		}
	}
}
