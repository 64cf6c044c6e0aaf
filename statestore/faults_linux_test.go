package statestore

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

const faultyMaze = maze(8000)

// checkpointed returns a spilling store with a checkpoint of its first layers.
func checkpointed(t *testing.T) (*Store, Options) {
	opts := Options{Dir: t.TempDir(), Workers: 2}
	s := seeded(t, opts)
	for i := range 4 {
		_, err := s.Expand(background, i, i+1, faultyMaze.visit)
		check(t, err)
	}
	check(t, s.Checkpoint(nil))
	small := tight(opts)
	small.Memory = 64 << 10
	return reopen(t, s, small), opts
}

// finishAndSave is what a search does with its store. It closes the store.
func finishAndSave(s *Store, visit func(*Worker, []byte) error) error {
	err := finish(s, visit)
	if err == nil {
		err = s.Checkpoint(nil)
	}
	return errors.Join(err, s.Close())
}

func wantResumable(t *testing.T, opts Options) {
	t.Helper()
	opts.Resume = true
	s := open(t, opts)
	check(t, finish(s, faultyMaze.visit))
	wantLayers(t, s, faultyMaze.layers())
}

// withLimit runs f under a lower limit on a resource.
func withLimit(t *testing.T, resource int, most uint64, f func()) {
	var old unix.Rlimit
	check(t, unix.Getrlimit(resource, &old))
	check(t, unix.Setrlimit(resource, &unix.Rlimit{Cur: most, Max: old.Max}))
	defer func() { check(t, unix.Setrlimit(resource, &old)) }()
	f()
}

// alone runs the test in a process of its own, where no other has left files open
// or memory mapped, and reports whether this is that process.
func alone(t *testing.T) bool {
	const variable = "STATESTORE_ALONE"
	if os.Getenv(variable) != "" {
		return true
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=2m")
	child.Env = append(os.Environ(), variable+"=1")
	if out, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
	return false
}

func TestTooFewDescriptors(t *testing.T) {
	if !alone(t) {
		return
	}
	failures := 0
	for _, spare := range []int{0, 3, 8, 12, 13, 15, 17} {
		s, opts := checkpointed(t)
		used, err := os.ReadDir("/proc/self/fd")
		check(t, err)
		withLimit(t, unix.RLIMIT_NOFILE, uint64(len(used)-1+spare), func() { err = finishAndSave(s, faultyMaze.visit) })
		if err != nil {
			if failures++; !strings.Contains(err.Error(), "ulimit -n") {
				t.Errorf("with %d descriptors: %v", spare, err)
			}
		}
		wantResumable(t, opts)
	}
	if failures < 5 {
		t.Errorf("only %d searches failed", failures)
	}
}

func TestNoInodes(t *testing.T) {
	s, opts := checkpointed(t)
	createFile = func(name string) (*os.File, error) {
		return nil, &os.PathError{Op: "open", Path: name, Err: unix.ENOSPC}
	}
	err := finishAndSave(s, faultyMaze.visit)
	if createFile = os.Create; !errors.Is(err, ErrDiskFull) {
		t.Error(err)
	}
	wantResumable(t, opts)
}

func TestFilesTooLarge(t *testing.T) {
	if !alone(t) {
		return
	}
	s, opts := checkpointed(t)
	var err error
	withLimit(t, unix.RLIMIT_FSIZE, 8<<20, func() { err = finishAndSave(s, faultyMaze.visit) })
	if err == nil || !strings.Contains(err.Error(), "too large") || strings.Contains(err.Error(), "\n") {
		t.Error(err)
	}
	wantResumable(t, opts)
}

func TestFilesCutShortInUse(t *testing.T) {
	for _, pattern := range []string{"runs/*.vlog", "runs/*.sst", "log-*/*.vlog", "log-*/*.sst", "log-*/MANIFEST", "*/*"} {
		t.Run(pattern, func(t *testing.T) {
			s, opts := checkpointed(t)
			for !s.Spilled() {
				_, err := s.Expand(background, s.Layers()-1, s.Layers(), faultyMaze.visit)
				check(t, err)
			}
			names, _ := filepath.Glob(filepath.Join(opts.Dir, pattern))
			for _, name := range names {
				check(t, os.Truncate(name, 10))
			}
			if err := finishAndSave(s, faultyMaze.visit); !errors.Is(err, errSpoilt) && !strings.Contains(fmt.Sprint(err), "cannot open log-") {
				t.Error(err)
			}
			wantResumable(t, opts)
		})
	}
}

func TestAResumeCanBeInterrupted(t *testing.T) {
	s, opts := checkpointed(t)
	check(t, finishAndSave(s, faultyMaze.visit))
	ctx, cancel := context.WithCancel(background)
	cancel()
	opts.Resume = true
	if _, err := OpenContext(ctx, opts); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	wantResumable(t, opts)
}

func TestDefaultMemoryFitsTheAddressSpace(t *testing.T) {
	if !alone(t) {
		return
	}
	const huge, spare = 1 << 60, 400 << 20
	var left int64
	withLimit(t, unix.RLIMIT_AS, huge, func() { left, _ = addressSpace() })
	withLimit(t, unix.RLIMIT_AS, uint64(huge-left+spare), func() {
		if budget := DefaultMemory(); budget > spare/2 || budget < spare/8 {
			t.Errorf("a budget of %d MiB, with %d MiB to map", budget>>20, spare>>20)
		}
		s := seeded(t, tight(Options{Workers: 2}))
		check(t, finish(s, faultyMaze.visit))
		wantLayers(t, s, faultyMaze.layers())
	})
}
