package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"dabx/internal/driver"
)

// Text writes the verdicts of a search, then the story of each failure, and with
// allRuns also that of each run that was expected.
func Text(out io.Writer, r *driver.Report, style Style, allRuns bool) error {
	t := &text{wording: wording{r}, Style: style}
	t.line(Bold, join(": ", r.File.Name, t.scope()))
	t.blank()
	t.verdicts()
	untold := 0
	for i := range r.Results {
		switch result := &r.Results[i]; {
		case result.Story != nil && (allRuns || result.Failed()):
			t.blank()
			t.heading(result)
			t.story(result)
			t.line(Faint, "  "+t.minimality(result))
		case result.Story != nil:
			untold++
		case len(result.DeadTasks) > 0:
			t.blank()
			t.heading(result)
			t.deadTasks(result)
		}
	}
	t.blank()
	t.line(Bold, fmt.Sprintf("%s (%s, %s)", t.summary(), Effort(r.Engine, r.Stats), Duration(r.Elapsed)))
	if untold > 0 {
		t.line(Faint, "To see how a reachable property is reached, name it with --property, or add --runs.")
	}
	return t.writeTo(out)
}

// RunText writes the one run of a report of Replay or Minimize.
func RunText(out io.Writer, r *driver.Report, style Style) error {
	t, result := &text{wording: wording{r}, Style: style}, &r.Results[0]
	switch {
	case result.Before != nil:
		t.heading(result)
	case result.Decided():
		t.line(Green, "The run replays, and reaches "+result.Property+".")
		t.blank()
		t.heading(result)
	default:
		t.line(Green, "The run replays, and reaches no property.")
	}
	t.story(result)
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

// text collects a report, so that it is written at once.
type text struct {
	wording
	Style
	out strings.Builder
}

func (t *text) line(ink Ink, content string) { t.out.WriteString(t.Paint(ink, content) + "\n") }
func (t *text) blank()                       { t.out.WriteString("\n") }

func (t *text) writeTo(out io.Writer) error {
	_, err := io.WriteString(out, t.out.String())
	return err
}

func status(r *driver.Result) Cell {
	switch {
	case r.OK():
		return Cell{Green, "ok"}
	case r.Failed():
		return Cell{Red, "FAILED"}
	default:
		return Cell{Yellow, "unknown"}
	}
}

// join joins the parts that are not empty.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

func (t *text) verdicts() {
	var rows [][]Cell
	for i := range t.Results {
		r := &t.Results[i]
		words := join("; ", join(" ", t.finding(r), t.where(r)), t.covers(r))
		doubt := sentence(r.Reason)
		if !r.Decided() {
			words, doubt = join(", ", t.where(r), r.Reason), ""
		}
		rows = append(rows, []Cell{status(r), {Bold, r.Property}, {Plain, words}})
		for _, more := range []string{r.Label, t.caveat(r), doubt} {
			if more != "" {
				rows = append(rows, []Cell{{}, {}, {Faint, more}})
			}
		}
	}
	t.out.WriteString(t.Table("  ", rows))
}

func (t *text) heading(r *driver.Result) {
	name := r.Property
	if r.Label != "" {
		name += " (" + r.Label + ")"
	}
	t.line(status(r).Ink, name+": "+join(" ", t.finding(r), t.where(r)))
}

func (t *text) deadTasks(r *driver.Result) {
	for _, n := range r.DeadTasks {
		line := "  " + title(n)
		if n.Pos.Line > 0 {
			line += fmt.Sprintf(", line %d", n.Pos.Line)
		}
		if t.severalProcesses() {
			line += ", in process " + title(t.File.ProcessOf(n).Model.Process.Root)
		}
		t.line(Plain, line)
	}
}
