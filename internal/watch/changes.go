package watch

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"dabx/internal/project"
)

// Files are polled. That sees a file which is replaced as it sees one which is
// rewritten, and works on shared and mounted folders, which send no events.
const (
	interval = 100 * time.Millisecond
	// coarsest is the precision of the least precise file system's times.
	coarsest = 2 * time.Second
)

// A stamp tells one version of a file from another.
type stamp struct {
	info fs.FileInfo
	sum  uint64
	// settled says that any later write will show in info.
	settled bool
}

type snapshot map[string]stamp

// scan reads only the files that may differ from the snapshot before.
func scan(paths []string, before snapshot) snapshot {
	now := snapshot{}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		old := before[path]
		if old.settled && os.SameFile(old.info, info) && old.info.Size() == info.Size() && old.info.ModTime().Equal(info.ModTime()) {
			now[path] = old
		} else if sum, err := checksum(path); err == nil {
			now[path] = stamp{info, sum, time.Since(info.ModTime()).Abs() > coarsest}
		}
	}
	return now
}

func checksum(path string) (uint64, error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = f.Close() }() // only read from
	sum := xxhash.New()
	_, err = io.Copy(sum, f)
	return sum.Sum64(), err
}

// differences lists the files that have changed, come or gone.
func (s snapshot) differences(before snapshot) (paths []string) {
	for path, now := range s {
		if old, ok := before[path]; !ok || old.sum != now.sum {
			paths = append(paths, path)
		}
	}
	for path := range before {
		if _, ok := s[path]; !ok {
			paths = append(paths, path)
		}
	}
	return paths
}

// inputs lists the files on which the results of a job may depend.
func inputs(job project.Job) []string {
	paths := project.Candidates(job.Paths)
	if job.Loader.Project != "" {
		paths = append(paths, project.Candidates([]string{job.Loader.Project})...)
	}
	if catalog := job.Options.CatalogDir; catalog != "" {
		tables, _ := os.ReadDir(catalog) // it may be a workbook
		paths = append(paths, catalog)
		for _, table := range tables {
			paths = append(paths, filepath.Join(catalog, table.Name()))
		}
	}
	return paths
}

// poll sends the paths of the files that have changed since last, once they have been
// left alone for an interval, so that a save in several steps counts as one.
func poll(ctx context.Context, job project.Job, last snapshot, changes chan<- []string) {
	var changed []string
	for pause := interval; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		began := time.Now()
		now := scan(inputs(job), last)
		fresh := now.differences(last)
		// A large tree takes no more than a tenth of a core.
		last, pause = now, min(max(interval, 10*time.Since(began)), coarsest)
		if changed = append(changed, fresh...); len(fresh) > 0 || len(changed) == 0 {
			continue
		}
		slices.Sort(changed)
		select {
		case changes <- slices.Compact(changed):
			changed = nil
		case <-ctx.Done():
		}
	}
}
