package randmodel

import (
	"slices"
	"strings"
)

type dataType struct {
	name     string
	literals []string
	// limits lists what order comparisons use, which may lie outside a range. Only
	// numbers have any.
	limits []string
	// ordered lets two values of the type be ordered against each other.
	ordered bool
	rows    *relation // of a key type
	isCase  bool
}

type relation struct {
	name    string
	columns []name
	// kept lists the columns that an update must pass on unchanged.
	kept []string
	// empty marks a repository relation into which nothing has been inserted so far.
	empty bool
}

// schema declares only a few types, so that the places of a model share them.
func (g *generator) schema() {
	kinds := g.rand.Perm(6)[:oneOf(g, 1, 2, 2)]
	if g.Numbers {
		// Brute force has to try every number, so these are mostly small.
		kinds = oneOf(g, nil, []int{3}, []int{3}, []int{0, 3}, []int{1}, []int{2}, kinds[:1])
	}
	for _, kind := range kinds {
		g.types = append(g.types, g.valueType(kind))
	}
	g.furtherTypes()
	for range oneOf(g, 0, 0, 1, 1, 1, 2) {
		g.catalogRelation()
	}
	if g.Cases > 0 {
		g.line("cases %d", g.Cases)
		if g.selves = []string{"self"}; g.chance(60) {
			g.types = slices.Insert(g.types, 0, &dataType{name: "Case", isCase: true})
		}
	}
	for range max(oneOf(g, 0, 1, 1, 1, 1, 2), min(g.Cases, 1)) {
		g.repositoryRelation()
	}
	for range g.between(2, 3) - min(g.Cases/2, 1) {
		v := name{g.fresh("v"), g.anyType()}
		g.vars = append(g.vars, v)
		if (g.Data || g.Numbers) && g.chance(55) {
			g.line("var %s: %s = %s", v.text, v.typ.name, g.literal(v.typ))
		} else {
			g.line("var %s: %s", v.text, v.typ.name)
		}
	}
}

// anyType favours the later types, which are the keys.
func (g *generator) anyType() *dataType {
	if g.chance(30) {
		return g.types[len(g.types)-1]
	}
	return oneOf(g, g.types...)
}

func (g *generator) valueType(kind int) *dataType {
	switch kind {
	case 0:
		return &dataType{name: "Bool", literals: []string{"true", "false"}}
	case 1:
		g.line("type Status = { Open, Held, Closed }")
		return &dataType{name: "Status", literals: []string{"Open", "Held", "Closed"}}
	case 2:
		g.line("type Name")
		return &dataType{name: "Name", literals: g.strings()}
	case 3:
		g.line("type Level = 1..3")
		return &dataType{name: "Level", literals: []string{"1", "2", "3"}, limits: []string{"0", "1", "2", "2", "3"}, ordered: g.chance(70)}
	case 4:
		g.line("type Score = -2..9")
		return &dataType{name: "Score", literals: []string{"7"}, limits: []string{"7", "7", "7", "-1", "12"}, ordered: g.chance(15)}
	default:
		return &dataType{name: "Int", literals: []string{"0"}, limits: []string{"0", "0", "3"}}
	}
}

func (g *generator) strings() []string { return []string{`"a"`, `"b"`}[:oneOf(g, 0, 0, 1, 1, 2)] }

func (g *generator) catalogRelation() {
	r := &relation{name: g.fresh("Cat")}
	key := &dataType{name: r.name, literals: g.strings(), rows: r}
	r.columns = []name{{"id", key}}
	for range oneOf(g, 0, 1, 1, 1, 2) {
		column := name{g.fresh("c"), g.anyType()}
		if g.chance(8) {
			column.typ = key
		}
		r.columns = append(r.columns, column)
	}
	g.types, g.catalog = append(g.types, key), append(g.catalog, r)
	columns := declarations(r.columns[1:])
	for i := range columns {
		if g.Data && g.chance(40) {
			columns[i] += "?"
		}
	}
	g.line("catalog %s%s", r.name, tuple(append([]string{"id"}, columns...)))
}

func (g *generator) repositoryRelation() {
	r := &relation{name: g.fresh("Rep"), empty: true}
	for range oneOf(g, 1, 1, 2, 2, 2) {
		r.columns = append(r.columns, name{g.fresh("c"), g.anyType()})
	}
	unique := ""
	switch {
	case g.chance(25):
		unique = "unique"
	case g.chance(30):
		r.kept = []string{oneOf(g, r.columns...).text}
		unique = "unique" + tuple(r.kept)
	}
	g.repository = append(g.repository, r)
	g.line("%s", strings.TrimSpace("repository "+r.name+tuple(declarations(r.columns))+" "+unique))
}

func declarations(names []name) []string {
	all := texts(names)
	for i, n := range names {
		all[i] += ": " + n.typ.name
	}
	return all
}

func ofType(names []name, t *dataType) []name {
	return slices.DeleteFunc(slices.Clone(names), func(n name) bool { return n.typ != t })
}
