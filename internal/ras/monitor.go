package ras

import (
	"maps"
	"slices"

	"dabx/dab"
)

// A monitor makes a property of runs one of states, in a system of its own.
//
// The names that a "once" shares with the rest are chosen before any case starts,
// and kept. A "once" that helps the property to hold is a flag that a silent
// transition may raise. One that hinders it must not be missed, so the transitions
// that can make its formula true raise its flag, or are ruled out if the property
// cannot hold after that. "A leads to B" is a silent transition that may choose a
// state in which A holds, from which on B is ruled out.
type monitor struct {
	*lowering
	flagType *dab.Type
	// running holds from the first state that the property sees.
	running Formula
	// own holds the monitor's silent transitions.
	own     []*Transition
	watches []watch
	// merged is what a watched formula that counts a set needs of each state.
	merged []Formula
}

// A watch is a formula that no transition may make true unseen.
type watch struct {
	formula Formula
	// flag is raised then. Without one, the transition is taken only where excuse holds.
	flag   *Var
	excuse Formula
}

func looksBack(f dab.Formula) bool {
	found := false
	dab.Visitor{Formula: func(f dab.Formula) {
		_, once := f.(dab.Once)
		found = found || once
	}}.Walk(f)
	return found
}

// monitored returns the goal of a property with "once" or "leads to" about n cases.
func (l *lowering) monitored(p *dab.Property, n int) *Goal {
	g, copied := goalFor(p), *l
	sys := l.pinned(g, n)
	sys.Types, sys.Vars = slices.Clone(sys.Types), slices.Clone(sys.Vars)
	copied.sys, copied.names, g.Monitored = sys, maps.Clone(l.names), sys
	m := &monitor{lowering: &copied, flagType: dab.NewBool(), running: l.judged()}
	m.flagType.Name, m.flagType.Total = "seen", true
	sys.Transitions = mapped(sys.Transitions, func(t *Transition) *Transition {
		own := *t
		return &own
	})
	l.size += len(sys.Transitions)
	s := m.newScope(p.Locals...)
	s.about, s.monitor, s.rowName = l.cases, m, "m"
	var begin *Transition
	if p.Response != nil {
		g.Formula = m.leadsTo(s, p)
	} else {
		g.Formula, begin = m.past(s, p)
		g.Inputs = s.inputs
	}
	m.instrument(begin)
	return g
}

func (m *monitor) addFlag(name string) *Var {
	if !slices.Contains(m.sys.Types, m.flagType) {
		m.sys.Types = append(m.sys.Types, m.flagType)
	}
	flag := &Var{Name: name, Type: m.flagType, Init: &Const{m.flagType, dab.False}}
	m.addVar(flag)
	return flag
}

func raise(flag *Var) Assign { return Assign{flag, Const{flag.Type, dab.True}} }

// keep returns the assignment that keeps the input for a name, which from then on
// stands for the kept value.
func (m *monitor) keep(s *scope, local *dab.Local) Assign {
	input := s.locals[local]
	v := dataVar("kept_"+local.Name, TypeOf(input))
	m.addVar(v)
	s.locals[local] = v
	return Assign{v, input}
}

// apart translates a formula that is judged in other states than the scope's own.
func (s *scope) apart(f dab.Formula, negations int) (formula, merged Formula, inputs []*Input) {
	inner := *s
	inner.inputs, inner.counted, inner.negations, inner.folds = nil, nil, negations, 0
	formula, merged = inner.formula(f), inner.merged()
	s.rows = inner.rows
	return All(formula, merged), merged, inner.inputs
}

// addWatch watches f, and returns its translation.
func (m *monitor) addWatch(s *scope, f dab.Formula, w watch) Formula {
	var merged Formula
	w.formula, merged, _ = s.apart(f, 1)
	m.watches, m.merged = append(m.watches, w), append(m.merged, merged)
	return w.formula
}

func (m *monitor) leadsTo(s *scope, p *dab.Property) Formula {
	owed := m.addFlag("owed")
	trigger := All(s.formula(p.Formula), s.merged())
	response, merged, _ := s.apart(p.Response, 1)
	choose := &Transition{
		Name: p.Name + "_owed", Silent: true, Inputs: s.inputs, Assigns: []Assign{raise(owed)},
		Guard: All(Is(owed, dab.False), m.running, trigger, merged, Not(response)),
	}
	for _, local := range p.Locals {
		if mentions(p.Response, []*dab.Local{local}) {
			choose.Assigns = append(choose.Assigns, m.keep(s, local))
		}
	}
	m.own = append(m.own, choose)
	m.addWatch(s, p.Response, watch{excuse: Is(owed, dab.False)})
	return All(Is(owed, dab.True), m.sys.Finished, All(m.merged...))
}

// past returns the goal of a property with "once", and the transition that comes
// before its first state, if it needs one.
func (m *monitor) past(s *scope, p *dab.Property) (goal Formula, begin *Transition) {
	begin = &Transition{Name: p.Name + "_begin", Silent: true}
	var parts []Formula
	for _, local := range p.Locals {
		shared := false
		dab.Visitor{Formula: func(f dab.Formula) {
			_, once := f.(dab.Once)
			shared = shared || once && mentions(f, []*dab.Local{local})
		}}.Walk(p.Formula)
		if shared {
			kept := m.keep(s, local)
			begin.Inputs, begin.Assigns = append(begin.Inputs, kept.Term.(*Input)), append(begin.Assigns, kept)
			parts = append(parts, Relate(dab.Eq, kept.Term, kept.Var))
		}
	}
	for _, part := range demands(p.Formula, false) {
		not, _ := part.(dab.Not)
		if once, ok := not.Formula.(dab.Once); ok {
			m.addWatch(s, once.Formula, watch{excuse: Truth(false)})
		} else {
			parts = append(parts, s.formula(part))
		}
	}
	goal = All(All(parts...), s.merged(), All(m.merged...), m.running)
	if len(begin.Inputs)+len(m.watches) == 0 {
		return goal, nil
	}
	gate := m.addGate("begin")
	begin.Guard, begin.Assigns = All(Is(gate, 1), m.running), append(begin.Assigns, Assign{gate, Const{gate.Type, 0}})
	for _, t := range m.own {
		t.Guard = All(t.Guard, Is(gate, 0))
	}
	return All(goal, Is(gate, 0)), begin
}

// demands returns formulas whose conjunction is f, or if negated its negation.
func demands(f dab.Formula, negated bool) []dab.Formula {
	var parts []dab.Formula
	switch f := f.(type) {
	case dab.Not:
		return demands(f.Formula, !negated)
	case dab.And:
		if !negated {
			parts = f
		}
	case dab.Or:
		if negated {
			parts = f
		}
	}
	switch {
	case len(parts) > 0:
		return slices.Concat(mapped(parts, func(part dab.Formula) []dab.Formula { return demands(part, negated) })...)
	case negated:
		return []dab.Formula{dab.Not{Formula: f}}
	default:
		return []dab.Formula{f}
	}
}

// once returns the formula that f has held.
func (m *monitor) once(s *scope, f dab.Formula) Formula {
	flag := m.addFlag("seen")
	if s.negations%2 == 1 || s.folds > 0 {
		m.addWatch(s, f, watch{flag: flag})
	} else {
		holds, _, inputs := s.apart(f, 0)
		m.own = append(m.own, &Transition{
			Name: flag.Name + "_now", Silent: true, Inputs: inputs, Guard: All(Is(flag, dab.False), m.running, holds), Assigns: []Assign{raise(flag)},
		})
	}
	return Is(flag, dab.True)
}

// instrument makes the transitions mind the watches, and adds the monitor's own.
func (m *monitor) instrument(begin *Transition) {
	transitions := m.sys.Transitions
	m.sys.Transitions = nil
	add := func(t *Transition) {
		t.Index = len(m.sys.Transitions)
		m.sys.Transitions = append(m.sys.Transitions, t)
	}
	for _, t := range transitions {
		if t.Move != nil && t.Move.Node == m.sys.Model.Initially {
			add(t)
			continue
		}
		if t.Move != nil {
			t.Guard = All(t.Guard, All(m.merged...))
		}
		for i, variant := range m.variants(t, effectOf(t).makesTrue) {
			if i == 0 {
				add(variant)
			} else {
				m.addTransition(variant)
			}
		}
	}
	if begin != nil {
		m.own = append(m.variants(begin, effectOf(begin).after), m.own...)
	}
	for _, t := range m.own {
		if !IsFalse(t.Guard) {
			m.addTransition(t)
		}
	}
}

// variants splits a transition by the watches that it sets off.
func (m *monitor) variants(t *Transition, setsOff func(Formula) Formula) []*Transition {
	variants := []*Transition{t}
	for _, w := range m.watches {
		holds := setsOff(w.formula)
		if IsFalse(holds) || m.tooManyWays(len(variants)) {
			continue
		}
		WalkAtoms(holds, func(Compare) { m.size += len(variants) })
		var split []*Transition
		for _, v := range variants {
			quiet, loud := *v, *v
			if w.flag == nil {
				quiet.Guard, loud.Guard = All(v.Guard, Any(w.excuse, Not(holds))), Truth(false)
			} else {
				quiet.Guard, loud.Guard = All(v.Guard, Not(holds)), All(v.Guard, holds)
				loud.Assigns = append(slices.Clip(v.Assigns), raise(w.flag))
			}
			split = append(split, &quiet, &loud)
		}
		variants = slices.DeleteFunc(split, func(t *Transition) bool { return IsFalse(t.Guard) })
	}
	return variants
}

func (m *monitor) tooManyWays(count int) bool {
	if count > maxWays {
		m.refuse(`one move can change the "once" parts of this property in more than %d ways, which is the limit`, maxWays)
	}
	return m.err != nil
}
