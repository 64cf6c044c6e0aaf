package execution

// This file finds how a called process can end. Recursive ones start from no
// ending at all, and are searched again until they gain none.

import (
	"context"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/format/bpmn"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// calleeStates limits the search of a called process, which no timeout does.
const calleeStates = 10_000

// A summary says how a process can end, in the open reading.
type summary struct {
	ref     ref
	returns bool
	// faults lists those that its throws let out, and always the escalations that precede every return.
	faults, always []bpmn.Fault
	// leaks lists the kinds of unseen activity in it that can run.
	leaks   []leak
	assumes []string
}

// A leak is unseen code whose faults leave a process, but for those that are caught in it.
type leak struct {
	raises     bpmn.Raising
	escalation bool
	caught     []string
}

func (s *summary) raises(f bpmn.Fault, least bpmn.Raising) bool {
	return slices.ContainsFunc(s.leaks, func(l leak) bool {
		return l.escalation == f.Escalation && l.raises >= least && !slices.Contains(l.caught, f.Code)
	})
}

// leak adds one, and keeps of those of a kind only the codes that all of them catch.
func (s *summary) leak(l leak) {
	for i, known := range s.leaks {
		if known.raises == l.raises && known.escalation == l.escalation {
			s.leaks[i].caught = slices.DeleteFunc(slices.Clone(known.caught), func(code string) bool { return !slices.Contains(l.caught, code) })
			return
		}
	}
	s.leaks = append(s.leaks, l)
}

func (s *summary) String() string {
	return fmt.Sprint(s.ref.id(), s.returns, s.faults, s.always, s.leaks)
}

// summarize returns nil for a process that cannot be read or searched.
func (p *Project) summarize(r ref) *summary {
	p.summarizing.Lock()
	defer p.summarizing.Unlock()
	w := &walk{Project: p, place: map[ref]int{}}
	w.visit(r)
	return p.summaries[r]
}

// A walk finds the strongly connected components of the calls, by Tarjan's method.
type walk struct {
	*Project
	stack []ref
	place map[ref]int
}

// visit returns the lowest place on the stack that r calls, or one above them all.
func (w *walk) visit(r ref) (lowest int) {
	if _, done := w.summaries[r]; done {
		return len(w.stack)
	}
	if place, open := w.place[r]; open {
		return place
	}
	place, recursive := len(w.stack), false
	w.place[r], w.stack, lowest = place, append(w.stack, r), place
	for _, id := range r.file.outlines[r.index].Callees {
		if callee, found := w.process(r.file, id); found {
			reached := w.visit(callee)
			_, done := w.summaries[callee]
			if !done {
				lowest, recursive = min(lowest, reached), true
			}
		}
	}
	if lowest == place {
		w.solve(w.stack[place:], recursive)
		w.stack = w.stack[:place]
	}
	return lowest
}

func (w *walk) solve(component []ref, recursive bool) {
	for _, r := range component {
		w.summaries[r] = &summary{ref: r}
	}
	for changed := true; changed; changed = changed && recursive {
		changed = false
		for _, r := range slices.Backward(component) {
			if old := w.summaries[r]; old != nil {
				s := w.search(r)
				w.summaries[r], changed = s, changed || s == nil || s.String() != old.String()
			}
		}
	}
}

func (w *walk) search(r ref) *summary {
	u := &Unit{project: w.Project, refs: []ref{r}, summaryOf: func(callee ref) *summary { return w.summaries[callee] }}
	if r.file.failed() {
		return nil
	}
	m := u.build(variant{})
	s := &summary{ref: r, assumes: m.assumes}
	learn := m.pools[0].probeEndings(s)
	if m.Cases, m.checks = 0, nil; m.lower() != nil {
		return nil
	}
	var goals []*ras.Goal
	for _, p := range m.probes {
		goals = append(goals, p.goal)
	}
	results, err := m.seek(context.Background(), goals, false)
	if err != nil {
		return nil
	}
	for i, result := range results {
		// What is not known to be impossible may happen.
		learn[i](result.Verdict != verdict.Unreachable || result.BoundReached)
	}
	return s
}

// seek decides goals of a called process at a glance, or else within calleeStates.
func (m *model) seek(ctx context.Context, goals []*ras.Goal, traced bool) ([]verdict.Result, error) {
	opts := job.Search{
		Goals: goals, Bound: defaultBound, Reduce: job.Reductions{Symmetry: true, Data: true}, Workers: 1, MaxStates: glance.states,
		Untraced: func(*ras.Goal) bool { return !traced },
	}
	report, err := engines.Explore(ctx, m.system, opts)
	if err == nil && slices.ContainsFunc(report.Results, func(r verdict.Result) bool { return r.Verdict == verdict.Unknown }) {
		opts.Reduce.Control, opts.MaxStates = true, calleeStates
		report, err = engines.Explore(ctx, m.system, opts)
	}
	if err != nil {
		return nil, err
	}
	return report.Results, nil
}

// probeEndings replaces the probes by those of a summary. It returns, for each, what takes in its verdict.
func (p *pool) probeEndings(s *summary) (learn []func(reachable bool)) {
	p.probes = nil
	ask := func(f dab.Formula, then func(bool)) {
		p.probe(&probe{formula: f, absent: true})
		learn = append(learn, then)
	}
	returned := dab.Is{Node: p.scope, Phase: dab.Completed}
	ask(returned, func(can bool) { s.returns = can })
	var faults []bpmn.Fault
	for _, e := range p.escapes {
		if !e.x.Cancels && !slices.Contains(faults, e.Fault) {
			faults = append(faults, e.Fault)
		}
	}
	for _, f := range faults {
		thrown, flag := some(), p.addFlag("escalated")
		for _, e := range p.escapes {
			if e.Fault != f {
				continue
			}
			if thrown = some(thrown, enabled(e.throw)); f.Escalation {
				p.then(e.throw, set(flag, dab.True))
			}
		}
		ask(thrown, func(can bool) {
			if can {
				s.faults = append(s.faults, f)
			}
		})
		if f.Escalation {
			ask(all(returned, equals(flag, dab.False)), func(can bool) {
				if !can && s.returns {
					s.always = append(s.always, f)
				}
			})
		}
	}
	leaks, running := p.leaks()
	for i, l := range leaks {
		ask(running[i], func(can bool) {
			if can {
				s.leak(l)
			}
		})
	}
	return learn
}

// leaks returns those of the activities, each with the formula that one of its activities runs.
func (p *pool) leaks() (leaks []leak, runs []dab.Formula) {
	places := map[string]int{}
	for a, x := range p.each {
		own := []leak{{raises: x.Raises}}
		if s := p.calls[a]; s != nil {
			own = s.leaks
		} else if x.Call {
			own = append(own, leak{raises: bpmn.Unseen, escalation: true})
		}
		for _, l := range own {
			if l.raises == bpmn.Never || p.source.Catcher(a, bpmn.Fault{Escalation: l.escalation}) != nil {
				continue
			}
			l.caught = slices.Clone(l.caught)
			for _, handler := range p.each {
				if f := handler.Handles; f != nil && f.Escalation == l.escalation && p.source.Catcher(a, *f) != nil {
					l.caught = append(l.caught, f.Code)
				}
			}
			slices.Sort(l.caught)
			l.caught = slices.Compact(l.caught)
			i, known := places[fmt.Sprint(l)]
			if !known {
				i, leaks, runs = len(leaks), append(leaks, l), append(runs, some())
				places[fmt.Sprint(l)] = i
			}
			runs[i] = some(runs[i], enabled(a))
		}
	}
	return leaks, runs
}
