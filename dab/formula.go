package dab

// Term denotes a value: a Const, *Var, *Local, Field, Sum, Aggregate, Self or
// VarOf.
type Term interface{ termType() *Type }

// TypeOf returns the type of a term.
func TypeOf(t Term) *Type { return t.termType() }

// Const is a literal. It has the type of what it is compared with or assigned
// to; only in an order comparison may it lie outside a Range.
type Const struct {
	Type  *Type
	Value Value
}

// Local is a name that a spec, an update or a property introduces.
type Local struct {
	Name string
	Type *Type
	// Optional locals may be Undef: inputs marked "?", and all bound names.
	Optional bool
	Pos      Pos
}

// Field reads a column of the catalog row that Row denotes. It is Undef when
// Row is.
type Field struct {
	Row    Term
	Column *Column
}

// Sum is Constant plus its Addends, and is Undef when one of them is. Type is an
// Integer type.
type Sum struct {
	Type     *Type
	Addends  []Addend
	Constant int64
}

// Addend is a multiple of a number.
type Addend struct {
	Factor int64
	Term   Term
}

// Aggregate adds up Term over the rows of a repository relation that match Atom
// and satisfy Where, copies included. Undef adds nothing. Type is an Integer type.
type Aggregate struct {
	Type   *Type
	Locals []*Local // bound by Atom, anew for each row
	Atom   Atom
	Where  Formula // nil when there is none
	Term   Term    // nil counts the rows
}

// Self is a case. In a spec or condition it is the one that moves, and Case is 0.
// In a property it is the one at Property.Cases[Case].
type Self struct {
	Type *Type
	Case int
	// CaseName is what the property calls that case, if it names its cases.
	CaseName string
}

// VarOf reads a case variable of the case at Property.Cases[Case]. A plain *Var
// reads that of case 0.
type VarOf struct {
	Var      *Var
	Case     int
	CaseName string // as in Self
}

func (s Sum) termType() *Type       { return s.Type }
func (a Aggregate) termType() *Type { return a.Type }
func (s Self) termType() *Type      { return s.Type }
func (v VarOf) termType() *Type     { return v.Var.Type }
func (c Const) termType() *Type     { return c.Type }
func (v *Var) termType() *Type      { return v.Type }
func (l *Local) termType() *Type    { return l.Type }
func (f Field) termType() *Type     { return f.Column.Type }

// Formula is an And, Or, Not, Compare, Atom, Is, Exists or Once.
type Formula interface{ formula() }

// And holds when all of its parts do. The empty And is "true".
type And []Formula

// Or holds when one of its parts does. The empty Or is "false".
type Or []Formula

// Not negates a formula.
type Not struct{ Formula Formula }

// Compare relates two terms of one type, or any two numbers.
type Compare struct {
	Op          Op
	Left, Right Term
}

// Atom holds when Relation has a row that matches Args. A nil argument matches
// anything.
type Atom struct {
	Relation *Relation
	Args     []Term
	Pos      Pos
}

// Is holds when a node is in a phase. One that neither Fires nor Runs is only ever
// Enabled or Idle.
type Is struct {
	Node  *Node
	Phase Phase
	// Case and CaseName are as in Self.
	Case     int
	CaseName string
}

// Exists holds when Formula does for some values of Locals, each of which an atom
// in it binds.
type Exists struct {
	Locals  []*Local
	Formula Formula
}

// Once holds when Formula does now, or did in an earlier state of the run for the
// same values of the names from outside it. Only properties have it.
type Once struct{ Formula Formula }

func (And) formula()     {}
func (Or) formula()      {}
func (Not) formula()     {}
func (Compare) formula() {}
func (Atom) formula()    {}
func (Is) formula()      {}
func (Exists) formula()  {}
func (Once) formula()    {}

// Op is a comparison.
type Op uint8

// The comparisons.
const (
	Eq Op = iota
	Ne
	Lt
	Le
	Gt
	Ge
)

func (op Op) String() string { return [...]string{"=", "!=", "<", "<=", ">", ">="}[op] }

// Holds compares two values. An order comparison is false of Undef.
func (op Op) Holds(a, b Value) bool {
	switch {
	case op == Eq:
		return a == b
	case op == Ne:
		return a != b
	case a == Undef || b == Undef:
		return false
	case op == Lt:
		return a < b
	case op == Le:
		return a <= b
	case op == Gt:
		return a > b
	default:
		return a >= b
	}
}

// Phase is a stage of a node's lifecycle.
type Phase uint8

// The phases. A node is Idle when it is in no other.
const (
	Idle Phase = iota
	Enabled
	Active
	Completed
	Failed
)

func (p Phase) String() string {
	return [...]string{"idle", "enabled", "active", "completed", "failed"}[p]
}
