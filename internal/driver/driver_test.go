package driver

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/job"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

func TestMerge(t *testing.T) {
	a, b, c := &Process{}, &Process{}, &Process{}
	result := func(p *Process, v verdict.Verdict, boundReached bool, steps int) Result {
		r := Result{Result: verdict.Result{Never: true, Verdict: v, BoundReached: boundReached}, Process: p}
		if steps > 0 {
			r.Story = &trace.Story{Size: trace.Size{Steps: steps}}
		}
		return r
	}
	sound, bounded, unknown := result(a, verdict.Unreachable, false, 0), result(b, verdict.Unreachable, true, 0), result(c, verdict.Unknown, false, 0)

	if r := merge([]Result{sound, bounded}); !r.OK() || r.EveryBound() || r.Process != nil {
		t.Errorf("the bound that one process met must count for all: %+v", r)
	}
	if r := merge([]Result{sound, unknown, bounded}); r.Decided() || r.Process != c {
		t.Errorf("a doubt about one process must count for all: %+v", r)
	}
	r := merge([]Result{unknown, result(a, verdict.Reachable, false, 5), result(b, verdict.Reachable, false, 2)})
	if !r.Failed() || r.Process != b || !slices.Equal(r.AtFault, []*Process{a, b}) {
		t.Errorf("the shortest run must stand for both processes at fault: %+v", r)
	}
	if !strings.Contains(r.Reason, "another process is undecided") {
		t.Errorf("a finding must not hide a doubt: %+v", r)
	}
	first, second := result(a, verdict.Reachable, false, 0), result(b, verdict.Reachable, true, 0)
	first.DeadTasks, second.DeadTasks = []*dab.Node{{}}, []*dab.Node{{}, {}}
	if r := merge([]Result{first, second}); len(r.DeadTasks) != 3 || !r.BoundReached {
		t.Errorf("the dead tasks of all processes must be named: %+v", r)
	}
}

// pools returns a diagram with a process of one task for each text of properties.
func pools(t *testing.T, properties ...string) *File {
	text := `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">`
	for i, p := range properties {
		text += fmt.Sprintf(`<process id="P%d"><documentation>dab:%s</documentation><task id="T%[1]d"/></process>`, i, "\n"+p)
	}
	f, err := Load("pools", []byte(text+"</definitions>"))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// Merging two properties of one name would let one that holds hide one that does not.
func TestPropertiesStayWithTheirProcesses(t *testing.T) {
	f := pools(t, "reachable Ends: P0 is completed", "", "reachable Ends: P2 is failed")
	var notes source.Diagnostics
	opts := Options{Reduce: job.AllReductions, Note: func(d source.Diagnostic) { notes = append(notes, d) }}
	explored, err := f.Explore(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	verified, err := f.Verify(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, report := range []*Report{explored, verified} {
		if r := report.Results; len(r) != 2 || !r[0].OK() || !r[1].Failed() || r[1].Process.Name() != "P2" {
			t.Errorf("%s: %+v", report.Engine, r)
		}
	}
	if strings.Count(notes.Error(), "P1 has no properties") != 2 {
		t.Errorf("the notes are %v", notes)
	}
}

func TestPropertyNamesAreComparedInNFC(t *testing.T) {
	f := pools(t, "reachable Caf\u00e9: P0 is completed")
	if s, err := f.Select([]string{"Cafe\u0301"}, false); err != nil || len(s.Goals) != 1 {
		t.Errorf("got %+v, %v", s, err)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestEndlessInputIsRefused(t *testing.T) {
	if _, err := Read("pipe", endless{}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}
