package mcmt

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
)

// The limits on what is read.
const (
	maxDirective = 4 << 20   // bytes
	maxNesting   = 500       // of parentheses and macro calls together
	maxGrowth    = 2_000_000 // terms that expansion may add to a file
	maxErrors    = 50
)

// Sniff reports whether text looks like an MCMT file.
func Sniff(text string) bool {
	text = strings.TrimLeftFunc(text, isBlank)
	if strings.HasPrefix(text, "<") {
		return false
	}
	for line := range strings.Lines(text) {
		if line = strings.TrimFunc(line, isBlank); line == ":initial" || line == ":transition" {
			return true
		}
	}
	return len(text) > 1 && text[0] == ':' && unicode.IsLetter(rune(text[1]))
}

// directive is a line that starts with a keyword, and the lines after it that
// do not.
type directive struct {
	keyword string
	pos     dab.Pos
	text    string // after the keyword
}

func (r *reader) directives() []directive {
	var out []directive
	text, start := r.file.Text, 0
	open := false // the last directive may go on
	number, offset := 0, 0
	for line := range strings.Lines(text) {
		number, offset = number+1, offset+len(line)
		rest := strings.TrimLeftFunc(line, isBlank)
		pos := dab.Pos{Line: number, Column: 1 + utf8.RuneCountInString(line[:len(line)-len(rest)])}
		switch {
		case rest == "" || rest[0] == ';':
		case strings.HasPrefix(rest, ":comment"):
			open = false
		case rest[0] == ':' && !strings.HasPrefix(rest, "::"):
			keyword := rest[:1+wordLength(rest[1:])]
			open, start = true, offset-len(rest)+len(keyword)
			out = append(out, directive{keyword, pos, text[start:offset]})
		case open:
			out[len(out)-1].text = text[start:offset]
		default:
			r.report(fault{pos: pos, message: "this line starts with no directive", hint: "each line of a comment starts with :comment"})
		}
	}
	return out
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

func wordLength(text string) int {
	if i := strings.IndexFunc(text, func(r rune) bool { return isBlank(r) || strings.ContainsRune("()[]:;", r) }); i >= 0 {
		return i
	}
	return len(text)
}

// sexpr is a word, perhaps with an index as in A[j], or a list in parentheses.
type sexpr struct {
	pos   dab.Pos
	word  string // "" for a list
	index *sexpr
	list  []sexpr
}

func (e sexpr) isWord() bool { return e.word != "" && e.index == nil }

// head returns the word that a list starts with, or "".
func (e sexpr) head() string {
	if len(e.list) == 0 || !e.list[0].isWord() {
		return ""
	}
	return e.list[0].word
}

type scanner struct {
	rest string
	pos  dab.Pos
}

// items parses what follows the keyword.
func (d directive) items() []sexpr {
	if len(d.text) > maxDirective {
		failf(d.pos, "this directive is longer than the limit of %d MiB", maxDirective>>20)
	}
	s := &scanner{d.text, dab.Pos{Line: d.pos.Line, Column: d.pos.Column + utf8.RuneCountInString(d.keyword)}}
	var items []sexpr
	for s.skipBlanks(); s.rest != ""; s.skipBlanks() {
		items = append(items, s.sexpr(0))
	}
	return items
}

// words parses a directive that takes n words, or with a negative n any number.
func (d directive) words(n int, usage string) []sexpr {
	items := d.items()
	for _, e := range items {
		if !e.isWord() {
			failf(e.pos, "%s takes %s", d.keyword, usage)
		}
	}
	if n >= 0 && len(items) != n {
		failf(d.pos, "%s takes %s", d.keyword, usage)
	}
	return items
}

func (s *scanner) take(n int) string {
	taken := s.rest[:n]
	s.rest = s.rest[n:]
	for _, r := range taken {
		if s.pos.Column++; r == '\n' {
			s.pos = dab.Pos{Line: s.pos.Line + 1, Column: 1}
		}
	}
	return taken
}

// skipBlanks also skips the comments of Yices, which start with a semicolon.
func (s *scanner) skipBlanks() {
	for {
		s.take(len(s.rest) - len(strings.TrimLeftFunc(s.rest, isBlank)))
		if !strings.HasPrefix(s.rest, ";") {
			return
		}
		comment, _, _ := strings.Cut(s.rest, "\n")
		s.take(len(comment))
	}
}

func (s *scanner) accept(mark string) bool {
	s.skipBlanks()
	found := strings.HasPrefix(s.rest, mark)
	if found {
		s.take(len(mark))
	}
	return found
}

func (s *scanner) sexpr(depth int) sexpr {
	e := sexpr{pos: s.pos}
	switch {
	case depth > maxNesting:
		failf(e.pos, "the nesting here is deeper than the limit of %d", maxNesting)
	case s.accept("::"):
		e.word = "::"
	case s.accept("("):
		for !s.accept(")") {
			if s.rest == "" {
				failf(e.pos, "this parenthesis is never closed")
			}
			e.list = append(e.list, s.sexpr(depth+1))
		}
	default:
		e = s.word()
		if s.accept("[") {
			index := s.word()
			if e.index = &index; !s.accept("]") {
				failf(index.pos, `expected "]" after the index %s`, index.word)
			}
		}
	}
	return e
}

func (s *scanner) word() sexpr {
	s.skipBlanks()
	pos, n := s.pos, wordLength(s.rest)
	if s.rest == "" {
		failf(pos, "expected a name")
	}
	if n == 0 {
		failf(pos, "unexpected %q", s.rest[:1])
	}
	return sexpr{pos: pos, word: norm.NFC.String(s.take(n))}
}
