package dablang

import "dabx/dab"

// spec parses what lies between the braces of a spec.
func (p *parser) spec() *specText {
	s := &specText{pos: p.tok.pos}
	if p.accept("pick") {
		s.inputs = list(p, p.input)
	}
	if p.accept("where") {
		s.where = p.formula()
	}
	if p.at("insert", "delete", "update") {
		s.change = p.change()
	}
	if p.accept("set") {
		s.set = list(p, p.assignment)
	}
	if p.at("pick", "where", "insert", "delete", "update", "set") {
		p.failWith("the end of the spec", "a spec has at most one of each, in this order: pick, where, a change (insert, delete or update), set")
	}
	return s
}

func (p *parser) input() typed {
	n := p.name("an input's name")
	p.expect(":")
	return typed{n, p.name("a type"), p.accept("?")}
}

func (p *parser) assignment() assignText {
	target := p.name("a case variable")
	p.expect("=")
	return assignText{target, p.term()}
}

func (p *parser) change() *changeText {
	c := &changeText{word: p.advance(), relation: p.name("a relation")}
	if !c.word.is("update") {
		c.row = p.tuple()
		return c
	}
	c.names = enclosed(p, "(", ")", func() name { return p.name("a name for the cell") })
	for {
		var r rewriteText
		if p.accept("if") {
			r.condition = p.formula()
		}
		p.expect("to")
		r.to = p.tuple()
		c.cases = append(c.cases, r)
		if r.condition == nil || !p.accept("else") {
			return c
		}
	}
}

func (p *parser) tuple() tuple {
	pos := p.tok.pos
	return tuple{pos, enclosed(p, "(", ")", p.term)}
}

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
	_, compared := comparison(p.ahead)
	switch {
	case p.accept("not"):
		return notExpr{p.literal()}
	case p.accept("("):
		inner := p.formula()
		p.expect(")")
		return inner
	case p.at("true", "false") && !compared:
		return truthExpr(p.advance().is("true"))
	case p.tok.kind == nameToken && p.ahead.is("("):
		return atomExpr{p.advance().name(), enclosed(p, "(", ")", p.argument)}
	case p.ahead.is("is") && (p.tok.kind == nameToken || p.tok.kind == stringToken && p.elementIDs):
		return p.phase()
	default:
		return p.compare()
	}
}

func (p *parser) phase() expr {
	node := p.advance().name()
	p.expect("is")
	for phase := dab.Idle; phase <= dab.Failed; phase++ {
		if p.accept(phase.String()) {
			return isExpr{node, phase}
		}
	}
	const wanted = "idle, enabled, active, completed or failed"
	switch {
	case p.at("undef") || meansUndef(p.tok.text):
		p.failWith(wanted, "write: "+node.text+" = undef")
	case p.at("not"):
		p.failWith(wanted, `"not" comes first, as in: not `+node.text+" is completed")
	}
	p.fail(wanted)
	return nil
}

func (p *parser) compare() expr {
	left := p.term()
	op, ok := comparison(p.tok)
	if !ok {
		p.failWith("a comparison", "a value alone is no formula; compare it, as in: paid = true")
	}
	return compareExpr{op, p.advance().pos, left, p.term()}
}

func comparison(t token) (dab.Op, bool) {
	for op := dab.Eq; op <= dab.Ge; op++ {
		if t.is(op.String()) {
			return op, true
		}
	}
	return 0, false
}

func (p *parser) argument() termText {
	if p.at("_") {
		return termText{token: p.advance()}
	}
	return p.term()
}

func (p *parser) term() termText {
	t := termText{token: p.tok}
	switch {
	case p.tok.kind == intToken:
		t.value = p.integer()
	case p.tok.kind == stringToken, p.at("true", "false", "undef"):
		p.advance()
	case p.at("_"):
		p.failWith("a value", `"_" stands only in an atom; bind the cell to a name in "where" and use that`)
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
