package symbolic

import (
	"flag"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

var allCertificates = flag.Bool("certificates", false, "check every certificate with each solver, the corpus's included")

var solverArguments = map[string][]string{"z3": {"-T:60", "-in"}, "cvc5": {"--incremental", "--tlimit=60000", "--lang=smt2"}}

// accepts reports whether a solver answers unsat to each query of a script.
func accepts(t *testing.T, solver, script string) bool {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), fixture.Tool(t, solver), solverArguments[solver]...)
	cmd.Stdin = strings.NewReader(script)
	out, err := cmd.CombinedOutput()
	answers := strings.Fields(string(out))
	if err != nil || len(answers) != strings.Count(script, "\n(check-sat)") {
		t.Fatalf("%s: %v: %.500s", solver, err, out)
	}
	return !slices.ContainsFunc(answers, func(a string) bool { return a != "unsat" })
}

func checkCertificates(t *testing.T, solver string, results []verdict.Result) {
	t.Helper()
	var scripts []string
	for _, r := range results {
		if (r.Verdict == verdict.Unreachable) != (r.Certificate != "") {
			t.Errorf("%s is %s, and its certificate has %d bytes", r.Property, r.Verdict, len(r.Certificate))
		} else if r.Certificate != "" {
			scripts = append(scripts, r.Certificate)
		}
	}
	if len(scripts) > 0 && !accepts(t, solver, strings.Join(scripts, "(reset)\n")) {
		t.Errorf("%s rejects a certificate", solver)
	}
}

var usualCertificates = map[string][]string{
	"z3": {
		"hiring.dab", "negation.dab", "unique.dab", "numbers/arithmetic.dab", "numbers/ordering.dab", "numbers/range-and-bound.dab",
		"data/optional-columns.dab", "order/from-the-start.dab",
	},
	"cvc5": {"negation.dab", "numbers/mixed-ranges.dab"},
}

func TestSolversAcceptCertificates(t *testing.T) {
	for _, c := range conformanceCases(t, slices.Concat(firstTable, laterTables)) {
		for _, solver := range []string{"z3", "cvc5"} {
			if usual := c.bound == 3 && slices.Contains(usualCertificates[solver], c.file); !usual && !*allCertificates {
				continue
			}
			t.Run(fmt.Sprint(c.file, "/", c.bound, "/", solver), func(t *testing.T) {
				sys := conformanceModel(t, c.file)
				checkCertificates(t, solver, verify(t, sys, job.Proof{Bound: c.bound, Certificates: true}))
				if c.bound == 3 && len(sys.Tables) > 0 {
					checkCertificates(t, solver, verify(t, sys, job.Proof{Bound: unbounded, MaxCubes: 250, Certificates: true}))
				}
			})
		}
	}
}

func certificateOf(t *testing.T, sys *ras.System, property string, bound int) string {
	t.Helper()
	i := slices.IndexFunc(sys.Goals, func(g *ras.Goal) bool { return g.Name == property })
	r := verify(t, sys, job.Proof{Goals: sys.Goals[i : i+1], Bound: bound, Certificates: true})[0]
	if r.Verdict != verdict.Unreachable {
		t.Fatalf("%s is %s", property, r.Verdict)
	}
	return r.Certificate
}

func TestSolverRejectsSpoiltCertificates(t *testing.T) {
	sys := conformanceModel(t, "hiring.dab")
	for _, c := range []struct {
		name, property   string
		bound            int
		pattern, replace string
	}{
		{"no lemmas", "OfferToNobody", unbounded, `(?m)^  \(not .*\n`, ""},
		{"no lemmas on rows", "OfferToNobody", unbounded, `(?m)^  \(not .*array\..*\n`, ""},
		{"a false lemma", "IneligibleWinner", unbounded, `Bool \(and true`, "Bool (and false"},
		{"a lower pass mark", "EligibleWithLowScore", unbounded, `(?m)^(\(define-fun next.*)\(number 80\)`, "$1(number 79)"},
		{"no bound", "EligiblePassedOver", 1, `(?m)^\(assert \(forall .*\(= x table\..*\n`, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			proof := certificateOf(t, sys, c.property, c.bound)
			spoilt := regexp.MustCompile(c.pattern).ReplaceAllString(proof, c.replace)
			if spoilt == proof {
				t.Fatal("the pattern changes nothing")
			}
			if accepts(t, "z3", spoilt) {
				t.Error("z3 accepts it")
			}
		})
	}
}

func TestNamesStayText(t *testing.T) {
	sys := load.System(t, `
		type Größe  type Grüße
		catalog Int_(id, ite: Größe)
		repository distinct(value: Grüße)
		var é, è: Größe
		var k: Int_
		process P { task assert { pick x: Größe  where x != "|) (assert false) ;\"" and k != "a b" and k != "a_b"
			insert distinct("\\")  set é = x, è = k.ite } }
		never Taken: é = "|) (assert false) ;\""`)
	for _, bound := range []int{unbounded, 0, 100} {
		proof := certificateOf(t, sys, "Taken", bound)
		if strings.Contains(proof, "(assert false) ;") {
			t.Error("a string went into the script as it is")
		}
		if !accepts(t, "z3", proof) {
			t.Errorf("z3 rejects the certificate at bound %d", bound)
		}
	}
}
