package spreadsheet

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// book returns a workbook with the rows of each sheet. Its numbers show with a separator
// of thousands and no decimals.
func book(t testing.TB, sheets map[string][][]any) string {
	f := excelize.NewFile()
	style, err := f.NewStyle(&excelize.Style{NumFmt: 3})
	must(t, err)
	for name, rows := range sheets {
		_, err := f.NewSheet(name)
		must(t, err)
		for i, row := range rows {
			must(t, f.SetSheetRow(name, "A"+strconv.Itoa(i+1), &row))
		}
		must(t, f.SetColStyle(name, "A:F", style))
	}
	if sheets["Sheet1"] == nil {
		must(t, f.DeleteSheet("Sheet1"))
	}
	data, err := f.WriteToBuffer()
	must(t, err)
	return data.String()
}

// edited returns a workbook with a change to the XML of its parts.
func edited(t testing.TB, workbook string, edit func(string) string) string {
	in, err := zip.NewReader(strings.NewReader(workbook), int64(len(workbook)))
	must(t, err)
	var data bytes.Buffer
	out := zip.NewWriter(&data)
	for _, part := range in.File {
		from, err := part.Open()
		must(t, err)
		text, err := io.ReadAll(from)
		must(t, err)
		to, err := out.Create(part.Name)
		must(t, err)
		_, err = io.WriteString(to, edit(string(text)))
		must(t, err)
	}
	must(t, out.Close())
	return data.String()
}

const shop = `type Name  catalog Tier(id)  catalog Customer(id, name: Name, tier: Tier, limit: Int, active: Bool)`

var (
	tiers     = [][]any{{"id"}, {"Gold"}, {7}}
	titles    = []any{"ID", "Name", "Tier", "Limit", "Active"}
	customers = [][]any{{"Customers"}, {}, titles, {"C1", "North, \"N\"\nLtd", "Gold", 12000, true, nil, "a remark"}, {"C2", nil, 7, "500", false}}
)

func TestWorkbookReadsAsItsCSVFiles(t *testing.T) {
	m := schema(t, shop)
	want, notes := readFiles(t, m, map[string]string{
		"Tier.csv":     "id\nGold\n7",
		"Customer.csv": "id,name,tier,limit,active\nC1,\"North, \"\"N\"\"\nLtd\",Gold,12000,true\nC2,,7,500,false",
	})
	must(t, notes.Err())
	whole := book(t, map[string][][]any{"tier": tiers, "Customer": customers, "Remarks": {{"none"}}})
	for name, files := range map[string]map[string]string{
		"one workbook":       {"shop.XLSX": whole, "~$shop.XLSX": "a lock"},
		"one for each":       {"Tier.xlsx": book(t, map[string][][]any{"Sheet1": tiers}), "Customer.xlsx": book(t, map[string][][]any{"Sheet1": customers})},
		"a file comes first": {"Tier.csv": "id\nGold\n7", "shop.xlsx": book(t, map[string][][]any{"Tier": {{"other"}}, "Customer": customers})},
	} {
		if got, notes := readFiles(t, m, files); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v\n%v", name, got, notes)
		}
	}
	path := filepath.Join(t.TempDir(), "shop.xlsx")
	must(t, os.WriteFile(path, []byte(whole), 0o666))
	if got, notes := Read(path, m); !reflect.DeepEqual(got, want) || !strings.Contains(notes.Error(), `ignored: "shop.xlsx[Remarks]"`) {
		t.Errorf("given as a file: %v\n%v", got, notes)
	}
}

func TestFaultyWorkbooks(t *testing.T) {
	m := schema(t, shop)
	with := func(row ...any) string {
		return book(t, map[string][][]any{"Tier": tiers, "Customer": {titles, {}, row}})
	}
	good := with("C1", "North", "Gold", 12000, true)
	replaced := func(from, to string) string {
		return edited(t, good, func(text string) string { return strings.Replace(text, from, to, 1) })
	}
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	must(t, err)
	must(t, archive.Close())
	echoes := edited(t, replaced("North", strings.Repeat("x", 1<<20)), func(text string) string {
		before, _, _ := strings.Cut(text[max(0, strings.Index(text, `<c r="B3"`)):], "</c>")
		return strings.Replace(text, "</sheetData>", "<row>"+strings.Repeat(strings.Replace(before, `r="B3"`, "", 1)+"</c>", 70*strings.Count(before, `r="B3"`))+"</row></sheetData>", 1)
	})
	for want, workbook := range map[string]string{
		`shop.xlsx[Customer]: row 3, column limit: "7.5" is not a whole number`: with("C1", "North", "Gold", 7.5, true),
		`"1.234" is ambiguous`:                      with("C1", "North", "Gold", 1.234, true),
		"no sheet or file for the relation Tier":    book(t, map[string][][]any{"Customer": customers}),
		"not an .xlsx file, or is cut short":        good[:len(good)/2],
		"has a password":                            "\xd0\xcf\x11\xe0",
		"XML syntax error":                          replaced("</row>", "</row"),
		"nests deeper":                              replaced("<sheetData>", strings.Repeat("<a>", 2*maxDepth)),
		"unpacks to more than the limit":            bomb.String(),
		"cells hold more than the limit of 64 MiB":  echoes,
		"warning: some formulas have no stored val": replaced("<v>12000</v>", "<f>1+1</f><v></v>"),
	} {
		if c, notes := readFiles(t, m, map[string]string{"shop.xlsx": workbook}); !strings.Contains(notes.Error(), want) || (c != nil) != strings.HasPrefix(want, "warning") {
			t.Errorf("got %v, want %s", notes, want)
		}
	}
}
