package delta

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// Lifecycle starts the name of an element's state. A translation keeps the
// whole name, as in "lifecycleX is completed".
const Lifecycle = "lifecycle"

// ErrOrder is the cause of an error that DAB's limits explain, and not the text.
var ErrOrder = errors.New("two unknown numbers cannot be ordered; compare one with an integer")

var operators = map[string]string{"=": "=", "==": "=", "!=": "!=", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}

var stringEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// A formula writes itself in DAB. That waits until the whole spec is read,
// because an atom names only the columns that something uses.
type formula func() string

func fixed(text string) formula { return func() string { return text } }

func joined(parts []formula, operator string) formula {
	if len(parts) == 1 {
		return parts[0]
	}
	return func() string {
		texts := make([]string, len(parts))
		for i, part := range parts {
			texts[i] = part()
		}
		return "(" + strings.Join(texts, operator) + ")"
	}
}

func negated(f formula) formula { return func() string { return "not " + f() } }

// A scope holds the names of one spec or property, and reads its texts.
type scope struct {
	*Translator
	*scanner
	locals names
	inputs map[string]value
	// selected holds the relations after FROM, and bound the name of each of
	// their columns that is used.
	selected map[*relation]bool
	bound    map[*column]string
	// row names the columns of the relation that is being updated.
	row map[*column]string
}

func (t *Translator) newScope() *scope {
	return &scope{Translator: t, locals: names{}, inputs: map[string]value{}, selected: map[*relation]bool{}, bound: map[*column]string{}}
}

// Formula translates a property or a cond. TRUE becomes "true".
func (t *Translator) Formula(text string) (string, *Error) {
	s := t.newScope()
	s.scanner = newScanner(text)
	f := s.formula(false)
	return f(), s.finish()
}

// formula reads alternatives. Those of a filter end before the next SELECT.
func (s *scope) formula(filter bool) formula {
	parts := []formula{s.conjunct()}
	for s.at("OR") && (!filter || !s.peek().at("SELECT")) {
		s.advance()
		parts = append(parts, s.conjunct())
	}
	return joined(parts, " or ")
}

func (s *scope) conjunct() formula {
	parts := []formula{s.literal()}
	for s.accept("AND") {
		parts = append(parts, s.literal())
	}
	return joined(parts, " and ")
}

func (s *scope) literal() formula {
	f := fixed("")
	s.nested(func() {
		switch {
		case s.accept("NOT"):
			f = negated(s.literal())
		case s.accept("("):
			f = s.formula(false)
			s.expect(")")
		case s.accept("SELECT"):
			f = s.selection()
		case s.at("TUPLE") && s.peek().at("("):
			s.advance()
			f = s.membership(s.terms())
		case (s.at("TRUE") || s.at("FALSE")) && operators[s.peek().token.text] == "":
			f = fixed(strings.ToLower(s.advance().text))
		case s.atLifecycle():
			f = s.lifecycle()
		default:
			f = s.comparison()
		}
	})
	return f
}

func (s *scope) selection() formula {
	// The columns before FROM only show that they exist, since any may be used.
	columns := *s.scanner
	for !s.at("FROM") && s.token.kind != end {
		s.advance()
	}
	s.expect("FROM")
	var parts []formula
	from := map[*relation]bool{}
	s.list(func() {
		r := s.relation()
		if from[r] {
			s.fail("%s stands twice after FROM", r.written)
		}
		from[r], s.selected[r] = true, true
		parts = append(parts, func() string { return s.atom(r) })
	})
	if s.err == nil {
		s.checkColumns(&columns)
	}
	if s.accept("WHERE") {
		parts = append(parts, s.formula(true))
	}
	return joined(parts, " and ")
}

// checkColumns reads the list after SELECT, with a scanner that stands there.
func (s *scope) checkColumns(columns *scanner) {
	main := s.scanner
	s.scanner = columns
	if !s.accept("*") {
		s.list(func() {
			if s.column() == nil {
				s.fail("%s is no column of a relation after FROM", s.token)
			}
		})
	}
	if s.expect("FROM"); s.err == nil {
		s.scanner = main
	}
}

func (s *scope) atom(r *relation) string {
	arguments := make([]string, len(r.columns))
	for i, c := range r.columns {
		if arguments[i] = s.bound[c]; arguments[i] == "" {
			arguments[i] = "_"
		}
	}
	return r.name + "(" + strings.Join(arguments, ", ") + ")"
}

// relation reads the name of a relation. After an error it returns an empty one.
func (s *scope) relation() *relation {
	r := s.relationNamed[s.token.text]
	if r == nil {
		s.fail("expected a declared relation, and found %s", s.token)
		return &relation{}
	}
	s.advance()
	return r
}

func (s *scope) membership(terms []value) formula {
	not := s.accept("NOT")
	s.expect("IN")
	f := fixed(s.tuple(s.relation(), terms))
	if not {
		return negated(f)
	}
	return f
}

// tuple returns "R(a, b)".
func (s *scope) tuple(r *relation, terms []value) string {
	if len(terms) != len(r.columns) {
		s.fail("%s has %d columns, and is given %d values", r.written, len(r.columns), len(terms))
		return ""
	}
	texts := make([]string, len(terms))
	for i, term := range terms {
		texts[i] = term.as(r.columns[i].sort)
	}
	return r.name + "(" + strings.Join(texts, ", ") + ")"
}

func (s *scope) atLifecycle() bool {
	_, input := s.inputs[s.token.text]
	return s.token.kind == word && strings.HasPrefix(s.token.text, Lifecycle) && s.columnNamed[s.token.text] == nil && !input
}

func (s *scope) lifecycle() formula {
	subject, not := s.advance().text, s.accept("!=")
	if !not {
		s.expect("=")
	}
	if !slices.ContainsFunc([]string{"Idle", "Enabled", "Active", "Completed"}, s.at) {
		s.fail("expected Idle, Enabled, Active or Completed, and found %s", s.token)
	}
	f := fixed(subject + " is " + strings.ToLower(s.advance().text))
	if not {
		return negated(f)
	}
	return f
}

func (s *scope) comparison() formula {
	left := s.term()
	if s.at("IN") || s.at("NOT") {
		return s.membership([]value{left})
	}
	operator := operators[s.token.text]
	if operator == "" {
		s.fail("expected a comparison, and found %s", s.token)
	}
	s.advance()
	right := s.term()
	if strings.ContainsAny(operator, "<>") && left.sort != nil && right.sort != nil {
		s.fail("%w", ErrOrder)
	}
	return fixed(left.as(right.sort) + " " + operator + " " + right.as(left.sort))
}

// as returns a term that stands where a sort is wanted.
func (v value) as(wanted *sort) string {
	if v.sort == nil && span(strings.TrimPrefix(v.text, "-"), isDigit) > 0 {
		wanted.makeNumeric()
	}
	return v.text
}

// terms reads a list, with or without parentheses.
func (s *scope) terms() []value {
	var terms []value
	enclosed := s.accept("(")
	s.list(func() { terms = append(terms, s.term()) })
	if enclosed {
		s.expect(")")
	}
	return terms
}

func (s *scope) term() value {
	input, isInput := s.inputs[s.token.text]
	switch {
	case s.token.kind == variable:
		return s.variable()
	case s.token.kind == integer:
		return value{text: s.advance().text}
	case s.token.kind == quoted:
		text := s.advance().text
		return value{text: `"` + stringEscaper.Replace(text[1:len(text)-1]) + `"`}
	case s.accept("NULL"), s.accept("UNDEF"):
		return value{text: "undef"}
	case s.at("TRUE"), s.at("FALSE"):
		return value{text: strings.ToLower(s.advance().text)}
	case isInput:
		s.advance()
		return input
	}
	qualified := s.peek().at(".")
	if c := s.column(); c != nil {
		return s.cell(c, qualified)
	}
	if c := s.columnNamed[s.token.text]; c != nil {
		s.fail("%s is a column of %s, which does not stand after FROM", c.name, c.relation.written)
	}
	return value{text: `"` + s.take(word, "a value") + `"`}
}

func (s *scope) variable() value {
	v, declared := s.variableNamed[s.token.text]
	if s.token.kind == variable && !declared {
		s.fail("%s is not declared in ProcessVariablesID", s.token.text)
	}
	s.take(variable, "a case variable")
	return v
}

// column reads a column that is in scope, or returns nil and reads nothing.
func (s *scope) column() *column {
	if s.token.kind == word && s.peek().at(".") {
		r := s.relation()
		s.expect(".")
		c := r.byName[s.token.text]
		if c == nil {
			s.fail("%s has no column %s", r.written, s.token)
		} else if !s.selected[r] && s.row[c] == "" {
			s.fail("%s does not stand after FROM", r.written)
		}
		s.advance()
		return c
	}
	var found []*column
	for r := range s.selected {
		if c := r.byName[s.token.text]; c != nil {
			found = append(found, c)
		}
	}
	if len(found) == 0 {
		found = slices.DeleteFunc(slices.Collect(maps.Keys(s.row)), func(c *column) bool { return c.name != s.token.text })
	}
	if len(found) > 1 {
		s.fail("several relations have a column %s; put the relation's name and a dot before it", s.token.text)
	}
	if len(found) != 1 {
		return nil
	}
	s.advance()
	return found[0]
}

// cell returns the name of a column's value. Where a relation is both selected
// and updated, R.c is in the row being updated and a bare c in the selected one.
func (s *scope) cell(c *column, qualified bool) value {
	if name := s.row[c]; name != "" && (qualified || !s.selected[c.relation]) {
		return value{name, c.sort}
	}
	if s.bound[c] == "" {
		s.bound[c] = s.locals.fresh(c.name, s.valueNames)
	}
	return value{s.bound[c], c.sort}
}
