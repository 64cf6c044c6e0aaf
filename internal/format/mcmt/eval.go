package mcmt

import (
	"math/big"
	"regexp"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// value is what an expression means. It is an index if typ is nil, a sum if typ
// is int, and otherwise a term; one of sort bool may be a formula instead.
type value struct {
	pos     dab.Pos
	typ     *dab.Type
	row     *ras.Row
	sum     linear
	term    ras.Term
	formula ras.Formula
	size    int // as a tree
}

// scope evaluates the expressions of one section, or the body of one macro.
type scope struct {
	*reader
	indexes map[string]*ras.Row
	// implicit, if set, makes an index of a name that :var has not declared.
	implicit  func(name string) *ras.Row
	arguments map[string]value
	depth     int
}

var builtIn = map[string]bool{
	"true": true, "false": true, "not": true, "and": true, "or": true, "=>": true, "ite": true, "if": true,
	"=": true, "/=": true, "<": true, "<=": true, ">": true, ">=": true, "+": true, "-": true, "*": true, "/": true, "::": true,
}

var comparisons = map[string]dab.Op{"=": dab.Eq, "/=": dab.Ne, "<": dab.Lt, "<=": dab.Le, ">": dab.Gt, ">=": dab.Ge}

func (r *reader) overgrown() bool { return r.work > maxGrowth+len(r.file.Text) }

func (r *reader) grow(terms int, pos dab.Pos) {
	r.size += terms
	if r.work += terms; r.overgrown() {
		failf(pos, "macros and cases make the formulas grow past the limit of %d terms", maxGrowth)
	}
}

// conjunction evaluates the formulas of a directive.
func (s *scope) conjunction(d directive) ras.Formula {
	var parts []ras.Formula
	for _, e := range d.items() {
		parts = append(parts, s.formulaOf(s.eval(e)))
	}
	return ras.All(parts...)
}

func (s *scope) eval(e sexpr) value {
	if s.depth++; s.depth > maxNesting {
		failf(e.pos, "the nesting here, with macros expanded, is deeper than the limit of %d", maxNesting)
	}
	defer func() { s.depth-- }()
	before := s.size
	s.grow(1, e.pos)
	var v value
	switch {
	case e.word == "":
		v = s.call(e)
	case e.index != nil:
		v = s.cell(e)
	default:
		v = s.named(e)
	}
	v.pos, v.size = e.pos, s.size-before
	return v
}

func (s *scope) termValue(t ras.Term) value {
	if typ := ras.TypeOf(t); typ != s.intType {
		return value{typ: typ, term: t}
	}
	return s.sumValue(linearOf(t))
}

func (s *scope) sumValue(l linear) value { return value{typ: s.intType, sum: l} }

func (s *scope) formulaValue(f ras.Formula) value { return value{typ: s.boolean, formula: f} }

func (s *scope) want(v value, t *dab.Type) value {
	if v = s.adapt(v, t); v.typ != t {
		failf(v.pos, "expected %s, found %s", describe(t), describe(v.typ))
	}
	return v
}

// adapt takes the NULL of one sort for that of another, as some of the
// benchmark's files need.
func (s *scope) adapt(v value, t *dab.Type) value {
	if v.null() && v.typ != t && t != nil && !t.Total {
		s.warnf(v.pos, "%s stands where the sort is %s, and is read as %s", null(v.typ), t.Name, null(t))
		v.typ, v.term = t, ras.Const{Type: t, Value: dab.Undef}
	}
	return v
}

func (v value) null() bool { return v.term == ras.Term(ras.Const{Type: v.typ, Value: dab.Undef}) }

func describe(t *dab.Type) string {
	if t == nil {
		return "an index"
	}
	return "a value of sort " + t.Name
}

func (s *scope) formulaOf(v value) ras.Formula {
	if s.want(v, s.boolean).formula != nil {
		return v.formula
	}
	return ras.Is(v.term, dab.True)
}

func (s *scope) termOf(v value, t *dab.Type) ras.Term {
	switch v = s.want(v, t); {
	case t == s.intType:
		return v.sum.term(t, v.pos)
	case v.formula != nil:
		return choose(v.formula, ras.Const{Type: t, Value: dab.True}, ras.Const{Type: t, Value: dab.False})
	default:
		return v.term
	}
}

func (s *scope) index(e sexpr) *ras.Row {
	if row := s.indexes[e.word]; row != nil {
		return row
	}
	if s.implicit != nil {
		return s.implicit(e.word)
	}
	return nil
}

func (s *scope) cell(e sexpr) value {
	sym, row := s.symbols[e.word], s.index(*e.index)
	switch {
	case sym == nil:
		panic(unknown("array", e, s.symbols))
	case row == nil && e.index.word == "j":
		failf(e.index.pos, "j stands for every index, and can be used only in :uguard, :case and :val")
	case row == nil:
		failf(e.index.pos, "%s is not an index here; declare it with :var", e.index.word)
	case sym.array != nil:
		return s.termValue(ras.Cell{Array: sym.array, Row: row})
	}
	// To MCMT a :global is an array whose cells are all equal.
	if _, global := sym.term.(*ras.Var); !global {
		failf(e.pos, "%s is not an array", e.word)
	}
	return s.termValue(sym.term)
}

func (s *scope) named(e sexpr) value {
	if v, ok := s.arguments[e.word]; ok {
		s.grow(v.size, e.pos)
		return v
	}
	sym := s.symbols[e.word]
	switch {
	case e.word == "true":
		return s.termValue(ras.Const{Type: s.boolean, Value: dab.True})
	case e.word == "false":
		return s.termValue(ras.Const{Type: s.boolean, Value: dab.False})
	case isNumber(e.word):
		return s.sumValue(linear{constant: number(e)})
	case s.indexes[e.word] != nil && sym != nil:
		failf(e.pos, "%s is both an index and the name declared on line %d", e.word, sym.pos.Line)
	case sym == nil:
		if row := s.index(e); row != nil {
			return value{row: row}
		}
		panic(unknown("name", e, s.symbols))
	case sym.array != nil:
		failf(e.pos, "the array %s needs an index, as in %s[j]", e.word, e.word)
	case sym.function != nil:
		failf(e.pos, "the function %s needs an argument", e.word)
	case sym.macro != nil:
		return s.expand(sym.macro, sexpr{pos: e.pos, list: []sexpr{e}})
	}
	return s.termValue(sym.term)
}

func isNumber(word string) bool {
	word = strings.TrimPrefix(word, "-")
	return word != "" && '0' <= word[0] && word[0] <= '9'
}

var fraction = regexp.MustCompile(`^(-?\d{1,30})(?:/(0*[1-9]\d{0,30}))?$`)

func number(e sexpr) *big.Rat {
	parts := fraction.FindStringSubmatch(e.word)
	if parts == nil {
		failf(e.pos, "expected an integer within ±%d; real numbers are not supported", largest)
	}
	above, _ := new(big.Int).SetString(parts[1], 10)
	below, divided := new(big.Int).SetString(parts[2], 10)
	if !divided {
		below = big.NewInt(1)
	}
	return bounded(new(big.Rat).SetFrac(above, below), e.pos)
}
