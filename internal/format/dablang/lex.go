package dablang

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	wordToken // a reserved word
	markToken // punctuation, and "_"
	intToken
	stringToken
	badToken // reported by the lexer
)

type token struct {
	kind tokenKind
	text string // in NFC; of a string, without quotes and escapes
	pos  dab.Pos
}

// is reports whether t is a given reserved word or mark.
func (t token) is(text string) bool {
	return t.text == text && (t.kind == wordToken || t.kind == markToken)
}

// spells reports whether t is a name, which may have a meaning of its own in its place.
func (t token) spells(word string) bool { return t.kind == nameToken && t.text == word }

func (t token) String() string {
	switch t.kind {
	case endToken:
		return "the end of the text"
	case stringToken:
		return "a string"
	case intToken:
		return "a number"
	default:
		return fmt.Sprintf("%q", t.text)
	}
}

var (
	declarationWords = strings.Fields("type catalog repository var process never reachable")
	statementWords   = strings.Fields(`nonatomic task message timer event subprocess if choose include parallel race
		loop break end throw`)
	otherWords = strings.Fields(`unique then else branch retry meanwhile on error pick where set insert delete update to
		or and not true false undef is idle enabled active completed failed`)
	reserved = wordSet(declarationWords, statementWords, otherWords)
)

func wordSet(lists ...[]string) map[string]bool {
	set := map[string]bool{}
	for _, list := range lists {
		for _, word := range list {
			set[word] = true
		}
	}
	return set
}

// marks lists the punctuation, and other languages' spellings with ours. A mark
// comes before any that is its prefix.
var marks = []struct{ typed, meant string }{
	{"===", "="}, {"!==", "!="}, {"==", "="}, {":=", "="}, {"<>", "!="}, {"=<", "<="}, {"=>", ">="}, {"...", ".."},
	{"->", "implies"}, {"→", "implies"}, {"⇒", "implies"}, {"~>", "implies"},
	{"!=", "!="}, {"<=", "<="}, {">=", ">="}, {"..", ".."},
	{"{", "{"}, {"}", "}"}, {"(", "("}, {")", ")"}, {",", ","}, {":", ":"}, {".", "."}, {"?", "?"},
	{"=", "="}, {"<", "<"}, {">", ">"}, {"+", "+"}, {"-", "-"}, {"*", "*"}, {"−", "-"}, {"–", "-"}, {"×", "*"},
	{"&&", "and"}, {"&", "and"}, {"||", "or"}, {"|", "or"}, {"!", "not"},
	{"≠", "!="}, {"≤", "<="}, {"≥", ">="}, {"∧", "and"}, {"∨", "or"}, {"¬", "not"}, {"…", ".."},
}

const (
	doubleQuotes = "\"“”„‟«»"
	singleQuotes = "'‘’‚`"
)

// lexer cuts text into tokens. Where it can tell what was meant, it reports the
// error and returns that.
type lexer struct {
	*reporter
	Fragment
	offset int
	// elementIDs lets the name before "is" be any id of a BPMN element.
	elementIDs bool
}

func (l *lexer) rest() string { return l.Text[l.offset:] }

func (l *lexer) here() dab.Pos {
	if l.Locate != nil {
		return l.Locate(l.offset)
	}
	return l.Pos
}

// take consumes n bytes.
func (l *lexer) take(n int) string {
	taken := l.rest()[:n]
	l.offset += n
	for _, r := range taken {
		if l.Pos.Column++; r == '\n' {
			l.Pos = dab.Pos{Line: l.Pos.Line + 1, Column: 1}
		}
	}
	return taken
}

func (l *lexer) takeWhile(fits func(rune) bool) string { return l.take(span(l.rest(), fits)) }

// span returns the length of the longest prefix of text whose runes all fit.
func span(text string, fits func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, fits))
}

func (l *lexer) next() token {
	l.skipBlanks()
	pos := l.here()
	if l.rest() == "" || l.exhausted() {
		return token{endToken, "", pos}
	}
	r, size := utf8.DecodeRuneInString(l.rest())
	switch {
	case startsName(r):
		return l.word(pos)
	case isDigit(r):
		return l.number(pos)
	case strings.ContainsRune(doubleQuotes+singleQuotes, r):
		return l.quoted(pos, r, size)
	}
	for _, m := range marks {
		if strings.HasPrefix(l.rest(), m.typed) {
			return l.mark(pos, l.take(len(m.typed)), m.meant)
		}
	}
	found := l.errorf(pos, "unexpected character %q", r)
	if r == '/' || r == '%' {
		found.hint("there is no division; multiply the other side instead, as in: 2 * paid >= total")
	}
	return token{badToken, l.take(size), pos}
}

func (l *lexer) mark(pos dab.Pos, typed, meant string) token {
	if typed != meant {
		found := l.errorf(pos, "%q is not an operator", typed)
		if typed == "=>" {
			found.hint(`write ">=", or "implies" in an always`)
		}
		found.hint("write %q", meant)
	}
	switch {
	case reserved[meant]:
		return token{wordToken, meant, pos}
	case IsName(meant):
		return token{nameToken, meant, pos}
	default:
		return token{markToken, meant, pos}
	}
}

func (l *lexer) skipBlanks() {
	inLine := func(r rune) bool { return r != '\n' }
	for !l.exhausted() {
		l.takeWhile(isBlank)
		switch rest := l.rest(); {
		case strings.HasPrefix(rest, "#"):
			l.takeWhile(inLine)
		case strings.HasPrefix(rest, "//"):
			l.errorf(l.here(), `"//" does not start a comment`).hint(`write "#"`)
			l.takeWhile(inLine)
		case strings.HasPrefix(rest, "/*"):
			l.errorf(l.here(), `"/*" does not start a comment`).hint(`start each line of a comment with "#"`)
			_, after, _ := strings.Cut(rest, "*/")
			l.take(len(rest) - len(after))
		case strings.HasPrefix(rest, ";"):
			l.errorf(l.here(), `unexpected ";"`).hint("statements and declarations need no separator")
			l.take(1)
		default:
			return
		}
	}
}

func (l *lexer) word(pos dab.Pos) token {
	if n := l.elementID(); n > 0 {
		return token{nameToken, norm.NFC.String(l.take(n)), pos}
	}
	text := l.takeWhile(continuesName)
	switch {
	case len(text) > maxName:
		l.errorf(pos, "this name is longer than the limit of %d bytes", maxName)
		return token{badToken, "", pos}
	case text == "_":
		return token{markToken, text, pos}
	case reserved[text]:
		return token{wordToken, text, pos}
	default:
		return token{nameToken, norm.NFC.String(text), pos}
	}
}

// elementID returns the length of an id such as sid-4F.2 that stands before
// "is", or 0.
func (l *lexer) elementID() int {
	if !l.elementIDs {
		return 0
	}
	const longest = 200
	ahead := l.rest()[:min(len(l.rest()), longest)]
	n := span(ahead, func(r rune) bool { return continuesName(r) || r == '-' || r == '.' })
	after := strings.TrimLeftFunc(ahead[n:], isBlank)
	if after[:span(after, continuesName)] != "is" {
		return 0
	}
	return n
}

func (l *lexer) number(pos dab.Pos) token {
	digits := l.takeWhile(isDigit)
	if fraction, ok := strings.CutPrefix(l.rest(), "."); ok && span(fraction, isDigit) > 0 {
		decimals := l.take(1 + span(fraction, isDigit))[1:]
		l.errorf(pos, "numbers must be integers").
			hint("count in a smaller unit, such as cents, and write %s", cmp.Or(strings.TrimLeft(digits+decimals, "0"), "0"))
	} else if l.takeWhile(continuesName) != "" {
		l.errorf(pos, "a number has only digits, and a name cannot start with one")
		return token{badToken, "", pos}
	}
	return token{intToken, digits, pos}
}

func (l *lexer) quoted(pos dab.Pos, opener rune, size int) token {
	closers := `"`
	switch {
	case strings.ContainsRune(singleQuotes, opener):
		closers = singleQuotes
		l.errorf(pos, "a string needs double quotes").hint(`write "like this"`)
	case opener != '"':
		closers = doubleQuotes
		l.errorf(pos, "curly quotes do not make a string").hint(`write straight quotes, "like this"`)
	}
	l.take(size)
	var text strings.Builder
	for l.rest() != "" && l.rest()[0] != '\n' {
		r, size := utf8.DecodeRuneInString(l.rest())
		if strings.HasPrefix(l.rest(), `\"`) || strings.HasPrefix(l.rest(), `\\`) {
			text.WriteString(l.take(2)[1:])
			continue
		}
		if r == '\\' {
			l.errorf(l.here(), "unknown escape in a string").hint(`a string has only \" and \\`)
		}
		if l.take(size); strings.ContainsRune(closers, r) {
			return token{stringToken, norm.NFC.String(text.String()), pos}
		}
		text.WriteRune(r)
	}
	if opener == '"' {
		found := l.errorf(pos, "this string does not end on its line")
		if strings.ContainsAny(text.String(), doubleQuotes[1:]) {
			found.hint(`curly quotes do not end a string; write straight quotes, "like this"`)
		}
	}
	return token{badToken, "", pos}
}

// isBlank includes the spaces without width that word processors leave behind.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u2060'
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.Is(unicode.Nl, r) }

func continuesName(r rune) bool {
	if r < utf8.RuneSelf {
		return r == '_' || isDigit(r) || unicode.IsLetter(r)
	}
	return startsName(r) || unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc, unicode.Pc, unicode.Other_ID_Continue)
}

// IsName reports whether text can stand as a name: an identifier in NFC that is
// not reserved.
func IsName(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return startsName(first) && span(text, continuesName) == len(text) && len(text) <= maxName &&
		text != "_" && !reserved[text] && norm.NFC.IsNormalString(text)
}
