package valuesearch

import (
	"iter"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// Fixed is a value that a run gives to an input or bound name.
type Fixed struct {
	Local *dab.Local
	Value dab.Value
}

// query is a formula with the atoms that can bind each of its bound names.
type query struct {
	binders map[*dab.Local][]dab.Atom
	// alternatives says that the formula has an "or", so that a name may be bound
	// by any of its atoms, or by none.
	alternatives bool
	// free says that it has a "once", which may use a name that nothing binds.
	free bool
	// numbers holds its comparisons of numbers, and those of the effects.
	numbers []dab.Compare
}

// newQuery returns the query of a spec, or of a formula in the form of one.
func newQuery(spec *dab.Spec) *query {
	q := &query{binders: map[*dab.Local][]dab.Atom{}, numbers: transfers(spec)}
	if spec == nil {
		return q
	}
	for _, a := range interp.Binders(spec.Where) {
		for _, arg := range a.Args {
			if l, isLocal := arg.(*dab.Local); isLocal && slices.Contains(spec.Bound, l) {
				q.binders[l] = append(q.binders[l], a)
			}
		}
	}
	dab.Visitor{Formula: func(f dab.Formula) {
		_, isOr := f.(dab.Or)
		_, isOnce := f.(dab.Once)
		q.alternatives, q.free = q.alternatives || isOr, q.free || isOnce
		q.numbers = append(q.numbers, comparisons(f)...)
	}}.WalkSpec(spec)
	q.numbers = slices.DeleteFunc(q.numbers, func(c dab.Compare) bool { return !dab.TypeOf(c.Left).Numeric() })
	return q
}

// binder is the interp.Env of a guess.
type binder struct {
	*Guess
	*query
	machine *interp.Machine
	state   *interp.State
	locals  []Fixed
	// rows holds the row tried for each catalog atom without a key.
	rows []atomRow
	// pending holds the names that wait for the key of their atom.
	pending []*dab.Local
}

type atomRow struct {
	atom *dab.Term // the address of an atom's arguments tells it from its twins
	Key
}

func (b *binder) chosen(l *dab.Local) (dab.Value, bool) {
	for _, f := range b.locals {
		if f.Local == l {
			return f.Value, true
		}
	}
	return dab.Undef, false
}

// Local implements interp.Env.
func (b *binder) Local(l *dab.Local) dab.Value {
	if v, ok := b.chosen(l); ok {
		return v
	}
	v := b.propose(l)
	// Working out the key of l's atom may have needed l itself.
	if earlier, ok := b.chosen(l); ok {
		return earlier
	}
	b.locals = append(b.locals, Fixed{l, b.note(l.Type, v)})
	return v
}

// propose takes a bound name from the rows that can bind it, and an input from
// its whole type.
func (b *binder) propose(l *dab.Local) dab.Value {
	atoms := b.binders[l]
	if len(atoms) == 0 || slices.Contains(b.pending, l) {
		return b.input(l, l.Optional)
	}
	a := atoms[0]
	if b.alternatives {
		i := b.Index(len(atoms) + 1)
		switch {
		case i < len(atoms):
		case b.free:
			return b.input(l, true)
		default:
			return dab.Undef
		}
		a = atoms[i]
	}
	column := a.Relation.Columns[slices.Index(a.Args, dab.Term(l))]
	switch {
	case a.Relation.Key == nil:
		return b.choose(func() []dab.Value { return b.stored(a, column) })
	case column.Index == 0:
		return b.Value(l.Type, false)
	case a.Args[0] == nil:
		return b.Cell(column, b.row(a))
	default:
		b.pending = append(b.pending, l)
		// The atom may have held in the past, under the key of that time.
		then := b.state.Back(b.Index(len(b.state.Past) + 1))
		return b.Cell(column, b.machine.Eval(then, a.Args[0], b))
	}
}

func (b *binder) input(l *dab.Local, optional bool) dab.Value {
	return b.value(l.Type, optional, func() []dab.Value { return b.critical(unknown{local: l}) })
}

// Cell implements interp.Env.
func (b *binder) Cell(c *dab.Column, key dab.Value) dab.Value {
	return b.cell(c, key, func() []dab.Value { return b.critical(unknown{column: c, key: key}) })
}

// stored returns a column's cells in the repository rows that agree with the
// names of an atom that have a value so far. The rows of the past count too.
func (b *binder) stored(a dab.Atom, column *dab.Column) []dab.Value {
	var values []dab.Value
	rows := slices.Clip(b.machine.Rows(b.state, a.Relation))
	for _, then := range b.state.Past {
		rows = append(rows, b.machine.Rows(then, a.Relation)...)
	}
	for _, row := range rows {
		fits := true
		for i, arg := range a.Args {
			l, _ := arg.(*dab.Local)
			if v, ok := b.chosen(l); ok && v != row[i] {
				fits = false
			}
		}
		if fits {
			values = append(values, row[column.Index])
		}
	}
	return sorted(values)
}

func (b *binder) row(a dab.Atom) dab.Value {
	for _, r := range b.rows {
		if r.atom == &a.Args[0] {
			return r.Value
		}
	}
	key := b.Value(a.Relation.Key, false)
	b.rows = append(b.rows, atomRow{&a.Args[0], Key{a.Relation, key}})
	return key
}

// Keys implements interp.Env. One row for each guess is enough, because an atom
// without a key is never negated.
func (b *binder) Keys(a dab.Atom) iter.Seq[dab.Value] {
	return func(yield func(dab.Value) bool) { yield(b.row(a)) }
}

// solution returns the values of some names, and the rows that the guess used.
func (b *binder) solution(locals []*dab.Local) Solution {
	var s Solution
	for _, l := range locals {
		s.Values = append(s.Values, b.Local(l))
	}
	for _, r := range b.rows {
		if r.Value != dab.Undef {
			s.Rows = append(s.Rows, r.Key)
		}
	}
	return s
}
