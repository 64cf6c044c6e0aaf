// Package report words what the searches found, once, and writes it as text, as
// JSON and, through package page, as HTML.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

// Style says whether text is coloured.
type Style struct{ Colour bool }

// Ink is a parameter of a terminal's "select graphic rendition" sequence.
type Ink string

// The inks. Plain leaves text as it is.
const (
	Plain  Ink = ""
	Bold   Ink = "1"
	Faint  Ink = "2"
	Red    Ink = "1;31"
	Green  Ink = "32"
	Yellow Ink = "33"
)

// Paint returns a piece of a line, made safe and in an ink.
func (s Style) Paint(ink Ink, text string) string {
	if text = Safe(text); !s.Colour || ink == Plain || text == "" {
		return text
	}
	return "\x1b[" + string(ink) + "m" + text + "\x1b[0m"
}

// Safe keeps users' text on one line, and from steering the terminal.
func Safe(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r' || unicode.In(r, unicode.Zl, unicode.Zp):
			return ' '
		case unicode.In(r, unicode.Cc, unicode.Bidi_Control):
			return unicode.ReplacementChar
		default:
			return r
		}
	}, text)
}

// Cell is a piece of text in a table.
type Cell struct {
	Ink  Ink
	Text string
}

// widestColumn keeps one long name from pushing every row's next cell far right.
const widestColumn = 48

// Table returns rows with their columns aligned. A row's last cell widens no column.
func (s Style) Table(indent string, rows [][]Cell) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			if w := columns(cell.Text); w <= widestColumn {
				widths[i] = max(widths[i], w)
			}
		}
	}
	var out strings.Builder
	for _, row := range rows {
		line := indent
		for i, cell := range row {
			if line += s.Paint(cell.Ink, cell.Text); i < len(row)-1 {
				line += strings.Repeat(" ", max(0, widths[i]-columns(cell.Text))+2)
			}
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}

// columns returns the room that text takes on a terminal.
func columns(text string) int {
	n := 0
	for _, r := range Safe(text) {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Count returns a number with its noun, as in "1 step" and "1,024 steps".
func Count[N int | int64](n N, noun string) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	switch stem, endsInY := strings.CutSuffix(noun, "y"); {
	case n == 1:
	case endsInY:
		noun = stem + "ies"
	default:
		noun += "s"
	}
	return digits + " " + noun
}

// Duration returns a time with about the precision that a reader can use.
func Duration(d time.Duration) string {
	switch {
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	default:
		return d.Round(time.Second).String()
	}
}

// List joins items as "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
