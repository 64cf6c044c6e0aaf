package driver

import (
	"cmp"
	"errors"
	"strings"

	"dabx/dab"
	"dabx/internal/execution"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/format/mcmt"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// Loader says how to read a model. The zero value has the defaults.
type Loader struct {
	// Cases, unless zero, takes the place of the model's number of cases.
	Cases int
	// Drawn reads a diagram as it is drawn, rather than as an engine executes it.
	Drawn bool
	// Project is the folder in which calls and decisions are looked for, if any.
	Project string

	shared *execution.Project
}

// Shared returns a loader that reads each file of its project, and summarizes each
// process, only once. Goroutines may share it. Its fields must not change.
func (l Loader) Shared() Loader {
	l.shared = execution.NewProject(l.Project, l.Cases)
	return l
}

// ErrNoModel is in the error of Load for XML that is neither BPMN nor DMN, or that
// has no process with a flow node, or no decision table.
var ErrNoModel = errors.New("the file is no model")

type noModel struct{ source.Diagnostics }

func (e noModel) Unwrap() []error { return []error{e.Diagnostics, ErrNoModel} }

// IsModel reports whether XML has the root of a BPMN or a DMN file.
func IsModel(data []byte) bool { return execution.IsDiagram(data) || execution.IsDecisions(data) }

// Load reads a model with the defaults.
func Load(name string, data []byte) (*File, error) { return Loader{}.Load(name, data) }

// Load reads a model, whose format it tells from the content. Its error is a
// source.Diagnostics, with the warnings among the errors.
func (l Loader) Load(name string, data []byte) (*File, error) {
	f := &File{Name: name, Data: data, loader: l}
	isModel := true
	switch {
	case !bpmn.Sniff(data):
		f.readText()
	case l.Drawn && !execution.IsDecisions(data):
		isModel = f.readDrawn()
	default:
		isModel = f.readExecuted()
	}
	if !isModel {
		return nil, noModel{f.Notes}
	}
	if err := f.Notes.Err(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) readDrawn() (isModel bool) {
	var parsed *bpmn.File
	f.Format = BPMN
	if parsed, f.Notes = bpmn.Parse(f.Name, f.Data); parsed == nil {
		return !execution.IsForeign(f.Data)
	}
	var processes []bpmn.Process
	processes, f.Notes = parsed.Drawn()
	for _, p := range processes {
		f.lower(&source.File{Name: f.Name}, p.Model, Process{Diagram: p.Diagram, assumes: p.Assumes})
	}
	return !parsed.Empty()
}

func (f *File) readExecuted() (isModel bool) {
	if f.loader.shared == nil {
		f.loader = f.loader.Shared()
	}
	var units []*execution.Unit
	f.Format = BPMN
	units, f.Notes, isModel = f.loader.shared.Open(f.Name, f.Data)
	for _, u := range units {
		if f.Processes = append(f.Processes, &Process{System: u.System(), unit: u}); u.Table() != nil {
			f.Format = DMN
		}
	}
	return isModel
}

func (f *File) readText() {
	var text *source.File
	if text, f.Notes = decode(f.Name, f.Data); text == nil {
		return
	}
	switch content := strings.TrimSpace(text.Text); {
	case content == "":
		f.Notes = append(f.Notes, text.At(source.Error, dab.Pos{}, "the file is empty"))
	case content[0] == '{':
		f.Notes = append(f.Notes, text.At(source.Error, dab.Pos{}, "the file looks like JSON, as a trace does, and a model is expected here"))
	case mcmt.Sniff(text.Text):
		sys, notes := mcmt.Read(text)
		f.Format, f.Processes, f.Notes = MCMT, []*Process{{System: sys}}, append(f.Notes, notes...)
	default:
		model, notes := dablang.Parse(text)
		if f.Format, f.Notes = DAB, append(f.Notes, notes...); notes.Err() == nil {
			f.lower(text, model, Process{})
		}
	}
}

// decode returns nil if the diagnostic is an error.
func decode(name string, data []byte) (*source.File, source.Diagnostics) {
	text, note, err := source.Decode(data)
	file := &source.File{Name: name, Text: text}
	switch {
	case err != nil:
		return nil, source.Diagnostics{file.At(source.Error, dab.Pos{}, "%v", err)}
	case note != "":
		return file, source.Diagnostics{file.At(source.Note, dab.Pos{}, "%s", note)}
	}
	return file, nil
}

func (f *File) lower(text *source.File, model *dab.Model, p Process) {
	model.Cases = cmp.Or(f.loader.Cases, model.Cases)
	sys, err := ras.Lower(model)
	if err != nil {
		problem := text.At(source.Error, dab.Pos{}, "%v", err)
		if limit, ok := errors.AsType[*ras.LimitError](err); ok {
			problem = text.At(source.Error, limit.Pos, "%v", err)
		}
		f.Notes = append(f.Notes, problem)
		return
	}
	p.System = sys
	f.Processes = append(f.Processes, &p)
}
