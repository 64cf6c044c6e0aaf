package execution

// This file puts questions to the models of a unit.

import (
	"cmp"
	"context"
	"slices"

	"dabx/internal/engines"
	"dabx/internal/job"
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
	opts  job.Search
	stats verdict.Stats
	// unsafe says that tokens can meet, and that a glance did not reach every state.
	unsafe bool
}

// An effort says how to search. The zero value follows the options.
type effort struct {
	states int64
	// bare leaves out the reductions that cost more than they save on a small model.
	bare bool
}

var (
	// Most diagrams have so few states that a glance sees them all.
	glance = effort{6000, true}
	// Where tokens can meet, a diagram often has a state for each way to spread them over
	// its flows. It must be mended anyway, so it gets no more than these after the glance.
	brief, seeking = effort{states: 600}, effort{states: 6000}
)

const unsafeReason = "two tokens can meet, which multiplies the states; mend that first (--property with a --timeout searches longer)"

func (a answers) undecided(questions []question) []question {
	return slices.DeleteFunc(slices.Clone(questions), func(asked question) bool {
		said, put := a.results[asked]
		return !put || said.Verdict != verdict.Unknown
	})
}

// ask puts questions to one variant. It also returns the results of the goals in the options.
func (q *inquiry) ask(ctx context.Context, v variant, questions []question) (answers, []verdict.Result, error) {
	// The explorer has a quicker way to where tokens meet than a glance at everything.
	meeting := slices.Equal(questions, []question{{verdict.DoubleToken, -1}})
	if q.opts.MaxStates > 0 || q.opts.Store != "" || q.opts.Goals != nil || q.main.declares || meeting {
		return q.search(ctx, v, questions, effort{})
	}
	a, _, err := q.search(ctx, v, questions, glance)
	if err == nil && v == (variant{}) && len(a.undecided(questions)) > 0 {
		err = q.lookForMeeting(ctx, a, questions)
	}
	rest := a.undecided(questions)
	if err != nil || len(rest) == 0 {
		return a, nil, err
	}
	further := effort{}
	if q.unsafe {
		further = brief
	}
	more, _, err := q.search(ctx, v, rest, further)
	for asked, said := range more.results {
		if q.unsafe && said.Verdict == verdict.Unknown && ctx.Err() == nil {
			said.Reason = unsafeReason
		}
		a.results[asked] = said
	}
	return a, nil, err
}

// lookForMeeting finds out whether the unit is unsafe. If so, it looks for the runs that
// the glance has missed where nothing unseen changes, since tasks are then independent.
func (q *inquiry) lookForMeeting(ctx context.Context, a answers, questions []question) error {
	meeting, easy := question{verdict.DoubleToken, -1}, variant{reading: still}
	if len(q.main.variables) == 0 {
		easy = variant{}
	}
	for _, asked := range slices.Concat([]question{meeting}, questions) {
		ends := asked == meeting || q.unsafe && asked.index >= 0 && !q.main.probes[asked.index].absent
		if ends && len(questions) > 1 && len(a.undecided([]question{asked})) > 0 {
			found, _, err := q.search(ctx, easy, []question{asked}, seeking)
			if err != nil {
				return err
			}
			a.adopt(found)
		}
		q.unsafe = a.results[meeting].Verdict == verdict.Reachable
	}
	return nil
}

// adopt takes over the runs that a narrower reading has for the open questions.
func (a answers) adopt(narrower answers) {
	for asked, r := range narrower.results {
		if r.Verdict == verdict.Reachable && a.results[asked].Verdict == verdict.Unknown {
			if r.of != a.model {
				r.Minimal = trace.NotMinimal
			}
			a.results[asked] = r
		}
	}
}

// Explore is engines.Explore for a unit, whose Checks may name those of this package
// too. The store holds the search of the open reading, which is the first.
func (u *Unit) Explore(ctx context.Context, opts job.Search) (*verdict.Report, error) {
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

// search is ask with one call of the explorer.
func (q *inquiry) search(ctx context.Context, v variant, questions []question, e effort) (answers, []verdict.Result, error) {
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
	if opts.MaxStates = cmp.Or(e.states, opts.MaxStates); e.bare {
		opts.Reduce.Control, opts.Workers = false, 1
	}
	// Under signals every move reads the same flags, so no two are independent.
	opts.Reduce.Control = opts.Reduce.Control && a.Process.Root.When == nil
	// A view that hides inferred values leaves a token going round the helpers that read them.
	opts.Reduce.Abstraction = opts.Reduce.Abstraction && !e.bare && (q.main.declares || len(q.main.variables) == 0)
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
	report, err := engines.Explore(ctx, a.system, opts)
	if err != nil {
		return a, nil, err
	}
	q.stats = q.stats.Plus(report.Stats)
	own := len(q.opts.Goals)
	for _, r := range report.Results[own:] {
		if question, ours := asked[r.Property]; ours {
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
