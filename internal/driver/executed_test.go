package driver

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"dabx/internal/execution"
	"dabx/internal/job"
	"dabx/internal/testkit/fixture"
	"dabx/internal/verdict"
	"dabx/statestore"
)

func loaded(t *testing.T, l Loader, path string) *File {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = fixture.Conformance("diagrams/" + path)
	}
	data, err := ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	f, err := l.Load(path, data)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func checked(t *testing.T, f *File, check string, opts Options) Result {
	t.Helper()
	opts.Properties, opts.Reduce = []string{check}, job.AllReductions
	report, err := f.Explore(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	return report.Results[0]
}

func TestRunsOfFindingsReplayAndShrink(t *testing.T) {
	for name, check := range map[string]string{
		"form-choices-then-service-task.bpmn":              execution.NoFlow,
		"timer-leaves-reply-unread.bpmn":                   execution.UnreadMessage,
		"error-code-misspelt.bpmn":                         execution.UncaughtError,
		"table-overlap-under-unique.dmn":                   execution.Overlap,
		"counter-written-to-wrong-variable.bpmn":           verdict.Livelock,
		"sketch-pool-beside-fault-of-executable-pool.bpmn": verdict.Deadlock,
	} {
		f := loaded(t, Loader{}, name)
		found := checked(t, f, check, Options{})
		report, err := f.Minimize(t.Context(), found.Trace, Options{})
		if err != nil {
			t.Fatal(name, err)
		}
		if again := report.Results[0]; again.Severity != found.Severity || again.Findings[0].ID != found.Findings[0].ID || again.Process != f.Processes[0] {
			t.Errorf("%s: %+v became %+v", name, found.Findings[0], again.Findings[0])
		}
	}
}

func TestFailOnLowersTheLine(t *testing.T) {
	f := loaded(t, Loader{}, "string-unlisted-value.bpmn")
	for line, ok := range map[verdict.Severity]bool{verdict.Error: true, verdict.Warning: false, verdict.Note: false} {
		if r := checked(t, f, execution.NoFlow, Options{FailOn: line}); r.OK() != ok {
			t.Errorf("with the line at %s, a warning is ok: %v", line, r.OK())
		}
	}
}

func TestWhatTheDrawnReadingSavedStillOpens(t *testing.T) {
	const name = "same-condition-and-outputs-mapped.bpmn"
	store := filepath.Join(t.TempDir(), "store")
	drawn, executed := loaded(t, Loader{Drawn: true}, name), loaded(t, Loader{}, name)
	if _, err := executed.Replay(t.Context(), checked(t, drawn, verdict.Deadlock, Options{}).Trace, Options{}); err != nil {
		t.Error(err)
	}
	checked(t, drawn, verdict.Deadlock, Options{Store: store, MaxStates: 3})
	if r := checked(t, executed, verdict.Deadlock, Options{Store: store, Resume: true}); r.Verdict != verdict.Reachable {
		t.Errorf("the resumed deadlock is %s, as under the executed reading", r.Verdict)
	}
}

func TestAStoreBelongsToWhatTheCallsDo(t *testing.T) {
	store, project := filepath.Join(t.TempDir(), "store"), fixture.Conformance("diagrams/project-error-codes-differ")
	path := filepath.Join(project, "order.bpmn")
	checked(t, loaded(t, Loader{Project: project}, path), verdict.Deadlock, Options{Store: store, MaxStates: 2})
	_, err := loaded(t, Loader{}, path).Explore(t.Context(), Options{Properties: []string{verdict.Deadlock}, Reduce: job.AllReductions, Store: store, Resume: true})
	if !errors.Is(err, statestore.ErrMismatch) {
		t.Errorf("without its project, the resume gives %v", err)
	}
}

func TestOtherXMLIsNoModel(t *testing.T) {
	broken, err := os.ReadFile(fixture.Conformance("diagrams/table-complete.dmn"))
	if err != nil {
		t.Fatal(err)
	}
	for text, none := range map[string]bool{"<project/>": true, "<definitions><process/></definitions>": true, string(broken[:len(broken)/2]): false} {
		if _, err := Load("a.xml", []byte(text)); err == nil || errors.Is(err, ErrNoModel) != none {
			t.Errorf("%.30s gives %v", text, err)
		}
	}
}
