package mcmt

import (
	"maps"
	"math/big"

	"dabx/dab"
	"dabx/internal/ras"
)

// operands evaluates the arguments of a call, of which there must be n, or with
// a negative n at least one.
func (s *scope) operands(e sexpr, n int) []value {
	given := e.list[1:]
	if n >= 0 && len(given) != n {
		failf(e.pos, "%s has %d arguments here, but takes %d", e.head(), len(given), n)
	}
	if n < 0 && len(given) == 0 {
		failf(e.pos, "%s needs an argument", e.head())
	}
	out := make([]value, len(given))
	for i, arg := range given {
		out[i] = s.eval(arg)
	}
	return out
}

func (s *scope) call(e sexpr) value {
	head := e.head()
	if op, ok := comparisons[head]; ok {
		args := s.operands(e, 2)
		return s.formulaValue(s.compare(op, args[0], args[1], e.pos))
	}
	switch head {
	case "":
		failf(e.pos, "expected an operator or a function after the parenthesis")
	case "not", "and", "or", "=>":
		return s.formulaValue(s.connective(e))
	case "ite", "if":
		return s.conditional(s.operands(e, 3))
	case "+", "-", "*", "/":
		return s.sumValue(s.arithmetic(e))
	case "div", "mod", "forall", "exists", "let", "lambda":
		if s.symbols[head] == nil {
			failf(e.pos, "%s is not supported: formulas have no binders, and arithmetic is linear", head)
		}
	}
	sym := s.symbols[head]
	switch {
	case sym == nil:
		known := maps.Clone(s.symbols)
		maps.DeleteFunc(known, func(_ string, s *symbol) bool { return s.function == nil && s.macro == nil })
		panic(unknown("function", e.list[0], known))
	case sym.macro != nil:
		return s.expand(sym.macro, e)
	case sym.function == nil:
		failf(e.list[0].pos, "%s is not a function", head)
	}
	return s.termValue(apply(sym.function, s.termOf(s.operands(e, 1)[0], sym.function.Relation.Key)))
}

func (s *scope) connective(e sexpr) ras.Formula {
	formulas := func(n int) []ras.Formula {
		var out []ras.Formula
		for _, v := range s.operands(e, n) {
			out = append(out, s.formulaOf(v))
		}
		return out
	}
	switch e.head() {
	case "not":
		return ras.Not(formulas(1)[0])
	case "and":
		return ras.All(formulas(-1)...)
	case "or":
		return ras.Any(formulas(-1)...)
	default:
		sides := formulas(2)
		return ras.Any(ras.Not(sides[0]), sides[1])
	}
}

func (s *scope) compare(op dab.Op, a, b value, pos dab.Pos) ras.Formula {
	a = s.adapt(a, b.typ)
	b = s.want(b, a.typ)
	switch {
	case a.typ == s.intType:
		return compareLinear(op, a.sum, b.sum, s.intType, pos)
	case op != dab.Eq && op != dab.Ne:
		failf(pos, "only integers have an order, and this is %s", describe(a.typ))
	case a.typ == nil && b.row.Name == "j":
		return same(b.row, a.row, op == dab.Ne)
	case a.typ == nil:
		return same(a.row, b.row, op == dab.Ne)
	case a.formula != nil || b.formula != nil:
		s.grow(a.size+b.size, pos)
		right := s.formulaOf(b)
		if op == dab.Ne {
			right = ras.Not(right)
		}
		return branch(s.formulaOf(a), right, ras.Not(right))
	}
	return relate(op, a.term, b.term)
}

func (s *scope) conditional(args []value) value {
	condition, then, otherwise := s.formulaOf(args[0]), args[1], args[2]
	switch then.typ {
	case nil:
		failf(then.pos, "a choice between indexes is not supported")
	case s.boolean:
		s.grow(args[0].size, args[0].pos)
		return s.formulaValue(branch(condition, s.formulaOf(then), s.formulaOf(otherwise)))
	}
	return s.termValue(choose(condition, s.termOf(then, then.typ), s.termOf(otherwise, then.typ)))
}

func (s *scope) arithmetic(e sexpr) linear {
	var parts []linear
	for _, v := range s.operands(e, -1) {
		parts = append(parts, s.want(v, s.intType).sum)
	}
	switch e.head() {
	case "+":
		return sum(e.pos, parts...)
	case "-":
		if len(parts) == 1 {
			return parts[0].times(minusOne, e.pos)
		}
		return sum(e.pos, parts[0], sum(e.pos, parts[1:]...).times(minusOne, e.pos))
	case "/":
		if len(parts) != 2 || len(parts[1].terms) > 0 || parts[1].constant.Sign() == 0 {
			failf(e.pos, "only division by one constant other than 0 is supported")
		}
		return parts[0].times(new(big.Rat).Inv(parts[1].constant), e.pos)
	}
	factor, variable := one, linear{constant: one}
	for _, part := range parts {
		switch {
		case len(part.terms) == 0:
			factor = bounded(new(big.Rat).Mul(factor, part.constant), e.pos)
		case len(variable.terms) > 0:
			failf(e.pos, "a product of two variables is not linear arithmetic, and is not supported")
		default:
			variable = part
		}
	}
	return variable.times(factor, e.pos)
}

// expand evaluates the body of a macro, which sees its arguments and no index.
func (s *scope) expand(m *macro, call sexpr) value {
	before := s.size
	inner := &scope{reader: s.reader, arguments: map[string]value{}, depth: s.depth}
	for i, v := range s.operands(call, len(m.names)) {
		inner.arguments[m.names[i]] = s.want(v, m.types[i])
	}
	// An argument counts each time that the body uses it.
	s.size = before
	return s.want(inner.eval(m.body), m.result)
}
