package spreadsheet

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// field is the text of a cell as written, and where in the file it starts.
type field struct {
	text   string
	offset int
}

// scanner splits text into records as RFC 4180 does. Unlike encoding/csv, it
// takes a quote inside an unquoted cell and spaces around a quoted one, and still
// refuses a quote that is never closed. It also counts blank rows, so its row
// numbers are a spreadsheet's.
type scanner struct {
	text      string
	delimiter byte
	offset    int
	row       int
	fields    []field
	// fault says what is wrong with the last of the fields, if anything.
	fault *problem
}

const quoteHint = `put the whole cell in double quotes, and write a quote inside it as ""`

// scan reads the next record that is not blank into s.fields.
func (s *scanner) scan() bool {
	for s.offset < len(s.text) {
		s.row++
		s.fields, s.fault = s.fields[:0], nil
		blank := true
		for more := true; more; s.offset++ {
			f := s.field()
			s.fields, blank = append(s.fields, f), blank && trim(f.text) == ""
			more = s.offset < len(s.text) && s.text[s.offset] == s.delimiter
		}
		if !blank || s.fault != nil {
			return true
		}
	}
	return false
}

// field reads up to the next delimiter or line break, or with a fault to the end
// of the line.
func (s *scanner) field() field {
	start := s.offset
	if len(s.fields) == maxColumns {
		s.fault = &problem{cause: fmt.Sprintf("there are more than the limit of %d columns", maxColumns)}
		return field{s.until('\n'), start}
	}
	plain := s.until(s.delimiter)
	if !strings.HasPrefix(trim(plain), `"`) {
		return field{plain, start}
	}
	open := start + strings.IndexByte(plain, '"') + 1
	end := closingQuote(s.text, open)
	if end < 0 {
		s.fault = &problem{"the quote is never closed", quoteHint}
	} else if s.offset = end + 1; trim(s.until(s.delimiter)) != "" {
		s.fault = &problem{"text follows the closing quote", quoteHint}
	} else {
		return field{strings.ReplaceAll(s.text[open:end], `""`, `"`), start}
	}
	s.offset = start
	return field{s.until('\n'), start}
}

func (s *scanner) until(stop byte) string {
	start, end := s.offset, s.offset
	for end < len(s.text) && s.text[end] != stop && s.text[end] != '\n' {
		end++
	}
	s.offset = end
	return s.text[start:end]
}

func closingQuote(text string, from int) int {
	for {
		i := strings.IndexByte(text[from:], '"')
		if i < 0 {
			return -1
		}
		if from += i; !strings.HasPrefix(text[from:], `""`) {
			return from
		}
		from += 2
	}
}

// trim removes white space and zero-width characters from both ends.
func trim(text string) string {
	visible := func(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
	if text == "" || visible(text[0]) && visible(text[len(text)-1]) {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("\u200b\u200e\u200f\u2060\ufeff", r)
	})
}

// clean returns the form in which cells are compared: trimmed, composed, and
// with plain spaces.
func clean(text string) string {
	text = trim(text)
	// Exports write ="007" to keep a spreadsheet from dropping the zeros.
	if len(text) > 2 && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`) && strings.Count(text, `"`) == 2 {
		text = trim(text[2 : len(text)-1])
	}
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return text
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Zs, r) {
			return ' '
		}
		return r
	}, text))
}

// loose also ignores case, width and how words are joined, so "Job Category" is
// job_category.
func loose(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return r
	}, cases.Fold().String(width.Fold.String(clean(text))))
}

// matches returns the indexes of the names that equal want, or if there are
// none, of those that loosely do.
func matches(names []string, want string) (found []int) {
	for _, form := range []func(string) string{clean, loose} {
		wanted := form(want)
		for i, name := range names {
			if form(name) == wanted {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}
