package main

import (
	"errors"
	"fmt"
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
}

func (r *row) median() time.Duration { return slices.Sorted(slices.Values(r.times))[len(r.times)/2] }

// measure runs the tools in turns, so that a change in the machine's speed
// affects them alike.
func (p problem) measure(dabx, parent string, runs int) ([]*row, error) {
	files, err := p.files()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(parent, "problem")
	for name, text := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	if err != nil {
		return nil, err
	}
	var rows []*row
	for _, t := range p.tools {
		r := &row{tool: t}
		if err := r.build(dir); errors.Is(err, exec.ErrNotFound) {
			fmt.Fprintf(os.Stderr, "skipped %s on %s: it is not installed\n", t.name, p.name)
		} else if err != nil {
			return nil, err
		} else {
			rows = append(rows, r)
		}
	}
	for range runs {
		// A virtual machine may take back idle memory, and the first to need it pays.
		if warmUp := *rows[0]; runs > 1 {
			if err := warmUp.run(dabx, dir); err != nil {
				return nil, fmt.Errorf("%s: %w", warmUp.name, err)
			}
		}
		for _, r := range rows {
			if err := r.run(dabx, dir); err != nil {
				return nil, fmt.Errorf("%s: %w", r.name, err)
			}
		}
	}
	return rows, nil
}

func (r *row) build(dir string) error {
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

func (r *row) run(dabx, dir string) error {
	program := filepath.Join(dir, r.search[0])
	if r.ours() {
		program = dabx
	}
	var complaints strings.Builder
	cmd := exec.Command(program, r.search[1:]...)
	cmd.Dir, cmd.Stderr = dir, &complaints
	began := time.Now()
	output, runErr := cmd.Output() // a violated property is an exit code too
	r.times = append(r.times, time.Since(began))
	var err error
	if r.answer, err = r.parse(output); err != nil {
		return fmt.Errorf("%w\n%s", errors.Join(runErr, err), &complaints)
	}
	r.peak = max(r.peak, peakMemory(cmd.ProcessState))
	return nil
}

// check compares the answers with each other and with what is known.
func (p problem) check(rows []*row) error {
	for _, r := range rows {
		if r.holds != rows[0].holds {
			return fmt.Errorf("%s and %s disagree", rows[0].name, r.name)
		}
		if r.ours() && p.states != 0 && r.states != p.states {
			return fmt.Errorf("%s counts %d, and there are %d", r.name, r.states, p.states)
		}
	}
	return nil
}
