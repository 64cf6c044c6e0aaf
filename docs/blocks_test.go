package docs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// block is a fenced block of a page. It opens at line.
type block struct {
	line           int
	language, file string
	lines          []string
}

type command struct {
	line   int
	text   string
	output []string
}

// splitLines drops trailing spaces and blank lines, which a page cannot show.
func splitLines(text string) []string {
	var lines []string
	for line := range strings.Lines(strings.TrimRight(text, " \r\n")) {
		lines = append(lines, strings.TrimRight(line, " \r\n"))
	}
	return lines
}

func joinLines(lines []string) string { return strings.Join(slices.Concat(lines, []string{""}), "\n") }

func fencedBlocks(page string) ([]block, error) {
	var blocks []block
	var open *block
	var indent string
	for i, line := range splitLines(page) {
		before, info, fence := strings.Cut(line, "```")
		switch fence = fence && strings.TrimSpace(before) == ""; {
		case fence && open == nil:
			open, indent = &block{line: i + 1}, before
			open.language, open.file, _ = strings.Cut(info, " ")
		case fence:
			blocks, open = append(blocks, *open), nil
		case open != nil:
			open.lines = append(open.lines, strings.TrimPrefix(line, indent))
		}
	}
	if open != nil {
		return nil, fmt.Errorf("the block at line %d is not closed", open.line)
	}
	return blocks, nil
}

func commandsOf(b block) ([]command, error) {
	var commands []command
	for i, line := range b.lines {
		text, isCommand := strings.CutPrefix(line, "$ ")
		switch last := len(commands) - 1; {
		case isCommand:
			text, _, _ = strings.Cut(text, " #")
			commands = append(commands, command{line: b.line + 1 + i, text: strings.TrimSpace(text)})
		case last < 0:
			return nil, errors.New(`a console block starts with a "$ " line`)
		default:
			commands[last].output = append(commands[last].output, line)
		}
	}
	return commands, nil
}

// matches reports whether lines are those shown, with "..." filled in.
func matches(shown, lines []string) bool {
	var pattern strings.Builder
	for _, line := range splitLines(joinLines(shown)) {
		if strings.TrimSpace(line) == "..." {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), `\.\.\.`, ".*") + `\n`)
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(joinLines(lines))
}

func isExcerpt(excerpt []string, text string) bool {
	unindented := func(lines []string) []string {
		for i, line := range lines {
			lines[i] = strings.TrimSpace(line)
		}
		return lines
	}
	return matches(unindented(slices.Concat([]string{"..."}, excerpt, []string{"..."})), unindented(splitLines(text)))
}

func applyDiff(text string, diff []string) (string, error) {
	before, after := "\n", "\n"
	for _, line := range diff {
		rest := line[min(1, len(line)):] + "\n"
		if !strings.HasPrefix(line, "+") {
			before += rest
		}
		if !strings.HasPrefix(line, "-") {
			after += rest
		}
	}
	text = "\n" + text
	if n := strings.Count(text, before); n != 1 {
		return "", fmt.Errorf("the file has the lines to replace %d times", n)
	}
	return strings.Replace(text, before, after, 1)[1:], nil
}

func TestMatches(t *testing.T) {
	const output = "one\ntwo in 3 ms\n\nthree (a.b)\n"
	for shown, want := range map[string]bool{
		output:                          true,
		"...":                           true,
		"one\n  ...\nthree (a.b)":       true,
		"one\n...\ntwo in ...\n...":     true,
		"":                              false,
		"one":                           false,
		"two in 3 ms\n...":              false,
		"one...\nthree (a.b)":           false,
		"...\nthree (a.b)\n...\none":    false,
		"one\ntwo in 3 ms\nthree (a.b)": false,
		"on.\n...":                      false,
	} {
		if got := matches(splitLines(shown), splitLines(output)); got != want {
			t.Errorf("%q: got %v", shown, got)
		}
	}
}

func TestExcerpts(t *testing.T) {
	const text = "a {\n  b\n  c\n}\n"
	if !isExcerpt([]string{"b", "...", "}"}, text) || isExcerpt([]string{"b", "}"}, text) {
		t.Error("an excerpt has whole lines of the text, with a gap only at dots")
	}
}

func TestApplyDiff(t *testing.T) {
	if got, err := applyDiff("a\nb\nb\n", []string{" a", "-b", "+c"}); got != "a\nc\nb\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	for _, line := range []string{"-b", "-x"} {
		if _, err := applyDiff("b\na\nb\n", []string{line}); err == nil {
			t.Errorf("%s applies", line)
		}
	}
}
