package spreadsheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"dabx/dab"
	"dabx/internal/source"
)

// Limits on a table, beside source.MaxSize.
const (
	maxRowsAbove = 100 // that are not blank, above the header
	maxColumns   = 20_000
	maxCells     = 10_000_000 // in the relation's columns
	maxNameSize  = 1000       // bytes of a header's cell that are looked at
)

const delimiters = ",;\t|"

// sheet is the table of one relation, cut down to the relation's columns.
type sheet struct {
	*reader
	relation *dab.Relation
	file     source.File
	// inWorkbook says that the text was made of a workbook's cells, so that its lines
	// and its delimiter are not the user's.
	inWorkbook bool
	delimiter  byte
	rows       []int32 // the number of each row in the file
	offsets    []int32 // of the cells in the text, by row and column
}

// header is a row that names some of a relation's columns.
type header struct {
	scanner // just past it
	names   []string
	places  [][]int // by column of the relation, the cells that name it
	found   int     // how many columns are named
	above   int     // how many rows are above it
}

// better prefers a full header, then the delimiter that splits it furthest.
func (h *header) better(old *header) bool {
	return old == nil || h.found > old.found || h.found == old.found && h.row <= old.row && len(h.names) > len(old.names)
}

// split finds the header and takes the cells below it.
func (s *sheet) split() {
	h := s.findHeader()
	if h == nil {
		s.report(source.Diagnostic{File: s.file.Name, Message: "the file is empty", Hint: s.headerHint()})
		return
	}
	if !s.checkHeader(h) {
		return
	}
	lines := min(1+strings.Count(s.file.Text, "\n"), len(s.file.Text)/2, maxCells/len(h.places))
	if !s.reserve(s.file.Name, int64(len(s.file.Text))+int64(lines)*rowCost(s.relation)) {
		return
	}
	s.delimiter, s.rows, s.offsets = h.delimiter, make([]int32, 0, lines), make([]int32, 0, lines*len(h.places))
	for rows := h.scanner; !s.full() && rows.scan(); {
		if len(s.offsets)+len(h.places) > maxCells {
			s.fail(rows.fields[0].offset, "", "row %d: the table has more than the limit of %d cells", rows.row, maxCells)
			return
		}
		s.take(&rows, h)
	}
}

func (s *sheet) findHeader() (best *header) {
	text, start, candidates := s.file.Text, 0, delimiters
	// Excel reads a first line such as sep=; and may quote or pad it when saving.
	first, _, _ := strings.Cut(text, "\n")
	if line := strings.TrimLeft(first, `" `); len(line) > 4 && strings.EqualFold(line[:4], "sep=") && line[4] < utf8.RuneSelf && line[4] != '"' {
		start, candidates = len(first)+1, line[4:5]
	}
	if s.inWorkbook {
		start, candidates = 0, ","
	}
	for _, delimiter := range []byte(candidates) {
		rows := scanner{text: text, delimiter: delimiter, offset: start}
		for above := 0; above <= maxRowsAbove && rows.scan(); above++ {
			h := s.readHeader(rows, above)
			if h.better(best) {
				best = h
			}
			if h.found == len(s.relation.Columns) {
				break
			}
		}
	}
	return best
}

func (s *sheet) readHeader(rows scanner, above int) *header {
	h := &header{scanner: rows, above: above}
	h.fields = slices.Clone(rows.fields)
	for _, f := range h.fields {
		h.names = append(h.names, clean(f.text[:min(len(f.text), maxNameSize)]))
	}
	for _, c := range s.relation.Columns {
		// A cell that is exactly another column's name is not this one's.
		places := slices.DeleteFunc(matches(h.names, c.Name), func(i int) bool {
			return slices.ContainsFunc(s.relation.Columns, func(other *dab.Column) bool { return other != c && other.Name == h.names[i] })
		})
		h.places = append(h.places, places)
		h.found += min(1, len(places))
	}
	return h
}

func (s *sheet) headerHint() string {
	var names []string
	for _, c := range s.relation.Columns {
		names = append(names, c.Name)
	}
	return "the header must name these columns: " + strings.Join(names, ",")
}

func (s *sheet) checkHeader(h *header) bool {
	before, start := s.errors, h.fields[0].offset
	switch {
	case h.fault != nil:
		s.failScan(&h.scanner)
	case h.found == 0:
		s.fail(start, s.headerHint(), "no header: none of the first rows names a column of %s", s.relation.Name)
	}
	if s.errors > before {
		return false
	}
	extra := slices.Clone(h.names)
	for i, places := range h.places {
		switch name := s.relation.Columns[i].Name; {
		case len(places) == 0:
			hint := s.headerHint()
			if near := source.Suggest(name, h.names); near != "" {
				hint = fmt.Sprintf("is it %q? Then rename it", near)
			}
			s.fail(start, hint, "row %d: the header lacks the column %s", h.row, name)
		case len(places) > 1:
			s.fail(h.fields[places[1]].offset, "", "row %d: the header has the column %s twice", h.row, name)
		case extra[places[0]] == "":
			s.fail(h.fields[places[0]].offset, s.headerHint(), "row %d: %q could be %s or another column", h.row, h.names[places[0]], name)
		default:
			extra[places[0]] = ""
		}
	}
	if s.errors > before {
		return false
	}
	if h.above > 0 {
		s.note("row %d is the header, and what is above it is ignored", h.row)
	}
	if extra = slices.DeleteFunc(extra, func(name string) bool { return name == "" }); len(extra) > 0 {
		s.note("columns that %s does not have are ignored: %s", s.relation.Name, listOf(extra))
	}
	return true
}

// take keeps the relation's cells of a row.
func (s *sheet) take(row *scanner, h *header) {
	if row.fault != nil {
		s.failScan(row)
		return
	}
	for _, f := range row.fields[min(len(h.names), len(row.fields)):] {
		if trim(f.text) != "" && !s.inWorkbook { // There, no delimiter can have split a cell.
			hint := fmt.Sprintf("put a cell that contains %q in double quotes", row.delimiter)
			s.fail(f.offset, hint, "row %d has %d cells, but the header has %d", row.row, len(row.fields), len(h.names))
			return
		}
	}
	repeats := true
	for _, places := range h.places {
		f := field{offset: min(row.offset-1, len(row.text))}
		if places[0] < len(row.fields) {
			f = row.fields[places[0]]
		}
		s.offsets = append(s.offsets, int32(f.offset))
		repeats = repeats && strings.EqualFold(clean(f.text), h.names[places[0]])
	}
	s.rows = append(s.rows, int32(row.row))
	if repeats {
		s.fail(row.fields[0].offset, "remove one of the two", "row %d repeats the header in row %d", row.row, h.row)
	}
}

// field scans a cell again, which takes a sixth of the memory of keeping its text.
func (s *sheet) field(row int, c *dab.Column) field {
	at := scanner{text: s.file.Text, delimiter: s.delimiter, offset: int(s.offsets[row*len(s.relation.Columns)+c.Index])}
	return at.field()
}

func (s *sheet) at(severity source.Severity, offset int, hint, format string, args ...any) {
	if s.full() {
		return
	}
	before := s.file.Text[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	var pos dab.Pos
	if !s.inWorkbook {
		pos = dab.Pos{Line: 1 + strings.Count(before, "\n"), Column: 1 + utf8.RuneCountInString(line)}
	}
	d := s.file.At(severity, pos, format, args...)
	d.Hint = hint
	s.report(d)
}

func (s *sheet) fail(offset int, hint, format string, args ...any) {
	s.at(source.Error, offset, hint, format, args...)
}

func (s *sheet) failScan(row *scanner) {
	s.fail(row.fields[len(row.fields)-1].offset, row.fault.hint, "row %d: %s", row.row, row.fault.cause)
}

func (s *sheet) atCell(severity source.Severity, row int, c *dab.Column, p *problem) {
	s.at(severity, s.field(row, c).offset, p.hint, "row %d, column %s: %s", s.rows[row], c.Name, p.cause)
}

func (s *sheet) note(format string, args ...any) {
	s.report(source.Diagnostic{Severity: source.Note, File: s.file.Name, Message: fmt.Sprintf(format, args...)})
}

// listOf quotes the first few names.
func listOf(names []string) string {
	const most = 8
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, excerpt(name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

// excerpt quotes a cell, or the start of a long one.
func excerpt(text string) string {
	const most = 60
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return fmt.Sprintf("%q", text)
}
