package symbolic

import (
	"fmt"
	"strings"
	"testing"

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
				results := verify(t, load.System(t, c.text), Options{Bound: bound, Certificates: true})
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
			results := verify(t, load.System(t, fmt.Sprintf(counters, goal)), Options{Bound: unbounded, Certificates: true})
			expect(t, results, map[string]string{"unsafe": want})
			checkCertificates(t, "z3", results)
		})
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
	results := verify(t, load.System(t, wideModel(branches)), Options{Bound: unbounded, MaxCubes: 20_000})
	for i, want := range []verdict.Verdict{verdict.Reachable, verdict.Unreachable, verdict.Unreachable, verdict.Unreachable} {
		if r := results[i]; r.Verdict != want {
			t.Errorf("%s is %s, want %s. %s", r.Property, r.Verdict, want, r.Reason)
		}
	}
}
