package valuesearch

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// survey notes a model's landmarks, how its numbers meet, and the catalog columns
// that it reads.
func (g *Game) survey() {
	model := g.Model
	g.cases, g.caseCount = model.Case, model.CaseCount()
	v := dab.Visitor{Term: g.surveyTerm, Formula: func(f dab.Formula) {
		if a, isAtom := f.(dab.Atom); isAtom {
			for i, arg := range a.Args {
				g.read[a.Relation.Columns[i]] = g.read[a.Relation.Columns[i]] || arg != nil
			}
		}
		for _, c := range comparisons(f) {
			g.surveyComparison(c)
		}
	}}
	for _, p := range model.Properties {
		v.Walk(p.Formula)
		v.Walk(p.Response)
	}
	for _, variable := range model.Vars {
		if variable.Init != nil {
			g.Landmark(variable.Type, variable.Init.Value)
		}
	}
	for _, f := range model.Process.Flows {
		v.Walk(f.Condition)
		v.WalkSpec(&dab.Spec{Set: f.Set})
	}
	for _, n := range append(slices.Clip(model.Process.Nodes), model.Initially) {
		if n == nil {
			continue
		}
		v.Walk(n.When)
		v.WalkSpec(n.Spec)
		for _, c := range transfers(n.Spec) {
			g.surveyComparison(c)
		}
	}
}

func (g *Game) surveyTerm(t dab.Term) {
	switch t := t.(type) {
	case dab.Const:
		g.Landmark(t.Type, t.Value)
	case dab.Field:
		g.read[t.Column] = true
	case dab.Sum:
		for _, a := range t.Addends {
			g.compute(a.Term)
		}
	case dab.Aggregate:
		g.compute(t.Term)
	}
}

func (g *Game) surveyComparison(c dab.Compare) {
	left, right := dab.TypeOf(c.Left), dab.TypeOf(c.Right)
	if literal, ok := c.Left.(dab.Const); ok {
		g.Landmark(right, literal.Value)
	} else if literal, ok := c.Right.(dab.Const); ok {
		g.Landmark(left, literal.Value)
	} else if left != right || isComputed(c.Left) || isComputed(c.Right) {
		g.compute(c.Left)
		g.compute(c.Right)
	} else if c.Op != dab.Eq && c.Op != dab.Ne {
		g.Order(left)
	}
}

// compute notes that a term, which may be nil, takes part in arithmetic.
func (g *Game) compute(t dab.Term) {
	if _, literal := t.(dab.Const); t != nil && !literal && !isComputed(t) && dab.TypeOf(t).Numeric() {
		g.Order(dab.TypeOf(t))
		g.computed[dab.TypeOf(t)] = true
	}
}

func isComputed(t dab.Term) bool {
	switch t.(type) {
	case dab.Sum, dab.Aggregate:
		return true
	default:
		return false
	}
}

// comparisons returns what a Compare or Atom compares. A name of its own stands for
// each cell.
func comparisons(f dab.Formula) []dab.Compare {
	switch f := f.(type) {
	case dab.Compare:
		return []dab.Compare{f}
	case dab.Atom:
		return withCells(f.Relation, f.Args)
	default:
		return nil
	}
}

func withCells(r *dab.Relation, terms []dab.Term) (all []dab.Compare) {
	for i, t := range terms {
		if t != nil {
			all = append(all, dab.Compare{Left: t, Right: &dab.Local{Type: r.Columns[i].Type}})
		}
	}
	return all
}

// transfers compares each term of a spec's effects with the place that it is stored in
// or matched against.
func transfers(spec *dab.Spec) (all []dab.Compare) {
	if spec == nil {
		return nil
	}
	for _, a := range spec.Set {
		all = append(all, dab.Compare{Left: a.Term, Right: &dab.Local{Type: a.Var.Type}})
	}
	for _, c := range spec.Changes() {
		for _, terms := range interp.Terms(c) {
			all = append(all, withCells(interp.Changed(c), terms)...)
		}
	}
	return all
}

// Reads reports whether the model reads a catalog column.
func (g *Game) Reads(c *dab.Column) bool { return g.read[c] }
