package execution

// This file searches the readings, and grades what they find.

import (
	"cmp"
	"context"
	"slices"

	"dabx/dab"
	"dabx/explorer"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// The checks of executed diagrams, and of decision tables.
const (
	NoFlow        = "no-flow"
	DeadFlow      = "dead-flow"
	UncaughtError = "uncaught-error"
	UnreadMessage = "unread-message"
	NoRule        = "no-rule"
	Overlap       = "overlap"
	DeadRule      = "dead-rule"
)

// Checks lists them in the order of their results.
var Checks = []string{NoFlow, DeadFlow, UncaughtError, UnreadMessage, NoRule, Overlap, DeadRule}

// Gravest returns the highest severity that a check can have.
func Gravest(check string) verdict.Severity {
	if slices.Contains([]string{DeadFlow, UncaughtError, UnreadMessage, DeadRule}, check) {
		return verdict.Warning
	}
	return verdict.Error
}

// A question is a probe, by its index in the main model, or else one of the explorer's own checks.
type question struct {
	check string
	index int
}

// answers holds what one model says to some questions.
type answers struct {
	*model
	results map[question]verdict.Result
}

// An inquiry is one call of Explore.
type inquiry struct {
	*Unit
	opts  explorer.Options
	stats verdict.Stats
}

// Explore is explorer.Explore for a unit, whose Checks may name those of this package
// too. The store holds the search of the open reading, which is the first.
func (u *Unit) Explore(ctx context.Context, opts explorer.Options) (*verdict.Report, error) {
	q := &inquiry{Unit: u, opts: opts}
	var questions []question
	for _, check := range opts.Checks {
		if !slices.Contains(Checks, check) && (check != verdict.Livelock || u.main.cyclic) {
			questions = append(questions, question{check, -1})
		}
	}
	for i, p := range u.main.probes {
		if slices.Contains(opts.Checks, cmp.Or(p.check, DeadFlow)) {
			questions = append(questions, question{p.check, i})
		}
	}
	first, results, err := q.ask(ctx, variant{}, questions)
	if err != nil {
		return nil, err
	}
	q.opts.Goals, q.opts.Store, q.opts.Resume, q.opts.Decided = nil, "", false, nil
	for i := range results {
		results[i] = u.property(u.main, results[i])
	}
	checks, err := q.grade(ctx, first, questions)
	if err != nil {
		return nil, err
	}
	return &verdict.Report{Results: append(results, checks...), Stats: q.stats}, nil
}

// property completes the result of one of the file's own properties.
func (u *Unit) property(m *model, r verdict.Result) verdict.Result {
	if r.Story != nil {
		t := u.tell(m, r.Story)
		r.Story, r.Trace = t.Story, t.Trace
		if needs := t.needs(); needs != "" {
			r.Warnings = append(r.Warnings, "the run happens only "+needs)
		}
	}
	return r
}

// ask searches one variant. It also returns the results of the goals in the options.
func (q *inquiry) ask(ctx context.Context, v variant, questions []question) (answers, []verdict.Result, error) {
	a := answers{results: map[question]verdict.Result{}}
	if len(questions)+len(q.opts.Goals) == 0 {
		a.model = q.main
		return a, nil, nil
	}
	var err error
	if a.model, err = q.model(v); err != nil {
		return a, nil, err
	}
	opts, asked, untraced := q.opts, map[string]question{}, map[*ras.Goal]bool{}
	opts.Checks, opts.Goals = nil, slices.Clone(opts.Goals)
	for _, question := range questions {
		if question.index < 0 {
			opts.Checks, asked[question.check] = append(opts.Checks, question.check), question
		} else if p := a.twin(q.main.probes[question.index]); p != nil {
			opts.Goals, asked[p.goal.Name], untraced[p.goal] = append(opts.Goals, p.goal), question, p.absent
		}
	}
	opts.Soundness, opts.Untraced = opts.Checks != nil, func(g *ras.Goal) bool { return untraced[g] }
	if opts.MaxStates > 0 {
		opts.MaxStates = max(1, opts.MaxStates-q.stats.States)
	}
	if progress, spent := opts.Progress, q.stats; progress != nil {
		opts.Progress = func(now verdict.Stats) { progress(spent.Plus(now)) }
	}
	if decided := opts.Decided; decided != nil {
		opts.Decided = func(r verdict.Result) {
			if _, ours := asked[r.Property]; !ours {
				decided(q.property(a.model, r))
			}
		}
	}
	report, err := explorer.Explore(ctx, a.system, opts)
	if err != nil {
		return a, nil, err
	}
	q.stats = q.stats.Plus(report.Stats)
	own := len(q.opts.Goals)
	for _, r := range report.Results[own:] {
		if question, ours := asked[r.Property]; ours {
			a.results[question] = r
		}
	}
	return a, report.Results[:own:own], nil
}

// twin returns the probe that asks what one of another variant does, or nil.
func (m *model) twin(other *probe) *probe {
	if slices.Contains(m.probes, other) {
		return other
	}
	for _, p := range m.probes {
		if p.check == other.check && p.finding.ID == other.finding.ID && p.code == other.code {
			return p
		}
	}
	return nil
}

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
			found(l, a, r)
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
			leads = append(leads, &lead{question: question, model: a.model, result: r})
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
			if answer := first.results[question]; cmp.Or(question.check, DeadFlow) == check {
				r.BoundReached, r.RangeReached = r.BoundReached || answer.BoundReached, r.RangeReached || answer.RangeReached
				if answer.Verdict == verdict.Unknown {
					r.Verdict, r.Reason = verdict.Unknown, answer.Reason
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
	case doubt != "" && (findings == nil || findings[0].Severity > Gravest(r.Property)):
		r.Verdict, r.Reason = verdict.Unknown, doubt
		return r
	case findings != nil:
		first := findings[0]
		r.Verdict, r.Reason, r.Severity, r.Story, r.Minimal = verdict.Reachable, "", first.Severity, first.Story, first.minimal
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
