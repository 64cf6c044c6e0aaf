package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
)

// firstRelease is the commit of the release that the present one is measured against.
const firstRelease = "0b97b2a"

// A program returns the path of a Go program, which it builds when first asked.
type program = func() (string, error)

type programs struct{ dabx, release, loop program }

func newPrograms(dir string) programs {
	build := func(name, from, pkg string) (string, error) {
		path := filepath.Join(dir, name+".exe") // the name suits every system
		cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, pkg)
		cmd.Dir = from
		if out, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("building %s: %w\n%s", name, err, out)
		}
		return path, nil
	}
	return programs{
		dabx: sync.OnceValues(func() (string, error) { return build("dabx", "", "dabx/cmd/dabx") }),
		loop: sync.OnceValues(func() (string, error) { return build("loop", "", "dabx/bench/dials") }),
		release: sync.OnceValues(func() (string, error) {
			sources := filepath.Join(dir, "release")
			if err := checkOut(firstRelease, sources); err != nil {
				return "", err
			}
			return build("release", sources, "./cmd/dabx")
		}),
	}
}

func checkOut(commit, dir string) error {
	data, err := exec.Command("git", "archive", "--format=zip", commit).Output()
	if err != nil {
		return fmt.Errorf("the commit %s is %w", commit, errAbsent)
	}
	files, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return err
	}
	return os.CopyFS(dir, files)
}
