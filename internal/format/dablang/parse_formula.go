package dablang

import (
	"fmt"

	"dabx/dab"
)

func (p *parser) formula() expr {
	parts := orExpr{p.conjunct()}
	for p.accept("or") {
		parts = append(parts, p.conjunct())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return parts
}

func (p *parser) conjunct() expr {
	parts := andExpr{p.literal()}
	for p.accept("and") {
		parts = append(parts, p.literal())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return parts
}

func (p *parser) literal() expr {
	p.descend()
	defer func() { p.depth-- }()
	switch {
	case p.accept("not"):
		return &notExpr{inner: p.literal()}
	case p.tok.spells("once") && p.atPrefix(p.onceIsValue):
		pos := p.advance().pos
		return &onceExpr{pos: pos, inner: p.literal()}
	case p.tok.kind == nameToken && foreignWords[p.tok.text] != "" && p.atPrefix(true):
		p.fail("a formula")
	case p.accept("("):
		inner := p.formula()
		p.expect(")")
		if term, ok := inner.(termText); ok {
			return p.test(p.sumFrom(p.productFrom(term)))
		}
		return inner
	case p.tok.kind == nameToken && p.ahead.is("(") && !p.atFold():
		return p.atom()
	case p.ahead.is("is") && p.namesNode(0):
		return p.phase(name{})
	case p.tok.kind == nameToken && p.ahead.is(".") && p.namesNode(2) && p.peek(3).is("is"):
		of := p.advance().name()
		p.advance()
		return p.phase(of)
	}
	return p.test(p.term())
}

func (p *parser) atom() atomExpr { return atomExpr{p.name("a relation"), p.tuple(p.argument)} }

func (p *parser) namesNode(n int) bool {
	return p.peek(n).kind == nameToken || p.peek(n).kind == stringToken && p.elementIDs
}

func (p *parser) phase(of name) expr {
	node := p.advance().name()
	p.expect("is")
	for phase := dab.Idle; phase <= dab.Failed; phase++ {
		if p.accept(phase.String()) {
			return isExpr{of, node, phase}
		}
	}
	written := node.text
	if of.text != "" {
		written = of.text + "." + written
	}
	const wanted = "idle, enabled, active, completed or failed"
	switch {
	case p.at("undef") || meansUndef(p.tok.text):
		p.failWith(wanted, "write: "+written+" = undef")
	case p.at("not"):
		p.failWith(wanted, `"not" comes first, as in: not `+written+" is completed")
	}
	p.fail(wanted)
	return nil
}

// test parses what follows the term that starts a formula, which may be nothing.
func (p *parser) test(left termText) expr {
	if p.listsValues(0) {
		pos := p.advance().pos
		return compareExpr{dab.Eq, pos, left, enclosed(p, "{", "}", p.term)}
	}
	for op := dab.Eq; op <= dab.Ge; op++ {
		if p.at(op.String()) {
			pos := p.advance().pos
			return compareExpr{op, pos, left, []termText{p.term()}}
		}
	}
	switch {
	case p.tok.spells("in"):
		p.advance()
		p.failWith(`"{"`, "list the values in braces, as in: status in { Open, Paid }")
	case p.at("not") && p.ahead.spells("in"):
		p.failWith("a comparison", `"not" comes first, as in: not status in { Open, Paid }`)
	case p.tok.kind == badToken:
		p.fail("a comparison")
	}
	return left
}

func (p *parser) argument() termText {
	if p.at("_") {
		return termText{token: p.advance()}
	}
	return p.term()
}

func (p *parser) term() termText { return p.sumFrom(p.productFrom(p.factor())) }

func (p *parser) sumFrom(first termText) termText {
	operands := []termText{first}
	for p.at("+", "-") {
		minus := p.advance().is("-")
		next := p.productFrom(p.factor())
		if minus {
			next = negative(next)
		}
		operands = append(operands, next)
	}
	if len(operands) == 1 {
		return first
	}
	return operation("+", operands...)
}

func negative(t termText) termText { return operation("*", integerAt(t.pos, -1), t) }

func (p *parser) productFrom(first termText) termText {
	operands := []termText{first}
	for p.accept("*") {
		operands = append(operands, p.factor())
	}
	if len(operands) == 1 {
		return first
	}
	return operation("*", operands...)
}

func (p *parser) factor() termText {
	t := termText{token: p.tok}
	switch {
	case p.tok.kind == intToken, p.at("-") && p.ahead.kind == intToken:
		return integerAt(t.pos, p.integer())
	case p.at("-", "("), p.atFold():
		return p.nestedFactor()
	case p.tok.kind == stringToken, p.at("true", "false", "undef"):
		p.advance()
	case p.at("_"):
		p.failWith("a value", `"_" stands only in an atom and after "delete all"; bind the cell to a name in "where" and use that`)
	default:
		p.name("a value")
		for p.accept(".") {
			p.descend()
			t.path = append(t.path, p.columnName())
		}
		p.depth -= len(t.path)
	}
	return t
}

func (p *parser) nestedFactor() termText {
	p.descend()
	defer func() { p.depth-- }()
	if p.accept("-") {
		return negative(p.factor())
	}
	var t termText
	if p.accept("(") {
		t = p.term()
	} else {
		t = p.fold()
	}
	if p.at("or") && t.fold != nil {
		p.failWith(`")"`, `an "or" here needs parentheses, as in: count(Line(_, q) and (q = 1 or q = 2))`)
	}
	p.expect(")")
	return t
}

// fold parses a count or sum, up to its closing parenthesis.
func (p *parser) fold() termText {
	word := p.advance()
	p.expect("(")
	f := &foldText{}
	if word.spells("sum") {
		each := p.term()
		if f.each = &each; !p.tok.spells("for") {
			p.failWith(`"for"`, p.sumHint(each))
		}
		p.advance()
	}
	if !p.ahead.is("(") {
		p.failWith("an atom", "write the relation with its columns, as in: count(Line(_, _)), or sum(q for Line(qty: q))")
	}
	if f.atom = p.atom(); p.accept("and") {
		f.where = p.conjunct()
	}
	return termText{token: token{markToken, word.text, word.pos}, fold: f}
}

func (p *parser) sumHint(each termText) string {
	relation, column := "Line", "qty"
	if p.isRelation[each.text] && len(each.path) == 1 {
		relation, column = each.text, each.path[0].text
	}
	return fmt.Sprintf("say what to add for which rows, as in: sum(x for %s(%s: x))", relation, column)
}
