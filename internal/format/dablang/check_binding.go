package dablang

import (
	"maps"

	"dabx/dab"
)

// query checks a formula whose atoms may bind names, and returns those that belong
// to the whole of it. From then on it is an error to use one that some alternative
// does not bind. The formula may be nil, and so may the spec whose guard it is.
func (s *scope) query(e expr, effects *specText) ([]*dab.Local, dab.Formula) {
	whole := s.placeNames(e, effects)
	bound := s.introduceAll(whole)
	f := s.formula(e)
	s.unbound = s.checkAlternatives(whole, bound, e)
	return bound, f
}

func (s *scope) introduceAll(p *part) []*dab.Local {
	var locals []*dab.Local
	for _, b := range p.names {
		locals = append(locals, s.introduce(b.name, "a bound name", b.typ, true))
	}
	return locals
}

// enter introduces the names that belong to a part, whose formula is e, until leave.
func (s *scope) enter(p *part, e expr) []*dab.Local {
	locals := s.introduceAll(p)
	s.checkAlternatives(p, locals, e)
	return locals
}

func (s *scope) leave(locals []*dab.Local) {
	s.warnOfTypos(locals)
	for _, l := range locals {
		if s.locals[l.Name] == l {
			delete(s.locals, l.Name)
			delete(s.localSpace, l.Name)
		}
	}
}

// checkAlternatives reports the names that an alternative uses and does not bind. It
// returns the others that not every alternative binds.
func (s *scope) checkAlternatives(p *part, bound []*dab.Local, e expr) map[string]bool {
	if len(bound) == 0 {
		return nil
	}
	b := bindingOf(e, func(atom atomExpr) bool { return p.mayBind(s.relations[atom.relation.text]) })
	unbound := map[string]bool{}
	for _, l := range bound {
		if pos, loose := b.loose[l.Name]; loose {
			s.errorf(pos, "%s is used here, in an alternative that does not bind it", l.Name).
				hint(`each side of an "or" that uses %s needs an atom that has it as an argument`, l.Name)
		} else if !b.sure[l.Name] {
			unbound[l.Name] = true
		}
	}
	return unbound
}

// binding sums up the alternatives of a formula without listing them, of which
// there may be exponentially many.
type binding struct {
	sure  map[string]bool    // every alternative binds these
	loose map[string]dab.Pos // some alternative uses these, and does not bind them
	binds func(atomExpr) bool
}

func bindingOf(e expr, binds func(atomExpr) bool) binding {
	b := binding{map[string]bool{}, map[string]dab.Pos{}, binds}
	b.conjoin(e, false)
	maps.DeleteFunc(b.loose, func(n string, _ dab.Pos) bool { return b.sure[n] })
	return b
}

// conjoin adds a conjunct. Under "not" nothing binds, so there the connectives
// do not matter.
func (b binding) conjoin(e expr, negated bool) {
	switch e := e.(type) {
	case andExpr:
		for _, part := range e {
			b.conjoin(part, negated)
		}
	case orExpr:
		if negated {
			b.conjoin(andExpr(e), true)
		} else {
			b.conjoinAlternatives(e)
		}
	case *notExpr:
		b.conjoin(e.inner, true)
	case *onceExpr:
		b.conjoin(e.inner, negated)
	case termText:
		b.useTerms(e)
	case compareExpr:
		b.useTerms(e.left)
		b.useTerms(e.right...)
	case atomExpr:
		for _, arg := range e.args.terms {
			if arg.whole() && !negated && b.binds(e) {
				b.sure[arg.text] = true
			} else {
				b.useTerms(arg)
			}
		}
	}
}

func (b binding) conjoinAlternatives(parts []expr) {
	binders := map[string]int{}
	for _, part := range parts {
		inner := bindingOf(part, b.binds)
		for n := range inner.sure {
			if binders[n]++; binders[n] == len(parts) {
				b.sure[n] = true
			}
		}
		for n, pos := range inner.loose {
			b.use(n, pos)
		}
	}
}

func (b binding) useTerms(terms ...termText) {
	for _, t := range terms {
		if t.kind == nameToken {
			b.use(t.text, t.pos)
		}
		if b.useTerms(t.operands...); t.fold == nil {
			continue
		}
		if b.conjoin(andExpr{t.fold.atom, t.fold.where}, true); t.fold.each != nil {
			b.useTerms(*t.fold.each)
		}
	}
}

func (b binding) use(n string, pos dab.Pos) {
	if _, earlier := b.loose[n]; !earlier {
		b.loose[n] = pos
	}
}

// warnOfTypos reports bound names that were probably meant as something else.
// Such a name matches any cell, which changes verdicts quietly.
func (s *scope) warnOfTypos(bound []*dab.Local) {
	for _, l := range bound {
		switch {
		case l.Type == nil:
		case meansUndef(l.Name):
			s.warnf(l.Pos, "%s is a bound name here, and matches any cell", l.Name).hint("the missing value is written undef")
		case s.uses[l] == 1:
			s.warnf(l.Pos, "%s is bound here and never used, so it matches any cell", l.Name).
				suggest(l.Name, s.known()).hint(`if that is meant, write "_"`)
		}
	}
}
