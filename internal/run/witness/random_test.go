package witness

import (
	"fmt"
	"math/rand/v2"
	"reflect"

	"dabx/dab"
	"dabx/internal/ras"
)

// A generator makes a small system and candidates, with every kind of term,
// formula and type.
type generator struct {
	*rand.Rand
	sys   *ras.System
	table *ras.Table
	// inputs and rows are those in scope.
	inputs []*ras.Input
	rows   []*ras.Row
}

func oneOf[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

// randomCase returns candidates of about the given number of transitions.
func randomCase(seed uint64, steps int) (*ras.System, Paths, Limits) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1)), sys: &ras.System{}}
	g.schema()
	for i := range 4 {
		g.sys.Transitions = append(g.sys.Transitions, g.transition(i))
	}
	lim := Limits{Bound: 1 + g.IntN(2), CatalogBound: oneOf(g, []int{-1, -1, -1, 1, 2}), Effort: -1}
	if len(g.sys.Catalog) > 0 && g.chance(25) {
		lim.Catalog, lim.CatalogBound = g.catalog(), -1
	}
	return g.sys, g.paths(steps), lim
}

func (g *generator) schema() {
	values := []*dab.Type{
		{Name: "Name", Kind: dab.Opaque, Names: []string{"a"}[:g.IntN(2)]},
		{Name: "Score", Kind: dab.Range, Min: 1, Max: dab.Value(2 + g.IntN(3))},
		{Name: "int", Kind: dab.Integer, Total: true},
		{Name: "Int", Kind: dab.Integer},
		{Name: "Grade", Kind: dab.Range, Min: 2, Max: 4},
		{Name: "Level", Kind: dab.Enum, Names: []string{"Low", "Medium", "High"}},
		dab.NewBool(),
	}
	g.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
	g.sys.Types = values[:oneOf(g, []int{1, 2, 2, 3})]
	for i := range g.IntN(3) {
		r := &dab.Relation{Name: fmt.Sprint("R", i)}
		r.Key = &dab.Type{Name: r.Name, Kind: dab.Key, Relation: r, Names: []string{"k"}[:g.IntN(4)/3]}
		r.Columns = []*dab.Column{{Name: "id", Type: r.Key, Relation: r}}
		g.sys.Types, g.sys.Catalog = append(g.sys.Types, r.Key), append(g.sys.Catalog, r)
	}
	for _, r := range g.sys.Catalog {
		for range 3 - len(g.sys.Catalog) {
			r.Columns = append(r.Columns, &dab.Column{Name: "c", Type: oneOf(g, g.sys.Types), Relation: r, Index: len(r.Columns)})
			column := r.Columns[len(r.Columns)-1]
			column.Optional = !column.Type.Total && g.chance(30)
		}
	}
	for i, t := range g.sys.Types {
		g.sys.Vars = append(g.sys.Vars, &ras.Var{Name: fmt.Sprint("v", i), Type: t, Index: i, Init: first(t)})
	}
	g.table = &ras.Table{Name: "T"}
	t := oneOf(g, g.sys.Types)
	g.table.Arrays = []*ras.Array{{Name: "a", Type: t, Table: g.table, Init: first(t)}}
	g.sys.Tables = []*ras.Table{g.table}
	switch g.IntN(8) {
	case 0:
		oneOf(g, g.sys.Vars).Init = nil
	case 1:
		g.table.Arrays[0].Init = nil
		g.sys.Initially = g.quantified(1)
	case 2, 3, 4:
		flag := dab.NewBool()
		flag.Total = true
		g.table.Used = &ras.Array{Name: "used", Type: flag, Table: g.table, Index: 1, Init: first(flag)}
		g.table.Arrays = append(g.table.Arrays, g.table.Used)
	}
}

func first(t *dab.Type) *ras.Const {
	if t.Total || t.Numeric() && t.Max%2 == 0 {
		return &ras.Const{Type: t, Value: t.Min}
	}
	return &ras.Const{Type: t, Value: dab.Undef}
}

func (g *generator) catalog() *dab.Catalog {
	c := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}
	for _, r := range g.sys.Catalog {
		c.Rows[r] = make([]dab.Row, 1+g.IntN(4))
	}
	for _, r := range g.sys.Catalog {
		for key := range c.Rows[r] {
			c.Rows[r][key] = dab.Row{dab.Value(key)}
			for _, column := range r.Columns[1:] {
				c.Rows[r][key] = append(c.Rows[r][key], oneOf(g, domain(c, column.Type, column.Optional)))
			}
		}
	}
	return c
}

func (g *generator) scope(inputs, rows int) {
	g.inputs, g.rows = nil, nil
	for range inputs {
		g.inputs = append(g.inputs, &ras.Input{Name: "i", Type: oneOf(g, g.sys.Types), Optional: g.chance(30)})
	}
	for range rows {
		g.rows = append(g.rows, &ras.Row{Name: "x", Table: g.table})
	}
}

func (g *generator) transition(index int) *ras.Transition {
	g.scope(oneOf(g, []int{0, 1, 1, 2, 2}), g.IntN(2))
	t := &ras.Transition{Name: fmt.Sprint("t", index), Index: index, Inputs: g.inputs, Rows: g.rows, Guard: g.likely(2)}
	for _, v := range g.sys.Vars {
		if g.chance(60) {
			t.Assigns = append(t.Assigns, ras.Assign{Var: v, Term: g.term(v.Type, 2)})
		}
	}
	each, array := &ras.Row{Name: "j", Table: g.table}, g.table.Arrays[0]
	g.rows = append(g.rows, each)
	where := g.formula(0, false)
	if len(t.Rows) > 0 && g.chance(80) {
		where = ras.Same{A: each, B: t.Rows[0]}
	}
	write := func(a *ras.Array, value ras.Term) {
		t.Writes = append(t.Writes, ras.Write{Array: a, Each: each, Term: ras.Ite{If: where, Then: value, Else: ras.Cell{Array: a, Row: each}}})
	}
	if g.chance(70) {
		write(array, g.term(array.Type, 1))
	}
	if used := g.table.Used; used != nil && g.chance(80) {
		write(used, ras.Const{Type: used.Type, Value: dab.Value(min(1, g.IntN(4)))})
		if len(t.Rows) > 0 && g.chance(40) {
			t.Guard = ras.All(t.Guard, ras.Is(ras.Cell{Array: used, Row: t.Rows[0]}, dab.False))
		}
	}
	return t
}

func (g *generator) goal() *ras.Goal {
	g.scope(g.IntN(2), g.IntN(3))
	return &ras.Goal{Name: "goal", Inputs: g.inputs, Rows: g.rows, Formula: ras.All(g.likely(2), g.likely(1))}
}

// paths returns layers of one or two nodes, with edges of up to two transitions.
func (g *generator) paths(steps int) Paths {
	paths, layer := Paths{{}}, []int{0}
	for steps += g.IntN(2); steps > 0; {
		length := min(steps, oneOf(g, []int{0, 1, 1, 1, 2}))
		next := []int{len(paths), len(paths) + 1}[:1+g.IntN(2)]
		paths = append(paths, make(Paths, len(next))...)
		for _, n := range layer {
			for range 1 + g.IntN(2) {
				edge := Edge{To: oneOf(g, next)}
				for range length {
					edge.Transitions = append(edge.Transitions, oneOf(g, g.sys.Transitions))
				}
				paths[n].Edges = append(paths[n].Edges, edge)
			}
		}
		layer, steps = next, steps-length
	}
	for _, n := range layer {
		paths[n].Goal = g.goal()
	}
	return paths
}

// likely returns a formula that, mostly, is true or mentions an input, so
// that enough candidates are real.
func (g *generator) likely(depth int) ras.Formula {
	for {
		f, open := g.formula(depth, true), false
		ras.Walk(f, func(t ras.Term) {
			_, isInput := t.(*ras.Input)
			open = open || isInput
		})
		if open || ras.IsTrue(f) || !ras.IsFalse(f) && g.chance(5) {
			return f
		}
		if g.chance(20) {
			return ras.Truth(true)
		}
	}
}

func (g *generator) quantified(depth int) ras.Formula {
	row, outer := &ras.Row{Name: "q", Table: g.table}, g.rows
	g.rows = append(g.rows[:len(outer):len(outer)], row)
	body := g.formula(depth-1, true)
	g.rows = outer
	if g.chance(50) {
		return ras.Exists{Row: row, Body: body}
	}
	return ras.Forall{Row: row, Body: body}
}

func (g *generator) formula(depth int, quantifiers bool) ras.Formula {
	switch n := g.IntN(10); {
	case depth > 0 && n < 3:
		return ras.All(g.formula(depth-1, quantifiers), g.formula(depth-1, quantifiers))
	case depth > 0 && n < 6:
		return ras.Any(g.formula(depth-1, quantifiers), g.formula(depth-1, quantifiers))
	case depth > 0 && n < 7 && quantifiers:
		return g.quantified(depth)
	case len(g.rows) > 1 && g.chance(20):
		return ras.Same{A: g.rows[0], B: g.rows[1], Not: g.chance(70)}
	}
	t := oneOf(g, g.sys.Types)
	if len(g.inputs) > 0 && g.chance(50) {
		t = oneOf(g, g.inputs).Type
	}
	ops := []dab.Op{dab.Eq, dab.Ne, dab.Ne}
	if t.Numeric() || t.Kind == dab.Enum {
		ops = append(ops, dab.Lt, dab.Le, dab.Gt, dab.Ge)
	}
	left, right := g.term(t, depth+1), g.term(t, depth+1)
	if t.Numeric() && g.chance(50) {
		right = g.number(depth + 1)
	}
	for tries := 0; tries < 3 && reflect.DeepEqual(left, right); tries++ {
		right = g.term(t, depth+1)
	}
	if c, ok := right.(ras.Const); ok && c.Value == dab.Undef && g.chance(80) {
		ops = []dab.Op{dab.Ne}
	}
	return ras.Relate(oneOf(g, ops), left, right)
}

func (g *generator) term(t *dab.Type, depth int) ras.Term {
	options := []ras.Term{g.constant(t)}
	for _, v := range g.sys.Vars {
		if v.Type == t {
			options = append(options, v, v)
		}
	}
	for _, i := range g.inputs {
		if i.Type == t {
			options = append(options, i, i, i, i)
		}
	}
	for _, row := range g.rows {
		if a := g.table.Arrays[0]; a.Type == t {
			options = append(options, ras.Cell{Array: a, Row: row})
		}
	}
	if depth == 0 {
		return oneOf(g, options)
	}
	for _, r := range g.sys.Catalog {
		for _, column := range r.Columns[1:] {
			if column.Type == t && g.chance(30) {
				return ras.Apply{Column: column, Arg: g.term(r.Key, depth-1)}
			}
		}
	}
	switch {
	case depth > 1 && g.chance(10):
		return ras.Ite{If: g.formula(0, false), Then: g.term(t, depth-1), Else: g.term(t, depth-1)}
	case t.Kind == dab.Integer && !t.Total && g.chance(50):
		return g.number(depth)
	case t.Total && g.chance(30):
		addend := func() ras.Addend { return ras.Addend{Factor: int64(g.IntN(6) - 2), Term: g.term(t, depth-1)} }
		return ras.Sum{Type: t, Addends: []ras.Addend{addend(), addend()}, Constant: int64(g.IntN(3) - 1)}
	default:
		return oneOf(g, options)
	}
}

// number returns a term of any numeric type, or a sum of such.
func (g *generator) number(depth int) ras.Term {
	switch {
	case depth > 0 && g.chance(40):
		addend := func() ras.Addend { return ras.Addend{Factor: int64(g.IntN(6) - 2), Term: g.number(depth - 1)} }
		return ras.Sum{Type: computed, Addends: []ras.Addend{addend(), addend()}, Constant: int64(g.IntN(3) - 1)}
	case depth > 0 && g.chance(30):
		row, outer := &ras.Row{Name: "f", Table: g.table}, g.rows
		g.rows = append(g.rows[:len(outer):len(outer)], row)
		defer func() { g.rows = outer }()
		none := ras.Const{Type: computed, Value: dab.Undef}
		return ras.Fold{Type: computed, Row: row, Term: ras.Ite{If: g.formula(0, false), Then: g.number(0), Else: none}}
	}
	for {
		if t := oneOf(g, g.sys.Types); t.Numeric() {
			return g.term(t, max(0, depth-1))
		}
	}
}

var computed = &dab.Type{Name: "Int", Kind: dab.Integer}

func (g *generator) constant(t *dab.Type) ras.Const {
	if !t.Total && (g.chance(25) || !t.Numeric() && len(t.Names) == 0) {
		return ras.Const{Type: t, Value: dab.Undef}
	}
	if t.Numeric() {
		return ras.Const{Type: t, Value: oneOf(g, domain(nil, t, false))}
	}
	return ras.Const{Type: t, Value: dab.Value(g.IntN(len(t.Names)))}
}
