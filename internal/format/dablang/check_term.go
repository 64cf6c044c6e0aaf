package dablang

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"dabx/dab"
)

// scope holds the names of one spec, condition or property. Where it cannot
// make a term it reports why, and returns one whose type is nil.
type scope struct {
	*Checker
	localSpace space
	locals     map[string]*dab.Local
	uses       map[*dab.Local]int
	// unbound holds the bound names that some alternative leaves without a value.
	unbound map[string]bool
	// misbound holds the names that no atom binds where they belong, with the reason.
	misbound map[dab.Pos]string
	// These say what surrounds the text being checked.
	inCondition, negated bool
	// caseless is set in "initially".
	caseless bool
	// withoutRepository and withoutOnce name the surrounding part that cannot have such.
	withoutRepository, withoutOnce string
	// caseNames lists the cases that a property names.
	caseNames []string
	// resolve is set in a property.
	resolve   Resolver
	nodeNames []string
}

func (c *Checker) newScope() *scope {
	return &scope{Checker: c, localSpace: space{}, locals: map[string]*dab.Local{}, uses: map[*dab.Local]int{}, misbound: map[dab.Pos]string{}}
}

var noTerm = dab.Const{}

// introduce adds a name to the scope.
func (s *scope) introduce(n name, kind string, t *dab.Type, optional bool) *dab.Local {
	l := &dab.Local{Name: n.text, Type: t, Optional: optional, Pos: n.pos}
	if s.free(s.valueSpace, n) && s.claim(s.localSpace, n, kind) {
		s.locals[n.text] = l
	}
	return l
}

// known yields the names that a term may start with.
func (s *scope) known() iter.Seq[string] {
	return func(yield func(string) bool) {
		all := slices.AppendSeq([]string{"true", "false", "undef"}, maps.Keys(s.valueSpace))
		slices.Values(slices.AppendSeq(all, maps.Keys(s.locals)))(yield)
	}
}

func meansUndef(text string) bool {
	return slices.Contains([]string{"null", "nil", "undefined"}, strings.ToLower(text))
}

// typedTerm checks a term that has a type of its own.
func (s *scope) typedTerm(t termText) dab.Term {
	switch {
	case t.is("true"):
		return dab.Const{Type: s.use(s.types["Bool"]), Value: dab.True}
	case t.is("false"):
		return dab.Const{Type: s.use(s.types["Bool"]), Value: dab.False}
	case t.fold != nil:
		return s.aggregate(t)
	case t.operands != nil:
		return s.arithmetic(t)
	}
	term, path := s.value(t)
	for _, n := range path {
		term = s.field(term, n)
	}
	return term
}

// value checks the start of a name with dots, and returns the columns after that.
func (s *scope) value(t termText) (dab.Term, []name) {
	n := t.name()
	if k := slices.Index(s.caseNames, n.text); k >= 0 {
		return s.ofCase(k, t.path)
	}
	if l := s.locals[n.text]; l != nil {
		s.uses[l]++
		if s.unbound[n.text] {
			s.errorf(n.pos, `%s is used here, but not every alternative of "where" binds it`, n.text)
			delete(s.unbound, n.text)
		}
		return l, t.path
	}
	if v := s.vars[n.text]; v != nil {
		s.needsCase(n, "a."+n.text)
		return v, t.path
	}
	if k, ok := s.consts[n.text]; ok {
		return dab.Const{Type: s.integer(), Value: k}, t.path
	}
	switch values := s.listed[n.text]; {
	case len(values) == 1:
		return values[0], t.path
	case len(values) > 1:
		s.errorf(n.pos, "%s is a value of both %s and %s, and nothing here tells which is meant", n.text, values[0].Type.Name, values[1].Type.Name)
	case n.text == "self" && s.misbound[n.pos] == "":
		s.needsCase(n, "a")
		return dab.Self{Type: s.caseType()}, t.path
	default:
		s.unknownName(n)
	}
	return noTerm, nil
}

func (s *scope) unknownName(n name) {
	found := s.unknown("name", n)
	if meansUndef(n.text) {
		found.hint("the missing value is written undef")
	}
	if s.relations[n.text] != nil {
		found.hint("%s is a relation; an atom such as %s reads its rows", n.text, anyRow(s.relations[n.text]))
	}
	if reason := s.misbound[n.pos]; reason != "" {
		found.hint("%s", reason)
	}
	found.suggest(n.text, s.known()).hint(`declare it with "var" or "pick", or bind it in an atom`)
}

func anyRow(r *dab.Relation) string {
	return FormatFormula(dab.Atom{Relation: r, Args: make([]dab.Term, len(r.Columns))})
}

// ofCase checks the name of a case, alone or before one of its variables.
func (s *scope) ofCase(k int, path []name) (dab.Term, []name) {
	if len(path) == 0 {
		return dab.Self{Type: s.caseType(), Case: k, CaseName: s.caseNames[k]}, nil
	}
	v := s.vars[path[0].text]
	if v == nil {
		s.unknown("case variable", path[0]).suggest(path[0].text, maps.Keys(s.vars))
		return noTerm, nil
	}
	return dab.VarOf{Var: v, Case: k, CaseName: s.caseNames[k]}, path[1:]
}

// needsCase checks that there is one case that n can be about. Form is how to say it
// of a case named a.
func (s *scope) needsCase(n name, form string) {
	switch {
	case s.caseless:
		s.errorf(n.pos, "initially belongs to no case, so it cannot read %s", n.text)
	case len(s.caseNames) > 0:
		s.errorf(n.pos, "this property names its cases, so it must say which %s is about", n.text).hint("write %s", s.caseNames[0]+form[1:])
	}
}

func (s *scope) field(row dab.Term, n name) dab.Term {
	t := dab.TypeOf(row)
	if t == nil {
		return noTerm
	}
	if t.Kind != dab.Key {
		s.errorf(n.pos, "%s has no column %s: its type %s is not a catalog relation", describe(row), n.text, t.Name)
		return noTerm
	}
	switch col := s.columnNamed(t.Relation, n); {
	case col == nil:
		return noTerm
	case col.Index == 0:
		return row
	default:
		return dab.Field{Row: row, Column: col}
	}
}

// termOf checks a term that stands where a type is wanted, in a place that is
// named for messages.
func (s *scope) termOf(t termText, want *dab.Type, place string) dab.Term {
	if t = s.expand(t); t.untyped() {
		return s.literal(t, want)
	}
	if s.shared(t) {
		values := s.listed[t.text]
		if want == nil {
			return noTerm
		}
		return s.conform(values[max(0, slices.IndexFunc(values, func(v dab.Const) bool { return v.Type == want }))], t.pos, want, place)
	}
	return s.conform(s.typedTerm(t), t.pos, want, place)
}

func (s *scope) conform(term dab.Term, pos dab.Pos, want *dab.Type, place string) dab.Term {
	if got := dab.TypeOf(term); got != want && got != nil && want != nil && (!got.Numeric() || !want.Numeric()) {
		s.errorf(pos, "%s has type %s, but %s has type %s", describe(term), got.Name, place, want.Name)
	}
	return term
}

// shared reports whether t names a value of several enumerations.
func (s *scope) shared(t termText) bool { return t.whole() && len(s.listed[t.text]) > 1 }

func (s *scope) literal(t termText, want *dab.Type) dab.Term {
	switch {
	case want == nil:
	case t.is("undef"):
		return dab.Const{Type: want, Value: dab.Undef}
	case s.isCase(want):
		s.errorf(t.pos, "%s is not a Case", t.token).hint(`no literal names a case; there is "self", and "for a, b" in a property`)
	case t.kind == intToken && want.Kind == dab.Range && (t.value < want.Min || t.value > want.Max):
		s.errorf(t.pos, "%d is outside %s, which is %d..%d", t.value, want.Name, want.Min, want.Max)
	case t.kind == intToken && want.Numeric():
		return dab.Const{Type: want, Value: t.value}
	case t.kind == stringToken && (want.Kind == dab.Opaque || want.Kind == dab.Key):
		return s.named(want, t.text)
	default:
		found := s.errorf(t.pos, "%s is not a value of %s", t.token, want.Name)
		switch {
		case want.Kind == dab.Opaque || want.Kind == dab.Key:
			found.hint("a string in double quotes names a value of %s", want.Name)
		case want.Numeric():
			found.hint("its values are integers, without quotes")
		case !s.exhausted():
			found.hint("its values are written without quotes: %s", strings.Join(want.Names, ", "))
		}
	}
	return noTerm
}

// named returns the value that a string names.
func (s *scope) named(t *dab.Type, text string) dab.Const {
	v, ok := s.strings[namedValue{t, text}]
	if !ok {
		v = dab.Value(len(t.Names))
		t.Names = append(t.Names, text)
		s.strings[namedValue{t, text}] = v
	}
	return dab.Const{Type: t, Value: v}
}

// stray checks terms that have no column to fit, for their own errors.
func (s *scope) stray(terms []termText) {
	for _, t := range terms {
		if !t.untyped() && !t.is("_") && !s.shared(t) {
			s.typedTerm(t)
		}
	}
}

// describe names a term in a message. It prints none that can hold parts in error.
func describe(t dab.Term) string {
	switch t.(type) {
	case dab.Sum, dab.Aggregate:
		return "the computed number"
	default:
		return FormatTerm(t)
	}
}
