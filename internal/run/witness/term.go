package witness

import (
	"cmp"
	"encoding/binary"
	"slices"

	"dabx/dab"
)

// A sort is a type with what the search keeps about it. All sorts of numbers share
// their constants, so terms of any two can be equal.
type sort struct {
	*dab.Type
	index     int
	constants map[dab.Value]*term
	undef     *term
	// fresh is the first unnamed value, once the catalog has been scanned for it.
	fresh   dab.Value
	scanned bool
	// ordered says that two of its terms have been ordered, and kin leads to the
	// head of the sorts with which its terms have been mixed.
	ordered bool
	kin     *sort
}

// anyNumber is the type of the constants of all numeric sorts.
var anyNumber = &dab.Type{Name: "Int", Kind: dab.Integer}

// family returns the head of the sorts that must be labelled together with s.
func (s *sort) family() *sort {
	for s.kin != nil {
		s = s.kin
	}
	return s
}

// mix notes that a constraint links a sort with that of a term.
func (s *sort) mix(t *term) {
	if t.kind == constant || t.sort == s {
		return
	}
	a, b := s.family(), t.sort.family()
	// A family with a sum in it needs arithmetic, also if the addends are of an enumeration.
	if b.Numeric() && !a.Numeric() || b.Numeric() == a.Numeric() && b.index < a.index {
		a, b = b, a
	}
	if a != b {
		b.kin = a
	}
}

// counts reports whether the values of the sort add to a run's size.
func (s *sort) counts() bool { return s.Kind != dab.Enum && s.Kind != dab.Boolean }

type termKind uint8

const (
	constant termKind = iota
	unknown           // an input or an open first value
	lookup            // a catalog cell
	choice            // an Ite whose condition was open
	sum
)

// A term is a value of a run, in terms of its unknowns. Equal terms are one
// object, so paths that differ only in the order of independent steps end in
// the same state.
type term struct {
	termKey
	id   int32
	sort *sort
	// value is that of a constant, or the constant part of a sum.
	value   dab.Value
	addends []addend
	// total terms are never undefined, and counted unknowns add to a run's size.
	total, counted bool
	// natural is the span before any constraint.
	natural span

	class
	// failedAt is the step at which no key last fitted the class.
	failedAt int
	// seenAt and countedAt mark the class for the survey of that number, which has
	// counted it as a value of the sorts countedAs.
	seenAt, countedAt int
	countedAs         []*sort
	// label is the value that the last labelling gave to the class.
	label dab.Value
}

// termKey identifies a lookup or a choice.
type termKey struct {
	kind            termKind
	column          *dab.Column
	key             *term
	condition       *formula
	then, otherwise *term
}

// A typedTerm is a term as a value of some sort, which for a number need not be
// its own.
type typedTerm struct {
	*term
	as *sort
}

type addend struct {
	factor int64
	term   *term
}

// A pool makes terms and formulas, each of them once.
type pool struct {
	*meter
	sorts       []*sort
	sortsByType map[*dab.Type]*sort
	compound    map[termKey]*term
	sums        map[string]*term
	atoms       map[atomKey]*formula
	junctions   map[string]*formula
	// doubles holds the counted unknown that stands in for a term as an input.
	doubles map[typedTerm]*term
	yes, no *formula
	ids     int32
	// overflowed records that some sum did not fit in 64 bits.
	overflowed bool
}

func newPool(m *meter) *pool {
	p := &pool{
		meter:       m,
		sortsByType: map[*dab.Type]*sort{},
		compound:    map[termKey]*term{},
		sums:        map[string]*term{},
		atoms:       map[atomKey]*formula{},
		junctions:   map[string]*formula{},
		doubles:     map[typedTerm]*term{},
	}
	p.sortOf(anyNumber)
	p.yes, p.no = p.junction(and, nil), p.junction(or, nil)
	p.yes.negation, p.no.negation = p.no, p.yes
	return p
}

// allocationSteps is charged for each new term and formula, so that a limit on
// the steps is also one on memory.
const allocationSteps = 16

func (p *pool) newID() int32 {
	p.steps += allocationSteps
	p.ids++
	return p.ids
}

func appendID(key []byte, id int32) []byte { return binary.AppendUvarint(key, uint64(id)) }

func (p *pool) sortOf(t *dab.Type) *sort {
	s := p.sortsByType[t]
	if s == nil {
		s = &sort{Type: t, index: len(p.sorts), constants: map[dab.Value]*term{}}
		if t.Numeric() && t != anyNumber {
			s.constants = p.sorts[0].constants
		}
		s.undef = p.constant(s, dab.Undef)
		p.sorts, p.sortsByType[t] = append(p.sorts, s), s
	}
	return s
}

func (p *pool) newTerm(key termKey, s *sort, total bool, within span) *term {
	t := &term{termKey: key, id: p.newID(), sort: s, total: total, natural: within}
	t.class = class{members: 1, defined: total, span: within}
	return t
}

func (p *pool) constant(s *sort, v dab.Value) *term {
	t := s.constants[v]
	if t == nil {
		t = p.newTerm(termKey{kind: constant}, s, v != dab.Undef, span{lo: int64(v), hi: int64(v)})
		t.value, t.active = v, true
		s.constants[v] = t
	}
	return t
}

func (p *pool) unknown(t *dab.Type, optional bool) *term {
	return p.newTerm(termKey{kind: unknown}, p.sortOf(t), !optional || t.Total, spanOf(t))
}

func (p *pool) lookup(column *dab.Column, key *term) *term {
	s := p.sortOf(column.Type)
	if key == key.sort.undef && !s.Total {
		return s.undef
	}
	return p.intern(termKey{kind: lookup, column: column, key: key}, s, s.Total || key.total && !column.Optional, spanOf(s.Type))
}

func (p *pool) choice(s *sort, condition *formula, then, otherwise *term) *term {
	within := spanOf(s.Type)
	switch {
	case then == otherwise:
		return then
	case !s.Numeric():
	case then.isUndef():
		within = otherwise.natural
	case otherwise.isUndef():
		within = then.natural
	default:
		within = span{lo: min(then.natural.lo, otherwise.natural.lo), hi: max(then.natural.hi, otherwise.natural.hi)}
	}
	key := termKey{kind: choice, condition: condition, then: then, otherwise: otherwise}
	return p.intern(key, s, then.total && otherwise.total, within)
}

func (p *pool) intern(key termKey, s *sort, total bool, within span) *term {
	t := p.compound[key]
	if t == nil {
		t = p.newTerm(key, s, total, within)
		p.compound[key] = t
	}
	return t
}

// sum returns offset plus the addends, with nested sums and constants folded.
// While an addend is undefined, the result is some number that means nothing.
func (p *pool) sum(s *sort, addends []addend, offset int64) *term {
	var exact checked
	var flat []addend
	for _, a := range addends {
		if a.term.kind != constant && a.term.kind != sum {
			flat = append(flat, a)
			continue
		}
		offset = exact.add(offset, exact.mul(a.factor, int64(a.term.value)))
		for _, inner := range a.term.addends {
			flat = append(flat, addend{exact.mul(a.factor, inner.factor), inner.term})
		}
	}
	flat = collect(flat, &exact)
	p.overflowed = p.overflowed || exact.overflowed
	switch {
	case len(flat) == 0:
		return p.constant(s, dab.Value(offset))
	case len(flat) == 1 && flat[0].factor == 1 && offset == 0:
		return flat[0].term
	}
	key := binary.AppendVarint(nil, offset)
	for _, a := range flat {
		key = binary.AppendVarint(appendID(key, a.term.id), a.factor)
	}
	t := p.sums[string(key)]
	if t == nil {
		t = p.newTerm(termKey{kind: sum}, s, true, spanOfSum(flat, offset))
		t.value, t.addends = dab.Value(offset), flat
		for _, a := range flat {
			s.mix(a.term)
		}
		p.sums[string(key)] = t
	}
	return t
}

func spanOfSum(addends []addend, offset int64) span {
	var low, high checked
	s := span{lo: offset, hi: offset}
	for _, a := range addends {
		lo, hi := a.term.natural.lo, a.term.natural.hi
		if a.factor < 0 {
			lo, hi = hi, lo
		}
		// An end that is none is too large to multiply.
		s.lo, s.hi = low.add(s.lo, low.mul(a.factor, lo)), high.add(s.hi, high.mul(a.factor, hi))
	}
	if low.overflowed {
		s.lo = noLower
	}
	if high.overflowed {
		s.hi = noUpper
	}
	return s
}

// collect sorts addends in place, and leaves one for each term that remains.
func collect(addends []addend, exact *checked) []addend {
	slices.SortFunc(addends, func(a, b addend) int { return cmp.Compare(a.term.id, b.term.id) })
	out := addends[:0]
	for _, a := range addends {
		if last := len(out) - 1; last >= 0 && out[last].term == a.term {
			out[last].factor = exact.add(out[last].factor, a.factor)
		} else {
			out = append(out, a)
		}
	}
	return slices.DeleteFunc(out, func(a addend) bool { return a.factor == 0 })
}
