package execution

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/verdict"
)

// A split is the outgoing flows of a node, some of which have conditions.
type split struct {
	*pool
	node  *dab.Node
	flows []*dab.Flow
	// tests holds the foreign conditions, and vars their variables.
	tests map[*dab.Flow]*expr
	vars  []*variable
	// blocks says that no flow is there for the case that no condition holds.
	blocks bool
	// waits says that a condition is DAB text.
	waits bool
}

// addSplit makes the foreign conditions after a node count, and adds its probes.
func (p *pool) addSplit(n *dab.Node, probed bool) {
	s := &split{pool: p, node: n, flows: p.exit(n).Out, tests: map[*dab.Flow]*expr{}, blocks: true}
	var conditional []*dab.Flow
	for _, f := range s.flows {
		switch e := p.source.Conditions[f]; {
		case e != nil:
			s.tests[f] = p.tame(e, n)
			for _, v := range p.used(s.tests[f]) {
				if !slices.Contains(s.vars, v) {
					s.vars = append(s.vars, v)
				}
			}
		case f.Kind == dab.Guarded:
			s.waits = true
		default:
			s.blocks = false
			continue
		}
		conditional = append(conditional, f)
	}
	p.blocking[p.exit(n)] = s.waits
	var stop *dab.Node
	if len(s.tests) > 0 {
		if p.applies(NoFlow); s.blocks && !s.waits {
			stop = p.stop(n)
			p.probe(&probe{check: NoFlow, finding: findingAt(n, "no flow of "+title(n)), formula: enabled(stop), ceiling: s.ceiling(), shows: s.vars})
		}
		if n.Kind == dab.Exclusive {
			s.exclusive(stop)
		} else {
			s.inclusive(stop)
		}
		p.blocking[p.exit(n)] = s.waits
	}
	if probed && conditional != nil {
		s.probeFlows(conditional)
	}
}

// ceiling lowers a finding that rests on how unknown parts relate, which only their code can say.
func (s *split) ceiling() verdict.Severity {
	unknown := slices.DeleteFunc(slices.Clone(s.vars), func(v *variable) bool { return v.unknown == nil })
	if len(unknown) > 1 || len(unknown) == 1 && !unknown[0].count && unknown[0].numeric {
		return verdict.Warning
	}
	return verdict.Error
}

func (s *split) probeFlows(flows []*dab.Flow) {
	last := s.exit(s.node)
	reached := enabled(last)
	switch {
	case last.Fires() || last.Runs():
		reached = dab.Is{Node: last, Phase: dab.Completed}
	case last.Kind == dab.Inclusive && len(last.In) > 1:
		reached = some() // a token before a join has not reached the split
		for _, f := range s.flows {
			reached = some(reached, s.taken(f))
		}
	}
	given := s.probe(&probe{formula: reached, absent: true})
	for _, f := range flows {
		name := ""
		if f.Label != "" {
			name = fmt.Sprintf(" %q", f.Label)
		}
		text := fmt.Sprintf("the flow%s from %s to %s is never taken", name, title(s.node), title(s.targets[f]))
		if f.Kind == dab.Guarded && s.tests[f] != nil && !isFalse(s.sure(nil, s.tests[f], true, true)) && f != s.flows[0] && s.node.Ordered {
			text += ": its condition never holds there, or an earlier flow wins"
		} else {
			text += ": its condition never holds there"
		}
		finding := verdict.Finding{Text: text, Element: s.node, Flow: f, ID: f.ID, Pos: f.Pos}
		s.probe(&probe{check: DeadFlow, finding: finding, formula: s.taken(f), absent: true, given: given, ceiling: verdict.Warning})
	}
}

// forget has the unknown parts evaluated anew each time, unless the reading is plain.
func (s *split) forget() []dab.Assignment {
	var sets []dab.Assignment
	for _, v := range s.vars {
		if v.unknown != nil && s.reading.changes() {
			sets = append(sets, set(v.state(), dab.Undef))
		}
	}
	return sets
}

// exclusive spells out the order of the flows, so that reading can be one more of them.
func (s *split) exclusive(stop *dab.Node) {
	last, gateway := s.takeOver(s.node, dab.Exclusive)
	s.connect(last, gateway)
	var d demand
	var otherwise *dab.Flow
	none, earlier, always := all(), all(), false
	for _, f := range s.flows {
		yes, no := all(), all()
		switch e := s.tests[f]; {
		case e != nil:
			s.need(&d, earlier, e, true)
			yes, no = s.sure(nil, e, true, true), s.sure(nil, e, true, false)
		case f.Kind == dab.Guarded:
			yes, no = f.Condition, not(f.Condition)
		case f.Kind == dab.Default:
			otherwise = f
		}
		always = always || f.Kind == dab.Always
		f.Kind, f.Condition, f.Set = dab.Guarded, all(earlier, yes), s.forget()
		if none = all(none, no); s.node.Ordered {
			earlier = none
		}
	}
	if always {
		none = some()
	}
	if otherwise != nil {
		otherwise.Condition = none
	} else if stop != nil {
		s.branch(gateway, stop, none)
	}
	s.splits[gateway] = true
	s.read(gateway, &d)
}

// inclusive first reads what the conditions need, and copies it, so that no other
// token changes it before the flows are chosen.
func (s *split) inclusive(stop *dab.Node) {
	reader, next := s.stage(s.node)
	var d demand
	decided, copies := all(), view{}
	var sets []dab.Assignment
	for _, v := range s.vars {
		if !v.declared {
			held := s.addVar(v.name+" at "+s.node.ID, v.enum)
			copies[v], sets = held, append(sets, dab.Assignment{Var: held, Term: v.term})
		}
	}
	for _, f := range s.flows {
		if e := s.tests[f]; e != nil {
			s.need(&d, decided, e, true)
			decided = all(decided, some(s.sure(nil, e, true, true), s.sure(nil, e, true, false)))
			f.Kind, f.Condition = dab.Guarded, s.sure(copies, e, true, true)
		}
	}
	s.branch(reader, next, decided, append(sets, s.forget()...)...)
	s.splits[reader] = true
	s.read(reader, &d)
	if stop != nil {
		s.connect(next, stop).Kind = dab.Default
	}
}
