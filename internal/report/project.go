package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/source"
)

// EntryText writes what one model of a project came to: a line if all is well, and
// else the results that call for attention, with their runs. With allRuns it leaves
// nothing out. Bounded is as for ModelText.
func EntryText(out io.Writer, m *project.Model, style Style, bounded, allRuns bool) error {
	t := newText(m, style)
	head := func(status Cell, words string) {
		padding := strings.Repeat(" ", len("refused")+2-len(status.Text))
		t.out.WriteString(t.Paint(status.Ink, status.Text) + padding + t.Paint(Bold, m.Name) + t.Paint(Plain, words) + "\n")
	}
	switch {
	case m.KnownRefused():
		head(standings[project.Accepted], " is refused, as it was before")
	case m.Err != nil:
		head(Cell{Red, "refused"}, "")
	case m.Skipped != "":
		head(Cell{Faint, "skipped"}, " "+m.Skipped)
	case m.File == nil:
	case m.Report == nil:
		head(standings[project.OK], ": no errors, "+Count(warnings(m.Notes), "warning")+ending(m, bounded))
	default:
		worst := project.OK
		for _, r := range m.Results() {
			worst = max(worst, m.Standing(r))
		}
		head(standings[worst], join("; ", ": "+tallied(t.tally()), t.scope()))
		t.attention(allRuns)
	}
	return t.writeTo(out)
}

func (t *text) attention(allRuns bool) {
	results := slices.DeleteFunc(t.model.Results(), func(r *driver.Result) bool {
		standing := t.model.Standing(r)
		return !allRuns && (standing == project.Accepted || standing == project.OK && len(r.Warnings) == 0)
	})
	if len(results) == 0 {
		return
	}
	body := newText(t.model, t.Style)
	body.out.WriteString(t.Table("", t.verdicts(results)))
	body.details(allRuns)
	t.indented(body)
	t.blank()
}

// Gist differs for two outcomes of a file if a reader would see a difference.
func Gist(m *project.Model) string {
	var out strings.Builder
	_ = EntryText(&out, m, Style{}, false, false) // a builder takes everything
	return out.String() + m.Diagnostics().Error()
}

func warnings(notes source.Diagnostics) (n int) {
	for _, note := range notes {
		if note.Severity == source.Warning {
			n++
		}
	}
	return n
}

// SummaryText writes the lines that end the text of a project.
func SummaryText(out io.Writer, p *project.Report, style Style) error {
	t, effort := &text{Style: style}, Duration(p.Elapsed)
	t.blank()
	races, assuming := false, 0
	for i := range p.Models {
		m := &p.Models[i]
		races = races || slices.ContainsFunc(m.Results(), wording{m.Report}.missesRaces)
		if slices.ContainsFunc(m.Results(), func(r *driver.Result) bool { return len(r.Assumes) > 0 }) {
			assuming++
		}
	}
	if races {
		t.line(Faint, oneCase)
	}
	if assuming > 0 {
		t.line(Faint, "Results in "+Count(assuming, "model")+" rest on assumptions, which --runs shows.")
	}
	if p.Engine != "" {
		effort = Effort(p.Engine, p.Tally().Stats) + ", " + effort
	}
	t.line(Bold, fmt.Sprintf("%s (%s)", Summary(p), effort))
	return t.writeTo(out)
}

// Summary sums a project up in a line.
func Summary(p *project.Report) string {
	tally := p.Tally()
	models, results := Count(tally.Models, "model"), tallied(tally)
	if p.Shard.Count > 0 {
		models += fmt.Sprintf(" in shard %d of %d", p.Shard.Index, p.Shard.Count)
	}
	if p.Engine == "" {
		n := 0
		for _, m := range p.Models {
			n += warnings(m.Notes)
		}
		if results = Count(n, "warning"); tally.Refused == 0 {
			results = "no errors, " + results
		}
	}
	files := func(n int, what string) string {
		if n == 0 {
			return ""
		}
		return Count(n, "file") + " " + what
	}
	return join("; ", models+": "+results, files(tally.Refused-tally.KnownRefused, "refused"), files(tally.KnownRefused, "refused as before"),
		files(tally.Skipped, "skipped"), files(tally.NotReached, "not reached before the stop"))
}

// tallied counts results by their standing.
func tallied(tally project.Tally) string {
	n := tally.Results
	parts := []string{fmt.Sprintf("%d ok", n[project.OK])}
	for _, part := range []struct {
		n    int
		text string
	}{
		{n[project.Failed], fmt.Sprintf("%d failed", n[project.Failed])},
		{n[project.Undecided], fmt.Sprintf("%d unknown", n[project.Undecided])},
		{n[project.Warned], Count(n[project.Warned], "warning")},
		{n[project.Noted], Count(n[project.Noted], "note")},
		{n[project.Accepted], fmt.Sprintf("%d known", n[project.Accepted])},
	} {
		if part.n > 0 {
			parts = append(parts, part.text)
		}
	}
	return strings.Join(parts, ", ")
}

// PageOf returns the HTML report of a project.
func PageOf(p *project.Report, version string) Page {
	page := Page{Version: version}
	for _, m := range p.Models {
		file := PageFile{Name: m.Name, Report: m.Report, Known: m.Known}
		if m.Err != nil {
			file.Problem = m.Err.Error()
		} else if m.Skipped == project.NotReached {
			file.Problem = m.Name + " " + m.Skipped
		}
		if file.Report != nil || file.Problem != "" {
			page.Files = append(page.Files, file)
		}
	}
	if len(page.Files) != 1 {
		page.Title, page.Summary = p.Name, Summary(p)
	}
	return page
}
