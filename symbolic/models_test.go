package symbolic

import (
	"fmt"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/job"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

// cases pins what the conformance models leave out. Each maps a bound to the
// summaries of its properties.
var cases = []struct {
	name, text string
	want       map[int]map[string]string
}{
	{"conditions on all rows", `
		type Order
		repository Paid(order: Order)
		repository Shipped(order: Order)
		var o: Order
		process P {
			loop {
				task Take { pick n: Order  set o = n }
				task Pay { insert Paid(o) }
				task Ship { insert Shipped(o) }
				choose { branch { } branch { break } }
			}
			task Refund { delete Paid(o) }
		}
		never ShipsUnpaid: Ship is enabled and not Paid(o)
		never ShippedUnpaid: Refund is enabled and Shipped(x) and not Paid(x)
		reachable Refunded: Shipped(x) and not Paid(x)`,
		map[int]map[string]string{
			unbounded: {"ShipsUnpaid": "unreachable -", "ShippedUnpaid": "unreachable -", "Refunded": "reachable 4"},
			0:         {"ShipsUnpaid": "unreachable -", "ShippedUnpaid": "unreachable -", "Refunded": "unreachable -"},
			50:        {"ShipsUnpaid": "unreachable -", "ShippedUnpaid": "unreachable -", "Refunded": "reachable 4"},
		}},
	{"wide ranges in order", `
		type N = 1..1000000000
		var a, b, c: N
		process P {
			task Start { pick x: N  set a = x, b = x }
			loop { task Grow { pick x: N  where x > b  set b = x, c = b } }
		}
		never Shrinks: b < a
		never AboveTop: c >= 1000000000
		never Crowded: a >= 999999999 and a < c
		reachable Apart: a >= 999999998 and a < c`,
		map[int]map[string]string{
			unbounded: {"Shrinks": "unreachable -", "AboveTop": "unreachable -", "Crowded": "unreachable -", "Apart": "reachable 3"},
		}},
	{"more rows than a cube starts with", `
		type Id
		repository R(id: Id) unique
		process P { loop { task Add { pick x: Id  insert R(x) } } }
		reachable Five: R(a) and R(b) and R(c) and R(d) and R(e) and a != b and a != c and a != d and a != e
			and b != c and b != d and b != e and c != d and c != e and d != e`,
		map[int]map[string]string{unbounded: {"Five": "reachable 5"}, 4: {"Five": "unreachable -"}, 5: {"Five": "reachable 5"}}},
	{"counting rows", `
		repository Left(b: Bool)
		repository Right(b: Bool)
		process P {
			loop { choose {
				branch { task L { insert Left(true) }  task R { insert Right(true) } }
				branch { task Take { delete Left(true) }  task Match { delete Right(true) } }
				branch { break }
			} }
		}
		never Uneven: P is completed and Left(_) and not Right(_)`,
		map[int]map[string]string{unbounded: {"Uneven": "unknown -"}, 2: {"Uneven": "unreachable -"}}},
	{"a row that is replaced", `
		type T
		repository R(t: T) unique
		var x: T
		process P { task A { pick t: T  insert R(t)  set x = t }  task B { pick t: T  insert R(t) } }
		never Lost: B is completed and not R(x)`,
		map[int]map[string]string{unbounded: {"Lost": "unreachable -"}, 8: {"Lost": "unreachable -"}}},
	{"many atoms", `
		type T
		repository R(a: T, b: T)
		var x, y: T
		process P { loop { task Add { pick t: T  where not R(t, x)  insert R(t, t)  set x = t } } }
		reachable Any: R(a, b) and (R(c, _) and R(c, _) or R(c, _)) and R(_, _) and (R(_, d) and not R(d, y) or R(_, d)) and x = d`,
		map[int]map[string]string{unbounded: {"Any": "reachable 1"}, 4: {"Any": "reachable 1"}}},
	{"for each row another", `
		type Item
		repository Line(item: Item)
		repository Packed(item: Item)
		process P {
			loop { choose { branch { task Add { pick i: Item  insert Line(i) } } branch { break } } }
			while Line(i) and not Packed(i) { task Pack { where Line(i)  insert Packed(i) } }
			task Ship
		}
		never Unpacked: Ship is completed and Line(i) and not Packed(i)`,
		map[int]map[string]string{unbounded: {"Unpacked": "unreachable -"}}},
	{"counters", `
		type N = 0..1000000000
		var a, b, total: N = 0
		process P { loop { choose {
			branch { task Both { set a = a + 1, b = b + 2, total = total + 3 } }
			branch { task Twice { set b = b + 4, total = total + 4 } }
		} } }
		never Odd: b = 999999999
		never Behind: a = 400000000 and b < 800000000
		never Unequal: total = 900000000 and a = 1000 and b = 2000
		reachable Forty: a = 40`,
		map[int]map[string]string{
			unbounded: {"Odd": "unreachable -", "Behind": "unreachable -", "Unequal": "unreachable -", "Forty": "reachable 40"},
		}},
	{"sums without a bound", `
		type Item
		type Qty = 1..1000
		type Total = 0..1000000
		repository Line(item: Item, qty: Qty)
		var total: Total = 0
		process P { loop { choose {
			branch { task Add { pick i: Item, q: Qty  where sum(r for Line(i, r)) + q <= 1500  insert Line(i, q)  set total = total + q } }
			branch { task Remove { where Line(i, q)  delete Line(i, q)  set total = total - q } }
		} } }
		never Drifts: total != sum(q for Line(_, q))
		never OverLimit: Line(i, _) and sum(q for Line(i, q)) > 1500
		reachable AtLimit: Line(i, _) and sum(q for Line(i, q)) = 1500
		reachable Five: count(Line(_, _)) = 5`,
		map[int]map[string]string{
			unbounded: {"Drifts": "unreachable -", "OverLimit": "unreachable -", "AtLimit": "reachable 2", "Five": "reachable 5"},
			2:         {"Drifts": "unreachable -", "OverLimit": "unreachable -", "AtLimit": "reachable 2", "Five": "unreachable -"},
			100:       {"Drifts": "unreachable -", "OverLimit": "unreachable -", "AtLimit": "reachable 2", "Five": "reachable 5"},
		}},
	{"sums over rows that change together", `
		type Item = { Pen, Ink, Pad }
		type Qty = 1..9
		repository Line(item: Item, qty: Qty)
		process P {
			task A { insert Line(Pen, 1) }  task B { insert Line(Ink, 2) }  task C { insert Line(Pad, 3) }
			task Double { update Line(i, q) to (i, 2 * q) }
			task Clear { delete all Line(_, _) }
		}
		reachable Doubled: Double is completed and sum(q for Line(_, q)) = 12
		reachable Cleared: Clear is completed and count(Line(_, _)) = 0`,
		map[int]map[string]string{unbounded: {"Doubled": "reachable 4", "Cleared": "reachable 5"}}},
	{"a long chain of keys", `
		catalog Employee(id, boss: Employee, top: Bool)
		var first, now: Employee
		process P {
			task Start { pick e: Employee  set first = e, now = e }
			loop { task Up { where now.top = false  set now = now.boss } }
		}
		reachable Far: now.top = true and first.top = false and first.boss.top = false and first.boss.boss.top = false
			and first.boss.boss.boss.top = false and first.boss.boss.boss.boss.top = false
		never LeftTop: first.top = true and now != first
		never LeftSelf: first.boss = first and now != first`,
		map[int]map[string]string{unbounded: {"Far": "reachable 6", "LeftTop": "unreachable -", "LeftSelf": "unreachable -"}}},
}

func TestCases(t *testing.T) {
	for _, c := range cases {
		for bound, want := range c.want {
			t.Run(fmt.Sprint(c.name, "/", bound), func(t *testing.T) {
				results := verify(t, load.System(t, c.text), job.Proof{Bound: bound, Certificates: true, MaxCubes: 1000})
				expect(t, results, want)
				checkCertificates(t, "z3", results)
				if *allCertificates {
					checkCertificates(t, "cvc5", results)
				}
			})
		}
	}
}

// counters is an MCMT file in which x goes round from 0 to 9, and y is set to twice
// an input.
const counters = `
:index int
:global x int
:global y int
:initial
:var z
:cnj (= x 0) (= y 0)
:u_cnj %s
:eevar e int
:transition
:var j
:guard (< x 9)
:numcases 1
:case
:val (+ x 1)
:val y
:transition
:var j
:guard (= x 9)
:numcases 1
:case
:val 0
:val (* 2 e)
`

func TestArithmetic(t *testing.T) {
	for goal, want := range map[string]string{
		"(> x 9)":                     "unreachable -",
		"(= y 7)":                     "unreachable -",
		"(= x 0) (= (+ x y) 7)":       "unreachable -",
		"(= (+ x y) 77)":              "reachable 11",
		"(> x 0) (= (* 3 y) (* 4 x))": "reachable 13",
	} {
		t.Run(goal, func(t *testing.T) {
			results := verify(t, load.System(t, fmt.Sprintf(counters, goal)), job.Proof{Bound: unbounded, Certificates: true})
			expect(t, results, map[string]string{"unsafe": want})
			checkCertificates(t, "z3", results)
		})
	}
}

const locks = `
	type Account = { Current, Savings }
	repository Lock(account: Account, by: Case)
	var source, target: Account
	process Transfer {
		task LockSource { pick s: Account, t: Account  where s != t and not Lock(s, _)  insert Lock(s, self)  set source = s, target = t }
		task LockTarget { where not Lock(target, _)  insert Lock(target, self) }
		task Move { delete all Lock(_, self) }
	}
	never BothMove for a, b: a.Move is enabled and b.Move is enabled
	never Shared: Lock(x, c) and Lock(x, d) and c != d
	reachable ThreeDone for a, b, c: a.Move is completed and once b.Move is completed and c.LockSource is completed`

func TestAnyNumberOfCases(t *testing.T) {
	for _, cases := range []int{dab.AnyCases, 10} {
		results := verify(t, withCases(t, load.System(t, locks), cases), job.Proof{Bound: unbounded, Certificates: true})
		expect(t, results, map[string]string{"BothMove": "unreachable -", "Shared": "unreachable -", "ThreeDone": "reachable 7"})
		if got := results[2].Trace.Cases; got != max(3, cases) {
			t.Errorf("the run has %d cases", got)
		}
		if cases == dab.AnyCases {
			checkCertificates(t, "z3", results)
		}
	}
}

// crowd is an MCMT file in which one cell is raised, and then a flag if there are no cells but
// those that the second transition names.
const crowd = `
:index int
:local a bool
:global flag bool
:initial
:var z
:cnj (= a[z] false) (= flag false)
:u_cnj (= flag true)
:transition
:var x
:var j
:guard (= a[x] false)
:uguard (= a[j] false)
:numcases 2
:case (= x j)
:val true
:val flag
:case
:val a[j]
:val flag
:transition
:var x
%s
:var j
:guard (= a[x] true)
:uguard (= a[j] true)
:numcases 1
:case
:val a[j]
:val true
`

func TestBoundCoversSmallerArrays(t *testing.T) {
	for _, c := range []struct {
		rows         string
		bound, cells int
	}{{"", 3, 1}, {":var y", 3, 2}, {":var y", 1, 0}} {
		results := verify(t, load.System(t, fmt.Sprintf(crowd, c.rows)), job.Proof{Bound: c.bound, Certificates: true})
		if r := results[0]; c.cells == 0 && r.Verdict != verdict.Unreachable || c.cells > 0 && (r.Trace == nil || *r.Trace.Bound != c.cells) {
			t.Errorf("with %q at bound %d: %s, want a run with %d cells", c.rows, c.bound, summary(r), c.cells)
		}
		checkCertificates(t, "z3", results)
	}
}

// wideModel has parallel branches that each decide something and record it.
func wideModel(branches int) string {
	var text strings.Builder
	text.WriteString("type Id\nrepository Log(id: Id)\nvar id, copy: Id\n")
	for i := range branches {
		fmt.Fprintf(&text, "var ok%d: Bool\n", i)
	}
	text.WriteString("process P { task Start { pick x: Id  set id = x, copy = x }\nparallel {\n")
	for i := range branches {
		fmt.Fprintf(&text, "branch { task Check%d { pick b: Bool  set ok%[1]d = b } if ok%[1]d = false { task Note%[1]d { insert Log(id) } } }\n", i)
	}
	text.WriteString(`} task Close }
		reachable Ends: P is completed
		never Drifts: P is completed and id != copy
		never Stranger: P is completed and Log(x) and x != copy
		never Unlogged: P is completed and ok0 = false and not Log(id)`)
	return text.String()
}

func TestWideProcess(t *testing.T) {
	const branches = 12
	results := verify(t, load.System(t, wideModel(branches)), job.Proof{Bound: unbounded, MaxCubes: 20_000})
	for i, want := range []verdict.Verdict{verdict.Reachable, verdict.Unreachable, verdict.Unreachable, verdict.Unreachable} {
		if r := results[i]; r.Verdict != want {
			t.Errorf("%s is %s, want %s. %s", r.Property, r.Verdict, want, r.Reason)
		}
	}
}
