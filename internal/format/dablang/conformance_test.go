package dablang

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/randmodel"
)

var scrambled = flag.Uint64("scrambled", 500, "the number of scrambled models")

func conformanceFiles(t testing.TB) []*source.File {
	t.Helper()
	var files []*source.File
	for _, pattern := range []string{"*.dab", "soundness/*.dab", "numbers/*.dab", "data/*.dab", "order/*.dab", "cases/*.dab"} {
		paths, err := filepath.Glob(fixture.Conformance(pattern))
		if err != nil || len(paths) == 0 {
			t.Fatalf("no files match %s: %v", pattern, err)
		}
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			text, _, err := source.Decode(data)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, &source.File{Name: filepath.Base(path), Text: text})
		}
	}
	return files
}

func mustParse(t testing.TB, text string) *dab.Model {
	t.Helper()
	m, found := Parse(&source.File{Name: "m.dab", Text: text})
	if m == nil {
		t.Fatal(found)
	}
	return m
}

func TestConformanceModelsAreWellFormed(t *testing.T) {
	for _, f := range conformanceFiles(t) {
		t.Run(f.Name, func(t *testing.T) {
			m := mustParse(t, f.Text)
			checkGraph(t, m.Process)
			checkRoundTrip(t, m)
		})
	}
}

func TestRandomModelsReadBack(t *testing.T) {
	for seed := range uint64(300) {
		checkRoundTrip(t, mustParse(t, randmodel.Mixed(seed)))
	}
}

// A model with some words exchanged is mostly wrong deep inside, where a fuzzer seldom gets.
func TestScrambledModelsGetAnErrorOrReadBack(t *testing.T) {
	words := regexp.MustCompile(`\w+|\S`)
	for seed := range *scrambled {
		_, text, _ := strings.Cut(randmodel.Mixed(seed/10), "\n")
		random, at := rand.New(rand.NewPCG(seed, 0)), words.FindAllStringIndex(text, -1)
		from, to := at[random.IntN(len(at))], at[random.IntN(len(at))]
		text = text[:to[0]] + " " + text[from[0]:from[1]] + " " + text[to[random.IntN(2)]:]
		if m, found := Parse(&source.File{Text: text}); m != nil {
			checkRoundTrip(t, m)
		} else if found.Err() == nil {
			t.Errorf("no model and no error for\n%s", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, file := range conformanceFiles(f) {
		f.Add(file.Text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, found := Parse(&source.File{Name: "m.dab", Text: text})
		if (m == nil) != (found.Err() != nil) {
			t.Fatalf("model %v with diagnostics %v", m, found)
		}
		if len(found) > 0 && found.Error() == "" {
			t.Fatal("the diagnostics say nothing")
		}
		if m != nil {
			checkGraph(t, m.Process)
			checkRoundTrip(t, m)
		}
	})
}

func FuzzFragments(f *testing.F) {
	f.Add("type T var x: T never N: sid-1.a is active", "nonatomic pick t: T set x = t", `x = "a"`)
	f.Add("repository R(a: Int) unique(a)", "update R(a) if a > 1 to (a)", "not R(_)")
	f.Add("cases 2 const K = 2 repository R(a: Int, c: Case) initially { insert R(a: K) } always N for a, b: a.sid-1 is active leads to R(c: b)",
		"delete all R(c: self) insert R(sum(a * K for R(a, _) and a in { 1, 2 }) -1, self)", "R(a, _) and not (R(b, _) and b > a)")
	f.Fuzz(func(t *testing.T, declarations, spec, condition string) {
		c := NewChecker(&source.File{Name: "m.bpmn"})
		c.Declare(Fragment{Text: declarations, Pos: dab.Pos{Line: 1, Column: 1}})
		s, _ := c.Spec(Fragment{Text: spec, Pos: dab.Pos{Line: 1, Column: 1}}, false)
		cond := c.Condition(Fragment{Text: condition, Pos: dab.Pos{Line: 1, Column: 1}})
		c.Properties(func(name string) (*dab.Node, error) { return &dab.Node{Name: name}, nil }, nil)
		if c.Diagnostics().Err() != nil {
			return
		}
		c.Spec(Fragment{Text: FormatSpec(s)}, false)
		c.Condition(Fragment{Text: FormatFormula(cond)})
		if err := c.Diagnostics().Err(); err != nil {
			t.Fatalf("what was printed does not read back: %v", err)
		}
	})
}

// checkGraph tests what dab.Process promises of every graph.
func checkGraph(t *testing.T, p *dab.Process) {
	t.Helper()
	ids := map[string]bool{}
	for i, n := range p.Nodes {
		if n.Index != i || ids[n.ID] || (n.Name == "") == IsName(n.ID) {
			t.Errorf("node %s has a wrong index or ID", n.ID)
		}
		ids[n.ID] = true
		if n != p.Root && !slices.Contains(n.Parent.Children, n) {
			t.Errorf("%s is no child of its parent", n.ID)
		}
		if n.Kind == dab.Merge && len(n.In) < 2 || n.Kind == dab.Parallel && len(n.In) == 0 {
			t.Errorf("%s has %d incoming flows", n.ID, len(n.In))
		}
		for _, f := range slices.Concat(n.In, n.Out) {
			if p.Flows[f.Index] != f {
				t.Errorf("%s has a flow that is not listed", n.ID)
			}
		}
	}
	for i, f := range p.Flows {
		if f.Index != i || f.To == nil || p.Nodes[f.To.Index] != f.To || !slices.Contains(f.To.In, f) {
			t.Fatalf("%s has a wrong index or target", f.ID)
		}
		if f.Implicit != (f.From == nil) || f.From != nil && (f.From.Parent != f.To.Parent || !slices.Contains(f.From.Out, f)) {
			t.Errorf("%s has a wrong source", f.ID)
		}
	}
}

// checkRoundTrip prints the data of m, reads them as fragments, and prints them
// again.
func checkRoundTrip(t *testing.T, m *dab.Model) {
	t.Helper()
	same := func(before, after string) {
		if before != after {
			t.Errorf("printed\n%s\nand after reading that\n%s", before, after)
		}
	}
	c := NewChecker(&source.File{Name: "printed"})
	declarations := []string{FormatDeclarations(m)}
	for _, p := range m.Properties {
		declarations = append(declarations, FormatProperty(p))
	}
	c.Declare(Fragment{Text: strings.Join(declarations, "\n")})
	named := map[string]*dab.Node{}
	for _, n := range m.Process.Nodes {
		if named[n.Name] = n; n.Host != nil {
			continue // the guard of a handler on a task was not written, and cannot be
		}
		spec, _ := c.Spec(Fragment{Text: FormatSpec(n.Spec)}, false)
		same(FormatSpec(n.Spec), FormatSpec(spec))
	}
	for _, f := range m.Process.Flows {
		if f.Kind == dab.Guarded {
			same(FormatFormula(f.Condition), FormatFormula(c.Condition(Fragment{Text: FormatFormula(f.Condition)})))
		}
	}
	properties := c.Properties(func(name string) (*dab.Node, error) { return named[name], nil }, nil)
	if err := c.Diagnostics().Err(); err != nil {
		t.Fatal(err)
	}
	for i, p := range properties {
		same(declarations[i+1], FormatProperty(p))
	}
	var read dab.Model
	c.Complete(&read)
	same(declarations[0], FormatDeclarations(&read))
}
