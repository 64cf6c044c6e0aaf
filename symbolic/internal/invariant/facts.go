package invariant

import (
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/image"
)

const (
	// maxFacts keeps the table of pairs within 32 MiB.
	maxFacts = 1 << 14
	// maxConstants limits the constants that cut up a type of data.
	maxConstants = 64
)

// A slot is a variable, or an array at any one row. Its values are cut into
// parts, and the fact first+i says that it has a value of parts[i].
type slot struct {
	v     *ras.Var
	array *ras.Array
	first int
	parts []cube.Set
}

func (s *slot) term(logic *cube.Logic, row int) *cube.Term {
	if s.v != nil {
		return logic.Var(s.v)
	}
	return logic.Cell(s.array, row)
}

// each calls visit on the facts of s that are in a set, with their parts.
func (s *slot) each(facts bitset.Set, visit func(fact int, part cube.Set)) {
	for i, part := range s.parts {
		if facts.Has(s.first + i) {
			visit(s.first+i, part)
		}
	}
}

// values returns the values that a set of facts leaves to s.
func (s *slot) values(facts bitset.Set) cube.Set {
	var values cube.Set
	s.each(facts, func(_ int, part cube.Set) { values = values.Union(part) })
	return values
}

// limit removes from facts those of s that have none of the given values.
func (s *slot) limit(facts bitset.Set, values cube.Set) {
	for i, part := range s.parts {
		if !part.Meets(values) {
			facts.Remove(s.first + i)
		}
	}
}

// layout numbers the facts.
type layout struct {
	vars   []*slot
	arrays [][]*slot // by Table.Index
	size   int
	// varWords counts the words of a set that hold the variables' facts.
	varWords int
}

// newLayout gives slots to the variables and arrays of a cone, while there is
// room. Control variables come first, as they rule out the most.
func newLayout(sys *ras.System, cone *Cone) layout {
	l := layout{arrays: make([][]*slot, len(sys.Tables))}
	constants := constantsOf(sys)
	partsOf := map[*dab.Type][]cube.Set{}
	add := func(to *[]*slot, s slot, t *dab.Type) {
		if partsOf[t] == nil {
			partsOf[t] = partition(t, constants[t])
		}
		if s.first, s.parts = l.size, partsOf[t]; l.size+len(s.parts) <= maxFacts {
			l.size += len(s.parts)
			*to = append(*to, &s)
		}
	}
	for _, control := range []bool{true, false} {
		for _, v := range sys.Vars {
			if v.Control == control && cone.vars[v] {
				add(&l.vars, slot{v: v}, v.Type)
			}
		}
	}
	l.varWords = len(bitset.New(l.size))
	l.size = 64 * l.varWords
	for _, t := range sys.Tables {
		for _, a := range t.Arrays {
			if cone.arrays[a] {
				add(&l.arrays[t.Index], slot{array: a}, a.Type)
			}
		}
	}
	return l
}

// slots returns all the slots, in the order of their facts.
func (l *layout) slots() []*slot { return append(slices.Clone(l.vars), slices.Concat(l.arrays...)...) }

// constantsOf returns the defined constants that a system mentions, by type.
func constantsOf(sys *ras.System) map[*dab.Type][]dab.Value {
	found := map[*dab.Type][]dab.Value{}
	visit := func(t ras.Term) {
		if c, ok := t.(ras.Const); ok && c.Value != dab.Undef {
			found[c.Type] = append(found[c.Type], c.Value)
		}
	}
	for _, v := range sys.Vars {
		if v.Init != nil {
			visit(*v.Init)
		}
	}
	for _, g := range sys.Goals {
		ras.Walk(g.Formula, visit)
	}
	for _, t := range sys.Transitions {
		image.Walk(t, visit)
	}
	return found
}

// partition cuts a type into Undef, each constant, and what lies between.
func partition(t *dab.Type, constants []dab.Value) []cube.Set {
	slices.Sort(constants)
	constants = slices.Compact(constants)
	if len(constants) > maxConstants && (t.Kind != dab.Enum || !t.Total) {
		constants = nil
	}
	var parts []cube.Set
	rest := cube.Values(t)
	cut := func(part cube.Set) {
		if !part.Empty() {
			parts, rest = append(parts, part), rest.Minus(part)
		}
	}
	cut(rest.Where(dab.Eq, dab.Undef))
	for _, v := range constants {
		if t.Numeric() {
			cut(rest.Where(dab.Lt, v))
		}
		cut(rest.Where(dab.Eq, v))
	}
	cut(rest)
	return parts
}
