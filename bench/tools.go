package main

import (
	"encoding/json"
	"errors"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

// A tool is one way to solve a problem. Its commands run in the problem's folder.
type tool struct {
	name string
	// compile comes first and is timed apart. Without it, program takes the place of
	// the first word of search.
	compile [][]string
	program program
	search  []string
	parse   func(output []byte) (answer, error)
	// eachFile, if set, is the extension of the files on each of which search is run.
	eachFile string
}

type answer struct {
	// holds says that every property is as expected.
	holds     bool
	states    int64
	undecided int
}

// dabxTool runs a release of dabx. Its command is split at spaces.
func dabxTool(name string, release program, command string) tool {
	return tool{name: name, program: release, search: strings.Fields("dabx " + command + " --format json"), parse: parseReport}
}

func (t tool) onEach(extension string) tool {
	t.eachFile = extension
	return t
}

func parseReport(output []byte) (answer, error) {
	var report struct {
		Results []struct {
			Verdict string
			OK      bool
		}
		Stats struct{ States int64 }
	}
	if err := json.Unmarshal(output, &report); err != nil {
		return answer{}, err
	}
	a := answer{holds: true, states: report.Stats.States}
	for _, r := range report.Results {
		if a.holds = a.holds && r.OK; r.Verdict == "unknown" {
			a.undecided++
		}
	}
	return a, nil
}

func catalogCount(dabx program, file string, bound int) tool {
	return tool{
		name:    "dabx catalogs",
		program: dabx,
		search:  []string{"dabx", "catalogs", file, "--catalog-bound", strconv.Itoa(bound), "--count"},
		parse: func(output []byte) (answer, error) {
			n, err := strconv.ParseInt(strings.TrimSpace(string(output)), 10, 64)
			return answer{holds: true, states: n}, err
		},
	}
}

func handWritten(loop program) tool {
	return tool{name: "a Go loop for this problem", program: loop, search: []string{"dials"}, parse: scrape(`states: (\d+)`, `errors: (\d+)`)}
}

func rumur(file string) tool {
	cc := "cc -std=c11 -O3 -march=native m.c -o m -lpthread -latomic"
	if runtime.GOARCH == "amd64" {
		cc += " -mcx16"
	}
	return tool{
		name: "Rumur",
		compile: [][]string{
			{"rumur", "--deadlock-detection", "off", "--counterexample-trace", "off", "--output-format", "machine-readable",
				"--threads", strconv.Itoa(runtime.NumCPU()), file, "-o", "m.c"},
			strings.Fields(cc),
		},
		search: []string{"./m"},
		parse:  scrape(`<summary states="(\d+)"`, `errors="(\d+)"`),
	}
}

func spin(file string) tool {
	return tool{
		name: "Spin",
		compile: [][]string{
			{"spin", "-o2", "-a", file},
			strings.Fields("cc -O2 -DSAFETY -DBFS -DNOREDUCE -DNOFAIR -DMEMLIM=16000 -o pan pan.c"),
		},
		search: []string{"./pan", "-w26"},
		parse:  scrape(`(\d+) states, stored`, `errors: (\d+)`),
	}
}

// scrape reads the numbers of states and of errors from a peer's summary.
func scrape(states, faults string) func([]byte) (answer, error) {
	return func(output []byte) (answer, error) {
		s, f := regexp.MustCompile(states).FindSubmatch(output), regexp.MustCompile(faults).FindSubmatch(output)
		if s == nil || f == nil {
			return answer{}, errors.New("its output has no summary")
		}
		n, err := strconv.ParseInt(string(s[1]), 10, 64)
		return answer{holds: string(f[1]) == "0", states: n}, err
	}
}
