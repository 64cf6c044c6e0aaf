// Package mcmtrun runs the MCMT model checker, which users install themselves,
// and reads its answer. It has been tested only against a stand-in.
package mcmtrun

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// Answer is what MCMT says of a file.
type Answer uint8

// The answers. Unsafe means that the file's unsafe states are reachable, with
// arrays of some size.
const (
	Unknown Answer = iota
	Safe
	Unsafe
)

func (a Answer) String() string { return [...]string{"unknown", "safe", "unsafe"}[a] }

// Result is the outcome of one run of MCMT.
type Result struct {
	Answer Answer
	// Reason says why the answer is Unknown.
	Reason string
	// Approximate marks an Unsafe that MCMT warns may be spurious, since it
	// approximated a universal guard.
	Approximate bool
	// Output is the end of what MCMT printed.
	Output  string
	Elapsed time.Duration
}

// Find returns the path of the program that the user named, or with no name that
// of mcmt on PATH. It returns "" and no error if there is none there.
func Find(name string) (string, error) {
	if name == "" {
		if path, err := exec.LookPath("mcmt"); err == nil {
			return filepath.Abs(path)
		}
		return "", nil
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("MCMT cannot be run: %w", err)
	}
	return filepath.Abs(path)
}

// Run runs a program that Find returned on the text of an MCMT file. It stops
// the program when ctx ends or, unless that is zero, at the time limit. The error
// is for a program that could not be started.
func Run(ctx context.Context, program string, file []byte, limit time.Duration) (result Result, err error) {
	// A folder of its own takes whatever logs MCMT leaves beside its input. The
	// command finds it by its name when it must quit at once.
	dir, err := os.MkdirTemp("", fmt.Sprintf("dabx-%d-", os.Getpid()))
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	const name = "model.in"
	if err := os.WriteFile(filepath.Join(dir, name), file, 0o600); err != nil {
		return Result{}, err
	}

	limited := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	var out transcript
	cmd := exec.CommandContext(limited, program, name)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &out, &out, time.Second
	stopChildrenToo(cmd)
	start := time.Now()
	failure := cmd.Run()

	result = out.result()
	result.Elapsed = time.Since(start)
	reason := ""
	switch {
	case failure == nil:
	case ctx.Err() != nil:
		reason = "MCMT was interrupted"
	case limited.Err() != nil:
		reason = fmt.Sprintf("MCMT did not finish within %v", limit)
	case cmd.ProcessState == nil:
		return Result{}, fmt.Errorf("MCMT cannot be run: %w", failure)
	case !cmd.ProcessState.Exited():
		reason = fmt.Sprintf("MCMT crashed (%v)", failure)
	case result.Answer == Unknown:
		// What MCMT's exit codes mean is not documented, so an answer outweighs one.
		reason = fmt.Sprintf("%s (%v)", result.Reason, failure)
	}
	if reason != "" {
		result.Answer, result.Approximate, result.Reason = Unknown, false, reason
	}
	return result, nil
}
