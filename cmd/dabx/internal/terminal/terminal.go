// Package terminal does what only makes sense on a terminal: colour, and a line
// of progress that redraws itself.
package terminal

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// Interactive reports whether f is a terminal that takes escape sequences.
func Interactive(f *os.File) bool {
	return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" && enableEscapes(f)
}

// Colour reports whether what is written to f should be coloured.
func Colour(f *os.File) bool { return os.Getenv("NO_COLOR") == "" && Interactive(f) }

// interval is the time before a progress line is first drawn, and then redrawn.
const interval = 250 * time.Millisecond

// Status is a file for notes whose last line, on a terminal, can show progress.
// Goroutines may share it.
type Status struct {
	file *os.File
	mu   sync.Mutex
	// text is the progress since began, and drawn says that it is on the screen.
	text  string
	began time.Time
	drawn bool
	timer *time.Timer // nil unless progress is being shown
}

// NewStatus returns the Status that writes to f.
func NewStatus(f *os.File) *Status { return &Status{file: f} }

// Note writes a line, above the progress. If it cannot, there is nowhere to say so.
func (s *Status) Note(line string) { s.Beside(func() { _, _ = fmt.Fprintln(s.file, line) }) }

// Beside calls a function that writes whole lines to the same terminal.
func (s *Status) Beside(write func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.erase()
	write()
}

// Begin shows text and the time that has passed, until End.
func (s *Status) Begin(text string) {
	s.End()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.text, s.began = text, time.Now(); Interactive(s.file) {
		s.timer = time.AfterFunc(interval, s.draw)
	}
}

// Update replaces the text of the progress line.
func (s *Status) Update(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.text = text
}

// End removes the progress line.
func (s *Status) End() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
	s.erase()
}

const eraseLine = "\r\x1b[K"

func (s *Status) erase() {
	if s.drawn {
		_, _ = fmt.Fprint(s.file, eraseLine)
		s.drawn = false
	}
}

func (s *Status) draw() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.timer == nil {
		return
	}
	line := []rune(fmt.Sprintf("%v  %s", time.Since(s.began).Truncate(time.Second), s.text))
	// A line that wraps could not be erased.
	if width, _, err := term.GetSize(int(s.file.Fd())); err == nil && width > 0 {
		line = line[:min(len(line), width-1)]
	}
	_, _ = fmt.Fprint(s.file, eraseLine+string(line))
	s.drawn = true
	s.timer.Reset(interval)
}
