package crosscheck

import (
	"fmt"
	"io"
	"time"

	"dabx/internal/driver"
	"dabx/internal/report"
)

// Text returns the table of verdicts and times, and what they mean.
func (c *Comparison) Text(style report.Style) string {
	line := func(ink report.Ink, first, explore, verify, mcmt string, last report.Cell) []report.Cell {
		cells := []report.Cell{{Ink: ink, Text: first}, {Ink: ink, Text: explore}, {Ink: ink, Text: verify}}
		if c.opts.MCMT != "" {
			cells = append(cells, report.Cell{Ink: ink, Text: mcmt})
		}
		return append(cells, last)
	}
	table := [][]report.Cell{line(report.Faint, "property", "explore", "verify", "MCMT, any size", report.Cell{})}
	var notes string
	var mcmtTime time.Duration
	for _, r := range c.rows {
		name, mcmt := r.goal.Name, ""
		if len(c.file.Processes) > 1 {
			name += " in " + r.process.Name()
		}
		if r.mcmt != nil {
			mcmt, mcmtTime = r.mcmt.Answer.String(), mcmtTime+r.mcmt.Elapsed
		}
		outcome := [...]report.Cell{{Ink: report.Green, Text: "agree"}, {Ink: report.Yellow, Text: "undecided"}, {Ink: report.Red, Text: "DISAGREE"}}[r.outcome]
		table = append(table, line(report.Plain, name, r.explore.text(), r.verify.text(), mcmt, outcome))
		for _, note := range r.notes {
			notes += report.Safe("  "+name+": "+note) + "\n"
		}
	}
	table = append(table, line(report.Faint, "time", report.Duration(c.exploreTime), report.Duration(c.verifyTime), report.Duration(mcmtTime), report.Cell{}))
	if c.saved != "" {
		notes += style.Paint(report.Red, "  What reproduces this is saved in "+c.saved) + "\n"
	}
	heading := fmt.Sprintf("%s: bound %d", c.file.Name, *c.opts.Bound)
	if cases := report.Cases(c.file, nil); cases > 1 {
		heading += ", " + report.Count(cases, "case")
	}
	return style.Paint(report.Bold, heading) + "\n" + style.Table("  ", table) + notes
}

func (a answer) text() string {
	switch {
	case a.failed:
		return "failed"
	case a.Story != nil:
		return "reachable in " + report.Count(a.Story.Size.Steps, "step")
	default:
		return a.Verdict.String()
	}
}

// Summary collects the comparisons of all files.
type Summary struct {
	Bound    int
	WithMCMT bool

	results []jsonResult
	refused []jsonRefusal
	counts  [Disagree + 1]int
}

type jsonResult struct {
	Model     string      `json:"model"`
	Process   string      `json:"process,omitempty"`
	Property  string      `json:"property"`
	Cases     int         `json:"cases,omitempty"`
	Verdict   string      `json:"verdict"`
	OK        bool        `json:"ok"`
	Agreement string      `json:"agreement"`
	Explore   jsonAnswer  `json:"explore"`
	Verify    jsonAnswer  `json:"verify"`
	MCMT      *jsonAnswer `json:"mcmt,omitempty"`
	Notes     []string    `json:"notes,omitempty"`
	Saved     string      `json:"saved,omitempty"`
}

type jsonAnswer struct {
	Verdict string  `json:"verdict"`
	Steps   *int    `json:"steps,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	Seconds float64 `json:"seconds"`
}

type jsonRefusal struct {
	Model   string `json:"model"`
	Message string `json:"message"`
}

func (a answer) json(elapsed time.Duration) jsonAnswer {
	j := jsonAnswer{Verdict: a.Verdict.String(), Reason: a.Reason, Seconds: elapsed.Seconds()}
	if a.Story != nil {
		j.Steps = new(a.Story.Size.Steps)
	}
	return j
}

// Add keeps the answers of a comparison, but not its model or runs.
func (s *Summary) Add(c *Comparison) {
	for _, r := range c.rows {
		j := jsonResult{
			Model: c.file.Name, Process: r.process.Name(), Property: r.goal.Name, Cases: report.Cases(c.file, &driver.Result{Process: r.process}),
			Verdict: r.known().Verdict.String(), OK: r.outcome == Agree, Agreement: r.outcome.String(), Notes: r.notes,
			Explore: r.explore.json(c.exploreTime), Verify: r.verify.json(c.verifyTime),
		}
		if r.mcmt != nil {
			j.MCMT = &jsonAnswer{Verdict: r.mcmt.Answer.String(), Reason: r.mcmt.Reason, Seconds: r.mcmt.Elapsed.Seconds()}
		}
		if r.outcome == Disagree {
			j.Saved = c.saved
		}
		s.results = append(s.results, j)
		s.counts[r.outcome]++
	}
}

// Refuse records a file that could not be compared.
func (s *Summary) Refuse(name string, err error) {
	s.refused = append(s.refused, jsonRefusal{name, err.Error()})
}

// Count returns the number of properties with an outcome.
func (s *Summary) Count(o Outcome) int { return s.counts[o] }

// Text returns the closing lines.
func (s *Summary) Text(style report.Style) string {
	line := fmt.Sprintf("%s: %d agree, %d undecided, %d disagree",
		report.Count(len(s.results), "property"), s.counts[Agree], s.counts[Undecided], s.counts[Disagree])
	if len(s.refused) > 0 {
		line += "; " + report.Count(len(s.refused), "file") + " not compared"
	}
	text := style.Paint(report.Bold, line) + "\n"
	if !s.WithMCMT {
		text += style.Paint(report.Faint, "MCMT was not run: put mcmt on PATH, or name it with --mcmt.") + "\n"
	}
	return text
}

// JSON writes all comparisons for scripts.
func (s *Summary) JSON(out io.Writer) error {
	return report.Encode(out, struct {
		Format  int           `json:"format"`
		Command string        `json:"command"`
		Bound   int           `json:"bound"`
		Results []jsonResult  `json:"results"`
		Errors  []jsonRefusal `json:"errors"`
	}{report.Format, "crosscheck", s.Bound, append([]jsonResult{}, s.results...), append([]jsonRefusal{}, s.refused...)})
}
