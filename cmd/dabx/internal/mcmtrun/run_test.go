package mcmtrun

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const standInVariable = "DABX_MCMT_STAND_IN"

// TestMain lets the test binary stand in for MCMT: it prints its input file, and
// then does what the variable says.
func TestMain(m *testing.M) {
	then := os.Getenv(standInVariable)
	if then == "" {
		os.Exit(m.Run())
	}
	text, err := os.ReadFile(os.Args[1])
	if err != nil {
		panic(err)
	}
	fmt.Print(string(text))
	switch then {
	case "hang":
		time.Sleep(time.Minute)
	case "fail":
		os.Exit(3)
	}
}

func standIn(t *testing.T, then string) string {
	t.Helper()
	t.Setenv(standInVariable, then)
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	program, err := Find(self)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestAnswers(t *testing.T) {
	noise := strings.Repeat("node 1 = [t1][0]\n", 20_000) + strings.Repeat("x", 100_000) + "\n"
	for _, c := range []struct {
		name, output, then string
		answer             Answer
		approximate        bool
		reason             string
	}{
		{name: "safe", output: "=====\nSystem is SAFE!\n\nMax depth:3\n", answer: Safe},
		{name: "unsafe", output: "System is UNSAFE!\r\n", answer: Unsafe},
		{name: "no final line break", output: "System is SAFE!", answer: Safe},
		{name: "amid much output", output: noise + "System is UNSAFE!\n" + noise, answer: Unsafe},
		{name: "approximated", output: "System is UNSAFE!\nWarning: found in the stopping failures model\n", answer: Unsafe, approximate: true},
		{name: "answer and exit code", output: "System is UNSAFE!\n", then: "fail", answer: Unsafe},
		{name: "undecided", output: "System is UNKNOWN!!\n", reason: "could not decide"},
		{name: "both", output: "System is SAFE!\nSystem is UNSAFE!\n", reason: "contradict"},
		{name: "echoed comment", output: ":comment System is SAFE!\n", reason: "no answer"},
		{name: "error", output: "syntax error\n", then: "fail", reason: `"syntax error" (exit status 3)`},
		{name: "silent", reason: "printed nothing"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.then == "" {
				c.then = "exit"
			}
			r, err := Run(t.Context(), standIn(t, c.then), []byte(c.output), 0)
			if err != nil {
				t.Fatal(err)
			}
			if r.Answer != c.answer || r.Approximate != c.approximate || !strings.Contains(r.Reason, c.reason) || (r.Reason == "") != (c.reason == "") {
				t.Errorf("got %v, approximate %v, because %q", r.Answer, r.Approximate, r.Reason)
			}
			if len(r.Output) > keptLines*(maxLine+1) {
				t.Errorf("kept %d bytes", len(r.Output))
			}
		})
	}
}

func TestTimeLimit(t *testing.T) {
	r, err := Run(t.Context(), standIn(t, "hang"), []byte("System is SAFE!\n"), 200*time.Millisecond)
	if err != nil || r.Answer != Unknown || r.Reason != "MCMT did not finish within 200ms" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestInterruption(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	r, err := Run(ctx, standIn(t, "hang"), nil, time.Minute)
	if err != nil || r.Answer != Unknown || r.Reason != "MCMT was interrupted" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestMissingProgram(t *testing.T) {
	empty := t.TempDir()
	t.Setenv("PATH", empty)
	if path, err := Find(""); path != "" || err != nil {
		t.Errorf("on an empty PATH: %q, %v", path, err)
	}
	absent := filepath.Join(empty, "absent")
	if _, err := Find(absent); err == nil {
		t.Error("found a program that does not exist")
	}
	if _, err := Run(t.Context(), absent, nil, 0); err == nil {
		t.Error("ran a program that does not exist")
	}
}
