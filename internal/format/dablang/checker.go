package dablang

import (
	"maps"
	"slices"

	"dabx/dab"
	"dabx/internal/source"
)

// Parse reads a .dab file. The model is nil if one of the diagnostics is an
// error.
func Parse(f *source.File) (*dab.Model, source.Diagnostics) {
	c := NewChecker(f)
	var d declarations
	c.learn(f.Text)
	c.newParser(Fragment{Text: f.Text, Pos: dab.Pos{Line: 1, Column: 1}}, false).declarations(&d)
	c.declare(d)

	model := &dab.Model{}
	named := map[string]*dab.Node{}
	for i, p := range d.processes {
		if i > 0 {
			c.errorf(p.title.pos, "a model has one process, and %s is on line %d", d.processes[0].title.text, d.processes[0].title.pos.Line).
				hint("make %s a subprocess, or give it a file of its own", p.title.text)
		}
		model.Process = c.process(p, named)
	}
	if model.Process == nil && !c.broken() {
		c.errorf(dab.Pos{Line: 1, Column: 1}, "the model has no process").hint("add one, as in: process Main { task First }")
	}
	model.Properties = c.Properties(func(name string) (*dab.Node, error) { return named[name], nil }, slices.Collect(maps.Keys(named)))
	c.Complete(model)
	found := c.Diagnostics()
	if found.Err() != nil {
		return nil, found
	}
	return model, found
}

// Fragment is DAB text within another file.
type Fragment struct {
	Text string
	// Pos is where Text starts. Its later lines start in column 1.
	Pos dab.Pos
	// Locate, if set, replaces Pos: it gives the place of each byte offset of
	// Text, up to its length. That suits text in which entities were replaced.
	Locate func(offset int) dab.Pos
}

// Resolver returns the node that a property names, nil if there is none, or an
// error that says why the name will not do.
type Resolver func(name string) (*dab.Node, error)

// Checker gives meaning to the pieces of one model. After it has reported an
// error, what it returns is incomplete and must not be used.
type Checker struct {
	reporter
	vocabulary
	schema    dab.Schema
	initially *dab.Node
	cases     int
	// taskOf holds the task on which a boundary event is written.
	taskOf map[*dab.Node]*dab.Node
	// Types and relations share a name space, and so do values.
	typeSpace, valueSpace space
	types                 map[string]*dab.Type
	relations             map[string]*dab.Relation
	columns               map[columnName]*dab.Column
	vars                  map[string]*dab.Var
	consts                map[string]dab.Value
	listed                map[string][]dab.Const // by the enumerations
	strings               map[namedValue]dab.Value
	properties            []propertyDecl
}

type columnName struct {
	relation *dab.Relation
	name     string
}

type namedValue struct {
	typ  *dab.Type
	name string
}

// NewChecker returns a Checker for the fragments of a file.
func NewChecker(f *source.File) *Checker {
	return &Checker{
		reporter:   reporter{file: f},
		typeSpace:  space{},
		valueSpace: space{},
		types:      map[string]*dab.Type{"Bool": dab.NewBool(), "Int": {Name: "Int", Kind: dab.Integer}},
		relations:  map[string]*dab.Relation{},
		columns:    map[columnName]*dab.Column{},
		vars:       map[string]*dab.Var{},
		consts:     map[string]dab.Value{},
		listed:     map[string][]dab.Const{},
		taskOf:     map[*dab.Node]*dab.Node{},
		vocabulary: vocabulary{isRelation: map[string]bool{}},
		strings:    map[namedValue]dab.Value{},
	}
}

// Declare reads declarations and properties, without a process. They may refer
// to each other in any order, and to those of earlier calls.
func (c *Checker) Declare(fragments ...Fragment) {
	var d declarations
	for _, f := range fragments {
		c.learn(f.Text)
	}
	for _, f := range fragments {
		c.newParser(f, true).declarations(&d)
	}
	for _, p := range d.processes {
		c.errorf(p.title.pos, "a process cannot be declared here, since the diagram is the process")
	}
	c.declare(d)
}

// Spec reads the inside of a spec, after an optional "nonatomic", which an
// event may not have. The spec is nil if the text has nothing more.
func (c *Checker) Spec(f Fragment, event bool) (spec *dab.Spec, nonatomic bool) {
	p := c.newParser(f, true)
	if nonatomic = p.accept("nonatomic"); nonatomic && event {
		c.errorf(p.previous.pos, "only a task can be nonatomic")
	}
	var text *specText
	if p.tok.kind == endToken || !p.whole(func() { text = p.spec() }) {
		return nil, nonatomic
	}
	return c.newScope().spec(text, nonatomic), nonatomic
}

// Condition reads the formula of a flow.
func (c *Checker) Condition(f Fragment) dab.Formula {
	p := c.newParser(f, true)
	var text expr
	if !p.whole(func() { text = p.formula() }) {
		return dab.Or{}
	}
	return c.condition(text)
}

// Properties checks the properties that Declare has read. Names lists what
// resolve knows, for suggestions.
func (c *Checker) Properties(resolve Resolver, names []string) []*dab.Property {
	var out []*dab.Property
	declared := space{}
	for _, d := range c.properties {
		c.claim(declared, d.title.name, "a property")
		s := c.newScope()
		s.resolve, s.nodeNames = resolve, names
		out = append(out, s.property(d))
	}
	return out
}

// Complete gives a model what has been declared, apart from the properties.
func (c *Checker) Complete(m *dab.Model) {
	m.Schema, m.Initially, m.Cases = c.schema, c.initially, c.cases
}

// Diagnostics returns what is wrong or doubtful in all that has been read.
func (c *Checker) Diagnostics() source.Diagnostics { return c.diagnostics() }

// space is a name space. It holds what each name is, and where that is said.
type space map[string]claim

type claim struct {
	kind string
	pos  dab.Pos
}

// claim enters a name into a space, and reports whether it was free.
func (c *Checker) claim(s space, n name, kind string) bool {
	if !c.free(s, n) {
		return false
	}
	s[n.text] = claim{kind, n.pos}
	return true
}

func (c *Checker) free(s space, n name) bool {
	first, taken := s[n.text]
	if taken {
		c.errorf(n.pos, "%s is already %s, on line %d", n.text, first.kind, first.pos.Line)
	}
	return !taken
}
