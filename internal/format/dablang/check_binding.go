package dablang

import (
	"maps"

	"dabx/dab"
)

// query checks a formula whose atoms may bind names, and returns those. From
// then on it is an error to use one that some alternative does not bind.
func (s *scope) query(e expr) ([]*dab.Local, dab.Formula) {
	bound := s.bind(e, nil)
	f := s.formula(e, false)
	b := bindingOf(e)
	s.unbound = map[string]bool{}
	for _, l := range bound {
		if pos, loose := b.loose[l.Name]; loose {
			s.errorf(pos, "%s is used here, in an alternative that does not bind it", l.Name).
				hint(`each side of an "or" that uses %s needs an atom that has it as an argument`, l.Name)
		} else if !b.sure[l.Name] {
			s.unbound[l.Name] = true
		}
	}
	return bound, f
}

// bind introduces the undeclared arguments of the atoms outside any "not", each
// with the type of its first column.
func (s *scope) bind(e expr, bound []*dab.Local) []*dab.Local {
	switch e := e.(type) {
	case andExpr:
		for _, part := range e {
			bound = s.bind(part, bound)
		}
	case orExpr:
		for _, part := range e {
			bound = s.bind(part, bound)
		}
	case atomExpr:
		r := s.relations[e.relation.text]
		for i, arg := range e.args {
			if !arg.whole() || s.locals[arg.text] != nil || s.values[arg.text] != nil {
				continue
			}
			var t *dab.Type
			if r != nil && len(r.Columns) == len(e.args) {
				t = r.Columns[i].Type
			}
			bound = append(bound, s.introduce(arg.name(), "a bound name", t, true))
		}
	}
	return bound
}

// binding sums up the alternatives of a formula without listing them, of which
// there may be exponentially many.
type binding struct {
	sure  map[string]bool    // every alternative binds these
	loose map[string]dab.Pos // some alternative uses these, and does not bind them
}

func bindingOf(e expr) binding {
	b := binding{map[string]bool{}, map[string]dab.Pos{}}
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
	case notExpr:
		b.conjoin(e.inner, true)
	case compareExpr:
		b.useTerm(e.left)
		b.useTerm(e.right)
	case atomExpr:
		for _, arg := range e.args {
			if arg.whole() && !negated {
				b.sure[arg.text] = true
			} else {
				b.useTerm(arg)
			}
		}
	}
}

func (b binding) conjoinAlternatives(parts []expr) {
	binders := map[string]int{}
	for _, part := range parts {
		inner := bindingOf(part)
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

func (b binding) useTerm(t termText) {
	if t.kind == nameToken {
		b.use(t.text, t.pos)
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
