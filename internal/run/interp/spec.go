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

// Guard returns all that a spec waits for: its "where", and the row it deletes.
func Guard(spec *dab.Spec) dab.Formula {
	if spec == nil {
		return nil
	}
	del, deletes := spec.Change.(dab.Delete)
	if !deletes {
		return spec.Where
	}
	row := dab.Atom{Relation: del.Relation, Args: del.Row}
	if spec.Where == nil {
		return row
	}
	return dab.And{spec.Where, row}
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

// perform gives next the data that a spec leaves, reading every term in s.
func (m *Machine) perform(s, next *State, spec *dab.Spec, env Env) {
	if spec == nil {
		return
	}
	next.Vars = slices.Clone(s.Vars)
	for _, a := range spec.Set {
		next.Vars[a.Var.Index] = s.Eval(a.Term, env)
	}
	replace := func(r *dab.Relation, rows []dab.Row) {
		next.Repository = slices.Clone(s.Repository)
		next.Repository[slices.Index(m.Model.Repository, r)] = rows
	}
	switch c := spec.Change.(type) {
	case dab.Insert:
		replace(c.Relation, insert(c.Relation, slices.Clone(m.Rows(s, c.Relation)), s.evalEach(c.Row, env)))
	case dab.Delete:
		rows, gone := slices.Clone(m.Rows(s, c.Relation)), s.evalEach(c.Row, env)
		i := slices.IndexFunc(rows, func(row dab.Row) bool { return slices.Equal(row, gone) })
		replace(c.Relation, slices.Delete(rows, i, i+1))
	case dab.Update:
		var rows []dab.Row
		for _, row := range m.Rows(s, c.Relation) {
			rows = insert(c.Relation, rows, m.rewrite(s, c, row, env))
		}
		replace(c.Relation, rows)
	}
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

func (m *Machine) rewrite(s *State, u dab.Update, row dab.Row, env Env) dab.Row {
	env = scope{env, u.Names, row}
	for _, c := range u.Cases {
		if m.Holds(s, c.If, env) {
			return s.evalEach(c.To, env)
		}
	}
	return row
}
