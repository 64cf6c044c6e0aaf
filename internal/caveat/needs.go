package caveat

// A case is not deadlocked while a further catalog row would let it move. So "no case
// gets stuck" holds only of catalogs that have each row that a step looks for.

import (
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

// catalogNeeds has a sentence for each kind of row that tasks look for, such as
// "Approve needs another Employee with manager = true".
func catalogNeeds(p *dab.Process) []string {
	var rows []string
	tasks := map[string][]string{}
	for _, n := range p.Nodes {
		if n.Spec == nil {
			continue
		}
		for _, row := range rowsSought(n.Spec) {
			if tasks[row] == nil {
				rows = append(rows, row)
			}
			if !slices.Contains(tasks[row], n.Title()) {
				tasks[row] = append(tasks[row], n.Title())
			}
		}
	}
	return each(rows, func(row string) string {
		names := tasks[row]
		if last := len(names) - 1; last > 0 {
			return strings.Join(names[:last], ", ") + " and " + names[last] + " need " + row
		}
		return names[0] + " needs " + row
	})
}

// rowsSought describes the catalog rows that a spec chooses, as opposed to those that
// it gets from the state.
func rowsSought(spec *dab.Spec) (rows []string) {
	guard, names := conjuncts(spec.Where), slices.Concat(spec.Inputs, spec.Bound)
	var sought []*dab.Local
	for i, l := range names {
		if l.Type.Kind == dab.Key && (!l.Optional || mentions(spec.Where, l)) && !determines(spec.Where, l, names[i:]) {
			sought = append(sought, l)
		}
	}
	for i, l := range sought {
		// A condition on two rows is told with the second.
		var own []dab.Formula
		named := false
		for _, part := range guard {
			switch later := slices.ContainsFunc(sought[i+1:], func(other *dab.Local) bool { return mentions(part, other) }); {
			case !mentions(part, l):
			case later:
				named = true
			default:
				own = append(own, part)
			}
		}
		rows = append(rows, describe(l, own, named, spec))
	}
	for _, atom := range atoms[dab.Atom](spec.Where) {
		if atom.Relation.Key != nil && atom.Args[0] == nil {
			l := &dab.Local{Type: atom.Relation.Key}
			rows = append(rows, describe(l, cellConditions(atom, l, spec), false, spec))
		}
	}
	return rows
}

// determines reports whether f takes the value of a name from elsewhere: a stored row,
// a catalog cell, or a term other than the open names.
func determines(f dab.Formula, name *dab.Local, open []*dab.Local) bool {
	switch f := f.(type) {
	case dab.And:
		return slices.ContainsFunc(f, func(part dab.Formula) bool { return determines(part, name, open) })
	case dab.Or:
		return !slices.ContainsFunc(f, func(part dab.Formula) bool { return !determines(part, name, open) })
	case dab.Atom:
		at := slices.IndexFunc(f.Args, func(t dab.Term) bool { return is(t, name) })
		return at > 0 || at == 0 && f.Relation.Key == nil
	case dab.Compare:
		if is(f.Right, name) {
			f.Left, f.Right = f.Right, f.Left
		}
		return f.Op == dab.Eq && is(f.Left, name) && !mentions(dab.Compare{Right: f.Right}, name) &&
			!slices.ContainsFunc(open, func(l *dab.Local) bool { return is(f.Right, l) })
	default:
		return false
	}
}

func is(t dab.Term, name *dab.Local) bool {
	l, ok := t.(*dab.Local)
	return ok && l == name
}

// cellConditions rewrites a catalog atom about a row as equations. It leaves out the
// cells that only give a name its value.
func cellConditions(atom dab.Atom, row *dab.Local, spec *dab.Spec) (equations []dab.Formula) {
	for i, arg := range atom.Args[1:] {
		if l, named := arg.(*dab.Local); arg == nil || named && uses(spec.Where, l) == 1 {
			continue
		}
		equations = append(equations, dab.Compare{Left: dab.Field{Row: row, Column: atom.Relation.Columns[i+1]}, Right: arg})
	}
	return equations
}

// describe says which row is sought. It gives the row's name if other sentences use
// it, or its own conditions do for more than its cells.
func describe(row *dab.Local, conditions []dab.Formula, named bool, spec *dab.Spec) string {
	article := "a"
	if strings.ContainsAny(row.Type.Name[:1], "AEIOaeio") {
		article = "an"
	}
	var with dab.And
	for _, f := range conditions {
		if atom, ok := f.(dab.Atom); ok && atom.Relation.Key != nil && is(atom.Args[0], row) {
			with = append(with, cellConditions(atom, row, spec)...)
		} else if article != "another" && excludesOne(f, row) {
			article = "another"
		} else {
			with = append(with, f)
		}
	}
	short := rewriter(func(t dab.Term) dab.Term {
		if field, ok := t.(dab.Field); ok && is(field.Row, row) {
			return &dab.Local{Name: field.Column.Name, Type: field.Column.Type}
		}
		return t
	}).formula(with)
	text := article + " " + row.Type.Name
	if named || mentions(short, row) {
		text, short = text+" "+row.Name, with
	}
	if len(with) == 1 {
		short = short.(dab.And)[0]
	}
	if len(with) > 0 {
		text += " with " + dablang.FormatFormula(short)
	}
	return text
}

// excludesOne reports whether f says that a row is not the one in a variable or name.
func excludesOne(f dab.Formula, row *dab.Local) bool {
	c, ok := f.(dab.Compare)
	if is(c.Right, row) {
		c.Left, c.Right = c.Right, c.Left
	}
	switch c.Right.(type) {
	case *dab.Var, *dab.Local:
		return ok && c.Op == dab.Ne && is(c.Left, row)
	default:
		return false
	}
}
