package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"dabx/cmd/dabx/internal/output"
	"dabx/internal/driver"
	"dabx/internal/gallery"
	"dabx/internal/report"
	"dabx/internal/run/trace"
)

// defaultExample is what explore searches when it is given no model.
const defaultExample = "hiring"

func defaultModel(loader driver.Loader) (*driver.File, error) {
	file, data, _ := gallery.Read(defaultExample)
	return loader.Load(file, data)
}

// read returns the bytes of an argument, and the name to show for it.
func (a *app) read(path string) (name string, data []byte, err error) {
	const stdin = "<stdin>"
	switch {
	case path != "-":
		if sameFile(path, a.htmlFile) {
			return path, nil, driver.Refuse("--html would overwrite %s", path)
		}
		data, err = driver.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) && gallery.Summary(path) != "" {
			err = fmt.Errorf("%w; 'dabx example %s' prints the example of that name", err, path)
		}
		return path, data, err
	case a.usedStdin:
		return stdin, nil, driver.Refuse("only one file can come from standard input")
	default:
		a.usedStdin = true
		data, err = driver.Read(stdin, os.Stdin)
		return stdin, data, err
	}
}

// load reads the model that an argument names, and shows its warnings.
func (a *app) load(path string) (*driver.File, error) {
	name, data, err := a.read(path)
	if err != nil {
		return nil, err
	}
	return a.accept(a.loader.Load(name, data))
}

// accept shows the warnings about a model that has loaded, and applies --process.
func (a *app) accept(f *driver.File, err error) (*driver.File, error) {
	if err != nil {
		return nil, err
	}
	if a.diagnose(f.Notes...); a.process != "" {
		return f.Only(a.process)
	}
	return f, nil
}

func sameFile(one, other string) bool {
	a, errA := os.Stat(one)
	b, errB := os.Stat(other)
	return errA == nil && errB == nil && a.Mode().IsRegular() && os.SameFile(a, b)
}

// tryDestinations refuses now what would otherwise fail after a long search.
func (a *app) tryDestinations() error {
	for _, dir := range []string{a.traceDir, a.certificateDir} {
		if dir == "" {
			continue
		}
		if err := output.TryFolder(dir); err != nil {
			return err
		}
	}
	if a.htmlFile != "" {
		return output.TryFile(a.htmlFile)
	}
	return nil
}

// save writes the runs and proofs that were asked for, into a folder of that name in
// their destinations. One that fails does not stop the rest.
func (a *app) save(r *driver.Report, folder string) {
	traces, certificates := output.Names{}, output.Names{}
	write := func(dir, name string, fill func(io.Writer) error) {
		if err := output.TryFolder(filepath.Join(dir, folder)); err != nil {
			a.fail(err)
		} else {
			a.saveFile(filepath.Join(dir, folder, name), fill)
		}
	}
	for _, result := range r.Results {
		runs := []*trace.Trace{result.Trace}
		for _, f := range result.Findings {
			if f.Story != nil && !slices.Contains(runs, f.Story.Trace) {
				runs = append(runs, f.Story.Trace)
			}
		}
		for _, run := range runs {
			if a.traceDir != "" && run != nil {
				write(a.traceDir, traces.Next(cmp.Or(result.Property, "run"), ".json"), func(w io.Writer) error { return trace.Write(w, run) })
			}
		}
		if result.Certificate != "" {
			write(a.certificateDir, certificates.Next(result.Property, ".smt2"), output.Bytes([]byte(result.Certificate)))
		}
	}
}

func (a *app) savePage(page report.Page) {
	if a.htmlFile != "" {
		a.saveFile(a.htmlFile, page.Write)
	}
}

func (a *app) saveFile(path string, fill func(io.Writer) error) {
	if err := output.Write(path, fill); err != nil {
		a.fail(err)
	} else {
		a.note("saved %s", path)
	}
}
