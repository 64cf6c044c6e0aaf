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
	"dabx/internal/execution"
	"dabx/internal/format/diagram"
	"dabx/internal/format/dmn"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// InputError is a fault of the options or of a file, rather than of dabx. One
// with a place in a file is a source.Diagnostics instead.
type InputError = job.InputError

// Refuse returns an InputError.
func Refuse(format string, args ...any) error { return &InputError{Err: fmt.Errorf(format, args...)} }

// Format is the language of a model's file. It is also the usual extension.
type Format string

// The formats.
const (
	DAB  Format = "dab"
	BPMN Format = "bpmn"
	MCMT Format = "mcmt"
	DMN  Format = "dmn"
)

// File is a loaded model. Nothing changes it.
type File struct {
	Name   string
	Format Format
	Data   []byte
	// Processes has one element, except in a BPMN or DMN file. Linked pools are one.
	Processes []*Process
	// Notes holds the reader's warnings and notes.
	Notes source.Diagnostics

	loader Loader
	// only is the name that Only was given.
	only string
}

// Process is what an engine runs on.
type Process struct {
	*ras.System
	// Diagram is the file's own layout under the drawn reading, if it has one.
	Diagram *diagram.Diagram

	// unit is nil unless it is a diagram or a decision as an engine executes it.
	unit *execution.Unit
	// assumes words the approximations of a drawn diagram that leave runs out.
	assumes []string
	// reading is set if System is one model of the unit of shown, for a run to be replayed on.
	reading *execution.Reading
	shown   *Process
}

// Picture returns the drawing of the process: the file's own, or else one that is laid out.
func (p *Process) Picture() *diagram.Diagram {
	switch {
	case p.unit != nil:
		return p.unit.Picture()
	case p.Diagram != nil:
		return p.Diagram
	}
	return diagram.Compact(p.Model.Process)
}

// Decision returns the decision table that the process evaluates, if it is one of a DMN file.
func (p *Process) Decision() *dmn.Decision {
	if p.unit == nil {
		return nil
	}
	return p.unit.Table()
}

// roots returns the node of the process, and those of the pools that it links.
func (p *Process) roots() []*dab.Node {
	if p.unit == nil {
		return []*dab.Node{p.Model.Process.Root}
	}
	return append(p.unit.Pools(), p.Model.Process.Root)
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
	only.only = name
	only.Processes = slices.DeleteFunc(slices.Clone(f.Processes), func(p *Process) bool {
		return !slices.ContainsFunc(p.roots(), func(root *dab.Node) bool {
			return slices.Contains([]string{root.Name, root.ID, root.Label}, norm.NFC.String(name))
		})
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
