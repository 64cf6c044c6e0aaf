package main

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"dabx/internal/gallery"
)

//go:embed peers
var peers embed.FS

// errAbsent says that a tool or a file is not on this machine.
var errAbsent = errors.New("not present")

// A workload returns files by name.
type workload = func() (map[string]string, error)

func generated(name, text string) workload {
	return func() (map[string]string, error) { return map[string]string{name: text}, nil }
}

func copied(path string) workload {
	return func() (map[string]string, error) {
		data, err := os.ReadFile(path)
		if errors.Is(err, os.ErrNotExist) {
			err = fmt.Errorf("%s is %w", path, errAbsent)
		}
		return map[string]string{filepath.Base(path): string(data)}, err
	}
}

// folder gives the files in and below a folder.
func folder(dir string) workload {
	return func() (map[string]string, error) {
		files, tree := map[string]string{}, os.DirFS(dir)
		err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(tree, path)
			files[path] = string(data)
			return err
		})
		if errors.Is(err, os.ErrNotExist) {
			err = fmt.Errorf("%s is %w", dir, errAbsent)
		}
		return files, err
	}
}

// peerFiles gives the models in peers/, with pairs of old and new text replaced.
func peerFiles(edits ...string) workload {
	return func() (map[string]string, error) {
		entries, err := peers.ReadDir("peers")
		files := map[string]string{}
		for _, entry := range entries {
			data, readErr := peers.ReadFile("peers/" + entry.Name())
			files[entry.Name()], err = strings.NewReplacer(edits...).Replace(string(data)), errors.Join(err, readErr)
		}
		return files, err
	}
}

// example gives one of the gallery's, with edits as for peerFiles.
func example(name string, edits ...string) workload {
	_, data, _ := gallery.Read(name)
	return generated(name+".dab", strings.NewReplacer(edits...).Replace(string(data)))
}

func hiring(edits ...string) workload { return example("hiring", edits...) }

// twoScores cuts the scores to two values by hand, which is the peers' best case.
func twoScores() (map[string]string, error) {
	files, err := peerFiles("TOP: 100; PASS: 80", "TOP: 2; PASS: 1")()
	ours, _ := hiring("1..100", "1..2", " 80", " 1")()
	maps.Copy(files, ours)
	return files, err
}

func hiringCatalog(users int) workload {
	return func() (map[string]string, error) {
		files, err := hiring()()
		var csv strings.Builder
		csv.WriteString("id,name,age\n")
		for i := range users {
			fmt.Fprintf(&csv, "u%d,Applicant %d,%d\n", i, i, 18+i%50)
		}
		files["User.csv"], files["JobCategory.csv"] = csv.String(), "id\nsales\nsupport\nresearch\n"
		return files, err
	}
}

func parallelModel(branches int) string {
	var b strings.Builder
	for i := range branches {
		fmt.Fprintf(&b, "branch { task T%d }\n", i)
	}
	return "process P { parallel {\n" + b.String() + "} }\n"
}

func sequenceModel(tasks int) string {
	var b strings.Builder
	for i := range tasks {
		fmt.Fprintf(&b, "task T%d { pick n: Score  where n != last  set last = n }\n", i)
	}
	return "type Score = 1..100\nvar last: Score\nprocess P {\n" + b.String() + "}\nreachable Starts: T0 is completed\n"
}

// dialsModel is peers/dials.mcmt for any number of dials.
func dialsModel(n int) string {
	var b strings.Builder
	var names, zeros []string
	for i := range n {
		names, zeros = append(names, fmt.Sprint("d", i)), append(zeros, fmt.Sprintf("(= d%d 0)", i))
		fmt.Fprintf(&b, ":global d%d int\n", i)
	}
	fmt.Fprintf(&b, ":initial\n:var x\n:cnj %s\n:u_cnj (> (+ %s) %d)\n", strings.Join(zeros, " "), strings.Join(names, " "), 9*n)
	for _, dial := range names {
		for _, turn := range [][2]string{{"<", "(+ " + dial + " 1)"}, {"=", "0"}} {
			fmt.Fprintf(&b, ":transition\n:var j\n:guard (%s %s 9)\n:numcases 1\n:case\n", turn[0], dial)
			for _, name := range names {
				if name == dial {
					name = turn[1]
				}
				fmt.Fprintf(&b, " :val %s\n", name)
			}
		}
	}
	return ":index int\n" + b.String()
}
