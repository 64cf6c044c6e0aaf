// Package dab holds a checked data-aware BPMN model: its schema, its process
// graph, the specs of its tasks and its properties. Every reader produces one,
// and nothing changes it afterwards.
package dab

import "math"

// Pos is a place in a model's file. Lines and columns count from 1.
type Pos struct{ Line, Column int }

// Value is a member of some Type. An integer stands for itself. Every other
// value is an index: into Type.Names while that reaches, and beyond it a value
// that the model does not name.
type Value int64

// Undef is the undefined value of every type that is not Total.
const Undef Value = math.MinInt64

// The values of Bool.
const (
	False Value = 0
	True  Value = 1
)

// MaxInteger bounds the magnitude of integer literals, which leaves the
// engines room to step past a literal and to subtract two of them.
const MaxInteger = 1_000_000_000_000_000_000

// TypeKind says which values a type has.
type TypeKind uint8

// The kinds of type.
const (
	Opaque  TypeKind = iota // infinitely many values, compared only for equality
	Key                     // the keys of a catalog relation
	Enum                    // exactly Names
	Boolean                 // an Enum whose Names are false and true
	Range                   // the integers from Min to Max
	Integer                 // all integers
)

// Type is a set of values. Types are compared by pointer.
type Type struct {
	Name     string
	Kind     TypeKind
	Min, Max Value
	// Names lists an enumeration's values, or the strings by which the model
	// names values of an Opaque or Key type.
	Names    []string
	Relation *Relation // of a Key type
	// Total types lack Undef: MCMT's int and bool, and control variables.
	Total bool
	Pos   Pos
}

// NewBool returns a Boolean type.
func NewBool() *Type { return &Type{Name: "Bool", Kind: Boolean, Names: []string{"false", "true"}} }

// Numeric reports whether the values of t are integers.
func (t *Type) Numeric() bool { return t.Kind == Range || t.Kind == Integer }

// Bounds returns the least and greatest defined value of a finite type.
func (t *Type) Bounds() (lo, hi Value, finite bool) {
	switch t.Kind {
	case Enum, Boolean:
		return 0, Value(len(t.Names) - 1), true
	case Range:
		return t.Min, t.Max, true
	default:
		return 0, 0, false
	}
}

// Relation is a table of the catalog or of the repository.
type Relation struct {
	Name string
	// Key is the type of a catalog relation's first column, and nil in the
	// repository.
	Key     *Type
	Columns []*Column
	// Unique lists the columns on which no two repository rows agree. A bare
	// "unique" lists them all and sets Set; a multiset lists none.
	Unique []*Column
	Set    bool
	Pos    Pos
}

// Column is a column of a relation, at Relation.Columns[Index].
type Column struct {
	Name     string
	Type     *Type
	Relation *Relation
	Index    int
	// Optional marks a catalog column whose cells may be Undef.
	Optional bool
}

// Var is a case variable, at Schema.Vars[Index].
type Var struct {
	Name  string
	Type  *Type
	Index int
	Pos   Pos
	// Init is the first value. Nil stands for Undef.
	Init *Const
}

// Schema declares a model's data.
type Schema struct {
	// Types lists every type in use, built-in and Key types included.
	Types      []*Type
	Catalog    []*Relation
	Repository []*Relation
	Vars       []*Var
	// Case is the built-in type of the cases, an Opaque one whose values count
	// them from 0. It is nil in a model that has no term or place of that type.
	Case *Type
}

// Model is one process with its data and properties.
type Model struct {
	Schema
	Process    *Process
	Properties []*Property
	// Initially, if set, is a Task outside Process, named "initially", whose Index is -1.
	// It fires once before anything else, and nothing judges the state before it.
	Initially *Node
	// Cases is the number of cases that run at once, or AnyCases. Zero means one.
	Cases int
}

// AnyCases stands for every number of cases.
const AnyCases = -1

// CaseCount returns the number of cases, and 1 for AnyCases.
func (m *Model) CaseCount() int { return max(1, m.Cases) }

// Property asks whether some run reaches a state in which Formula holds for
// some values of Locals.
type Property struct {
	Name, Label string
	Never       bool // the modeller expects it to be unreachable
	Locals      []*Local
	Formula     Formula
	Pos         Pos
	// Always marks a Never property that was written as what must hold. Formula is
	// what breaks it.
	Always bool
	// Response makes the property "Formula leads to Response": the goal is a state
	// where every case has finished, after one where Formula held for some values
	// of Locals, with Response false for those values then and ever since.
	Response Formula
	// Cases names the different cases that the formulas speak of. With none, they
	// speak of any one case.
	Cases []string
}
