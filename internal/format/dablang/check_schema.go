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
	var typ *dab.Type
	for i, v := range d.vars {
		if i == 0 || v.typ != d.vars[i-1].typ {
			typ = c.typeNamed(v.typ)
		}
		if c.claim(c.valueSpace, v.name, "a case variable") {
			variable := &dab.Var{Name: v.name.text, Type: typ, Index: len(c.schema.Vars), Pos: v.name.pos}
			c.schema.Vars = append(c.schema.Vars, variable)
			c.values[variable.Name] = variable
		}
	}
	c.properties = append(c.properties, d.properties...)
}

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
	t := &dab.Type{Name: d.name.text, Kind: d.kind, Min: d.min, Max: d.max, Pos: d.name.pos}
	if c.claimType(d.name, "a type") {
		c.addType(t)
	}
	if t.Min > t.Max {
		c.errorf(t.Pos, "the range %d..%d is empty", t.Min, t.Max).hint("did you mean %d..%d?", t.Max, t.Min)
		t.Min, t.Max = t.Max, t.Min
	}
	for _, v := range d.values {
		if c.claim(c.valueSpace, v, "a value of "+t.Name) {
			c.values[v.text] = dab.Const{Type: t, Value: dab.Value(len(t.Names))}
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
		add(col.name, c.typeNamed(col.typ))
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
