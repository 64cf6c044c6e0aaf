package dablang

// spec parses what lies between the braces of a spec.
func (p *parser) spec() *specText {
	s := &specText{pos: p.tok.pos}
	if p.accept("pick") {
		s.inputs = list(p, p.input)
	}
	if p.accept("where") {
		s.where = p.formula()
	}
	for p.at("insert", "delete", "update", "set") {
		if p.accept("set") {
			s.set = append(s.set, list(p, p.assignment)...)
		} else {
			s.changes = append(s.changes, p.change())
		}
	}
	if p.at("pick", "where") {
		p.failWith("the end of the spec", `a spec has its parts in this order: one "pick", one "where", and then its changes and "set"`)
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

func (p *parser) change() changeText {
	c := changeText{word: p.advance()}
	if c.all = c.word.is("delete") && p.tok.spells("all") && !p.ahead.is("("); c.all {
		p.advance()
	}
	c.relation = p.name("a relation")
	switch {
	case c.all:
		c.row = p.tuple(p.argument)
		return c
	case !c.word.is("update"):
		c.row = p.tuple(p.term)
		return c
	}
	c.names = enclosed(p, "(", ")", func() name { return p.name("a name for the cell") })
	for {
		var r rewriteText
		if p.accept("if") {
			r.condition = p.formula()
		}
		p.expect("to")
		r.to = &tuple{pos: p.tok.pos, terms: enclosed(p, "(", ")", p.term)}
		c.cases = append(c.cases, r)
		if r.condition == nil || !p.accept("else") {
			return c
		}
	}
}

// tuple parses cells in parentheses, which name all their columns or none.
func (p *parser) tuple(cell func() termText) *tuple {
	t := &tuple{pos: p.tok.pos}
	named := p.peek(2).is(":")
	t.terms = enclosed(p, "(", ")", func() termText {
		if named != p.ahead.is(":") {
			p.failWith("a cell like the first", "name the column of every cell, as in Line(item: i, qty: 2), or of none")
		}
		if named {
			t.columns = append(t.columns, p.columnName())
			p.advance()
		}
		return cell()
	})
	return t
}
