package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/verdict"
)

// Text writes the verdicts of a search, then the story of each failure, and with
// allRuns also that of each run that was expected.
func Text(out io.Writer, m *project.Model, style Style, allRuns bool) error {
	t := newText(m, style)
	t.header()
	t.out.WriteString(t.Table("  ", t.verdicts(m.Results())))
	t.rest(allRuns)
	return t.writeTo(out)
}

// RunText writes the one run of a report of Replay or Minimize.
func RunText(out io.Writer, r *driver.Report, style Style) error {
	t, result := newText(&project.Model{Report: r}, style), &r.Results[0]
	switch {
	case result.Before != nil:
		t.heading(result)
	case result.Decided():
		t.line(Green, "The run replays, and "+reaches(result)+" "+result.Property+".")
		t.blank()
		t.heading(result)
	default:
		t.line(Green, "The run replays, and reaches no property.")
	}
	t.story(result, result.Story)
	t.blank()
	if result.Before == nil {
		t.line(Plain, "Size: "+size(result.Story.Size))
		return t.writeTo(out)
	}
	t.line(Plain, "Before: "+size(*result.Before))
	t.line(Bold, "After:  "+size(result.Story.Size))
	t.line(Plain, t.minimality(result))
	if scope := t.scope(); scope != "" {
		t.line(Faint, "Searched: "+scope)
	}
	return t.writeTo(out)
}

func reaches(r *driver.Result) string {
	if always(r) {
		return "breaks"
	}
	return "reaches"
}

// text collects a report, so that it is written at once.
type text struct {
	wording
	Style
	model *project.Model
	out   strings.Builder
}

func newText(m *project.Model, style Style) *text {
	return &text{wording: wording{m.Report}, Style: style, model: m}
}

func (t *text) line(ink Ink, content string) { t.out.WriteString(t.Paint(ink, content) + "\n") }
func (t *text) blank()                       { t.out.WriteString("\n") }

func (t *text) indented(inner *text) {
	for line := range strings.Lines(inner.out.String()) {
		if line != "\n" {
			t.out.WriteString("  ")
		}
		t.out.WriteString(line)
	}
}

func (t *text) writeTo(out io.Writer) error {
	_, err := io.WriteString(out, t.out.String())
	return err
}

var standings = [...]Cell{
	project.OK: {Green, "ok"}, project.Noted: {Faint, "note"}, project.Warned: {Yellow, "warning"},
	project.Accepted: {Faint, "known"}, project.Undecided: {Yellow, "unknown"}, project.Failed: {Red, "FAILED"},
}

var severityInks = [...]Ink{verdict.Error: Red, verdict.Warning: Yellow, verdict.Note: Faint}

func (t *text) status(r *driver.Result) Cell { return standings[t.model.Standing(r)] }

// join joins the parts that are not empty.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

func (t *text) header() {
	t.line(Bold, join(": ", t.File.Name, t.scope()))
	t.blank()
}

// verdicts returns the rows of some results. What several have in common is told in full once.
func (t *text) verdicts(results []*driver.Result) (rows [][]Cell) {
	told := map[string]string{}
	for _, r := range results {
		rows = append(rows, t.verdict(r, told)...)
	}
	return rows
}

// verdict returns the rows of one result. Told maps each remark and each list of
// assumptions that has been told to a result that has it.
func (t *text) verdict(r *driver.Result, told map[string]string) [][]Cell {
	words := join("; ", join(" ", t.finding(r), t.where(r)), t.covers(r))
	doubt := sentence(r.Reason)
	if !r.Decided() {
		words, doubt = join(", ", t.where(r), r.Reason), ""
	}
	rows := [][]Cell{{t.status(r), {Bold, r.Property}, {Plain, words}}}
	more := func(ink Ink, prefix string, lines ...string) {
		for _, line := range lines {
			if line != "" {
				rows = append(rows, []Cell{{}, {}, {ink, prefix + line}})
			}
		}
	}
	more(Faint, "", r.Label)
	for _, remark := range t.remarks(r) {
		if told[remark] != "" {
			remark = cmp.Or(brief[remark], remark)
		}
		more(Faint, "", remark)
		told[remark] = r.Property
	}
	more(Faint, "", doubt)
	if key := strings.Join(r.Assumes, "\n"); told[key] != "" && len(r.Assumes) > 1 {
		more(Faint, "assumes: ", "the same as "+told[key])
	} else {
		more(Faint, "assumes: ", r.Assumes...)
		told[key] = r.Property
	}
	more(Yellow, "warning: ", r.Warnings...)
	for _, f := range t.model.Findings(r) {
		if f.Severity == verdict.Note {
			more(Faint, "", t.findingLine(r, f))
		}
	}
	return rows
}

// rest writes all that follows the verdicts.
func (t *text) rest(allRuns bool) {
	if slices.ContainsFunc(t.model.Results(), t.missesRaces) {
		t.line(Faint, "  "+oneCase)
	}
	untold := t.details(allRuns)
	t.blank()
	t.line(Bold, fmt.Sprintf("%s (%s, %s)", tallied(t.tally()), Effort(t.Engine, t.Stats), Duration(t.Elapsed)))
	if untold {
		t.line(Faint, "To see how a reachable property is reached, name it with --property, or add --runs.")
	}
}

func (t *text) tally() project.Tally {
	return (&project.Report{Models: []project.Model{*t.model}}).Tally()
}

// details tells the findings and their runs. It reports whether it left out the run of
// a property that holds.
func (t *text) details(allRuns bool) (untold bool) {
	for _, r := range t.model.Results() {
		findings := slices.DeleteFunc(t.model.Findings(r), func(f project.Finding) bool {
			return f.Severity == verdict.Note || f.Known && !allRuns
		})
		if expected := r.Story != nil && r.OK() && !r.Check; len(findings) > 0 || expected && allRuns {
			t.blank()
			t.detail(r, findings)
		} else if expected {
			untold = true
		}
	}
	return untold
}

// detail tells some findings of a result, or with none its run.
func (t *text) detail(r *driver.Result, findings []project.Finding) {
	t.heading(r)
	switch {
	case len(r.DeadTasks) > 0 && !slices.ContainsFunc(findings, func(f project.Finding) bool { return f.Element == nil || f.Severity != verdict.Error }):
		for _, f := range findings {
			t.deadTask(f)
		}
	case len(r.Findings) > 1 || len(r.Findings) == 1 && !toldByRun(r.Findings[0]):
		for i, f := range findings {
			if i > 0 && hasRun(r, findings[i-1]) {
				t.blank()
			}
			if t.line(severityInks[f.Severity], "  "+t.findingLine(r, f)); hasRun(r, f) {
				t.story(r, f.Story, f.Text)
			}
		}
	case r.Story != nil:
		t.story(r, r.Story)
		t.line(Faint, "  "+t.minimality(r))
	}
}

// toldByRun reports whether a finding says no more than the end of its run.
func toldByRun(f verdict.Finding) bool {
	return f.Severity == verdict.Error && f.Story != nil && len(f.Story.Reasons) > 0 && strings.HasPrefix(f.Text, f.Story.Reasons[0].Text)
}

func (t *text) findingLine(r *driver.Result, f project.Finding) string {
	var line, known string
	if f.Pos.Line > 0 {
		line = fmt.Sprint("line ", f.Pos.Line)
	}
	if f.Known {
		known = "known"
	}
	return join(", ", join(" ", known, f.Severity.String()), line) + ": " + t.describe(r, f)
}

func (t *text) heading(r *driver.Result) {
	name := r.Property
	if r.Label != "" {
		name += " (" + r.Label + ")"
	}
	t.line(t.status(r).Ink, name+": "+join(" ", t.finding(r), t.where(r)))
}

func (t *text) deadTask(f project.Finding) {
	line := "  " + title(f.Element)
	if f.Pos.Line > 0 {
		line += fmt.Sprintf(", line %d", f.Pos.Line)
	}
	if t.severalProcesses() && f.Process != nil {
		line += ", in process " + title(f.Process.Model.Process.Root)
	}
	t.line(Plain, line)
}
