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
	// A condition binds no name, and that of an update reads no repository.
	inCondition, inUpdate bool
	// resolve is set in a property.
	resolve   Resolver
	nodeNames []string
}

func (c *Checker) newScope() *scope {
	return &scope{Checker: c, localSpace: space{}, locals: map[string]*dab.Local{}, uses: map[*dab.Local]int{}}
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
		all := slices.AppendSeq([]string{"true", "false", "undef"}, maps.Keys(s.values))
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
	}
	term := s.value(t.name())
	for _, n := range t.path {
		term = s.field(term, n)
	}
	return term
}

func (s *scope) value(n name) dab.Term {
	if l := s.locals[n.text]; l != nil {
		s.uses[l]++
		if s.unbound[n.text] {
			s.errorf(n.pos, `%s is used here, but not every alternative of "where" binds it`, n.text)
			delete(s.unbound, n.text)
		}
		return l
	}
	if v := s.values[n.text]; v != nil {
		return v
	}
	found := s.unknown("name", n)
	if meansUndef(n.text) {
		found.hint("the missing value is written undef")
	}
	found.suggest(n.text, s.known())
	if s.inCondition {
		found.hint(`a condition binds no name; write "_" for a cell that may be anything`)
	}
	found.hint(`declare it with "var" or "pick", or bind it in an atom outside any "not"`)
	return noTerm
}

func (s *scope) field(row dab.Term, n name) dab.Term {
	t := dab.TypeOf(row)
	if t == nil {
		return noTerm
	}
	if t.Kind != dab.Key {
		s.errorf(n.pos, "%s has no column %s: its type %s is not a catalog relation", FormatTerm(row), n.text, t.Name)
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
	if t.untyped() {
		return s.literal(t, want)
	}
	term := s.typedTerm(t)
	if got := dab.TypeOf(term); got != want && got != nil && want != nil {
		s.errorf(t.pos, "%s has type %s, but %s has type %s", FormatTerm(term), got.Name, place, want.Name)
	}
	return term
}

func (s *scope) literal(t termText, want *dab.Type) dab.Term {
	switch {
	case want == nil:
	case t.is("undef"):
		return dab.Const{Type: want, Value: dab.Undef}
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

// cell checks a term that stands for a cell of a column.
func (s *scope) cell(t termText, col *dab.Column) dab.Term {
	return s.termOf(t, col.Type, "column "+col.Name+" of "+col.Relation.Name)
}

// stray checks terms that have no column to fit, for their own errors.
func (s *scope) stray(terms []termText) {
	for _, t := range terms {
		if t.kind == nameToken {
			s.typedTerm(t)
		}
	}
}
