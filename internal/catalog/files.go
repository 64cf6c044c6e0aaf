package catalog

import (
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
	for slices.Contains(extensions, strings.ToLower(filepath.Ext(name))) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

// openSheets finds and decodes the file of each relation.
func (r *reader) openSheets(dir string, relations []*dab.Relation) (sheets []*sheet) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		r.report(source.Diagnostic{File: dir, Message: "cannot read the folder: " + cause(err), Hint: "a catalog is a folder with a CSV file for each relation"})
		return nil
	}
	var names, stems []string
	for _, e := range entries {
		if !e.IsDir() && !strings.HasPrefix(e.Name(), ".") {
			names, stems = append(names, e.Name()), append(stems, stem(e.Name()))
		}
	}
	owners := make([]*dab.Relation, len(names))
	for _, rel := range relations {
		found := slices.DeleteFunc(matches(stems, rel.Name), func(i int) bool {
			return owners[i] != nil || slices.ContainsFunc(relations, func(other *dab.Relation) bool { return other != rel && other.Name == clean(stems[i]) })
		})
		switch len(found) {
		case 0:
			r.report(source.Diagnostic{File: dir, Message: fmt.Sprintf("there is no file %s.csv for the relation %s", rel.Name, rel.Name), Hint: missingFileHint(rel, names)})
		case 1:
			owners[found[0]] = rel
			if s := r.openSheet(filepath.Join(dir, names[found[0]]), rel); s != nil {
				sheets = append(sheets, s)
			}
		default:
			r.report(source.Diagnostic{File: dir, Message: fmt.Sprintf("both %q and %q could hold the relation %s", names[found[0]], names[found[1]], rel.Name), Hint: "remove or rename one"})
		}
	}
	var unused []string
	for i, name := range names {
		if ext := strings.ToLower(filepath.Ext(name)); owners[i] == nil && (ext == ".csv" || ext == ".tsv") {
			unused = append(unused, name)
		}
	}
	if len(unused) > 0 && r.errors == 0 {
		r.report(source.Diagnostic{Severity: source.Note, File: dir, Message: "files that match no catalog relation are ignored: " + listOf(unused)})
	}
	return sheets
}

func missingFileHint(rel *dab.Relation, names []string) string {
	var bases []string
	for _, name := range names {
		bases = append(bases, strings.TrimSuffix(name, filepath.Ext(name)))
	}
	near := slices.Index(bases, source.Suggest(rel.Name, bases))
	if same := matches(bases, rel.Name); len(same) > 0 {
		near = same[0]
	}
	switch {
	case near < 0:
		return "a relation without rows needs a file too, with only its header"
	case stem(names[near]) == bases[near]:
		return fmt.Sprintf("is it %q? Then rename it", names[near])
	default:
		return fmt.Sprintf("save %q as %s.csv", names[near], rel.Name)
	}
}

func (r *reader) openSheet(path string, rel *dab.Relation) *sheet {
	data, err := readFile(path)
	if err != nil {
		r.report(source.Diagnostic{File: path, Message: "cannot read the file: " + cause(err)})
		return nil
	}
	text, note, err := source.Decode(data)
	if err != nil {
		r.report(source.Diagnostic{File: path, Message: err.Error()})
		return nil
	}
	s := &sheet{reader: r, relation: rel, file: source.File{Name: path, Text: text}}
	if note != "" {
		s.note("%s", note)
	}
	return s
}

// readFile reads no more than source.Decode needs to refuse a file.
func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, source.MaxSize+1))
	return data, errors.Join(err, f.Close())
}

// cause leaves out the path, which a diagnostic already has.
func cause(err error) string {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err.Error()
	}
	return err.Error()
}
