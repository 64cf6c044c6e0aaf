// Package project checks many models together: it finds them in folders, shares the
// cores and the time among them, and tells new findings from those of a baseline.
package project

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dabx/internal/driver"
	"dabx/internal/source"
)

// Entry is a file that may hold a model.
type Entry struct {
	Path string
	// Folder is the argument under which it was found. It is empty for a file that
	// was named itself.
	Folder string
	// Err says why the file, or a folder at its path, cannot be read.
	Err error
}

// IsFolder reports whether there is a folder at path.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Find lists the files that paths name and the models in those that are folders, each
// once and in the order of their paths.
func Find(paths []string) []Entry {
	entries := list(paths, isModel)
	// Of a file that is listed twice, keep the entry with the widest project.
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(b.depth(), a.depth()) })
	seen := map[string]bool{}
	entries = slices.DeleteFunc(entries, func(e Entry) bool {
		path := absolute(e.Path)
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
		again := seen[path]
		seen[path] = true
		return again
	})
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(filepath.ToSlash(a.Path), filepath.ToSlash(b.Path)) })
	return entries
}

// depth counts the steps from the entry's folder down to it.
func (e Entry) depth() int {
	if e.Folder == "" {
		return 0
	}
	separator := string(filepath.Separator)
	return 1 + strings.Count(absolute(e.Path), separator) - strings.Count(absolute(e.Folder), separator)
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

// Candidates lists the files that Find would look at, without opening any.
func Candidates(paths []string) []string {
	var files []string
	for _, e := range list(paths, func(path string) bool { return extensions[extension(path)] != nil }) {
		files = append(files, e.Path)
	}
	return files
}

func list(paths []string, wanted func(path string) bool) (entries []Entry) {
	for _, path := range paths {
		if IsFolder(path) {
			entries = append(entries, walk(path, path, wanted)...)
		} else {
			entries = append(entries, Entry{Path: filepath.Clean(path)})
		}
	}
	return entries
}

// walk follows links to files, but none to folders, which could form a cycle.
func walk(root, dir string, wanted func(path string) bool) (entries []Entry) {
	items, err := os.ReadDir(dir)
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		entries = append(entries, Entry{dir, root, driver.Refuse("cannot read %s: %w", dir, inPath.Err)})
	}
	for _, item := range items {
		switch path := filepath.Join(dir, item.Name()); {
		case strings.HasPrefix(item.Name(), ".") || item.Name() == "node_modules":
		case item.IsDir():
			entries = append(entries, walk(root, path, wanted)...)
		case wanted(path):
			entries = append(entries, Entry{Path: path, Folder: root})
		}
	}
	return entries
}

// extensions has the test for the files of each extension that models have. Where
// they share it with other files, the content decides.
var extensions = map[string]func(path string) bool{
	".dab": always, ".bpmn": always, ".bpmn2": always, ".dmn": always, ".mcmt": always,
	".xml": isDiagram, ".txt": isMCMT, ".in": isMCMT,
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func isModel(path string) bool {
	test := extensions[extension(path)]
	if test == nil {
		return false
	}
	// To open a pipe would block. A broken link is an error to report.
	info, err := os.Stat(path)
	return (err != nil || info.Mode().IsRegular()) && test(path)
}

func always(string) bool { return true }

func isDiagram(path string) bool { return driver.IsModel(head(path)) }

var mcmtDirective = regexp.MustCompile(`(?m)^[ \t]*:(initial|transition)[ \t]*\r?$`)

func isMCMT(path string) bool {
	data := head(path)
	if text, _, err := source.Decode(data); err == nil {
		return mcmtDirective.MatchString(text)
	}
	return mcmtDirective.Match(data)
}

// sniffed is how much of a file tells whether it is a model.
const sniffed = 256 << 10

// head returns the start of a file, or nothing.
func head(path string) []byte {
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = f.Close() }() // only read from
	data, _ := io.ReadAll(io.LimitReader(f, sniffed))
	return data
}

// Shard is the Index-th of Count shares of the files, counted from 1. The zero value
// is all of them.
type Shard struct{ Index, Count int }

// Take deals the entries out in turn, so that shares differ by one file at most.
func (s Shard) Take(entries []Entry) []Entry {
	if s.Count == 0 {
		return entries
	}
	var share []Entry
	for i := s.Index - 1; i < len(entries); i += s.Count {
		share = append(share, entries[i])
	}
	return share
}
