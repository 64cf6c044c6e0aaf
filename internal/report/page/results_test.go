package page_test

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/internal/driver"
	"dabx/internal/job"
	"dabx/internal/report"
	"dabx/internal/report/page"
	"dabx/internal/testkit/fixture"
)

var folder = flag.String("models", "", "a folder of models whose report to go through, in place of a few of ours")

// walkThrough shows the ends of each run of each finding, and returns what is not marked.
const walkThrough = `{
	const faults = [], seen = { findings: 0, calls: 0, rules: 0 };
	for (const result of report.results) {
		showResult(result.file, result);
		for (const finding of result.findings.length > 0 ? result.findings : [undefined]) {
			const where = [report.files[result.file].name, result.name, finding?.text].join(": ");
			showFinding(finding);
			if (finding?.nodes.length > 0) {
				seen.findings++;
				if (result.name === "overlap") seen.rules += finding.nodes.length;
				const badges = [...viewport.picture.marks.querySelectorAll(".badge." + finding.severity)];
				if (!badges.some((badge) => +badge.textContent === finding.number)) faults.push(where + " has no mark");
			}
			shownRuns().forEach((run, i) => {
				showRun(i);
				seen.calls += i > 0;
				if (run.frames.length > 2 && run.frames[1].title !== "initially" && !viewport.picture.svg.querySelector(".visited")) faults.push(where + " has no path");
				showFrame(0);
				showFrame(1);
			});
		}
	}
	faults.concat(Object.keys(seen).filter((kind) => seen[kind] === 0).map((kind) => "there were no " + kind))
}`

func TestEveryFindingAndRunShowsOnItsDiagram(t *testing.T) {
	roots := []string{*folder}
	if *folder == "" {
		roots = nil
		for _, pattern := range []string{"cases/check-then-act.dab", "data/init*", "diagrams/project-*", "diagrams/pools-*", "diagrams/table-*", "diagrams/shadowed-*"} {
			found, _ := filepath.Glob(fixture.Conformance(pattern))
			roots = append(roots, found...)
		}
	}
	var whole report.Page
	for _, root := range roots {
		var loader driver.Loader
		if filepath.Ext(root) == "" {
			loader = driver.Loader{Project: root}.Shared()
		}
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if slices.Contains([]string{".dab", ".bpmn", ".dmn"}, filepath.Ext(path)) {
				whole.Files = append(whole.Files, explored(t, loader, path))
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	var text strings.Builder
	if err := whole.Write(&text); err != nil {
		t.Fatal(err)
	}
	for _, fault := range page.Evaluate[[]string](t, text.String(), walkThrough) {
		t.Error(fault)
	}
}

func explored(t *testing.T, loader driver.Loader, path string) report.PageFile {
	file := report.PageFile{Name: path}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	model, err := loader.Load(path, data)
	if err == nil {
		file.Report, err = model.Explore(t.Context(), driver.Options{Soundness: true, Reduce: job.AllReductions, MaxStates: 20_000})
	}
	if err != nil {
		file.Problem = err.Error()
	}
	return file
}
