package abstraction

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// An eliminator takes the inputs out of a guard by trying some values for each: the
// terms that it is compared with, the ends of its range, and a value or catalog row
// that is new. What is left says that one of those tries succeeds. That implies that
// the guard can hold, and for nearly all guards the converse is true too.
type eliminator struct {
	// catalog, if set, is the only one, and gains no rows.
	catalog *dab.Catalog
	tries   int
}

const (
	maxTries = 2000
	// maxListed is the most values of a type, or rows of a given catalog, that are tried.
	maxListed = 256
)

// surely returns a formula without inputs that implies that some values satisfy f.
func surely(f ras.Formula, catalog *dab.Catalog) ras.Formula {
	return (&eliminator{catalog: catalog}).eliminate(f)
}

func (e *eliminator) eliminate(f ras.Formula) ras.Formula {
	inputs := inputsOf(f)
	if len(inputs) == 0 {
		return f
	}
	if e.tries++; e.tries > maxTries {
		return ras.Truth(false)
	}
	switch f.(type) {
	case ras.Or, ras.Exists:
		return ras.MapParts(f, e.eliminate)
	}
	parts := ras.Conjuncts(f)
	if linked, rest := link(parts, inputs[0]); len(rest) > 0 {
		return ras.All(e.eliminate(ras.All(linked...)), e.eliminate(ras.All(rest...)))
	}
	// An atom's row must be in reach of the names that it binds.
	for i, part := range parts {
		within := func(inner ras.Formula) ras.Formula {
			return e.eliminate(ras.All(slices.Replace(slices.Clone(parts), i, i+1, inner)...))
		}
		_, isOr := part.(ras.Or)
		if _, isExists := part.(ras.Exists); isExists || isOr && binds(part) {
			return ras.MapParts(part, within)
		}
	}
	for _, x := range inputs {
		if i := slices.IndexFunc(parts, func(p ras.Formula) bool { return defines(p, x) }); i >= 0 {
			return e.try(f, x, otherSide(parts[i].(ras.Compare), x))
		}
	}
	// Opening a row turns its cells into inputs, which may then define others.
	slices.SortStableFunc(inputs, func(a, b *ras.Input) int { return keyFirst(a) - keyFirst(b) })
	x := inputs[0]
	result := e.tryNew(f, x)
	for _, t := range e.candidates(f, x) {
		if !ras.IsTrue(result) {
			result = ras.Any(result, e.try(f, x, t))
		}
	}
	return result
}

func keyFirst(x *ras.Input) int {
	if x.Type.Kind == dab.Key {
		return 0
	}
	return 1
}

func inputsOf(f ras.Formula) []*ras.Input {
	var inputs []*ras.Input
	ras.Walk(f, func(t ras.Term) {
		if x, ok := t.(*ras.Input); ok && !slices.Contains(inputs, x) {
			inputs = append(inputs, x)
		}
	})
	return inputs
}

// link returns the parts that shared inputs connect with x, and the others.
func link(parts []ras.Formula, x *ras.Input) (linked, rest []ras.Formula) {
	rest = slices.Clone(parts)
	for pending := []*ras.Input{x}; len(pending) > 0; pending = pending[1:] {
		rest = slices.DeleteFunc(rest, func(part ras.Formula) bool {
			own := inputsOf(part)
			if !slices.Contains(own, pending[0]) {
				return false
			}
			linked, pending = append(linked, part), append(pending, own...)
			return true
		})
	}
	return linked, rest
}

// binds reports whether f looks for a row, outside any universal, to suit an input.
func binds(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.And:
		return slices.ContainsFunc(f, binds)
	case ras.Or:
		return slices.ContainsFunc(f, binds)
	case ras.Exists:
		return len(inputsOf(f)) > 0
	default:
		return false
	}
}

func defines(f ras.Formula, x *ras.Input) bool {
	c, ok := f.(ras.Compare)
	return ok && c.Op == dab.Eq && otherSide(c, x) != nil
}

// otherSide returns what c compares x with, if that is free of x.
func otherSide(c ras.Compare, x *ras.Input) ras.Term {
	other := c.Right
	if is(other, x) {
		other = c.Left
	} else if !is(c.Left, x) {
		return nil
	}
	free := true
	ras.WalkTerm(other, func(t ras.Term) { free = free && !is(t, x) })
	if !free {
		return nil
	}
	return other
}

func is(t ras.Term, x *ras.Input) bool {
	input, _ := t.(*ras.Input)
	return input == x
}

func (e *eliminator) candidates(f ras.Formula, x *ras.Input) []ras.Term {
	var terms []ras.Term
	add := func(t ras.Term) {
		if !slices.ContainsFunc(terms, func(known ras.Term) bool { return ras.Identical(known, t) }) {
			terms = append(terms, t)
		}
	}
	value := func(v dab.Value) { add(ras.Const{Type: x.Type, Value: v}) }
	lo, hi, finite := x.Type.Bounds()
	if x.Type.Kind == dab.Key && e.catalog != nil {
		lo, hi, finite = 0, dab.Value(len(e.catalog.Rows[x.Type.Relation])-1), true
	}
	for v := lo; finite && v <= hi && v < lo+maxListed && (!x.Type.Numeric() || hi-lo < smallRange); v++ {
		value(v)
	}
	if finite && x.Type.Numeric() {
		value(lo)
		value(hi)
	}
	if x.Optional {
		value(dab.Undef)
	}
	var visit func(f ras.Formula) ras.Formula
	visit = func(f ras.Formula) ras.Formula {
		switch f := f.(type) {
		case ras.And, ras.Or:
			ras.MapParts(f, visit)
		case ras.Compare:
			t := otherSide(f, x)
			if k, ok := t.(ras.Const); ok && x.Type.Numeric() && k.Value != dab.Undef {
				value(k.Value - 1)
				value(k.Value + 1)
			}
			if t != nil && f.Op != dab.Ne {
				add(t)
			}
		}
		return f
	}
	visit(f)
	return terms
}

// smallRange is the size below which each value of a range is tried.
const smallRange = 8

// try puts t for x, if x can have that value.
func (e *eliminator) try(f ras.Formula, x *ras.Input, t ras.Term) ras.Formula {
	fits := ras.Truth(true)
	if _, literal := t.(ras.Const); x.Type.Kind == dab.Range && (literal || ras.TypeOf(t) != x.Type) {
		bound := func(op dab.Op, v dab.Value) ras.Formula {
			return ras.Relate(op, t, ras.Const{Type: ras.TypeOf(t), Value: v})
		}
		fits = ras.Any(ras.Is(t, dab.Undef), ras.All(bound(dab.Ge, x.Type.Min), bound(dab.Le, x.Type.Max)))
	}
	if !x.Optional {
		fits = ras.All(fits, ras.Not(ras.Is(t, dab.Undef)))
	}
	return e.eliminate(ras.All(fits, ras.Rewriter{Compare: relate, Term: func(old ras.Term) ras.Term {
		if is(old, x) {
			return t
		}
		if read, ok := old.(ras.Apply); ok {
			if key, ok := read.Arg.(ras.Const); ok && key.Value == dab.Undef {
				return ras.Const{Type: read.Column.Type, Value: dab.Undef}
			} else if ok && e.catalog != nil {
				return ras.Const{Type: read.Column.Type, Value: e.catalog.Cell(read.Column, key.Value)}
			}
		}
		return old
	}}.Rewrite(f)))
}

// relate also folds a term's equality with itself.
func relate(c ras.Compare) ras.Formula {
	if (c.Op == dab.Eq || c.Op == dab.Ne) && ras.Identical(c.Left, c.Right) {
		return ras.Truth(c.Op == dab.Eq)
	}
	return ras.Relate(c.Op, c.Left, c.Right)
}

// tryNew takes x to differ from every other value. If it is a key, its row is one that
// the catalog gains, so its cells can be chosen too.
func (e *eliminator) tryNew(f ras.Formula, x *ras.Input) ras.Formula {
	if _, _, finite := x.Type.Bounds(); finite || x.Type.Kind == dab.Key && e.catalog != nil {
		return ras.Truth(false)
	}
	cells := map[*dab.Column]ras.Term{}
	for _, part := range ras.Conjuncts(f) {
		if c, ok := part.(ras.Compare); ok && c.Op == dab.Eq {
			for _, sides := range [][2]ras.Term{{c.Left, c.Right}, {c.Right, c.Left}} {
				if read, ok := sides[0].(ras.Apply); ok && is(read.Arg, x) && is(sides[1], x) {
					cells[read.Column] = x // a row that refers to itself
				}
			}
		}
	}
	f = ras.Rewriter{
		Term: func(t ras.Term) ras.Term {
			read, ok := t.(ras.Apply)
			if !ok || !is(read.Arg, x) {
				return t
			}
			if cells[read.Column] == nil {
				cells[read.Column] = &ras.Input{Name: read.Column.Name, Type: read.Column.Type, Optional: read.Column.Optional}
			}
			return cells[read.Column]
		},
		Compare: func(c ras.Compare) ras.Formula {
			if same := is(c.Left, x) && is(c.Right, x); (c.Op == dab.Eq || c.Op == dab.Ne) && (same || otherSide(c, x) != nil) {
				return ras.Truth(same == (c.Op == dab.Eq))
			}
			return ras.Relate(c.Op, c.Left, c.Right)
		},
	}.Rewrite(f)
	if slices.Contains(inputsOf(f), x) {
		return ras.Truth(false)
	}
	return e.eliminate(f)
}
