package statestore

// Badger reads and writes through memory maps, where a file that was cut short or
// a full disk is a fatal signal, and it ends the process on some errors. So what it
// will need is checked beforehand, and a fault is caught and made an error.

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"
)

// No block is written without writeMargin bytes free on the disk, which leaves
// Badger closeMargin to shut down in, nor without addressMargin left to the Go heap.
const (
	writeMargin   = 16 << 20
	closeMargin   = 4 << 20
	addressMargin = 160 << 20
)

// guard runs a call to Badger, which is to do something to the volume.
func (v *volume) guard(verb string, call func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if value := recover(); value != nil {
			v.wrecked.Store(true)
			if _, isFault := value.(interface{ Addr() uintptr }); isFault {
				value = "it was cut short while in use, or the disk failed or filled up"
			}
			err = fmt.Errorf("%w: %v", v.damage(), value)
		}
		if err != nil {
			// Badger's own errors go on with a stack trace.
			if line, _, long := strings.Cut(err.Error(), "\n"); long {
				err = errors.New(line)
			}
			err = fmt.Errorf("cannot %s %s: %w", verb, v.Name, err)
		}
	}()
	if v.wrecked.Load() {
		return errors.New("it failed before")
	}
	return call()
}

// complaints is a badger.Logger that keeps the first error.
type complaints struct{ kept atomic.Pointer[error] }

func (c *complaints) Errorf(format string, args ...any) {
	c.kept.CompareAndSwap(nil, new(fmt.Errorf(format, args...)))
}
func (*complaints) Warningf(string, ...any) {}
func (*complaints) Infof(string, ...any)    {}
func (*complaints) Debugf(string, ...any)   {}

func (c *complaints) first() error {
	if err := c.kept.Load(); err != nil {
		return *err
	}
	return nil
}

var errSpoilt = errors.New("a working file is damaged, though not the last checkpoint")

func (v *volume) damage() error {
	if v.durable {
		return ErrDamaged
	}
	return errSpoilt
}

func (v *volume) cutShort(name string) error {
	return fmt.Errorf("%w: %s was cut short or removed while in use", v.damage(), filepath.Join(v.Name, name))
}

// noteSizes follows Badger's changes, which shrink only value logs.
func (v *volume) noteSizes() error {
	entries, err := os.ReadDir(v.path())
	old := v.sizes
	v.sizes = map[string]int64{}
	for _, e := range entries {
		if info, err := e.Info(); err == nil {
			if v.sizes[e.Name()] = info.Size(); info.Size() < old[e.Name()] && filepath.Ext(e.Name()) != ".vlog" {
				return v.cutShort(e.Name())
			}
		}
	}
	return err
}

// checkSizes comes before Badger opens a volume, which it reads on goroutines of its
// own that no guard covers, and before it closes one, which would fill with zeros a
// file that was cut short.
func (v *volume) checkSizes() error {
	for name, size := range v.sizes {
		info, err := os.Stat(filepath.Join(v.path(), name))
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
		if err != nil || info.Size() < size {
			return v.cutShort(name)
		}
	}
	return nil
}

// filesToOpen is more than Badger makes or opens for an empty database.
const filesToOpen = 8

// needFiles makes sure that Badger can open the volume's files, or make them.
func (v *volume) needFiles(writing bool) (err error) {
	open := func(int) (*os.File, error) { return os.Open(v.path()) }
	if writing {
		if err := v.folder.needSpace(writeMargin); err != nil {
			return err
		}
		if err := os.Mkdir(v.path(), 0o700); err != nil {
			return err
		}
		open = func(i int) (*os.File, error) { return createFile(filepath.Join(v.path(), fmt.Sprint("trial-", i))) }
	}
	var files []*os.File
	for i := 0; i < filesToOpen+len(v.sizes) && err == nil; i++ {
		var f *os.File
		if f, err = open(i); err == nil {
			files = append(files, f)
		}
	}
	if failed, ok := errors.AsType[*os.PathError](err); ok {
		err = fmt.Errorf("cannot open %s: %w", v.Name, failed.Err)
	}
	for _, f := range files {
		if err = errors.Join(err, f.Close()); writing {
			err = errors.Join(err, os.Remove(f.Name()))
		}
	}
	return err
}

// Tests replace these, to fill the disk.
var (
	freeSpace  = diskSpace
	createFile = os.Create
)

func (f *folder) needSpace(bytes int64) error {
	// A file system that cannot tell is given the benefit of the doubt.
	if free, err := freeSpace(f.path); err == nil && free < bytes {
		return fmt.Errorf("%w: less than %d MiB are free", ErrDiskFull, (bytes-1)>>20+1)
	}
	if left, limited := addressSpace(); limited && left < addressMargin && bytes >= writeMargin {
		return errors.New("the store's files are mapped into memory, and have used up the address space; raise its limit (ulimit -v)")
	}
	return nil
}

// valueLogSize returns the size of Badger's large files. It maps twice that for
// the one being written.
func valueLogSize() int64 {
	if _, limited := addressSpace(); limited {
		return 8 << 20
	}
	return 128 << 20
}

// diagnose names the cause of an error from the disk. Badger keeps only the text
// of the errors that it passes on.
func diagnose(err error) error {
	says := func(cause syscall.Errno) bool { return strings.Contains(err.Error(), cause.Error()) }
	switch {
	case errors.Is(err, ErrDiskFull):
		return err
	case isDiskFull(err) || says(syscall.ENOSPC) || says(syscall.EDQUOT):
		return fmt.Errorf("%w, of bytes or of files: %w", ErrDiskFull, err)
	case says(syscall.EMFILE):
		return fmt.Errorf("%w; raise the limit on open files (ulimit -n)", err)
	}
	return err
}
