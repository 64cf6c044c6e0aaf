package report

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/format/dablang"
	"dabx/internal/report/page"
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
}

// Write writes the page.
func (p Page) Write(out io.Writer) error {
	for _, f := range p.Files {
		if f.Report != nil {
			return HTML(out, f.Report, p.Version)
		}
	}
	return page.Write(out, page.Report{Title: p.Title})
}

// HTML writes the page for a report, in the words of the text.
func HTML(out io.Writer, r *driver.Report, version string) error {
	w := wording{r}
	p := page.Report{
		Title: filepath.Base(r.File.Name), Summary: w.summary(),
		Footer: fmt.Sprintf("Made by dabx %s with the command %s.", version, r.Engine),
	}
	if scope := w.scope(); scope != "" && r.Engine != driver.Replayer {
		p.Coverage = []string{"Searched: " + scope + "."}
	}
	for _, note := range r.File.Notes {
		note.File, note.Line, note.Hint = p.Title, "", ""
		p.Notes = append(p.Notes, note.String())
	}
	for _, process := range r.File.Processes {
		if process.Model != nil {
			p.Processes = append(p.Processes, page.Process{Process: process.Model.Process, Diagram: process.Diagram})
		}
	}
	for i := range r.Results {
		p.Results = append(p.Results, w.onPage(&r.Results[i]))
	}
	return page.Write(out, p)
}

func (w wording) onPage(r *driver.Result) page.Result {
	shown := page.Result{Name: r.Property, Label: r.Label, Claim: claim(r), Verdict: w.finding(r), Story: r.Story, DeadTasks: r.DeadTasks}
	if r.OK() {
		shown.Outcome = page.Passed
	} else if r.Failed() {
		shown.Outcome = page.Failed
	}
	if r.Process != nil && r.Process.Model != nil {
		shown.Process = r.Process.Model.Process
	}
	details := []string{sentence(w.where(r)), sentence(r.Reason), sentence(w.covers(r)), w.caveat(r)}
	if r.Story != nil && w.Engine != driver.Replayer {
		details = append(details, w.minimality(r))
	}
	shown.Details = slices.DeleteFunc(details, func(s string) bool { return s == "" })
	return shown
}

// claim says what a result is about: a property's text, or what a check looks for.
func claim(r *driver.Result) string {
	if r.Check {
		return soundnessWords[r.Property].claim
	}
	if model := r.Process.Model; model != nil {
		if i := slices.IndexFunc(model.Properties, func(p *dab.Property) bool { return p.Name == r.Property }); i >= 0 {
			return kind(r) + ": " + dablang.FormatFormula(model.Properties[i].Formula)
		}
	}
	return ""
}
