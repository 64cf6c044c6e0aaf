package spreadsheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/source"
)

var extensions = []string{".csv", ".tsv", ".txt"}

// stem strips a table's extensions, of which there may be two where the system
// hides one.
func stem(name string) string {
	for slices.Contains(extensions, extension(name)) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

func isWorkbook(name string) bool { return extension(name) == ".xlsx" || extension(name) == ".xlsm" }

// A table is a file, or a sheet of a workbook, that may hold a relation.
type table struct {
	// name is what a relation's is compared with, and title what messages say.
	name, title string
	// open reports its own errors, and then returns nil.
	open  func() *sheet
	owner *dab.Relation
}

// openSheets finds and decodes the table of each relation. Workbooks are opened only
// for relations without a file of their own, which may have been saved from them.
func (r *reader) openSheets(path string, relations []*dab.Relation) (sheets []*sheet) {
	dir, names, err := filesAt(path)
	if err != nil {
		r.report(source.Diagnostic{File: path, Message: "cannot read the catalog: " + cause(err), Hint: "a catalog is a folder with a CSV file for each relation, or a workbook with a sheet for each"})
		return nil
	}
	var files, pages []*table
	var unused []string
	for _, name := range names {
		files = append(files, &table{name: stem(name), title: name, open: func() *sheet { return r.openFile(filepath.Join(dir, name)) }})
	}
	missing := r.assign(path, files, relations, relations)
	for _, name := range names {
		if len(missing) > 0 && isWorkbook(name) {
			if book := r.openWorkbook(filepath.Join(dir, name)); book != nil {
				defer book.close()
				pages = append(pages, book.tables(relations)...)
			}
		}
	}
	if r.errors > 0 {
		return nil
	}
	for _, rel := range r.assign(path, pages, missing, relations) {
		r.report(absent(path, rel, names, pages))
	}
	for _, t := range slices.Concat(files, pages) {
		if t.owner == nil {
			if ext := extension(t.title); ext == ".csv" || ext == ".tsv" || slices.Contains(pages, t) {
				unused = append(unused, t.title)
			}
		} else if s := t.open(); s != nil {
			s.relation, sheets = t.owner, append(sheets, s)
		}
	}
	if len(unused) > 0 && r.errors == 0 {
		r.report(source.Diagnostic{Severity: source.Note, File: path, Message: "tables that match no catalog relation are ignored: " + listOf(unused)})
	}
	slices.SortFunc(sheets, func(a, b *sheet) int {
		return slices.Index(relations, a.relation) - slices.Index(relations, b.relation)
	})
	return sheets
}

// filesAt lists a folder, without hidden files and Excel's locks, or names one file.
func filesAt(path string) (dir string, names []string, err error) {
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return filepath.Dir(path), []string{filepath.Base(path)}, nil
	}
	entries, err := os.ReadDir(path)
	for _, e := range entries {
		if !e.IsDir() && !strings.HasPrefix(e.Name(), ".") && !strings.HasPrefix(e.Name(), "~$") {
			names = append(names, e.Name())
		}
	}
	return path, names, err
}

// assign gives each wanted relation its table, and returns those that have none.
func (r *reader) assign(path string, tables []*table, wanted, all []*dab.Relation) (missing []*dab.Relation) {
	var names []string
	for _, t := range tables {
		names = append(names, t.name)
	}
	for _, rel := range wanted {
		found := slices.DeleteFunc(matches(names, rel.Name), func(i int) bool {
			return tables[i].owner != nil || slices.ContainsFunc(all, func(other *dab.Relation) bool { return other != rel && other.Name == clean(names[i]) })
		})
		switch len(found) {
		case 0:
			missing = append(missing, rel)
		case 1:
			tables[found[0]].owner = rel
		default:
			r.report(source.Diagnostic{File: path, Message: fmt.Sprintf("both %q and %q could hold the relation %s", tables[found[0]].title, tables[found[1]].title, rel.Name), Hint: "remove or rename one"})
		}
	}
	return missing
}

// absent reports a relation without a table.
func absent(path string, rel *dab.Relation, files []string, pages []*table) source.Diagnostic {
	d := source.Diagnostic{File: path, Message: fmt.Sprintf("there is no file %s.csv for the relation %[1]s", rel.Name)}
	var bases []string
	for _, name := range files {
		bases = append(bases, strings.TrimSuffix(name, filepath.Ext(name)))
	}
	near := slices.Index(bases, source.Suggest(rel.Name, bases))
	if same := matches(bases, rel.Name); len(same) > 0 {
		near = same[0]
	}
	switch {
	case len(pages) > 0:
		var titles []string
		for _, t := range pages {
			titles = append(titles, t.title)
		}
		d.Message, d.Hint = "there is no sheet or file for the relation "+rel.Name, "the sheets are "+listOf(titles)
	case near < 0 && len(files) == 1 && files[0] == filepath.Base(path):
		d.Hint = "a catalog is a folder with a CSV file for each relation, or an .xlsx workbook with a sheet for each"
	case near < 0:
		d.Hint = "a relation without rows needs a file too, with only its header"
	case stem(files[near]) == bases[near]:
		d.Hint = fmt.Sprintf("is it %q? Then rename it", files[near])
	default:
		d.Hint = fmt.Sprintf("save %q as %s.csv or %[2]s.xlsx", files[near], rel.Name)
	}
	return d
}

func (r *reader) openFile(path string) *sheet {
	data, ok := r.readFile(path)
	if !ok {
		return nil
	}
	text, note, err := source.Decode(data)
	if err != nil {
		r.report(source.Diagnostic{File: path, Message: err.Error()})
		return nil
	}
	s := &sheet{reader: r, file: source.File{Name: path, Text: text}}
	if note != "" {
		s.note("%s", note)
	}
	return s
}

// readFile reads no more than it takes to see that a file is over source.MaxSize.
func (r *reader) readFile(path string) (_ []byte, ok bool) {
	var data bytes.Buffer
	f, err := os.Open(path)
	if err == nil {
		defer func() { _ = f.Close() }() // only read from
		if info, err := f.Stat(); err == nil {
			size := min(info.Size(), source.MaxSize)
			if !r.reserve(path, decodingCopies*size) {
				return nil, false
			}
			data.Grow(int(size) + bytes.MinRead + 1)
		}
		_, err = data.ReadFrom(io.LimitReader(f, source.MaxSize+1))
	}
	if err != nil {
		r.report(source.Diagnostic{File: path, Message: "cannot read the file: " + cause(err)})
	}
	return data.Bytes(), err == nil
}

// cause leaves out the path, which a diagnostic already has.
func cause(err error) string {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err.Error()
	}
	return err.Error()
}
