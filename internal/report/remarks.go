package report

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/execution"
	"dabx/internal/project"
	"dabx/internal/verdict"
)

// remarks returns the sentences on how far a result goes, apart from its Assumes and
// Warnings and from oneCase.
func (w wording) remarks(r *driver.Result) []string {
	var all []string
	if r.HoldsUpTo != nil && !r.Decided() {
		all = append(all, w.holdsUpTo(r))
	}
	switch {
	case !r.Check || !r.BoundReached:
	case len(r.DeadTasks) > 0:
		all = append(all, "The search ran into the bound, so with a higher --bound they may fire.")
	case r.Property == execution.DeadFlow && r.Verdict == verdict.Reachable:
		all = append(all, "The search ran into the bound, so with a higher --bound they may be taken.")
	case r.Property == verdict.Livelock && r.Verdict == verdict.Unreachable:
		all = append(all, "The search ran into the bound, which can hide a livelock.")
	}
	if r.RangeReached && r.Property != verdict.OutOfRange && r.Story == nil {
		all = append(all, metOverflow)
	}
	if p := project.PropertyOf(r); p != nil && p.Response != nil && r.Verdict != verdict.Reachable {
		all = append(all, onlyFinished)
	}
	return all
}

const (
	metOverflow  = "The search met a step that would store a number outside its range, and did not take it; explore --property out-of-range shows it."
	onlyFinished = "Only runs that finish count; those that never do are for deadlock and livelock to find (explore --soundness)."
)

// brief has the form of a remark that has been made before.
var brief = map[string]string{metOverflow: "The search met a step out of range.", onlyFinished: "Only runs that finish count."}

func (w wording) holdsUpTo(r *driver.Result) string {
	claim := "It holds"
	if !r.Never {
		claim = "No run reaches it"
	}
	return join(" for ", fmt.Sprintf("%s up to bound %d", claim, *r.HoldsUpTo), w.catalogs()) + "."
}

// caveat is all the remarks on a result that stands by itself.
func (w wording) caveat(r *driver.Result) string {
	return strings.Join(w.allRemarks(r), " ")
}

func (w wording) allRemarks(r *driver.Result) []string {
	if w.missesRaces(r) {
		return append(w.remarks(r), oneCase)
	}
	return w.remarks(r)
}

const oneCase = "This is about one case alone. Cases that share the repository can race: try --cases 2."

// missesRaces reports whether a second case could overturn what a result finds absent.
func (w wording) missesRaces(r *driver.Result) bool {
	shares := func(p *driver.Process) bool {
		return (r.Process == nil || r.Process == p) && p.Model != nil && slices.ContainsFunc(p.Model.Repository, func(relation *dab.Relation) bool {
			sender, _ := p.Message(relation.Name)
			return sender == nil
		})
	}
	absent := r.Verdict == verdict.Unreachable || len(r.DeadTasks) > 0
	return absent && Cases(w.File, r) == 1 && slices.ContainsFunc(w.File.Processes, shares)
}

// Cases returns the number of cases that a result is about, or dab.AnyCases. It is
// 0 where there are none, as in an MCMT file. With a nil result it is the file's.
func Cases(f *driver.File, r *driver.Result) int {
	processes := f.Processes
	if r != nil && r.Process != nil {
		processes = []*driver.Process{r.Process}
	}
	switch {
	case len(processes) == 0 || processes[0].Model == nil:
		return 0
	case processes[0].Model.Cases == dab.AnyCases:
		return dab.AnyCases
	case r != nil && r.Trace != nil:
		return max(r.Trace.Cases, processes[0].Model.CaseCount())
	default:
		return processes[0].Model.CaseCount()
	}
}

// cases is empty for one case.
func (w wording) cases(r *driver.Result) string {
	switch n := Cases(w.File, r); {
	case n == dab.AnyCases:
		return "any number of cases"
	case n > 1:
		return Count(n, "case")
	default:
		return ""
	}
}

// Describe says what is wrong according to a finding, apart from what it Needs.
func Describe(report *driver.Report, r *driver.Result, f project.Finding) string {
	f.Needs = ""
	return wording{report}.describe(r, f)
}

// describe says what is wrong, and what that takes.
func (w wording) describe(r *driver.Result, f project.Finding) string {
	switch {
	case f.Severity == verdict.Note && strings.Contains(f.Text, " = null"): // that is all it needs
		return f.Text
	case f.Text != "":
		return join(", ", f.Text, f.Needs)
	case r.Property == verdict.DeadTask && f.Element != nil:
		return title(f.Element) + " can never fire"
	case r.Check && f.Process != r.Process:
		return soundnessWords[r.Property].unsound + " in process " + f.Process.Name()
	}
	text := w.finding(r)
	if f.Story != nil && len(f.Story.Reasons) > 0 {
		reasons := make([]string, len(f.Story.Reasons))
		for i, reason := range f.Story.Reasons {
			reasons[i] = reason.Text
		}
		text += ": " + strings.Join(reasons, "; ")
	}
	return text
}
