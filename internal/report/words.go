package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/project"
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
	var run *driver.Result // a run that is replayed or shrunk has its own number of cases
	if w.Engine == driver.Replayer || w.Engine == driver.Minimizer {
		run = &w.Results[0]
	}
	return join(", ", repository, w.catalogs(), w.cases(run))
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

// finding returns the verdict in a few words.
func (w wording) finding(r *driver.Result) string {
	switch {
	case !r.Decided():
		return "unknown"
	case r.Check:
		return checkFinding(r)
	case always(r) && r.Story != nil:
		return "must always hold, but is broken in " + Count(r.Story.Size.Steps, "step")
	case always(r):
		return "no run breaks it"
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

// always reports whether a property says what must hold, rather than what must not.
func always(r *driver.Result) bool {
	p := project.PropertyOf(r)
	return p != nil && (p.Always || p.Response != nil)
}

// covers says how far a verdict of absence holds. A run speaks for itself.
func (w wording) covers(r *driver.Result) string {
	var text string
	switch {
	case w.File.Format == driver.DMN:
		return ""
	case r.EveryBound() || w.Bound == nil && r.Verdict == verdict.Unreachable:
		text = "for every bound"
	case r.Verdict == verdict.Unreachable && r.BoundReached || r.Verdict == verdict.Reachable && soundnessWords[r.Property].noun != "" && r.Check:
		text = fmt.Sprintf("for bound %d", *w.Bound)
	default:
		return ""
	}
	if r.OK() && r.Verdict == verdict.Unreachable {
		text = "holds " + text
	}
	return join(", with ", join(" and ", text, w.catalogs()), w.cases(r))
}

// where names the processes that a result is about, if there is a choice.
func (w wording) where(r *driver.Result) string {
	if !w.severalProcesses() || r.Process == nil || r.Process.Model == nil {
		return ""
	}
	text := "in process "
	if ofTable(r) {
		text = "in decision "
	}
	text += title(r.Process.Model.Process.Root)
	var others []string
	for _, p := range r.AtFault {
		if p != r.Process {
			others = append(others, title(p.Model.Process.Root))
		}
	}
	if len(others) > 0 {
		text += ", and also in " + List(others)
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

// criteria names the criteria of minimality, from trace.FewestSteps on.
var criteria = []string{"steps", "repository rows", "catalog rows", "distinct values"}

func (w wording) minimality(r *driver.Result) string {
	proved, open := criteria[:r.Minimal], criteria[r.Minimal:]
	if r.Minimal > trace.NotMinimal && r.Story.Size == (trace.Size{Steps: r.Story.Size.Steps}) {
		proved, open = criteria[:1], nil // a run without data has nothing else to spare
	}
	within := ""
	if w.Bound == nil && r.Trace.Bound != nil && len(r.Process.Tables) > 0 {
		within = fmt.Sprintf(" at bound %d", *r.Trace.Bound)
	}
	switch {
	case len(open) == 0:
		return fmt.Sprintf("Minimal%s in %s.", within, List(proved))
	case len(proved) == 0:
		return "Not proved minimal in " + List(open) + "."
	default:
		return fmt.Sprintf("Minimal%s in %s; not proved minimal in %s.", within, List(proved), List(open))
	}
}

func size(s trace.Size) string {
	return strings.Join([]string{
		Count(s.Steps, "step"), Count(s.RepositoryRows, "repository row"), Count(s.CatalogRows, "catalog row"), Count(s.Values, "distinct value"),
	}, ", ")
}

const partialFuture = "Replay could not go through all that can follow this run, and saw no way out in the part that it did."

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
