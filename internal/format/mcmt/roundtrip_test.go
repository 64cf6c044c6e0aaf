package mcmt_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/format/dablang"
	"dabx/internal/format/mcmt"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/testkit/randmodel"
	"dabx/internal/verdict"
)

const unbounded = -1

func lower(t *testing.T, text string) *ras.System {
	t.Helper()
	return lowerWith(t, text, 0)
}

func lowerWith(t *testing.T, text string, cases int) *ras.System {
	t.Helper()
	m, found := dablang.Parse(&source.File{Name: "m.dab", Text: text})
	if m == nil {
		t.Fatal(found)
	}
	m.Cases = cases
	sys, err := ras.Lower(m)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func export(t *testing.T, sys *ras.System, goal *ras.Goal, bound int) (text string, notes []string) {
	t.Helper()
	var out strings.Builder
	notes, err := mcmt.Write(&out, sys, goal, bound)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), notes
}

func readBack(t *testing.T, sys *ras.System, goal *ras.Goal, bound int) *ras.System {
	t.Helper()
	text, _ := export(t, sys, goal, bound)
	back, found := mcmt.Read(&source.File{Name: "export", Text: text})
	if len(found) > 0 {
		t.Fatal(found)
	}
	return back
}

// An engine decides one goal, within a fixed effort.
type engine func(ctx context.Context, sys *ras.System, goal *ras.Goal, bound int) (*verdict.Report, error)

func verify(ctx context.Context, sys *ras.System, goal *ras.Goal, bound int) (*verdict.Report, error) {
	return engines.Verify(ctx, sys, job.Proof{Goals: []*ras.Goal{goal}, Bound: bound, Workers: 1, MaxCubes: 2000})
}

func explore(ctx context.Context, sys *ras.System, goal *ras.Goal, bound int) (*verdict.Report, error) {
	return engines.Explore(ctx, sys, job.Search{
		Goals: []*ras.Goal{goal}, Bound: bound, Workers: 1, MaxStates: 20_000, Reduce: job.AllReductions,
	})
}

func (e engine) decide(t *testing.T, sys *ras.System, goal *ras.Goal, bound int) verdict.Result {
	t.Helper()
	report, err := e(t.Context(), sys, cmp.Or(goal, sys.Goals[0]), bound)
	if err != nil {
		t.Fatal(err)
	}
	return report.Results[0]
}

// checkExports exports a goal with a bound and without, and expects one verdict
// of both files from both engines. It returns those that were unknown.
func checkExports(t *testing.T, sys *ras.System, goal *ras.Goal, bound int, want string) (undecided []string) {
	t.Helper()
	open, closed := readBack(t, sys, goal, unbounded), readBack(t, sys, goal, bound)
	for _, c := range []struct {
		name   string
		engine engine
		sys    *ras.System
		bound  int
	}{
		{"verify", verify, open, bound},
		{"verify of the bounded file", verify, closed, unbounded},
		{"explore", explore, open, bound},
		{"explore of the bounded file", explore, closed, bound},
	} {
		switch result := c.engine.decide(t, c.sys, c.sys.Goals[0], c.bound); {
		case result.Verdict == verdict.Unknown:
			undecided = append(undecided, c.name+": "+result.Reason)
		case result.Verdict.String() != want:
			t.Errorf("%s: %s, want %s", c.name, result.Verdict, want)
		}
	}
	return undecided
}

// checkDecided is checkExports for a goal that must be decided. Only a cyclic
// catalog may keep the explorer from finishing.
func checkDecided(t *testing.T, sys *ras.System, goal *ras.Goal, bound int, want string) {
	t.Helper()
	for _, why := range checkExports(t, sys, goal, bound, want) {
		if !strings.HasPrefix(why, "explore") || want == "reachable" || sys.Model.CatalogCycle() == nil {
			t.Error(why)
		}
	}
}

// compareWithOriginal checks the exports of a goal against the system itself.
func compareWithOriginal(t *testing.T, sys *ras.System, goal *ras.Goal, bound int) (decided int) {
	t.Helper()
	want := engine(verify).decide(t, sys, goal, bound).Verdict
	if want == verdict.Unknown {
		return 0
	}
	return 4 - len(checkExports(t, sys, goal, bound, want.String()))
}

var (
	seeds            = flag.Uint64("seeds", 15, "how many random models to export")
	conformanceEvery = flag.Int("conformance-every", 7, "export one in so many rows of the larger conformance tables")
	corpusEvery      = flag.Int("corpus-every", 100, "export one in so many of the corpus's files")
)

func TestRandomModelsKeepTheirVerdicts(t *testing.T) {
	goals, decided := 0, 0
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			sys := lower(t, randmodel.Model(seed))
			for _, goal := range sys.Goals {
				goals, decided = goals+1, decided+compareWithOriginal(t, sys, goal, int(1+seed%2))
			}
		})
	}
	t.Logf("%d of %d searches were decided", decided, 4*goals)
	if decided < 3*goals {
		t.Error("too few to show anything")
	}
}

func TestCorpusFilesKeepTheirVerdicts(t *testing.T) {
	for i, row := range fixture.Table(t, fixture.Corpus(t, "mcmt/expected.tsv")) {
		if i%*corpusEvery != 1%*corpusEvery || !strings.HasSuffix(row["verdict"], "reachable") {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			text, err := os.ReadFile(fixture.Corpus(t, "mcmt/"+row["file"]))
			if err != nil {
				t.Fatal(err)
			}
			sys, found := mcmt.Read(&source.File{Text: string(text)})
			if sys == nil {
				t.Fatal(found)
			}
			if undecided := checkExports(t, sys, sys.Goals[0], 2, row["verdict"]); len(undecided) == 4 {
				t.Skip(undecided)
			}
		})
	}
}

func TestConformanceModelsKeepTheirVerdicts(t *testing.T) {
	for _, row := range fixture.Table(t, fixture.Conformance("expected.tsv")) {
		if row["catalog_bound"] != "any" {
			continue
		}
		t.Run(fmt.Sprint(row["file"], "/", row["property"], "/", row["bound"]), func(t *testing.T) {
			text, err := os.ReadFile(fixture.Conformance(row["file"]))
			if err != nil {
				t.Fatal(err)
			}
			bound, err := strconv.Atoi(row["bound"])
			if err != nil {
				t.Fatal(err)
			}
			sys := lower(t, string(text))
			goal := sys.Goals[slices.IndexFunc(sys.Goals, func(g *ras.Goal) bool { return g.Name == row["property"] })]
			checkDecided(t, sys, goal, bound, row["verdict"])
		})
	}
}

// Each of these properties is reachable or not, as its keyword says, and an
// inexact encoding would turn it round.
func TestEncodingIsExact(t *testing.T) {
	for name, text := range map[string]string{
		"columns": `type Level = 1..3  type Way = { Up, Down }
			catalog User(id, level: Level, way: Way, age: Int)
			repository R(user: User, level: Level)
			var u: User  var l: Level
			process P {
				task Pick { pick v: User?  insert R(v, undef)  set u = v, l = v.level }
				task Copy { update R(v, k) if v.way = Up to (v, v.level) else if v.way = Down or v = undef to (v, 1) }
			}
			never TooHigh: l > 3 or R(_, k) and k > 3
			never TooLow: l <= 0 or l < 1
			never CellUndef: u != undef and (l = undef or u.age = undef)
			never ReadAtUndef: u = undef and (l != undef or u.age < 0 or u.age >= 0)
			never ThirdWay: P is completed and R(_, undef)
			reachable Copied: R(_, 3)
			reachable Negative: u.age < -7 and u.age > -9
			reachable UndefUser: P is completed and R(undef, 1)`,
		"integers": `var a, b: Int
			process P { task A { pick m: Int, n: Int?  set a = m, b = n } }
			never PickedUndef: A is completed and a = undef
			never UndefOrdered: b = undef and b < 5
			reachable JustBelow: a < -3 and b < -3 and a != b
			reachable MinusOne: a = -1`,
		"arithmetic": `type Small = 0..2  type High = 5..6  var a, b: Int  var s: Small  var h: High
			process P { task A { pick m: Small?, n: High?  set s = m, h = n }  task B { set a = s - 3 }  task C { set b = a + 1 } }
			never Lost: P is completed and s != undef and (a = undef or b = undef or b != s - 2)
			never Found: s = undef and (a != undef or s + 5 = 4)
			never Confused: h = undef and s != undef and h = s + 4
			reachable BothUndef: A is completed and h = s
			reachable MinusOne: a = -1 + s - s`,
		"optional": `catalog E(id, boss: E?, age: Int?)  var e: E
			process P { task A { pick x: E  set e = x } }
			reachable Top: e != undef and e.boss = undef and e.age = undef
			reachable Second: e.boss != undef and e.boss.boss = undef
			never Above: e.boss = undef and e.boss.age != undef`,
		"order": `type N = -1..1  var a, b: N
			process P { task A { pick m: N?, n: N?  set a = m, b = n } }
			never Both: a < b and a >= b
			never UndefOrdered: (a <= b or a > b) and (a = undef or b = undef)
			never Neither: a != undef and b != undef and not a <= b and not b < a
			reachable Lowest: a <= b and b = -1
			reachable Highest: a >= b and b = 1`,
		"rows": `type T  repository R(a: T) unique  repository S(a: T)
			process P {
				task A { insert R("x") }  task B { insert R("NULL_T") }  task C { insert S("é ñ") }
				task Merge { update R(a) to ("x") }  task Take { delete R("x") }
			}
			reachable OneRowTwice: B is enabled and R(a) and R(b) and a = b
			reachable ThreeRows: R(a) and R(b) and S(c) and a != b and b != c
			never CopyLeft: Take is completed and R(_)
			never AlsoAtTheChosenRow: R(a) and not R(a)
			never Confused: R("é ñ") or R(undef) or S("e_n")`,
	} {
		sys := lower(t, text)
		for _, goal := range sys.Goals {
			t.Run(name+"/"+goal.Name, func(t *testing.T) {
				checkDecided(t, sys, goal, 2, map[bool]string{true: "unreachable", false: "reachable"}[goal.Never])
			})
		}
	}
}

// Without a bound, MCMT has no sums over rows and no nested quantifiers, so these are
// exported with one.
func TestNumbersDataOrderAndCasesKeepTheirVerdicts(t *testing.T) {
	for _, folder := range []string{"numbers", "data", "order", "cases"} {
		for i, row := range fixture.Table(t, fixture.Conformance(folder+"/expected.tsv")) {
			bound, _ := strconv.Atoi(row["bound"])
			if i%*conformanceEvery != 0 || row["catalog_bound"] != "any" || row["property"] == strings.ToLower(row["property"]) {
				continue
			}
			t.Run(fmt.Sprint(folder, "/", row["file"], "/", row["property"], "/", bound), func(t *testing.T) {
				sys := load.File(t, fixture.Conformance(folder+"/"+row["file"]))
				goal := sys.Goals[slices.IndexFunc(sys.Goals, func(g *ras.Goal) bool { return g.Name == row["property"] })]
				if r := engine(verify).decide(t, readBack(t, sys, goal, bound), nil, unbounded); r.Verdict.String() != row["verdict"] {
					t.Errorf("%s, want %s. %s", r.Verdict, row["verdict"], r.Reason)
				}
			})
		}
	}
}

func TestWhatMCMTCannotSayIsRefused(t *testing.T) {
	for _, c := range []struct {
		text         string
		cases, bound int
		want         string
	}{
		{"repository R(b: Bool)  process P {}  never N: count(R(_)) > 1", 1, unbounded, "only under a bound"},
		{"repository R(c: Case)  process P { task T { insert R(self) } }  never N: R(_)", dab.AnyCases, unbounded, "give a number of cases"},
		{"repository R(b: Bool)  process P {}  never N: R(_)", dab.AnyCases, 2, "or no bound"},
		{"process P { task T }  always N: T is enabled leads to T is completed", dab.AnyCases, unbounded, "needs a number"},
	} {
		sys := lowerWith(t, c.text, c.cases)
		var out strings.Builder
		if _, err := mcmt.Write(&out, sys, sys.Goals[0], c.bound); err == nil || !strings.Contains(err.Error(), c.want) || out.Len() > 0 {
			t.Errorf("%s: wrote %d bytes, with the error %v", c.text, out.Len(), err)
		}
	}
}

func TestAnyNumberOfCasesIsAnArray(t *testing.T) {
	sys := lowerWith(t, `repository Lock(held: Bool)
		process P { task Take { where not Lock(_)  insert Lock(true) }  task Free { delete Lock(true) } }
		never Both for a, b: a.Free is enabled and b.Free is enabled
		reachable Next for a, b: a.Free is completed and b.Free is enabled`, dab.AnyCases)
	for _, goal := range sys.Goals {
		r := engine(verify).decide(t, readBack(t, sys, goal, unbounded), nil, 3)
		if r.Verdict == verdict.Unknown || goal.Never != (r.Verdict == verdict.Unreachable) {
			t.Errorf("%s is %s. %s", goal.Name, r.Verdict, r.Reason)
		}
	}
}

func TestManyTransitionsAreAnnounced(t *testing.T) {
	for _, tasks := range []int{5, 60} {
		var body strings.Builder
		for i := range tasks {
			fmt.Fprintf(&body, " task T%d", i)
		}
		sys := lower(t, "process P {"+body.String()+" }  never N: P is completed")
		text, _ := export(t, sys, sys.Goals[0], unbounded)
		room := 50
		if _, rest, stated := strings.Cut(text, "\n:max_transitions_number "); stated {
			room, _ = strconv.Atoi(strings.Fields(rest)[0])
		}
		if n := strings.Count(text, "\n:transition\n"); n > room || n <= 50 && room != 50 {
			t.Errorf("%d transitions, and room for %d", n, room)
		}
		readBack(t, sys, sys.Goals[0], unbounded)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	sys := lower(t, `type int  type 名前  var x, j, z1, and_, NULL_int: int  var größe: 名前
		process P { task T { set x = ") :val (", größe = "System is SAFE!" } }
		never N ":transition \" \\": x = j and z1 = and_ and NULL_int != undef`)
	sys.Goals[0].Label += "\n:u_cnj (= 0 0)\r\u2028"
	text, _ := export(t, sys, sys.Goals[0], unbounded)
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, ":comment") && strings.Count(line, ":") > 1 || strings.ContainsFunc(line, func(r rune) bool { return r > '~' || r == '\r' }) {
			t.Errorf("unsafe line %q", line)
		}
	}
	checkDecided(t, sys, sys.Goals[0], 1, "unreachable")
}

func TestNotes(t *testing.T) {
	var inputs, targets []string
	for i := range 11 {
		inputs, targets = append(inputs, fmt.Sprintf("i%d: T", i)), append(targets, fmt.Sprintf("i%d != v", i))
	}
	for _, c := range []struct {
		spec  string
		bound int
		want  string
	}{
		{"pick a: T  insert R(a)", unbounded, ""},
		{"where R(a) and R(b) and R(c) and a != b and b != c", unbounded, "two index variables in a transition or unsafe formula, and these need more: Step"},
		{"where R(a) and R(b) and R(c) and a != b and b != c", 3, ""},
		{"pick " + strings.Join(inputs, ", ") + " where " + strings.Join(targets, " and "), unbounded, "ten :eevars, and the file has 11"},
		{"where not R(v)", unbounded, "approximates universal guards"},
		{"where not R(v)", 2, ""},
		{"update R(a) if a = v to (undef)", 12, "ite"},
	} {
		sys := lower(t, "type T  repository R(a: T)  var v: T  process P { task Step { "+c.spec+" } }  never N: P is completed")
		_, notes := export(t, sys, sys.Goals[0], c.bound)
		if c.want == "" && notes != nil || c.want != "" && (len(notes) != 1 || !strings.Contains(notes[0], c.want)) {
			t.Errorf("%s at bound %d: %q", c.spec, c.bound, notes)
		}
	}
}

func TestExportPastALimitWritesNothing(t *testing.T) {
	sys := lower(t, "type T  repository R(a: T)  process P {}  never N: R(_)")
	var out strings.Builder
	if _, err := mcmt.Write(&out, sys, sys.Goals[0], 1<<40); err == nil || !strings.Contains(err.Error(), "limit") || out.Len() > 0 {
		t.Errorf("wrote %d bytes, with the error %v", out.Len(), err)
	}
}
