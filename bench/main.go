// Bench measures dabx, beside its first release, a loop written by hand, and Rumur and
// Spin where they are installed. It prints the table of docs/performance.md. Run it
// from the repository's root on an idle machine:
//
//	go run ./bench [-runs N] [-only PATTERN] [-skip PATTERN] [-long] [-list]
//
// It fails if two tools disagree on an answer, or dabx on a known state count.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
)

type settings struct {
	runs       int
	only, skip *regexp.Regexp
	long, list bool
	shared     string
}

func main() {
	var s settings
	pattern := func(into **regexp.Regexp) func(string) error {
		return func(text string) (err error) {
			*into, err = regexp.Compile(text)
			return err
		}
	}
	flag.IntVar(&s.runs, "runs", 3, "how often to run each tool on each problem")
	flag.Func("only", "run only the problems whose names match this regular `expression`", pattern(&s.only))
	flag.Func("skip", "leave out the problems whose names match this regular `expression`", pattern(&s.skip))
	flag.BoolVar(&s.long, "long", false, "also run the problems that take minutes, once each")
	flag.BoolVar(&s.list, "list", false, "only print the names of the problems")
	flag.StringVar(&s.shared, "shared", filepath.Join("..", "shared"), "the `folder` with the large models and other people's, if any")
	flag.Parse()
	if err := s.run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (s settings) selects(p problem) bool {
	return (s.only == nil || s.only.MatchString(p.name)) && (s.skip == nil || !s.skip.MatchString(p.name)) && (s.long || !p.long)
}

func (s settings) run() (err error) {
	dir, err := os.MkdirTemp("", "dabx-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if s.runs = max(1, s.runs); !s.list {
		fmt.Printf("%s/%s, %d cores, %s, median of %d runs\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), s.runs)
		fmt.Println(tableHead)
	}
	var failures error
	for _, p := range newPrograms(dir).problems(s.shared) {
		if !s.selects(p) {
			continue
		}
		if s.list {
			fmt.Println(p.name)
			continue
		}
		runs := s.runs
		if p.long {
			runs = 1
		}
		rows, err := p.measure(dir, runs)
		if err == nil {
			printRows(p.name, rows)
			err = p.check(rows)
		}
		if errors.Is(err, errAbsent) {
			fmt.Fprintf(os.Stderr, "skipped %s: %v\n", p.name, err)
		} else if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", p.name, err))
		}
	}
	return failures
}
