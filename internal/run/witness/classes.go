package witness

// The store keeps the terms that must be equal in one class of a union-find
// structure, closed under congruence for the catalog's columns. Every change
// goes on a trail and is undone on backtracking, so paths are not compressed,
// and an operation takes logarithmic time. The store finds many contradictions
// but not all: labelling finds the rest.

import (
	"math"
	"slices"

	"dabx/dab"
)

// The ends of a span that has none.
const (
	noLower = math.MinInt64 + 1
	noUpper = math.MaxInt64
)

// A span is the interval in which a value lies if it is defined.
type span struct {
	lo, hi int64
	// floored and capped say that a comparison, not the type, set lo and hi.
	floored, capped bool
}

func spanOf(t *dab.Type) span {
	if lo, hi, finite := t.Bounds(); finite {
		return span{lo: int64(lo), hi: int64(hi)}
	}
	return span{lo: noLower, hi: noUpper}
}

func (a span) meet(b span) span {
	return span{max(a.lo, b.lo), min(a.hi, b.hi), a.floored || b.floored, a.capped || b.capped}
}

// A class is a set of equal terms. Apart from parent and active, its fields
// mean something only at the root, which is the constant if there is one.
type class struct {
	parent  *term
	active  bool
	defined bool
	members int32
	span
	// differs lists terms that are not equal to the class. A constant needs none.
	differs []*term
	// cells holds one lookup with this key for each column that is read.
	cells []*term
	// sources lists the members that are lookups, and undefined when their key is.
	sources []*term
}

func (t *term) root() *term {
	for t.parent != nil {
		t = t.parent
	}
	return t
}

func (t *term) isUndef() bool { return t == t.sort.undef }

// cell returns the lookup of a column at the root t, or nil if nothing reads it.
func (t *term) cell(column *dab.Column) *term {
	for _, c := range t.cells {
		if c.column == column {
			return c
		}
	}
	return nil
}

// apart reports whether the roots a and b are known to differ.
func apart(a, b *term) bool {
	if a.kind == constant || b.kind != constant && len(b.differs) < len(a.differs) {
		a, b = b, a
	}
	switch {
	case a == b:
		return false
	case a.kind == constant:
		return true
	case b.isUndef():
		return a.defined
	case (a.defined || b.defined) && (a.hi < b.lo || b.hi < a.lo):
		return true
	default:
		return slices.ContainsFunc(a.differs, func(d *term) bool { return d.root() == b })
	}
}

// edit records the class of t before a change.
func (s *store) edit(t *term) *term {
	s.steps++
	s.trail = append(s.trail, savedClass{t, t.class})
	return t
}

// merge makes two active terms equal. Like every operation of the store, it
// returns false on a contradiction, after which the caller must undo.
func (s *store) merge(a, b *term) bool {
	root, child := a.root(), b.root()
	switch {
	case root == child:
		return true
	case apart(root, child):
		return false
	case child.kind == constant || root.kind != constant && child.members > root.members:
		root, child = child, root
	}
	defined := root.defined != child.defined
	s.edit(child).parent = root
	s.edit(root).members += child.members
	if root.kind == constant {
		return s.attachCells(child) && s.fix(child, root)
	}
	root.span, root.defined = root.meet(child.span), root.defined || child.defined
	root.differs = append(root.differs, child.differs...)
	root.sources = append(root.sources, child.sources...)
	return s.attachCells(child) && (!defined || s.spreadDefined(root.root())) && s.narrow(root)
}

// fix draws the consequences of giving the former root t a constant value.
func (s *store) fix(t, value *term) bool {
	for _, source := range t.sources {
		if (value.defined || !source.column.Optional) && !s.follow(source.key, value) {
			return false
		}
	}
	for _, d := range t.differs {
		if value.isUndef() && !s.define(d) || !s.narrow(d) {
			return false
		}
	}
	return true
}

func (s *store) attachCells(former *term) bool {
	for _, c := range former.cells {
		if !s.attach(c) {
			return false
		}
	}
	return true
}

// attach makes a lookup known to the class of its key.
func (s *store) attach(t *term) bool {
	key := t.key.root()
	if twin := key.cell(t.column); twin != nil {
		return s.merge(twin, t)
	}
	s.edit(key).cells = append(key.cells, t)
	if s.given != nil && key.kind == constant {
		return s.merge(t, s.constant(t.sort, s.given.Cell(t.column, key.value)))
	}
	return t.sort.Total || t.column.Optional && key.defined || s.follow(t, key)
}

// follow makes t defined or undefined if the root leader is known to be.
func (s *store) follow(t, leader *term) bool {
	switch {
	case leader.defined:
		return s.define(t)
	case leader.isUndef():
		return s.merge(t, t.sort.undef)
	default:
		return true
	}
}

// define rules out that t is undefined.
func (s *store) define(t *term) bool {
	t = t.root()
	if t.defined || t.isUndef() {
		return t.defined
	}
	s.edit(t).defined = true
	return s.spreadDefined(t) && s.narrow(t)
}

func (s *store) spreadDefined(root *term) bool {
	cells, sources := root.cells, root.sources
	for _, c := range cells {
		if !c.column.Optional && !s.define(c) {
			return false
		}
	}
	for _, source := range sources {
		if !s.define(source.key) {
			return false
		}
	}
	return true
}

// separate makes two active terms differ.
func (s *store) separate(a, b *term) bool {
	a, b = a.root(), b.root()
	switch {
	case a == b:
		return false
	case apart(a, b):
		return true
	case a.isUndef():
		return s.define(b)
	case b.isUndef():
		return s.define(a)
	}
	if a.kind != constant {
		s.edit(a).differs = append(a.differs, b)
	}
	if b.kind != constant {
		s.edit(b).differs = append(b.differs, a)
	}
	return s.narrow(a) && s.narrow(b)
}

// confine makes t defined and puts it within a span.
func (s *store) confine(t *term, within span) bool {
	if !s.define(t) {
		return false
	}
	t = t.root()
	if t.kind == constant {
		return within.lo <= t.lo && t.hi <= within.hi
	}
	// A lower bound that every value of the type meets explains nothing.
	within.floored = within.floored && within.lo > t.natural.lo
	within.capped = within.capped && (within.hi < t.natural.hi || within.hi == t.natural.hi && t.kind != sum)
	s.edit(t).span = t.meet(within)
	return s.narrow(t)
}

// narrow moves the ends of a span past the constants that t differs from, and
// gives t its value if only one is left.
func (s *store) narrow(t *term) bool {
	t = t.root()
	if t.kind == constant || t.lo == noLower && t.hi == noUpper {
		return true
	}
	for moved := true; moved && t.lo <= t.hi; {
		moved = false
		s.steps += len(t.differs)
		for _, d := range t.differs {
			switch d = d.root(); {
			case d.kind != constant || d.isUndef():
			case d.lo == t.lo:
				s.edit(t).lo, moved = t.lo+1, true
			case d.hi == t.hi:
				s.edit(t).hi, moved = t.hi-1, true
			}
		}
	}
	switch {
	case t.lo > t.hi:
		return s.merge(t, t.sort.undef)
	case t.lo == t.hi && t.defined:
		return s.merge(t, s.constant(t.sort, dab.Value(t.lo)))
	default:
		return true
	}
}
