package report

import (
	"cmp"

	"dabx/internal/driver"
	"dabx/internal/execution"
	"dabx/internal/project"
	"dabx/internal/verdict"
)

// checkWords says what a soundness check asks of a model, and what it says when it
// finds nothing, and something. A check with a noun counts its findings instead of
// the steps of a run.
type checkWords struct{ claim, sound, unsound, noun string }

var soundnessWords = map[string]checkWords{
	verdict.Deadlock:        {"A case that has not finished can always move.", "no case gets stuck", "a case can get stuck", ""},
	verdict.Livelock:        {"A case that can move can also come to an end.", "no case is caught in an endless loop", "a case can be caught in an endless loop", ""},
	verdict.DeadTask:        {"Each task and event fires in some run.", "every task and event can fire", "can never fire", "task"},
	verdict.DoubleToken:     {"No two tokens meet on a flow or in an activity.", "no two tokens meet", "two tokens can meet", ""},
	verdict.OutOfRange:      {"No step would store a number outside its range.", "every number fits its range", "a number can leave its range", ""},
	execution.NoFlow:        {"A token at a split always has a flow to take.", "every split has a flow to take", "a split can have no flow to take", ""},
	execution.DeadFlow:      {"Each flow with a condition is taken in some run.", "every flow with a condition can be taken", "can never be taken", "flow"},
	execution.UncaughtError: {"Each error that is thrown is caught.", "no error goes uncaught", "an error can go uncaught", ""},
	execution.UnreadMessage: {"Each message that is sent is received.", "no message is left unread", "a message can be left unread", ""},
	execution.NoRule:        {"Each input of a decision table matches a rule.", "every input matches a rule", "some inputs match no rule", ""},
	execution.Overlap:       {"No rules overlap against the hit policy.", "no rules overlap against the hit policy", "rules overlap against the hit policy", ""},
	execution.DeadRule:      {"Each rule applies to some input.", "every rule can apply", "can never apply", "rule"},
}

// checkFinding is the verdict of a decided soundness check in a few words.
func checkFinding(r *driver.Result) string {
	words, n := soundnessWords[r.Property], max(len(r.DeadTasks), len(r.Findings))
	switch {
	case r.Verdict == verdict.Unreachable:
		return cmp.Or(words.sound, "nothing found")
	case r.Property == verdict.DeadTask:
		return firings(n) + " " + words.unsound
	case words.noun != "":
		return Count(n, words.noun) + " " + words.unsound
	case n > 1:
		return words.unsound + " (" + Count(n, "finding") + ")"
	case r.Story != nil && r.Severity != verdict.Note && !ofTable(r):
		return words.unsound + " after " + Count(r.Story.Size.Steps, "step")
	default:
		return words.unsound
	}
}

func firings(n int) string {
	if n == 1 {
		return "1 task or event"
	}
	return Count(n, "task") + " and events"
}

// ofTable reports whether a result is about a decision table, whose runs only stand for its inputs.
func ofTable(r *driver.Result) bool { return r.Process != nil && r.Process.Decision() != nil }

// hasRun reports whether a finding has a run that is worth telling.
func hasRun(r *driver.Result, f project.Finding) bool {
	return f.Story != nil && f.Severity != verdict.Note && !ofTable(r)
}
