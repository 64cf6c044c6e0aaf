package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A row holds one tool's figures for one problem.
type row struct {
	tool
	answer
	times    []time.Duration
	compiled time.Duration
	peak     int64 // bytes resident; 0 if the system does not tell
	// each holds the last run's time for each file, and refused counts the files
	// that were refused, if the tool goes through several.
	each    []time.Duration
	refused int
}

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

// measure runs the tools in turns, so that a change in the machine's speed
// affects them alike.
func (p problem) measure(parent string, runs int) ([]*row, error) {
	files, err := p.files()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(parent, "problem")
	for name, text := range files {
		path := filepath.Join(dir, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600))
	}
	if err != nil {
		return nil, err
	}
	var rows []*row
	for _, t := range p.tools {
		r := &row{tool: t}
		if err := r.build(dir); errors.Is(err, exec.ErrNotFound) {
			fmt.Fprintf(os.Stderr, "skipped %s on %s: it is not installed\n", t.name, p.name)
		} else if errors.Is(err, errAbsent) {
			fmt.Fprintf(os.Stderr, "skipped %s on %s: %v\n", t.name, p.name, err)
		} else if err != nil {
			return nil, err
		} else {
			rows = append(rows, r)
		}
	}
	for range runs {
		// A virtual machine may take back idle memory, and the first to need it pays.
		if warmUp := *rows[0]; runs > 1 {
			if err := warmUp.run(dir); err != nil {
				return nil, fmt.Errorf("%s: %w", warmUp.name, err)
			}
		}
		for _, r := range rows {
			if err := r.run(dir); err != nil {
				return nil, fmt.Errorf("%s: %w", r.name, err)
			}
		}
	}
	return rows, nil
}

func (r *row) build(dir string) (err error) {
	if r.search = slices.Clone(r.search); r.program != nil {
		r.search[0], err = r.program()
		return err
	}
	r.search[0] = filepath.Join(dir, r.search[0])
	for _, words := range r.compile {
		cmd := exec.Command(words[0], words[1:]...)
		cmd.Dir = dir
		began := time.Now()
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", words[0], err, output)
		}
		r.compiled += time.Since(began)
	}
	return nil
}

func (r *row) run(dir string) error {
	r.answer, r.each, r.refused = answer{holds: true}, nil, 0
	if r.eachFile == "" {
		err := r.runOnce(dir)
		r.times, r.each = append(r.times, r.each[0]), nil
		return err
	}
	var total time.Duration
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != r.eachFile {
			return err
		}
		const badInput = 2
		err = r.runOnce(dir, path)
		total += r.each[len(r.each)-1]
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == badInput {
			r.refused, err = r.refused+1, nil
		}
		return err
	})
	r.times = append(r.times, total)
	return err
}

// runOnce adds one process's time to r.each, and its answer to r.answer.
func (r *row) runOnce(dir string, more ...string) error {
	var complaints strings.Builder
	cmd := exec.Command(r.search[0], slices.Concat(r.search[1:], more)...)
	cmd.Dir, cmd.Stderr = dir, &complaints
	began := time.Now()
	output, runErr := cmd.Output() // a violated property is an exit code too
	r.each = append(r.each, time.Since(began))
	a, err := r.parse(output)
	if err != nil {
		return fmt.Errorf("%w\n%s", errors.Join(runErr, err), &complaints)
	}
	r.answer = answer{r.holds && a.holds, r.states + a.states, r.undecided + a.undecided}
	r.peak = max(r.peak, peakMemory(cmd.ProcessState))
	return nil
}

// check compares the answers with each other and with what is known.
func (p problem) check(rows []*row) error {
	for _, r := range rows {
		switch {
		case p.partial:
		case r.undecided > 0:
			return fmt.Errorf("%s leaves %d results undecided", r.name, r.undecided)
		case r.holds != rows[0].holds:
			return fmt.Errorf("%s and %s disagree", rows[0].name, r.name)
		case r.program != nil && p.states != 0 && r.states != p.states:
			return fmt.Errorf("%s counts %d, and there are %d", r.name, r.states, p.states)
		}
	}
	return nil
}
