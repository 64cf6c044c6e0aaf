package expression

import (
	"slices"
	"strconv"
	"strings"
)

// A parser descends by precedence. After a fault it reads only the end of the text,
// so that every loop stops.
type parser struct {
	tokens   []token
	at       int
	language Language
	depth    int
	failed   bool
	// input is what unary tests are about, and asked says that "?" has named it.
	input *Expr
	asked bool
	// variables holds each that has been read, and the place of its first token.
	variables []mention
}

type mention struct {
	*Expr
	at int
}

func parse(source string, language Language, input *Expr, rule func(*parser) *Expr) (*Expr, bool) {
	if len(source) > maxLength {
		return nil, false
	}
	tokens, ok := lex(source, language)
	if !ok {
		return nil, false
	}
	p := &parser{tokens: tokens, language: language, input: input}
	e, size := rule(p), 0
	small := e.walk(func(*Expr) bool { size++; return size <= maxSize })
	return e, small && !p.failed && p.peek().kind == end
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) ahead(n int) token { return p.tokens[min(p.at+n, len(p.tokens)-1)] }

func (t token) is(spellings ...string) bool {
	return (t.kind == word || t.kind == symbol) && slices.Contains(spellings, t.text)
}

func (p *parser) accept(spellings ...string) bool {
	found := p.peek().is(spellings...)
	if found {
		p.at++
	}
	return found
}

func (p *parser) expect(spellings ...string) {
	if !p.accept(spellings...) {
		p.fail()
	}
}

func (p *parser) fail() *Expr {
	p.failed, p.at = true, len(p.tokens)-1
	return p.literal(Value{})
}

func (p *parser) make(op Op, args ...*Expr) *Expr {
	return &Expr{Op: op, Args: args, Language: p.language}
}

func (p *parser) literal(v Value) *Expr { return &Expr{Value: v, Language: p.language} }

// unknown stands for what has been read since a token.
func (p *parser) unknown(start int) *Expr {
	e := p.make(Unknown)
	var name strings.Builder
	for i := start; i < p.at; i++ {
		t := p.tokens[i]
		if i > start && (t.kind != symbol && p.tokens[i-1].kind != symbol || p.tokens[i-1].is(",")) {
			name.WriteByte(' ')
		}
		if t.is("?") && p.input != nil {
			t.text = p.input.Name
		}
		name.WriteString(t.spelling())
	}
	e.Name = name.String()
	for _, m := range slices.Backward(p.variables) {
		if m.at < start {
			break
		}
		e.Args = append(e.Args, m.Expr)
	}
	return e
}

// deeper counts a level of nesting, or a link of a chain, until its result is called.
func (p *parser) deeper() func() {
	depth := p.depth
	if p.depth++; p.depth > maxDepth {
		p.fail()
	}
	return func() { p.depth = depth }
}

func (p *parser) statement() *Expr {
	if p.language > JUEL {
		p.accept("return")
		defer p.accept(";")
	}
	return p.expression()
}

func (p *parser) expression() *Expr {
	defer p.deeper()()
	if p.language == FEEL {
		return p.feelExpression()
	}
	e := p.disjunction()
	if p.accept("?") {
		then := p.expression()
		p.expect(":")
		return p.make(If, e, then, p.expression())
	}
	return e
}

func (p *parser) disjunction() *Expr { return p.list(Or, p.conjunction, "or", "||") }

func (p *parser) conjunction() *Expr { return p.list(And, p.comparison, "and", "&&") }

func (p *parser) list(op Op, part func() *Expr, separators ...string) *Expr {
	parts := []*Expr{part()}
	for p.accept(separators...) {
		parts = append(parts, part())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return p.make(op, parts...)
}

var (
	equalities = []string{"==", "!=", "===", "!==", "eq", "ne"}
	orders     = []string{"<", "<=", ">", ">=", "lt", "le", "gt", "ge"}
)

func (p *parser) comparison() *Expr {
	operators := equalities
	if p.language == FEEL {
		operators = []string{"=", "!="}
	}
	return p.chain(p.relation, p.compare, operators...)
}

func (p *parser) relation() *Expr {
	start := p.at
	e := p.chain(p.sum, p.compare, orders...)
	switch {
	case p.language == FEEL && p.accept("between"):
		low := p.sum()
		p.expect("and")
		return p.make(And, p.compare(start, ">=", e, low), p.compare(start, "<=", e, p.sum()))
	case p.language != JavaScript && p.accept("in"):
		return p.membership(start, e)
	case p.accept("instanceof"), p.accept("instance") && p.accept("of"):
		p.sum()
		return p.unknown(start)
	}
	return e
}

// chain reads operands that are joined from the left.
func (p *parser) chain(operand func() *Expr, join func(start int, op string, a, b *Expr) *Expr, operators ...string) *Expr {
	start, depth := p.at, p.depth
	e := operand()
	for op := p.peek().text; p.accept(operators...); op = p.peek().text {
		p.deeper()
		e = join(start, op, e, operand())
	}
	p.depth = depth
	return e
}

func (p *parser) compare(start int, op string, a, b *Expr) *Expr {
	switch op {
	case "=", "==", "eq":
		return p.make(Equal, a, b)
	case "!=", "ne":
		return p.make(Not, p.make(Equal, a, b))
	case "===":
		return p.make(Same, a, b)
	case "!==":
		return p.make(Not, p.make(Same, a, b))
	}
	a, b = p.numeric(a), p.numeric(b)
	switch {
	case a == nil || b == nil:
		return p.unknown(start)
	case op == "<" || op == "lt":
		return p.make(Less, a, b)
	case op == ">" || op == "gt":
		return p.make(Less, b, a)
	case op == "<=" || op == "le":
		return p.make(AtMost, a, b)
	default:
		return p.make(AtMost, b, a)
	}
}

// numeric returns e, or nil if it is a string, whose order and sums are not followed.
func (p *parser) numeric(e *Expr) *Expr {
	if e.Op == Literal && e.Value.Kind == String {
		return nil
	}
	return e
}

func (p *parser) sum() *Expr { return p.chain(p.product, p.calculate, "+", "-") }

func (p *parser) product() *Expr {
	return p.chain(p.unary, p.calculate, "*", "/", "%", "**", "div", "mod")
}

func (p *parser) calculate(start int, op string, a, b *Expr) *Expr {
	constant := func(e *Expr) bool { return e.Op == Literal && e.Value.Kind == Number }
	var e *Expr
	switch {
	case p.numeric(a) == nil || p.numeric(b) == nil:
		return p.unknown(start)
	case op == "+":
		e = p.make(Add, a, b)
	case op == "-":
		e = p.make(Subtract, a, b)
	case op == "*" && constant(a):
		e = p.make(Multiply, a, b)
	case op == "*" && constant(b):
		e = p.make(Multiply, b, a)
	default:
		return p.unknown(start)
	}
	if !constant(a) || !constant(b) {
		return e
	}
	return p.number(start, e.Eval(nil).String())
}

// number reads a literal that has no more digits than arithmetic keeps, with some to spare.
func (p *parser) number(start int, spelling string) *Expr {
	x, err := strconv.ParseFloat(strings.TrimRight(spelling, "LlDdFf"), 64)
	if err != nil || len(strings.Trim(Decimal(x).String(), "-0")) > digits-2 || x > 1e13 || x < -1e13 {
		return p.unknown(start)
	}
	return p.literal(Decimal(x))
}

var casts = []string{"Boolean", "boolean", "Integer", "int", "Long", "long", "Double", "double", "String"}

func (p *parser) unary() *Expr {
	defer p.deeper()()
	start := p.at
	switch {
	case p.accept("-"):
		return p.calculate(start, "*", p.literal(Decimal(-1)), p.unary())
	case p.language != FEEL && p.accept("!"), p.language == JUEL && p.accept("not"):
		return p.make(Not, p.unary())
	case p.language == JUEL && p.accept("empty"):
		return p.make(Empty, p.unary())
	case p.language == JavaScript && p.accept("typeof"):
		p.unary()
		return p.unknown(start)
	case p.language >= Groovy && p.peek().is("(") && p.ahead(1).is(casts...) && p.ahead(2).is(")"):
		p.at += 3
		return p.unary()
	}
	e := p.primary()
	for p.peek().is(".", "?.", "[") && !p.endsInterval() {
		p.deeper()
		e = p.member(start, e)
	}
	return e
}

func (p *parser) primary() *Expr {
	start, t := p.at, p.peek()
	switch {
	case t.kind == number:
		p.at++
		return p.number(start, t.text)
	case t.kind == text:
		p.at++
		return p.literal(Text(t.text))
	case p.accept("true", "false"):
		return p.literal(Truth(t.text == "true"))
	case p.accept("null"), p.language == JavaScript && p.accept("undefined"):
		return p.literal(Value{})
	case p.input != nil && p.accept("?"):
		p.asked = true
		return p.input
	case p.accept("("):
		defer p.expect(")")
		return p.expression()
	case t.is("[", "{"):
		p.skip()
		return p.unknown(start)
	case p.accept("@"):
		p.primary()
		return p.unknown(start)
	}
	name := p.name()
	if p.language == JUEL && p.peek().is(":") && p.ahead(1).kind == word && p.ahead(2).is("(") {
		p.at += 2 // a function with a prefix
	}
	if p.peek().is("(") {
		return p.call(start, nil, name)
	}
	return p.variable(start, name)
}

func (p *parser) variable(start int, path string) *Expr {
	e := p.make(Variable)
	e.Name, e.Count = path, p.language > JUEL && strings.HasSuffix(path, ".length")
	p.variables = append(p.variables, mention{e, start})
	return e
}

// skip passes over brackets and all that is between them.
func (p *parser) skip() {
	for open := 0; ; {
		switch t := p.peek(); {
		case t.kind == end:
			p.fail()
			return
		case t.is("(", "[", "{"):
			open++
		case t.is(")", "]", "}"):
			open--
		case t.kind == word && !p.ahead(-1).is("."):
			p.variable(p.at, t.text)
		case t.is("?"):
			p.asked = true
		}
		if p.at++; open == 0 {
			return
		}
	}
}

// arguments returns nil for those that do not parse.
func (p *parser) arguments() []*Expr {
	before := *p
	p.expect("(")
	args := []*Expr{}
	for !p.failed && !p.accept(")") {
		if len(args) > 0 {
			p.expect(",")
		}
		args = append(args, p.expression())
	}
	if p.failed && !before.failed {
		*p = before
		p.skip()
		return nil
	}
	return args
}
