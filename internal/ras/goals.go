package ras

import (
	"fmt"
	"slices"

	"dabx/dab"
)

// maxChoices bounds the ways to choose a property's cases that one goal lists. With
// more, it is about the first cases alone.
const maxChoices = 1_000

// withGoals turns the system of a single case into the model's, or meets a limit.
func (l *lowering) withGoals(m *dab.Model) *System {
	systems, eachCase := map[int]*lowering{}, l.size+len(l.first)
	withCopies := func(n int) *lowering {
		if l.at = m.Process.Root.Pos; systems[n] == nil && l.allows(min(n, maxSize)*eachCase, fmt.Sprint(n, " cases")) {
			systems[n] = l.withCases(n)
		}
		return systems[n]
	}
	whole := l
	if single(m) {
		l.cases = []Rewriter{{}}
		l.addShared()
	} else {
		whole = withCopies(max(0, m.Cases))
	}
	for _, p := range m.Properties {
		own := whole
		if m.Cases == dab.AnyCases && l.err == nil {
			own = withCopies(casesIn(p))
		}
		if l.at = p.Pos; l.err != nil {
			return nil
		}
		whole.sys.Goals = append(whole.sys.Goals, whole.goal(p, own))
		if l.allows(0, p.Name); l.phases.flows > maxLookThrough {
			l.refuse("with %s, the properties look through more than %d flows to tell what is enabled", p.Name, maxLookThrough)
		}
	}
	if l.err != nil {
		return nil
	}
	return whole.sys
}

// casesIn returns the number of cases that a property speaks of.
func casesIn(p *dab.Property) int {
	n := len(p.Cases)
	visitor := dab.Visitor{
		Formula: func(f dab.Formula) {
			if _, ok := f.(dab.Is); ok {
				n = max(n, 1)
			}
		},
		Term: func(t dab.Term) {
			switch t.(type) {
			case *dab.Var, dab.VarOf, dab.Self:
				n = max(n, 1)
			}
		},
	}
	visitor.Walk(p.Formula)
	visitor.Walk(p.Response)
	return n
}

func goalFor(p *dab.Property) *Goal { return &Goal{Name: p.Name, Label: p.Label, Never: p.Never} }

// goal translates a property. Own is the system in which its cases have variables.
func (l *lowering) goal(p *dab.Property, own *lowering) *Goal {
	g, m, n := goalFor(p), l.sys.Model, casesIn(p)
	switch {
	case m.Cases == dab.AnyCases && p.Response != nil:
		// An engine that overlooked Unfit must not find that it holds.
		g.Formula, g.Unfit = Truth(true), &LimitError{p.Pos, fmt.Sprintf(`%s has "leads to", which needs a number of cases`, p.Name)}
		return g
	case n > len(own.cases):
		g.Formula, g.Unfit = Truth(false), &LimitError{p.Pos, fmt.Sprintf("%s names %d cases, but the model runs only %d", p.Name, n, len(own.cases))}
		return g
	case p.Response != nil || looksBack(p.Formula):
		return own.monitored(p, n)
	case n == 0 || single(m):
		return l.plainGoal(p, l.cases)
	}
	pinned := own.plainGoal(p, own.cases)
	pinned.Monitored = own.pinned(pinned, n)
	if m.Cases == dab.AnyCases {
		g = l.goalOverRows(p, n)
	} else if g.Inputs, g.Formula = pinned.Inputs, l.forAnyCases(pinned.Formula, n); g.Formula == nil {
		return pinned
	}
	g.Pinned = pinned
	return g
}

func (l *lowering) plainGoal(p *dab.Property, about []Rewriter) *Goal {
	g, s := goalFor(p), l.newScope(p.Locals...)
	s.about = about
	g.Formula = All(s.formula(p.Formula), s.merged(), l.judged())
	g.Inputs = s.inputs
	return g
}

// judged holds in the states that properties see.
func (l *lowering) judged() Formula {
	if l.sys.Started == nil {
		return Not(l.sys.Collided)
	}
	return All(l.sys.Started, Not(l.sys.Collided))
}

// pinned returns a copy of the system for one goal, which tells the first n cases
// apart. Since cases are interchangeable, those may as well be the ones it names.
func (l *lowering) pinned(g *Goal, n int) *System {
	sys := *l.sys
	if sys.Goals = []*Goal{g}; sys.Cases != nil {
		cases := *sys.Cases
		cases.Fixed, sys.Cases = n, &cases
	}
	return &sys
}

func (l *lowering) goalOverRows(p *dab.Property, n int) *Goal {
	var rows []*Row
	var differ []Formula
	for k := range n {
		row := &Row{fmt.Sprint("case", k+1), l.sys.Cases.Table}
		rows, differ = append(rows, row), append(differ, apart(row, rows))
	}
	g := l.plainGoal(p, mapped(rows, l.caseInRow))
	g.Rows, g.Formula = rows, All(All(differ...), g.Formula)
	return g
}

// forAnyCases returns the formula that f, which is about the first n cases, holds for
// some n different ones, or nil if there are too many ways to choose them. The parts
// of f that every exchange keeps are said once.
func (l *lowering) forAnyCases(f Formula, n int) Formula {
	cases := l.sys.Cases
	choices := [][]int{nil}
	for i := range n {
		if len(choices)*(len(cases.Vars)-i) > maxChoices {
			return nil
		}
		var longer [][]int
		for _, chosen := range choices {
			for k := range cases.Vars {
				if !slices.Contains(chosen, k) {
					longer = append(longer, append(slices.Clip(chosen), k))
				}
			}
		}
		choices = longer
	}
	common, own := []Formula{l.judged()}, []Formula(nil)
	parts := Conjuncts(f)
	if IsFalse(f) {
		return f
	}
	for _, part := range parts[:len(parts)-len(Conjuncts(common[0]))] {
		varies := false
		Walk(part, func(t Term) { varies = varies || cases.owner(t) >= 0 })
		if varies {
			own = append(own, part)
		} else {
			common = append(common, part)
		}
	}
	WalkAtoms(And(own), func(Compare) { l.size += len(choices) })
	if !l.allows(0, fmt.Sprint(len(cases.Vars), " cases")) {
		return f
	}
	return All(append(common, Any(mapped(choices, func(chosen []int) Formula { return cases.renaming(chosen).Rewrite(And(own)) })...))...)
}

// owner returns the case whose variable or value t is, or -1.
func (c *Cases) owner(t Term) int {
	switch t := t.(type) {
	case *Var:
		if k := t.Index / len(c.Vars[0]); k < len(c.Vars) {
			return k
		}
	case Const:
		if t.Type == c.Type && t.Value != dab.Undef {
			return int(t.Value)
		}
	}
	return -1
}

// renaming returns the Rewriter that puts case to[k] for case k.
func (c *Cases) renaming(to []int) Rewriter {
	return Rewriter{Term: func(t Term) Term {
		k := c.owner(t)
		if k < 0 {
			return t
		}
		if v, ok := t.(*Var); ok {
			return c.Vars[to[k]][v.Index%len(c.Vars[0])]
		}
		return Const{c.Type, dab.Value(to[k])}
	}}
}
