// Package project checks many models together: it finds them in folders, shares the
// cores and the time among them, and tells new findings from those of a baseline.
package project

import (
	"bytes"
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
	var entries []Entry
	for _, path := range paths {
		if IsFolder(path) {
			entries = append(entries, walk(path, path)...)
		} else {
			entries = append(entries, Entry{Path: filepath.Clean(path)})
		}
	}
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

// walk follows links to files, but none to folders, which could form a cycle.
func walk(root, dir string) []Entry {
	var entries []Entry
	list, err := os.ReadDir(dir)
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		entries = append(entries, Entry{dir, root, driver.Refuse("cannot read %s: %w", dir, inPath.Err)})
	}
	for _, item := range list {
		switch path := filepath.Join(dir, item.Name()); {
		case Ignored(item.Name()):
		case item.IsDir():
			entries = append(entries, walk(root, path)...)
		case isModel(path):
			entries = append(entries, Entry{Path: path, Folder: root})
		}
	}
	return entries
}

// Ignored reports whether a file or folder of this name is no part of a project.
func Ignored(name string) bool { return strings.HasPrefix(name, ".") || name == "node_modules" }

var (
	diagramRoot   = regexp.MustCompile(`<([\w.-]+:)?definitions\s[^>]*omg\.org/spec/(BPMN|DMN)/`)
	mcmtDirective = regexp.MustCompile(`(?m)^[ \t]*:(initial|transition)[ \t]*\r?$`)
)

// sniffed is how much of a file tells whether it is a model.
const sniffed = 256 << 10

// isModel goes by a file's extension, and by its content where models share the
// extension with other files.
func isModel(path string) bool {
	var mark *regexp.Regexp
	switch strings.ToLower(filepath.Ext(path)) {
	case ".dab", ".bpmn", ".bpmn2", ".dmn", ".mcmt":
	case ".xml":
		mark = diagramRoot
	case ".txt", ".in":
		mark = mcmtDirective
	default:
		return false
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err != nil && mark == nil // a broken link is an error to report, and a pipe would block
	}
	return mark == nil || mark.MatchString(head(path))
}

// head returns the start of a file as text, or nothing.
func head(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }() // only read from
	data, _ := io.ReadAll(io.LimitReader(f, sniffed))
	if text, _, err := source.Decode(data); err == nil {
		return text
	}
	return string(bytes.ToValidUTF8(data, nil))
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
