package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"dabx/cmd/dabx/internal/output"
	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
)

// isProject reports whether the arguments stand for any number of models.
func (a *app) isProject(args []string) bool {
	return len(args) > 1 || a.shard.Count > 0 || args[0] != "-" && project.IsFolder(args[0])
}

// runProject runs an engine on several models, or with none only reads them.
func (a *app) runProject(engine driver.Engine, paths []string) error {
	job, err := a.job(engine, paths)
	if err != nil {
		return err
	}
	ctx, cancel := a.limited()
	defer cancel()
	p, err := a.runJob(ctx, job)
	if err != nil {
		return err
	}
	folders := output.Names{}
	for _, m := range p.Models {
		if m.Report != nil {
			a.save(m.Report, folders.Next(m.Name, ""))
		}
	}
	a.savePage(report.PageOf(p, version()))
	a.judge(p)
	return a.write(p)
}

// job refuses now what would otherwise fail after a long search.
func (a *app) job(engine driver.Engine, paths []string) (job project.Job, err error) {
	switch {
	case slices.Contains(paths, "-"):
		return job, driver.Refuse("standard input is for a single search of one model")
	case a.Store != "":
		return job, driver.Refuse("--store keeps the search of one model, not of several")
	case a.htmlFile != "" && slices.ContainsFunc(project.Find(paths), func(e project.Entry) bool { return sameFile(e.Path, a.htmlFile) }):
		return job, driver.Refuse("--html would overwrite %s", a.htmlFile)
	}
	job = project.Job{Paths: paths, Shard: a.shard, Engine: engine, Loader: a.loader, Options: a.Options, Process: a.process}
	job.Options.Certificates = a.certificateDir != ""
	if job.Baseline, err = a.readBaseline(); err != nil {
		return job, err
	}
	return job, a.tryDestinations()
}

// runJob also tells of each model: on a terminal as it is done, and else at the end,
// so that the output is the same each time.
func (a *app) runJob(ctx context.Context, job project.Job) (*project.Report, error) {
	job.Done = func(m *project.Model, left int) {
		if a.stderr.Update(fmt.Sprintf("%s: %s to go", doing[job.Engine], report.Count(left, "file"))); a.interactive {
			a.tell(m)
		}
	}
	a.stderr.Begin(doing[job.Engine])
	p, err := job.Run(ctx)
	if a.stderr.End(); err != nil || a.interactive {
		return p, err
	}
	for i := range p.Models {
		a.tell(&p.Models[i])
	}
	return p, nil
}

// tell shows the diagnostics of one model of a project, and its results if in text.
func (a *app) tell(m *project.Model) {
	if a.wantsText() { // the summary reports a failure to write
		a.stderr.Beside(func() { _ = report.EntryText(a.stdout, m, a.style, a.Bound != nil, a.runs) })
	}
	if m.Err == nil {
		a.diagnose(m.Notes...)
	} else {
		a.explain(m.Err, m.Name)
	}
}

// write ends the output about a project.
func (a *app) write(p *project.Report) error {
	switch a.format {
	case "json":
		return report.ProjectJSON(a.stdout, p)
	case "sarif":
		return report.SARIF(a.stdout, p, version())
	case "junit":
		return report.JUnit(a.stdout, p)
	default:
		return report.SummaryText(a.stdout, p, a.style)
	}
}

// judge raises the exit codes that a report calls for.
func (a *app) judge(p *project.Report) {
	tally := p.Tally()
	if tally.Results[project.Failed] > 0 {
		a.raise(exitFailed)
	}
	if tally.Results[project.Undecided]+tally.NotReached > 0 {
		a.raise(exitUndecided)
	}
	for _, m := range p.Models {
		if m.Err != nil && !m.KnownRefused() {
			a.raise(codeOf(m.Err))
		}
	}
}

// readBaseline returns nil if none was asked for.
func (a *app) readBaseline() (*project.Baseline, error) {
	if a.baselineFile == "" {
		return nil, nil
	}
	if sameFile(a.baselineFile, a.htmlFile) {
		return nil, driver.Refuse("--html would overwrite %s", a.baselineFile)
	}
	data, err := os.ReadFile(a.baselineFile) // a report may well be larger than a model may
	if err != nil {
		return nil, driver.Refuse("cannot read the baseline: %w", err)
	}
	return project.ReadBaseline(a.baselineFile, data, a.FailOn)
}
