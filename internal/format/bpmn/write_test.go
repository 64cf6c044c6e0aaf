package bpmn

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/source"
	"dabx/internal/testkit/bpmngen"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/randmodel"
)

var seeds = flag.Uint64("seeds", 200, "how many random models each test tries")

func parse(t testing.TB, text string) *dab.Model {
	t.Helper()
	m, diagnostics := dablang.Parse(&source.File{Name: "model.dab", Text: text})
	if m == nil {
		t.Fatal(diagnostics)
	}
	return m
}

func conformanceModels(t testing.TB) []*dab.Model {
	t.Helper()
	var models []*dab.Model
	for _, pattern := range []string{"*.dab", "soundness/*.dab", "numbers/*.dab", "data/*.dab", "order/*.dab", "cases/*.dab"} {
		paths, _ := filepath.Glob(fixture.Conformance(pattern))
		if len(paths) == 0 {
			t.Fatalf("no %s", pattern)
		}
		for _, path := range paths {
			models = append(models, parse(t, string(load(t, path))))
		}
	}
	return models
}

func written(t testing.TB, m *dab.Model) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, m); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// describe prints all of a model that bears on its runs and its traces. It calls
// a node by its path in the tree of scopes.
func describe(m *dab.Model) string {
	paths := map[*dab.Node]string{m.Process.Root: "root"}
	order := []*dab.Node{m.Process.Root}
	for i := 0; i < len(order); i++ {
		for j, child := range order[i].Children {
			paths[child], order = fmt.Sprint(paths[order[i]], ".", j), append(order, child)
		}
	}
	var text strings.Builder
	fmt.Fprintln(&text, dablang.FormatDeclarations(m))
	for _, p := range m.Properties {
		fmt.Fprintln(&text, dablang.FormatProperty(p))
	}
	for _, n := range order {
		if strings.HasPrefix(n.ID, "handled-") {
			n.Name = "" // the subprocess around a task with handlers gets one only in a file
		}
		fmt.Fprintf(&text, "%s %q kind=%d trigger=%d in=%d handlers=%d host=%s catcher=%s closes=%s flags=%v spec=%q",
			paths[n], n.Name, n.Kind, n.Trigger, len(n.In), len(n.Handlers), paths[n.Host], paths[n.Catcher], paths[n.Closes],
			[]bool{n.Nonatomic, n.Exempt, n.Triggered, n.Interrupting, n.Escalation, n.Ordered && len(n.Out) > 1}, dablang.FormatSpec(n.Spec))
		for _, f := range slices.Concat(n.Out, slices.Concat(n.Starts...)) {
			fmt.Fprintf(&text, " ->%s %d %v", paths[f.To], f.Kind, f.Implicit)
			if f.Condition != nil {
				fmt.Fprintf(&text, " [%s]", dablang.FormatFormula(f.Condition))
			}
		}
		fmt.Fprintln(&text, " starts:", len(n.Starts))
	}
	return text.String()
}

func assertRoundTrip(t testing.TB, m *dab.Model) {
	t.Helper()
	data := written(t, m)
	processes, diagnostics := Read("export.bpmn", data)
	if len(processes) != 1 || processes[0].Diagram == nil {
		t.Fatalf("no process with a diagram: %v\n%s", diagnostics, data)
	}
	got, want := strings.Split(describe(processes[0].Model), "\n"), strings.Split(describe(m), "\n")
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("read back\n%s\nwant\n%s\nfrom\n%s", got[i], want[i], data)
		}
	}
}

const awkward = `type T  var x: T
	process Größe "</script><b> & \"co\"" {
		task Prüfen "Element" { set x = "]]> <a> & 'b'" }
		task Element "Prüfen"
		task Definitions "dab: no"
		subprocess Empty { } on error Never { }
		choose { branch { event E } branch if x = undef { end } branch { } }
		parallel { branch { throw Lost } branch { } }
		task Unreached
	}
	never N "a <b>": Prüfen is completed and Größe is active`

func TestModelsSurviveExport(t *testing.T) {
	for _, m := range append(conformanceModels(t), parse(t, awkward)) {
		assertRoundTrip(t, m)
		_, diagnostics := Read("export.bpmn", written(t, m))
		if slices.ContainsFunc(diagnostics, func(d source.Diagnostic) bool { return d.Severity == source.Note }) {
			t.Errorf("an exact export is read with notes: %v", diagnostics)
		}
	}
	for seed := range *seeds {
		assertRoundTrip(t, parse(t, randmodel.Model(seed)))
	}
}

func TestRandomDiagramsSurviveExport(t *testing.T) {
	for seed := range *seeds {
		assertRoundTrip(t, mustRead(t, bpmngen.XML(bpmngen.Random(seed, 12))))
	}
}

func TestCorpusSurvivesExport(t *testing.T) {
	for _, path := range corpusFiles(t) {
		processes, diagnostics := Read(path, load(t, path))
		if processes == nil {
			t.Fatal(diagnostics)
		}
		for _, p := range processes {
			assertRoundTrip(t, p.Model)
		}
	}
}

func TestConditionsAreVisible(t *testing.T) {
	data := written(t, parse(t, `var n: Int  process P { if n < 3 { task A } }`))
	if !bytes.Contains(data, []byte(`name="n &lt; 3"`)) {
		t.Errorf("no label in\n%s", data)
	}
}

const moddleScript = `
const { createRequire } = require("node:module"), fs = require("node:fs");
const library = createRequire(process.argv[1] + "/")("bpmn-moddle");
const BpmnModdle = library.BpmnModdle ?? library.default ?? library;
(async () => {
	for (const path of process.argv.slice(2)) {
		const { warnings } = await new BpmnModdle().fromXML(fs.readFileSync(path, "utf8"));
		console.log(warnings.length ? path + ": " + warnings.map(w => w.message) : "ok");
	}
})();`

func TestModdleReadsExports(t *testing.T) {
	modules := os.Getenv("DABX_NODE_MODULES")
	if modules == "" {
		fixture.Skip(t, "DABX_NODE_MODULES does not name a node_modules folder that has bpmn-moddle")
	}
	node := fixture.Tool(t, "node")
	modules, err := filepath.Abs(modules)
	if err != nil {
		t.Fatal(err)
	}
	models := append(conformanceModels(t), parse(t, awkward))
	for seed := range uint64(30) {
		models = append(models, parse(t, randmodel.Model(seed)), mustRead(t, bpmngen.XML(bpmngen.Random(seed, 12))))
	}
	arguments, dir := []string{"-e", moddleScript, modules}, t.TempDir()
	for i, m := range models {
		path := filepath.Join(dir, fmt.Sprint(i, ".bpmn"))
		if err := os.WriteFile(path, written(t, m), 0o600); err != nil {
			t.Fatal(err)
		}
		arguments = append(arguments, path)
	}
	out, err := exec.CommandContext(t.Context(), node, arguments...).CombinedOutput()
	if err != nil || string(out) != strings.Repeat("ok\n", len(models)) {
		t.Errorf("%v\n%s", err, out)
	}
}
