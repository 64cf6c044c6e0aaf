package expression

import "strings"

// This file has what only FEEL has, and Groovy's "in".

var keywords = []string{"and", "or", "in", "between", "instance", "if", "then", "else", "satisfies", "return", "true", "false", "null"}

// spacedFunctions have a keyword in their names.
var spacedFunctions = [][]string{{"get", "or", "else"}, {"date", "and", "time"}, {"years", "and", "months", "duration"}}

// name reads a name, which in FEEL may have several words.
func (p *parser) name() string {
	t := p.peek()
	if t.kind != word && t.kind != quotedName {
		p.fail()
		return ""
	}
	words := []string{t.text}
	p.at++
	if p.language != FEEL || t.kind == quotedName {
		return t.text
	}
	for _, function := range spacedFunctions {
		n := 0
		for n < len(function) && p.ahead(n-1).is(function[n]) {
			n++
		}
		if n == len(function) && p.ahead(n-1).is("(") {
			p.at += n - 1
			return strings.Join(function, " ")
		}
	}
	for ; p.peek().kind == word && !p.peek().is(keywords...); p.at++ {
		words = append(words, p.peek().text)
	}
	return strings.Join(words, " ")
}

func (p *parser) feelExpression() *Expr {
	start := p.at
	switch {
	case p.accept("if"):
		condition := p.expression()
		p.expect("then")
		then := p.expression()
		p.expect("else")
		return p.make(If, condition, then, p.expression())
	case p.peek().is("some", "every", "for") && p.ahead(1).kind == word && p.ahead(2).is("in"):
		for p.peek().kind != end && !p.accept("satisfies", "return") {
			p.at++
		}
		p.expression()
		return p.unknown(start)
	}
	return p.disjunction()
}

func (p *parser) builtIn(name string, args []*Expr) *Expr {
	defined := func() *Expr { return p.make(Not, p.make(Equal, args[0], p.literal(Value{}))) }
	switch {
	case name == "not" && len(args) == 1:
		return p.make(Not, args[0])
	case name == "is defined" && len(args) == 1:
		return defined()
	case name == "get or else" && len(args) == 2:
		return p.make(If, defined(), args[0], args[1])
	}
	return nil
}

// entry reads a cell of a decision table.
func (p *parser) entry() *Expr {
	tests := func() *Expr { return p.list(Or, func() *Expr { return p.test(p.input) }, ",") }
	if p.peek().is("not") && p.ahead(1).is("(") {
		before := *p
		p.at += 2
		e := p.make(Not, tests())
		if p.expect(")"); !p.failed && !p.asked && p.peek().kind == end {
			return e
		}
		*p = before
	}
	return tests()
}

// membership reads what follows "in".
func (p *parser) membership(start int, subject *Expr) *Expr {
	if !p.peek().is("(", "[", "]", "<", "<=", ">", ">=") {
		if list := p.sum(); list.Op == Literal {
			return p.make(Equal, subject, list)
		}
		return p.unknown(start)
	}
	if p.peek().is("(") && !p.interval() {
		p.at++
		defer p.expect(")")
		return p.list(Or, func() *Expr { return p.test(subject) }, ",")
	}
	return p.test(subject)
}

// test reads one unary test: a bound, an interval, a list or a value.
func (p *parser) test(subject *Expr) *Expr {
	defer p.deeper()()
	start, op := p.at, p.peek().text
	about := func(e *Expr) *Expr {
		if e.Op == Unknown {
			e.Name = subject.Name + " " + e.Name
		}
		return e
	}
	switch {
	case p.accept("<", "<=", ">", ">=", "=", "!="):
		return about(p.compare(start, op, subject, p.sum()))
	case p.interval():
		p.at++
		low := p.sum()
		low = about(p.compare(start, map[string]string{"[": ">=", "(": ">", "]": ">"}[op], subject, low))
		p.expect("..")
		start = p.at - 1
		high := p.sum()
		op = map[string]string{"]": "<=", ")": "<", "[": "<"}[p.peek().text]
		p.expect("]", ")", "[")
		return p.make(And, low, about(p.compare(start, op, subject, high)))
	case p.accept("["):
		if p.accept("]") {
			return p.literal(Truth(false))
		}
		defer p.expect("]")
		return p.list(Or, func() *Expr { return p.test(subject) }, ",")
	}
	asked := p.asked
	p.asked = false
	e := p.expression()
	if !p.asked {
		e = p.make(Equal, subject, e)
	}
	p.asked = p.asked || asked
	return e
}

// interval reports whether one starts here.
func (p *parser) interval() bool {
	if !p.peek().is("[", "(", "]") {
		return false
	}
	for i, open := 1, 0; open >= 0 && i < maxDepth; i++ {
		switch t := p.ahead(i); {
		case t.is("(", "["):
			open++
		case t.is(")", "]"):
			open--
		case open == 0 && t.is("..", ","):
			return t.text == ".."
		}
	}
	return false
}

// endsInterval tells the bracket of [1..5[ from that of an index.
func (p *parser) endsInterval() bool {
	next := p.ahead(1)
	return p.peek().is("[") && (next.kind == end || next.is(",", ")", "]", "and", "or", "then"))
}
