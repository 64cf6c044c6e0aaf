package fault

import (
	"errors"
	"io"
	"strings"
	"testing"
)

func at(cells []int, i int) int { return cells[i] }

func TestGuard(t *testing.T) {
	if err := Guard(func() error { return io.EOF })(); err != io.EOF {
		t.Errorf("an error became %v", err)
	}
	err := Guard(func() error { return errors.New(strings.Repeat("x", at(nil, 3))) })()
	p, ok := errors.AsType[*Panic](err)
	if !ok || !strings.Contains(p.Message, "index out of range") || !strings.Contains(p.Function, "fault.at, line") {
		t.Errorf("a panic became %v", err)
	}
}
