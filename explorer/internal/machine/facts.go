package machine

import (
	"slices"

	"dabx/explorer/internal/linear"
)

// The facts of a state are linear constraints on its tied objects, which they name
// by index. A rule adds to them, and they always have a solution.
type constraints struct {
	facts       []linear.Constraint
	factTerms   []linear.Term
	loadedFacts int // how many of the facts are the state's own
	addends     []linear.Term
	solver      linear.Solver
	projector   projector
	cover       cover
	// region narrows the instances of the loaded state that Describe describes.
	region []linear.Constraint
}

// bounds returns those of an unknown that need no reasoning.
func (m *Machine) bounds(unknown int) linear.Interval {
	o := &m.objects[unknown]
	if !o.tied {
		d := m.domains[o.domain]
		_, class := d.ends(o.span)
		return d.classes[class].interval()
	}
	bounds := linear.Everything
	for _, c := range m.facts {
		if len(c.Terms) == 1 && c.Terms[0].Unknown == unknown {
			bounds = bounds.Meet(c.Over(c.Terms[0].Factor))
		}
	}
	return bounds
}

// lies says whether a sum lies in an interval, as far as bounds and single facts show.
func (m *Machine) lies(terms []linear.Term, in linear.Interval) truth {
	var reach linear.Interval
	for _, t := range terms {
		reach, _ = reach.Plus(t.Factor, m.bounds(t.Unknown))
	}
	for i := 0; i < len(m.facts) && len(terms) > 1; i++ {
		if sign := proportion(m.facts[i].Terms, terms); sign != 0 {
			reach = reach.Meet(m.facts[i].Over(sign))
		}
	}
	switch both := reach.Meet(in); {
	case both.Empty():
		return no
	case both == reach:
		return yes
	default:
		return maybe
	}
}

// proportion returns 1 if two sums are the same, -1 if they are opposite, and else 0.
func proportion(a, b []linear.Term) int64 {
	for sign := int64(-1); sign <= 1 && len(a) == len(b); sign += 2 {
		if !slices.ContainsFunc(a, func(t linear.Term) bool {
			return !slices.Contains(b, linear.Term{Unknown: t.Unknown, Factor: sign * t.Factor})
		}) {
			return sign
		}
	}
	return 0
}

// require confines a sum to an interval, and reports whether it can lie there.
func (m *Machine) require(terms []linear.Term, in linear.Interval) bool {
	if known := m.lies(terms, in); known != maybe {
		return known == yes
	}
	m.addFact(terms, in)
	answer := m.solver.Solvable(m.facts)
	if answer == linear.Undecided {
		m.giveUp(Unsolved)
	}
	return answer == linear.Yes
}

func (m *Machine) addFact(terms []linear.Term, in linear.Interval) {
	for _, t := range terms {
		m.tie(t.Unknown)
	}
	m.appendFact(in, terms...)
}

func (m *Machine) appendFact(in linear.Interval, terms ...linear.Term) {
	from := len(m.factTerms)
	m.factTerms = append(m.factTerms, terms...)
	m.facts = append(m.facts, linear.Constraint{Terms: m.factTerms[from:], Interval: in})
}

// tie hands the bounds of a defined object over to the facts.
func (m *Machine) tie(unknown int) {
	if m.objects[unknown].tied {
		return
	}
	if bounds := m.bounds(unknown); bounds != linear.Everything {
		m.appendFact(bounds, linear.Term{Unknown: unknown, Factor: 1})
	}
	o := m.change(firstObject + value(unknown))
	o.tied, o.span = true, m.domains[o.domain].only(anyNumber)
}

// maxTried bounds the values of a number that are tried one by one.
const maxTried = 1 << 20

// decideNumber chooses whether a number is defined, and where all instances of a
// state must have the same future, which it is.
func (m *Machine) decideNumber(d *domain, v value) {
	if v, _ = m.classify(d, v); v.vague() && m.Decide == WithRows && m.Numbers < Rounded {
		m.pin(int(v - firstObject))
	}
}

// pin chooses the value of an unknown.
func (m *Machine) pin(unknown int) {
	values := m.bounds(unknown).Meet(m.solver.Range(m.facts, unknown))
	if values.Width() >= maxTried {
		m.giveUp(Unsolved)
		return
	}
	n := values.Lo + int64(m.choose(int(values.Width())+1))
	switch {
	case !storable(n):
		m.giveUp(Overflow)
	case m.objects[unknown].tied && !m.require([]linear.Term{{Unknown: unknown, Factor: 1}}, exactly(n)):
		m.fail()
	default:
		m.change(firstObject + value(unknown)).same = numberCode(n)
	}
}
