package trace

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"dabx/dab"
	"dabx/internal/source"
)

// tokens walks valid JSON and knows the place of each token. After the first
// error every loop ends, so its callers need not check.
type tokens struct {
	file    *source.File
	decoder *json.Decoder
	// pos is the place of the last token, which starts at offset.
	pos    dab.Pos
	offset int
	err    *source.Diagnostic
}

func newTokens(f *source.File) *tokens {
	t := &tokens{file: f, decoder: json.NewDecoder(strings.NewReader(f.Text)), pos: dab.Pos{Line: 1, Column: 1}}
	t.decoder.UseNumber()
	return t
}

func (t *tokens) moveTo(offset int) {
	for _, r := range t.file.Text[t.offset:offset] {
		if t.pos.Column++; r == '\n' {
			t.pos = dab.Pos{Line: t.pos.Line + 1, Column: 1}
		}
	}
	t.offset = offset
}

// fail reports an error at the last token.
func (t *tokens) fail(hint, format string, args ...any) {
	if t.err == nil {
		t.err = new(t.file.At(source.Error, t.pos, format, args...))
		t.err.Hint = hint
	}
}

// failSyntax reports the error of json.Unmarshal.
func (t *tokens) failSyntax(err error) {
	text := t.file.Text
	syntax, isSyntax := errors.AsType[*json.SyntaxError](err)
	if !isSyntax || strings.Contains(err.Error(), "unexpected end") {
		t.moveTo(len(strings.TrimRight(text, " \t\n")))
		t.fail("", "the trace ends before its JSON does")
		return
	}
	t.moveTo(int(syntax.Offset) - 1)
	hint := ""
	switch rest, before := text[t.offset:], strings.TrimRight(text[:t.offset], " \t\n"); {
	case strings.HasSuffix(before, ",") && strings.ContainsAny(rest[:1], "]}"):
		hint = "JSON allows no comma after the last item"
	case strings.HasPrefix(rest, "“"), strings.HasPrefix(rest, "”"), rest[0] == '\'':
		hint = "JSON strings are in straight double quotes"
	case strings.HasPrefix(rest, "undef"):
		hint = "a trace writes undef as null"
	case strings.ContainsAny(rest[:1], "#/"):
		hint = `JSON has no comments, but the trace and each step may have a "comment"`
	}
	t.fail(hint, "the trace is not JSON: %v", err)
}

func (t *tokens) next() json.Token {
	if t.err != nil {
		return nil
	}
	rest := strings.TrimLeft(t.file.Text[t.decoder.InputOffset():], " \t\r\n,:")
	t.moveTo(len(t.file.Text) - len(rest))
	token, err := t.decoder.Token()
	if err != nil {
		t.fail("", "the trace is not JSON: %v", err)
	}
	return token
}

// object calls member for each key of the object that first opens. Member must
// read the value. Null is an empty object.
func (t *tokens) object(first json.Token, what string, member func(key string)) {
	seen := map[string]bool{}
	t.items(first, '{', what+" must be an object in { }", func() {
		key, _ := t.next().(string)
		if seen[key] {
			t.fail("", "%s has %s twice", what, quote(key))
		}
		seen[key] = true
		member(key)
	})
}

// array calls element with the first token of each element.
func (t *tokens) array(what string, element func(first json.Token)) {
	t.items(t.next(), '[', what+" must be a list in [ ]", func() { element(t.next()) })
}

func (t *tokens) items(first json.Token, open json.Delim, otherwise string, item func()) {
	if first == nil {
		return
	}
	if first != open {
		t.fail("", "%s", otherwise)
	}
	for t.err == nil && t.decoder.More() {
		item()
	}
	t.next()
}

// text reads a string. Null is an empty one.
func (t *tokens) text(token json.Token, what string) string {
	text, isString := token.(string)
	if !isString && token != nil {
		t.fail("", "%s must be a string", what)
	}
	return text
}

func (t *tokens) value(what string) Value {
	switch token := t.next().(type) {
	case bool:
		return Boolean(token)
	case string:
		return Text(token)
	case json.Number:
		n, err := strconv.ParseInt(token.String(), 10, 64)
		if err != nil {
			t.fail("", "%s must be a whole number of at most 64 bits, in plain digits", what)
		}
		return Integer(n)
	case json.Delim:
		t.fail("", "%s must be null, true, false, a number or a string", what)
	}
	return Value{}
}

// unknown reports a key that an object cannot have.
func (t *tokens) unknown(key, what string, known ...string) {
	hint := "it may have " + strings.Join(known, ", ")
	if near := source.Suggest(key, known); near != "" {
		hint = fmt.Sprintf("did you mean %s?", quote(near))
	}
	t.fail(hint, "%s has no %s", what, quote(key))
}
