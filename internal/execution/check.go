package execution

// This file puts questions to the models of a unit.

import (
	"cmp"
	"context"
	"slices"

	"dabx/explorer"
	"dabx/internal/ras"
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

// answers holds what is said to some questions, mostly by one model.
type answers struct {
	*model
	results map[question]answer
}

type answer struct {
	verdict.Result
	of *model
}

// An inquiry is one call of Explore.
type inquiry struct {
	*Unit
	opts  explorer.Options
	stats verdict.Stats
	// budget, unless zero, limits the states of each search.
	budget int64
}

// Where tokens can meet, a diagram often has a state for each way to spread them over its
// flows. It must be mended anyway, so its other checks get no more states than this.
const unsafeBudget = 4000

const unsafeReason = "two tokens can meet, which multiplies the states; mend that first, or ask for this check alone (--property)"

// begin searches the open reading. If tokens can meet, it does so within unsafeBudget,
// and then looks for the runs that it has missed where nothing unseen changes.
func (q *inquiry) begin(ctx context.Context, questions []question) (answers, []verdict.Result, error) {
	meeting := []question{{verdict.DoubleToken, -1}}
	unlimited := q.opts.MaxStates == 0 && q.opts.Store == "" && q.opts.Goals == nil
	if !unlimited || len(questions) == 1 || !slices.Contains(questions, meeting[0]) || ras.IsFalse(q.main.system.Collided) {
		return q.ask(ctx, variant{}, questions)
	}
	q.budget = unsafeBudget
	easy := variant{reading: still}
	if len(q.main.variables) == 0 {
		easy = variant{}
	}
	met, _, err := q.ask(ctx, easy, meeting)
	if err != nil || met.results[meeting[0]].Verdict != verdict.Reachable {
		q.budget = 0
		a, _, failure := q.ask(ctx, variant{}, questions)
		return a, nil, cmp.Or(err, failure)
	}
	a, _, err := q.ask(ctx, variant{}, questions)
	if err != nil {
		return a, nil, err
	}
	a.adopt(met)
	missed := slices.DeleteFunc(slices.Clone(questions), func(asked question) bool {
		return a.results[asked].Verdict != verdict.Unknown || asked.index < 0 || q.main.probes[asked.index].absent || easy == variant{}
	})
	found, _, err := q.ask(ctx, easy, missed)
	a.adopt(found)
	return a, nil, err
}

// adopt takes over the runs that a narrower reading has for the open questions.
func (a answers) adopt(narrower answers) {
	for asked, r := range narrower.results {
		if r.Verdict == verdict.Reachable && a.results[asked].Verdict == verdict.Unknown {
			r.Minimal = verdict.NotMinimal
			a.results[asked] = r
		}
	}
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
	first, results, err := q.begin(ctx, questions)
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
	a := answers{results: map[question]answer{}}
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
	opts.MaxStates = cmp.Or(q.budget, opts.MaxStates)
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
			if r.Verdict == verdict.Unknown && q.budget > 0 && ctx.Err() == nil {
				r.Reason = unsafeReason
			}
			a.results[question] = answer{r, a.model}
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
