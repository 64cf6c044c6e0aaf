package dablang

import "dabx/dab"

func (p *parser) declarations(into *declarations) {
	for p.tok.kind != endToken {
		p.attempt(func() { p.declaration(into) }, p.atDeclaration)
	}
}

func (p *parser) declaration(into *declarations) {
	switch {
	case p.accept("type"):
		into.types = append(into.types, p.typeDecl())
	case p.accept("catalog"):
		into.relations = append(into.relations, p.catalogDecl())
	case p.accept("repository"):
		into.relations = append(into.relations, p.repositoryDecl())
	case p.accept("var"):
		into.vars = append(into.vars, p.varDecl())
	case p.accept("process"):
		into.processes = append(into.processes, processDecl{p.title(), p.body()})
	case p.at("never", "reachable"), p.tok.spells("always"):
		into.properties = append(into.properties, p.propertyDecl())
	case p.tok.spells("const"):
		p.advance()
		n := p.name("a const's name")
		p.expect("=")
		into.consts = append(into.consts, constDecl{n, p.integer()})
	case p.tok.spells("cases"):
		if p.advance(); p.tok.spells("any") {
			p.failWith("an integer", `to cover every number of cases, run "dabx verify --cases any"`)
		}
		into.cases = append(into.cases, p.number())
	case p.tok.spells("initially"):
		k := keyword{p.advance()}
		p.expect("{")
		spec := p.spec()
		p.expect("}")
		into.initially = append(into.initially, action{keyword: k, spec: spec})
	case p.at(statementWords...), p.tok.spells("while"):
		p.failWith("a declaration", "a statement belongs between the braces of the process")
	default:
		p.fail("a declaration (type, const, catalog, repository, var, cases, initially, process, never, always or reachable)")
	}
}

// number parses an integer, or the name of a const.
func (p *parser) number() termText {
	if p.tok.kind == nameToken {
		return termText{token: p.advance()}
	}
	pos := p.tok.pos
	return integerAt(pos, p.integer())
}

func (p *parser) varDecl() varDecl {
	d := varDecl{names: list(p, func() name { return p.name("a variable's name") })}
	p.expect(":")
	if d.typ = p.name("a type"); p.accept("=") {
		first := p.term()
		d.first = &first
	}
	return d
}

func (p *parser) propertyDecl() propertyDecl {
	d := propertyDecl{word: p.advance()}
	if d.title = p.title(); p.tok.spells("for") {
		p.advance()
		d.cases = list(p, func() name { return p.name("a name for a case") })
	}
	p.expect(":")
	d.formula = p.formula()
	if d.word.spells("always") && (p.tok.spells("implies") || p.tok.spells("leads")) {
		if d.link = p.advance(); d.link.spells("leads") {
			p.expect("to")
		}
		d.right = p.formula()
	}
	// What parsed so far is only a part of what was meant, and would mislead the checks.
	if p.tok.kind == nameToken && foreignWords[p.tok.text] != "" && !p.tok.spells("always") && !p.peek(2).is(":") {
		p.fail("the end of the property")
	}
	return d
}

func (p *parser) typeDecl() typeDecl {
	d := typeDecl{name: p.name("a type's name"), kind: dab.Opaque}
	switch {
	case !p.accept("="):
	case p.at("{"):
		d.kind = dab.Enum
		d.values = enclosed(p, "{", "}", func() name { return p.name("a value's name") })
	case p.tok.kind == intToken, p.at("-"), p.ahead.is(".."):
		d.kind, d.min = dab.Range, p.number()
		p.expect("..")
		d.max = p.number()
	default:
		p.fail("a range such as 1..10 or values such as { Open, Closed }")
	}
	return d
}

func (p *parser) catalogDecl() relationDecl {
	d := relationDecl{name: p.name("a relation's name"), catalog: true}
	p.expect("(")
	d.key = p.columnName()
	if p.at(":") {
		p.failWith(`"," or ")"`, "the first column is the key, and has no type of its own")
	}
	if p.accept(",") {
		d.columns = list(p, p.column)
	}
	p.expect(")")
	return d
}

func (p *parser) repositoryDecl() relationDecl {
	d := relationDecl{name: p.name("a relation's name")}
	d.columns = enclosed(p, "(", ")", p.column)
	if p.accept("unique") {
		if d.set = !p.at("("); !d.set {
			d.unique = enclosed(p, "(", ")", p.columnName)
		}
	}
	return d
}

func (p *parser) column() typed {
	n := p.columnName()
	p.expect(":")
	return typed{n, p.name("a type"), p.accept("?")}
}
