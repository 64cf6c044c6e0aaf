package mcmt

import (
	"fmt"
	"slices"
	"strings"

	"dabx/internal/ras"
)

// In a file all arrays share one index sort, but most files hold several
// relations whose rows have nothing to do with each other. Giving each its own
// table lets the engines permute their rows separately.
//
// This is type inference, by union and find: an index variable has the table of
// each array that it reads, and of each index that it is compared with. No
// formula changes, so with the same number of rows in each table the system has
// exactly the runs of the file.

// links joins arrays and rows into groups.
type links struct {
	ofArray map[*ras.Array]*group
	ofRow   map[*ras.Row]*group
}

type group struct {
	parent *group
	table  *ras.Table
}

func newLinks() links { return links{map[*ras.Array]*group{}, map[*ras.Row]*group{}} }

func groupOf[K comparable](groups map[K]*group, key K) *group {
	if groups[key] == nil {
		groups[key] = &group{}
	}
	g := groups[key]
	for g.parent != nil {
		if g.parent.parent != nil {
			g.parent = g.parent.parent
		}
		g = g.parent
	}
	return g
}

func (l links) array(a *ras.Array) *group { return groupOf(l.ofArray, a) }

func (l links) row(r *ras.Row) *group { return groupOf(l.ofRow, r) }

func join(a, b *group) {
	if a != b {
		b.parent = a
	}
}

// linker joins what the terms and formulas that it visits relate.
func (l links) linker() rewriter {
	return rewriter{
		onTerm: func(t ras.Term) ras.Term {
			if c, ok := t.(ras.Cell); ok {
				join(l.array(c.Array), l.row(c.Row))
			}
			return t
		},
		onFormula: func(f ras.Formula) ras.Formula {
			switch f := f.(type) {
			case ras.Same:
				join(l.row(f.A), l.row(f.B))
			case ras.Exists:
				l.row(f.Row)
			case ras.Forall:
				l.row(f.Row)
			}
			return f
		},
	}
}

func (r *reader) makeTables() {
	l := newLinks()
	r.link(l)
	for _, a := range r.arrays {
		g := l.array(a)
		if g.table == nil {
			g.table = r.addTable()
		}
		a.Table, a.Index = g.table, len(g.table.Arrays)
		g.table.Arrays = append(g.table.Arrays, a)
	}
	// A row that reads no array only counts cells, and any table will do.
	if len(r.sys.Tables) == 0 && len(l.ofRow) > 0 {
		r.addTable()
	}
	for row := range l.ofRow {
		if row.Table = l.row(row).table; row.Table == nil {
			row.Table = r.sys.Tables[0]
		}
	}
	for _, t := range r.sys.Transitions {
		shareEach(t)
	}
	taken := map[string]bool{}
	for _, t := range r.sys.Tables {
		for t.Name = tableName(t); taken[t.Name]; {
			t.Name = fmt.Sprint(t.Name, "_", t.Index+1)
		}
		taken[t.Name] = true
	}
}

func (r *reader) link(l links) {
	linker := l.linker()
	if r.sys.Initially != nil {
		linker.formula(r.sys.Initially)
	}
	// A file without arrays needs no table for indexes that nothing mentions.
	keep := func(rows []*ras.Row) []*ras.Row {
		rows = slices.DeleteFunc(rows, func(row *ras.Row) bool { return len(r.arrays) == 0 && l.ofRow[row] == nil })
		for _, row := range rows {
			l.row(row)
		}
		return rows
	}
	for _, t := range r.sys.Transitions {
		linker.formula(t.Guard)
		for _, a := range t.Assigns {
			linker.term(a.Term)
		}
		for i, w := range t.Writes {
			// Each array is written at a j of its own.
			t.Writes[i] = writeAt(w, &ras.Row{Name: w.Each.Name})
			join(l.array(w.Array), l.row(t.Writes[i].Each))
			linker.term(t.Writes[i].Term)
		}
		t.Rows = keep(t.Rows)
	}
	goal := r.sys.Goals[0]
	linker.formula(goal.Formula)
	goal.Rows = keep(goal.Rows)
}

func (r *reader) addTable() *ras.Table {
	t := &ras.Table{Index: len(r.sys.Tables)}
	r.sys.Tables = append(r.sys.Tables, t)
	return t
}

func writeAt(w ras.Write, each *ras.Row) ras.Write {
	return ras.Write{Array: w.Array, Each: each, Term: renaming(map[*ras.Row]*ras.Row{w.Each: each}).term(w.Term)}
}

// shareEach gives the writes to one table one Each.
func shareEach(t *ras.Transition) {
	each := map[*ras.Table]*ras.Row{}
	for i, w := range t.Writes {
		if each[w.Array.Table] == nil {
			each[w.Array.Table] = w.Each
		}
		t.Writes[i] = writeAt(w, each[w.Array.Table])
	}
}

// tableName returns what the names of a table's arrays start with, as in
// Offer for Offer1 and Offer2, or else the first few of them.
func tableName(t *ras.Table) string {
	if len(t.Arrays) == 0 {
		return "index"
	}
	names := mapped(t.Arrays, func(a *ras.Array) string { return a.Name })
	stem := strings.TrimRight(names[0], "0123456789")
	if i := strings.IndexByte(stem, '_'); i > 0 {
		stem = stem[:i]
	}
	if len(names) > 1 && !slices.ContainsFunc(names, func(name string) bool { return !strings.HasPrefix(name, stem) }) {
		return stem
	}
	return strings.Join(names[:min(len(names), 3)], "_")
}
