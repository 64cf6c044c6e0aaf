// Package docs has only tests. They run README.md and the pages of the manual
// that show commands with the real binary, and compare the output that they show.
//
// Each page runs from top to bottom in an empty folder of its own, which holds a
// copy of examples/. What a fenced block does depends on its opening line:
//
//	```dab NAME    is saved as the file NAME; so is any other language with a name
//	```diff NAME   edits NAME: its lines that start with "-" or a space must occur
//	               there once, and become those that start with "+" or a space
//	```dab         must be an excerpt of a file in the folder, whatever its indentation
//	```console     each "$ " line is run, and the lines after it are its output
//	```sh          is not run, nor is any other block
//
// A command is "dabx ARGS" or "go run ./cmd/dabx ARGS", with an optional "> FILE";
// two of those joined by "|"; "cat FILE"; or "echo $?". It may end in "# comment".
// Arguments are split at spaces. Output is standard output and standard error
// together, without trailing spaces and final blank lines. An exit code above 1
// fails the test, unless the next command is "echo $?".
//
// In output and excerpts, a line of only "..." stands for any lines, and "..."
// within a line for any text, such as a time.
package docs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"dabx/internal/testkit/fixture"
)

func TestPages(t *testing.T) {
	binary := build(t)
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/examples.md", "docs/executed.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join(fixture.Root(), page))
			must(t, err)
			blocks, err := fencedBlocks(string(text))
			must(t, err)
			r := reader{t: t, page: page, binary: binary, folder: t.TempDir()}
			must(t, os.CopyFS(filepath.Join(r.folder, "examples"), os.DirFS(filepath.Join(fixture.Root(), "examples"))))
			for _, b := range blocks {
				r.follow(b)
			}
			if r.runs == 0 {
				t.Errorf("%s has no console block that runs dabx", page)
			}
		})
	}
}

func build(t *testing.T) string {
	// The test cache notices a change to the source only in folders that we list.
	for _, dir := range []string{"cmd", "internal"} {
		must(t, filepath.WalkDir(filepath.Join(fixture.Root(), dir), func(_ string, _ fs.DirEntry, err error) error { return err }))
	}
	binary := filepath.Join(t.TempDir(), "dabx.exe")
	if out, err := exec.Command("go", "build", "-o", binary, "dabx/cmd/dabx").CombinedOutput(); err != nil {
		t.Fatalf("cannot build dabx: %v\n%s", err, out)
	}
	return binary
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// reader does what a page says.
type reader struct {
	t                    *testing.T
	page, binary, folder string
	runs, exitCode       int
}

func (r *reader) fail(line int, format string, args ...any) {
	r.t.Errorf("%s:%d: %s", r.page, line, fmt.Sprintf(format, args...))
}

func (r *reader) follow(b block) {
	var err error
	switch path := filepath.Join(r.folder, b.file); {
	case b.language == "console":
		r.console(b)
	case b.language == "diff" && b.file != "":
		err = edit(path, b.lines)
	case b.file != "":
		err = errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(joinLines(b.lines)), 0o600))
	case b.language == "dab":
		err = r.findExcerpt(b.lines)
	}
	if err != nil {
		r.fail(b.line, "%v", err)
	}
}

func edit(path string, diff []string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	edited, err := applyDiff(string(text), diff)
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(edited), 0o600)
}

func (r *reader) findExcerpt(excerpt []string) error {
	found := false
	err := filepath.WalkDir(r.folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(path)
		found = found || isExcerpt(excerpt, string(text))
		return err
	})
	if err == nil && !found {
		return errors.New("no example or saved file has these lines; give the block a file name if it is a whole model")
	}
	return err
}

func (r *reader) console(b block) {
	commands, err := commandsOf(b)
	if err != nil {
		r.fail(b.line, "%v", err)
	}
	for i, c := range commands {
		got, err := r.run(c.text)
		shown := i+1 < len(commands) && commands[i+1].text == "echo $?"
		switch {
		case err != nil:
			r.fail(c.line, "%s: %v", c.text, err)
		case r.exitCode > 1 && !shown:
			r.fail(c.line, "%s exits with %d:\n%s", c.text, r.exitCode, got)
		case !matches(c.output, splitLines(got)):
			r.fail(c.line, "%s prints\n%s\nbut the page shows\n%s", c.text, got, joinLines(c.output))
		}
	}
}

// run returns what a command prints.
func (r *reader) run(command string) (string, error) {
	lastCode := r.exitCode
	r.exitCode = 0
	if command == "echo $?" {
		return fmt.Sprintln(lastCode), nil
	}
	if file, ok := strings.CutPrefix(command, "cat "); ok {
		text, err := os.ReadFile(filepath.Join(r.folder, file))
		return string(text), err
	}

	var printed, piped, saved bytes.Buffer
	if first, second, ok := strings.Cut(command, " | "); ok {
		if err := r.dabx(first, nil, &piped, &printed); err != nil {
			return "", err
		}
		command = second
	}
	command, file, redirected := strings.Cut(command, " > ")
	if !redirected {
		err := r.dabx(command, &piped, &printed, &printed)
		return printed.String(), err
	}
	err := r.dabx(command, &piped, &saved, &printed)
	return printed.String(), errors.Join(err, os.WriteFile(filepath.Join(r.folder, file), saved.Bytes(), 0o600))
}

func (r *reader) dabx(command string, stdin io.Reader, stdout, stderr io.Writer) error {
	words := strings.Fields(strings.Replace(command, "go run ./cmd/dabx", "dabx", 1))
	if len(words) == 0 || words[0] != "dabx" {
		return errors.New("this test cannot run that command; put it in an sh block")
	}
	cmd := exec.CommandContext(r.t.Context(), r.binary, words[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = r.folder, stdin, stdout, stderr
	cmd.Env = append(os.Environ(), "NO_COLOR=1")
	err := cmd.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		r.exitCode, err = exit.ExitCode(), nil
	}
	r.runs++
	return err
}
