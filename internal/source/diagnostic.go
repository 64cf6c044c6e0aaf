package source

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// File is decoded text and the name to show for it.
type File struct{ Name, Text string }

// Severity says whether a diagnostic stops the work.
type Severity uint8

// The severities. Only an Error stops the work.
const (
	Error Severity = iota
	Warning
	Note
)

func (s Severity) String() string { return [...]string{"error", "warning", "note"}[s] }

// Pos is a place in a file, counted from 1. It is an unnamed type, so that the
// model's own places fit it and neither package needs the other.
type Pos = struct{ Line, Column int }

// Diagnostic is a message about a place in a file.
type Diagnostic struct {
	Severity Severity
	File     string
	// Pos counts columns in code points. A zero Line or Column is unknown.
	Pos Pos
	// Hint says what to do about Message, and Line is the text at Pos.Line. Both
	// may be empty.
	Message, Hint, Line string
}

// At returns a diagnostic for a place in f. Its cost is linear in the file, so
// readers cap how many they make.
func (f *File) At(sev Severity, pos Pos, format string, args ...any) Diagnostic {
	return Diagnostic{Severity: sev, File: f.Name, Pos: pos, Message: fmt.Sprintf(format, args...), Line: f.line(pos.Line)}
}

func (f *File) line(n int) string {
	if n < 1 {
		return ""
	}
	rest := f.Text
	for ; n > 1 && rest != ""; n-- {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	line, _, _ := strings.Cut(rest, "\n")
	return line
}

// String returns "file:line:column: message", then the line with a caret under
// the column, then the hint. A warning or note says so before its message.
func (d Diagnostic) String() string {
	var out strings.Builder
	out.WriteString(printable(d.File))
	if d.Pos.Line > 0 {
		fmt.Fprintf(&out, ":%d", d.Pos.Line)
		if d.Pos.Column > 0 {
			fmt.Fprintf(&out, ":%d", d.Pos.Column)
		}
	}
	if out.Len() > 0 {
		out.WriteString(": ")
	}
	if d.Severity != Error {
		fmt.Fprintf(&out, "%s: ", d.Severity)
	}
	out.WriteString(printable(d.Message))
	if strings.TrimSpace(d.Line) != "" {
		line, indent := excerpt(d.Line, d.Pos.Column)
		fmt.Fprintf(&out, "\n    %s", line)
		if d.Pos.Column > 0 {
			fmt.Fprintf(&out, "\n    %s^", indent)
		}
	}
	if d.Hint != "" {
		fmt.Fprintf(&out, "\n    %s", printable(d.Hint))
	}
	return out.String()
}

// excerpt clips a long line around a column, and returns the blanks that take
// as much room on a terminal as the text before the column.
func excerpt(line string, column int) (text, indent string) {
	const reach = 100
	runes := []rune(printable(line))
	at := min(max(column-1, 0), len(runes))
	from, to := max(at-reach, 0), min(at+reach, len(runes))
	var blanks strings.Builder
	text = string(runes[from:to])
	if from > 0 {
		text = "..." + text
		blanks.WriteString("   ")
	}
	if to < len(runes) {
		text += "..."
	}
	for _, r := range runes[from:at] {
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			blanks.WriteByte('\t')
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			blanks.WriteString("  ")
		default:
			blanks.WriteByte(' ')
		}
	}
	return text, blanks.String()
}

// printable keeps a file's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return ' '
		case r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control):
			return unicode.ReplacementChar
		default:
			return r
		}
	}, text)
}

// Diagnostics is what a reader has to say about its input.
type Diagnostics []Diagnostic

// Error returns every diagnostic, each starting a line.
func (d Diagnostics) Error() string {
	parts := make([]string, len(d))
	for i, one := range d {
		parts[i] = one.String()
	}
	return strings.Join(parts, "\n")
}

// Err returns d if one of them is an Error, and otherwise nil.
func (d Diagnostics) Err() error {
	for _, one := range d {
		if one.Severity == Error {
			return d
		}
	}
	return nil
}
