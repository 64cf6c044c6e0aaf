package spreadsheet

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture/load"
)

const staff = `type Name type Score = -5..2000 type Level = {Junior, Senior}
	catalog User(id, full_name: Name, boss: User, score: Score, level: Level, paid: Bool)
	var u: User never N: u = "root" and u.full_name = "Zoë Li" and u.paid = true`

func schema(t testing.TB, declarations string) *ras.System {
	t.Helper()
	return load.System(t, declarations+" process P { }")
}

const staffHeader = "id,full_name,boss,score,level,paid\n"

func readFiles(t testing.TB, m *ras.System, files map[string]string) (*dab.Catalog, source.Diagnostics) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return Read(dir, m)
}

func TestFormsOfOneTable(t *testing.T) {
	const plain = staffHeader + "u1,\"Doe, \"\"J\"\"\",root,1000,Junior,false\nroot,Zoë Li,root,-5,Senior,true\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	const semicolons = "id;full_name;boss;score;level;paid\nu1;Doe, \"J\";root;1.000,00;Junior;FALSCH\nroot;Zoë Li;root;-5,0;Senior;WAHR"
	m := schema(t, staff)
	user := m.Catalog[0]
	want := &dab.Catalog{
		Rows:    map[*dab.Relation][]dab.Row{user: {{0, 0, 0, -5, 1, 1}, {1, 1, 0, 1000, 0, 0}}},
		Labels:  map[*dab.Type][]string{user.Key: {"root", "u1"}, user.Columns[1].Type: {"Zoë Li", `Doe, "J"`}},
		AtUndef: map[*dab.Column]dab.Value{},
	}
	for _, c := range []struct{ name, text string }{
		{"User.csv", plain},
		{"USER.CSV", "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n")},
		{"user", utf16},
		{"User.csv.txt", strings.ReplaceAll(plain, "ë", "\xeb")},
		{"User.csv", strings.ReplaceAll(plain, "ë L", "e\u0308\u00a0L")},
		{"User.csv", semicolons},
		{"User.csv", "sep=;\n" + semicolons},
		{"User.tsv", strings.ReplaceAll(semicolons, ";", "\t")},
		{"User.csv", "\"Staff\" list, by id,,\n,,\n\n" + strings.ReplaceAll(plain, "\n", ",,\n \n,,,\n")},
		{"User.csv", ",Paid,LEVEL\u00a0, Score ,note,Boss,Full Name,ID\n" +
			"0,False,junior,\"1,000.0\",\"a\nb\",root, \"Doe, \"\"J\"\"\" ,=\"u1\"\n1,TRUE,SENIOR,\u22125,, root ,Zoë Li,root"},
	} {
		if got, notes := readFiles(t, m, map[string]string{c.name: c.text}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s %q:\n%v\n%v", c.name, c.text, got, notes)
		}
	}
}

func TestDiagnostics(t *testing.T) {
	const root = staffHeader + "root,Al,root,1,Junior,true\n"
	m := schema(t, staff)
	for text, want := range map[string]string{
		root + "\nroot,Bo,root,1,Junior,true":     `User.csv:4:1: row 4, column id: the key "root" is already in row 2`,
		root + "é,Bo,rot,1,Junior,true":           `User.csv:3:6: row 3, column boss: User has no row with the key "rot"`,
		root + "b, ,root,1,Junior,true":           "row 3, column full_name: the cell is empty",
		root + ",Bo,root,1,Junior,true":           "row 3, column id: the cell is empty",
		root + "b,Bo,root,1,Junior":               "User.csv:3:19: row 3, column paid: the cell is empty",
		root + "b,\"B\no\",root,2001,Junior,true": `User.csv:4:9: row 3, column score: "2001" lies outside Score = -5..2000`,
		root + "b,Bo,root,1,Boss,true":            `row 3, column level: "Boss" is not a value of Level`,
		root + "b,Bo,root,1,Junior,maybe":         `row 3, column paid: "maybe" is not a Bool`,
		root + "b,Doe, Bo,root,1,Junior,true":     "row 3 has 7 cells, but the header has 6",
		root + "b,\"Bo,root,1,Junior,true\n":      "User.csv:3:3: row 3: the quote is never closed",
		root + "b,\"Bo\" Doe,root,1,Junior,true":  "row 3: text follows the closing quote",
		root + strings.Repeat("x,", maxColumns+1): "row 3: there are more than the limit of 20000 columns",
		root + root: "row 3 repeats the header in row 1",
		staffHeader + "Root,Al,Root,1,Junior,true":   `the model names the User "root", but no row has that id`,
		strings.Replace(root, "score", "scor", 1):    "row 1: the header lacks the column score",
		strings.Replace(root, "paid", "paid,id", 1):  "row 1: the header has the column id twice",
		strings.TrimPrefix(root, staffHeader):        "no header",
		"\n \n":                                      "User.csv: the file is empty",
		"PK\x03\x04":                                 "spreadsheet",
		root + strings.Repeat("root\n", 5*maxErrors): "reading stopped after 20 errors",

		root + "b,zoë li,root,1,Junior,true":         `warning: row 3, column full_name: "zoë li" is not the model's "Zoë Li"`,
		root + "b,#N/A,root,1,Junior,true":           `warning: row 3, column full_name: "#N/A" is taken as an ordinary value`,
		root + "b,1.23E+11,root,1,Junior,true":       `warning: row 3, column full_name: "1.23E+11" looks like a long number`,
		"Staff\n" + root:                             "note: row 2 is the header",
		strings.Replace(root, "paid", "paid,age", 1): `note: columns that User does not have are ignored: "age"`,
	} {
		c, notes := readFiles(t, m, map[string]string{"User.csv": text})
		accepted := strings.HasPrefix(want, "warning") || strings.HasPrefix(want, "note")
		if !strings.Contains(notes.Error(), want) || (c != nil) != accepted || (notes.Err() == nil) != accepted {
			t.Errorf("%q:\n%v\nwant %s", text, notes, want)
		}
	}
}

func TestFindingFiles(t *testing.T) {
	m := schema(t, "catalog Tag(id, on: TAG) catalog TAG(id)")
	for want, files := range map[string]map[string]string{
		`save "TAG.ods" as TAG.csv`:    {"Tag.csv": "id,on", "TAG.ods": ""},
		`both "TAG.tsv" and "TAG.txt"`: {"Tag.csv": "id,on", "TAG.tsv": "id", "TAG.txt": "id"},
		`ignored: "Other.csv"`:         {"Tag.csv": "id,on\na,b", "Tag.xlsx": "not opened", "TAG.txt": "id\nb", "Other.csv": "", "._Tag.csv": "", "README": ""},
	} {
		if _, notes := readFiles(t, m, files); !strings.Contains(notes.Error(), want) {
			t.Errorf("%v:\n%v\nwant %s", files, notes, want)
		}
	}
	if _, notes := Read(filepath.Join(t.TempDir(), "absent"), m); notes.Err() == nil {
		t.Error("an absent folder was read")
	}
}

func TestNumbers(t *testing.T) {
	integer := &dab.Type{Kind: dab.Integer}
	for text, want := range map[string]dab.Value{
		"007": 7, "+7": 7, "7.": 7, "7.0": 7, "7,00": 7, "0.000": 0, "(7)": -7, "7-": -7, "７": 7, "−7": -7, "1234.000": 1234,
		"1 234": 1234, "1'234": 1234, "1,234.00": 1234, "1.234,00": 1234, "1,234,567": 1234567, "1.234.567": 1234567,
		"12,34,567": 1234567, "1.234E+03": 1234, "8.100000000000000000e+01": 81,
	} {
		if got, p := readNumber(integer, text, func() mark { return unsettled }); got != want || p != nil {
			t.Errorf("%s is %d (%v), want %d", text, got, p, want)
		}
	}
	for text, want := range map[string]string{
		"1,000": "ambiguous", "-12.345": "ambiguous", "1.23E+11": "rounded", "7.5": "whole", "1,23": "whole", "1 23": "whole",
		"1,234,56": "whole", "7%": "whole", "--7": "whole", "()": "whole", "1000000000000000001": "limit", "-99999999999999999999": "limit",
	} {
		if got, p := readNumber(integer, text, func() mark { return unsettled }); got != dab.Undef || !strings.Contains(p.cause, want) {
			t.Errorf("%s is %d (%v), want %q", text, got, p, want)
		}
	}
}

func TestThousandsAreSettledByColumnAndDelimiter(t *testing.T) {
	m := schema(t, "catalog R(id, n: Int)")
	for text, want := range map[string]string{
		"id\tn\na\t12,000\nb\t1,250,000": "12000",
		"id\tn\na\t12.000\nb\t1.250.000": "12000",
		"id;n\na;12,000\nb;1,250,000":    "12000",
		"id,n\na,12.000\nb,\"7,00\"":     "12000",
		"id\tn\na\t12,000\nb\t1.250,000": "12",
		"id,n\na,\"-12,000\"\nb,500":     "-12000",
		"id;n\na;12.000\nb;500":          "12000",
		"id,n\na,12.000\nb,500.000":      "12",
		"id;n\na;12,000":                 "12",
		"id;n\na;1,500":                  "not a whole number",
		"id;n\na;12,000\nb;500":          "ambiguous",
		"id,n\na,12.000\nb,\"1,500\"":    "ambiguous",
		"id|n\na|12,000":                 "ambiguous",
		"id;n\na;12,000\nb;7.00\nc;7,00": "ambiguous",
	} {
		c, notes := readFiles(t, m, map[string]string{"R.csv": text})
		if c == nil && !strings.Contains(notes.Error(), "is "+want) {
			t.Errorf("%q: %v, want %s", text, notes, want)
		} else if c != nil && (fmt.Sprint(c.Rows[m.Catalog[0]][0][1]) != want || !strings.Contains(notes.Error(), "note: in the column n, the mark")) {
			t.Errorf("%q: %v with %v, want %s and a note", text, c.Rows, notes, want)
		}
	}
}

func TestEmptyCells(t *testing.T) {
	m := schema(t, staff)
	user, undef := m.Catalog[0], dab.Undef
	c, notes := readFiles(t, m, map[string]string{"User.csv": staffHeader + "root,Zoë Li,,,,true"})
	if want := []dab.Row{{0, 0, undef, undef, undef, 1}}; c == nil || !reflect.DeepEqual(c.Rows[user], want) || len(notes) != 3 {
		t.Errorf("in columns that nothing reads: %v, %v", c, notes)
	}
	user.Columns[5].Optional = true
	c, notes = readFiles(t, m, map[string]string{"User.csv": staffHeader + "root,Zoë Li,root,1,Junior"})
	if want := []dab.Row{{0, 0, 0, 1, 0, undef}}; c == nil || !reflect.DeepEqual(c.Rows[user], want) || notes != nil {
		t.Errorf("in an optional column: %v, %v", c, notes)
	}
	if _, notes = readFiles(t, m, map[string]string{"User.csv": staffHeader + "root,Zoë Li,root,1,Junior,NULL"}); !strings.Contains(notes.Error(), "leave the cell empty") {
		t.Errorf("a placeholder: %v", notes)
	}
}

func TestWhatDoesNotFitInMemoryIsRefused(t *testing.T) {
	m, path := schema(t, "catalog R(id)"), filepath.Join(t.TempDir(), "R.csv")
	var text strings.Builder
	for i := range 20_000 {
		fmt.Fprintln(&text, i)
	}
	if err := os.WriteFile(path, []byte("id\n"+text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	for room, fits := range map[int64]bool{1 << 10: false, 1 << 20: false, 1 << 23: true} {
		r := &reader{room: room}
		if c, notes := r.read(r.openSheets(path, m.Catalog)); (c != nil) != fits || strings.Contains(notes.Error(), "MiB of memory") == fits {
			t.Errorf("in %d bytes: %v", room, notes)
		}
	}
}

func FuzzReadCSV(f *testing.F) {
	f.Add(staffHeader + "root,\"A\"\"l\",root,1.0,Junior,true\n")
	f.Add("sep=;\nTitle\nID;Full Name;boss;score;level;paid;x\nroot;é;root;1 000;senior;1\n;;\n")
	relation := schema(f, staff).Catalog[0]
	f.Fuzz(func(t *testing.T, data string) {
		text, _, err := source.Decode([]byte(data))
		if err != nil {
			return
		}
		r := &reader{room: math.MaxInt64}
		c, notes := r.read([]*sheet{{reader: r, relation: relation, file: source.File{Text: text}}})
		if (c == nil) != (notes.Err() != nil) {
			t.Fatalf("catalog %v with %s", c, notes.Error())
		}
		if c == nil {
			return
		}
		for key, row := range c.Rows[relation] {
			if row[0] != dab.Value(key) || row[2] >= dab.Value(len(c.Rows[relation])) {
				t.Fatalf("the row %v is at %d", row, key)
			}
		}
	})
}

func BenchmarkReadCSV(b *testing.B) {
	var text strings.Builder
	text.WriteString(staffHeader + "root,Al,root,1,Junior,true\n")
	for i := range 100_000 {
		fmt.Fprintf(&text, "u%d,Person %d,u%d,%d,Senior,TRUE\n", i, i, i/2, i%100)
	}
	m, dir := schema(b, staff), b.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "User.csv"), []byte(text.String()), 0o666); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, notes := Read(dir, m); notes != nil {
			b.Fatal(notes)
		}
	}
}
