package execution

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// maxCalls limits the runs of called processes that are shown with one finding.
const maxCalls = 4

// Call is a run of a called process.
type Call struct {
	// Node is the call activity, in the caller.
	Node  *dab.Node
	File  string
	Unit  *Unit
	Story *trace.Story
}

// An ending is how a run needs a call to end: by a fault, or normally if that is nil.
type ending struct {
	call  *dab.Node
	fault *bpmn.Fault
}

// Calls returns runs of the processes that the run of a finding calls last, which end as it needs.
func (u *Unit) Calls(ctx context.Context, f verdict.Finding) []Call {
	if u == nil || f.Story == nil {
		return nil
	}
	var calls []Call
	for _, p := range u.main.pools {
		endings := p.endings(f)
		for _, e := range endings[max(0, len(endings)-maxCalls):] {
			s := p.calls[e.call]
			if callee, story := u.project.runOf(ctx, s, e.fault); story != nil {
				calls = append(calls, Call{e.call, s.ref.file.name, callee, story})
			}
		}
	}
	return calls
}

func (p *pool) endings(f verdict.Finding) []ending {
	var endings []ending
	for _, step := range f.Story.Steps {
		if p.calls[step.Node] != nil && step.Half != trace.Begin {
			endings = append(endings, ending{call: step.Node})
		}
		for _, call := range p.nodes {
			if s := p.calls[call]; s != nil && step.Node.Host != nil && call == step.Node.Host {
				if i := slices.IndexFunc(s.faults, func(f bpmn.Fault) bool { return p.source.Catcher(call, f) == step.Node }); i >= 0 {
					endings = append(endings, ending{call, &s.faults[i]})
				}
			}
		}
	}
	for _, probe := range p.probes {
		if last := len(endings) - 1; last >= 0 && probe.call == endings[last].call && probe.finding.Text == f.Text {
			endings[last].fault = &bpmn.Fault{Code: probe.code}
		}
	}
	return endings
}

// A sought run is one of a process that ends by a fault, or else returns.
type sought struct {
	ref
	bpmn.Fault
	returns bool
}

type shown struct {
	unit  *Unit
	story *trace.Story
}

// runOf returns the shortest run of a summarized process to an ending, or nil if it finds none.
func (p *Project) runOf(ctx context.Context, s *summary, fault *bpmn.Fault) (*Unit, *trace.Story) {
	key := sought{ref: s.ref, returns: fault == nil}
	if fault != nil {
		key.Fault = *fault
	}
	if known, found := p.runs.Load(key); found {
		return known.(shown).unit, known.(shown).story
	}
	u := &Unit{project: p, refs: []ref{s.ref}, summaryOf: p.summarize}
	m := u.build(variant{})
	goal := some()
	for _, e := range m.pools[0].escapes {
		if e.Fault == key.Fault && !key.returns {
			goal = some(goal, enabled(e.throw))
		}
	}
	if key.returns {
		goal = dab.Is{Node: m.Process.Root, Phase: dab.Completed}
	}
	m.probes, m.checks, m.Cases = []*probe{{check: "call", formula: goal}}, nil, 0
	if m.lower() != nil {
		return nil, nil
	}
	u.main, u.system = m, m.with(m.own)
	results, err := m.seek(ctx, []*ras.Goal{m.probes[0].goal}, true)
	if err != nil || results[0].Story == nil {
		return nil, nil
	}
	story := u.tell(m, results[0].Story).Story
	story.Trace.Property = ""
	p.runs.Store(key, shown{u, story})
	return u, story
}
