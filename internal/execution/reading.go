package execution

// This file chooses the values of variables when they are read, and no sooner.

import (
	"slices"

	"dabx/dab"
	"dabx/internal/format/expression"
)

// A demand says when each variable must be read next.
type demand struct {
	vars []*variable
	when map[*variable][]dab.Formula
}

// ask demands each of some variables in turn, while a formula holds.
func (d *demand) ask(while dab.Formula, vars ...*variable) {
	if d.when == nil {
		d.when = map[*variable][]dab.Formula{}
	}
	for _, v := range vars {
		if v.declared || isFalse(while) {
			continue
		}
		if d.when[v] == nil {
			d.vars = append(d.vars, v)
		}
		if !slices.ContainsFunc(d.when[v], isTrue) {
			d.when[v] = append(d.when[v], while)
		}
		while = all(while, not(view{}.unread(v)))
	}
}

// need demands the variables of a condition from the left, as far as they can matter.
func (p *pool) need(d *demand, while dab.Formula, e *expr, truth bool) {
	switch {
	case !p.connective(e):
		d.ask(while, p.used(e)...)
	case e.Op == expression.Not:
		p.need(d, while, e.Args[0], !truth)
	default:
		for _, a := range e.Args {
			p.need(d, while, a, truth)
			while = all(while, p.sure(nil, a, truth, (e.Op == expression.And) == truth))
		}
	}
}

// read lets a token at an exclusive helper choose the values that are demanded, and
// come back. So what it then decides, it decides in one move.
func (p *pool) read(at *dab.Node, d *demand) {
	if len(d.vars) == 0 {
		return
	}
	back := p.helper(dab.Merge, at)
	p.connect(back, at)
	for _, v := range d.vars {
		chooser := p.helper(dab.Exclusive, at)
		p.branch(at, chooser, all(view{}.unread(v), some(d.when[v]...)))
		chosen := false
		for i, s := range v.samples {
			var offers []dab.Formula
			if v.admits(s, p.reading) && !v.redundant(i, p.reading) {
				offers, chosen = append(offers, equals(v.term, dab.Undef)), true
			}
			for j, w := range v.listed {
				if v.offers(w, s, p.reading) {
					offers = append(offers, equals(v.term, dab.Value(len(v.samples)+j)))
				}
			}
			p.reads[p.branch(chooser, back, some(offers...), set(v.state(), dab.Value(i)))] = true
		}
		if !chosen {
			p.branch(chooser, p.stop(at), equals(v.term, dab.Undef))
		}
		p.branch(chooser, back, not(view{}.unread(v))) // another token has chosen
	}
}

// tame replaces each comparison that has too many combinations by an unknown.
func (p *pool) tame(e *expr, at *dab.Node) *expr {
	if p.connective(e) {
		own := *e
		own.Args = nil
		for _, a := range e.Args {
			own.Args = append(own.Args, p.tame(a, at))
		}
		return &own
	}
	vars := p.used(e)
	if combinations(vars) <= maxCombinations {
		return e
	}
	p.gaps = append(p.gaps, gap{at.Pos, "a comparison at " + at.Title() + " has too many variables, and may be true or false"})
	unknown := &expr{Op: expression.Unknown, Name: p.unique("a comparison at " + at.Title())}
	v := p.variable(unknown)
	v.mention(expression.Truth(true))
	p.place(v)
	return unknown
}

// observe adds to the behaviour of the variables of a condition.
func (p *pool) observe(e *expr, truth bool) {
	if p.connective(e) {
		for _, a := range e.Args {
			p.observe(a, truth != (e.Op == expression.Not))
		}
		return
	}
	vars := p.used(e)
	for _, v := range vars {
		if v.entangled = v.entangled || len(vars) > 1; v.entangled {
			continue
		}
		if v.behaviour == nil {
			v.behaviour = make([]string, len(v.samples))
		}
		for i := range v.samples {
			v.behaviour[i] += string(mark(e.Is(truth, p.env(choice{v: i}))))
		}
	}
}

// redundant reports whether no condition can tell a sample from a plainer one, as
// JUEL often cannot tell null from false.
func (v *variable) redundant(sample int, r reading) bool {
	if v.entangled || v.behaviour == nil {
		return false
	}
	rank := func(i int) int {
		if s := v.samples[i]; !s.plain {
			return 2*len(v.samples) - i // null is last
		}
		return i
	}
	for i, s := range v.samples {
		// A null that the plain reading has must not give way to a value that it lacks.
		plainer := rank(i) < rank(sample) && (v.admits(s, plain) || !v.admits(v.samples[sample], plain))
		if plainer && v.behaviour[i] == v.behaviour[sample] && v.admits(s, r) {
			return true
		}
	}
	return false
}
