package dablang

import (
	"fmt"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/source"
)

func TestErrorsInNumbersAndData(t *testing.T) {
	for text, want := range map[string]string{
		"const K = 10  never A: score = ^K":                    "10 is outside Score",
		"const K = ^n":                                         "expected an integer",
		"never A: n * ^m > 1":                                  `one side of "*"`,
		"never A: ^way + 1 > 1":                                "no arithmetic",
		"never A: n ^/ 2 > 1":                                  "no division",
		"never A: 1000000000000000000 * ^2 > n":                "more than the limit",
		"never A: winner.end ^< true":                          "no order",
		"never A: ^score":                                      "only a Bool alone",
		"never A: ^P":                                          "P is completed",
		"never A: count(^User(_, _, _)) > 1":                   "in the catalog",
		"never A: count(Log(u, _) and ^Last(u, _)) > 1":        "cannot read the repository",
		"never A: sum(count(^Log(_, _)) for Last(_, _)) > 1":   "cannot read the repository",
		"never A: count(Log(_, s) and s = 1 ^or s = 2) > 1":    "needs parentheses",
		"never A: count(Log(_, _) and User(^_, _, _)) > 1":     "needs a key",
		"never A: sum(^u for Log(u, _)) > 1":                   "no arithmetic",
		"never A: Log(^usr: winner)":                           "did you mean user?",
		"never A: Log(score: 1, ^score: 2)":                    "named twice",
		"never A: Log(user: winner, ^1)":                       "or of none",
		"never A: way in ^(Open)":                              "in braces",
		"never A: way ^not in { Open }":                        `"not" comes first`,
		"type T = { A, ^A }":                                   "already a value of T",
		"type T = { Open, Closed }  never A: ^Open = Closed":   "nothing here tells",
		"type T = { Open }  never A: score = ^Open":            "Open has type Way",
		"var k: Score = ^0":                                    "outside Score",
		"var k: Score = ^score":                                "must start with a literal",
		"var k: Score = ^1 + 1":                                "must start with a literal",
		"repository R(a: ^Bool?)":                              `takes no "?"`,
		"initially { set ^n = 1 }":                             "cannot set",
		"initially { insert Log(^winner, 1) }":                 "belongs to no case",
		"repository R(c: Case)  initially { insert R(^self) }": "belongs to no case",
		"initially { }  ^initially { }":                        "one initially",
	} {
		checkMarked(t, inProcess("")+"\n"+text, source.Error, want)
	}
	for body, want := range map[string]string{
		"task A { delete Log^(user: winner) }":                            "names every column",
		"task A { update Log(u, s) if count(^Log(_, _)) > 1 to (u, s) }":  "cannot read the repository",
		"task A { set score = 1  insert Log(winner, 1)  set ^score = 2 }": "assigned twice",
		"nonatomic task A { ^delete all Log(_, _) }":                      "cannot change the repository",
		"task A { pick c: ^Case }":                                        "cannot be a Case",
		"if ^once n = 1 {}":                                               "only in a property",
		"if User(winner, _, ^e) {}":                                       "only an atom of the repository",
		"task Make^-Offer":                                                "only letters",
		"while true { parallel { branch { ^break } } }":                   "cannot leave",
	} {
		checkMarked(t, inProcess(body), source.Error, want)
	}
}

func TestErrorsInPropertiesOfRunsAndCases(t *testing.T) {
	for text, want := range map[string]string{
		"never A: once ^once n = 1":                         `cannot have a "once"`,
		"always A: n = 1 leads to ^once n = 2":              `cannot have a "once"`,
		"never A: n = 1 ^implies n = 2":                     "only at the top of an always",
		"always A: (n = 1 ^implies n = 2)":                  "only at the top of an always",
		"always A: n = 1 leads ^n = 2":                      `expected "to"`,
		"always A: Log(u, _) or n = 1 leads to Last(^u, _)": "does not bind it",
		"always A: User(^_, _, true)":                       "needs a key",
		"never A for a: ^n = 1":                             "write a.n",
		"never A for a: ^P is active":                       "write a.P",
		"never A for a: a = ^self":                          "write a",
		"never A for a: a.^scor = 1":                        "did you mean score?",
		"never A for a, ^a: true":                           "already a case",
		"never A for ^n: true":                              "already a case variable",
		"never A: ^b.P is active":                           "unknown case b",
		`never A: self = ^"one"`:                            "no literal names a case",
		"catalog C(id, c: ^Case)":                           "cannot hold a Case",
		"cases ^0":                                          "at least 1",
		"cases 2  cases ^3":                                 "already declared",
		"cases ^any":                                        "--cases any",
		"type Case  var c: Case  never A: c = ^self":        "self has type Case_",
	} {
		checkMarked(t, inProcess("")+"\n"+text, source.Error, want)
	}
	twice := func(text, want string) { checkMarked(t, inProcess("")+"\n"+text, source.Error, want, want) }
	twice("never A: not Log(_, ^s) and ^s > 1", "binds no name that is used outside it")
	twice("never A: count(Log(_, ^s)) > ^s", "binds no name that is used outside it")
	twice("always A: not Log(^u, _) or once Last(^u, _)", `to the left of "implies"`)
	twice("never A: not (User(winner, _, ^e) and ^e)", "only an atom of the repository")
}

func TestHintsForOtherLanguages(t *testing.T) {
	for text, want := range map[string]string{
		"always A: ^eventually P is completed":         "leads to",
		"always A: n = 1 implies ^eventually (n = 2)":  "leads to",
		"^eventually A: P is completed":                "leads to",
		"always A: P is active ^before P is completed": "implies once",
		"always A: ^forall s: Log(_, s) implies s > 1": "whose left side binds",
		"never A: ^exists u Log(u, _)":                 "some value",
		"always A: n = 1 ^-> n = 2":                    `write "implies"`,
		"never A: sum(Log.score^) > 1":                 "sum(x for Log(score: x))",
		"never A: count(^Log) > 1":                     "count(Line(_, _))",
		"never A: n > ^99.50":                          "write 9950",
		"never A: n > 1 ^// why":                       `write "#"`,
		"^alway A: true":                               "did you mean always?",
	} {
		checkMarked(t, inProcess("")+"\n"+text, source.Error, want)
	}
}

// owners prints a formula's names by the parts to which they belong.
func owners(p *dab.Property) string {
	names := func(locals []*dab.Local) string {
		return "[" + joined(locals, func(l *dab.Local) string { return l.Name + ": " + l.Type.Name }) + "]"
	}
	out := names(p.Locals)
	dab.Visitor{
		Formula: func(f dab.Formula) {
			if e, ok := f.(dab.Exists); ok {
				out += " some" + names(e.Locals)
			}
		},
		Term: func(t dab.Term) {
			if a, ok := t.(dab.Aggregate); ok {
				out += " each" + names(a.Locals)
			}
		},
	}.Walk(dab.And{p.Formula, p.Response})
	return out
}

func TestWhereANameBelongs(t *testing.T) {
	for text, want := range map[string]string{
		"never A: Log(_, s) and not s > 5":                               "[s: Score]",
		"never A: not (Log(_, s) and s > 5)":                             "[] some[s: Score]",
		"never A: not (Log(u, s) and not (Last(u, r) and r > s))":        "[] some[u: User, s: Score] some[r: Score]",
		"never A: sum(s for Log(_, s)) > sum(s for Last(_, s))":          "[] each[s: Score] each[s: Score]",
		"never A: Log(u, _) and count(Last(u, s) and s > 1) = 1":         "[u: User] each[s: Score]",
		"never A: once (User(winner, _, e) and e)":                       "[] some[e: Bool]",
		"never A: once Log(u, _) and once Last(u, _)":                    "[u: User]",
		"always A: Log(u, _) implies Last(u, s) and s > 1":               "[u: User] some[s: Score]",
		"always A: Log(u, r) and r > 1 leads to Last(u, s) and s > 1":    "[u: User, r: Score] some[s: Score]",
		"repository R(i: Int)  never A: Log(_, k) or R(k)":               "[k: Int]",
		"never A: Log(self, _) and self = winner":                        "[self: User]",
		"repository R(c: Case)  never A: R(self) and R(c) and c != self": "[c: Case]",
	} {
		if got := owners(mustParse(t, inProcess("")+text).Properties[0]); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestNewWordsAreNamesToo(t *testing.T) {
	const flags = "var once, in, implies, leads, always, for, count, before: Bool "
	for _, c := range []struct{ declared, written, want string }{
		{flags, "never A: once  always B: true", "never A: once = true"},
		{flags, "never A: once  cases 2", "never A: once = true"},
		{flags, "never A: once once", "never A: once once = true"},
		{flags, "never A: once always", "never A: once always = true"},
		{flags, "never A: once in { in }", "never A: once = in"},
		{flags, "never A: once in and before", "never A: once in = true and before = true"},
		{flags, "always A: once implies implies", "always A: once = true implies implies = true"},
		{flags, "always A: once leads to leads", "always A: once = true leads to leads = true"},
		{flags, "never A for sum: sum.for", "never A for sum: sum.for = true"},
		{"var once: Int ", "never A: once -1 < n", "never A: once - 1 < n"},
		{"", "never A: once -1 < n", "never A: once -1 < n"},
		{"", "never A: once(n)  repository once(i: Int)", "never A: once(n)"},
		{"", "never A: count(n) and exists(n)  repository count(i: Int)  repository exists(i: Int)", "never A: count(n) and exists(n)"},
		{"", "never A: (n + 1) * 2 - (m - 3) >= ((m))", "never A: 2 * n - m + 5 >= m"},
	} {
		if got := FormatProperty(mustParse(t, inProcess("")+c.declared+c.written).Properties[0]); got != c.want {
			t.Errorf("%s: read as %s", c.written, got)
		}
	}
}

func TestCasesInADiagramsProperty(t *testing.T) {
	c := NewChecker(&source.File{})
	c.Declare(Fragment{Text: `never N for a, b: a.sid-1.2 is active and b."Make offer" is idle`})
	var asked []string
	p := c.Properties(func(name string) (*dab.Node, error) {
		asked = append(asked, name)
		return &dab.Node{Name: name}, nil
	}, nil)
	if err := c.Diagnostics().Err(); err != nil || fmt.Sprint(asked) != "[sid-1.2 Make offer]" || p[0].Formula.(dab.And)[1].(dab.Is).Case != 1 {
		t.Errorf("asked for %q: %v", asked, err)
	}
}

func TestLimitsOfTerms(t *testing.T) {
	for _, opener := range []string{"(", "- ", "count(Log(_, "} {
		m, found := Parse(&source.File{Text: inProcess("if n = " + strings.Repeat(opener, 100*maxNesting))})
		if m != nil || !strings.Contains(found.Error(), "limit") {
			t.Errorf("%s: %.300v", opener, found)
		}
	}
	mustParse(t, inProcess("if "+strings.Repeat("n + ", 20_000)+"1 > 0 {}"))
}
