package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/source"
)

const maxErrors = 20

// ReadCSV reads a catalog from a folder with one file for each relation. The
// catalog is nil if the diagnostics hold an error. docs/catalogs.md lists the
// forms that it takes.
func ReadCSV(dir string, relations []*dab.Relation) (*dab.Catalog, source.Diagnostics) {
	r := new(reader)
	return r.read(r.openSheets(dir, relations))
}

type reader struct {
	catalog     dab.Catalog
	spellings   map[*dab.Type]*spellings
	diagnostics source.Diagnostics
	errors      int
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
	rows := make([][]dab.Row, len(sheets))
	for i, s := range sheets {
		rows[i] = s.readKeys()
	}
	for i, s := range sheets {
		s.readCells(rows[i])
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

var emptyCell = &problem{"the cell is empty", "every cell of a catalog needs a value"}

// readKeys makes the relation's rows, and returns them in the file's order.
func (s *sheet) readKeys() []dab.Row {
	column, width := s.relation.Columns[0], len(s.relation.Columns)
	keys := s.spellingsOf(column.Type, len(s.rows))
	inFile, cells := make([]dab.Row, len(s.rows)), make([]dab.Value, len(s.rows)*width)
	byKey := make([]dab.Row, len(column.Type.Names)+len(s.rows))
	for i := 0; i < len(inFile) && !s.full(); i++ {
		inFile[i] = cells[i*width : (i+1)*width : (i+1)*width]
		key, text, known := keys.find(s.field(i, column).text)
		switch {
		case text == "":
			inFile[i][0] = dab.Undef
			s.atCell(source.Error, i, column, emptyCell)
			continue
		case !known:
			key = keys.add(text)
		case byKey[key] != nil:
			first := slices.IndexFunc(inFile, func(row dab.Row) bool { return row[0] == key })
			s.atCell(source.Error, i, column, &problem{cause: fmt.Sprintf("the key %s is already in row %d", excerpt(text), s.rows[first])})
		}
		inFile[i][0], byKey[key] = key, inFile[i]
	}
	for key, name := range column.Type.Names {
		if byKey[key] == nil && !s.full() {
			message := fmt.Sprintf("the model names the %s %s, but no row has that %s", s.relation.Name, excerpt(name), column.Name)
			s.report(source.Diagnostic{File: s.file.Name, Message: message, Hint: didYouMean(name, keys.labels[len(column.Type.Names):])})
		}
	}
	s.catalog.Rows[s.relation] = byKey[:len(keys.labels)]
	return inFile
}

func (s *sheet) readCells(rows []dab.Row) {
	warned := make([]bool, len(s.relation.Columns))
	for i, row := range rows {
		for _, c := range s.relation.Columns[1:] {
			if s.full() {
				return
			}
			var p *problem
			switch row[c.Index], p = s.value(c.Type, s.field(i, c).text); {
			case p == nil:
			case row[c.Index] == dab.Undef:
				s.atCell(source.Error, i, c, p)
			case !warned[c.Index]:
				warned[c.Index] = true
				s.atCell(source.Warning, i, c, p)
			}
		}
	}
	for _, c := range s.relation.Columns {
		if isTotal(c) {
			s.catalog.AtUndef[c] = anyValue(c.Type)
			s.note("for an undefined key, %s is taken to be %s", c.Name, NewPrinter(nil, nil).spell(&s.catalog, c.Type, anyValue(c.Type)))
		}
	}
}

// value reads a cell. A problem that comes with Undef is an error, and any other
// a warning.
func (s *sheet) value(t *dab.Type, cell string) (dab.Value, *problem) {
	switch {
	case clean(cell) == "":
		return dab.Undef, emptyCell
	case t.Numeric():
		return readNumber(t, clean(cell))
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
		return &problem{excerpt(text) + " is taken as an ordinary value, equal in every row that has it", "a catalog has no undefined cells"}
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
