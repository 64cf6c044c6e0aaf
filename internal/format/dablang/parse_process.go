package dablang

import "fmt"

func (p *parser) body() []statement {
	p.descend()
	opener := p.expect("{")
	inside := p.braces
	resume := func() bool {
		misspelt := p.previous.is("}") && p.tok.kind == nameToken || p.tok.spells("while") && p.startsLiteral(1)
		return p.atDeclaration() || p.braces < inside || p.braces == inside && (p.at("}") || p.atWord(statementWords) || misspelt)
	}
	var body []statement
	for p.braces >= inside && !p.accept("}") {
		if p.tok.kind == endToken || p.atDeclaration() {
			p.complain(fmt.Sprintf(`"}" to close the "{" of line %d`, opener.pos.Line))
			p.lose()
			break
		}
		p.attempt(func() { body = append(body, p.statement()) }, resume)
	}
	p.depth--
	return body
}

func (p *parser) statement() statement {
	k := keyword{p.tok}
	switch {
	case p.accept("nonatomic"):
		p.expect("task")
		return p.task(k)
	case p.accept("task"):
		return p.task(k)
	case p.at("message", "timer", "event"):
		p.advance()
		return p.action(k)
	case p.accept("subprocess"):
		return p.handlers(&subprocess{keyword: k, title: p.title(), body: p.body()})
	case p.tok.spells("while"):
		return p.while()
	case p.at("if"):
		return p.ifChain(k)
	case p.at("choose", "include", "parallel", "race"):
		p.advance()
		return p.branches(k)
	case p.accept("loop"):
		return &loop{k, p.body()}
	case p.accept("break"), p.accept("end"):
		return &jump{keyword: k}
	case p.accept("throw"):
		return &jump{k, p.name("an error's name")}
	case p.at("pick", "where", "insert", "delete", "update", "set"):
		p.failWith("a statement", fmt.Sprintf("%s belongs between the braces of a task or event", p.tok))
	case p.at("then", "on", "retry", "meanwhile"):
		p.failWith("a statement", `"then" follows a task or the body of a subprocess, and handlers follow that`)
	}
	p.fail("a statement")
	return nil
}

func (p *parser) action(k keyword) *action {
	a := &action{keyword: k, title: p.title()}
	if p.accept("{") {
		a.spec = p.spec()
		p.expect("}")
	}
	return a
}

func (p *parser) task(k keyword) statement {
	task := p.action(k)
	if !p.at("then", "retry", "meanwhile", "on") {
		return task
	}
	return p.handlers(&subprocess{keyword: k, body: []statement{task}})
}

// while returns the loop that "while" stands for.
func (p *parser) while() statement {
	pos := p.advance().pos
	word := func(text string) keyword { return keyword{token{wordToken, text, pos}} }
	test := &block{word("if"), []branch{{pos, p.formula(), p.body()}, {pos: pos, body: []statement{&jump{keyword: word("break")}}}}}
	return &loop{word("loop"), []statement{test}}
}

func (p *parser) handlers(s *subprocess) statement {
	if p.accept("then") {
		s.then = p.body()
	}
	for p.at("retry", "meanwhile", "on") {
		s.handlers = append(s.handlers, p.handler())
	}
	return s
}

func (p *parser) handler() handler {
	h := handler{retry: p.accept("retry")}
	h.meanwhile = !h.retry && p.accept("meanwhile")
	p.expect("on")
	h.trigger = p.tok
	switch {
	case p.accept("error"):
		h.title.name = p.name("an error's name")
	case p.accept("message"), p.accept("timer"):
		h.title = p.title()
	default:
		p.fail(`"error", "message" or "timer"`)
	}
	h.body = p.body()
	return h
}

func (p *parser) ifChain(k keyword) statement {
	b := &block{keyword: k}
	for p.at("if") {
		b.branches = append(b.branches, branch{p.advance().pos, p.formula(), p.body()})
		if !p.accept("else") {
			b.branches = append(b.branches, branch{pos: k.word.pos})
			return b
		}
	}
	b.branches = append(b.branches, branch{pos: p.previous.pos, body: p.body()})
	return b
}

func (p *parser) branches(k keyword) statement {
	b := &block{keyword: k}
	p.expect("{")
	for len(b.branches) == 0 || !p.accept("}") {
		if len(b.branches) > 0 && !p.at("branch") {
			p.fail(`"branch" or "}"`)
		}
		one := branch{pos: p.expect("branch").pos}
		if p.accept("if") {
			one.condition = p.formula()
		}
		one.body = p.body()
		b.branches = append(b.branches, one)
	}
	return b
}
