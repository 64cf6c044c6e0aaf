package diagram

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	fontSize     = 12.0
	smallestFont = 6.0
	lineSpacing  = 1.2
	// labelWidth is where modelling tools wrap a label outside its shape.
	labelWidth = 90.0
	// band is the breadth of the strip that holds the label of a pool or lane.
	band = 30.0
)

// asciiWidths holds the advances of Helvetica and Arial from ' ' to '~', in
// thousandths of the font size.
var asciiWidths = [...]float64{
	278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278,
	556, 556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556,
	1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
	667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556,
	333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556,
	556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
}

// advance returns the width of a character at size 1. Beyond ASCII it is an
// estimate on the wide side.
func advance(r rune) float64 {
	switch {
	case ' ' <= r && r <= '~':
		return asciiWidths[r-' '] / 1000
	case unicode.Is(unicode.Mn, r):
		return 0
	case r >= 0x1F000:
		return 1.3
	case r >= 0x1100:
		return 1
	case unicode.IsUpper(r):
		return 0.8
	default:
		return 0.62
	}
}

func textWidth(s string, size float64) float64 {
	total := 0.0
	for _, r := range s {
		total += advance(r)
	}
	return total * size
}

func widest(lines []string, size float64) float64 {
	width := 0.0
	for _, line := range lines {
		width = max(width, textWidth(line, size))
	}
	return width
}

// longestWord returns the width below which wrapping must split a word.
func longestWord(text string, size float64) float64 { return widest(strings.Fields(text), size) }

// wrap breaks text into lines of at most a width, and keeps its own breaks.
func wrap(text string, width, size float64) []string {
	var lines []string
	for paragraph := range strings.Lines(norm.NFC.String(text)) {
		line := ""
		for _, word := range strings.Fields(paragraph) {
			if line != "" && textWidth(line+" "+word, size) <= width {
				line += " " + word
				continue
			}
			if line != "" {
				lines = append(lines, line)
			}
			pieces := splitWord(word, width, size)
			lines = append(lines, pieces[:len(pieces)-1]...)
			line = pieces[len(pieces)-1]
		}
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// splitWord cuts a word that is too wide into pieces that are not.
func splitWord(word string, width, size float64) []string {
	var pieces []string
	start, used := 0, 0.0
	for i, r := range word {
		if i > start && (used+advance(r))*size > width {
			pieces = append(pieces, word[start:i])
			start, used = i, 0
		}
		used += advance(r)
	}
	return append(pieces, word[start:])
}
