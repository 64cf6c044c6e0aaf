package catalog

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"dabx/dab"
	"dabx/internal/run/naming"
)

// Printer writes catalogs. It calls values that have no name as traces do.
type Printer struct {
	relations []*dab.Relation
	namer     *naming.Namer
	madeUp    map[*dab.Type][]string
}

// NewPrinter returns a printer for a system's types and catalog relations.
func NewPrinter(types []*dab.Type, relations []*dab.Relation) *Printer {
	return &Printer{relations, naming.New(types), map[*dab.Type][]string{}}
}

func (p *Printer) spell(c *dab.Catalog, t *dab.Type, v dab.Value) string {
	switch {
	case v == dab.Undef:
		return "undef"
	case t.Numeric():
		return strconv.FormatInt(int64(v), 10)
	case int(v) < len(c.Labels[t]):
		return c.Labels[t][v]
	case int(v) < len(t.Names):
		return t.Names[v]
	}
	i := int(v) - len(t.Names)
	for len(p.madeUp[t]) <= i {
		p.madeUp[t] = append(p.madeUp[t], p.namer.Next(t))
	}
	return p.madeUp[t][i]
}

// WriteText writes a table for each relation, under its name.
func (p *Printer) WriteText(w io.Writer, c *dab.Catalog) error {
	var text strings.Builder
	for _, r := range p.relations {
		if len(c.Rows[r]) == 0 {
			fmt.Fprintf(&text, "%s: no rows\n", printable(r.Name))
		} else {
			fmt.Fprintf(&text, "%s:\n", printable(r.Name))
			writeTextRow(&text, r, func(col *dab.Column) string { return col.Name })
		}
		for _, row := range c.Rows[r] {
			writeTextRow(&text, r, func(col *dab.Column) string { return p.spell(c, col.Type, row[col.Index]) })
		}
		for _, col := range r.Columns {
			if v, ok := c.AtUndef[col]; ok {
				fmt.Fprintf(&text, "  %s(undef) = %s\n", printable(col.Name), printable(p.spell(c, col.Type, v)))
			}
		}
	}
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, text.String()); err != nil {
		return err
	}
	return aligned.Flush()
}

func writeTextRow(text *strings.Builder, r *dab.Relation, cell func(*dab.Column) string) {
	for _, col := range r.Columns {
		text.WriteString("\t" + printable(cell(col)))
	}
	text.WriteByte('\n')
}

// printable quotes text that would not show as itself in a table.
func printable(text string) string {
	if text == "" || text != strings.TrimSpace(text) || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

// JSON returns a catalog on one line, in the form that it has in a trace: an
// object with a list of rows for each relation. What Total columns give for the
// undefined key is a last row whose key is null.
func (p *Printer) JSON(c *dab.Catalog) json.RawMessage {
	var relations []string
	for _, r := range p.relations {
		var rows []string
		for _, row := range c.Rows[r] {
			var cells []string
			for _, col := range r.Columns {
				cells = append(cells, p.member(c, col, row[col.Index]))
			}
			rows = append(rows, object(cells))
		}
		cells := []string{quote(r.Columns[0].Name) + ":null"}
		for _, col := range r.Columns {
			if v, ok := c.AtUndef[col]; ok {
				cells = append(cells, p.member(c, col, v))
			}
		}
		if len(cells) > 1 {
			rows = append(rows, object(cells))
		}
		relations = append(relations, quote(r.Name)+":["+strings.Join(rows, ",")+"]")
	}
	return json.RawMessage(object(relations))
}

func (p *Printer) member(c *dab.Catalog, col *dab.Column, v dab.Value) string {
	text := p.spell(c, col.Type, v)
	if v == dab.Undef {
		text = "null"
	} else if !col.Type.Numeric() && col.Type.Kind != dab.Boolean {
		text = quote(text)
	}
	return quote(col.Name) + ":" + text
}

func object(members []string) string { return "{" + strings.Join(members, ",") + "}" }

func quote(text string) string {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // Every string encodes.
	return strings.TrimSuffix(out.String(), "\n")
}
