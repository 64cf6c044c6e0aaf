// Bench measures dabx, beside Rumur and Spin where they are installed, and prints
// the tables of docs/performance.md. Run it from the repository's root on an idle
// machine:
//
//	go run ./bench [-runs N] [-only WORD] [-large]
//
// It fails if two tools disagree on an answer, or dabx on a known state count.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

func main() {
	runs := flag.Int("runs", 3, "how often to run each tool on each problem")
	only := flag.String("only", "", "run only the problems whose names contain this")
	large := flag.Bool("large", false, "also run the problems that take minutes, once each")
	corpus := flag.String("corpus", filepath.Join("..", "shared", "corpus"), "the folder with other people's models, if any")
	flag.Parse()
	if err := run(max(1, *runs), *only, *large, *corpus); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(runs int, only string, large bool, corpus string) (err error) {
	dir, err := os.MkdirTemp("", "dabx-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if corpus, err = filepath.Abs(corpus); err != nil {
		return err
	}
	dabx := filepath.Join(dir, "dabx.exe") // the name suits every system
	if out, err := exec.Command("go", "build", "-o", dabx, "dabx/cmd/dabx").CombinedOutput(); err != nil {
		return fmt.Errorf("building dabx: %w\n%s", err, out)
	}

	fmt.Printf("%s/%s, %d cores, %s, median of %d runs\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), runs)
	fmt.Println(tableHead)
	var failures error
	for _, p := range problems(corpus) {
		if !strings.Contains(p.name, only) || p.large && !large {
			continue
		}
		n := runs
		if p.large {
			n = 1
		}
		rows, err := p.measure(dabx, dir, n)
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
