package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"dabx/internal/testkit/fixture"
)

// TestMain puts this test binary on PATH under each of these names.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"dabx": main, "stand-in": standIn, "faulty-dabx": faultyMain})
}

// standIn takes the place of MCMT. It says what the environment tells it to.
func standIn() {
	if input, err := os.ReadFile(os.Args[1]); err != nil || !strings.Contains(string(input), ":transition") {
		fmt.Println("no MCMT file")
	} else if says := os.Getenv("STAND_IN_SAYS"); says != "" {
		fmt.Println(says)
	} else {
		time.Sleep(time.Hour)
	}
}

// faultyMain is dabx with a command that panics.
func faultyMain() {
	a := newApp()
	root := a.command()
	root.AddCommand(&cobra.Command{Use: "panic", Run: a.action(func(args []string) error { return a.print(args[3]) })})
	os.Exit(int(a.run(root, os.Args[1:])))
}

func TestScripts(t *testing.T) {
	binary, err := exec.LookPath("dabx")
	must(t, err)
	testscript.Run(t, testscript.Params{
		Dir:  filepath.Join("testdata", "script"),
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "json": jsonHas},
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)) // so that no real MCMT is found
			env.Setenv("CONFORMANCE", fixture.Conformance(""))
			if err := os.CopyFS(filepath.Join(env.WorkDir, "released"), os.DirFS(filepath.Join("testdata", "released"))); err != nil {
				return err
			}
			return os.CopyFS(env.WorkDir, os.DirFS(filepath.Join("testdata", "models")))
		},
	})
}

// exits is the script command "exits CODE PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := exitCodeOf(ts.Exec(args[1], args[2:]...))
	if ts.Check(err); strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d", code)
	}
}

func exitCodeOf(err error) (int, error) {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode(), nil
	}
	return 0, err
}

// jsonHas is the script command "json PATH=VALUE...", about the last standard output.
// A path is as in results.0.verdict or results.length.
func jsonHas(ts *testscript.TestScript, _ bool, args []string) {
	var root any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &root))
	for _, arg := range args {
		path, want, _ := strings.Cut(arg, "=")
		at := root
		for key := range strings.SplitSeq(path, ".") {
			at = member(at, key)
		}
		if got := fmt.Sprint(at); got != want {
			ts.Fatalf("%s is %s", path, got)
		}
	}
}

func member(of any, key string) any {
	switch of := of.(type) {
	case map[string]any:
		if v, ok := of[key]; ok {
			return v
		}
	case []any:
		if key == "length" {
			return len(of)
		}
		if i, err := strconv.Atoi(key); err == nil && i < len(of) {
			return of[i]
		}
	}
	return "absent"
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
