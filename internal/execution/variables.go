package execution

// This file finds the variables that matter, and what the file mentions for each.

import (
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/expression"
)

type (
	expr  = expression.Expr
	value = expression.Value
)

// data holds the variables of a pool, in the order in which they were met.
type data struct {
	byName    map[string]*variable
	met       []*variable
	relations []relation
	// feeding says that what is being looked at is no condition of a flow.
	feeding bool
}

// A variable is a name, a path or an unknown part of an expression.
type variable struct {
	name string
	// term holds its value. A declared one is never unread.
	term     dab.Term
	declared bool
	// unknown is set for a part that is not understood. count says that it is a size.
	unknown *expr
	count   bool
	*group
	// nullTested says that a condition tests for null, written that the file shows
	// a write, computed that one calculates, and compared that it meets another variable.
	nullTested, written, computed, compared bool
	// behaviour has, for each sample, what the conditions of flows make of it. It tells
	// all about a variable that is alone in those, and that nothing else reads.
	behaviour []string
	entangled bool
	// owner is the record that it lies in, if that is tested for null.
	owner *variable
	// limits holds of all its values, by the word of a decision table.
	limits []*expr
	whole  bool
}

// A group is some variables that are copied or compared, and so share their values.
type group struct {
	members []*variable
	// mentioned has the Booleans and strings that the file gives them, and cuts the numbers.
	mentioned []value
	cuts      []float64
	// blank says that the empty string matters, and fractions that the file has one.
	numeric, blank, fractions bool
	// listed holds the writes of a value that is not just any.
	listed []*effect
	domain
}

// A relation ties numbers together: the sum is 0 where a comparison turns, or where
// target gets the value of the rest.
type relation struct {
	expression.Linear
	target *variable
}

func (v *variable) state() *dab.Var { return v.term.(*dab.Var) }

func (p *pool) variable(e *expr) *variable {
	if v := p.byName[e.Name]; v != nil {
		v.entangled = v.entangled || p.feeding
		return v
	}
	v := &variable{name: e.Name, count: e.Count, group: &group{}, entangled: p.feeding}
	if v.members = []*variable{v}; e.Op == expression.Unknown {
		v.unknown = e
	} else {
		v.term = p.declaration(e.Name)
		v.declared = v.term != nil
	}
	if p.byName[v.name], p.met = v, append(p.met, v); v.declared {
		v.mentionType()
	}
	return v
}

// declaration returns the declared variable, or the column of one, that a path names.
func (p *pool) declaration(path string) dab.Term {
	names := strings.Split(path, ".")
	i := slices.IndexFunc(p.schema.Vars, func(v *dab.Var) bool { return v.Name == names[0] || v.Name == p.scope.Name+"."+names[0] })
	if i < 0 {
		return nil
	}
	var term dab.Term = p.schema.Vars[i]
	for _, name := range names[1:] {
		relation := dab.TypeOf(term).Relation
		if relation == nil {
			return nil
		}
		j := slices.IndexFunc(relation.Columns, func(c *dab.Column) bool { return c.Name == name })
		if j < 0 {
			return nil
		}
		if j > 0 {
			term = dab.Field{Row: term, Column: relation.Columns[j]}
		}
	}
	return term
}

func (v *variable) mentionType() {
	switch t := dab.TypeOf(v.term); t.Kind {
	case dab.Boolean:
		v.mention(expression.Truth(true))
	case dab.Enum:
		for _, name := range t.Names {
			v.mention(expression.Text(name))
		}
	default:
		v.numeric = t.Numeric()
	}
}

func (g *group) mention(x value) {
	switch x.Kind {
	case expression.Null:
	case expression.Number:
		g.cut(x.Number)
		g.fractions = g.fractions || !x.Whole()
	case expression.Boolean:
		g.list(expression.Truth(false))
		g.list(expression.Truth(true))
	default:
		g.list(x)
	}
}

func (g *group) list(x value) {
	if !slices.Contains(g.mentioned, x) {
		g.mentioned = append(g.mentioned, x)
	}
}

// cut reports whether x is new.
func (g *group) cut(x float64) bool {
	i, known := slices.BinarySearch(g.cuts, x)
	if g.numeric = true; !known {
		g.cuts = slices.Insert(g.cuts, i, x)
	}
	return !known
}

func unite(a, b *variable) {
	g, other := a.group, b.group
	if g == other {
		return
	}
	for _, x := range other.mentioned {
		g.list(x)
	}
	for _, x := range other.cuts {
		g.cut(x)
	}
	g.numeric, g.blank, g.fractions = g.numeric || other.numeric, g.blank || other.blank, g.fractions || other.fractions
	g.members, g.listed = append(g.members, other.members...), append(g.listed, other.listed...)
	for _, v := range other.members {
		v.group = g
	}
}

// test takes note of an expression that stands where a condition is expected.
func (p *pool) test(e *expr) {
	switch {
	case e.Named():
		p.variable(e).mention(expression.Truth(true))
	case e.Compares():
		for _, a := range p.alternatives(e.Args[0]) {
			for _, b := range p.alternatives(e.Args[1]) {
				p.relate(e.Op, a, b)
			}
		}
	case e.Op == expression.Empty:
		for _, a := range p.alternatives(e.Args[0]) {
			if p.relate(expression.Equal, a, &expr{}); a.Named() {
				p.variable(a).blank = true
			}
		}
	case e.Op >= expression.Add:
		p.relate(expression.Equal, e, &expr{Value: expression.Decimal(0)})
	default:
		for _, a := range e.Args {
			p.test(a)
		}
	}
}

// alternatives returns the names, literals and sums whose value e can have.
func (p *pool) alternatives(e *expr) []*expr {
	switch {
	case e.Op == expression.If:
		p.test(e.Args[0])
		return append(p.alternatives(e.Args[1]), p.alternatives(e.Args[2])...)
	case e.Op == expression.Literal || e.Named():
		return []*expr{e}
	case e.Op >= expression.Add && !e.Compares():
		return p.sums(e)
	}
	p.test(e)
	found := []*expr{{Value: expression.Truth(true)}}
	if e.Language == expression.JavaScript && (e.Op == expression.And || e.Op == expression.Or) {
		for _, a := range e.Args {
			found = append(found, p.alternatives(a)...)
		}
	}
	return found
}

func (p *pool) sums(e *expr) []*expr {
	const most = 16
	var found []*expr
	right := p.alternatives(e.Args[1])
	for _, a := range p.alternatives(e.Args[0]) {
		for _, b := range right {
			if len(found) < most {
				found = append(found, &expr{Op: e.Op, Args: []*expr{a, b}})
			} else {
				p.assume(sampled)
			}
		}
	}
	return found
}

// relate takes note of a comparison.
func (p *pool) relate(op expression.Op, a, b *expr) {
	if b.Named() {
		a, b = b, a
	}
	switch {
	case a.Named() && b.Op == expression.Literal:
		v := p.variable(a)
		v.mention(b.Value)
		v.nullTested = v.nullTested || b.Value.Kind == expression.Null
	case a.Named() && b.Named():
		x, y := p.variable(a), p.variable(b)
		unite(x, y)
		x.compared, y.compared, x.numeric = true, true, x.numeric || op >= expression.Less
	default:
		sum := p.linear(&expr{Op: expression.Subtract, Args: []*expr{a, b}})
		for _, t := range sum.Terms {
			p.variable(t.Of).compared = p.variable(t.Of).compared || len(sum.Terms) > 1
		}
		p.relations = append(p.relations, relation{Linear: sum})
	}
}

// linear takes note of a sum, and returns it without terms if it is none.
func (p *pool) linear(e *expr) expression.Linear {
	fractions := false
	for part := range e.Parts() {
		fractions = fractions || part.Op == expression.Literal && !part.Value.Whole()
	}
	for part := range e.Parts() {
		if part.Named() {
			v := p.variable(part)
			v.numeric, v.fractions = true, v.fractions || fractions
		}
	}
	sum, ok := e.Linear()
	if !ok {
		return expression.Linear{}
	}
	sum.Terms = slices.DeleteFunc(sum.Terms, func(t expression.Term) bool { return t.Factor == 0 })
	return sum
}

// flow takes note that a variable gets the value of an expression.
func (p *pool) flow(target *variable, e *expr) {
	for _, a := range p.alternatives(e) {
		switch {
		case a.Op == expression.Literal:
			target.mention(a.Value)
		case a.Named():
			unite(target, p.variable(a))
		default:
			target.numeric, target.computed = true, true
			p.relations = append(p.relations, relation{p.linear(a), target})
		}
	}
}

// used returns the variables of an expression, each once, and after the record it lies in.
func (p *pool) used(e *expr) []*variable {
	var found []*variable
	var add func(v *variable)
	add = func(v *variable) {
		if v != nil && !slices.Contains(found, v) {
			add(v.owner)
			found = append(found, v)
		}
	}
	for part := range e.Parts() {
		if part.Named() {
			add(p.byName[part.Name])
		}
	}
	return found
}

// member returns what follows a record's name in a path, with its dot, and "" for the name itself.
func member(path, record string) (rest string, ok bool) {
	rest, ok = strings.CutPrefix(path, record)
	return rest, ok && (rest == "" || rest[0] == '.')
}

// declare gives the variables their values and their places in the model.
func (p *pool) declare() {
	p.spreadCuts()
	for _, v := range p.met {
		for i := range len(v.name) {
			if owner := p.byName[v.name[:i]]; v.name[i] == '.' && v.unknown == nil && !v.declared && owner != nil && owner.nullTested {
				v.owner = owner
			}
		}
		p.place(v)
	}
}

func (p *pool) place(v *variable) {
	if v.samples == nil {
		v.sample()
	}
	if v.declared {
		return
	}
	name := v.name
	if len(p.pools) > 1 {
		name = p.scope.Name + "." + name
	}
	if v.enum == nil {
		v.enum = p.addType("values of "+name, v.valueNames()...)
	}
	state := p.addVar(name, v.enum)
	v.term, p.variables[state] = state, v
}
