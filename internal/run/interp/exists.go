package interp

import (
	"slices"

	"dabx/dab"
)

// Binders returns the atoms of a formula that can bind names: those under no "not".
func Binders(f dab.Formula) []dab.Atom {
	var parts []dab.Formula
	switch f := f.(type) {
	case dab.Atom:
		return []dab.Atom{f}
	case dab.Exists:
		return Binders(f.Formula)
	case dab.Once:
		return Binders(f.Formula)
	case dab.And:
		parts = f
	case dab.Or:
		parts = f
	}
	var atoms []dab.Atom
	for _, part := range parts {
		atoms = append(atoms, Binders(part)...)
	}
	return atoms
}

// example returns env with values for some names that make a formula hold, if any do.
func (m *Machine) example(s *State, names []*dab.Local, f dab.Formula, env Env) (Env, bool) {
	if len(names) == 0 {
		return env, m.Holds(s, f, env)
	}
	open := slices.Clone(names)
	dab.Visitor{Formula: func(part dab.Formula) {
		if inner, ok := part.(dab.Exists); ok {
			open = append(open, inner.Locals...)
		}
	}}.Walk(f)
	// The names of repository rows go first, since they may be the keys for others.
	next := max(0, slices.IndexFunc(names, func(l *dab.Local) bool { return stored(f, l) }))
	name, rest := names[next], slices.Delete(slices.Clone(names), next, next+1)
	// Undef serves the alternatives that do not use the name.
	values := []dab.Value{dab.Undef}
	for _, a := range Binders(f) {
		if i := slices.Index(a.Args, dab.Term(name)); i >= 0 && (a.Relation.Key == nil || !stored(f, name)) {
			values = append(values, m.cells(s, a, a.Relation.Columns[i], open, env)...)
		}
	}
	slices.Sort(values)
	for _, v := range slices.Compact(values) {
		if found, ok := m.example(s, rest, f, scope{env, []*dab.Local{name}, []dab.Value{v}}); ok {
			return found, true
		}
	}
	return nil, false
}

// stored reports whether a repository atom binds a name in each alternative.
func stored(f dab.Formula, l *dab.Local) bool {
	switch f := f.(type) {
	case dab.Atom:
		return f.Relation.Key == nil && slices.Contains(f.Args, dab.Term(l))
	case dab.Exists:
		return stored(f.Formula, l)
	case dab.And:
		return slices.ContainsFunc(f, func(part dab.Formula) bool { return stored(part, l) })
	case dab.Or:
		return !slices.ContainsFunc(f, func(part dab.Formula) bool { return !stored(part, l) })
	default:
		return false
	}
}

// cells returns what a column holds in the rows that may match an atom, while some
// names have no value yet.
func (m *Machine) cells(s *State, a dab.Atom, column *dab.Column, open []*dab.Local, env Env) (values []dab.Value) {
	known := slices.Clone(a.Args)
	for i, arg := range a.Args {
		dab.Visitor{Term: func(t dab.Term) {
			if l, isLocal := t.(*dab.Local); isLocal && slices.Contains(open, l) {
				known[i] = nil
			}
		}}.WalkTerms(arg)
	}
	switch {
	case a.Relation.Key == nil:
		for _, row := range m.Rows(s, a.Relation) {
			if m.matchesRow(s, known, row, env) {
				values = append(values, row[column.Index])
			}
		}
	case known[0] != nil:
		values = append(values, cell(column, m.Eval(s, known[0], env), env))
	default:
		for key := range env.Keys(a) {
			values = append(values, cell(column, key, env))
		}
	}
	return values
}
