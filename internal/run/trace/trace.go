// Package trace holds concrete runs: their file format, and the replay that
// confirms one with the plain interpreter and tells it as a Story.
//
// A Trace holds only names and JSON values, so it means something without the
// engine that found it, and people can write one by hand.
package trace

import (
	"strconv"

	"dabx/dab"
)

// Format is the latest version of the file format. Every later release must still
// open it. Format 2 adds cases and the reading. A run without them is in format 1.
const Format = 2

// Trace is a run as it is stored. It marshals to the JSON of docs/traces.md.
// Replay works out whatever is left empty, apart from the names of the steps.
type Trace struct {
	// Process names the process, since a BPMN file may hold several.
	Process string
	// Property names the property or soundness check that holds at the end.
	Property string
	// Reading says how a diagram was read. Replay only hands it on.
	Reading string
	// Bound is the most rows in each repository relation, or nil if not stated.
	Bound *int
	// Cases is the number of cases, if there are several. Zero leaves it to the model.
	Cases   int
	Catalog []Table
	// AtUndef holds, for an MCMT file, what integer functions give for NULL.
	AtUndef Fields
	// Start holds the first values that an MCMT file leaves open.
	Start Data
	Steps []Step
	// Silent hints at the silent moves after the last step.
	Silent []Hint
	// Witness holds the property's bound names, and WitnessRows its indexes in
	// an MCMT file.
	Witness, WitnessRows Fields
}

// Step is one firing of a task or event, or of an MCMT transition.
type Step struct {
	Name string
	Half Half
	// Case is the case that moves, numbered from 1 in order of first use. It is 0
	// where there is only one, and for the step "initially", which is no case's.
	Case int
	// Inputs holds the inputs and bound names of the spec.
	Inputs Fields
	// Rows holds the index variables of an MCMT transition, counted from 1.
	Rows Fields
	// Silent hints at the silent moves before the step, and Via at the id of the
	// flow whose token it takes, where there is a choice.
	Silent []Hint
	Via    string
	// Pos is the step's place in the file it was read from.
	Pos dab.Pos
}

// Half says which of its two steps a nonatomic task takes.
type Half string

// The halves. Whole is an atomic step, or a half that the trace leaves open.
const (
	Whole  Half = ""
	Begin  Half = "begin"
	Finish Half = "finish"
)

// Hint names a silent move by the ids of its node and flows. Replay follows
// hints while they fit, and searches when they do not.
type Hint struct {
	Node string
	In   string
	Out  []string
	Case int // as in Step. Zero stands for that of the next step, or else of the last
}

// Table holds the rows of a relation.
type Table struct {
	Name string
	Rows []Fields
}

// Data holds variables and the rows of tables.
type Data struct {
	Vars   Fields
	Tables []Table
}

// Fields is a JSON object of values that keeps its order.
type Fields []Field

// Field is a named value.
type Field struct {
	Name  string
	Value Value
}

// Get returns the value of the named field.
func (fs Fields) Get(name string) (Value, bool) {
	for _, f := range fs {
		if f.Name == name {
			return f.Value, true
		}
	}
	return Value{}, false
}

// Value is a JSON null, Boolean, integer or string. The zero Value is null,
// which stands for undef.
type Value struct {
	kind   valueKind
	number int64
	text   string
}

type valueKind uint8

const (
	nullKind valueKind = iota
	boolKind
	numberKind
	stringKind
)

// Boolean returns true or false.
func Boolean(b bool) Value { return Value{kind: boolKind, text: strconv.FormatBool(b)} }

// Integer returns a number.
func Integer(n int64) Value { return Value{kind: numberKind, number: n} }

// Text returns a string.
func Text(s string) Value { return Value{kind: stringKind, text: s} }

// String returns the value as a story shows it: undef, true, 81 or User1.
func (v Value) String() string {
	switch v.kind {
	case nullKind:
		return "undef"
	case numberKind:
		return strconv.FormatInt(v.number, 10)
	default:
		return v.text
	}
}
