package mcmt

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// MCMT has sorts with a NULL, int and bool. Opaque and Key types become sorts.
// A type that is a set of integers, or can be numbered, becomes int, with one
// integer below the others for undef, so that its domain is a conjunction.
//
// An int column can hold anything, even at NULL. Reading one at NULL therefore
// takes a case of its own. A step that reads a cell requires it to lie in its
// domain; where that would need a universal guard, a cell outside the domain
// counts as a fixed value inside. Either way a run over a faulty catalog is also
// a run over the catalog with those cells mended.

// encoder translates terms to the types that MCMT has.
type encoder struct {
	intType *dab.Type
	// least holds the least constant of each Integer type, or 0.
	least map[*dab.Type]dab.Value
	twins map[ras.Term]ras.Term // of variables and inputs
	// arrays and columns also hold twins: the same, with the encoded type.
	arrays  map[*ras.Array]*ras.Array
	columns map[*dab.Column]*dab.Column
	// filled holds, for each optional column of a sort, the one that says where it has a
	// value. In MCMT, a function between sorts has one everywhere but at NULL.
	filled map[*dab.Column]*dab.Column
}

func newEncoder(sys *ras.System, goal *ras.Goal) *encoder {
	e := &encoder{
		intType: &dab.Type{Name: "int", Kind: dab.Integer, Total: true},
		least:   map[*dab.Type]dab.Value{}, twins: map[ras.Term]ras.Term{},
		arrays: map[*ras.Array]*ras.Array{}, columns: map[*dab.Column]*dab.Column{}, filled: map[*dab.Column]*dab.Column{},
	}
	visit := func(t ras.Term) {
		if c, ok := t.(ras.Const); ok && c.Value != dab.Undef {
			e.least[c.Type] = min(e.least[c.Type], c.Value)
		}
	}
	ras.Walk(goal.Formula, visit)
	ras.Walk(initially(sys), visit)
	for _, t := range sys.Transitions {
		ras.Walk(t.Guard, visit)
		for _, u := range updatesOf(t) {
			ras.WalkTerm(u.value, visit)
		}
	}
	for _, v := range sys.Vars {
		e.twins[v] = &ras.Var{Name: v.Name, Type: e.typeOf(v.Type)}
	}
	for _, table := range sys.Tables {
		for _, a := range table.Arrays {
			e.arrays[a] = &ras.Array{Name: a.Name, Type: e.typeOf(a.Type)}
		}
	}
	for _, r := range sys.Catalog {
		for _, c := range r.Columns[1:] {
			e.columns[c] = &dab.Column{Name: c.Name, Type: e.typeOf(c.Type), Relation: r, Index: c.Index}
			if c.Optional && isSort(c.Type) {
				e.filled[c] = &dab.Column{Name: c.Name + "_filled", Type: newBoolean(), Relation: r}
			}
		}
	}
	return e
}

func newBoolean() *dab.Type {
	t := dab.NewBool()
	t.Total = true
	return t
}

func isSort(t *dab.Type) bool { return t.Kind == dab.Opaque || t.Kind == dab.Key }

// numbered reports whether t becomes int without being all of it.
func numbered(t *dab.Type) bool {
	return !isSort(t) && (!t.Total || t.Kind == dab.Enum || t.Kind == dab.Range)
}

func (e *encoder) typeOf(t *dab.Type) *dab.Type {
	if numbered(t) {
		return e.intType
	}
	return t
}

func (e *encoder) integer(v dab.Value) ras.Const { return ras.Const{Type: e.intType, Value: v} }

// undef returns the integer that stands for the undef of a numbered type. An Int
// has it below its constants, where only arithmetic tells values apart (numbers.go).
func (e *encoder) undef(t *dab.Type) dab.Value {
	if lo, _, finite := t.Bounds(); finite {
		return lo - 1
	}
	return e.least[t] - 1
}

// domain holds when an encoded term is a value of t.
func (e *encoder) domain(term ras.Term, t *dab.Type, orUndef bool) ras.Formula {
	lo, hi, finite := t.Bounds()
	switch {
	case numbered(t) && finite:
		if orUndef && !t.Total {
			lo = e.undef(t)
		}
		return ras.All(relate(dab.Ge, term, e.integer(lo)), relate(dab.Le, term, e.integer(hi)))
	case orUndef || t.Total:
		return ras.Truth(true)
	default:
		return relate(dab.Ne, term, e.constant(ras.Const{Type: t, Value: dab.Undef}))
	}
}

func (e *encoder) constant(c ras.Const) ras.Const {
	switch {
	case !numbered(c.Type):
		return c
	case c.Value == dab.Undef:
		return e.integer(e.undef(c.Type))
	default:
		return e.integer(c.Value)
	}
}

// encoding translates the parts of one rule.
type encoding struct {
	*encoder
	chosen []*ras.Row    // the rule's existential rows
	needs  []ras.Formula // what it must require of the cells that it reads
}

func (e *encoder) rule(r rule) rule {
	enc := &encoding{encoder: e, chosen: r.rows}
	out := rule{rows: r.rows}
	guard := []ras.Formula{enc.formula(r.guard)}
	for _, input := range inputsOf(r.guard, values(r.updates)...) {
		guard = append(guard, e.domain(enc.term(input), input.Type, input.Optional))
	}
	for _, u := range r.updates {
		out.updates = append(out.updates, update{enc.term(u.target), enc.stored(ras.TypeOf(u.target), u.value)})
	}
	out.guard = ras.All(append(guard, enc.needs...)...)
	return out
}

// term encodes a term that is within its type.
func (e *encoding) term(t ras.Term) ras.Term {
	switch t := t.(type) {
	case ras.Const:
		return e.constant(t)
	case *ras.Input:
		if e.twins[t] == nil {
			e.twins[t] = &ras.Input{Name: t.Name, Type: e.typeOf(t.Type)}
		}
	case ras.Cell:
		return ras.Cell{Array: e.arrays[t.Array], Row: t.Row}
	case ras.Apply:
		return e.read(t.Column, e.term(t.Arg))
	case ras.Ite:
		return choose(e.formula(t.If), e.term(t.Then), e.term(t.Else))
	}
	return e.twins[t]
}

func (e *encoding) read(col *dab.Column, key ras.Term) ras.Term {
	if ite, ok := key.(ras.Ite); ok {
		return choose(ite.If, e.read(col, ite.Then), e.read(col, ite.Else))
	}
	cell := apply(e.columns[col], key)
	if filled := e.filled[col]; filled != nil && !isConst(cell) {
		return choose(ras.Is(apply(filled, key), dab.True), cell, ras.Const{Type: col.Type, Value: dab.Undef})
	}
	if !numbered(col.Type) {
		return cell
	}
	valid := e.domain(cell, col.Type, col.Optional)
	if slices.ContainsFunc(rowsOfTerm(key), func(row *ras.Row) bool { return !slices.Contains(e.chosen, row) }) {
		cell = choose(valid, cell, e.integer(e.undef(col.Type)+1))
	} else {
		e.needs = append(e.needs, valid)
	}
	if col.Type.Total {
		return cell
	}
	return choose(ras.Is(key, dab.Undef), e.integer(e.undef(col.Type)), cell)
}

func (e *encoding) formula(f ras.Formula) ras.Formula {
	switch f := f.(type) {
	case ras.And:
		return ras.All(mapped(f, e.formula)...)
	case ras.Or:
		return ras.Any(mapped(f, e.formula)...)
	case ras.Exists:
		return ras.Exists{Row: f.Row, Body: e.formula(f.Body)}
	case ras.Forall:
		return ras.Forall{Row: f.Row, Body: e.formula(f.Body)}
	case ras.Compare:
		return e.compare(f)
	default:
		return f
	}
}

func (e *encoding) compare(c ras.Compare) ras.Formula {
	t := ras.TypeOf(c.Left)
	if t.Numeric() && (!within(t, c.Left) || !within(t, c.Right)) {
		return e.compareNumbers(c)
	}
	left, right := e.term(c.Left), e.term(c.Right)
	if t.Total || isSort(t) {
		return relate(c.Op, left, right)
	}
	if c.Op == dab.Eq || c.Op == dab.Ne {
		return lift(c.Op, left, right)
	}
	// An order comparison is false of undef. A literal outside a range may be the
	// very integer that stands for undef, and is still defined.
	undef := e.integer(e.undef(t))
	defined := func(side, encoded ras.Term) ras.Formula {
		if k, ok := side.(ras.Const); ok {
			return ras.Truth(k.Value != dab.Undef)
		}
		return lift(dab.Ne, encoded, undef)
	}
	if isConst(right) && ras.IsFalse(relate(c.Op, undef, right)) {
		return ras.All(lift(c.Op, left, right), defined(c.Right, right))
	}
	return ras.All(e.order(c.Op, left, right, t), defined(c.Left, left), defined(c.Right, right))
}

// maxSpeltOut is the size of the largest range whose order is spelt out.
const maxSpeltOut = 32

// order compares two defined values of t. In a small range it does so through a
// constant between them. The file then has no arithmetic, which the explorer
// could only approximate once the range has become int.
func (e *encoding) order(op dab.Op, left, right ras.Term, t *dab.Type) ras.Formula {
	lo, hi, finite := t.Bounds()
	if !finite || hi-lo >= maxSpeltOut || isConst(left) || isConst(right) {
		return lift(op, left, right)
	}
	if op == dab.Lt || op == dab.Le {
		op, left, right = ras.Mirror(op), right, left
	}
	var between []ras.Formula
	for v := lo; v <= hi; v++ {
		between = append(between, ras.All(lift(op, left, e.integer(v)), lift(dab.Le, right, e.integer(v))))
	}
	return ras.Any(between...)
}

// lift compares two terms, with the conditions at their tops moved outside.
func lift(op dab.Op, left, right ras.Term) ras.Formula {
	if ite, ok := left.(ras.Ite); ok {
		return branch(ite.If, lift(op, ite.Then, right), lift(op, ite.Else, right))
	}
	if _, ok := right.(ras.Ite); ok {
		return lift(ras.Mirror(op), right, left)
	}
	return relate(op, left, right)
}

// initially returns all that a system says of its first state.
func initially(sys *ras.System) ras.Formula {
	var parts []ras.Formula
	for _, v := range sys.Vars {
		if v.Init != nil {
			parts = append(parts, relate(dab.Eq, v, *v.Init))
		}
	}
	for _, table := range sys.Tables {
		for _, a := range table.Arrays {
			if row := (&ras.Row{Table: table}); a.Init != nil {
				parts = append(parts, ras.Forall{Row: row, Body: relate(dab.Eq, ras.Cell{Array: a, Row: row}, *a.Init)})
			}
		}
	}
	if sys.Initially != nil {
		parts = append(parts, sys.Initially)
	}
	return ras.All(parts...)
}

// initial encodes the first state, in which what is left open must still be a
// value of its type.
func (e *encoder) initial(sys *ras.System) ras.Formula {
	enc := &encoding{encoder: e}
	parts := []ras.Formula{enc.formula(initially(sys))}
	for _, v := range sys.Vars {
		if v.Init == nil {
			parts = append(parts, e.domain(e.twins[v], v.Type, true))
		}
	}
	for _, table := range sys.Tables {
		for _, a := range table.Arrays {
			if row := (&ras.Row{Table: table}); a.Init == nil {
				parts = append(parts, ras.Forall{Row: row, Body: e.domain(ras.Cell{Array: e.arrays[a], Row: row}, a.Type, true)})
			}
		}
	}
	return ras.All(append(parts, enc.needs...)...)
}
