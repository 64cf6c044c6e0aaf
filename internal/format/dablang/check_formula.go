package dablang

import (
	"slices"
	"strings"

	"dabx/dab"
)

func (c *Checker) condition(e expr) dab.Formula {
	s := c.newScope()
	s.inCondition = true
	bound, f := s.query(e, nil)
	s.warnOfTypos(bound)
	return quantified(bound, f)
}

func quantified(locals []*dab.Local, f dab.Formula) dab.Formula {
	if len(locals) == 0 {
		return f
	}
	return dab.Exists{Locals: locals, Formula: f}
}

func (s *scope) property(d propertyDecl) *dab.Property {
	p := &dab.Property{Name: d.title.text, Label: d.title.label, Never: !d.word.is("reachable"), Always: d.word.spells("always"), Pos: d.title.pos}
	for _, n := range d.cases {
		if s.free(s.valueSpace, n) && s.claim(s.localSpace, n, "a case") {
			s.caseNames = append(s.caseNames, n.text)
		}
	}
	p.Cases = s.caseNames
	broken := d.formula
	if d.right != nil {
		broken = andExpr{d.formula, &notExpr{inner: d.right}}
	} else if p.Always {
		broken = &notExpr{inner: d.formula}
	}
	if d.link.spells("leads") {
		s.withoutOnce = `"leads to"`
	}
	p.Locals, p.Formula = s.query(broken, nil)
	if d.link.spells("leads") {
		sides := p.Formula.(dab.And)
		p.Formula, p.Response = sides[0], sides[1].(dab.Not).Formula
	}
	s.warnOfTypos(p.Locals)
	return p
}

func (s *scope) formula(e expr) dab.Formula {
	switch e := e.(type) {
	case nil:
		return nil
	case andExpr:
		return dab.And(s.formulas(e))
	case orExpr:
		return dab.Or(s.formulas(e))
	case *notExpr:
		inner := *s
		inner.negated = true
		return dab.Not{Formula: inner.within(&e.part, e.inner)}
	case *onceExpr:
		return s.once(e)
	case termText:
		return s.holds(e)
	case compareExpr:
		return s.compare(e)
	case atomExpr:
		return s.atom(e)
	default:
		return s.is(e.(isExpr))
	}
}

func (s *scope) formulas(parts []expr) []dab.Formula {
	out := make([]dab.Formula, len(parts))
	for i, e := range parts {
		out[i] = s.formula(e)
	}
	return out
}

// within checks the formula of a "not" or "once", with the names that belong to it.
func (s *scope) within(p *part, e expr) dab.Formula {
	locals := s.enter(p, e)
	defer s.leave(locals)
	return quantified(locals, s.formula(e))
}

func (s *scope) once(e *onceExpr) dab.Formula {
	if s.resolve == nil {
		s.errorf(e.pos, `"once" can be used only in a property`).hint("record what has happened in a case variable")
	} else if s.withoutOnce != "" {
		s.errorf(e.pos, `%s cannot have a "once" in it`, s.withoutOnce)
	}
	inner := *s
	inner.withoutOnce = `a "once"`
	return dab.Once{Formula: inner.within(&e.part, e.inner)}
}

// holds checks a term that stands as a formula.
func (s *scope) holds(t termText) dab.Formula {
	const hint = "compare it with something, as in: total > 0"
	switch t = s.expand(t); {
	case t.is("true"), t.is("false"):
		return truth(t.is("true"))
	case t.untyped() || s.shared(t):
		s.errorf(t.pos, "%s alone is no formula", t.token).hint(hint)
		return dab.Or{}
	}
	if t.whole() && s.resolve != nil && !s.declared(t.text) && slices.Contains(s.nodeNames, t.text) {
		s.errorf(t.pos, "%s alone is no formula", t.text).hint("ask for its phase, as in: %s is completed", t.text)
		return dab.Or{}
	}
	term := s.typedTerm(t)
	typ := dab.TypeOf(term)
	if typ != nil && typ.Kind != dab.Boolean {
		s.errorf(t.pos, "%s has type %s, and only a Bool alone is a formula", describe(term), typ.Name).hint(hint)
	}
	return dab.Compare{Op: dab.Eq, Left: term, Right: dab.Const{Type: typ, Value: dab.True}}
}

func truth(holds bool) dab.Formula {
	if holds {
		return dab.And{}
	}
	return dab.Or{}
}

func (s *scope) compare(e compareExpr) dab.Formula {
	left := s.expand(e.left)
	var typed dab.Term // the left side, if it has a type of its own
	if !left.untyped() && !s.shared(left) {
		typed = s.typedTerm(left)
	}
	var parts dab.Or
	for _, right := range e.right {
		switch right = s.expand(right); {
		case typed != nil:
			parts = append(parts, s.compareWith(e, typed, right, false))
		case left.untyped() && right.untyped():
			parts = append(parts, s.compareLiterals(e, left, right))
		case !right.untyped() && !s.shared(right):
			parts = append(parts, s.compareWith(e, s.typedTerm(right), left, true))
		case s.shared(left):
			parts = append(parts, s.compareWith(e, s.valueBeside(left, right), right, false))
		default:
			parts = append(parts, s.compareWith(e, s.valueBeside(right, left), left, true))
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return parts
}

// valueBeside checks a shared value whose other side has no type of its own either.
func (s *scope) valueBeside(t, other termText) dab.Term {
	fitting := slices.DeleteFunc(slices.Clone(s.listed[t.text]), func(v dab.Const) bool {
		return !other.whole() || !slices.Contains(v.Type.Names, other.text)
	})
	if len(fitting) == 1 {
		return fitting[0]
	}
	return s.typedTerm(t)
}

// compareWith checks the second side of a comparison, which is the left if swapped.
func (s *scope) compareWith(e compareExpr, a dab.Term, second termText, swapped bool) dab.Formula {
	var b dab.Term
	switch t := dab.TypeOf(a); {
	case t == nil:
		s.stray([]termText{second})
		return dab.Or{}
	case orders(e.op) && !t.Numeric() && t.Kind != dab.Enum:
		s.errorf(e.pos, "the values of %s have no order", t.Name).hint("compare them with = or !=")
		return dab.Or{}
	case orders(e.op) && second.is("undef"):
		return dab.Or{}
	case orders(e.op) && t.Numeric() && second.kind == intToken:
		b = dab.Const{Type: t, Value: second.value}
	default:
		b = s.termOf(second, t, describe(a))
	}
	if swapped {
		a, b = b, a
	}
	return dab.Compare{Op: e.op, Left: a, Right: b}
}

func orders(op dab.Op) bool { return op != dab.Eq && op != dab.Ne }

// compareLiterals decides a comparison that has no type, and no need of one.
func (s *scope) compareLiterals(e compareExpr, l, r termText) dab.Formula {
	switch {
	case orders(e.op) && (l.kind == stringToken || r.kind == stringToken):
		s.errorf(e.pos, "strings have no order").hint("compare them with = or !=")
	case l.is("undef") || r.is("undef"):
		return truth(!orders(e.op) && (l.kind == r.kind) == (e.op == dab.Eq))
	case l.kind != r.kind:
		s.errorf(e.pos, "%s cannot be compared with %s", l.token, r.token)
	case l.kind == intToken:
		return truth(e.op.Holds(l.value, r.value))
	default:
		return truth((l.text == r.text) == (e.op == dab.Eq))
	}
	return dab.Or{}
}

func (s *scope) atom(e atomExpr) dab.Formula {
	r, args := s.relationNamed(e.relation), e.args.terms
	if r == nil || !s.fits(r, len(args), e.relation.pos) {
		s.stray(args)
		return dab.Or{}
	}
	switch keyless := r.Key != nil && args[0].is("_"); {
	case r.Key == nil && s.withoutRepository != "":
		s.errorf(e.relation.pos, "%s cannot read the repository relation %s", s.withoutRepository, r.Name)
	case keyless && s.negated:
		s.errorf(args[0].pos, `a catalog atom under "not" needs a key other than "_"`).
			hint(`so does one in a count or sum, and in what an "always" asks for`)
	case keyless && s.inCondition:
		s.errorf(args[0].pos, `a catalog atom in a condition needs a key other than "_"`)
	}
	return dab.Atom{Relation: r, Args: s.row(r, e.args), Pos: e.relation.pos}
}

func (s *scope) is(e isExpr) dab.Formula {
	if s.resolve == nil {
		s.errorf(e.node.pos, `"is" can be used only in a property`).hint("record what has happened in a case variable")
		return dab.Or{}
	}
	// In a diagram, an id may have dots, and the lexer takes it whole.
	if of, node, dotted := strings.Cut(e.node.text, "."); dotted && e.of.text == "" && slices.Contains(s.caseNames, of) {
		e.of, e.node.text = name{of, e.node.pos}, node
	}
	is := dab.Is{Phase: e.phase, Case: max(0, slices.Index(s.caseNames, e.of.text)), CaseName: e.of.text}
	if e.of.text == "" {
		s.needsCase(e.node, "a."+e.node.text)
	} else if !slices.Contains(s.caseNames, e.of.text) {
		s.unknown("case", e.of).hint("name the cases after the property's name, as in: never Clash for a, b: ...")
	}
	node, err := s.resolve(e.node.text)
	switch is.Node = node; {
	case err != nil:
		s.errorf(e.node.pos, "%v", err)
	case node == nil:
		s.unknown("task, event or subprocess", e.node).suggest(e.node.text, slices.Values(s.nodeNames))
	case s.taskOf[node] != nil:
		return onTask(is, s.taskOf[node])
	}
	return is
}

// onTask returns the phase of a handler on a task. As a node it is enabled all the
// while that the subprocess around the task is active.
func onTask(handler dab.Is, task *dab.Node) dab.Formula {
	host, completed := handler, handler
	host.Node, completed.Phase = task, dab.Completed
	switch handler.Phase {
	case dab.Enabled:
		return dab.And{handler, pending(host)}
	case dab.Idle:
		return dab.Or{handler, dab.Not{Formula: dab.Or{completed, pending(host)}}}
	default:
		return handler
	}
}
