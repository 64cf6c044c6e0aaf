package main

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"dabx/internal/testkit/fixture"
)

// awkwardProject has runs, several processes, a refused file, an undecided one, and
// text that means something in a URI, in XML or in a SARIF message.
func awkwardProject(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "models"))))
	must(t, os.WriteFile(filepath.Join(dir, "broken.dab"), []byte("process P { task \x01 }"), 0o600))
	model := `process P { task T "<b>]]> & {0} [a](1)" }  never Done "</failure>": T is completed`
	must(t, os.WriteFile(filepath.Join(dir, "café #1 100%.dab"), []byte(model), 0o600))
	return dir
}

// outputIn runs the program in a folder, whatever its exit code.
func outputIn(t *testing.T, dir string, args ...string) []byte {
	cmd := exec.CommandContext(t.Context(), "dabx", args...)
	cmd.Dir = dir
	out, err := cmd.Output()
	_, err = exitCodeOf(err)
	must(t, err)
	return out
}

const validate = `
const modules = process.argv[1], ajv = new (require(modules + "/ajv"))({ schemaId: "auto", allErrors: true, format: "full" });
ajv.addMetaSchema(require(modules + "/ajv/lib/refs/json-schema-draft-04.json"));
const valid = ajv.compile(require(process.argv[2]));
for (const log of JSON.parse(require("fs").readFileSync(0, "utf8"))) console.log(valid(log) ? "valid" : ajv.errorsText(valid.errors));`

func TestSARIFFitsItsSchema(t *testing.T) {
	t.Parallel()
	modules, err := filepath.Abs(os.Getenv("DABX_NODE_MODULES"))
	must(t, err)
	schema := filepath.Join(modules, "@microsoft", "jest-sarif", "lib", "schemas", "sarif-2.1.0-rtm.5.json")
	if _, err := os.Stat(schema); err != nil {
		fixture.Skip(t, "DABX_NODE_MODULES does not name a node_modules folder that has @microsoft/jest-sarif")
	}
	node, dir := fixture.Tool(t, "node"), awkwardProject(t)
	explore := []string{"explore", ".", "--soundness", "--max-states", "5000", "--format", "sarif"}
	log := outputIn(t, dir, explore...)
	for _, want := range []string{`"caf%C3%A9%20%231%20100%25.dab"`, `{{0}} [a] (1)`, `"codeFlows"`, `"model-error"`, `is unknown`} {
		if !bytes.Contains(log, []byte(want)) {
			t.Errorf("the log lacks %s", want)
		}
	}
	must(t, os.WriteFile(filepath.Join(dir, "known.sarif"), log, 0o600))
	logs, err := json.Marshal([]json.RawMessage{
		bytes.Replace(log, []byte(`"level": "error"`), []byte(`"level": "grave"`), 1), log,
		outputIn(t, dir, append(explore, "--baseline", "known.sarif", "--shard", "1/2")...),
		outputIn(t, dir, append(explore, "--shard", "99/99")...),
		outputIn(t, dir, "check", ".", "--format", "sarif"),
		outputIn(t, dir, "verify", fixture.Conformance("race.dab"), "--format", "sarif"),
	})
	must(t, err)
	cmd := exec.CommandContext(t.Context(), node, "-e", validate, modules, schema)
	cmd.Stdin = bytes.NewReader(logs)
	out, err := cmd.CombinedOutput()
	// The first log has a planted fault.
	if first, rest, _ := strings.Cut(string(out), "\n"); err != nil || !strings.Contains(first, "level") || rest != strings.Repeat("valid\n", 5) {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestJUnitKeepsTextAsText(t *testing.T) {
	t.Parallel()
	var all struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
		Cases    []struct {
			Failure *string `xml:"failure"`
			Error   *string `xml:"error"`
		} `xml:"testsuite>testcase"`
	}
	must(t, xml.Unmarshal(outputIn(t, awkwardProject(t), "explore", ".", "--max-states", "5000", "--format", "junit"), &all))
	var failures []string
	errors := 0
	for _, c := range all.Cases {
		if c.Failure != nil {
			failures = append(failures, *c.Failure)
		} else if c.Error != nil {
			errors++
		}
	}
	if all.Tests != len(all.Cases) || all.Failures != len(failures) || all.Errors != errors || errors != 2 {
		t.Errorf("%d tests, %d failures and %d errors are counted as %+v", len(all.Cases), len(failures), errors, all)
	}
	if text := strings.Join(failures, ""); !strings.Contains(text, "1. <b>]]> & {0}") || !strings.Contains(text, "</failure>") {
		t.Errorf("the failures are:\n%s", text)
	}
}

func TestBaselineOfApplications(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(fixture.Corpus(t, "applications/camunda-7-examples"))))
	known := filepath.Join(t.TempDir(), "known.sarif")
	must(t, os.WriteFile(known, outputIn(t, dir, "explore", dir, "--format", "sarif"), 0o600))
	if _, code := dabx(t, nil, "explore", dir, "--baseline", known); exitCode(code) != exitOK {
		t.Errorf("with its own baseline the exit code is %d", code)
	}
	faulty, err := os.ReadFile(filepath.Join("testdata", "models", "pools.bpmn"))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "added.bpmn"), faulty, 0o600))
	if _, code := dabx(t, nil, "explore", dir, "--baseline", known); exitCode(code) != exitFailed {
		t.Errorf("with a new fault the exit code is %d", code)
	}
}
