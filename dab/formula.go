package dab

// Term denotes a value: a Const, *Var, *Local or Field.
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

func (c Const) termType() *Type  { return c.Type }
func (v *Var) termType() *Type   { return v.Type }
func (l *Local) termType() *Type { return l.Type }
func (f Field) termType() *Type  { return f.Column.Type }

// Formula is an And, Or, Not, Compare, Atom or Is.
type Formula interface{ formula() }

// And holds when all of its parts do. The empty And is "true".
type And []Formula

// Or holds when one of its parts does. The empty Or is "false".
type Or []Formula

// Not negates a formula.
type Not struct{ Formula Formula }

// Compare relates two terms of one type.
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

// Is holds when a task, event, subprocess or the process is in a phase.
type Is struct {
	Node  *Node
	Phase Phase
}

func (And) formula()     {}
func (Or) formula()      {}
func (Not) formula()     {}
func (Compare) formula() {}
func (Atom) formula()    {}
func (Is) formula()      {}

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
