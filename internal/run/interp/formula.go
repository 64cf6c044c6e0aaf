package interp

import (
	"iter"
	"slices"

	"dabx/dab"
)

// Env supplies what a state does not hold: the catalog, and the values of the
// names that a spec or property introduces.
type Env interface {
	Local(*dab.Local) dab.Value
	// Cell reads a catalog column at a defined key.
	Cell(*dab.Column, dab.Value) dab.Value
	// Keys yields the rows to try for a catalog atom whose key is "_", or unknown.
	Keys(dab.Atom) iter.Seq[dab.Value]
}

// Given is the Env of a complete catalog and one value for each of Locals.
type Given struct {
	Catalog *dab.Catalog
	Locals  []*dab.Local
	Values  []dab.Value
}

// Local implements Env.
func (g Given) Local(l *dab.Local) dab.Value { return g.Values[slices.Index(g.Locals, l)] }

// Cell implements Env.
func (g Given) Cell(c *dab.Column, key dab.Value) dab.Value { return g.Catalog.Cell(c, key) }

// Keys implements Env.
func (g Given) Keys(a dab.Atom) iter.Seq[dab.Value] {
	return func(yield func(dab.Value) bool) {
		for key := range g.Catalog.Rows[a.Relation] {
			if !yield(dab.Value(key)) {
				return
			}
		}
	}
}

// Bind returns env with values for some further names.
func Bind(env Env, names []*dab.Local, values []dab.Value) Env { return scope{env, names, values} }

// scope gives values to some names, and leaves all else to an outer Env.
type scope struct {
	Env
	names  []*dab.Local
	values []dab.Value
}

func (s scope) Local(l *dab.Local) dab.Value {
	if i := slices.Index(s.names, l); i >= 0 {
		return s.values[i]
	}
	return s.Env.Local(l)
}

// Holds reports whether a formula is true. A nil one is.
func (m *Machine) Holds(s *State, f dab.Formula, env Env) bool {
	switch f := f.(type) {
	case dab.And:
		for _, part := range f {
			if !m.Holds(s, part, env) {
				return false
			}
		}
		return true
	case dab.Or:
		for _, part := range f {
			if m.Holds(s, part, env) {
				return true
			}
		}
		return false
	case dab.Not:
		return !m.Holds(s, f.Formula, env)
	case dab.Compare:
		return f.Op.Holds(m.Eval(s, f.Left, env), m.Eval(s, f.Right, env))
	case dab.Atom:
		return m.hasRow(s, f, env)
	case dab.Is:
		return m.Is(s.As(s.subject(f.Case).Number), f.Node, f.Phase)
	case dab.Exists:
		_, found := m.example(s, f.Locals, f.Formula, env)
		return found
	case dab.Once:
		return m.Holds(s, f.Formula, env) ||
			slices.ContainsFunc(s.Past, func(then *State) bool { return m.Holds(then.As(s.Subjects()...), f.Formula, env) })
	default:
		return true
	}
}

func (m *Machine) hasRow(s *State, a dab.Atom, env Env) bool {
	if a.Relation.Key == nil {
		return slices.ContainsFunc(m.Rows(s, a.Relation), func(row dab.Row) bool { return m.matchesRow(s, a.Args, row, env) })
	}
	return m.matchingKey(s, a, env) != dab.Undef
}

func (m *Machine) matchesRow(s *State, args []dab.Term, row dab.Row, env Env) bool {
	for i, arg := range args {
		if arg != nil && m.Eval(s, arg, env) != row[i] {
			return false
		}
	}
	return true
}

// matchingKey returns a catalog row that matches an atom, or Undef.
func (m *Machine) matchingKey(s *State, a dab.Atom, env Env) dab.Value {
	matches := func(key dab.Value) bool {
		for i, arg := range a.Args {
			if key == dab.Undef || arg != nil && m.Eval(s, arg, env) != cell(a.Relation.Columns[i], key, env) {
				return false
			}
		}
		return true
	}
	if a.Args[0] != nil {
		if key := m.Eval(s, a.Args[0], env); matches(key) {
			return key
		}
		return dab.Undef
	}
	for key := range env.Keys(a) {
		if matches(key) {
			return key
		}
	}
	return dab.Undef
}
