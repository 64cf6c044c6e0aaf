package interp

import (
	"iter"
	"math/big"
	"slices"

	"dabx/dab"
)

// Eval returns the value of a term.
func (m *Machine) Eval(s *State, t dab.Term, env Env) dab.Value {
	switch t := t.(type) {
	case dab.Const:
		return t.Value
	case *dab.Var:
		return s.Vars[t.Index]
	case dab.VarOf:
		return s.subject(t.Case).Vars[t.Var.Index]
	case dab.Self:
		return dab.Value(s.subject(t.Case).Number)
	case *dab.Local:
		return env.Local(t)
	case dab.Sum:
		return m.sum(s, t, env)
	case dab.Aggregate:
		return m.aggregate(s, t, env)
	default:
		field := t.(dab.Field)
		return cell(field.Column, m.Eval(s, field.Row, env), env)
	}
}

func cell(c *dab.Column, key dab.Value, env Env) dab.Value {
	if key == dab.Undef || c.Index == 0 {
		return key
	}
	return env.Cell(c, key)
}

func (m *Machine) sum(s *State, t dab.Sum, env Env) dab.Value {
	total := big.NewInt(t.Constant)
	for _, a := range t.Addends {
		v := m.Eval(s, a.Term, env)
		if v == dab.Undef {
			return dab.Undef
		}
		product := big.NewInt(int64(v))
		total.Add(total, product.Mul(product, big.NewInt(a.Factor)))
	}
	return m.fit(total)
}

func (m *Machine) aggregate(s *State, t dab.Aggregate, env Env) dab.Value {
	total := new(big.Int)
	for _, inner := range m.counted(s, t, env) {
		v := dab.Value(1)
		if t.Term != nil {
			v = m.Eval(s, t.Term, inner)
		}
		if v != dab.Undef {
			total.Add(total, big.NewInt(int64(v)))
		}
	}
	return m.fit(total)
}

// counted yields the index of each row that an aggregate adds up, with its names bound.
func (m *Machine) counted(s *State, t dab.Aggregate, env Env) iter.Seq2[int, Env] {
	return func(yield func(int, Env) bool) {
		for i, row := range m.Rows(s, t.Atom.Relation) {
			values := make([]dab.Value, len(t.Locals))
			for j, l := range t.Locals {
				values[j] = row[slices.Index(t.Atom.Args, dab.Term(l))]
			}
			inner := scope{env, t.Locals, values}
			if m.matchesRow(s, t.Atom.Args, row, inner) && m.Holds(s, t.Where, inner) && !yield(i, inner) {
				return
			}
		}
	}
}

// largest is the greatest magnitude of a computed number. It stays clear of Undef, and
// of the value beside it that marks an open cell.
const largest = 1<<63 - 2

func (m *Machine) fit(n *big.Int) dab.Value {
	if !n.IsInt64() || n.Int64() > largest || n.Int64() < -largest {
		m.TooLarge = true
		return dab.Value(n.Sign()) * largest
	}
	return dab.Value(n.Int64())
}
