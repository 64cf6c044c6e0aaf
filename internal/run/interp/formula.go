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
	// Keys yields the rows to try for a catalog atom whose key is "_".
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

// Eval returns the value of a term.
func (s *State) Eval(t dab.Term, env Env) dab.Value {
	switch t := t.(type) {
	case dab.Const:
		return t.Value
	case *dab.Var:
		return s.Vars[t.Index]
	case *dab.Local:
		return env.Local(t)
	default:
		field := t.(dab.Field)
		return cell(field.Column, s.Eval(field.Row, env), env)
	}
}

func cell(c *dab.Column, key dab.Value, env Env) dab.Value {
	if key == dab.Undef || c.Index == 0 {
		return key
	}
	return env.Cell(c, key)
}

func (s *State) evalEach(terms []dab.Term, env Env) dab.Row {
	row := make(dab.Row, len(terms))
	for i, t := range terms {
		row[i] = s.Eval(t, env)
	}
	return row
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
		return f.Op.Holds(s.Eval(f.Left, env), s.Eval(f.Right, env))
	case dab.Atom:
		return m.hasRow(s, f, env)
	case dab.Is:
		return m.Is(s, f.Node, f.Phase)
	default:
		return true
	}
}

func (m *Machine) hasRow(s *State, a dab.Atom, env Env) bool {
	if a.Relation.Key == nil {
		return slices.ContainsFunc(m.Rows(s, a.Relation), func(row dab.Row) bool {
			return s.matches(a, env, func(c *dab.Column) dab.Value { return row[c.Index] })
		})
	}
	matchesAt := func(key dab.Value) bool {
		return key != dab.Undef && s.matches(a, env, func(c *dab.Column) dab.Value { return cell(c, key, env) })
	}
	if a.Args[0] != nil {
		return matchesAt(s.Eval(a.Args[0], env))
	}
	for key := range env.Keys(a) {
		if matchesAt(key) {
			return true
		}
	}
	return false
}

func (s *State) matches(a dab.Atom, env Env, read func(*dab.Column) dab.Value) bool {
	for i, arg := range a.Args {
		if arg != nil && s.Eval(arg, env) != read(a.Relation.Columns[i]) {
			return false
		}
	}
	return true
}
