package trace

import (
	"errors"
	"os"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/format/mcmt"
	"dabx/internal/ras"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
)

// system reads a model of any format, or the conformance file that text names.
// A model is not lowered, which shows that replay does without.
func system(t testing.TB, text string) *ras.System {
	t.Helper()
	if strings.HasSuffix(text, ".dab") {
		data, err := os.ReadFile(fixture.Conformance(text))
		if err != nil {
			t.Fatal(err)
		}
		text = string(data)
	}
	file := &source.File{Name: "model", Text: text}
	var model *dab.Model
	var sys *ras.System
	var diagnostics source.Diagnostics
	switch {
	case strings.HasPrefix(text, "<"):
		var processes []bpmn.Process
		if processes, diagnostics = bpmn.Read(file.Name, []byte(text)); len(processes) > 0 {
			model = processes[0].Model
		}
	case strings.HasPrefix(text, ":"):
		sys, diagnostics = mcmt.Read(file)
	default:
		model, diagnostics = dablang.Parse(file)
	}
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	if sys == nil {
		sys = &ras.System{Model: model, Types: model.Types, Catalog: model.Catalog}
	}
	return sys
}

// diagram returns a BPMN file with some elements, and flows written as "A>B".
func diagram(elements, flows string) string {
	for _, flow := range strings.Fields(flows) {
		from, to, _ := strings.Cut(flow, ">")
		elements += `<sequenceFlow id="` + from + to + `" sourceRef="` + from + `" targetRef="` + to + `"/>`
	}
	return `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="P">` + elements + `</process></definitions>`
}

func read(t testing.TB, text string) *Trace {
	t.Helper()
	tr, err := Read(&source.File{Name: "trace.json", Text: text})
	if err != nil {
		t.Fatal(err)
	}
	return tr
}

// replays returns the story of a trace, whose filled-in trace must replay to the
// same text.
func replays(t *testing.T, sys *ras.System, text string, opts Options) *Story {
	t.Helper()
	story, err := Replay(t.Context(), sys, read(t, text), opts)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	filled := story.Trace.json()
	again, err := Replay(t.Context(), sys, read(t, filled), opts)
	if err != nil {
		t.Fatalf("%v\n%s", err, filled)
	}
	if again.Trace.json() != filled || again.Size != story.Size {
		t.Fatalf("%s\nbecame\n%s", filled, again.Trace.json())
	}
	return story
}

func fails(t *testing.T, sys *ras.System, text string, opts Options) *StepError {
	t.Helper()
	_, err := Replay(t.Context(), sys, read(t, text), opts)
	failure, ok := errors.AsType[*StepError](err)
	if !ok {
		t.Fatalf("got %v, want a StepError for\n%s", err, text)
	}
	return failure
}

func expect[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}
