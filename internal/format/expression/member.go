package expression

import "slices"

// member reads a property, an index or a method of e.
func (p *parser) member(start int, e *Expr) *Expr {
	var name string
	switch {
	case p.peek().is("[") && p.ahead(1).kind == text && p.ahead(2).is("]") && p.language != FEEL:
		name, p.at = p.ahead(1).text, p.at+3
	case p.peek().is("["):
		p.skip()
		return p.unknown(start)
	default:
		p.at++
		name = p.name()
	}
	switch {
	case p.peek().is("("):
		return p.call(start, e, name)
	case e.Op == Variable && e.Name == "Boolean" && (name == "TRUE" || name == "FALSE"):
		return p.literal(Truth(name == "TRUE"))
	case e.Op == Variable:
		return p.variable(start, e.Name+"."+name)
	}
	e = p.unknown(start)
	e.Count = name == "length"
	return e
}

var (
	// contexts are the objects through which engines let scripts read variables.
	contexts = []string{"execution", "kcontext", "task"}
	sizes    = []string{"size", "length", "count", "string length"}
)

// call reads the arguments of a function, or of a method of receiver.
func (p *parser) call(start int, receiver *Expr, name string) *Expr {
	args := p.arguments()
	one := len(args) == 1
	byName := one && args[0].Op == Literal && args[0].Value.Kind == String
	inVariable := receiver != nil && receiver.Op == Variable
	switch {
	case receiver == nil && p.language == FEEL:
		if e := p.builtIn(name, args); e != nil {
			return e
		}
	case name == "getVariable" && byName && (receiver == nil || inVariable && slices.Contains(contexts, receiver.Name)):
		return p.variable(start, args[0].Value.Text)
	case name == "get" && byName && inVariable:
		return p.variable(start, receiver.Name+"."+args[0].Value.Text)
	case receiver == nil:
	case name == "equals" && one:
		return p.make(Same, receiver, args[0])
	case (name == "booleanValue" || name == "doubleValue") && len(args) == 0:
		return receiver
	}
	e := p.unknown(start)
	e.Count = slices.Contains(sizes, name)
	return e
}
