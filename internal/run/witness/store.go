package witness

import "dabx/dab"

// A store holds the constraints of the candidate at hand.
type store struct {
	*pool
	given *dab.Catalog // the only catalog, or nil

	trail []savedClass
	flags []*bool // those set since the start, in order
	// terms lists the active terms, other than constants.
	terms []*term
	// orders lists the asserted orders between two terms that were not constant.
	orders []*formula
	// clauses lists the asserted clauses. The first settledClauses are settled.
	clauses        []*formula
	settledClauses int
}

type savedClass struct {
	term  *term
	class class
}

// A storeMark is a point to which a store can return.
type storeMark struct{ trail, flags, terms, orders, clauses, settledClauses int }

func (s *store) mark() storeMark {
	return storeMark{len(s.trail), len(s.flags), len(s.terms), len(s.orders), len(s.clauses), s.settledClauses}
}

func (s *store) undo(m storeMark) {
	for i := len(s.trail) - 1; i >= m.trail; i-- {
		s.trail[i].term.class = s.trail[i].class
	}
	for _, flag := range s.flags[m.flags:] {
		*flag = false
	}
	s.trail, s.flags, s.terms = s.trail[:m.trail], s.flags[:m.flags], s.terms[:m.terms]
	s.orders, s.clauses, s.settledClauses = s.orders[:m.orders], s.clauses[:m.clauses], m.settledClauses
}

// raise sets a flag until the next undo, and reports whether it was clear.
func (s *store) raise(flag *bool) bool {
	if *flag {
		return false
	}
	*flag = true
	s.flags = append(s.flags, flag)
	return true
}

// activate brings a term into the store. Terms that no constraint mentions stay
// out, and with them the case distinctions that their values would need.
func (s *store) activate(t *term) bool {
	if t.active {
		return true
	}
	s.edit(t).active = true
	s.terms = append(s.terms, t)
	switch t.kind {
	case lookup:
		if !t.sort.Total {
			t.sources = []*term{t}
		}
		return s.activate(t.key) && s.attach(t)
	case choice:
		return s.assert(s.definition(t))
	default:
		for _, a := range t.addends {
			if !s.activate(a.term) {
				return false
			}
		}
		return true
	}
}

func (s *store) activateFormula(f *formula) bool {
	if !s.raise(&f.active) {
		return true
	}
	if f.a != nil {
		return s.activate(f.a) && s.activate(f.b)
	}
	for _, part := range f.parts {
		if !s.activateFormula(part) {
			return false
		}
	}
	return true
}

// assert adds a constraint. A clause waits for propagate or a decision.
func (s *store) assert(f *formula) bool {
	s.steps++
	if f == s.no || f.negation != nil && f.negation.asserted {
		return false
	}
	if !s.raise(&f.asserted) {
		return true
	}
	if !s.activateFormula(f) {
		return false
	}
	switch f.op {
	case equal:
		return s.merge(f.a, f.b)
	case unequal:
		return s.separate(f.a, f.b)
	case and:
		for _, part := range f.parts {
			if !s.assert(part) {
				return false
			}
		}
		return true
	case or:
		s.clauses = append(s.clauses, f)
		return true
	default:
		return s.define(f.a) && s.define(f.b) && s.assertOrder(f)
	}
}

// gap is the least difference between the sides of an order.
func (f *formula) gap() int64 {
	if f.op == less {
		return 1
	}
	return 0
}

func (s *store) assertOrder(f *formula) bool {
	switch a, b := f.a.root(), f.b.root(); {
	case b.kind == constant:
		return s.confine(a, span{lo: noLower, hi: b.hi - f.gap(), capped: true})
	case a.kind == constant:
		return s.confine(b, span{lo: a.lo + f.gap(), hi: noUpper, floored: true})
	default:
		s.orders = append(s.orders, f)
		return judgeOrder(a, b, f.gap()) != fails && (f.op == atMost || s.separate(a, b))
	}
}

// A status is what the store knows of a formula.
type status int8

const (
	fails status = iota - 1
	open
	holds
)

func (s *store) judge(f *formula) status {
	s.steps++
	switch {
	case f.asserted:
		return holds
	case f.negation != nil && f.negation.asserted:
		return fails
	}
	switch f.op {
	case equal:
		return judgeEquality(f.a.root(), f.b.root())
	case unequal:
		return -judgeEquality(f.a.root(), f.b.root())
	case and:
		return s.judgeParts(f.parts, fails)
	case or:
		return s.judgeParts(f.parts, holds)
	default:
		return judgeOrder(f.a.root(), f.b.root(), f.gap())
	}
}

func (s *store) judgeParts(parts []*formula, decisive status) status {
	result := -decisive
	for _, part := range parts {
		switch s.judge(part) {
		case decisive:
			return decisive
		case open:
			result = open
		}
	}
	return result
}

func judgeEquality(a, b *term) status {
	switch {
	case a == b:
		return holds
	case apart(a, b):
		return fails
	default:
		return open
	}
}

func judgeOrder(a, b *term, gap int64) status {
	switch {
	case a.isUndef() || b.isUndef() || a == b && gap > 0 || a.lo > b.hi-gap:
		return fails
	case a.defined && b.defined && (a == b || a.hi <= b.lo-gap):
		return holds
	default:
		return open
	}
}

// propagate settles the clauses that hold, and asserts the last alternative of
// those that have one left, until nothing changes.
func (s *store) propagate() bool {
	for changed := true; changed; {
		changed = false
		for i := s.settledClauses; i < len(s.clauses); i++ {
			clause := s.clauses[i]
			if clause.settled {
				continue
			}
			last, count := s.alternatives(clause)
			if count > 1 {
				continue
			}
			if count == 0 || !s.assert(last) {
				clause.failedAt = s.steps
				return false
			}
			changed = s.raise(&clause.settled)
		}
	}
	for s.settledClauses < len(s.clauses) && s.clauses[s.settledClauses].settled {
		s.settledClauses++
	}
	return true
}

// alternatives counts the parts of a clause that are open, and returns the last.
// If a part holds, that leaves the one alternative of doing nothing.
func (s *store) alternatives(clause *formula) (last *formula, count int) {
	for _, part := range clause.parts {
		switch s.judge(part) {
		case holds:
			return s.yes, 1
		case open:
			last = part
			count++
		}
	}
	return last, count
}
