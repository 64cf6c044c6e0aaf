package ras_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
)

func lowerFor(t *testing.T, text string, cases int) *ras.System {
	t.Helper()
	model := parse(t, text)
	model.Cases = cases
	sys, err := ras.Lower(model)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func TestOnlyAStoreThatMayNotFitIsGuarded(t *testing.T) {
	const none, never, possible = "no check", "a check that cannot fail", "a check"
	for spec, want := range map[string]string{
		"pick s: Small  where s + 1 > 2  set small = s": none,
		"set small = Two":                    none,
		"set wide = small":                   never,
		"set wide = 2 * small + 3":           never,
		"set wide = 2 * small + 4":           possible,
		"set wide = 3 - small":               never,
		"set int = int + 1":                  never,
		"set small = Two + Two":              possible,
		"set wide = count(R(_))":             possible,
		"update R(s) to (s + 1)":             possible,
		"delete R(small + 9)":                none,
		"insert R(wide)  delete all R(wide)": possible,
	} {
		sys := lowerFor(t, `type Small = 0..3  type Wide = 0..9  const Two = 2  repository R(s: Small)
			var small: Small  var wide: Wide  var int: Int  process P { task T { `+spec+" } }", 0)
		got := none
		if len(sys.Overflows) > 0 {
			got = map[bool]string{true: never, false: possible}[ras.IsFalse(sys.Overflows[0].Formula)]
		}
		if got != want {
			t.Errorf("%s: %s, want %s", spec, got, want)
		}
	}
}

func TestAMonitorTouchesOnlyWhatItWatches(t *testing.T) {
	const model = `type Doc  repository Draft(doc: Doc)  var x: Bool
		process P { task Write { pick d: Doc  insert Draft(d) }  task Drop { delete all Draft(_) }  task Other { set x = true } } `
	for property, want := range map[string]string{
		"never N: once Write is completed":                        "",
		"always N: x implies once Write is completed":             "P_enter Write",
		"never N: once Draft(d) and not once (Draft(d) and x)":    "P_enter Write Other",
		"always N: Other is enabled leads to Draft(_)":            "Write",
		"always N: Draft(d) leads to not Draft(d)":                "Write Drop",
		"always N: Write is completed leads to Drop is completed": "Drop",
	} {
		sys := lowerFor(t, model+property+"  never Plain: x", 0)
		monitored := sys.Of(sys.Goals[0])
		size := func(t *ras.Transition) (n int) {
			ras.WalkAtoms(t.Guard, func(ras.Compare) { n++ })
			return n
		}
		var touched []string
		for _, t := range sys.Transitions {
			if !slices.ContainsFunc(monitored.Transitions, func(m *ras.Transition) bool { return m.Name == t.Name && size(m) == size(t) }) {
				touched = append(touched, t.Name)
			}
		}
		if got := strings.Join(touched, " "); got != want || monitored == sys || sys.Of(sys.Goals[1]) != sys {
			t.Errorf("%s: it touches %q, want %q", property, got, want)
		}
	}
}

func TestAPropertyThatDoesNotSuitTheCasesSparesTheOthers(t *testing.T) {
	const model = `process P { task T }  never Three for a, b, c: a.T is enabled  always Later: T is enabled leads to T is completed  never One: T is enabled`
	for cases, want := range map[int]string{1: "Three", 2: "Three", 3: "", dab.AnyCases: "Later"} {
		got := ""
		for _, g := range lowerFor(t, model, cases).Goals {
			if g.Unfit != nil {
				got += g.Name
			}
		}
		if got != want {
			t.Errorf("with %d cases %q is unfit, want %q", cases, got, want)
		}
	}
}

func TestAGoalAboutCasesListsEveryChoiceOrPinsThem(t *testing.T) {
	const model = `process P { task T }  never N for a, b, c: a.T is completed and b.T is completed and c.P is completed`
	few := lowerFor(t, model, 4).Goals[0]
	if choices, _ := few.Formula.(ras.Or); len(choices) != 4*3*2 || few.Pinned.Monitored.Cases.Fixed != 3 {
		t.Errorf("four cases give %d choices", len(choices))
	}
	if many := lowerFor(t, model, 50).Goals[0]; many.Monitored == nil || many.Monitored.Cases.Fixed != 3 {
		t.Error("fifty cases are not pinned")
	}
}

func TestLimitsOfTheAdditions(t *testing.T) {
	const schema = "type N = 0..9  repository R(a: N, b: N) unique(a)  repository S(a: N)  var x: N "
	task := func(spec string) string { return "process P { task T { " + spec + " } }" }
	for want, text := range map[string]string{
		"in more than 1024 ways":      task("pick " + repeat(30, "p#: N", ", ") + " " + repeat(30, "insert R(p#, 1)", " ")),
		"more than 20000 terms":       task(repeat(60, "update S(a) if a > # to (a + 1)", " ")),
		"more than 1024 alternatives": task("where not (" + repeat(30, "(S(p#) or R(p#, _))", " and ") + " and " + repeat(30, "p# > 1", " and ") + ")"),
		`the "once" parts`:            task("pick p: N  set x = p") + " never N: " + repeat(30, "not once x + 1 = #", " or "),
		"with 1000 cases":             "cases 1000  process P { " + repeat(1000, "task T#", " ") + " }",
	} {
		_, err := lower(t, schema+text)
		if limit, ok := errors.AsType[*ras.LimitError](err); !ok || limit.Pos.Line != 1 || !strings.Contains(limit.Reason, want) {
			t.Errorf("want a limit with %q, got %v", want, err)
		}
	}
}
