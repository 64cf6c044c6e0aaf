// Package source turns the bytes of a file into text, and reports faults in
// that text with their place.
package source

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxSize is the size in bytes of the largest file that Decode takes.
const MaxSize = 64 << 20

// Decode returns the text of a file, with LF as its only line break. It reads
// UTF-8 and UTF-16, with or without a byte-order mark, and takes anything else
// for Windows-1252, which note then says. It refuses binary data.
func Decode(data []byte) (text string, note string, err error) {
	if len(data) > MaxSize {
		return "", "", fmt.Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)
	}
	text, note, err = transcode(data)
	if err != nil {
		return "", "", err
	}
	// DOS editors end a file with Ctrl-Z.
	text = strings.TrimSuffix(text, "\x1a")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if i := strings.IndexFunc(text, isBinary); i >= 0 {
		return "", "", fmt.Errorf("the file is not text: line %d has the control character U+%04X", lineAt(text, i), text[i])
	}
	return text, note, nil
}

func transcode(data []byte) (text string, note string, err error) {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return "", "", errors.New("the file is in UTF-32; save it as UTF-8")
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return "", "", errors.New("the file is not text: it is a zip archive, such as a spreadsheet or a Word document")
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		text, err = fromUTF16(data[2:], binary.LittleEndian)
		return text, "", err
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		text, err = fromUTF16(data[2:], binary.BigEndian)
		return text, "", err
	}
	if order := guessUTF16(data); order != nil {
		text, err = fromUTF16(data, order)
		return text, "", err
	}
	data, marked := bytes.CutPrefix(data, []byte("\xef\xbb\xbf"))
	if utf8.Valid(data) {
		return string(data), "", nil
	}
	line := lineAt(string(data), firstInvalid(data))
	if marked {
		return "", "", fmt.Errorf("the file is marked as UTF-8, but line %d is not", line)
	}
	data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	return string(data), fmt.Sprintf("line %d is not UTF-8, so the file was read as Windows-1252", line), err
}

// guessUTF16 recognises unmarked UTF-16 by its ASCII characters, whose zero
// bytes lie on one side. No other text has zero bytes.
func guessUTF16(data []byte) binary.ByteOrder {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case len(data)%2 != 0 || zeros[0]+zeros[1] < max(2, len(data)/32):
		return nil
	case zeros[1] > 2*zeros[0]:
		return binary.LittleEndian
	case zeros[0] > 2*zeros[1]:
		return binary.BigEndian
	default:
		return nil
	}
}

func fromUTF16(data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%2 != 0 {
		return "", errors.New("the file is in UTF-16, but ends in the middle of a character")
	}
	var out strings.Builder
	out.Grow(len(data) / 2)
	for i := 0; i < len(data); i += 2 {
		r := rune(order.Uint16(data[i:]))
		if utf16.IsSurrogate(r) {
			var low rune
			if i += 2; i < len(data) {
				low = rune(order.Uint16(data[i:]))
			}
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return "", fmt.Errorf("the file is not text: line %d is not valid UTF-16", lineAt(out.String(), out.Len()))
			}
		}
		out.WriteRune(r)
	}
	return out.String(), nil
}

func firstInvalid(data []byte) int {
	i := 0
	for i < len(data) {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		i += size
	}
	return i
}

func isBinary(r rune) bool { return r < ' ' && (r < '\t' || r > '\r') }

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }
