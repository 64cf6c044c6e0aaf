// Package driver is the layer that the command and the library share. It loads a
// model of any format, runs an engine on each of its processes, merges what they
// find, and replays each run into a story.
package driver

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
	"dabx/explorer"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/format/diagram"
	"dabx/internal/format/mcmt"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// InputError is a fault of the options or of a file, rather than of dabx. One
// with a place in a file is a source.Diagnostics instead.
type InputError = explorer.InputError

// Refuse returns an InputError.
func Refuse(format string, args ...any) error { return &InputError{Err: fmt.Errorf(format, args...)} }

// Format is the language of a model's file. It is also the usual extension.
type Format string

// The formats.
const (
	DAB  Format = "dab"
	BPMN Format = "bpmn"
	MCMT Format = "mcmt"
)

// File is a loaded model. Nothing changes it.
type File struct {
	Name   string
	Format Format
	Data   []byte
	// Processes has one element, except in a BPMN file.
	Processes []*Process
	// Notes holds the reader's warnings and notes.
	Notes source.Diagnostics

	loader Loader
}

// Process is what an engine runs on.
type Process struct {
	*ras.System
	// Diagram is the file's own layout, if it has one.
	Diagram *diagram.Diagram
}

// Name returns what traces call the process, and "" for an MCMT file.
func (p *Process) Name() string {
	if p.Model == nil {
		return ""
	}
	return cmp.Or(p.Model.Process.Root.Name, p.Model.Process.Root.ID)
}

// ReadFile returns the bytes of a file, as Read does.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = f.Close() }() // only read from
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, Refuse("%s is a folder, not a file", path)
	}
	return Read(path, f)
}

// Read returns a file's bytes, and refuses more than source.MaxSize of them.
func Read(name string, r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, source.MaxSize+1))
	switch {
	case err != nil:
		return nil, unreadable(name, err)
	case len(data) > source.MaxSize:
		return nil, Refuse("%s is larger than the limit of %d MiB", name, source.MaxSize>>20)
	}
	return data, nil
}

func unreadable(name string, err error) error {
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = inPath.Err
	}
	return Refuse("cannot read %s: %w", name, err)
}

// Loader says how to read a model. The zero value has the defaults.
type Loader struct {
	// Cases, unless zero, takes the place of the model's number of cases.
	Cases int
	// Drawn reads a diagram as it is drawn, rather than as an engine executes it.
	Drawn bool
	// Project is the folder in which calls and decisions are looked for, if any.
	Project string
}

// Load reads a model with the defaults.
func Load(name string, data []byte) (*File, error) { return Loader{}.Load(name, data) }

// Load reads a model, whose format it tells from the content. Its error is a
// source.Diagnostics, with the warnings among the errors.
func (l Loader) Load(name string, data []byte) (*File, error) {
	f := &File{Name: name, Data: data, loader: l}
	if bpmn.Sniff(data) {
		f.readBPMN()
	} else {
		f.readText()
	}
	if err := f.Notes.Err(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) readBPMN() {
	var processes []bpmn.Process
	f.Format = BPMN
	processes, f.Notes = bpmn.Read(f.Name, f.Data)
	for _, p := range processes {
		f.lower(&source.File{Name: f.Name}, p.Model, p.Diagram)
	}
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
			f.lower(text, model, nil)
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

func (f *File) lower(text *source.File, model *dab.Model, layout *diagram.Diagram) {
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
	f.Processes = append(f.Processes, &Process{sys, layout})
}

// Properties returns the names of the properties of all processes, each once.
func (f *File) Properties() []string {
	var names []string
	seen := map[string]bool{}
	for _, p := range f.Processes {
		for _, g := range p.Goals {
			if !seen[g.Name] {
				seen[g.Name], names = true, append(names, g.Name)
			}
		}
	}
	return names
}

// ProcessNames returns the name of each process.
func (f *File) ProcessNames() []string {
	names := make([]string, len(f.Processes))
	for i, p := range f.Processes {
		names[i] = p.Name()
	}
	return names
}

// Only returns the file with just the process that has a name, id or label.
func (f *File) Only(name string) (*File, error) {
	if f.Format == MCMT {
		return nil, Refuse("%s is an MCMT file, which has no process to choose", f.Name)
	}
	only := *f
	only.Processes = slices.DeleteFunc(slices.Clone(f.Processes), func(p *Process) bool {
		root := p.Model.Process.Root
		return !slices.Contains([]string{root.Name, root.ID, root.Label}, norm.NFC.String(name))
	})
	if len(only.Processes) == 0 {
		return nil, f.unknown("process", name, f.ProcessNames())
	}
	return &only, nil
}

// unknown refuses a name, with the nearest known one or else the first few.
func (f *File) unknown(kind, name string, known []string) error {
	const most = 20
	advice := "it has " + strings.Join(known, ", ")
	switch near := source.Suggest(name, known); {
	case near != "":
		advice = "did you mean " + near + "?"
	case len(known) == 0:
		advice = "it has none"
	case len(known) > most:
		advice = fmt.Sprintf("it has %s and %d more", strings.Join(known[:most], ", "), len(known)-most)
	}
	return Refuse("%s has no %s %q; %s", f.Name, kind, name, advice)
}

// fingerprint tells this model from every other, whatever its file is called.
func (f *File) fingerprint() string {
	sum := sha256.Sum256(f.Data)
	return fmt.Sprintf("the file with fingerprint %x", sum[:12])
}
