// Package cube is the logic of backward reachability: conjunctions of literals
// over a system's variables, cells and catalog functions. It decides them,
// eliminates variables from them and tests whether others cover them, for
// equality, unary functions, finite types and linear integer arithmetic.
//
// Where a number would overflow, a literal is dropped. So every answer errs
// only toward "satisfiable" and every projection toward more states, which is
// the safe side for a proof of unreachability.
package cube

import (
	"context"

	"dabx/dab"
	"dabx/internal/ras"
)

// NoRow is the Row of a term that reads no cell.
const NoRow = -1

// Term is a variable, a cell, an input, a constant or a catalog column of
// another term. Terms of one Logic are compared by pointer.
type Term struct {
	Type *dab.Type
	// At most one of Var, Array and Column is set.
	Var    *ras.Var
	Array  *ras.Array
	Column *dab.Column
	Arg    *Term // of Column
	Row    int   // of the cell that the term reads, through any columns
	Depth  int   // the number of columns applied
	// Values holds all that the term can be: just one value for a constant.
	Values Set

	id      int
	columns []*Term // the terms that have this one as Arg, by Column.Index
}

// Base returns the term without the columns that are applied to it.
func (t *Term) Base() *Term {
	for t.Arg != nil {
		t = t.Arg
	}
	return t
}

// Constant returns the value of a term that can have only one.
func (t *Term) Constant() (dab.Value, bool) { return constant(t.Type, t.Values) }

func constant(t *dab.Type, s Set) (dab.Value, bool) {
	v, ok := s.single()
	return v, ok && !Unnamed(t, v)
}

// before orders terms, the simplest first.
func (t *Term) before(u *Term) bool {
	return t.Depth < u.Depth || t.Depth == u.Depth && t.id < u.id
}

// Logic makes the terms of one system. It is not safe for concurrent use.
//
// Once its context ends, enumerations stop short, so a caller must check the
// context before it relies on having seen everything.
type Logic struct {
	// Pause, if set, is called often during an enumeration. Its false ends that as the
	// context does.
	Pause func() bool

	done   <-chan struct{}
	count  int
	vars   []*Term
	cells  [][][]*Term // by table, array and row
	inputs map[*ras.Input]*Term
	consts map[ras.Const]*Term
	spares []*Term
	effort int
}

// NewLogic returns a Logic for sys.
func NewLogic(ctx context.Context, sys *ras.System) *Logic {
	l := &Logic{
		done:   ctx.Done(),
		vars:   make([]*Term, len(sys.Vars)),
		inputs: map[*ras.Input]*Term{},
		consts: map[ras.Const]*Term{},
	}
	// Control variables come first in a cube, as they tell most cubes apart.
	for _, control := range []bool{true, false} {
		for _, v := range sys.Vars {
			if v.Control == control {
				l.vars[v.Index] = l.add(Term{Type: v.Type, Var: v, Row: NoRow, Values: Values(v.Type)})
			}
		}
	}
	for _, t := range sys.Tables {
		l.cells = append(l.cells, make([][]*Term, len(t.Arrays)))
	}
	return l
}

func (l *Logic) add(t Term) *Term {
	t.id = l.count
	l.count++
	return &t
}

// Spend counts some effort, and reports whether to go on.
func (l *Logic) Spend(effort int) bool {
	l.effort += effort
	return !l.stopped()
}

func (l *Logic) stopped() bool {
	select {
	case <-l.done:
		return true
	default:
		return l.Pause != nil && !l.Pause()
	}
}

// Effort counts the conjunctions that were made and the rows that were placed, as a
// measure of time that is the same on every machine.
func (l *Logic) Effort() int { return l.effort }

// Var returns the term for a state variable.
func (l *Logic) Var(v *ras.Var) *Term { return l.vars[v.Index] }

// Cell returns the term for an array at one of a cube's rows.
func (l *Logic) Cell(a *ras.Array, row int) *Term {
	cells := &l.cells[a.Table.Index][a.Index]
	for len(*cells) <= row {
		*cells = append(*cells, l.add(Term{Type: a.Type, Array: a, Row: len(*cells), Values: Values(a.Type)}))
	}
	return (*cells)[row]
}

// Input returns the term for an input. No projection keeps it.
func (l *Logic) Input(in *ras.Input) *Term {
	t := l.inputs[in]
	if t == nil {
		values := Values(in.Type)
		if !in.Optional {
			values = values.Defined()
		}
		t = l.add(Term{Type: in.Type, Row: NoRow, Values: values})
		l.inputs[in] = t
	}
	return t
}

// integers is the type of the numbers that only the logic has.
var integers = &dab.Type{Name: "Int", Kind: dab.Integer, Total: true}

// Spare returns the i-th of a supply of integer inputs.
func (l *Logic) Spare(i int) *Term {
	for len(l.spares) <= i {
		l.spares = append(l.spares, l.Input(&ras.Input{Type: integers}))
	}
	return l.spares[i]
}

func (l *Logic) constant(typ *dab.Type, v dab.Value) *Term {
	key := ras.Const{Type: typ, Value: v}
	t := l.consts[key]
	if t == nil {
		t = l.add(Term{Type: typ, Row: NoRow, Values: Only(v)})
		l.consts[key] = t
	}
	return t
}

func (l *Logic) apply(col *dab.Column, arg *Term) *Term {
	for len(arg.columns) <= col.Index {
		arg.columns = append(arg.columns, nil)
	}
	if arg.columns[col.Index] == nil {
		arg.columns[col.Index] = l.add(Term{
			Type: col.Type, Column: col, Arg: arg, Row: arg.Row, Depth: arg.Depth + 1,
			Values: image(col, Values(col.Type), arg.Values),
		})
	}
	return arg.columns[col.Index]
}

// image narrows the values of a column by those of its key: a cell is undefined
// when the key is, unless its type is Total, and only then, unless it is Optional.
func image(col *dab.Column, cells, keys Set) Set {
	if col.Type.Total || col.Optional && !keys.Defined().Empty() {
		return cells
	}
	return alike(cells, keys)
}

// keysOf narrows the values of a key by those of one of its cells.
func keysOf(col *dab.Column, keys, cells Set) Set {
	if col.Type.Total || col.Optional && cells.HasUndef() {
		return keys
	}
	return alike(keys, cells)
}

// alike returns the values of s that are defined, or undefined, as some value
// of model is.
func alike(s, model Set) Set {
	switch {
	case !model.HasUndef():
		return s.Defined()
	case model.Defined().Empty():
		return Set{small: s.small & undefBit}
	default:
		return s
	}
}

// move returns t with its row r replaced by rows[r].
func (l *Logic) move(t *Term, rows []int) *Term {
	switch {
	case t.Row == NoRow || rows[t.Row] == t.Row:
		return t
	case t.Array != nil:
		return l.Cell(t.Array, rows[t.Row])
	default:
		return l.apply(t.Column, l.move(t.Arg, rows))
	}
}
