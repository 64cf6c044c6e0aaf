package main

import (
	"testing"

	"dabx/internal/job"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"128MiB": 128 << 20, "128m": 128 << 20, "1.5 GiB": 3 << 29, "2GB": 2e9, "64kb": 64e3, "4096": 4096, "7B": 7, "1Ti": 1 << 40,
		"": 0, "0": 0, "-1G": 0, "GiB": 0, "1,5G": 0, "1e3": 0, "12 apples": 0, "99999999999TiB": 0,
	} {
		if got, err := parseSize(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseReductions(t *testing.T) {
	for text, want := range map[string]job.Reductions{
		"all": job.AllReductions, "none": {}, "data": {Data: true}, "control, symmetry": {Symmetry: true, Control: true},
	} {
		if got, err := parseReductions(text); got != want || err != nil {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "data,", "all,data", "none,data", "sym"} {
		if _, err := parseReductions(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestExitCodePrecedence(t *testing.T) {
	var a app
	for _, step := range [][2]exitCode{{0, 0}, {3, 3}, {0, 3}, {1, 1}, {3, 1}, {2, 2}, {1, 2}, {4, 4}, {2, 4}} {
		if a.raise(step[0]); a.code != step[1] {
			t.Errorf("after %d the code is %d, want %d", step[0], a.code, step[1])
		}
	}
}
