package dablang

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"dabx/dab"
)

// FormatDeclarations returns all that a model declares but for its process and its
// properties. No declaration can say dab.AnyCases.
func FormatDeclarations(m *dab.Model) string {
	lines := []string{FormatSchema(&m.Schema)}
	if m.Cases > 1 {
		lines = append(lines, fmt.Sprint("cases ", m.Cases))
	}
	if m.Initially != nil {
		lines = append(lines, "initially { "+strings.ReplaceAll(FormatSpec(m.Initially.Spec), "\n", "  ")+" }")
	}
	return strings.TrimPrefix(strings.Join(lines, "\n"), "\n")
}

// FormatSchema returns the declarations of a schema, one on each line.
func FormatSchema(s *dab.Schema) string {
	var lines []string
	for _, t := range s.Types {
		switch t.Kind {
		case dab.Opaque:
			if t != s.Case {
				lines = append(lines, "type "+t.Name)
			}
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
		line := fmt.Sprintf("var %s: %s", v.Name, v.Type.Name)
		if v.Init != nil {
			line += " = " + FormatTerm(*v.Init)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func formatColumn(c *dab.Column) string {
	if c.Relation.Key != nil && c.Index == 0 {
		return c.Name
	}
	return formatTyped(c.Name, c.Type, c.Optional)
}

// FormatProperty returns the declaration of a property.
func FormatProperty(p *dab.Property) string {
	word, claim := claimOf(p)
	head := word + " " + p.Name
	if p.Label != "" {
		head += " " + quote(p.Label)
	}
	if len(p.Cases) > 0 {
		head += " for " + strings.Join(p.Cases, ", ")
	}
	return head + ": " + claim
}

// claimOf returns the first word of a property, and what stands after its colon.
func claimOf(p *dab.Property) (word, claim string) {
	if p.Response != nil {
		return "always", FormatFormula(p.Formula) + " leads to " + FormatFormula(p.Response)
	}
	if not, ok := p.Formula.(dab.Not); ok && p.Always {
		return "always", FormatFormula(not.Formula)
	}
	if sides, ok := p.Formula.(dab.And); ok && p.Always && len(sides) == 2 {
		if not, ok := sides[1].(dab.Not); ok {
			return "always", FormatFormula(sides[0]) + " implies " + FormatFormula(not.Formula)
		}
	}
	if p.Never {
		return "never", FormatFormula(p.Formula)
	}
	return "reachable", FormatFormula(p.Formula)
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
	for _, c := range s.Changes() {
		lines = append(lines, formatChange(c))
	}
	if len(s.Set) > 0 {
		lines = append(lines, "set "+joined(s.Set, func(a dab.Assignment) string { return a.Var.Name + " = " + FormatTerm(a.Term) }))
	}
	return strings.Join(lines, "\n")
}

func formatInput(l *dab.Local) string { return formatTyped(l.Name, l.Type, l.Optional) }

func formatTyped(name string, t *dab.Type, optional bool) string {
	if optional {
		return name + ": " + t.Name + "?"
	}
	return name + ": " + t.Name
}

func formatChange(c dab.Change) string {
	switch c := c.(type) {
	case dab.Insert:
		return "insert " + c.Relation.Name + formatTuple(c.Row)
	case dab.Delete:
		return "delete " + c.Relation.Name + formatTuple(c.Row)
	case dab.DeleteAll:
		return "delete all " + c.Relation.Name + formatTuple(c.Row)
	default:
		return formatUpdate(c.(dab.Update))
	}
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
	case dab.Exists:
		writeFormula(out, f.Formula, place)
	case dab.Once:
		out.WriteString("once ")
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
		if f.CaseName != "" {
			node = f.CaseName + "." + node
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
	case dab.Self:
		return cmp.Or(t.CaseName, "self")
	case dab.VarOf:
		return strings.TrimPrefix(t.CaseName+"."+t.Var.Name, ".")
	case dab.Sum:
		return formatSum(t)
	case dab.Aggregate:
		return formatAggregate(t)
	default:
		return "_"
	}
}

// formatSum always writes an operator, since a sum differs from its only term in
// its type, and in being computed.
func formatSum(s dab.Sum) string {
	var out strings.Builder
	write := func(n int64, term string) {
		if out.Len() > 0 {
			out.WriteString(map[bool]string{false: " + ", true: " - "}[n < 0])
			n = max(n, -n)
		}
		switch {
		case term == "":
			fmt.Fprint(&out, n)
		case n == 1:
			out.WriteString(term)
		default:
			fmt.Fprintf(&out, "%d * %s", n, term)
		}
	}
	constantFirst := len(s.Addends) == 0 || s.Addends[0].Factor < 0 && s.Constant > 0
	if constantFirst {
		write(s.Constant, "")
	}
	for _, a := range s.Addends {
		if _, nested := a.Term.(dab.Sum); nested {
			write(a.Factor, "("+FormatTerm(a.Term)+")")
		} else {
			write(a.Factor, FormatTerm(a.Term))
		}
	}
	switch {
	case len(s.Addends) == 0:
		write(0, "")
	case !constantFirst && (s.Constant != 0 || len(s.Addends) == 1 && s.Addends[0].Factor == 1):
		write(s.Constant, "")
	}
	return out.String()
}

func formatAggregate(a dab.Aggregate) string {
	rows := dab.And{a.Atom}
	if a.Where != nil {
		rows = append(rows, a.Where)
	}
	if a.Term == nil {
		return "count(" + FormatFormula(rows) + ")"
	}
	return "sum(" + FormatTerm(a.Term) + " for " + FormatFormula(rows) + ")"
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
