// Package xmltext decodes XML files, for the readers of BPMN and DMN.
package xmltext

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"dabx/internal/source"
)

var (
	declaration      = regexp.MustCompile(`^\s*<\?xml\s[^>]*\?>`)
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml\s[^>]*encoding\s*=\s*["']([^"']+)["']`)
)

// Decode returns the text of a file. A declared encoding counts only if the
// file is not UTF-8 or UTF-16, because editors convert files and leave it.
func Decode(data []byte) (text, note string, err error) {
	match := declaredEncoding.FindSubmatch(data[:min(len(data), 1024)])
	shifts := bytes.IndexByte(data, 0x1b) >= 0 // as ISO-2022-JP has, in seven bits
	if match == nil || len(data) > source.MaxSize || utf8.Valid(data) && !shifts {
		return source.Decode(data)
	}
	label := string(match[1])
	if strings.HasPrefix(strings.ToLower(label), "utf") {
		return source.Decode(data)
	}
	encoding, err := htmlindex.Get(label)
	if err != nil {
		return "", "", fmt.Errorf("the file declares the unknown encoding %q; save it as UTF-8", label)
	}
	if data, err = encoding.NewDecoder().Bytes(data); err != nil {
		return "", "", fmt.Errorf("the file is not in its declared encoding %q: %w", label, err)
	}
	return source.Decode(data)
}

// Prolog returns the length of the XML declaration, which is no longer true of a decoded text.
func Prolog(text string) int { return len(declaration.FindString(text[:min(len(text), 1024)])) }

// Root returns the name of a file's first element. It is empty if there is none.
func Root(data []byte) xml.Name {
	text, _, _ := Decode(data) // empty after an error
	decoder := xml.NewDecoder(strings.NewReader(text[Prolog(text):]))
	for {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return start.Name
		}
	}
}
