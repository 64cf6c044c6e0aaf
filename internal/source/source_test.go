package source

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestDecode(t *testing.T) {
	const text = "type Größe # 一 😀\nvar x\n"
	for name, data := range map[string]string{
		"UTF-8":             text,
		"marked UTF-8":      "\ufeff" + text,
		"CRLF":              strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(text, "\n", "\r"),
		"Ctrl-Z":            text + "\x1a",
		"UTF-16LE":          inUTF16("\ufeff"+text, binary.LittleEndian),
		"UTF-16BE":          inUTF16("\ufeff"+text, binary.BigEndian),
		"unmarked UTF-16LE": inUTF16(text, binary.LittleEndian),
		"unmarked UTF-16BE": inUTF16(text, binary.BigEndian),
	} {
		if got, note, err := Decode([]byte(data)); got != text || note != "" || err != nil {
			t.Errorf("%s: %q, %q, %v", name, got, note, err)
		}
	}
	got, note, err := Decode([]byte("a\nGr\xf6\xdfe \x80"))
	if got != "a\nGröße €" || note != "line 2 is not UTF-8, so the file was read as Windows-1252" || err != nil {
		t.Errorf("Windows-1252: %q, %q, %v", got, note, err)
	}
}

func TestDecodeRefuses(t *testing.T) {
	for data, want := range map[string]string{
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR": "not text",
		"PK\x03\x04abc":                       "zip archive",
		"one\ntwo\x00":                        "not",
		"\x00\x00\x00\x00":                    "U+0000",
		"\xff\xfea\x00b":                      "middle of a character",
		"\xff\xfe\x00\xd8a\x00":               "not valid UTF-16",
		"\xff\xfe\x00\x00a\x00\x00\x00":       "UTF-32",
		"\xef\xbb\xbfa\n\xf6":                 "marked as UTF-8, but line 2 is not",
	} {
		if _, _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
	if _, _, err := Decode(make([]byte, MaxSize+1)); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("a file past the limit: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Add([]byte("caf\xe9\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _, err := Decode(data)
		if err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("decoded to %q", text)
		}
	})
}

func TestDiagnosticString(t *testing.T) {
	f := &File{"m.dab", "first\n\t名é x\x1b\n" + strings.Repeat("a", 300) + "!" + strings.Repeat("b", 300)}
	hinted := f.At(Error, Pos{Line: 2, Column: 5}, "unknown name %s", "x")
	hinted.Hint = "did you mean y?"
	for want, d := range map[string]Diagnostic{
		"m.dab:2:5: unknown name x\n    \t名é x\ufffd\n    \t    ^\n    did you mean y?": hinted,
		"m.dab:1: warning: odd\n    first":                                              f.At(Warning, Pos{Line: 1}, "odd"),
		"m.dab: note: whole":                                                            f.At(Note, Pos{}, "whole"),
		"m.dab:9:1: past the end":                                                       f.At(Error, Pos{Line: 9, Column: 1}, "past the end"),
		"m.dab:3:301: long\n    ..." + strings.Repeat("a", 100) + "!" + strings.Repeat("b", 99) + "...\n    " +
			strings.Repeat(" ", 103) + "^": f.At(Error, Pos{Line: 3, Column: 301}, "long"),
	} {
		if got := d.String(); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestOnlyErrorsAreAnError(t *testing.T) {
	mild := Diagnostics{{Severity: Warning}, {Severity: Note}}
	if mild.Err() != nil || append(mild, Diagnostic{}).Err() == nil {
		t.Error("Err does not follow the severities")
	}
}

func TestSuggest(t *testing.T) {
	candidates := []string{"winner", "User", "uid", "Application", "x"}
	for typed, want := range map[string]string{
		"winer": "winner", "wniner": "winner", "user": "User", "Aplicaton": "Application", "X": "x",
		"y": "", "loser": "", "winner": "",
	} {
		if got := Suggest(typed, candidates); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", typed, got, want)
		}
	}
	if a, b := Suggest("cat", []string{"car", "bat"}), Suggest("cat", []string{"bat", "car"}); a != b {
		t.Errorf("the order of candidates decides between %q and %q", a, b)
	}
}
