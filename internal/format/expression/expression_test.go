package expression

import (
	"strings"
	"testing"
)

var known = map[string]Value{"n": Decimal(5), "s": Text("a"), "yes": Truth(true), "blank": Text(""), "order.total": Decimal(2.5), "my age": Decimal(30)}

func env(e *Expr) Value { return known[e.Name] }

// Each language has its own rules for null, which is the value of z.
func TestConditionsFollowTheirLanguage(t *testing.T) {
	for language, rows := range map[string]string{
		"": `${z} null; ${!z} true; ${z == false} false; ${z != "a"} true; ${z < 1} false; ${z >= 1} false; ${z <= z} true; ${z + 1 == 1} true
			${empty z && empty blank && not empty s} true; #{execution.getVariable('s' ) eq "a"} true; ${"a".equals(s)} true; ${z.equals("a")} false
			${n == "5"} true; ${yes == "true"} true; ${n gt 4 ? s == 'a' : false} true; ${order["total"] * 2 == n} true; ${0.1 + 0.2 == 0.3} true
			=not(z) null; =z = null true; =z != 1 true; =z < 1 null; =z + 1 null; =z and false false; =z or true true; =z or false null; =n = "5" null
			=n in [1..5] true; =n in [1..5) false; =n in ]5..6] false; =n in [1..6[ true; =s in ("b", "a") true; =s in ["b"] false; =z in (1..2) null
			=n between 5 and 6 and yes true; =my age >= 18 true; =is defined(z) false; =get or else(z, 2) 2; =if z then 1 else -n -5; =n in (< 2, > 4) true`,
		"javascript": `z <= 0 true; z == 0 false; n == "5" true; n === "5" false; !blank true; z || n 5; return s !== undefined true`,
		"groovy":     `z < -9 true; z > 0 false; n == "5" false; s in ['a', 'b'] true; z?.b == null true; !s false`,
		"java":       `return !(Boolean) kcontext.getVariable("yes") false; Boolean.TRUE.equals(z) false; n > 4L true`,
	} {
		for row := range strings.FieldsFuncSeq(rows, func(r rune) bool { return r == ';' || r == '\n' }) {
			cut := strings.LastIndexByte(row, ' ')
			if e := Condition(row[:cut], language); e == nil || !e.Understood() {
				t.Errorf("%s %s is not read in full", language, row)
			} else if got := e.Eval(env).String(); got != row[cut+1:] {
				t.Errorf("%s %s, but got %s", language, row, got)
			}
		}
	}
}

func TestUnaryTests(t *testing.T) {
	for text, want := range map[string]bool{
		"-": true, "5": true, "< 5": false, "1, >= 5": true, "[1..5[": false, "not(1, 2)": true, "not([1..9])": false, "? > 4": true, "> order.total": true, "null": false,
	} {
		if e := Tests(text, &Expr{Op: Variable, Name: "n"}); !e.Understood() || e.Is(true, env) != want {
			t.Errorf("5 in %s is not %v", text, want)
		}
	}
}

func TestWhatIsNotUnderstoodIsNamedByItsText(t *testing.T) {
	a, b := Condition("${rules.ok( item, 'x' )}", ""), Condition(`${!rules.ok(item,"x")}`, "")
	if a.Op != Unknown || b.Op != Not || b.Args[0].Name != a.Name {
		t.Errorf("%+v is not the negation of %+v", b, a)
	}
	deep := "=" + strings.Repeat("(", 10*maxDepth) + "x" + strings.Repeat(")", 10*maxDepth)
	repeating := "=" + strings.Repeat("(", 20) + "x" + strings.Repeat(" in [1, 2, 3])", 20)
	for _, text := range []string{deep, repeating, "=x" + strings.Repeat(" ", maxLength) + "+ 1", `${s == "}`, "${a} == ${b}", "=x > 1e400"} {
		if Condition(text, "").Understood() {
			t.Errorf("%.40s is understood", text)
		}
	}
	for _, prose := range []string{"yes", "amount > 5", "The letter asks a question"} {
		if Condition(prose, "") != nil || !strings.Contains(prose, ">") && Condition(prose, "https://www.omg.org/spec/DMN/20191111/FEEL/") != nil {
			t.Errorf("%s is not prose", prose)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{`!empty a.b && execution.getVariable("x").equals('y')`, `not(x in [1..5[) or some i in l satisfies i > 1`, `return a[0].size() > -2 * b;`, `not("a", < 3)`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed := []*Expr{Tests(text, &Expr{Op: Variable, Name: "n"}), Template(text)}
		for language := FEEL; language <= Java; language++ {
			parsed = append(parsed, Parse(text, language))
		}
		for _, e := range parsed {
			if e.Linear(); e.Is(true, env) && e.Is(false, env) {
				t.Errorf("%q is both true and false", text)
			}
		}
	})
}
