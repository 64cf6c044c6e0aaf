package interp

import (
	"slices"

	"dabx/dab"
)

// Locals returns the inputs and then the bound names of a spec, which may be nil.
func Locals(spec *dab.Spec) []*dab.Local {
	if spec == nil {
		return nil
	}
	return slices.Concat(spec.Inputs, spec.Bound)
}

// Guard returns what a spec waits for, as far as the state before it tells: its
// "where", and each row that it deletes from a relation that it has not yet changed.
func Guard(spec *dab.Spec) dab.Formula {
	if spec == nil {
		return nil
	}
	var parts dab.And
	if spec.Where != nil {
		parts = append(parts, spec.Where)
	}
	changes := spec.Changes()
	for i, c := range changes {
		del, deletes := c.(dab.Delete)
		if deletes && !slices.ContainsFunc(changes[:i], func(c dab.Change) bool { return Changed(c) == del.Relation }) {
			parts = append(parts, dab.Atom{Relation: del.Relation, Args: del.Row})
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return parts
}

// Changed returns the relation of a change that is no Sequence. The lowering has its own
// such function, as it shares no code with what checks it.
func Changed(c dab.Change) *dab.Relation {
	switch c := c.(type) {
	case dab.Insert:
		return c.Relation
	case dab.Delete:
		return c.Relation
	case dab.DeleteAll:
		return c.Relation
	default:
		return c.(dab.Update).Relation
	}
}

// Terms returns the rows that a change, which is no Sequence, stores or looks for.
func Terms(c dab.Change) (rows [][]dab.Term) {
	switch c := c.(type) {
	case dab.Insert:
		rows = append(rows, c.Row)
	case dab.Delete:
		rows = append(rows, c.Row)
	case dab.DeleteAll:
		rows = append(rows, c.Row)
	case dab.Update:
		for _, rewrite := range c.Cases {
			rows = append(rows, rewrite.To)
		}
	}
	return rows
}

// admits returns the values of a spec's Locals, if it can fire with them.
func (m *Machine) admits(s *State, spec *dab.Spec, env Env) (values []dab.Value, ok bool) {
	if !m.Holds(s, Guard(spec), env) {
		return nil, false
	}
	for _, l := range Locals(spec) {
		v := env.Local(l)
		if v == dab.Undef && !l.Optional {
			return nil, false
		}
		values = append(values, v)
	}
	return values, true
}

// Overflow is a number that does not fit the Var or Column in which Term would put it.
type Overflow struct {
	Var    *dab.Var
	Column *dab.Column
	Term   dab.Term
	Value  dab.Value
}

// check notes an overflow unless its value fits a type, or there has been one.
func (s *State) check(t *dab.Type, o Overflow) {
	if t.Kind == dab.Range && o.Value != dab.Undef && (o.Value < t.Min || o.Value > t.Max) && s.Overflow == nil {
		s.Overflow = new(o)
	}
}

// perform gives next the data that a spec leaves, reading every term in s. It
// reports whether each row to delete was there.
func (m *Machine) perform(s, next *State, spec *dab.Spec, env Env) bool {
	if spec == nil {
		return true
	}
	for _, c := range spec.Changes() {
		r := Changed(c)
		rows, ok := m.change(s, next, c, env)
		if !ok {
			return false
		}
		next.Repository = slices.Clone(next.Repository)
		next.Repository[slices.Index(m.Model.Repository, r)] = rows
	}
	m.assign(s, next, spec.Set, env)
	return true
}

func (m *Machine) assign(s, next *State, set []dab.Assignment, env Env) {
	if len(set) > 0 {
		next.Vars = slices.Clone(next.Vars)
	}
	for _, a := range set {
		next.Vars[a.Var.Index] = m.Eval(s, a.Term, env)
		next.check(a.Var.Type, Overflow{Var: a.Var, Term: a.Term, Value: next.Vars[a.Var.Index]})
	}
}

// change returns the rows that a change makes of those in next.
func (m *Machine) change(s, next *State, c dab.Change, env Env) (rows []dab.Row, ok bool) {
	r := Changed(c)
	rows = slices.Clone(m.Rows(next, r))
	stored := func(terms []dab.Term, env Env) dab.Row {
		row := make(dab.Row, len(terms))
		for i, t := range terms {
			row[i] = m.Eval(s, t, env)
			next.check(r.Columns[i].Type, Overflow{Column: r.Columns[i], Term: t, Value: row[i]})
		}
		return row
	}
	switch c := c.(type) {
	case dab.Insert:
		return insert(r, rows, stored(c.Row, env)), true
	case dab.Delete:
		i := slices.IndexFunc(rows, func(row dab.Row) bool { return m.matchesRow(s, c.Row, row, env) })
		if i < 0 {
			return nil, false
		}
		return slices.Delete(rows, i, i+1), true
	case dab.DeleteAll:
		return slices.DeleteFunc(rows, func(row dab.Row) bool { return m.matchesRow(s, c.Row, row, env) }), true
	}
	u := c.(dab.Update)
	var updated []dab.Row
	for _, row := range rows {
		env := scope{env, u.Names, row}
		if i := slices.IndexFunc(u.Cases, func(c dab.Rewrite) bool { return m.Holds(s, c.If, env) }); i >= 0 {
			row = stored(u.Cases[i].To, env)
		}
		updated = insert(r, updated, row)
	}
	return updated, true
}

// insert adds a row to rows, or replaces the one that agrees with it on the
// relation's unique columns.
func insert(r *dab.Relation, rows []dab.Row, row dab.Row) []dab.Row {
	if len(r.Unique) == 0 {
		return append(rows, row)
	}
	for i, old := range rows {
		if !slices.ContainsFunc(r.Unique, func(c *dab.Column) bool { return old[c.Index] != row[c.Index] }) {
			rows[i] = row
			return rows
		}
	}
	return append(rows, row)
}
