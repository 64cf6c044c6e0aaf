package dablang

import (
	"maps"
	"slices"
	"strings"

	"dabx/dab"
)

// declare enters declarations. A type that could not be found is nil wherever
// it is used, and causes no further error.
func (c *Checker) declare(d declarations) {
	for _, k := range d.consts {
		if c.claim(c.valueSpace, k.name, "a const") {
			c.consts[k.name.text] = k.value
		}
	}
	for _, t := range d.types {
		c.declareType(t)
	}
	relations := make([]*dab.Relation, len(d.relations))
	for i, r := range d.relations {
		relations[i] = c.declareRelation(r)
	}
	for i, r := range d.relations {
		c.declareColumns(relations[i], r)
	}
	for _, v := range d.vars {
		c.declareVars(v)
	}
	for _, n := range d.cases {
		c.declareCases(n)
	}
	for _, a := range d.initially {
		c.declareInitially(a)
	}
	c.properties = append(c.properties, d.properties...)
}

func (c *Checker) declareVars(d varDecl) {
	typ := c.typeNamed(d.typ)
	var first *dab.Const
	if d.first != nil {
		first = c.firstValue(*d.first, typ, d.names[0].text)
	}
	for _, n := range d.names {
		if c.claim(c.valueSpace, n, "a case variable") {
			c.vars[n.text] = &dab.Var{Name: n.text, Type: typ, Index: len(c.schema.Vars), Pos: n.pos, Init: first}
			c.schema.Vars = append(c.schema.Vars, c.vars[n.text])
		}
	}
}

func (c *Checker) firstValue(text termText, typ *dab.Type, variable string) *dab.Const {
	if text = c.expand(text); text.kind == markToken || text.kind == nameToken && c.listed[text.text] == nil {
		c.errorf(text.pos, "%s must start with a literal, a const or a value of an enumeration", variable).
			suggest(text.text, maps.Keys(c.consts)).suggest(text.text, maps.Keys(c.listed)).hint("a task can set it to anything else")
		return nil
	}
	if first, ok := c.newScope().termOf(text, typ, variable).(dab.Const); ok && first.Value != dab.Undef {
		return &first
	}
	return nil
}

func (c *Checker) declareCases(n termText) {
	switch n = c.integerOf(n); {
	case c.cases != 0:
		c.errorf(n.pos, "the number of cases is already declared")
	case n.value < 1 || n.value > maxCases:
		c.errorf(n.pos, "the number of cases is at least 1, and its limit is %d", maxCases)
	default:
		c.cases = int(n.value)
	}
}

func (c *Checker) declareInitially(a action) {
	if c.initially != nil {
		c.errorf(a.word.pos, "a model has one initially, and there is one on line %d", c.initially.Pos.Line).hint("one spec can make several changes")
	}
	s := c.newScope()
	s.caseless = true
	c.initially = &dab.Node{Kind: dab.Task, Index: -1, ID: a.word.text, Name: a.word.text, Pos: a.word.pos, Spec: s.spec(a.spec, false)}
}

// expand puts the integer for a const.
func (c *Checker) expand(t termText) termText {
	if n, ok := c.consts[t.text]; ok && t.whole() {
		return integerAt(t.pos, n)
	}
	return t
}

// integerOf checks an integer or a const in a declaration.
func (c *Checker) integerOf(t termText) termText {
	if t = c.expand(t); t.kind == nameToken {
		c.unknown("const", t.name()).suggest(t.text, maps.Keys(c.consts))
		t.value = 1
	}
	return t
}

// caseType returns the built-in type of the cases.
func (c *Checker) caseType() *dab.Type {
	if c.schema.Case == nil {
		name := "Case"
		for c.types[name] != nil || c.relations[name] != nil {
			name += "_"
		}
		c.schema.Case = &dab.Type{Name: name, Kind: dab.Opaque}
		c.schema.Types = append(c.schema.Types, c.schema.Case)
	}
	return c.schema.Case
}

func (c *Checker) isCase(t *dab.Type) bool { return t != nil && t == c.schema.Case }

func (c *Checker) claimType(n name, kind string) bool {
	if builtIn(c.types[n.text]) {
		c.errorf(n.pos, "%s is a built-in type", n.text)
		return false
	}
	return c.claim(c.typeSpace, n, kind)
}

func builtIn(t *dab.Type) bool { return t != nil && (t.Kind == dab.Boolean || t.Kind == dab.Integer) }

func (c *Checker) addType(t *dab.Type) {
	c.types[t.Name] = t
	c.schema.Types = append(c.schema.Types, t)
}

func (c *Checker) declareType(d typeDecl) {
	t := &dab.Type{Name: d.name.text, Kind: d.kind, Min: c.integerOf(d.min).value, Max: c.integerOf(d.max).value, Pos: d.name.pos}
	if c.claimType(d.name, "a type") {
		c.addType(t)
	}
	if t.Min > t.Max {
		c.errorf(t.Pos, "the range %d..%d is empty", t.Min, t.Max).hint("did you mean %d..%d?", t.Max, t.Min)
		t.Min, t.Max = t.Max, t.Min
	}
	for _, v := range d.values {
		others := c.listed[v.text]
		if len(others) > 0 && others[len(others)-1].Type == t {
			c.errorf(v.pos, "%s is already a value of %s", v.text, t.Name)
		} else if len(others) > 0 || c.claim(c.valueSpace, v, "a value of "+t.Name) {
			c.listed[v.text] = append(others, dab.Const{Type: t, Value: dab.Value(len(t.Names))})
			t.Names = append(t.Names, v.text)
		}
	}
}

func (c *Checker) declareRelation(d relationDecl) *dab.Relation {
	r := &dab.Relation{Name: d.name.text, Set: d.set, Pos: d.name.pos}
	if d.catalog {
		r.Key = &dab.Type{Name: r.Name, Kind: dab.Key, Relation: r, Pos: r.Pos}
	}
	switch {
	case d.catalog && c.claimType(d.name, "a catalog relation"):
		c.addType(r.Key)
		c.schema.Catalog = append(c.schema.Catalog, r)
		c.relations[r.Name] = r
	case !d.catalog && c.claimType(d.name, "a repository relation"):
		c.schema.Repository = append(c.schema.Repository, r)
		c.relations[r.Name] = r
	}
	return r
}

func (c *Checker) declareColumns(r *dab.Relation, d relationDecl) {
	add := func(n name, t *dab.Type) {
		col := &dab.Column{Name: n.text, Type: t, Relation: r, Index: len(r.Columns)}
		r.Columns = append(r.Columns, col)
		if c.columns[columnName{r, n.text}] != nil {
			c.errorf(n.pos, "%s already has a column %s", r.Name, n.text)
			return
		}
		c.columns[columnName{r, n.text}] = col
	}
	if d.catalog {
		add(d.key, r.Key)
	}
	for _, col := range d.columns {
		t := c.typeNamed(col.typ)
		add(col.name, t)
		switch r.Columns[len(r.Columns)-1].Optional = col.optional; {
		case d.catalog && c.isCase(t):
			c.errorf(col.typ.pos, "a catalog column cannot hold a Case").hint("a column of the repository can")
		case !d.catalog && col.optional:
			c.errorf(col.typ.pos, `a column of the repository takes no "?"`).hint("its cells may be undef as it is")
		}
	}
	if d.set {
		r.Unique = slices.Clone(r.Columns)
	}
	listed := map[*dab.Column]bool{}
	for _, n := range d.unique {
		switch col := c.columnNamed(r, n); {
		case col == nil:
		case listed[col]:
			c.errorf(n.pos, "unique already lists the column %s", n.text)
		default:
			listed[col] = true
			r.Unique = append(r.Unique, col)
		}
	}
}

func (c *Checker) typeNamed(n name) *dab.Type {
	t := c.types[n.text]
	switch {
	case builtIn(t):
		return c.use(t)
	case t != nil:
	case c.relations[n.text] != nil:
		c.errorf(n.pos, "%s is a repository relation, which is no type", n.text).hint("only the rows of a catalog relation have keys")
	case n.text == "Case":
		return c.caseType()
	default:
		found := c.unknown("type", n)
		if ours := foreignTypes[strings.ToLower(n.text)]; ours != "" {
			found.hint("did you mean %s?", ours)
		}
		found.suggest(n.text, maps.Keys(c.types)).hint("declare it, as in: type %s", n.text)
	}
	return t
}

var foreignTypes = map[string]string{"boolean": "Bool", "integer": "Int", "long": "Int"}

// use lists a built-in type in the schema, once. Built-in types go first, so
// that the search is short.
func (c *Checker) use(t *dab.Type) *dab.Type {
	if !slices.Contains(c.schema.Types[:min(len(c.schema.Types), 2)], t) {
		c.schema.Types = slices.Insert(c.schema.Types, 0, t)
	}
	return t
}

func (c *Checker) relationNamed(n name) *dab.Relation {
	r := c.relations[n.text]
	switch {
	case r != nil:
	case c.types[n.text] != nil:
		c.errorf(n.pos, "%s is a type, not a relation", n.text)
	default:
		c.unknown("relation", n).suggest(n.text, maps.Keys(c.relations))
	}
	return r
}

func (c *Checker) columnNamed(r *dab.Relation, n name) *dab.Column {
	col := c.columns[columnName{r, n.text}]
	if col == nil && !c.exhausted() {
		names := columnNames(r.Columns)
		c.errorf(n.pos, "%s has no column %s", r.Name, n.text).
			suggest(n.text, slices.Values(names)).hint("its columns are %s", strings.Join(names, ", "))
	}
	return col
}

// fits reports whether a row of r has as many cells as are given.
func (c *Checker) fits(r *dab.Relation, cells int, pos dab.Pos) bool {
	if cells != len(r.Columns) && !c.exhausted() {
		noun := "columns"
		if len(r.Columns) == 1 {
			noun = "column"
		}
		c.errorf(pos, "%s has %d %s, not %d", r.Name, len(r.Columns), noun, cells).
			hint("it is %s(%s)", r.Name, strings.Join(columnNames(r.Columns), ", "))
	}
	return cells == len(r.Columns)
}

func columnNames(columns []*dab.Column) []string {
	names := make([]string, len(columns))
	for i, col := range columns {
		names[i] = col.Name
	}
	return names
}
