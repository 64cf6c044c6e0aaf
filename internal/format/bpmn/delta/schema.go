// Package delta translates the SQL-like texts of delta-BPMN into the DAB
// language, whose checker then finds any faults of type.
//
//	relations = { Name "(" Name ":" Sort { "," Name ":" Sort } ")" [ ";" ] } .
//	variables = { "#"Name ":" Sort [ ";" ] } .
//	var       = Name ":" Sort { "," Name ":" Sort } .
//	formula   = conjunct { "OR" conjunct } .
//	conjunct  = literal { "AND" literal } .
//	literal   = "NOT" literal | "(" formula ")" | "TRUE" | "FALSE" | term Operator term
//	          | ( "TUPLE" "(" terms ")" | term ) [ "NOT" ] "IN" Name
//	          | "SELECT" ( "*" | columns ) "FROM" Name { "," Name } [ "WHERE" formula ] .
//	eff       = "#"Name "=" term { "," "#"Name "=" term }
//	          | "INSERT" terms "INTO" Name | "DELETE" terms "FROM" Name
//	          | "UPDATE" Name "SET" column "=" ( "@"Name | term ) { "," ... } [ "WHERE" ] [ case | formula ] .
//	case      = "CASE" { "WHEN" formula "THEN" outcome } [ "ELSE" outcome ] [ "END" ] .
//	outcome   = case | "@"Name "=" term { "," "@"Name "=" term } .
//	term      = "#"Name | column | Name | Integer | String | "NULL" | "TRUE" | "FALSE" .
//	column    = [ Name "." ] Name .
package delta

import (
	"fmt"
	"strings"

	"dabx/internal/format/dablang"
)

// Section is a group of declarations.
type Section uint8

// The sections.
const (
	Catalog Section = iota
	Repository
	Variables
)

// A sort is a type. Sorts are not declared: each is the key of a catalog
// relation, or built in, or a number because it is used as one, or else opaque.
type sort struct {
	name     string // in DAB
	declared bool   // it needs no type declaration
}

type relation struct {
	written, name string // in the file and in DAB
	section       Section
	columns       []*column
	byName        map[string]*column
}

type column struct {
	name     string
	sort     *sort
	relation *relation
}

// A value is a term in DAB. The sort of a literal is nil.
type value struct {
	text string
	sort *sort
}

// Translator translates the texts of one process.
type Translator struct {
	sorts     []*sort
	relations []*relation
	variables []value

	sortNamed     map[string]*sort
	relationNamed map[string]*relation
	variableNamed map[string]value
	// columnNamed has some column of each name.
	columnNamed map[string]*column
	// typeNames and valueNames hold what is taken in two name spaces of DAB.
	typeNames, valueNames names
}

// names maps each name that is taken to the number of times it was wanted.
type names map[string]int

// fresh takes a name like the one wanted that is in neither n nor outer.
func (n names) fresh(wanted string, outer names) string {
	if !dablang.IsName(wanted + "_") {
		wanted = "_" + wanted
	}
	name := wanted
	for n[name] > 0 || outer[name] > 0 || !dablang.IsName(name) && name == wanted {
		n[wanted]++
		name = fmt.Sprintf("%s_%d", wanted, n[wanted])
	}
	n[name]++
	return name
}

// NewTranslator returns a Translator without declarations.
func NewTranslator() *Translator {
	boolean, number := &sort{"Bool", true}, &sort{"Int", true}
	return &Translator{
		sortNamed:     map[string]*sort{"bool": boolean, "boolean": boolean, "int": number, "integer": number},
		relationNamed: map[string]*relation{},
		variableNamed: map[string]value{},
		columnNamed:   map[string]*column{},
		typeNames:     names{"Bool": 1, "Int": 1},
		valueNames:    names{},
	}
}

// typed reads ": Sort". Files differ on the case of a sort's name.
func (t *Translator) typed(s *scanner) *sort {
	s.expect(":")
	name := s.take(word, "a sort")
	key := strings.ToLower(name)
	if t.sortNamed[key] == nil {
		t.sortNamed[key] = &sort{name: t.typeNames.fresh(name, nil)}
		t.sorts = append(t.sorts, t.sortNamed[key])
	}
	return t.sortNamed[key]
}

// makeNumeric records that a sort is used as a number.
func (s *sort) makeNumeric() {
	if s != nil && !s.declared {
		s.name, s.declared = "Int", true
	}
}

// Declare reads a section. All of them come before any other text.
func (t *Translator) Declare(section Section, text string) *Error {
	s := newScanner(text)
	for s.token.kind != end {
		if section == Variables {
			t.declareVariable(s)
		} else {
			t.declareRelation(s, section)
		}
		_ = s.accept(";") || s.accept(",")
	}
	return s.finish()
}

func (t *Translator) declareVariable(s *scanner) {
	if _, twice := t.variableNamed[s.token.text]; twice {
		s.fail("%s is declared twice", s.token.text)
	}
	name := s.take(variable, "a case variable such as #x")
	v := value{t.valueNames.fresh(strings.TrimPrefix(name, "#"), nil), t.typed(s)}
	t.variables, t.variableNamed[name] = append(t.variables, v), v
}

func (t *Translator) declareRelation(s *scanner, section Section) {
	if t.relationNamed[s.token.text] != nil {
		s.fail("%s is declared twice", s.token.text)
	}
	r := &relation{written: s.take(word, "a relation"), section: section, byName: map[string]*column{}}
	r.name = t.typeNames.fresh(r.written, nil)
	s.expect("(")
	s.list(func() {
		c := &column{s.take(word, "a column"), t.typed(s), r}
		r.columns, r.byName[c.name], t.columnNamed[c.name] = append(r.columns, c), c, c
	})
	if key := r.columns[0].sort; section == Catalog && key.declared {
		s.fail("the key of %s needs a sort of its own", r.written)
	} else if section == Catalog {
		key.name, key.declared = r.name, true
	}
	s.expect(")")
	t.relations, t.relationNamed[r.written] = append(t.relations, r), r
}

// Types declares the opaque sorts. Like Declarations, it must be called after
// all texts are translated, since they show which sorts are numbers.
func (t *Translator) Types() string {
	var text strings.Builder
	for _, s := range t.sorts {
		if !s.declared {
			fmt.Fprintf(&text, "type %s\n", s.name)
		}
	}
	return text.String()
}

// Declarations returns a section in DAB.
func (t *Translator) Declarations(section Section) string {
	var text strings.Builder
	if section == Variables {
		for _, v := range t.variables {
			fmt.Fprintf(&text, "var %s: %s\n", v.text, v.sort.name)
		}
	}
	for _, r := range t.relations {
		if r.section != section {
			continue
		}
		columns := make([]string, len(r.columns))
		for i, c := range r.columns {
			columns[i] = c.name + ": " + c.sort.name
		}
		keyword := "repository"
		if section == Catalog {
			keyword, columns[0] = "catalog", r.columns[0].name
		}
		fmt.Fprintf(&text, "%s %s(%s)\n", keyword, r.name, strings.Join(columns, ", "))
	}
	return text.String()
}
