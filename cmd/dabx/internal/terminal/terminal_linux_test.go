package terminal

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// openTerminal returns a new pseudo-terminal, and what it displays.
func openTerminal(t *testing.T, columns uint16) (*os.File, *bufio.Reader) {
	t.Setenv("TERM", "xterm")
	t.Setenv("NO_COLOR", "")
	must := func(err error) {
		if err != nil {
			t.Skip("skipped: no pseudo-terminal:", err)
		}
	}
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)
	t.Cleanup(func() { _ = screen.Close() })
	fd := int(screen.Fd())
	must(unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	must(unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: columns}))
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	must(err)
	tty, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)
	t.Cleanup(func() { _ = tty.Close() })
	return tty, bufio.NewReader(screen)
}

func TestColour(t *testing.T) {
	tty, _ := openTerminal(t, 80)
	if !Colour(tty) {
		t.Error("a terminal has no colour")
	}
	if t.Setenv("NO_COLOR", "1"); Colour(tty) {
		t.Error("NO_COLOR is not respected")
	}
}

func TestProgressFitsAndIsErased(t *testing.T) {
	tty, screen := openTerminal(t, 20)
	status := NewStatus(tty)
	status.Begin("# 1,234 states and more than fits")
	if _, err := screen.ReadString('#'); err != nil {
		t.Fatal(err)
	}
	status.End()
	status.Note("done")
	rest, err := screen.ReadString('\n')
	if err != nil || !strings.HasPrefix(rest, " 1,234 state") || strings.Contains(rest, "more") || !strings.HasSuffix(rest, eraseLine+"done\r\n") {
		t.Errorf("got %q, %v", rest, err)
	}
}

func TestAFileGetsOnlyNotes(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	status := NewStatus(file)
	status.Begin("working")
	status.draw()
	status.Note("note")
	status.End()
	if got, err := os.ReadFile(file.Name()); err != nil || string(got) != "note\n" || Colour(file) {
		t.Errorf("got %q, %v", got, err)
	}
}
