package delta

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The limits on one text.
const (
	maxText    = 1 << 20
	maxNesting = 50
)

// Error is a fault in a text, at a byte of it.
type Error struct {
	Offset int
	Cause  error
}

func (e *Error) Error() string { return e.Cause.Error() }

type tokenKind uint8

const (
	end      tokenKind = iota
	word               // a name or keyword
	variable           // #name
	alias              // @name
	integer
	quoted
	symbol
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) String() string {
	if t.kind == end {
		return "the end"
	}
	return fmt.Sprintf("%q", t.text)
}

// A scanner reads tokens. After its first error it is at the end for good, so
// parsers need not check at each step.
type scanner struct {
	text  string
	next  int
	token token
	depth int
	err   *Error
}

func newScanner(text string) *scanner {
	s := &scanner{text: text}
	if len(text) > maxText {
		s.fail("the text is longer than the limit of %d bytes", maxText)
	}
	s.advance()
	return s
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = &Error{s.token.offset, fmt.Errorf(format, args...)}
	}
	s.token, s.next = token{offset: len(s.text)}, len(s.text)
}

func inName(r rune) bool {
	return r == '_' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// span returns the length of the start of a text whose characters all fit.
func span(text string, fits func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, fits))
}

// advance moves to the next token, and returns the one before.
func (s *scanner) advance() token {
	previous := s.token
	s.next += span(s.text[s.next:], unicode.IsSpace)
	rest := s.text[s.next:]
	first, size := utf8.DecodeRuneInString(rest)
	kind := symbol
	switch {
	case rest == "":
		kind = end
	case isDigit(first), first == '-' && span(rest[1:], isDigit) > 0:
		kind, size = integer, 1+span(rest[1:], isDigit)
	case inName(first):
		kind, size = word, span(rest, inName)
	case first == '#' && span(rest[1:], inName) > 0:
		kind, size = variable, 1+span(rest[1:], inName)
	case first == '@' && span(rest[1:], inName) > 0:
		kind, size = alias, 1+span(rest[1:], inName)
	case (first == '\'' || first == '"') && strings.ContainsRune(rest[1:], first):
		kind, size = quoted, 2+strings.IndexRune(rest[1:], first)
	case len(rest) > 1 && operators[rest[:2]] != "":
		size = 2
	}
	s.token = token{kind, norm.NFC.String(rest[:size]), s.next}
	s.next += size
	return previous
}

// at reports whether the token is a symbol, or a keyword in any case.
func (s *scanner) at(text string) bool {
	return (s.token.kind == word || s.token.kind == symbol) && strings.EqualFold(s.token.text, text)
}

func (s *scanner) accept(text string) bool {
	found := s.at(text)
	if found {
		s.advance()
	}
	return found
}

func (s *scanner) expect(text string) {
	if !s.accept(text) {
		s.fail("expected %s, and found %s", text, s.token)
	}
}

func (s *scanner) take(kind tokenKind, what string) string {
	if s.token.kind != kind {
		s.fail("expected %s, and found %s", what, s.token)
	}
	return s.advance().text
}

// peek returns a scanner one token further on.
func (s *scanner) peek() *scanner {
	ahead := *s
	ahead.advance()
	return &ahead
}

// list reads one or more items with commas between them.
func (s *scanner) list(item func()) {
	for item(); s.accept(","); {
		item()
	}
}

// nested reads something that may hold its like.
func (s *scanner) nested(read func()) {
	if s.depth++; s.depth > maxNesting {
		s.fail("the text is nested deeper than the limit of %d", maxNesting)
		return
	}
	read()
	s.depth--
}

// finish returns the first error, which may be that there is more text.
func (s *scanner) finish() *Error {
	if s.accept(";"); s.token.kind != end {
		s.fail("unexpected %s", s.token)
	}
	return s.err
}
