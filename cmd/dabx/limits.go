package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"dabx/cmd/dabx/internal/output"
)

// echo is how long after a signal another counts as the same one. A supervisor often
// signals both a process and its group.
const echo = 100 * time.Millisecond

// interruptible returns a context that ends with Ctrl-C or SIGTERM. A second signal
// ends the program. Before the call there is nothing to save, and the first does.
func (a *app) interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		first := time.Now()
		a.interrupted.Store(true)
		a.note("dabx: stopping; press Ctrl-C again to quit at once")
		cancel()
		for <-signals; time.Since(first) < echo; <-signals {
		}
		a.stderr.End()
		removeTemporaryFiles()
		os.Exit(int(exitUndecided))
	}()
	return ctx
}

// limited returns a context that also ends at --timeout.
func (a *app) limited() (context.Context, context.CancelFunc) {
	if a.timeout > 0 {
		return context.WithTimeout(a.interruptible(), a.timeout)
	}
	return context.WithCancel(a.interruptible())
}

// removeTemporaryFiles does what it can for a program that cannot wait for their
// owners. The temporary folders of a process have its id in their names.
func removeTemporaryFiles() {
	output.RemoveDrafts()
	entries, _ := os.ReadDir(os.TempDir())
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), fmt.Sprintf("dabx-%d-", os.Getpid())) {
			_ = os.RemoveAll(filepath.Join(os.TempDir(), e.Name()))
		}
	}
}

// leastHeap keeps the collector from running all the time under a tiny budget.
const leastHeap = 64 << 20

// limitHeap makes the collector keep to --memory. The store holds its states outside
// the Go heap, so the heap gets only part of the budget.
func (s *settings) limitHeap() {
	if s.Memory > 0 {
		current := debug.SetMemoryLimit(-1) // GOMEMLIMIT may have set a lower one
		debug.SetMemoryLimit(min(current, max(s.Memory/2, leastHeap)))
	}
}
