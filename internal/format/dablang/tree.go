package dablang

import "dabx/dab"

// The tree holds text as it was parsed, before any name has a meaning.

type name struct {
	text string
	pos  dab.Pos
}

type title struct {
	name
	label string
}

// typed is a column, an input or a case variable.
type typed struct {
	name, typ name
	optional  bool
}

type declarations struct {
	types      []typeDecl
	relations  []relationDecl
	consts     []constDecl
	vars       []varDecl
	initially  []action
	cases      []termText
	processes  []processDecl
	properties []propertyDecl
}

type typeDecl struct {
	name     name
	kind     dab.TypeKind
	min, max termText
	values   []name
}

type constDecl struct {
	name  name
	value dab.Value
}

type varDecl struct {
	names []name
	typ   name
	first *termText // may be nil
}

type relationDecl struct {
	name    name
	catalog bool
	key     name    // of a catalog relation
	columns []typed // past the key
	unique  []name
	set     bool
}

type processDecl struct {
	title title
	body  []statement
}

type propertyDecl struct {
	title   title
	word    token // never, reachable or always
	cases   []name
	formula expr
	// An always may have "implies" or "leads", and a right side.
	link  token
	right expr
}

// statement is an *action, *subprocess, *block, *loop or *jump.
type statement interface{ start() token }

// keyword is the word that starts a statement.
type keyword struct{ word token }

func (k keyword) start() token { return k.word }

// action is a task or an event.
type action struct {
	keyword
	title title
	spec  *specText // may be nil
}

// subprocess is also a task that has "then" or handlers. That is its whole body, and
// it has no title.
type subprocess struct {
	keyword
	title      title
	body, then []statement
	handlers   []handler
}

type handler struct {
	retry, meanwhile bool
	trigger          token // error, message or timer
	title            title
	body             []statement
}

// block is an if, choose, include, parallel or race. The last branch of an if
// is its else, written or not.
type block struct {
	keyword
	branches []branch
}

type branch struct {
	pos       dab.Pos
	condition expr // may be nil
	body      []statement
}

type loop struct {
	keyword
	body []statement
}

// jump is a break, end or throw.
type jump struct {
	keyword
	code name
}

type specText struct {
	pos     dab.Pos
	inputs  []typed
	where   expr // may be nil
	changes []changeText
	set     []assignText
}

type changeText struct {
	word     token // insert, delete or update
	all      bool
	relation name
	row      *tuple // unless it is an update
	names    []name
	cases    []rewriteText
}

type rewriteText struct {
	condition expr // may be nil
	to        *tuple
}

type assignText struct {
	target name
	value  termText
}

type tuple struct {
	pos   dab.Pos
	terms []termText
	// columns, if the text names them, has a name for each term.
	columns []name
}

// termText is a name with the columns read from it, a literal or "_". With operands
// it is the mark "+" or "*", and with a fold "count" or "sum".
type termText struct {
	token
	path     []name
	value    dab.Value // of an integer
	operands []termText
	fold     *foldText
}

// foldText is a count or a sum.
type foldText struct {
	each  *termText // nil for a count
	atom  atomExpr
	where expr // may be nil
	part  part
}

// expr is a formula: an andExpr, orExpr, *notExpr, *onceExpr, termText, compareExpr,
// atomExpr or isExpr.
type expr interface{ expr() }

type (
	andExpr []expr
	orExpr  []expr
	notExpr struct {
		inner expr
		part  part
	}
	onceExpr struct {
		pos   dab.Pos
		inner expr
		part  part
	}
	// compareExpr holds if it does for any of right, of which only "in" has several.
	compareExpr struct {
		op    dab.Op
		pos   dab.Pos
		left  termText
		right []termText
	}
	atomExpr struct {
		relation name
		args     *tuple
	}
	isExpr struct {
		of    name // the case, if one is written
		node  name
		phase dab.Phase
	}
)

func (andExpr) expr()     {}
func (orExpr) expr()      {}
func (*notExpr) expr()    {}
func (*onceExpr) expr()   {}
func (termText) expr()    {}
func (compareExpr) expr() {}
func (atomExpr) expr()    {}
func (isExpr) expr()      {}

func (t token) name() name { return name{t.text, t.pos} }

// whole reports whether t is a name and nothing more.
func (t termText) whole() bool { return t.kind == nameToken && len(t.path) == 0 }

// untyped reports whether t is a literal that takes its type from its place.
func (t termText) untyped() bool { return t.kind == intToken || t.kind == stringToken || t.is("undef") }

func integerAt(pos dab.Pos, n dab.Value) termText {
	return termText{token: token{kind: intToken, pos: pos}, value: n}
}

func operation(mark string, operands ...termText) termText {
	return termText{token: token{markToken, mark, operands[0].pos}, operands: operands}
}
