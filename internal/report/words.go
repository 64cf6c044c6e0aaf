package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// wording holds the sentences about a report that the text and the page share.
type wording struct{ *driver.Report }

func (w wording) severalProcesses() bool { return len(w.File.Processes) > 1 }

// scope says which runs the search ranged over. It is empty for a model without
// relations.
func (w wording) scope() string {
	var repository string
	switch {
	case !slices.ContainsFunc(w.File.Processes, func(p *driver.Process) bool { return len(p.Tables) > 0 }):
	case w.Bound == nil:
		repository = "repositories of any size"
	default:
		repository = fmt.Sprintf("bound %d", *w.Bound)
	}
	return join(", ", repository, w.catalogs())
}

// catalogs is empty for a model without a catalog.
func (w wording) catalogs() string {
	switch {
	case !slices.ContainsFunc(w.File.Processes, func(p *driver.Process) bool { return len(p.Catalog) > 0 }):
		return ""
	case w.CatalogDir != "":
		return "the catalog in " + w.CatalogDir
	case w.CatalogBound != nil:
		return "catalogs of up to " + Count(*w.CatalogBound, "row") + " a relation"
	default:
		return "every catalog"
	}
}

// soundnessWords holds what each check asks of a process, and what it says when it
// finds nothing, and something.
var soundnessWords = map[string]struct{ claim, sound, unsound string }{
	verdict.Deadlock:    {"A case that has not finished can always move.", "no case gets stuck", "a case can get stuck"},
	verdict.Livelock:    {"A case that can move can also come to an end.", "no case is caught in an endless loop", "a case can be caught in an endless loop"},
	verdict.DeadTask:    {"Each task and event fires in some run.", "every task and event can fire", "can never fire"},
	verdict.DoubleToken: {"No two tokens meet on a flow or in an activity.", "no two tokens meet", "two tokens can meet"},
}

// finding returns the verdict in a few words.
func (w wording) finding(r *driver.Result) string {
	switch {
	case !r.Decided():
		return "unknown"
	case r.Check && r.OK():
		return soundnessWords[r.Property].sound
	case len(r.DeadTasks) > 0:
		return firings(len(r.DeadTasks)) + " " + soundnessWords[r.Property].unsound
	case r.Check:
		return soundnessWords[r.Property].unsound + " after " + Count(r.Story.Size.Steps, "step")
	case r.Story != nil && r.OK():
		return "reachable in " + Count(r.Story.Size.Steps, "step")
	case r.Story != nil:
		return "must never happen, but is reachable in " + Count(r.Story.Size.Steps, "step")
	case r.OK():
		return "unreachable"
	default:
		return "must be possible, but is unreachable"
	}
}

func firings(n int) string {
	if n == 1 {
		return "1 task or event"
	}
	return Count(n, "task") + " and events"
}

// covers says how far a verdict of absence holds. A run speaks for itself.
func (w wording) covers(r *driver.Result) string {
	var text string
	switch {
	case r.EveryBound() || w.Bound == nil && r.Verdict == verdict.Unreachable:
		text = "for every bound"
	case r.Verdict == verdict.Unreachable && r.BoundReached || len(r.DeadTasks) > 0:
		text = fmt.Sprintf("for bound %d", *w.Bound)
	default:
		return ""
	}
	if r.OK() {
		text = "holds " + text
	}
	return join(" and ", text, w.catalogs())
}

// caveat warns of what the repository bound can do to a soundness check.
func (w wording) caveat(r *driver.Result) string {
	switch {
	case !r.Check || !r.BoundReached:
		return ""
	case len(r.DeadTasks) > 0:
		return "The search ran into the bound, so with a higher --bound they may fire."
	case r.Property == verdict.Livelock && r.OK():
		return "The search ran into the bound, which can hide a livelock."
	default:
		return ""
	}
}

// where names the processes that a result is about, if there is a choice.
func (w wording) where(r *driver.Result) string {
	if !w.severalProcesses() || r.Process == nil {
		return ""
	}
	text := "in process " + title(r.Process.Model.Process.Root)
	var others []string
	for _, p := range r.AtFault {
		if p != r.Process {
			others = append(others, title(p.Model.Process.Root))
		}
	}
	if len(others) > 0 {
		text += ", and also in " + list(others)
	}
	return text
}

// title gives a node's label, and the name by which properties and traces know it,
// unless a diagram's reader made that name of the label.
func title(n *dab.Node) string {
	name, words := cmp.Or(n.Name, n.ID), strings.Fields(n.Label)
	switch label := strings.Join(words, " "); {
	case label == "" || label == name:
		return name
	case name != n.ID && name == strings.Join(words, ""):
		return label
	default:
		return label + " (" + name + ")"
	}
}

// criteria names the criteria of minimality, from verdict.FewestSteps on.
var criteria = []string{"steps", "repository rows", "catalog rows", "distinct values"}

func (w wording) minimality(r *driver.Result) string {
	proved, open := criteria[:r.Minimal], criteria[r.Minimal:]
	if r.Minimal > verdict.NotMinimal && r.Story.Size == (trace.Size{Steps: r.Story.Size.Steps}) {
		proved, open = criteria[:1], nil // a run without data has nothing else to spare
	}
	within := ""
	if w.Bound == nil && r.Trace.Bound != nil && len(r.Process.Tables) > 0 {
		within = fmt.Sprintf(" at bound %d", *r.Trace.Bound)
	}
	switch {
	case len(open) == 0:
		return fmt.Sprintf("Minimal%s in %s.", within, list(proved))
	case len(proved) == 0:
		return "Not proved minimal in " + list(open) + "."
	default:
		return fmt.Sprintf("Minimal%s in %s; not proved minimal in %s.", within, list(proved), list(open))
	}
}

func size(s trace.Size) string {
	return strings.Join([]string{
		Count(s.Steps, "step"), Count(s.RepositoryRows, "repository row"), Count(s.CatalogRows, "catalog row"), Count(s.Values, "distinct value"),
	}, ", ")
}

const partialFuture = "Replay could not go through all that can follow this run, and saw no way out in the part that it did."

func (w wording) summary() string {
	ok, failed, unknown := w.Tally()
	parts := []string{fmt.Sprintf("%d ok", ok)}
	if failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed", failed))
	}
	if unknown > 0 {
		parts = append(parts, fmt.Sprintf("%d unknown", unknown))
	}
	return strings.Join(parts, ", ")
}

// Effort says how much an engine has searched.
func Effort(engine driver.Engine, s verdict.Stats) string {
	if engine == driver.Verifier {
		return Count(s.States, "cube") + ", " + Count(s.Transitions, "preimage")
	}
	text := Count(s.States, "state") + ", " + Count(s.Transitions, "transition")
	if s.Catalogs > 0 {
		text = Count(s.Catalogs, "catalog") + ", " + text
	}
	if s.Spilled {
		text += ", partly on disk"
	}
	return text
}

// sentence gives a clause of dabx's own a capital and a full stop.
func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	return strings.ToUpper(clause[:1]) + clause[1:] + "."
}
