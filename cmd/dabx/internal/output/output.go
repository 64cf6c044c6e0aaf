// Package output writes files whole or not at all, under names that every file
// system takes, and tries a destination before the work that fills it.
package output

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"unicode"
)

// Error says why a destination cannot be written.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Unwrap() error { return e.Err }

// Error leaves out the name of the temporary file, which means nothing to users.
func (e *Error) Error() string {
	cause := e.Err
	if inPath, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = inPath.Err
	} else if inLink, ok := errors.AsType[*os.LinkError](cause); ok {
		cause = inLink.Err
	}
	return fmt.Sprintf("cannot write %s: %v", e.Path, cause)
}

func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	return &Error{path, err}
}

// drafts holds the paths of the temporary files that are being written.
var drafts sync.Map

// RemoveDrafts removes the files being written, for a program that quits at once.
func RemoveDrafts() {
	for path := range drafts.Range {
		_ = os.Remove(path.(string)) // there is no time to do more
	}
}

func newDraft(dir string) (*os.File, error) {
	path := filepath.Join(dir, ".dabx-"+rand.Text()[:10])
	draft, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		drafts.Store(path, nil)
	}
	return draft, err
}

// discard removes a draft, unless it has been renamed.
func discard(draft *os.File) {
	_ = draft.Close() // it may be closed already
	_ = os.Remove(draft.Name())
	drafts.Delete(draft.Name())
}

// target follows a symbolic link, so that the link survives. It returns nil for
// the file if there is none yet.
func target(path string) (string, fs.FileInfo) {
	info, err := os.Stat(path)
	if err != nil {
		return path, nil
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil && info.Mode().IsRegular() {
		return resolved, info
	}
	return path, info
}

// TryFile returns an *Error if Write could not make the file.
func TryFile(path string) error {
	switch resolved, info := target(path); {
	case info != nil && info.IsDir(), os.IsPathSeparator(path[len(path)-1]):
		return failure(path, errors.New("it is a folder, not a file"))
	case info != nil && !info.Mode().IsRegular():
		return nil
	default:
		return failure(path, tryIn(filepath.Dir(resolved)))
	}
}

// TryFolder makes a folder, and returns an *Error if no file can be made in it.
func TryFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return failure(dir, err)
	}
	return failure(dir, tryIn(dir))
}

func tryIn(dir string) error {
	draft, err := newDraft(dir)
	if err == nil {
		discard(draft)
	}
	return err
}

// Write makes or replaces a file with what fill writes. After an error, which is
// an *Error, the file is as it was. A device or pipe is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	resolved, old := target(path)
	if old != nil && !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failure(path, err)
		}
		return failure(path, errors.Join(buffered(device, fill), device.Close()))
	}
	return failure(path, replace(resolved, old, fill))
}

// Bytes returns a fill for Write.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func replace(path string, old fs.FileInfo, fill func(io.Writer) error) error {
	draft, err := newDraft(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer discard(draft)
	if old != nil {
		_ = draft.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	if err := buffered(draft, fill); err != nil {
		return err
	}
	if err := errors.Join(draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

func buffered(file *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriter(file)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

// Names hands out file names that differ in more than their case.
type Names map[string]bool

// maxStem, in bytes, leaves room under the usual limit of 255 for a suffix.
const maxStem = 200

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|(com|lpt)[0-9¹²³])$`)

// Next returns a name made of a user's text and an extension such as ".json".
func (taken Names) Next(text, extension string) string {
	stem := strings.Map(func(r rune) rune {
		if r == '-' || unicode.In(r, unicode.L, unicode.M, unicode.N) {
			return r
		}
		return '_'
	}, text)
	stem = strings.ToValidUTF8(stem[:min(len(stem), maxStem)], "")
	if stem == "" || stem[0] == '-' || windowsDevice.MatchString(stem) {
		stem = "_" + stem
	}
	name := stem + extension
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	taken[strings.ToLower(name)] = true
	return name
}
