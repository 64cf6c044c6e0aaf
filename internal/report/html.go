package report

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/format/dablang"
	"dabx/internal/format/dmn"
	"dabx/internal/project"
	"dabx/internal/report/page"
	"dabx/internal/run/trace"
)

// Page is the HTML report of one file or many.
type Page struct {
	// Title and Summary may be empty with one file.
	Title, Summary, Version string
	Files                   []PageFile
	// Revision, if set, makes the page listen to the server-sent events at "events",
	// and load again when one names another revision.
	Revision string
}

// PageFile is one file of a Page. Problem says why it was refused, and Report is
// then nil, or that of an earlier version of the file.
type PageFile struct {
	Name    string
	Report  *driver.Report
	Problem string
	// Known is what a baseline has for the file, if there is one.
	Known *project.Known
}

// Write writes the page, in the words of the text.
func (p Page) Write(out io.Writer) error {
	shown := page.Report{Title: p.Title, Summary: p.Summary, Revision: p.Revision, Footer: fmt.Sprintf("Made by dabx %s.", p.Version)}
	for _, f := range p.Files {
		file := page.File{Name: f.Name, Summary: "not checked", Problem: f.Problem, Unchecked: strings.HasSuffix(f.Problem, project.NotReached)}
		if f.Report != nil {
			shown.Footer = fmt.Sprintf("Made by dabx %s with the command %s.", p.Version, f.Report.Engine)
			newPageWriter(f, &file).write()
		}
		shown.Files = append(shown.Files, file)
	}
	if len(shown.Files) == 1 {
		shown.Title, shown.Summary = cmp.Or(p.Title, filepath.Base(p.Files[0].Name)), cmp.Or(p.Summary, shown.Files[0].Summary)
	}
	return page.Write(out, shown)
}

// A pageWriter fills in the page's part about one file.
type pageWriter struct {
	wording
	checked *project.Report
	model   *project.Model
	file    *page.File
	// graphs holds what stands for each process on the page.
	graphs map[*dab.Model]*dab.Process
}

func newPageWriter(f PageFile, file *page.File) pageWriter {
	checked := project.Single(f.Report)
	checked.Models[0].Known = f.Known
	return pageWriter{wording{f.Report}, checked, &checked.Models[0], file, map[*dab.Model]*dab.Process{}}
}

func (w pageWriter) write() {
	w.file.Summary = tallied(w.checked.Tally())
	if scope := w.scope(); scope != "" && w.Engine != driver.Replayer {
		w.file.Coverage = "Searched: " + scope + "."
	}
	for _, note := range w.File.Notes {
		note.File, note.Line, note.Hint = filepath.Base(note.File), "", ""
		w.file.Notes = append(w.file.Notes, note.String())
	}
	for _, p := range w.File.Processes {
		w.drawn(p)
	}
	for _, r := range w.model.Results() {
		w.file.Results = append(w.file.Results, w.result(r))
	}
}

// drawn returns the graph of a process, and sees to it that the page has its picture.
func (w pageWriter) drawn(p *driver.Process) *dab.Process {
	if p == nil || p.Model == nil {
		return nil
	}
	if w.graphs[p.Model] == nil {
		shown := page.Process{Process: p.Model.Process}
		if d := p.Decision(); d != nil && d.Table != nil {
			shown = decisionTable(d)
		} else {
			shown.Diagram = p.Picture()
		}
		w.graphs[p.Model], w.file.Processes = shown.Process, append(w.file.Processes, shown)
	}
	return w.graphs[p.Model]
}

func decisionTable(d *dmn.Decision) page.Process {
	head := []string{string(d.Table.Policy)}
	for _, input := range d.Table.Inputs {
		head = append(head, input.Label)
	}
	for _, output := range d.Table.Outputs {
		head = append(head, "→ "+output.Name)
	}
	rows := make([][]string, len(d.Table.Rules))
	for i, rule := range d.Table.Rules {
		rows[i] = make([]string, len(head))
		copy(rows[i], append([]string{strconv.Itoa(i + 1)}, rule.Cells...))
	}
	return page.Table(cmp.Or(d.Label, d.ID), head, rows)
}

var outcomes = map[project.Standing]page.Outcome{
	project.OK: page.Passed, project.Noted: page.Noted, project.Warned: page.Warned,
	project.Accepted: page.Known, project.Undecided: page.Undecided, project.Failed: page.Failed,
}

func (w pageWriter) result(r *driver.Result) page.Result {
	shown := page.Result{
		Name: r.Property, Label: r.Label, Claim: claim(r), Outcome: outcomes[w.model.Standing(r)],
		Verdict: w.finding(r), Places: w.where(r), Warnings: r.Warnings, Assumes: r.Assumes, Process: w.drawn(r.Process),
	}
	details := []string{sentence(shown.Places), sentence(r.Reason), sentence(w.covers(r)), w.caveat(r)}
	if r.Story != nil && len(r.Findings) == 0 {
		shown.Run = w.run(r, r.Process, r.Story)
		if w.Engine != driver.Replayer {
			details = append(details, w.minimality(r))
		}
	}
	if r.Story != nil && r.Story.Partial {
		details = append(details, partialFuture)
	}
	if shown.Outcome == page.Known {
		details = append(details, "The baseline has it.")
	}
	shown.Details = slices.DeleteFunc(details, func(s string) bool { return s == "" })
	for _, f := range w.model.Findings(r) {
		if !r.Check || shown.Run != nil && f.Story == r.Story {
			continue // The result or its run says it all.
		}
		shown.Findings = append(shown.Findings, w.fault(r, f))
	}
	return shown
}

func (w pageWriter) fault(r *driver.Result, f project.Finding) page.Finding {
	shown := page.Finding{
		ID: f.ID, Text: w.describe(r, f), Severity: f.Severity, Process: w.drawn(f.Process),
		Dead: f.Story == nil && soundnessWords[r.Property].noun != "",
	}
	if f.Process == nil || f.Process.Decision() == nil || f.Process.Decision().Table == nil {
		if shown.Elements, shown.Flow = []*dab.Node{f.Element}, f.Flow; hasRun(r, f) {
			shown.Run = w.run(r, f.Process, f.Story)
		}
		return shown
	}
	for i, rule := range f.Process.Decision().Table.Rules {
		if slices.Contains(strings.Split(f.ID, "+"), rule.ID) {
			shown.Elements = append(shown.Elements, shown.Process.Nodes[i+1])
		}
	}
	return shown
}

func (w pageWriter) run(r *driver.Result, p *driver.Process, s *trace.Story) *page.Run {
	if s == nil {
		return nil
	}
	run := &page.Run{Story: s, Process: w.drawn(p), Ending: conclusion(r, s)}
	for _, scene := range append(slices.Clip(s.Steps), s.End) {
		run.Reads = append(run.Reads, readings(scene))
	}
	for _, call := range r.Calls {
		if call.Of == s && !slices.ContainsFunc(run.Calls, func(told *page.Run) bool { return told.Caller == call.Node }) {
			called := w.run(r, call.Process, call.Story)
			called.Caller, run.Calls = call.Node, append(run.Calls, called)
		}
	}
	return run
}

// claim says what a result is about: a property's text, or what a check looks for.
func claim(r *driver.Result) string {
	p := project.PropertyOf(r)
	switch {
	case r.Check:
		return soundnessWords[r.Property].claim
	case p == nil:
		return ""
	}
	unlabelled := *p
	unlabelled.Label = ""
	return strings.Replace(dablang.FormatProperty(&unlabelled), " "+p.Name, "", 1)
}
