package plan

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// Group is a set of places and inputs among which values can flow or be compared.
// Values of different groups never meet, so each group can have an abstraction of
// its own.
type Group struct {
	Index int
	// Type is the first of Types. Only numbers can have several.
	Type  *dab.Type
	Types []*dab.Type
	// Tests lists the comparisons with a constant, and Stored the constants
	// that are assigned or tested for equality.
	Tests  []Test
	Stored []dab.Value
	// Links lists the catalog columns that are read of the group's keys.
	Links []Link

	Equated  bool // two values are compared for equality
	Ordered  bool // two values are compared for order
	Computed bool // arithmetic makes or uses values, or they pass between types
	Folded   bool // it has a sum over rows
	Open     bool // it can hold values that the system does not name
	Cyclic   bool // Links lead back to it
	// Referenced says that some group's Links lead to it.
	Referenced bool

	// Vars, Arrays and Inputs count what can hold a value at one time.
	Vars, Arrays, Inputs int

	merged *Group
}

// Test is a comparison of a value, on the left, with a constant.
type Test struct {
	Op    dab.Op
	Value dab.Value
}

// Link leads from a group of keys to the group of a column's values.
type Link struct {
	Column *dab.Column
	To     *Group
}

// Arithmetic reports whether no finite set of intervals captures the group.
func (g *Group) Arithmetic() bool { return g.Computed || g.Type.Kind == dab.Integer && g.Ordered }

// Link returns the index in Links of a column, or -1.
func (g *Group) Link(col *dab.Column) int {
	return slices.IndexFunc(g.Links, func(l Link) bool { return l.Column == col })
}

// grouping finds the groups by unification.
type grouping struct {
	plan *Plan
	all  []*Group
	// ofPlace holds the group of each place, and of that of each *Input, and of each
	// named catalog row as a Const.
	ofPlace []*Group
	of      map[ras.Term]*Group
	// ofType holds what has no group of its own.
	ofType map[*dab.Type]*Group
	// ofColumn holds the columns that have a value at the undefined key, which
	// all groups of keys share.
	ofColumn map[*dab.Column]*Group
}

func (p *Plan) group() {
	u := &grouping{p, nil, make([]*Group, p.places), map[ras.Term]*Group{}, map[*dab.Type]*Group{}, map[*dab.Column]*Group{}}
	p.grouping = u
	for _, v := range p.System.Vars {
		if p.Kept.Has(v.Index) {
			u.declare(v, v.Init).Vars++
		}
	}
	for _, t := range p.System.Tables {
		for _, a := range t.Arrays {
			if p.Kept.Has(p.ArrayPlace(a)) {
				u.declare(ras.Cell{Array: a}, a.Init).Arrays++
			}
		}
	}
	for _, r := range p.guarded() {
		u.rule(r)
	}
	u.alignCases()
	for _, g := range u.all {
		if g.merged == nil {
			g.Index = len(p.Groups)
			p.Groups = append(p.Groups, g)
			for i := range g.Links {
				g.Links[i].To = g.Links[i].To.find()
				g.Links[i].To.Referenced = true
			}
		}
	}
	for _, r := range p.guarded() {
		if len(r.Inputs) == 0 {
			continue
		}
		inputs := map[*Group]int{}
		for _, input := range r.Inputs {
			g := p.GroupOf(input)
			inputs[g]++
			g.Inputs = max(g.Inputs, inputs[g])
		}
	}
	for _, g := range p.Groups {
		g.Cyclic = len(g.Links) > 0 && leadsTo(g, g, map[*Group]bool{})
		g.Computed = g.Computed || len(g.Types) > 1 || slices.ContainsFunc(g.Stored, g.outside)
	}
}

// outside reports whether a constant of another type lies outside the group's range.
func (g *Group) outside(v dab.Value) bool {
	return g.Type.Kind == dab.Range && v != dab.Undef && (v < g.Type.Min || v > g.Type.Max)
}

// alignCases puts the copies of a variable in one group, so that cases can be exchanged.
func (u *grouping) alignCases() {
	p := u.plan
	for k := 1; k < len(p.cases()); k++ {
		for i, v := range p.cases()[k] {
			if twin := p.cases()[k-1][i]; k > p.System.Cases.Fixed && p.Kept.Has(v.Index) && p.Kept.Has(twin.Index) {
				unify(u.shared(twin), u.shared(v))
			}
		}
	}
}

// GroupOf returns the group that some terms share. A Cell needs no row.
func (p *Plan) GroupOf(terms ...ras.Term) *Group { return p.grouping.shared(terms...) }

func leadsTo(from, to *Group, seen map[*Group]bool) bool {
	seen[from] = true
	return slices.ContainsFunc(from.Links, func(l Link) bool {
		return l.To == to || !seen[l.To] && leadsTo(l.To, to, seen)
	})
}

func (g *Group) find() *Group {
	for g.merged != nil {
		g = g.merged
	}
	return g
}

func (u *grouping) declare(place ras.Term, init *ras.Const) *Group {
	g := u.shared(place)
	if init == nil {
		g.Open = true
	} else {
		u.join(g, *init)
	}
	return g.find()
}

func (u *grouping) rule(r *Rule) {
	for _, input := range r.Inputs {
		u.shared(input).Open = true
	}
	ras.WalkAtoms(r.Guard, u.compare)
	for _, a := range r.Assigns {
		if !a.Var.Control {
			u.join(u.shared(a.Var), a.Term)
			ras.WalkConditions(a.Term, u.compare)
		}
	}
	for _, w := range r.Writes {
		u.join(u.shared(ras.Cell{Array: w.Array}), w.Term)
		ras.WalkConditions(w.Term, u.compare)
	}
}

func (u *grouping) compare(c ras.Compare) {
	if _, isToken := tested(c); isToken {
		return // each position has a class anyway
	}
	g := u.shared(c.Left, c.Right)
	constant, isConst := c.Right.(ras.Const)
	equality := c.Op == dab.Eq || c.Op == dab.Ne
	u.join(g, c.Left)
	if equality || !isConst {
		u.join(g, c.Right)
	}
	g = g.find()
	switch {
	case isConst:
		g.Tests = append(g.Tests, Test{c.Op, constant.Value})
	case equality:
		g.Equated = true
	default:
		g.Ordered = true
	}
}

// join makes the values of t members of g.
func (u *grouping) join(g *Group, t ras.Term) {
	switch t := t.(type) {
	case ras.Const:
		g.find().Stored = append(g.find().Stored, t.Value)
	case ras.Apply:
		u.join(u.shared(t.Arg), t.Arg)
	case ras.Ite:
		u.join(g, t.Then)
		u.join(g, t.Else)
	case ras.Sum:
		g.find().Computed = true
		for _, a := range t.Addends {
			u.join(g, a.Term)
		}
	case ras.Fold:
		g.find().Computed, g.find().Folded = true, true
		u.join(g, t.Term)
	}
	if own := u.own(t); own != nil {
		unify(g, own)
	}
}

func (u *grouping) shared(terms ...ras.Term) *Group {
	for _, t := range terms {
		if g := u.own(t); g != nil {
			return g.find()
		}
	}
	return u.typeGroup(ras.TypeOf(terms[0]))
}

// own returns the group that a term belongs to wherever it stands, or nil if it
// holds only constants.
func (u *grouping) own(t ras.Term) *Group {
	switch t := t.(type) {
	case ras.Const:
		// All who read a named row must see the same cells.
		if t.Type.Kind != dab.Key || t.Value == dab.Undef {
			return nil
		}
	case ras.Apply:
		return u.link(u.shared(t.Arg), t.Column)
	case ras.Ite:
		if g := u.own(t.Then); g != nil {
			return g
		}
		return u.own(t.Else)
	case ras.Sum:
		for _, a := range t.Addends {
			if g := u.own(a.Term); g != nil {
				return g
			}
		}
		return nil
	case ras.Fold:
		return u.own(t.Term)
	}
	return u.place(t)
}

func (u *grouping) place(t ras.Term) *Group {
	if i := u.plan.placeOf(t); i >= 0 {
		if u.ofPlace[i] == nil {
			u.ofPlace[i] = u.newGroup(ras.TypeOf(t))
		}
		return u.ofPlace[i]
	}
	if u.of[t] == nil {
		u.of[t] = u.newGroup(ras.TypeOf(t))
	}
	return u.of[t]
}

// newGroup splits the integers of an MCMT file even without the data reduction,
// because one input would otherwise make every counter inexact.
func (u *grouping) newGroup(t *dab.Type) *Group {
	if !u.plan.Data && (t.Kind != dab.Integer || !t.Total) {
		g := u.typeGroup(t)
		g.Equated = true
		return g
	}
	if u.plan.FewRows && t.Kind == dab.Key {
		return u.typeGroup(t)
	}
	return u.add(t)
}

func (u *grouping) typeGroup(t *dab.Type) *Group {
	if u.ofType[t] == nil {
		u.ofType[t] = u.add(t)
	}
	return u.ofType[t].find()
}

func (u *grouping) add(t *dab.Type) *Group {
	g := &Group{Type: t, Types: []*dab.Type{t}}
	u.all = append(u.all, g)
	return g
}

func (u *grouping) link(keys *Group, col *dab.Column) *Group {
	if i := keys.Link(col); i >= 0 {
		return keys.Links[i].To
	}
	to := u.ofColumn[col]
	if to == nil {
		to = u.newGroup(col.Type)
		to.Open = true
	}
	if col.Type.Total {
		u.ofColumn[col] = to
	}
	keys.Links = append(keys.Links, Link{col, to})
	return to
}

func unify(a, b *Group) {
	if a, b = a.find(), b.find(); a == b {
		return
	}
	if len(a.Stored) < len(b.Stored) {
		a, b = b, a
	}
	b.merged = a
	a.Tests, a.Stored = append(a.Tests, b.Tests...), append(a.Stored, b.Stored...)
	a.Equated, a.Ordered = a.Equated || b.Equated, a.Ordered || b.Ordered
	a.Computed, a.Folded, a.Open = a.Computed || b.Computed, a.Folded || b.Folded, a.Open || b.Open
	for _, t := range b.Types {
		if !slices.Contains(a.Types, t) {
			a.Types = append(a.Types, t)
		}
	}
	a.Vars, a.Arrays = a.Vars+b.Vars, a.Arrays+b.Arrays
	for _, l := range b.Links {
		a = a.find()
		if i := a.Link(l.Column); i >= 0 {
			unify(a.Links[i].To, l.To)
		} else {
			a.Links = append(a.Links, l)
		}
	}
}
