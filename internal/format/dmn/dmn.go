// Package dmn reads the decisions of DMN 1.1 to 1.5 files.
package dmn

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"

	"dabx/dab"
	"dabx/internal/format/bpmn/xmltext"
	"dabx/internal/format/expression"
	"dabx/internal/source"
)

// maxCells limits the entries of all the tables of a file.
const maxCells = 1_000_000

// Decision is a decision table, a literal expression, or neither.
type Decision struct {
	ID, Label string
	Pos       dab.Pos
	// Variable is the name by which other decisions read its result.
	Variable string
	Requires []*Decision
	Table    *Table
	Literal  *expression.Expr
}

// Policy says what a table gives when several rules match.
type Policy string

// The policies that give the outputs of one rule. The others give a list or add it up.
const (
	Unique   Policy = "UNIQUE"
	First    Policy = "FIRST"
	Any      Policy = "ANY"
	Priority Policy = "PRIORITY"
)

// Single reports whether the policy gives the outputs of one rule.
func (p Policy) Single() bool { return p == Unique || p == First || p == Any || p == Priority }

// Table is a decision table.
type Table struct {
	Policy Policy
	// Aggregation is SUM, MIN, MAX or COUNT, by which COLLECT gives one result, or is empty.
	Aggregation string
	Inputs      []Input
	Outputs     []Output
	Rules       []Rule
}

// Input is a column that rules test.
type Input struct {
	Label string
	Value *expression.Expr
	// Whole says that its type has no fractions. Allowed, unless nil, holds of all its values.
	Whole   bool
	Allowed *expression.Expr
}

// Output is a column that rules fill.
type Output struct {
	Name string
	// Ranked lists its values from the highest priority. Default is nil if it has none.
	Ranked  []expression.Value
	Default *expression.Expr
}

// Rule is a row, with a test for each input and a result for each output. Cells has their texts.
type Rule struct {
	ID             string
	Pos            dab.Pos
	Tests, Results []*expression.Expr
	Cells          []string
}

// Sniff reports whether the root of an XML file is DMN's.
func Sniff(root xml.Name) bool {
	return root.Local == "definitions" && strings.Contains(strings.ToLower(root.Space), "/dmn")
}

// A placed element knows where its start tag ends.
type placed[T any] struct {
	body T
	pos  dab.Pos
}

func (p *placed[T]) UnmarshalXML(d *xml.Decoder, start xml.StartElement) error {
	p.pos.Line, _ = d.InputPos()
	return d.DecodeElement(&p.body, &start)
}

type cell struct {
	Text     string `xml:"text"`
	Type     string `xml:"typeRef,attr"`
	Language string `xml:"expressionLanguage,attr"`
}

type decisionXML struct {
	ID       string `xml:"id,attr"`
	Name     string `xml:"name,attr"`
	Variable struct {
		Name string `xml:"name,attr"`
	} `xml:"variable"`
	Requires []struct {
		Href string `xml:"href,attr"`
	} `xml:"informationRequirement>requiredDecision"`
	Literal *cell     `xml:"literalExpression"`
	Table   *tableXML `xml:"decisionTable"`
}

type tableXML struct {
	Policy      string `xml:"hitPolicy,attr"`
	Aggregation string `xml:"aggregation,attr"`
	Inputs      []struct {
		Label    string `xml:"label,attr"`
		Variable string `xml:"inputVariable,attr"`
		Value    cell   `xml:"inputExpression"`
		Allowed  cell   `xml:"inputValues"`
	} `xml:"input"`
	Outputs []struct {
		Name    string `xml:"name,attr"`
		Ranked  cell   `xml:"outputValues"`
		Default cell   `xml:"defaultOutputEntry"`
	} `xml:"output"`
	Rules []placed[struct {
		ID      string `xml:"id,attr"`
		Tests   []cell `xml:"inputEntry"`
		Results []cell `xml:"outputEntry"`
	}] `xml:"rule"`
}

// Read returns the decisions of a file. It returns none if a diagnostic is an error.
func Read(name string, data []byte) ([]*Decision, source.Diagnostics) {
	text, note, err := xmltext.Decode(data)
	r := &reader{file: &source.File{Name: name, Text: text}}
	if err != nil {
		r.add(source.Error, dab.Pos{}, "%v", err)
		return nil, r.notes
	}
	if note != "" {
		r.add(source.Note, dab.Pos{}, "%s", note)
	}
	var root struct {
		Decisions []placed[decisionXML] `xml:"decision"`
	}
	prolog := xmltext.Prolog(text)
	decoder := xml.NewDecoder(strings.NewReader(strings.Repeat("\n", strings.Count(text[:prolog], "\n")) + text[prolog:]))
	decoder.Entity = xml.HTMLEntity
	if err := decoder.Decode(&root); err != nil {
		line, _ := decoder.InputPos()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New(syntax.Msg)
		}
		r.add(source.Error, dab.Pos{Line: line}, "the file is not well-formed XML: %v", err)
		return nil, r.notes
	}
	decisions, byID := make([]*Decision, len(root.Decisions)), map[string]*Decision{}
	for i, d := range root.Decisions {
		decisions[i] = r.decision(d.body, d.pos)
		if other := byID[decisions[i].ID]; other != nil {
			r.add(source.Error, d.pos, "the decision %s has the same id as that on line %d", other.ID, other.Pos.Line)
		}
		byID[decisions[i].ID] = decisions[i]
	}
	for i, d := range root.Decisions {
		for _, required := range d.body.Requires {
			if other := byID[strings.TrimPrefix(required.Href, "#")]; other != nil {
				decisions[i].Requires = append(decisions[i].Requires, other)
			}
		}
	}
	if r.notes.Err() != nil {
		return nil, r.notes
	}
	return decisions, r.notes
}

type reader struct {
	file  *source.File
	notes source.Diagnostics
	cells int
}

func (r *reader) add(severity source.Severity, pos dab.Pos, format string, args ...any) {
	const most = 20
	if len(r.notes) < most || severity == source.Error && r.notes.Err() == nil {
		r.notes = append(r.notes, r.file.At(severity, pos, format, args...))
	}
}

func (r *reader) decision(x decisionXML, pos dab.Pos) *Decision {
	d := &Decision{ID: cmp.Or(x.ID, x.Name, fmt.Sprint("decision@", pos.Line)), Label: strings.Join(strings.Fields(x.Name), " "), Pos: pos}
	d.Variable = cmp.Or(x.Variable.Name, d.ID)
	if x.Literal != nil {
		d.Literal = x.Literal.value()
	}
	if x.Table != nil {
		d.Table = r.table(x.Table, d)
	}
	return d
}

func (r *reader) table(x *tableXML, d *Decision) *Table {
	t := &Table{Policy: Policy(strings.ToUpper(cmp.Or(strings.TrimSpace(x.Policy), "unique"))), Aggregation: strings.ToUpper(x.Aggregation)}
	for i, in := range x.Inputs {
		input := Input{Label: cmp.Or(in.Label, in.Value.Text), Value: in.Value.value()}
		if strings.TrimSpace(in.Value.Text) == "" {
			input.Value = &expression.Expr{Op: expression.Variable, Name: cmp.Or(in.Variable, in.Label, fmt.Sprint("input ", i+1))}
		}
		input.Whole = strings.HasSuffix(in.Value.Type, "integer") || strings.HasSuffix(in.Value.Type, "long")
		if allowed := expression.Tests(in.Allowed.Text, input.Value); allowed.Op != expression.Literal && allowed.Understood() {
			input.Allowed = allowed
		}
		t.Inputs = append(t.Inputs, input)
	}
	for _, out := range x.Outputs {
		output := Output{Name: out.Name}
		for part := range expression.Tests(out.Ranked.Text, &expression.Expr{Op: expression.Variable}).Parts() {
			if part.Op == expression.Equal {
				output.Ranked = append(output.Ranked, part.Args[1].Value)
			}
		}
		if strings.TrimSpace(out.Default.Text) != "" {
			output.Default = out.Default.value()
		}
		t.Outputs = append(t.Outputs, output)
	}
	for i, row := range x.Rules {
		tests, results := row.body.Tests, row.body.Results
		if r.cells += 1 + len(tests) + len(results); r.cells > maxCells {
			r.add(source.Error, row.pos, "the file has more than the limit of %d entries", maxCells)
			break
		}
		if len(tests) != len(t.Inputs) || len(results) != len(t.Outputs) {
			r.add(source.Error, row.pos, "rule %d of %s has %d input and %d output entries, but the table has %d and %d columns",
				i+1, d.ID, len(tests), len(results), len(t.Inputs), len(t.Outputs))
			continue
		}
		rule := Rule{ID: cmp.Or(row.body.ID, fmt.Sprint(d.ID, "@", i+1)), Pos: row.pos}
		for j, c := range tests {
			test := c.test(t.Inputs[j].Value)
			if !test.Understood() {
				r.add(source.Note, row.pos, "in rule %d of %s, what dabx does not understand of input %d is an unknown, named by its text", i+1, d.ID, j+1)
			}
			rule.Tests, rule.Cells = append(rule.Tests, test), append(rule.Cells, strings.TrimSpace(c.Text))
		}
		for _, c := range results {
			rule.Results, rule.Cells = append(rule.Results, c.value()), append(rule.Cells, strings.TrimSpace(c.Text))
		}
		t.Rules = append(t.Rules, rule)
	}
	return t
}

func (c cell) language() expression.Language {
	switch name := strings.ToLower(c.Language); {
	case strings.Contains(name, "groovy"):
		return expression.Groovy
	case strings.Contains(name, "script"):
		return expression.JavaScript
	case strings.Contains(name, "juel"):
		return expression.JUEL
	}
	return expression.FEEL
}

func (c cell) templated() bool {
	return strings.Contains(c.Text, "${") || strings.Contains(c.Text, "#{")
}

func (c cell) value() *expression.Expr {
	switch {
	case strings.TrimSpace(c.Text) == "":
		return &expression.Expr{}
	case c.templated():
		return expression.Template(c.Text)
	}
	return expression.Parse(c.Text, c.language())
}

// test reads an input entry. In another language than FEEL it is a whole condition,
// in which Camunda calls the input cellInput.
func (c cell) test(input *expression.Expr) *expression.Expr {
	if text := strings.TrimSpace(c.Text); text == "" || text == "-" || c.language() == expression.FEEL && !c.templated() {
		return expression.Tests(strings.Replace(text, "==", "=", strings.Count(text[:min(2, len(text))], "==")), input)
	}
	return withInput(c.value(), input)
}

func withInput(e, input *expression.Expr) *expression.Expr {
	const name = "cellInput"
	if e.Op == expression.Variable && e.Name == name {
		return input
	}
	own := *e
	if own.Args = nil; e.Named() {
		own.Name = strings.ReplaceAll(e.Name, name, input.Name)
	}
	for _, a := range e.Args {
		own.Args = append(own.Args, withInput(a, input))
	}
	return &own
}
