package report

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dabx/internal/dab"
)

// CatalogText returns one catalog of an enumeration as a table for each relation.
func CatalogText(number int64, relations []*dab.Relation, c *dab.Catalog, style Style) string {
	text := style.Paint(Bold, fmt.Sprint("Catalog ", number)) + "\n"
	for _, r := range relations {
		if len(c.Rows[r]) == 0 {
			text += "  " + Safe(r.Name) + " has no rows\n"
			continue
		}
		rows := [][]Cell{nil}
		for _, col := range r.Columns {
			rows[0] = append(rows[0], Cell{Faint, col.Name})
		}
		for _, row := range c.Rows[r] {
			var cells []Cell
			for i, v := range row {
				spelt, isString := spellValue(r.Columns[i].Type, v)
				if isString {
					spelt = word(spelt)
				}
				cells = append(cells, Cell{Plain, spelt})
			}
			rows = append(rows, cells)
		}
		text += "  " + Safe(r.Name) + "\n" + style.Table("    ", rows)
	}
	return text
}

// CatalogJSON returns a catalog on one line, in the form that traces use.
func CatalogJSON(relations []*dab.Relation, c *dab.Catalog) string {
	var tables []string
	for _, r := range relations {
		var rows []string
		for _, row := range c.Rows[r] {
			var members []string
			for i, v := range row {
				spelt, isString := spellValue(r.Columns[i].Type, v)
				if isString {
					spelt = quote(spelt)
				}
				members = append(members, quote(r.Columns[i].Name)+": "+spelt)
			}
			rows = append(rows, "{"+strings.Join(members, ", ")+"}")
		}
		tables = append(tables, quote(r.Name)+": ["+strings.Join(rows, ", ")+"]")
	}
	return "{" + strings.Join(tables, ", ") + "}"
}

func quote(text string) string {
	encoded, _ := json.Marshal(text) // a string always encodes
	return string(encoded)
}

// spellValue calls the values that the model does not name User1, User2 and so on,
// passing over the names that it does use.
func spellValue(t *dab.Type, v dab.Value) (text string, isString bool) {
	if t.Numeric() {
		return strconv.FormatInt(int64(v), 10), false
	}
	if int(v) < len(t.Names) {
		return t.Names[v], t.Kind != dab.Boolean
	}
	for number, left := 1, int(v)-len(t.Names); ; number++ {
		if text = t.Name + strconv.Itoa(number); slices.Contains(t.Names, text) {
			continue
		}
		if left--; left < 0 {
			return text, true
		}
	}
}
