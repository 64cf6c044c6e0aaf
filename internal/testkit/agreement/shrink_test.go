package agreement

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// shrink cuts pieces from a model while it stays well typed and keeps a fault.
func shrink(text string, faulty func(string) bool) string {
	for skip := 0; ; {
		tried, found := 0, false
		for smaller := range cuts(text) {
			if tried++; tried <= skip {
				continue
			}
			if _, err := parse(smaller); err == nil && faulty(smaller) {
				text, found = smaller, true
				break
			}
		}
		switch {
		case found:
			skip = tried - 1 // go on from here, and come back to the earlier cuts
		case skip > 0:
			skip = 0
		default:
			return text
		}
	}
}

// pieces match the parts of a line that can go: a spec, a clause, an item of a
// list, and an operand.
var pieces = []*regexp.Regexp{
	regexp.MustCompile(` \{ .* \}`),
	regexp.MustCompile(`(pick|where|insert|delete|update|set) (\S+ )+ ?`),
	regexp.MustCompile(`, \w+(:| =) [^ ,()]+`),
	regexp.MustCompile(`\w+(:| =) [^ ,()]+, `),
	regexp.MustCompile(` (and|or) (not )?` + operand),
	regexp.MustCompile(`(not )?` + operand + ` (and|or) `),
	regexp.MustCompile(`nonatomic | unique\S*| ".*"`),
}

const operand = `(\w+\([^()]*\)|[^ ()]+ (is|[=!<>]+) [^ ()]+|\(([^()]|\([^()]*\))*\))`

// cuts yields a text without a line, a block, a block's braces, or a piece of a
// line. It relies on the layout of randmodel.
func cuts(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		lines := strings.SplitAfter(text, "\n")
		join := func(parts ...[]string) string { return strings.Join(slices.Concat(parts...), "") }
		for i := len(lines) - 2; i >= 0; i-- {
			end := blockEnd(lines, i)
			if !yield(join(lines[:i], lines[end+1:])) {
				return
			}
			if end > i && !yield(join(lines[:i], lines[i+1:end], lines[end+1:])) {
				return
			}
		}
		for _, piece := range pieces {
			for _, at := range piece.FindAllStringIndex(text, -1) {
				if !yield(text[:at[0]] + text[at[1]:]) {
					return
				}
			}
		}
	}
}

func blockEnd(lines []string, start int) int {
	depth := 0
	for i := start; i < len(lines); i++ {
		depth += strings.Count(lines[i], "{") + strings.Count(lines[i], "<subProcess")
		if depth -= strings.Count(lines[i], "}") + strings.Count(lines[i], "</subProcess"); depth <= 0 {
			return i
		}
	}
	return start
}

func TestShrinkKeepsOnlyWhatMatters(t *testing.T) {
	text := `type Name
var a: Name
var b: Bool
process Main {
loop {
task T1 { pick n: Name  where n != a and b = true  set a = n, b = false }
task T2
}
}
never Goal: a = undef
`
	got := shrink(text, func(s string) bool { return strings.Contains(s, "b = true") })
	if want := "var b: Bool\nprocess Main {\ntask T1 { where b = true  }\n}\n"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
