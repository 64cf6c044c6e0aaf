package expression

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	end tokenKind = iota
	word
	quotedName // FEEL's `a b`
	number
	text
	symbol
)

type token struct {
	kind tokenKind
	// text is without quotes and escapes.
	text string
}

// spelling is the same for two tokens that mean the same.
func (t token) spelling() string {
	if t.kind == text {
		return strconv.Quote(t.text)
	}
	return t.text
}

var longSymbols = []string{"===", "!==", "==", "!=", "<=", ">=", "&&", "||", "..", "?.", "**"}

func isWord(r rune) bool {
	return r == '_' || r == '$' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
}

// lex fails only on a string or comment that does not end.
func lex(rest string, language Language) (tokens []token, ok bool) {
	for {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		r, size := utf8.DecodeRuneInString(rest)
		t := token{kind: symbol}
		switch {
		case rest == "":
			return append(tokens, token{}), true
		case language != JUEL && strings.HasPrefix(rest, "//"):
			_, rest, _ = strings.Cut(rest, "\n")
			continue
		case language != JUEL && strings.HasPrefix(rest, "/*"):
			if _, rest, ok = strings.Cut(rest[2:], "*/"); !ok {
				return nil, false
			}
			continue
		case r == '"' || r == '\'' || r == '`':
			if t, rest, ok = quoted(rest, language); !ok {
				return nil, false
			}
			tokens = append(tokens, t)
			continue
		case digit(rest, 0) || r == '.' && digit(rest, 1):
			t.kind, size = number, numberLength(rest)
		case isWord(r):
			t.kind, size = word, len(rest)-len(strings.TrimLeftFunc(rest, isWord))
		default:
			for _, long := range longSymbols {
				if strings.HasPrefix(rest, long) {
					size = max(size, len(long))
				}
			}
		}
		t.text, rest = rest[:size], rest[size:]
		tokens = append(tokens, t)
	}
}

func digit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

// numberLength takes in a suffix or an exponent too, for the parser to judge.
func numberLength(s string) int {
	i := 0
	for digit(s, i) || i < len(s) && (s[i] == '.' && digit(s, i+1) || s[i] < utf8.RuneSelf && unicode.IsLetter(rune(s[i]))) {
		i++
	}
	return i
}

func quoted(s string, language Language) (t token, rest string, ok bool) {
	var value strings.Builder
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == s[0] && s[0] == '`':
			return token{quotedName, value.String()}, s[i+1:], language == FEEL
		case s[i] == s[0]:
			return token{text, value.String()}, s[i+1:], true
		case s[i] == '$' && s[0] == '"' && language == Groovy: // which fills it in
			return token{}, "", false
		case s[i] != '\\' || i+1 == len(s):
			value.WriteByte(s[i])
		default:
			r, _, tail, err := strconv.UnquoteChar(s[i:], s[0])
			if err != nil {
				r, tail = rune(s[i+1]), s[i+2:]
			}
			value.WriteRune(r)
			i = len(s) - len(tail) - 1
		}
	}
	return token{}, "", false
}
