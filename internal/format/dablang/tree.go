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
	vars       []typed
	processes  []processDecl
	properties []propertyDecl
}

type typeDecl struct {
	name     name
	kind     dab.TypeKind
	min, max dab.Value
	values   []name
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
	never   bool
	formula expr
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
	pos    dab.Pos
	inputs []typed
	where  expr // may be nil
	change *changeText
	set    []assignText
}

type changeText struct {
	word     token // insert, delete or update
	relation name
	row      tuple
	names    []name
	cases    []rewriteText
}

type rewriteText struct {
	condition expr // may be nil
	to        tuple
}

type assignText struct {
	target name
	value  termText
}

type tuple struct {
	pos   dab.Pos
	terms []termText
}

// termText is a name with the columns read from it, a literal, or "_".
type termText struct {
	token
	path  []name
	value dab.Value // of an integer
}

// expr is a formula: an andExpr, orExpr, notExpr, truthExpr, compareExpr,
// atomExpr or isExpr.
type expr interface{ expr() }

type (
	andExpr     []expr
	orExpr      []expr
	notExpr     struct{ inner expr }
	truthExpr   bool
	compareExpr struct {
		op          dab.Op
		pos         dab.Pos
		left, right termText
	}
	atomExpr struct {
		relation name
		args     []termText
	}
	isExpr struct {
		node  name
		phase dab.Phase
	}
)

func (andExpr) expr()     {}
func (orExpr) expr()      {}
func (notExpr) expr()     {}
func (truthExpr) expr()   {}
func (compareExpr) expr() {}
func (atomExpr) expr()    {}
func (isExpr) expr()      {}

func (t token) name() name { return name{t.text, t.pos} }

// whole reports whether t is a name and nothing more.
func (t termText) whole() bool { return t.kind == nameToken && len(t.path) == 0 }

// untyped reports whether t is a literal that takes its type from its place.
func (t termText) untyped() bool { return t.kind == intToken || t.kind == stringToken || t.is("undef") }
