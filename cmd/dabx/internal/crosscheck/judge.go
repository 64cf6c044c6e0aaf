package crosscheck

import (
	"fmt"

	"dabx/cmd/dabx/internal/mcmtrun"
	"dabx/internal/driver"
	"dabx/internal/report"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Outcome says how the answers for a property compare.
type Outcome uint8

// The outcomes, of which the last that applies counts.
const (
	Agree     Outcome = iota
	Undecided         // explore or verify gave no verdict
	Disagree          // the answers cannot all be true, or an engine failed
)

func (o Outcome) String() string { return [...]string{"agree", "undecided", "disagree"}[o] }

func (r *row) remark(outcome Outcome, format string, args ...any) {
	r.outcome, r.notes = max(r.outcome, outcome), append(r.notes, fmt.Sprintf(format, args...))
}

func (r *row) judge(bound int) {
	r.weigh(driver.Explorer, r.explore, driver.Verifier, r.verify)
	r.weigh(driver.Verifier, r.verify, driver.Explorer, r.explore)
	if r.mcmt != nil {
		r.weighMCMT(bound)
	}
}

// weigh holds one engine's answer against the other's run, which has been replayed.
func (r *row) weigh(engine driver.Engine, a answer, other driver.Engine, b answer) {
	switch {
	case a.failed:
		r.remark(Disagree, "%s failed: %s", engine, a.Reason)
	case !a.Decided():
		r.remark(Undecided, "%s has no verdict, which contradicts nothing: %s", engine, a.Reason)
	case b.Story == nil:
	case a.Story == nil:
		r.remark(Disagree, "%s says that there is no run, but that of %s replays", engine, other)
	case a.Minimal >= trace.FewestSteps && b.Story.Size.Steps < a.Story.Size.Steps:
		r.remark(Disagree, "%s says that a run takes at least %s, but that of %s has %d",
			engine, report.Count(a.Story.Size.Steps, "step"), other, b.Story.Size.Steps)
	}
}

// weighMCMT allows for MCMT's arrays having any size, and for its approximations.
func (r *row) weighMCMT(bound int) {
	known, unsafe := r.known(), r.mcmt.Answer == mcmtrun.Unsafe && r.known().Verdict == verdict.Unreachable
	switch {
	case r.mcmt.Answer == mcmtrun.Unknown:
		r.remark(Agree, "MCMT has no answer, which contradicts nothing: %s", r.mcmt.Reason)
	case r.mcmt.Answer == mcmtrun.Safe && known.Verdict == verdict.Reachable:
		r.remark(Disagree, "MCMT says safe for any size, but a run of dabx replays")
	case !unsafe:
	case r.mcmt.Approximate:
		r.remark(Agree, "no contradiction: MCMT warns that it approximated a universal guard, so its run may be spurious")
	case len(r.process.Tables) == 0:
		r.remark(Disagree, "MCMT says unsafe, but dabx finds no run, and the model has no repository for the bound to limit")
	case r.explore.EveryBound() || r.verify.EveryBound():
		r.remark(Agree, "no contradiction at bound %d, since MCMT's unsafe is for some size; but dabx finds no run for any bound, so see whether MCMT's is spurious", bound)
	default:
		r.remark(Agree, "no contradiction: MCMT's unsafe is for a repository of some size, and unreachable is for bound %d; try a higher --bound", bound)
	}
}

// known returns the answer to believe: a run, or else a verdict.
func (r *row) known() *answer {
	if r.verify.Story != nil || !r.explore.Decided() {
		return &r.verify
	}
	return &r.explore
}
