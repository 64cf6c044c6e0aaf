package statestore

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

func reopen(t *testing.T, s *Store, opts Options) *Store {
	t.Helper()
	check(t, s.Close())
	opts.Resume = true
	return open(t, opts)
}

func TestResumesUnderOtherLimits(t *testing.T) {
	const m = maze(100_000)
	dir := filepath.Join(t.TempDir(), "a store")
	s := open(t, Options{Dir: dir})
	if s = reopen(t, s, Options{Dir: dir}); s.Meta() != nil || s.Layers() != 0 {
		t.Fatalf("before any checkpoint: %q and %d layers", s.Meta(), s.Layers())
	}
	check(t, s.Checkpoint([]byte("0")))
	for i, added := 0, int64(1); added > 0; i++ {
		opts := Options{Dir: dir, Workers: 1 + i%4}
		if i%3 == 2 {
			opts = tight(opts)
		}
		if s = reopen(t, s, opts); string(s.Meta()) != strconv.Itoa(s.Layers()) {
			t.Fatalf("meta %q with %d layers", s.Meta(), s.Layers())
		}
		if i == 0 {
			check(t, s.Seed([][]byte{{}}))
		}
		for range 3 {
			var err error
			added, err = s.Expand(background, s.Layers()-1, s.Layers(), m.visit)
			check(t, err)
		}
		check(t, s.Checkpoint([]byte(strconv.Itoa(s.Layers()))))
	}
	wantLayers(t, s, m.layers())
}

func snapshot(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		files[path] = string(data)
		return err
	}))
	return files
}

// wantRefusal also checks that nothing in the folder changes.
func wantRefusal(t *testing.T, opts Options, want error, words string) {
	t.Helper()
	before := snapshot(t, opts.Dir)
	if _, err := Open(opts); !errors.Is(err, want) || !strings.Contains(err.Error(), words) || !strings.Contains(err.Error(), opts.Dir) {
		t.Errorf("got %v, want %v with %q", err, want, words)
	}
	if !maps.Equal(before, snapshot(t, opts.Dir)) {
		t.Errorf("the folder changed on %v", want)
	}
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	wantRefusal(t, Options{Dir: dir, Resume: true}, ErrNoStore, "")
	if _, err := Open(Options{Dir: filepath.Join(dir, "absent"), Resume: true}); !errors.Is(err, ErrNoStore) {
		t.Error(err)
	}

	identity := []Setting{{"model", "\xff"}, {"bound", "3"}}
	s := seeded(t, Options{Dir: dir, Identity: identity})
	if _, err := Open(Options{Dir: dir, Resume: true, Identity: identity}); !errors.Is(err, ErrInUse) {
		t.Error(err)
	}
	check(t, s.Close())
	wantRefusal(t, Options{Dir: dir, Identity: identity}, ErrExists, "")
	wantRefusal(t, Options{Dir: dir, Resume: true, Identity: []Setting{identity[0], {"bound", "4"}}}, ErrMismatch, `bound was "3" and is now "4"`)
	wantRefusal(t, Options{Dir: dir, Resume: true, Identity: identity[:1]}, ErrMismatch, `bound was "3" and is now not set`)
	check(t, os.WriteFile(filepath.Join(dir, markerName), fmt.Appendf(nil, header, formatVersion+1), 0o666))
	wantRefusal(t, Options{Dir: dir, Resume: true, Identity: identity}, ErrFormat, "")

	dir = t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, checkpointName), []byte("mine"), 0o666))
	wantRefusal(t, Options{Dir: dir}, ErrForeign, checkpointName)
	wantRefusal(t, Options{Dir: dir, Resume: true}, ErrForeign, checkpointName)
}

func TestDamageToAnyFileIsNoticed(t *testing.T) {
	opts := tight(Options{Dir: t.TempDir()})
	s := seeded(t, opts)
	check(t, finish(s, maze(10_000).visit))
	check(t, s.Checkpoint(nil))
	check(t, s.Close())
	opts.Resume = true
	files := snapshot(t, opts.Dir)
	if len(files) < 5 {
		t.Fatalf("only %d files, so no volume", len(files))
	}
	for path, content := range files {
		flipped := []byte(content)
		flipped[len(flipped)/2] ^= 1
		for _, damaged := range [][]byte{flipped, flipped[:len(flipped)/2]} {
			check(t, os.WriteFile(path, damaged, 0o666))
			wantRefusal(t, opts, ErrDamaged, "")
		}
		check(t, os.Remove(path))
		wantRefusal(t, opts, ErrDamaged, "")
		check(t, os.WriteFile(path, []byte(content), 0o666))
	}
	wantLayers(t, open(t, opts), maze(10_000).layers())
}

func TestAKilledOpenStartsAfresh(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, markerName), nil, 0o666))
	check(t, os.WriteFile(filepath.Join(dir, draftName), []byte("dabx st"), 0o666))
	s := seeded(t, Options{Dir: dir, Resume: true})
	check(t, s.Checkpoint(nil))
	wantLayers(t, reopen(t, s, Options{Dir: dir}), [][]uint32{{0}})
}

func TestAFullDiskKeepsTheLastCheckpoint(t *testing.T) {
	const m = maze(30_000)
	defer func() { freeSpace = diskSpace }()
	opts := tight(Options{Dir: t.TempDir()})
	s := seeded(t, opts)
	check(t, s.Checkpoint(nil))
	for _, writes := range []int{0, 1, 2, 5, 12} {
		s = reopen(t, s, opts)
		freeSpace = func(dir string) (int64, error) {
			if writes--; writes < 0 {
				return closeMargin, nil
			}
			return diskSpace(dir)
		}
		if err := finish(s, m.visit); !errors.Is(err, ErrDiskFull) {
			t.Fatal(err)
		}
		wantLayers(t, s, m.layers()[:s.Layers()])
		freeSpace = diskSpace
	}
	s = reopen(t, s, opts)
	check(t, finish(s, m.visit))
	wantLayers(t, s, m.layers())
}

const victimMaze = maze(80_000)

// search goes on from whatever dir holds, with a checkpoint after each layer.
func search(t *testing.T, dir string, workers int) *Store {
	opts := tight(Options{Dir: dir, Workers: workers, Resume: true})
	s, err := Open(opts)
	if errors.Is(err, ErrNoStore) {
		opts.Resume = false
		s, err = Open(opts)
	}
	check(t, err)
	if s.Layers() == 0 {
		check(t, s.Seed([][]byte{{}}))
	}
	for added := int64(1); added > 0; {
		added, err = s.Expand(background, s.Layers()-1, s.Layers(), victimMaze.visit)
		check(t, errors.Join(err, s.Checkpoint(nil)))
	}
	return s
}

func TestSurvivesBeingKilled(t *testing.T) {
	const variable = "STATESTORE_VICTIM"
	if dir := os.Getenv(variable); dir != "" {
		fmt.Println("starting")
		search(t, dir, 1+os.Getpid()%4)
		return
	}
	dir, r := t.TempDir(), rand.New(rand.NewPCG(3, 4))
	for i := range 12 {
		var complaints strings.Builder
		victim := exec.Command(os.Args[0], "-test.run=^TestSurvivesBeingKilled$")
		victim.Env, victim.Stderr = append(os.Environ(), variable+"="+dir), &complaints
		out, err := victim.StdoutPipe()
		check(t, errors.Join(err, victim.Start()))
		lines := bufio.NewScanner(out)
		lines.Scan()
		time.Sleep(time.Duration(r.IntN(1+i*i*1000)) * time.Microsecond)
		_ = victim.Process.Kill() // It may have finished.
		for lines.Scan() {
			fmt.Fprintln(&complaints, lines.Text())
		}
		_ = victim.Wait()
		if text := complaints.String(); strings.Contains(text, "FAIL") || strings.Contains(text, "panic") {
			t.Fatal(text)
		}
	}
	s := search(t, dir, 2)
	wantLayers(t, s, victimMaze.layers())
	check(t, s.Close())
}
