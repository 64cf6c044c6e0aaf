package dablang

import (
	"fmt"
	"strconv"
	"strings"

	"dabx/dab"
)

// FormatSchema returns the declarations of a schema, one on each line.
func FormatSchema(s *dab.Schema) string {
	var lines []string
	for _, t := range s.Types {
		switch t.Kind {
		case dab.Opaque:
			lines = append(lines, "type "+t.Name)
		case dab.Range:
			lines = append(lines, fmt.Sprintf("type %s = %d..%d", t.Name, t.Min, t.Max))
		case dab.Enum:
			lines = append(lines, fmt.Sprintf("type %s = { %s }", t.Name, strings.Join(t.Names, ", ")))
		}
	}
	for _, r := range s.Catalog {
		lines = append(lines, fmt.Sprintf("catalog %s(%s)", r.Name, joined(r.Columns, formatColumn)))
	}
	for _, r := range s.Repository {
		line := fmt.Sprintf("repository %s(%s)", r.Name, joined(r.Columns, formatColumn))
		if r.Set {
			line += " unique"
		} else if len(r.Unique) > 0 {
			line += " unique(" + strings.Join(columnNames(r.Unique), ", ") + ")"
		}
		lines = append(lines, line)
	}
	for _, v := range s.Vars {
		lines = append(lines, fmt.Sprintf("var %s: %s", v.Name, v.Type.Name))
	}
	return strings.Join(lines, "\n")
}

func formatColumn(c *dab.Column) string {
	if c.Relation.Key != nil && c.Index == 0 {
		return c.Name
	}
	return c.Name + ": " + c.Type.Name
}

// FormatProperty returns the declaration of a property.
func FormatProperty(p *dab.Property) string {
	head := "reachable " + p.Name
	if p.Never {
		head = "never " + p.Name
	}
	if p.Label != "" {
		head += " " + quote(p.Label)
	}
	return head + ": " + FormatFormula(p.Formula)
}

// FormatSpec returns the inside of a spec, with a line for each clause. The
// spec may be nil.
func FormatSpec(s *dab.Spec) string {
	if s == nil {
		return ""
	}
	var lines []string
	if len(s.Inputs) > 0 {
		lines = append(lines, "pick "+joined(s.Inputs, formatInput))
	}
	if s.Where != nil {
		lines = append(lines, "where "+FormatFormula(s.Where))
	}
	switch c := s.Change.(type) {
	case dab.Insert:
		lines = append(lines, "insert "+c.Relation.Name+formatTuple(c.Row))
	case dab.Delete:
		lines = append(lines, "delete "+c.Relation.Name+formatTuple(c.Row))
	case dab.Update:
		lines = append(lines, formatUpdate(c))
	}
	if len(s.Set) > 0 {
		lines = append(lines, "set "+joined(s.Set, func(a dab.Assignment) string { return a.Var.Name + " = " + FormatTerm(a.Term) }))
	}
	return strings.Join(lines, "\n")
}

func formatInput(l *dab.Local) string {
	if l.Optional {
		return l.Name + ": " + l.Type.Name + "?"
	}
	return l.Name + ": " + l.Type.Name
}

func formatUpdate(u dab.Update) string {
	cases := make([]string, len(u.Cases))
	for i, c := range u.Cases {
		if cases[i] = "to " + formatTuple(c.To); c.If != nil {
			cases[i] = "if " + FormatFormula(c.If) + " " + cases[i]
		}
	}
	names := joined(u.Names, func(l *dab.Local) string { return l.Name })
	return fmt.Sprintf("update %s(%s) %s", u.Relation.Name, names, strings.Join(cases, " else "))
}

func formatTuple(terms []dab.Term) string { return "(" + joined(terms, FormatTerm) + ")" }

// FormatFormula returns a formula on one line.
func FormatFormula(f dab.Formula) string {
	var out strings.Builder
	writeFormula(&out, f, inAlternative)
	return out.String()
}

// precedence says how tightly the place of a formula binds.
type precedence uint8

const (
	inAlternative precedence = iota
	inConjunct
	inNegation
)

func writeFormula(out *strings.Builder, f dab.Formula, place precedence) {
	switch f := f.(type) {
	case dab.Or:
		writeParts(out, f, " or ", "false", inAlternative, place)
	case dab.And:
		writeParts(out, f, " and ", "true", inConjunct, place)
	case dab.Not:
		out.WriteString("not ")
		writeFormula(out, f.Formula, inNegation)
	case dab.Compare:
		fmt.Fprintf(out, "%s %s %s", FormatTerm(f.Left), f.Op, FormatTerm(f.Right))
	case dab.Atom:
		out.WriteString(f.Relation.Name + formatTuple(f.Args))
	case dab.Is:
		node := f.Node.Name
		if !IsName(node) {
			node = quote(node)
		}
		fmt.Fprintf(out, "%s is %s", node, f.Phase)
	}
}

func writeParts(out *strings.Builder, parts []dab.Formula, connective, empty string, own, place precedence) {
	if len(parts) == 0 {
		out.WriteString(empty)
		return
	}
	if place > own {
		out.WriteByte('(')
		defer out.WriteByte(')')
	}
	for i, part := range parts {
		if i > 0 {
			out.WriteString(connective)
		}
		writeFormula(out, part, own)
	}
}

// FormatTerm returns a term, or "_" for nil.
func FormatTerm(t dab.Term) string {
	switch t := t.(type) {
	case dab.Const:
		return FormatValue(t.Type, t.Value)
	case *dab.Var:
		return t.Name
	case *dab.Local:
		return t.Name
	case dab.Field:
		return FormatTerm(t.Row) + "." + t.Column.Name
	default:
		return "_"
	}
}

// FormatValue returns the literal for a value. One that the model does not name
// has no literal, and is shown as its type with a number, such as User1.
func FormatValue(t *dab.Type, v dab.Value) string {
	switch named := dab.Value(len(t.Names)); {
	case v == dab.Undef:
		return "undef"
	case t.Numeric():
		return strconv.FormatInt(int64(v), 10)
	case v >= named:
		return fmt.Sprintf("%s%d", t.Name, v-named+1)
	case t.Kind == dab.Enum || t.Kind == dab.Boolean:
		return t.Names[v]
	default:
		return quote(t.Names[v])
	}
}

// A string cannot hold a line break, so that becomes a space.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ")

func quote(text string) string { return `"` + escaper.Replace(text) + `"` }

func joined[T any](items []T, format func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = format(item)
	}
	return strings.Join(parts, ", ")
}
