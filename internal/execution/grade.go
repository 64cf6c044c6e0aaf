package execution

// This file gives each fault of the open reading its severity, by the narrower ones.

import (
	"cmp"
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// A lead is a fault that the open reading has, with the gravest evidence so far.
type lead struct {
	question
	*model
	result   verdict.Result
	severity verdict.Severity
	// doubt says why it may be graver, or for a livelock, none at all.
	doubt   string
	dropped bool
}

// narrow looks for some leads in a variant, and tells found of those that it has.
func (q *inquiry) narrow(ctx context.Context, v variant, leads []*lead, wanted func(*lead) bool, found func(*lead, answers, verdict.Result)) error {
	var questions []question
	leads = slices.DeleteFunc(slices.Clone(leads), func(l *lead) bool { return l.dropped || !wanted(l) })
	for _, l := range leads {
		questions = append(questions, l.question)
	}
	a, _, err := q.ask(ctx, v, questions)
	for _, l := range leads {
		switch r, asked := a.results[l.question]; {
		case asked && r.Verdict == verdict.Unknown:
			l.doubt = r.Reason
		case asked && r.Verdict == verdict.Reachable:
			found(l, a, r.Result)
		}
	}
	return err
}

// weigh gives each lead its severity.
func (q *inquiry) weigh(ctx context.Context, alone bool, leads []*lead) error {
	for _, l := range leads {
		if story := l.result.Story; story != nil && q.tell(l.model, story).needs() != "" {
			l.severity = verdict.Note
		}
	}
	unsure := func(l *lead) bool { return l.severity == verdict.Note }
	err := q.narrow(ctx, variant{plain, alone}, leads, unsure, func(l *lead, a answers, r verdict.Result) {
		// A livelock counts if the plain reading can run into it, and not even the open one gets out.
		if l.check != verdict.Livelock || q.sameCycle(l.model, l.result.Story, a.model, r.Story) {
			l.model, l.result, l.severity = a.model, r, verdict.Error
		}
	})
	if err != nil {
		return err
	}
	for _, l := range leads {
		switch {
		case !unsure(l):
		case l.check == verdict.Livelock:
			l.dropped = true
		case !q.tell(l.model, l.result.Story).null, Gravest(l.check) == verdict.Warning:
			l.severity = verdict.Warning
		}
	}
	return q.narrow(ctx, variant{defined, alone}, leads, unsure, func(l *lead, a answers, r verdict.Result) {
		l.model, l.result, l.severity = a.model, r, verdict.Warning
	})
}

func (q *inquiry) sameCycle(m *model, story *trace.Story, other *model, otherStory *trace.Story) bool {
	a, b := q.tell(m, story).Reasons, q.tell(other, otherStory).Reasons
	return len(a) == 0 || len(b) == 0 || slices.ContainsFunc(a[0].Nodes, func(n *dab.Node) bool { return slices.Contains(b[0].Nodes, n) })
}

// leadsOf returns the questions whose answers are faults.
func (q *inquiry) leadsOf(a answers, questions []question) []*lead {
	var leads []*lead
	for _, question := range questions {
		r, asked := a.results[question]
		fault := asked && r.Verdict == verdict.Reachable
		if question.index >= 0 && q.main.probes[question.index].absent {
			p := q.main.probes[question.index]
			given := p.given == nil || a.results[questionOf(q.main, p.given)].Verdict == verdict.Reachable
			fault = p.check != "" && asked && r.Verdict == verdict.Unreachable && given
		}
		if fault {
			leads = append(leads, &lead{question: question, model: r.of, result: r.Result})
		}
	}
	return leads
}

func questionOf(m *model, p *probe) question { return question{p.check, slices.Index(m.probes, p)} }

// grade makes a result for each check.
func (q *inquiry) grade(ctx context.Context, first answers, questions []question) ([]verdict.Result, error) {
	leads := q.leadsOf(first, questions)
	if err := q.weigh(ctx, false, leads); err != nil {
		return nil, err
	}
	findings := map[string][]graded{}
	for _, l := range leads {
		findings[l.check] = append(findings[l.check], q.findings(l)...)
	}
	if err := q.excuseSketches(ctx, leads, findings); err != nil {
		return nil, err
	}
	var results []verdict.Result
	for _, check := range q.opts.Checks {
		r := verdict.Result{Property: check, Never: true, Verdict: verdict.Unreachable}
		for _, question := range questions {
			if said := first.results[question]; cmp.Or(question.check, DeadFlow) == check {
				r.BoundReached, r.RangeReached = r.BoundReached || said.BoundReached, r.RangeReached || said.RangeReached
				if said.Verdict == verdict.Unknown {
					r.Verdict, r.Reason = verdict.Unknown, said.Reason
				}
			}
		}
		doubt := q.main.undecided
		for _, l := range leads {
			if l.check == check {
				doubt = cmp.Or(doubt, l.doubt)
			}
		}
		results = append(results, q.conclude(r, findings[check], cmp.Or(doubt, r.Reason)))
	}
	return results, nil
}

// conclude completes the result of a check. With a doubt, only an error settles it.
func (q *inquiry) conclude(r verdict.Result, findings []graded, doubt string) verdict.Result {
	slices.SortStableFunc(findings, func(a, b graded) int { return cmp.Compare(a.Severity, b.Severity) })
	switch {
	case doubt == unsafeReason && findings != nil:
		if findings[0].Severity > Gravest(r.Property) {
			r.Warnings = append(r.Warnings, "a graver finding is not ruled out, as "+doubt)
		}
		fallthrough
	case findings != nil && (doubt == "" || findings[0].Severity <= Gravest(r.Property)):
		first := findings[0]
		r.Verdict, r.Reason, r.Severity, r.Story, r.Minimal = verdict.Reachable, "", first.Severity, first.Story, first.minimal
	case doubt != "":
		r.Verdict, r.Reason = verdict.Unknown, doubt
		return r
	}
	if r.Story != nil {
		r.Trace = r.Story.Trace
	}
	for _, f := range findings {
		if r.Findings = append(r.Findings, f.Finding); r.Property == verdict.DeadTask {
			r.DeadTasks = append(r.DeadTasks, f.Element)
		}
	}
	if r.Property == verdict.Livelock && findings != nil { // a way out may have been left out
		r.Assumes = slices.Clone(q.main.assumes)
	}
	return r
}

// excuseSketches lowers the findings that the executable pools do not have alone.
func (q *inquiry) excuseSketches(ctx context.Context, leads []*lead, findings map[string][]graded) error {
	if !slices.ContainsFunc(q.main.pools, func(p *pool) bool { return p.source.Sketch }) {
		return nil
	}
	var questions []question
	for _, l := range leads {
		grave := slices.ContainsFunc(findings[l.check], func(f graded) bool { return f.Severity == verdict.Error })
		if grave && slices.ContainsFunc(q.main.pools, func(p *pool) bool { return !p.source.Sketch }) {
			questions = append(questions, l.question)
		}
	}
	alone, _, err := q.ask(ctx, variant{alone: true}, questions)
	if err != nil {
		return err
	}
	own := q.leadsOf(alone, questions)
	if err := q.weigh(ctx, true, own); err != nil {
		return err
	}
	kept := map[string][]graded{}
	for _, l := range own {
		kept[l.check] = append(kept[l.check], q.findings(l)...)
	}
	for check, found := range findings {
		for i, f := range found {
			single := check != verdict.DeadTask && !slices.Contains(Checks, check)
			j := slices.IndexFunc(kept[check], func(k graded) bool { return k.Severity == verdict.Error && (single || k.ID == f.ID) })
			switch {
			case f.Severity != verdict.Error:
			case j >= 0:
				found[i] = kept[check][j]
			default:
				found[i].Severity, found[i].Needs = verdict.Warning, q.sketches()
			}
		}
	}
	return nil
}
