// Package spreadsheet reads a user's own catalog from CSV files and workbooks.
// docs/catalogs.md lists the forms that it takes.
package spreadsheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/source"
)

const maxErrors = 20

// Read reads a system's catalog from a folder or a workbook, with a table for each
// relation. The catalog is nil if the diagnostics hold an error. An empty cell is Undef
// in an Optional column, and in one that the system never reads.
func Read(path string, sys *ras.System) (*dab.Catalog, source.Diagnostics) {
	r := &reader{used: columnsRead(sys), room: addressSpace()}
	return r.read(r.openSheets(path, sys.Catalog))
}

type reader struct {
	used map[*dab.Column]bool
	// room is the memory that the catalog may take, and taken what it is expected to.
	room, taken int64

	catalog     dab.Catalog
	spellings   map[*dab.Type]*spellings
	diagnostics source.Diagnostics
	errors      int
}

func columnsRead(sys *ras.System) map[*dab.Column]bool {
	used := map[*dab.Column]bool{}
	note := func(t ras.Term) {
		if apply, ok := t.(ras.Apply); ok {
			used[apply.Column] = true
		}
	}
	systems := []*ras.System{sys}
	for _, g := range sys.Goals {
		if g.Monitored != nil {
			systems = append(systems, g.Monitored)
		}
	}
	for _, s := range systems {
		ras.Walk(s.Initially, note)
		for _, g := range slices.Concat(s.Goals, s.Refusals, s.Overflows) {
			ras.Walk(g.Formula, note)
		}
		for _, t := range s.Transitions {
			ras.Walk(t.Guard, note)
			for _, a := range t.Assigns {
				ras.WalkTerm(a.Term, note)
			}
			for _, w := range t.Writes {
				ras.WalkTerm(w.Term, note)
			}
		}
	}
	return used
}

// problem says what is wrong with a cell.
type problem struct{ cause, hint string }

func (r *reader) report(d source.Diagnostic) {
	if r.full() {
		return
	}
	r.diagnostics = append(r.diagnostics, d)
	if d.Severity != source.Error {
		return
	}
	if r.errors++; r.full() {
		r.diagnostics = append(r.diagnostics, source.Diagnostic{Severity: source.Note, File: d.File, Message: fmt.Sprintf("reading stopped after %d errors", maxErrors)})
	}
}

func (r *reader) full() bool { return r.errors >= maxErrors }

func (r *reader) read(sheets []*sheet) (*dab.Catalog, source.Diagnostics) {
	for _, s := range sheets {
		s.split()
	}
	if r.errors > 0 { // Foreign keys would dangle only because of these.
		return nil, r.diagnostics
	}
	r.catalog = dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, Labels: map[*dab.Type][]string{}, AtUndef: map[*dab.Column]dab.Value{}}
	r.spellings = map[*dab.Type]*spellings{}
	cells := make([][]dab.Value, len(sheets))
	for i, s := range sheets {
		cells[i] = s.readKeys()
	}
	for i, s := range sheets {
		s.readCells(cells[i])
	}
	if r.errors > 0 {
		return nil, r.diagnostics
	}
	for t, known := range r.spellings {
		if t.Kind == dab.Opaque || t.Kind == dab.Key {
			r.catalog.Labels[t] = known.labels
		}
	}
	return &r.catalog, r.diagnostics
}

// spellings numbers the values of a type, the model's names first.
type spellings struct {
	labels []string
	values map[string]dab.Value
	// lower maps the model's names, in lower case, to themselves.
	lower map[string]string
}

func (r *reader) spellingsOf(t *dab.Type, expected int) *spellings {
	if known := r.spellings[t]; known != nil {
		return known
	}
	known := &spellings{append(make([]string, 0, expected), t.Names...), make(map[string]dab.Value, expected), map[string]string{}}
	for i, name := range t.Names {
		known.values[clean(name)], known.lower[strings.ToLower(clean(name))] = dab.Value(i), name
	}
	for i, name := range t.Names { // A name as written wins over one that cleans to it.
		known.values[name] = dab.Value(i)
	}
	r.spellings[t] = known
	return known
}

// find returns the value that a cell spells, and the cell's clean text.
func (s *spellings) find(cell string) (v dab.Value, text string, ok bool) {
	text = clean(cell)
	if v, ok = s.values[cell]; !ok && text != cell {
		v, ok = s.values[text]
	}
	return v, text, ok
}

func (s *spellings) add(text string) dab.Value {
	v := dab.Value(len(s.labels))
	s.labels, s.values[text] = append(s.labels, text), v
	return v
}

// readKeys makes the relation's rows, and returns their cells in the file's order.
func (s *sheet) readKeys() []dab.Value {
	column, width := s.relation.Columns[0], len(s.relation.Columns)
	keys := s.spellingsOf(column.Type, len(s.rows))
	cells, byKey := make([]dab.Value, len(s.rows)*width), make([]dab.Row, len(column.Type.Names)+len(s.rows))
	for i := 0; i < len(s.rows) && !s.full(); i++ {
		row := cells[i*width : (i+1)*width : (i+1)*width]
		key, text, known := keys.find(s.field(i, column).text)
		switch {
		case text == "":
			row[0] = dab.Undef
			s.atCell(source.Error, i, column, &problem{"the cell is empty", "every row needs a key"})
			continue
		case !known:
			key = keys.add(text)
		case byKey[key] != nil:
			first := 0
			for cells[first*width] != key {
				first++
			}
			s.atCell(source.Error, i, column, &problem{cause: fmt.Sprintf("the key %s is already in row %d", excerpt(text), s.rows[first])})
		}
		row[0], byKey[key] = key, row
	}
	for key, name := range column.Type.Names {
		if byKey[key] == nil && !s.full() {
			message := fmt.Sprintf("the model names the %s %s, but no row has that %s", s.relation.Name, excerpt(name), column.Name)
			s.report(source.Diagnostic{File: s.file.Name, Message: message, Hint: didYouMean(name, keys.labels[len(column.Type.Names):])})
		}
	}
	s.catalog.Rows[s.relation] = byKey[:len(keys.labels)]
	return cells
}

// column holds what is learnt of one column while its cells are read.
type column struct {
	*dab.Column
	warned, blank bool
	// decimal is the mark before a fraction, once a cell has made that matter.
	decimal mark
}

func (s *sheet) readCells(cells []dab.Value) {
	columns := make([]column, len(s.relation.Columns))
	for i, c := range s.relation.Columns {
		columns[i].Column = c
	}
	for at := range cells {
		if s.full() {
			return
		}
		if row, c := at/len(columns), &columns[at%len(columns)]; c.Index > 0 {
			cells[at] = s.readCell(row, c)
		}
	}
	for _, c := range columns[1:] {
		if c.blank {
			s.note("the column %s has empty cells, which is no fault while the model does not read it", c.Name)
		}
		if c.Type.Total {
			s.catalog.AtUndef[c.Column] = 0
			s.note("for an undefined key, %s is taken to be %s", c.Name, append(slices.Clip(c.Type.Names), "0")[0])
		}
	}
}

func (s *sheet) readCell(row int, c *column) dab.Value {
	cell := s.field(row, c.Column).text
	if clean(cell) == "" {
		switch {
		case c.Optional:
		case !s.used[c.Column] && !c.Type.Total:
			c.blank = true
		default:
			s.atCell(source.Error, row, c.Column, &problem{"the cell is empty", emptyHint(c.Column)})
		}
		return dab.Undef
	}
	v, p := s.value(c, cell)
	if p != nil && c.Optional && slices.Contains(placeholders, clean(cell)) {
		p.hint = "for undef, leave the cell empty"
	}
	switch {
	case p == nil:
	case v == dab.Undef:
		s.atCell(source.Error, row, c.Column, p)
	case !c.warned:
		c.warned = true
		s.atCell(source.Warning, row, c.Column, p)
	}
	return v
}

func emptyHint(c *dab.Column) string {
	if c.Type.Total {
		return "every cell needs a value"
	}
	return fmt.Sprintf(`the model reads this column; fill the cell, or let it be undef by declaring "%s: %s?"`, c.Name, c.Type.Name)
}

// value reads a cell. A problem that comes with Undef is an error, and any other
// a warning.
func (s *sheet) value(c *column, cell string) (dab.Value, *problem) {
	t := c.Type
	switch {
	case t.Numeric():
		return readNumber(t, clean(cell), func() mark { return s.decimalMark(c, clean(cell)) })
	case t.Kind == dab.Boolean:
		return readBool(clean(cell))
	}
	known := s.spellingsOf(t, 0)
	v, text, ok := known.find(cell)
	switch {
	case ok:
		return v, nil
	case t.Kind == dab.Opaque:
		return known.add(text), known.doubt(text)
	case t.Kind == dab.Key:
		return dab.Undef, &problem{fmt.Sprintf("%s has no row with the key %s", t.Name, excerpt(text)), didYouMean(text, known.labels)}
	}
	if found := matches(t.Names, text); len(found) == 1 {
		known.values[text] = dab.Value(found[0])
		return dab.Value(found[0]), nil
	}
	return dab.Undef, &problem{fmt.Sprintf("%s is not a value of %s", excerpt(text), t.Name), "its values are " + listOf(t.Names)}
}

var (
	placeholders = []string{"NULL", "null", "undef", `\N`, "N/A", "NaN", "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"}
	rounded      = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)
)

// doubt says why a new opaque value may not be what the user meant.
func (s *spellings) doubt(text string) *problem {
	if slices.Contains(placeholders, text) {
		return &problem{excerpt(text) + " is taken as an ordinary value, equal in every row that has it", `for undef, leave the cell empty, in a column whose type has "?"`}
	}
	if strings.Contains(text, "E+") && rounded.MatchString(text) {
		return &problem{excerpt(text) + " looks like a long number that a spreadsheet has rounded", "format the column as text, and save it again"}
	}
	if len(s.lower) > 0 {
		if name, ok := s.lower[strings.ToLower(text)]; ok {
			return &problem{fmt.Sprintf("%s is not the model's %s", excerpt(text), excerpt(name)), "values that differ in case are different values"}
		}
	}
	return nil
}

func didYouMean(text string, known []string) string {
	if near := source.Suggest(text, known); near != "" {
		return fmt.Sprintf("did you mean %s?", excerpt(near))
	}
	return ""
}
