package valuesearch

import (
	"dabx/dab"
	"dabx/internal/run/interp"
)

// Walk calls visit on a formula and all its parts. Negated says that a part
// lies under a "not".
func Walk(f dab.Formula, visit func(part dab.Formula, negated bool)) {
	var walk func(f dab.Formula, negated bool)
	walk = func(f dab.Formula, negated bool) {
		visit(f, negated)
		var parts []dab.Formula
		switch f := f.(type) {
		case dab.And:
			parts = f
		case dab.Or:
			parts = f
		case dab.Not:
			walk(f.Formula, true)
		}
		for _, part := range parts {
			walk(part, negated)
		}
	}
	walk(f, false)
}

// Terms returns the terms that a formula compares or matches.
func Terms(f dab.Formula) []dab.Term {
	var terms []dab.Term
	Walk(f, func(part dab.Formula, _ bool) {
		switch part := part.(type) {
		case dab.Compare:
			terms = append(terms, part.Left, part.Right)
		case dab.Atom:
			for _, arg := range part.Args {
				if arg != nil {
					terms = append(terms, arg)
				}
			}
		}
	})
	return terms
}

// survey notes a model's landmarks and the catalog columns that it reads.
func (g *Game) survey() {
	model := g.Model
	for _, p := range model.Properties {
		g.surveyFormula(p.Formula)
	}
	for _, f := range model.Process.Flows {
		g.surveyFormula(f.Condition)
	}
	for _, n := range model.Process.Nodes {
		if n.Spec == nil {
			continue
		}
		g.surveyFormula(interp.Guard(n.Spec))
		for _, a := range n.Spec.Set {
			g.surveyTerms(a.Term)
		}
		switch c := n.Spec.Change.(type) {
		case dab.Insert:
			g.surveyTerms(c.Row...)
		case dab.Update:
			for _, rewrite := range c.Cases {
				g.surveyFormula(rewrite.If)
				g.surveyTerms(rewrite.To...)
			}
		}
	}
}

func (g *Game) surveyFormula(f dab.Formula) {
	g.surveyTerms(Terms(f)...)
	Walk(f, func(part dab.Formula, _ bool) {
		switch part := part.(type) {
		case dab.Compare:
			_, leftConst := part.Left.(dab.Const)
			_, rightConst := part.Right.(dab.Const)
			if part.Op != dab.Eq && part.Op != dab.Ne && !leftConst && !rightConst {
				g.Order(dab.TypeOf(part.Left))
			}
		case dab.Atom:
			for i, arg := range part.Args {
				if arg != nil {
					g.read[part.Relation.Columns[i]] = true
				}
			}
		}
	})
}

func (g *Game) surveyTerms(terms ...dab.Term) {
	for _, t := range terms {
		switch t := t.(type) {
		case dab.Const:
			g.Landmark(t.Type, t.Value)
		case dab.Field:
			g.read[t.Column] = true
			g.surveyTerms(t.Row)
		}
	}
}

// Reads reports whether the model reads a catalog column.
func (g *Game) Reads(c *dab.Column) bool { return g.read[c] }
