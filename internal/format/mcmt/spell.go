package mcmt

import (
	"fmt"
	"strconv"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// spelling writes encoded terms and formulas, and declares the macros and
// :eevars that they need.
type spelling struct {
	namer
	sorts     map[*dab.Type]string
	functions map[*dab.Column]string
	locals    map[*ras.Array]string
	names     map[ras.Term]string // of constants and globals
	db        struct{ sorts, functions, constants []string }

	// All transitions draw their inputs from one pool for each sort.
	pool       map[string][]string
	drawn      map[string]int
	inputs     map[*ras.Input]string
	inputCount int
	inputText  strings.Builder

	macros     map[string]string // the name of each definition
	macroText  strings.Builder
	parameters []string
	// arguments, while the body of a macro is written, holds what it is passed.
	arguments *arguments
	wroteIte  bool
}

type arguments struct {
	terms  []ras.Term
	number map[ras.Term]int
}

func newSpelling() spelling {
	return spelling{
		namer: namer{map[string]int{}}, sorts: map[*dab.Type]string{}, functions: map[*dab.Column]string{},
		locals: map[*ras.Array]string{}, names: map[ras.Term]string{}, pool: map[string][]string{},
		drawn: map[string]int{}, inputs: map[*ras.Input]string{}, macros: map[string]string{},
	}
}

func (s *spelling) sort(t *dab.Type) string {
	switch t.Kind {
	case dab.Integer:
		return "int"
	case dab.Boolean:
		return "bool"
	default:
		return s.sorts[t]
	}
}

// forgetInputs returns every :eevar to its pool.
func (s *spelling) forgetInputs() {
	clear(s.drawn)
	clear(s.inputs)
}

func (s *spelling) input(input *ras.Input) string {
	if s.inputs[input] != "" {
		return s.inputs[input]
	}
	sort := s.sort(input.Type)
	if s.drawn[sort] == len(s.pool[sort]) {
		s.inputCount++
		name := s.name(fmt.Sprint("e", s.inputCount))
		s.pool[sort] = append(s.pool[sort], name)
		fmt.Fprintf(&s.inputText, ":eevar %s %s\n", name, sort)
	}
	s.inputs[input] = s.pool[sort][s.drawn[sort]]
	s.drawn[sort]++
	return s.inputs[input]
}

func call(head string, args ...string) string {
	return "(" + strings.Join(append([]string{head}, args...), " ") + ")"
}

func (s *spelling) term(t ras.Term) string {
	switch t := t.(type) {
	case ras.Const:
		return s.literal(t)
	case ras.Apply:
		return call(s.functions[t.Column], s.term(t.Arg))
	case ras.Ite:
		s.wroteIte = true
		return call("ite", s.formula(t.If), s.term(t.Then), s.term(t.Else))
	case ras.Sum:
		return s.sum(t)
	}
	if s.arguments != nil {
		return s.parameter(t)
	}
	if input, ok := t.(*ras.Input); ok {
		return s.input(input)
	}
	if cell, ok := t.(ras.Cell); ok && s.locals[cell.Array] != "" {
		return s.locals[cell.Array] + "[" + cell.Row.Name + "]"
	}
	return s.names[t]
}

func (s *spelling) literal(c ras.Const) string {
	switch c.Type.Kind {
	case dab.Integer:
		return strconv.FormatInt(int64(c.Value), 10)
	case dab.Boolean:
		return strconv.FormatBool(c.Value == dab.True)
	default:
		return s.names[c]
	}
}

func (s *spelling) sum(t ras.Sum) string {
	parts := mapped(t.Addends, func(a ras.Addend) string {
		if a.Factor == 1 {
			return s.term(a.Term)
		}
		return call("*", strconv.FormatInt(a.Factor, 10), s.term(a.Term))
	})
	if t.Constant != 0 || len(parts) == 0 {
		parts = append(parts, strconv.FormatInt(t.Constant, 10))
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return call("+", parts...)
}

// conjunction writes the formulas of a directive, with a macro for each
// disjunction.
func (s *spelling) conjunction(f ras.Formula) string {
	if ras.IsTrue(f) {
		return s.formula(f)
	}
	return strings.Join(mapped(ras.Conjuncts(f), func(part ras.Formula) string {
		if isOr(part) && !ras.IsFalse(part) {
			return s.macro(part)
		}
		return s.formula(part)
	}), " ")
}

// formula writes a formula that has no quantifier.
func (s *spelling) formula(f ras.Formula) string {
	equality := func(a, b string, negated bool) string {
		if negated {
			return call("not", call("=", a, b))
		}
		return call("=", a, b)
	}
	if ras.IsTrue(f) || ras.IsFalse(f) {
		return equality("0", "0", ras.IsFalse(f))
	}
	switch f := f.(type) {
	case ras.And:
		return call("and", mapped(f, s.formula)...)
	case ras.Or:
		return call("or", mapped(f, s.formula)...)
	case ras.Same:
		return equality(f.A.Name, f.B.Name, f.Not)
	}
	c := positive(f.(ras.Compare))
	if c.Op == dab.Eq || c.Op == dab.Ne {
		return equality(s.term(c.Left), s.term(c.Right), c.Op == dab.Ne)
	}
	return call(c.Op.String(), s.term(c.Left), s.term(c.Right))
}

// macro returns a call that stands for f. Its variables, cells and inputs are
// passed as arguments, since a macro sees only the database's names.
func (s *spelling) macro(f ras.Formula) string {
	passed := &arguments{number: map[ras.Term]int{}}
	s.arguments = passed
	body := s.formula(f)
	s.arguments = nil
	if len(passed.terms) == 0 {
		s.parameterName(0)
		passed.terms = []ras.Term{ras.Const{Type: &dab.Type{Kind: dab.Integer}}} // a macro needs a parameter
	}
	var typed []string
	for i, t := range passed.terms {
		typed = append(typed, s.parameters[i]+"::"+s.sort(ras.TypeOf(t)))
	}
	definition := strings.Join(typed, " ") + ")::bool " + body
	if s.macros[definition] == "" {
		s.macros[definition] = s.name(fmt.Sprint("Either", len(s.macros)+1))
		fmt.Fprintf(&s.macroText, ":smt (define (%s %s)\n", s.macros[definition], definition)
	}
	return call(s.macros[definition], mapped(passed.terms, s.term)...)
}

func (s *spelling) parameter(t ras.Term) string {
	i, known := s.arguments.number[t]
	if !known {
		i = len(s.arguments.terms)
		s.arguments.number[t], s.arguments.terms = i, append(s.arguments.terms, t)
	}
	return s.parameterName(i)
}

func (s *spelling) parameterName(i int) string {
	if i == len(s.parameters) {
		s.parameters = append(s.parameters, s.name(fmt.Sprint("p", i+1)))
	}
	return s.parameters[i]
}
