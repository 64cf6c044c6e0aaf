package ras

import "dabx/dab"

// Term denotes a value: a Const, *Var, *Input, Cell, Apply, Ite, Sum or Fold.
type Term interface{ termType() *dab.Type }

// TypeOf returns the type of a term.
func TypeOf(t Term) *dab.Type { return t.termType() }

// Const is a value that the system names, or dab.Undef. Only in an order
// comparison may it lie outside a range.
type Const struct {
	Type  *dab.Type
	Value dab.Value
}

// Input is a value that a transition or goal chooses.
type Input struct {
	Name     string
	Type     *dab.Type
	Optional bool // it may be undefined
}

// Row is an index variable, which ranges over the rows of a table.
type Row struct {
	Name  string
	Table *Table
}

// Cell reads an array.
type Cell struct {
	Array *Array
	Row   *Row
}

// Apply reads a catalog column, never the key, as dab.Catalog.Cell does.
type Apply struct {
	Column *dab.Column
	Arg    Term
}

// Ite is Then where If holds, and Else elsewhere. If has no quantifier. The two
// have one type, or one of them has an Integer type, which is then the Ite's.
type Ite struct {
	If         Formula
	Then, Else Term
}

// Sum is linear arithmetic over numbers of any types, and is Undef when an addend
// is, even one whose Factor is 0. Type is an Integer type. Stored in a Range, it
// has been guarded to fit.
type Sum struct {
	Type     *dab.Type
	Addends  []Addend
	Constant int64
}

// Addend is a multiple of a term.
type Addend struct {
	Factor int64
	Term   Term
}

// Fold adds up Term over every Row of a table. Undef adds nothing, and an unused
// row gives 0 or Undef. Type is an Integer type.
type Fold struct {
	Type *dab.Type
	Row  *Row
	Term Term
}

func (f Fold) termType() *dab.Type   { return f.Type }
func (c Const) termType() *dab.Type  { return c.Type }
func (v *Var) termType() *dab.Type   { return v.Type }
func (i *Input) termType() *dab.Type { return i.Type }
func (c Cell) termType() *dab.Type   { return c.Array.Type }
func (a Apply) termType() *dab.Type  { return a.Column.Type }
func (s Sum) termType() *dab.Type    { return s.Type }

func (i Ite) termType() *dab.Type {
	then := i.Then.termType()
	if then.Kind == dab.Range {
		return i.Else.termType()
	}
	return then
}

// Formula is an And, Or, Compare, Same, Exists or Forall. Formulas are in
// negation normal form, and quantifiers may nest.
type Formula interface{ formula() }

// And holds when all of its parts do. The empty And is true.
type And []Formula

// Or holds when one of its parts does. The empty Or is false.
type Or []Formula

// Compare relates two terms of one type, or any two numbers, as dab.Op.Holds does.
type Compare struct {
	Op          dab.Op
	Left, Right Term
}

// Same holds when two rows of one table are the same, or with Not, differ.
type Same struct {
	A, B *Row
	Not  bool
}

// Exists holds when Body does for some row.
type Exists struct {
	Row  *Row
	Body Formula
}

// Forall holds when Body does for every row.
type Forall struct {
	Row  *Row
	Body Formula
}

func (And) formula()     {}
func (Or) formula()      {}
func (Compare) formula() {}
func (Same) formula()    {}
func (Exists) formula()  {}
func (Forall) formula()  {}
