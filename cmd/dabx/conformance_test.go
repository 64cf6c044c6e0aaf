package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dabx/internal/driver"
	"dabx/internal/testkit/fixture"
)

// An outcome is the part of the JSON that is the same in every run.
type outcome struct {
	Results []result
	Stats   struct{ States, Transitions, Catalogs int64 }
}

type result struct {
	Property, Verdict string
	Kind, Severity    string
	OK                bool
	Size              *struct{ Steps int }
	Trace             json.RawMessage
}

func (r result) String() string { return fmt.Sprintln(r.Property, r.Verdict, string(r.Trace)) }

// dabx runs the program, and fails the test on exit code 2 or 4.
func dabx(t *testing.T, stdin []byte, args ...string) (stdout []byte, code int) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "dabx", args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(stdin), &stderr
	stdout, err := cmd.Output()
	if code, err = exitCodeOf(err); err != nil || !slices.Contains([]exitCode{exitOK, exitFailed, exitUndecided}, exitCode(code)) {
		t.Fatalf("dabx %s: exit code %d, %v\n%s", strings.Join(args, " "), code, err, &stderr)
	}
	return stdout, code
}

// searched runs a search, and checks its exit code against its results.
func searched(t *testing.T, stdin []byte, args ...string) (o outcome) {
	t.Helper()
	stdout, code := dabx(t, stdin, slices.Concat(args, []string{"--format", "json"})...)
	must(t, json.Unmarshal(stdout, &o))
	want := exitOK
	if slices.ContainsFunc(o.Results, func(r result) bool { return !r.OK && r.Verdict != "unknown" }) {
		want = exitFailed
	} else if slices.ContainsFunc(o.Results, func(r result) bool { return !r.OK }) {
		want = exitUndecided
	}
	if exitCode(code) != want {
		t.Errorf("dabx %s: exit code %d, want %d", strings.Join(args, " "), code, want)
	}
	return o
}

// A question is the part of a row of a table that makes one command line.
type question struct {
	file, bound, catalogBound string
	soundness                 bool
}

func TestConformance(t *testing.T) {
	tables, err := filepath.Glob(fixture.Conformance("*/expected.tsv"))
	must(t, err)
	for _, table := range append(tables, fixture.Conformance("expected.tsv")) {
		dir, questions := filepath.Dir(table), map[question][]map[string]string{}
		for _, row := range fixture.Table(t, table) {
			q := question{cmp.Or(row["file"], row["path"]), row["bound"], row["catalog_bound"], slices.Contains(driver.Checks, row["property"])}
			questions[q] = append(questions[q], row)
		}
		for q, rows := range questions {
			t.Run(path.Join(filepath.Base(dir), q.file, q.bound, q.catalogBound, strconv.FormatBool(q.soundness)), func(t *testing.T) {
				t.Parallel()
				if rows[0]["path"] != "" {
					hasSeverities(t, filepath.Join(dir, q.file), rows)
				} else {
					q.ask(t, dir, rows)
				}
			})
		}
	}
}

func (q question) ask(t *testing.T, dir string, rows []map[string]string) {
	args, engines := []string{filepath.Join(dir, q.file), "--bound", q.bound, "--timeout", "5m"}, []string{"explore"}
	switch folder := filepath.Base(dir); {
	case q.soundness:
		args = append(args, "--soundness")
	case q.catalogBound == "any" && folder != "large" && folder != "hard":
		engines = append(engines, "verify")
	}
	if q.catalogBound != "any" {
		args = append(args, "--catalog-bound", q.catalogBound)
	}
	for _, engine := range engines {
		found := searched(t, nil, append([]string{engine}, args...)...)
		for _, row := range rows {
			i := slices.IndexFunc(found.Results, func(r result) bool { return r.Property == row["property"] })
			if i < 0 {
				t.Fatalf("%s has no result for %s", engine, row["property"])
			}
			verdict, steps := found.Results[i].Verdict, "-"
			if size := found.Results[i].Size; size != nil && row["steps"] != "-" {
				steps = strconv.Itoa(size.Steps)
			}
			mayDiverge := strings.HasPrefix(row["file"], "cyclic") && q.catalogBound == "any" && row["verdict"] == "unreachable"
			if (verdict != row["verdict"] || steps != row["steps"]) && (verdict != "unknown" || !mayDiverge) && row["verdict"] != "unknown" {
				t.Errorf("%s %s: %s (%s), want %s (%s)", engine, row["property"], verdict, steps, row["verdict"], row["steps"])
			}
		}
	}
}

// gravity orders what a soundness check can come to, and meets lists what the looser
// expectations of a table allow.
var (
	gravity = []string{"unreachable", "note", "warning", "unknown", "error"}
	meets   = map[string][]string{"reachable": {"note", "warning", "error"}, "no-error": gravity[:3], "opens": gravity}
)

// hasSeverities checks a diagram or project against a table, in which "*" stands for
// all the checks.
func hasSeverities(t *testing.T, path string, rows []map[string]string) {
	found := searched(t, nil, "explore", path, "--soundness", "--timeout", "5m")
	for _, row := range rows {
		worst := 0
		for _, r := range found.Results {
			if r.Property == row["check"] || row["check"] == "*" && r.Kind == "soundness" {
				level := r.Verdict
				if level == "reachable" {
					level = cmp.Or(r.Severity, "error") // a property has none
				}
				worst = max(worst, slices.Index(gravity, level))
			}
		}
		if got := gravity[worst]; got != row["expected"] && !slices.Contains(meets[row["expected"]], got) {
			t.Errorf("%s: %s, want %s, since %s", row["check"], got, row["expected"], row["why"])
		}
	}
}

func TestCatalogCounts(t *testing.T) {
	t.Parallel()
	for _, row := range fixture.Table(t, fixture.Conformance("counts.tsv")) {
		for bound := range 8 {
			got, _ := dabx(t, []byte(row["catalog"]+" process P { }"), "catalogs", "-", "--catalog-bound", strconv.Itoa(bound), "--count")
			if want := row[fmt.Sprintf("at_most_%d_rows", bound)] + "\n"; string(got) != want {
				t.Errorf("%s at %d: %q, want %q", row["catalog"], bound, got, want)
			}
		}
	}
}
