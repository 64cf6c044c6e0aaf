package dablang

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/source"
)

const schemaText = `type Name  type Score = 1..9  type Way = { Open, Closed }
catalog User(id, name: Name, end: Bool)
repository Log(user: User, score: Score)  repository Last(user: User, score: Score) unique(user)
var winner: User  var score: Score  var way: Way  var n, m: Int
`

// checkMarked parses text in which ^ marks the place of each diagnostic, and
// compares their messages and hints.
func checkMarked(t *testing.T, marked string, severity source.Severity, wants ...string) {
	t.Helper()
	var places []dab.Pos
	for i, line := range strings.Split(marked, "\n") {
		column := 1
		for _, r := range line {
			if r == '^' {
				places = append(places, dab.Pos{Line: i + 1, Column: column})
			} else {
				column++
			}
		}
	}
	m, found := Parse(&source.File{Name: "m.dab", Text: strings.ReplaceAll(marked, "^", "")})
	ok := len(found) == len(wants) && (m == nil) == (severity == source.Error && len(wants) > 0)
	for i := 0; ok && i < len(found); i++ {
		d := found[i]
		ok = d.Pos == places[i] && d.Severity == severity && strings.Contains(d.Message+" / "+d.Hint, wants[i])
	}
	if !ok {
		t.Errorf("%s\nwant %q, got\n%v", strings.TrimPrefix(marked, schemaText), wants, found)
	}
}

func inProcess(body string) string { return schemaText + "process P { " + body + " }" }

func TestDeclarationErrors(t *testing.T) {
	for text, want := range map[string]string{
		"type ^Name":                                  "Name is already a type, on line 1",
		"repository ^Score(a: Bool)":                  "Score is already a type",
		"type ^Bool":                                  "built-in",
		"type ^T = 5..1":                              "the range 5..1 is empty",
		"var ^Closed: Bool":                           "Closed is already a value of Way",
		"var a, b: ^Nmae":                             "unknown type Nmae / did you mean Name?",
		"var a: ^boolean":                             "did you mean Bool?",
		"var a: ^Log":                                 "Log is a repository relation",
		"var ^end: Bool":                              "reserved word",
		"catalog C(id, ^id: Bool)":                    "C already has a column id",
		"catalog C(id^: Int)":                         "the first column is the key",
		"repository R(a: Bool) unique(^b)":            "R has no column b",
		"repository R(a: Bool) unique(a, ^a)":         "already lists",
		"type T = 1..^99999999999999999999":           "beyond the limit",
		"process ^Q {}":                               "a model has one process",
		"never A: true  never ^A: true":               "A is already a property",
		"never A: ^Q is active":                       "unknown task, event or subprocess Q",
		"never A: P is ^complete":                     "did you mean completed?",
		"^proces Q {}":                                "did you mean process?",
		"^task T":                                     "between the braces of the process",
		"never A: Log(u, _) or ^u = winner":           "in an alternative that does not bind it",
		"never A: Log(^u.name, _)":                    "unknown name u",
		"never A: Log(u, ^u)":                         "u has type User, but column score of Log has type Score",
		"never A: not User(^_, _, _)":                 `under "not" needs a key`,
		"never A: ^Log(_)":                            "Log has 2 columns, not 1 / it is Log(user, score)",
		"never A: ^Lgo(u, s) and u = s":               "did you mean Log?",
		"never A: winner.^nam = undef":                "User has no column nam / did you mean name?",
		"never A: score.^name = undef":                "not a catalog relation",
		"never A: score = ^10":                        "10 is outside Score, which is 1..9",
		`never A: way = ^"Open"`:                      "without quotes: Open, Closed",
		"never A: winner = ^3":                        "a number is not a value of User",
		`never A: 1 ^= "1"`:                           "cannot be compared",
		"never A: winner = ^null":                     "written undef",
		"never A: score ^== 1":                        `write "="`,
		"never A: true ^&& true":                      `write "and"`,
		"never A: true ^|| true":                      `write "or"`,
		"never A: winner = ^“Ann”":                    "curly quotes",
		"never A: winner = ^\"Ann”":                   "curly quotes",
		"never A: winner = ^'Ann'":                    "double quotes",
		`never A: winner = "a^\n"`:                    "unknown escape",
		"never A: score > ^1.5":                       "must be integers",
		"^// note":                                    `write "#"`,
		"never A: (Log(u,_) or true) and ^u = winner": "does not bind it",
	} {
		checkMarked(t, inProcess("")+"\n"+text, source.Error, want)
	}
	checkMarked(t, "^type T", source.Error, "no process")
}

func TestProcessErrors(t *testing.T) {
	for body, want := range map[string]string{
		"task ^P":                                 "P is already the process",
		"task A  subprocess S {} on timer ^A {}":  "A is already a task",
		`task ^"Make offer"`:                      "the name comes before the label",
		"task A^;":                                "no separator",
		"^break":                                  "outside any loop",
		"loop { subprocess S { ^break } }":        "cannot leave the body of a subprocess",
		"loop { parallel { branch { ^break } } }": "cannot leave a branch of parallel",
		"loop { include { branch if true { ^break } } }":                   "cannot leave a branch of include",
		"loop { subprocess S {} then { ^break } meanwhile on timer T {} }": "meanwhile handler",
		"subprocess S { throw E } meanwhile on ^error E {}":                "only a message or timer",
		"include { ^branch {} }":                                           "needs a condition",
		"parallel { ^branch if true {} }":                                  "cannot have a condition",
		"race { ^branch { task A } }":                                      "must start with",
		"race { ^branch {} }":                                              "must start with",
		"choose { ^}":                                                      `expected "branch"`,
		"if User(^_, _, true) {}":                                          "in a condition needs a key",
		"if ^P is active {}":                                               "only in a property",
		"end  if ^nothing = 1 {}":                                          "unknown name nothing",
		"task A { pick ^winner: User }":                                    "winner is already a case variable",
		"task A { pick a: Bool, ^a: Bool }":                                "a is already an input",
		"task A { set ^winer = undef }":                                    "did you mean winner?",
		"task A { pick a: Bool  set ^a = true }":                           "a is an input",
		"task A { set score = 1, ^score = 2 }":                             "assigned twice",
		"task A { set score = ^0 }":                                        "outside Score",
		"task A { set score = 1  ^where true }":                            "in this order",
		"task A { insert ^User(winner, undef, true) }":                     "never changes",
		"task A { delete Log(winner, ^_) }":                                "only in an atom",
		"task A { insert Log^(winner) }":                                   "2 columns, not 1",
		"nonatomic task A { ^insert Log(winner, 1) }":                      "cannot change the repository",
		"task A { where Log(u, _) or true  set winner = ^u }":              "not every alternative",
		"task A { pick u: User  update Log(^u, s) to (u, s) }":             "u is already an input",
		"task A { update Log(u, s) to (u, s)  set winner = ^u }":           "unknown name u",
		"task A { update Log(u, s) if ^Last(u, s) to (u, s) }":             "cannot read the repository",
		"task A { update Last(u, s) to (^winner, s) }":                     "cannot change the unique column user",
		"subprocess S { throw E } on error E {} on error ^E {}":            "already has a handler",
	} {
		checkMarked(t, inProcess(body), source.Error, want)
	}
}

func TestWarnings(t *testing.T) {
	checkMarked(t, inProcess("task A { where Log(^winer, _) }"), source.Warning, "matches any cell / did you mean winner?")
	checkMarked(t, inProcess("task A { where Log(^null, _) and Last(null, _) }"), source.Warning, "written undef")
	checkMarked(t, inProcess("subprocess S { throw ^Stoped } on error ^Stopped {}"), source.Warning, "did you mean Stopped?", "no throw")
	checkMarked(t, inProcess("subprocess S {} then { throw ^E } on error ^E {}"), source.Warning, "nothing catches", "no throw")
}

func TestAccepted(t *testing.T) {
	for _, body := range []string{
		"if score > 100 or -5 < score or score <= score or n >= -3 or score < undef or undef = undef {}",
		`if winner.end = true and winner.id.name = "a\"b\\" and not Log(_, _) {}`,
		"task A { where (Log(u, _) or Last(u, _)) and not Log(u, 1)  set winner = u }",
		"task A { where Log(u, _) and u != winner or score = 1 }",
		"task A { where u.end = true and User(_, _, e) and Log(u, _) and e = true }",
		"task A { update Last(u, s) if User(u, _, true) to (u, 1) else to (u.id, s) }",
		"loop { subprocess S {} then { break } on timer T { break } }",
		"parallel { branch { loop { race { branch { event E  break } } } } }",
		"task\u00a0Caf\u00e9\t\"x\"\u200b } reachable R: Cafe\u0301 is active #",
	} {
		checkMarked(t, inProcess(body), source.Error)
	}
}

func TestStringsAreComparedInNFC(t *testing.T) {
	m := mustParse(t, inProcess("if winner = \"Jos\u00e9\" or winner = \"Jose\u0301\" or winner = \"Ann\" {}"))
	if got := fmt.Sprint(m.Catalog[0].Key.Names); got != "[José Ann]" {
		t.Errorf("the named rows are %s", got)
	}
}

func TestRecovery(t *testing.T) {
	checkMarked(t, `var a ^Bool
type T
process P {
  task A { set ^= true }
  ^tsak B
  if a = true { task C { set ^b = 1 } task ^{ } }
  task ^C
}
never N: A is active and B is active
never M: ^Z is active`, source.Error,
		`expected ":"`, "expected a case variable", "did you mean task?", "unknown case variable b", "expected a name", "already", "unknown")
	checkMarked(t, "process P { loop { task A }\n^never N: A is active", source.Error, `to close the "{" of line 1`)
	checkMarked(t, "process P { loop { if true { ^", source.Error, "to close")
}

func TestLimits(t *testing.T) {
	deep := 100 * maxNesting
	for name, text := range map[string]string{
		"bodies":      inProcess(strings.Repeat("loop {", deep) + strings.Repeat("}", deep)),
		"parentheses": inProcess("if " + strings.Repeat("(", deep)),
		"negations":   inProcess("if " + strings.Repeat("not ", deep) + "true {}"),
		"columns":     inProcess("if winner" + strings.Repeat(".id", deep) + " = undef {}"),
		"name":        inProcess("task " + strings.Repeat("a", maxName+1)),
		"size":        inProcess(strings.Repeat(" ", maxText)),
	} {
		if m, found := Parse(&source.File{Text: text}); m != nil || len(found) > 2 || !strings.Contains(found.Error(), "limit") {
			t.Errorf("%s: %.300v", name, found)
		}
	}
	_, found := Parse(&source.File{Text: strings.Repeat("$ ; ", 100_000)})
	if len(found) != maxReported+1 || found[maxReported].Severity != source.Note {
		t.Errorf("got %d diagnostics", len(found))
	}
	// This has 2^1000 alternatives.
	mustParse(t, inProcess("task A { where "+strings.Repeat("(Log(u, _) or Last(u, _)) and ", 1000)+"true  set winner = u }"))
}

func TestFragments(t *testing.T) {
	c := NewChecker(&source.File{Name: "m.bpmn"})
	c.Declare(Fragment{Text: "never N: sid-1.2 is active or \"end\" is idle\nor Twin is idle", Pos: dab.Pos{Line: 10, Column: 30}},
		Fragment{Text: "var x: T  type T", Pos: dab.Pos{Line: 1, Column: 1}})
	spec, nonatomic := c.Spec(Fragment{Text: `nonatomic set x = "a"`}, false)
	if !nonatomic || FormatSpec(spec) != `set x = "a"` || len(c.schema.Types[0].Names) != 1 {
		t.Errorf("nonatomic %v, spec %q", nonatomic, FormatSpec(spec))
	}
	c.Spec(Fragment{Text: " nonatomic", Pos: dab.Pos{Line: 20, Column: 7}}, true)
	c.Condition(Fragment{Text: "x = y", Locate: func(offset int) dab.Pos { return dab.Pos{Line: 30, Column: 100 + offset} }})
	c.Condition(Fragment{Text: "true true", Pos: dab.Pos{Line: 40, Column: 1}})
	var asked []string
	c.Properties(func(name string) (*dab.Node, error) {
		if asked = append(asked, name); name == "Twin" {
			return nil, errors.New("two elements are named Twin")
		}
		return &dab.Node{}, nil
	}, nil)
	want := `m.bpmn:11:4: two elements are named Twin
m.bpmn:20:8: only a task can be nonatomic
m.bpmn:30:104: unknown name y
    declare it with "var" or "pick", or bind it in an atom
m.bpmn:40:6: expected the end of the text, found "true"`
	if got := c.Diagnostics().Error(); got != want || fmt.Sprint(asked) != "[sid-1.2 end Twin]" {
		t.Errorf("asked for %v, and got\n%s", asked, got)
	}
}

func TestFragmentWithoutAPlaceStillReports(t *testing.T) {
	c := NewChecker(&source.File{})
	if c.Condition(Fragment{Text: ")"}); c.Diagnostics().Err() == nil {
		t.Error("a syntax error went unreported")
	}
}

func TestPrintingKeepsPrecedence(t *testing.T) {
	const formula = `not (n = 1 or m != -2) and (way = Open or not not Log(winner, _) and winner.name = "a\"b") or false`
	m := mustParse(t, inProcess("")+"never N: "+formula)
	if got := FormatFormula(m.Properties[0].Formula); got != formula {
		t.Errorf("printed %s", got)
	}
}
