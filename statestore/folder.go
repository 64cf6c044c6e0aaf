package statestore

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// The entries of a store's folder.
const (
	markerName     = "dabx-store" // made first; the lock, and the format version
	checkpointName = "checkpoint"
	draftName      = "checkpoint.new"
	indexName      = "runs" // rebuilt on a resume
	logName        = "log-%06d"
)

var logPattern = regexp.MustCompile(`^log-\d{6,}$`)

// folder is a store's place on disk.
type folder struct {
	path   string
	marker *os.File // nil in a temporary folder

	index   *volume
	sealed  []*volume // the log, in order
	current *volume   // the rest of the log, or nil
	reading *volume   // the one sealed volume that is open, or nil
	broken  error     // why no checkpoint can be taken any more

	pages pageMeter
}

func newFolder(dir string, maxMapped int64) (*folder, error) {
	// releasePages must spell the path as the system does.
	path, err := filepath.Abs(dir)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	return &folder{path: path, pages: pageMeter{dir: path, limit: maxMapped}}, err
}

func temporaryFolder(maxMapped int64) (*folder, error) {
	// By this name the command finds the folder when it must quit at once.
	dir, err := os.MkdirTemp("", fmt.Sprintf("dabx-%d-", os.Getpid()))
	if err != nil {
		return nil, err
	}
	f, err := newFolder(dir, maxMapped)
	if err != nil {
		return nil, errors.Join(err, os.Remove(dir))
	}
	return f, nil
}

// claimFolder locks dir, after making sure that it is empty or a store.
func claimFolder(dir string, resume bool, maxMapped int64) (*folder, error) {
	names, err := listFolder(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	if !slices.Contains(names, markerName) {
		switch {
		case slices.Contains(names, checkpointName) && slices.ContainsFunc(names, logPattern.MatchString):
			return nil, fmt.Errorf("%w: the file %s is missing", ErrDamaged, markerName)
		case len(names) > 0:
			return nil, fmt.Errorf("%w, such as %q; choose an empty or new one", ErrForeign, names[0])
		case resume:
			return nil, ErrNoStore
		}
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, err
		}
	}
	f, err := newFolder(dir, maxMapped)
	if err != nil {
		return nil, err
	}
	if f.marker, err = os.OpenFile(f.file(markerName), os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	if err := lockFile(f.marker); err != nil {
		return nil, errors.Join(err, f.marker.Close())
	}
	return f, nil
}

// listFolder returns the names in dir, less those that systems add unasked.
func listFolder(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if !slices.Contains([]string{".ds_store", "desktop.ini", "thumbs.db", "lost+found"}, strings.ToLower(e.Name())) {
			names = append(names, e.Name())
		}
	}
	return names, err
}

func (f *folder) file(name string) string { return filepath.Join(f.path, name) }

// removeLeftovers removes what a killed search wrote after its last checkpoint.
func (f *folder) removeLeftovers() error {
	names, err := listFolder(f.path)
	for _, name := range names {
		counts := slices.ContainsFunc(f.sealed, func(v *volume) bool { return v.Name == name })
		if name == indexName || name == draftName || logPattern.MatchString(name) && !counts {
			err = errors.Join(err, os.RemoveAll(f.file(name)))
		}
	}
	return err
}

func (f *folder) createIndex() (*volume, error) {
	f.index = &volume{folder: f, sealedVolume: sealedVolume{Name: indexName}}
	return f.index, f.index.open(true)
}

// close keeps only what the last checkpoint needs.
func (f *folder) close() (err error) {
	if f.reading != nil {
		err = f.reading.close()
	}
	for _, v := range []*volume{f.index, f.current} {
		if v != nil {
			err = errors.Join(err, v.discard())
		}
	}
	if f.marker == nil {
		return errors.Join(err, os.RemoveAll(f.path))
	}
	return errors.Join(err, f.marker.Close())
}
