package dablang

import (
	"math/big"

	"dabx/dab"
)

func (c *Checker) integer() *dab.Type { return c.use(c.types["Int"]) }

// arithmetic checks a term with operators, and multiplies it out.
func (s *scope) arithmetic(t termText) dab.Sum {
	sum := s.linear(t.operands[0])
	for _, operand := range t.operands[1:] {
		next := s.linear(operand)
		if t.is("+") {
			sum.Addends, sum.Constant = append(sum.Addends, next.Addends...), s.exact(operand.pos, sum.Constant, 1, next.Constant)
			continue
		}
		if len(next.Addends) > 0 {
			sum, next = next, sum
		}
		if len(next.Addends) > 0 {
			s.errorf(operand.pos, `one side of "*" must be an integer or a const`).hint("dabx decides linear arithmetic only")
		}
		sum.Constant = s.exact(operand.pos, sum.Constant, next.Constant, 0)
		for i := 0; i < len(sum.Addends) && next.Constant != 1; i++ {
			sum.Addends[i].Factor = s.exact(operand.pos, sum.Addends[i].Factor, next.Constant, 0)
		}
	}
	return sum
}

// exact returns a*b + c, which must be within the limit on integers.
func (s *scope) exact(pos dab.Pos, a, b, c int64) int64 {
	n := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
	if n.Add(n, big.NewInt(c)).CmpAbs(big.NewInt(dab.MaxInteger)) > 0 {
		s.errorf(pos, "the integers of this term come to more than the limit of ±%d", int64(dab.MaxInteger))
		return 0
	}
	return n.Int64()
}

// linear checks an operand, and returns it as a sum.
func (s *scope) linear(t termText) dab.Sum {
	switch t = s.expand(t); {
	case t.kind == intToken:
		return dab.Sum{Type: s.integer(), Constant: int64(t.value)}
	case t.operands != nil:
		return s.arithmetic(t)
	default:
		return dab.Sum{Type: s.integer(), Addends: []dab.Addend{{Factor: 1, Term: s.number(t)}}}
	}
}

func (s *scope) number(t termText) dab.Term {
	if t = s.expand(t); t.untyped() {
		return s.literal(t, s.integer())
	}
	term := s.typedTerm(t)
	if typ := dab.TypeOf(term); typ != nil && !typ.Numeric() {
		s.errorf(t.pos, "%s has type %s, which has no arithmetic", describe(term), typ.Name).hint("ranges and Int have")
	}
	return term
}

func (s *scope) aggregate(t termText) dab.Term {
	f := t.fold
	inner := *s
	inner.negated = true
	a := dab.Aggregate{Type: s.integer(), Locals: inner.enter(&f.part, f.atom)}
	defer inner.leave(a.Locals)
	if r := s.relations[f.atom.relation.text]; r != nil && r.Key != nil {
		s.errorf(f.atom.relation.pos, "%s is in the catalog, and a %s is over a relation of the repository", r.Name, t.text)
		return noTerm
	}
	atom, ok := inner.atom(f.atom).(dab.Atom)
	inner.withoutRepository = "the condition of a " + t.text
	a.Atom, a.Where = atom, inner.formula(f.where)
	if inner.withoutRepository = "the term of a sum"; f.each != nil {
		a.Term = inner.number(*f.each)
	}
	if !ok {
		return noTerm
	}
	return a
}
