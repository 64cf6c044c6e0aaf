package mcmt

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/source"
)

const declarations = `:smt (define-type S) (define-type T)
:smt (define f ::(-> S T))
:smt (define price ::(-> S int))
:smt (define C ::S)
:smt (define D::S)
:smt (define (Known s::S p::bool)::bool (=> p (not (= s NULL_S))))
:local A S
:local B S
:global n int
:global b bool
:eevar e S
:eevar k int
:initial
:var x
:cnj (= A[x] NULL_S) (not b)
`

const unchanged = ":case\n:val A[j]\n:val B[j]\n:val n[j]\n:val b\n"

func mustRead(t testing.TB, text string) *ras.System {
	t.Helper()
	sys, found := Read(&source.File{Name: "m.mcmt", Text: text})
	if sys == nil {
		t.Fatal(found)
	}
	return sys
}

// show writes a term or formula in a short infix form.
func show(part any) string {
	switch p := part.(type) {
	case ras.And:
		return "(" + strings.Join(mapped(p, func(f ras.Formula) string { return show(f) }), " & ") + ")"
	case ras.Or:
		return "[" + strings.Join(mapped(p, func(f ras.Formula) string { return show(f) }), " | ") + "]"
	case ras.Compare:
		return show(p.Left) + p.Op.String() + show(p.Right)
	case ras.Same:
		return p.A.Name + map[bool]string{false: "=", true: "!="}[p.Not] + p.B.Name
	case ras.Forall:
		return "all " + p.Row.Name + " " + show(p.Body)
	case ras.Exists:
		return "some " + p.Row.Name + " " + show(p.Body)
	case ras.Const:
		if p.Value == dab.Undef {
			return "undef"
		} else if p.Type.Numeric() {
			return fmt.Sprint(p.Value)
		}
		return p.Type.Names[p.Value]
	case ras.Cell:
		return p.Array.Name + "." + p.Row.Name
	case ras.Apply:
		return p.Column.Name + "(" + show(p.Arg) + ")"
	case ras.Ite:
		return "{" + show(p.If) + " ? " + show(p.Then) + " : " + show(p.Else) + "}"
	case ras.Sum:
		return strings.Join(mapped(p.Addends, func(a ras.Addend) string { return fmt.Sprint(a.Factor, "*", show(a.Term)) }), "+") + fmt.Sprintf("%+d", p.Constant)
	case *ras.Var:
		return p.Name
	default:
		return p.(*ras.Input).Name
	}
}

func TestFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"(not (and (= n 1) (or b (< n 0))))":          "[n!=1 | (b!=true & n>=0)]",
		"(Known A[x] b)":                              "[b!=true | A.x!=undef]",
		"(Known C true) (not (= C D)) (= n n)":        "()",
		"(= (f NULL_S) NULL_T) (= (price NULL_S) 3)":  "price(undef)=3",
		"(= A[z2] B[z1])":                             "(z1!=z2 & A.z2=B.z1)",
		"(< 80 n) (= n k) (= (+ n 0) (* 1 k))":        "(n>80 & n=k & n=k)",
		"(<= n (* (+ 1 (/ 1 10)) k))":                 "10*n+0<=11*k+0",
		"(= (- n 1) k) (> (- n) (+ k k))":             "(n=1*k+1 & 1*n+2*k+0<0)",
		"(< (* 2 n) 5) (>= (* 2 n) -5) (< (/ n 2) 3)": "(n<=2 & n>-3 & n<6)",
		"(= (* 2 n) 5)":                               "[]",
		"(= n 010)":                                   "n=10",
		"(= b (> n 0))":                               "[(b=true & n>0) | (b!=true & n<=0)]",
		"(= (ite b C D) e)":                           "{b=true ? C : D}=e",
		"(= A[z1] NULL_T)":                            "A.z1=undef",
		"(= A[z1] C)\n:u_cnj b":                       "[some z1 A.z1=C | b=true]",
		"(= n ; why\n  2)":                            "n=2",
	} {
		sys := mustRead(t, declarations+":u_cnj "+text)
		checkSystem(t, sys)
		if got := show(sys.Goals[0].Formula); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestDeclarationsAndInitialState(t *testing.T) {
	sys := mustRead(t, declarations+":cnj (> n 2) (not (= B[x] C)) (= A[x] C)\n:u_cnj b")
	s, a, b := sys.Catalog[0], sys.Tables[0].Arrays[0], sys.Tables[1].Arrays[0]
	got := fmt.Sprintln(len(sys.Catalog), s.Key.Names, s.Columns[1].Name, s.Columns[1].Type.Kind == dab.Opaque, s.Columns[2].Type.Total,
		show(*a.Init), b.Init, sys.Vars[0].Init, show(*sys.Vars[1].Init), show(sys.Initially))
	if want := "1 [C D] f true true undef <nil> <nil> false (n>2 & all x B.x!=C & all x A.x=C)\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestTransition(t *testing.T) {
	sys := mustRead(t, declarations+`:u_cnj b
:transition
:var x
:var y
:var j
:guard (= A[x] NULL_S)
:uguard (= A[j] C) b
:uguard (= A[j] D)
:numcases 2
:case (= x j)
:val e
:val B[j]
:val (+ n 1)
:val b
:case
:val A[j]
:val B[j]
:val (+ n 1)
:val b`)
	checkSystem(t, sys)
	tr := sys.Transitions[0]
	got := fmt.Sprintln(tr.Name, len(tr.Inputs), len(tr.Rows), show(tr.Guard), len(tr.Assigns), show(tr.Assigns[0].Term), len(tr.Writes), show(tr.Writes[0].Term))
	if want := "t1 1 2 (x!=y & A.x=undef & all j [j=x | j=y | (A.j=C & b=true) | A.j=D]) 1 1*n+1 1 {j=x ? e : A.j}\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestTablesSplitOnlyWhereNothingLinksThem(t *testing.T) {
	const step = ":u_cnj b\n:transition\n"
	for text, tables := range map[string]int{
		":u_cnj b":                                                                 2,
		":u_cnj (= A[z1] B[z1])":                                                   1,
		":u_cnj (= A[z1] C) (= B[z2] C)":                                           1,
		":u_cnj (= A[z1] C)\n:u_cnj (= B[z1] C)":                                   2,
		":cnj (not (= A[x] B[x]))\n:u_cnj b":                                       1,
		step + ":case\n:val C\n:val D\n:val n\n:val b":                             2,
		step + ":case\n:val B[j]\n:val B[j]\n:val n\n:val b":                       1,
		step + ":var x\n:case\n:val B[x]\n:val B[j]\n:val n\n:val b":               2,
		step + ":case (= B[j] C)\n:val C\n:val B[j]\n:val n\n:val b\n" + unchanged: 1,
		step + ":var x\n:guard (= B[x] C)\n:case (= x j)\n:val C\n:val B[j]\n:val n\n:val b\n" + unchanged: 1,
		step + ":var x\n:var y\n:guard (= A[x] C) (= B[y] C)\n" + unchanged:                                1,
		step + ":var x\n:guard (= A[x] C)\n:uguard (= B[j] C)\n" + unchanged:                               1,
	} {
		sys := mustRead(t, declarations+text)
		checkSystem(t, sys)
		if len(sys.Tables) != tables {
			t.Errorf("%s\nmakes %d tables, want %d", text, len(sys.Tables), tables)
		}
	}
}

func TestRefusals(t *testing.T) {
	const step = ":u_cnj b\n:transition\n"
	doubling := ":smt (define (m0 p::bool)::bool (and p p))\n"
	for i := 1; i < 40; i++ {
		doubling += fmt.Sprintf(":smt (define (m%d p::bool)::bool (m%d (m%d p)))\n", i, i-1, i-1)
	}
	for text, want := range map[string]string{
		":u_cnj (= (prize C) 1)":                         "m.mcmt:16:12: unknown function prize",
		":u_cnj (= n C)":                                 "expected a value of sort int, found a value of sort S",
		":u_cnj (< C D)":                                 "only integers have an order",
		":u_cnj (> (* n k) 1)":                           "not linear",
		":u_cnj (> (/ n k) 1)":                           "division by one constant",
		":u_cnj (> (/ n 0) 1)":                           "division by one constant",
		":u_cnj (> (mod n 2) 1)":                         "mod is not supported",
		":u_cnj (> n 1.5)":                               "real numbers",
		":u_cnj (> (* 1000000000000 1000000000000 n) 1)": "beyond the limit",
		":u_cnj (= A C)":                                 "needs an index",
		":u_cnj (Known C)":                               "takes 2",
		":u_cnj (= n 1":                                  "never closed",
		":u_cnj b)":                                      `unexpected ")"`,
		":u_cnj":                                         "needs a formula",
		"":                                               "no :u_cnj",
		":global r real":                                 "real is not supported",
		":global n int":                                  "already declared, on line 9",
		":smt (define g ::(-> S S T))":                   "one argument",
		":smt (define-type L (subrange 1 3))":            "subrange",
		":smt (assert b)":                                "only define-type and define",
		":db_relations R":                                "relations are not supported",
		":db_functions C":                                "not a function",
		":system_axiom":                                  "unsupported directive :system_axiom",
		":trasition":                                     "did you mean :transition?",
		":comment one\ntwo":                              "starts with no directive",
		":cnj (= n k)":                                   "cannot use the :eevar k",
		step + ":guard (= A[j] C)\n" + unchanged:         "only in :uguard",
		step + ":guard (= A[x] C)\n" + unchanged:         "declare it with :var",
		step + ":numcases 2\n" + unchanged:               ":numcases says 2",
		step + ":case\n:val C":                           "which makes 4, but has 1",
		step + ":case\n:val C\n:val C\n:val b\n:val b":                 "this :val is for n",
		step + ":case\n:val C\n:val C\n:val (/ n 2)\n:val b":           "need not be an integer",
		step + ":case\n:val C\n:val C\n:val (price A[j])\n:val b":      "depends on the index j",
		":smt (define (loop p::bool)::bool (loop p))\n:u_cnj (loop b)": "deeper than the limit",
		":u_cnj " + strings.Repeat("(not ", 100_000):                   "deeper than the limit",
		doubling + ":u_cnj (m39 b)":                                    "grow past the limit",
	} {
		if sys, found := Read(&source.File{Name: "m.mcmt", Text: declarations + text}); sys != nil || !strings.Contains(found.Error(), want) {
			t.Errorf("%.80s\ngot  %.300v\nwant %s", text, found, want)
		}
	}
}

func TestSniff(t *testing.T) {
	for text, want := range map[string]bool{
		"\n  :comment hello": true, "; note\n:initial\n": true,
		"": false, "var x\n: Bool": false, "<definitions>\n:initial\n": false,
	} {
		if Sniff(text) != want {
			t.Errorf("Sniff(%q) is %v", text, !want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(declarations + ":u_cnj (Known A[z1] (= b (> (/ n 2) (price (ite b C e)))))")
	f.Add(declarations + ":unsafe\n:var z1\n:cnj (= A[z1] C)\n:transition\n:var x\n:var y\n:uguard (= A[j] B[y])\n" +
		":case (= x j) (> n 0)\n:val e\n:val C\n:val n\n:val b\n" + unchanged)
	f.Fuzz(func(t *testing.T, text string) {
		sys, found := Read(&source.File{Text: text})
		if (sys == nil) != (found.Err() != nil) {
			t.Fatalf("system %v with diagnostics %v", sys, found)
		}
		if sys == nil {
			return
		}
		checkSystem(t, sys)
		if _, err := Write(io.Discard, sys, sys.Goals[0], 1); err != nil && !strings.Contains(err.Error(), "limit") {
			t.Fatal(err)
		}
		var out strings.Builder
		if _, err := Write(&out, sys, sys.Goals[0], -1); err == nil {
			checkSystem(t, mustRead(t, out.String()))
		}
	})
}
