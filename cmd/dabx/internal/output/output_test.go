package output

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func assertHolds(t *testing.T, path, want string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err != nil || string(got) != want || len(entries) != files {
		t.Errorf("got %q, %v, among %v; want %q among %d files", got, err, entries, want, files)
	}
}

func TestWholeOrNotAtAll(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	if err := errors.Join(TryFile(path), Write(path, Bytes([]byte("old")))); err != nil {
		t.Fatal(err)
	}
	for name, end := range map[string]func() error{
		"an error": func() error { return io.ErrShortWrite },
		"quitting": func() error {
			RemoveDrafts()
			assertHolds(t, path, "old", 1)
			return io.ErrShortWrite
		},
	} {
		err := Write(path, func(w io.Writer) error { return errors.Join(Bytes(make([]byte, 1<<16))(w), end()) })
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("after %s: %v", name, err)
		}
		assertHolds(t, path, "old", 1)
	}
}

func TestLinkSurvives(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, nil, 0o600), os.Symlink(file, link)); err != nil {
		t.Skip("skipped: no symbolic links here:", err)
	}
	if err := Write(link, Bytes([]byte("new"))); err != nil {
		t.Fatal(err)
	}
	assertHolds(t, file, "new", 2)
}

func TestNames(t *testing.T) {
	names := Names{}
	for _, c := range [][2]string{
		{"dead-task", "dead-task.json"}, {"Größe_1", "Größe_1.json"}, {"../up", "___up.json"}, {`C:\x`, "C__x.json"}, {"", "_.json"},
		{"-f", "_-f.json"}, {"COM1", "_COM1.json"}, {"Paid", "Paid.json"}, {"paid", "paid-2.json"}, {"Paid-2", "Paid-2-2.json"},
		{"x" + strings.Repeat("é", 300), "x" + strings.Repeat("é", 99) + ".json"},
	} {
		if got := names.Next(c[0], ".json"); got != c[1] {
			t.Errorf("%q: got %q, want %q", c[0], got, c[1])
		}
	}
}
