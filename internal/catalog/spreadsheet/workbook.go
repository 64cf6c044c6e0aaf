package spreadsheet

// A sheet of a workbook is written out as CSV text, so that both have one reader. Cells
// give what they store, not what their format shows, which may be rounded.

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"dabx/dab"
	"dabx/internal/fault"
	"dabx/internal/source"
)

// Limits on a workbook, beside source.MaxSize for the file and the text of each sheet.
const (
	maxUnpacked = 256 << 20
	// maxElements counts those that are in memory at once: all outside the rows of
	// sheets, and those of one row.
	maxElements = 4_000_000
	elementCost = 250 // bytes, garbage included
	maxDepth    = 100
	// maxSheetName is where Excel cuts the name of a sheet.
	maxSheetName = 31
)

type workbook struct {
	*reader
	path string
	file *excelize.File
}

// openWorkbook returns nil after an error.
func (r *reader) openWorkbook(path string) *workbook {
	data, ok := r.readFile(path)
	if !ok {
		return nil
	}
	b := &workbook{reader: r, path: path}
	var found census
	err := found.take(data)
	if err == nil && !r.reserve(path, decodingCopies*found.bytes+elementCost*found.peak) {
		return nil
	}
	if err == nil {
		err = fault.Guard(func() (err error) {
			b.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
			return err
		})()
	}
	if err == nil && len(b.file.GetSheetList()) == 0 {
		err = errors.New("it has no sheets")
	}
	if err != nil {
		r.report(source.Diagnostic{File: path, Message: "cannot read the workbook: " + damage(err)})
		return nil
	}
	if found.uncomputed {
		r.report(source.Diagnostic{
			Severity: source.Warning, File: path, Message: "some formulas have no stored value, so their cells are read as empty",
			Hint: "open the workbook in a spreadsheet program, and save it again",
		})
	}
	return b
}

// damage keeps a panic of the library from looking like one of dabx.
func damage(err error) string {
	if _, panicked := errors.AsType[*fault.Panic](err); panicked {
		return "it is damaged"
	}
	return err.Error()
}

func (b *workbook) close() { _ = b.file.Close() } // only read from

// tables lists the sheets. If none is named for a relation, the first goes by the
// file's name.
func (b *workbook) tables(relations []*dab.Relation) (tables []*table) {
	names, base := b.file.GetSheetList(), filepath.Base(b.path)
	for _, name := range names {
		tables = append(tables, &table{name: name, title: base + "[" + name + "]", open: func() *sheet { return b.openSheet(name) }})
	}
	named := false
	for _, rel := range relations {
		named = named || len(matches(names, rel.Name)) > 0
		if letters := []rune(rel.Name); len(letters) > maxSheetName {
			if i := slices.Index(names, string(letters[:maxSheetName])); i >= 0 {
				tables[i].name, named = rel.Name, true
			}
		}
	}
	if !named {
		tables[0].name = strings.TrimSuffix(base, filepath.Ext(base))
	}
	return tables
}

func (b *workbook) openSheet(name string) *sheet {
	s := &sheet{reader: b.reader, file: source.File{Name: b.path + "[" + name + "]"}, inWorkbook: true}
	err := fault.Guard(func() (err error) {
		s.file.Text, err = b.text(name)
		return err
	})()
	if err != nil {
		b.report(source.Diagnostic{File: s.file.Name, Message: "cannot read the sheet: " + damage(err)})
		return nil
	}
	return s
}

// text has a line for each row, blank ones included, so that rows keep their numbers.
func (b *workbook) text(sheet string) (string, error) {
	rows, err := b.file.Rows(sheet)
	if err != nil {
		return "", err
	}
	// Cells can share one long string, so the text may be far larger than the workbook.
	most := int(min(source.MaxSize, (b.room-b.taken)/decodingCopies))
	var text strings.Builder
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", err
		}
		for _, cell := range cells {
			if strings.ContainsAny(cell, "\",\n") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			if text.Len()+len(cell) > most {
				return "", fmt.Errorf("its cells hold more than the limit of %d MiB", most>>20)
			}
			text.WriteString(cell + ",")
		}
		text.WriteByte('\n')
	}
	return text.String(), errors.Join(rows.Error(), rows.Close())
}

// A census is taken of a workbook before the library sees it. The library would stop
// at broken XML without a word, and so lose rows, and would hold whatever it unpacks.
type census struct {
	bytes, elements, peak int64
	uncomputed            bool
}

func (c *census) take(data []byte) error {
	if len(data) > source.MaxSize {
		return fmt.Errorf("it is larger than the limit of %d MiB", source.MaxSize>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	switch {
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("it has a password, or is in the old .xls format; save it as .xlsx without a password")
	case err != nil:
		return errors.New("it is not an .xlsx file, or is cut short")
	}
	for _, part := range archive.File {
		// Package zip fails on a part that is larger than it says.
		if c.bytes += int64(min(part.UncompressedSize64, maxUnpacked+1)); c.bytes > maxUnpacked {
			return fmt.Errorf("it unpacks to more than the limit of %d MiB", maxUnpacked>>20)
		}
	}
	for _, part := range archive.File {
		if ext := extension(part.Name); ext == ".xml" || ext == ".rels" {
			if err := c.takePart(part); err != nil {
				return fmt.Errorf("its part %s: %w", excerpt(part.Name), err)
			}
		}
	}
	return nil
}

func (c *census) takePart(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // only read from
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	var p position
	for {
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = c.enter(&p, token)
		case xml.CharData:
			p.formula = p.formula && !p.in("row", "c", "v")
		case xml.EndElement:
			c.leave(&p)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// A position is where the census has got to in a part.
type position struct {
	open      []string
	beforeRow int64 // the count of elements
	// textual says that the cell holds a string, which may be empty, and formula that it
	// has another formula, and so far no value.
	textual, formula bool
}

// in reports whether the path below a sheet's data is the given one.
func (p *position) in(path ...string) bool {
	return len(p.open) > 2 && p.open[0] == "worksheet" && p.open[1] == "sheetData" && slices.Equal(p.open[2:], path)
}

func (c *census) enter(p *position, element xml.StartElement) error {
	switch p.open = append(p.open, element.Name.Local); {
	case len(p.open) > maxDepth:
		return fmt.Errorf("it nests deeper than the limit of %d", maxDepth)
	case c.elements == maxElements:
		return fmt.Errorf("it passes the limit of %d elements outside rows, or in one", maxElements)
	case p.in("row"):
		p.beforeRow = c.elements
	case p.in("row", "c"):
		p.textual = slices.ContainsFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == "t" && a.Value == "str" })
	case p.in("row", "c", "f"):
		p.formula = !p.textual
	}
	c.elements++
	c.peak = max(c.peak, c.elements)
	return nil
}

func (c *census) leave(p *position) {
	switch {
	case p.in("row"):
		c.elements = p.beforeRow
	case p.in("row", "c"):
		c.uncomputed, p.formula = c.uncomputed || p.formula, false
	}
	p.open = p.open[:len(p.open)-1]
}
