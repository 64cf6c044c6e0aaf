//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	goflag "flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"dabx/internal/testkit/fixture"
)

var kills = goflag.Int("kills", 2, "how often TestKillAndResume kills each search; try 20")

// A child is dabx at work, with a temporary folder of its own.
type child struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	temporary      string
	done           chan struct{}
}

func start(t *testing.T, args ...string) *child {
	c := &child{Cmd: exec.CommandContext(t.Context(), "dabx", args...), temporary: t.TempDir(), done: make(chan struct{})}
	c.Stdout, c.Stderr, c.Env = &c.stdout, &c.stderr, append(os.Environ(), "TMPDIR="+c.temporary)
	must(t, c.Start())
	go func() {
		_ = c.Wait() // the tests look at the exit code
		close(c.done)
	}()
	return c
}

// await waits until a condition holds, and reports whether the child still runs then.
func (c *child) await(condition func() bool) bool {
	for !condition() {
		select {
		case <-c.done:
			return false
		case <-time.After(2 * time.Millisecond):
		}
	}
	return true
}

func (c *child) stop(signal os.Signal) exitCode {
	_ = c.Process.Signal(signal) // it may just have ended
	<-c.done
	return exitCode(c.ProcessState.ExitCode())
}

func (c *child) temporaryFiles() []string {
	paths, _ := filepath.Glob(filepath.Join(c.temporary, "*"))
	return paths
}

func TestInterruptPrintsWhatIsKnown(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		c := start(t, "explore", "testdata/models/endless.mcmt", "--memory", "1MiB", "--format", "json")
		if !c.await(func() bool { return len(c.temporaryFiles()) > 0 }) {
			t.Fatalf("the search ended: %s", &c.stderr)
		}
		code := c.stop(signal)
		var o outcome
		must(t, json.Unmarshal(c.stdout.Bytes(), &o))
		if code != exitUndecided || o.Results[0].Verdict != "unknown" || o.Stats.States == 0 || len(c.temporaryFiles()) > 0 {
			t.Errorf("after %v: exit code %d, temporary files %v, and\n%s", signal, code, c.temporaryFiles(), &c.stdout)
		}
	}
}

// A command that waits for standard input cannot heed the first signal.
func TestSecondInterruptQuitsAtOnce(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "dabx", "crosscheck", "-")
	temporary := t.TempDir()
	cmd.Env = append(os.Environ(), "TMPDIR="+temporary)
	stdin, err := cmd.StdinPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = stdin.Write(make([]byte, 4<<20)) // more than a pipe holds, so it is reading
	must(t, err)
	own, others := filepath.Join(temporary, "dabx-"+strconv.Itoa(cmd.Process.Pid)+"-1"), filepath.Join(temporary, "dabx-0-1")
	must(t, os.Mkdir(own, 0o700))
	must(t, os.Mkdir(others, 0o700))
	go func() {
		for cmd.Process.Signal(os.Interrupt) == nil {
			time.Sleep(echo)
		}
	}()
	code, err := exitCodeOf(cmd.Wait())
	must(t, err)
	if left, _ := filepath.Glob(filepath.Join(temporary, "*")); exitCode(code) != exitUndecided || !slices.Equal(left, []string{others}) {
		t.Errorf("exit code %d, and left are %v", code, left)
	}
}

func TestKillAndResume(t *testing.T) {
	t.Parallel()
	bound, sweepBound := "4", "2"
	if *kills > 5 {
		bound, sweepBound = "6", "5"
	}
	hiring := []string{"explore", fixture.Conformance("hiring.dab"), "--reduce", "symmetry", "--soundness"}
	t.Run("every catalog", func(t *testing.T) {
		killAndResume(t, slices.Concat(hiring, []string{"--bound", bound}), "1MiB", "1GiB")
	})
	t.Run("catalog bound", func(t *testing.T) {
		killAndResume(t, slices.Concat(hiring, []string{"--bound", sweepBound, "--catalog-bound", "4"}), "512MiB", "1GiB")
	})
}

func killAndResume(t *testing.T, args []string, budgets ...string) {
	began := time.Now()
	want := searched(t, nil, args...)
	pause := time.Since(began) / time.Duration(2**kills)

	store := t.TempDir()
	args = append(args, "--store", store)
	random, killed := rand.New(rand.NewPCG(1, 2)), 0
	for i := range *kills {
		more := []string{"--workers", strconv.Itoa(1 + random.IntN(4)), "--memory", budgets[random.IntN(len(budgets))], "--resume=" + strconv.FormatBool(i > 0)}
		checkpoint := func() string {
			data, _ := os.ReadFile(filepath.Join(store, "checkpoint"))
			return string(data)
		}
		before, c := checkpoint(), start(t, slices.Concat(args, more)...)
		// Some kills wait for progress, and the rest may come while the store is opened.
		if i%4 == 0 {
			c.await(func() bool { return checkpoint() != before })
		}
		time.Sleep(time.Duration(random.Int64N(int64(pause))))
		switch code := c.stop(os.Kill); code {
		case -1:
			killed++
		case exitFailed:
		default:
			t.Fatalf("exit code %d: %s", code, &c.stderr)
		}
	}
	t.Logf("%d of %d kills came before the end", killed, *kills)
	if got := searched(t, nil, append(args, "--resume")...); !reflect.DeepEqual(got, want) {
		t.Errorf("after the kills:\n%v\nundisturbed:\n%v", got, want)
	}
}
