package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

func (a *app) exploreCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "explore [PATH...]",
		Short: "Search all runs up to a repository bound, for every catalog",
		Long: `Explore searches all runs of a model up to a repository bound, for every catalog
unless told otherwise, and shows the smallest run behind each failure.

A model without properties gets the soundness checks: deadlock, livelock,
dead-task, double-token, and those that apply to its numbers, conditions, messages
or decision tables. Several files and folders are searched in parallel, with one
summary. With no path, it searches the hiring example.`,
		Example: `  dabx explore --bound 3
  dabx explore order.bpmn --html report.html
  dabx explore hiring.dab --property deadlock --trace runs
  dabx explore hiring.dab --catalog our-data --format json
  dabx explore booking.dab --cases 2
  dabx explore diagrams --format sarif --baseline known.json
  dabx explore big.dab --bound 8 --memory 4GiB --store search`,
		Run: a.action(a.explore),
	}, "bound catalog-bound catalog property soundness fail-on"+reading+"reduce workers timeout max-states memory store resume trace html runs format baseline shard",
		usages{"property": "only this property or soundness check; may repeat"})
}

func (a *app) verifyCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "verify PATH...",
		Short: "Prove properties for every catalog and repositories of any size",
		Long: `Verify decides a model's properties by backward reachability, for every catalog,
and without --bound for repositories of any size. 'dabx check' says whether it is
sure to terminate. The soundness checks are for explore only.`,
		Example: `  dabx verify hiring.dab
  dabx verify hiring.dab --certificate proofs && z3 proofs/OfferToNobody.smt2
  dabx verify booking.dab --cases any
  dabx verify benchmark.mcmt --bound 2 --timeout 10s`,
		Args: takes(1, math.MaxInt, somePaths),
		Run:  a.action(func(args []string) error { return a.decide(driver.Verifier, args) }),
	}, "bound property"+reading+"workers timeout max-states memory reduce trace html certificate runs format baseline shard", usages{
		"bound":      "most rows in each repository relation (default: any number)",
		"cases":      anyCases,
		"max-states": "give up on a property after this many cubes",
		"memory":     "memory to aim for, such as 2GiB",
		"reduce":     "the reductions of the search that shrinks each run, as for explore",
	})
}

func (a *app) explore(args []string) error {
	if len(args) > 0 {
		return a.decide(driver.Explorer, args)
	}
	if a.shard.Count > 0 {
		return driver.Refuse("--shard needs the files or folders to divide")
	}
	a.note("dabx: no model given, so this is the embedded hiring example; 'dabx example %s' prints it", defaultExample)
	f, err := a.accept(defaultModel(a.loader))
	if err != nil {
		return err
	}
	return a.decideOne(driver.Explorer, f)
}

// decide runs an engine on a model or a project.
func (a *app) decide(job driver.Engine, args []string) error {
	if a.isProject(args) {
		return a.runProject(job, args)
	}
	f, err := a.load(args[0])
	if err != nil {
		return a.refuse(job, args[0], err)
	}
	return a.decideOne(job, f)
}

// refuse returns the error of a single model. A pipeline gets it in its format too.
func (a *app) refuse(job driver.Engine, name string, err error) error {
	if a.format == "sarif" || a.format == "junit" {
		a.fail(a.write(&project.Report{Name: name, Paths: []string{name}, Engine: job, Models: []project.Model{{Name: name, Err: err}}}))
	}
	return err
}

// An engine is a method of driver.File that makes a report.
type engine func(context.Context, driver.Options) (*driver.Report, error)

var doing = map[driver.Engine]string{"": "checking", driver.Explorer: "exploring", driver.Verifier: "verifying"}

// decideOne searches a model, shows the results and sets the exit code by them.
func (a *app) decideOne(job driver.Engine, f *driver.File) error {
	baseline, err := a.readBaseline()
	if err != nil {
		return err
	}
	known, run := baseline.Of([]string{f.Name}, f.Name), f.Explore
	if job == driver.Verifier {
		run = f.Verify
	}
	live := a.showLive(job, f, known)
	r, stopped, err := a.search(doing[job], run, known)
	if live != nil {
		live.Stop()
	}
	if err != nil {
		return a.refuse(job, f.Name, err)
	}
	p := project.Single(r)
	m := &p.Models[0]
	m.Known = known
	if a.judge(p); a.Store != "" && stopped {
		defer a.note("dabx: add --resume to the same command to go on from here")
	}
	switch {
	case live != nil:
		return live.End(a.stdout, m, a.allRuns())
	case a.wantsText():
		return report.Text(a.stdout, m, a.style, a.allRuns())
	case a.wantsJSON():
		return report.JSON(a.stdout, m)
	default:
		return a.write(p)
	}
}

func (a *app) allRuns() bool { return a.runs || len(a.Properties) > 0 }

// showLive has the results shown as they are decided, if someone is there to read them.
func (a *app) showLive(job driver.Engine, f *driver.File, known *project.Known) *report.Live {
	if !a.wantsText() || !a.interactive {
		return nil
	}
	coverage, names := a.Coverage, a.Properties
	if job == driver.Explorer {
		coverage.Bound = cmp.Or(coverage.Bound, new(driver.DefaultBound))
	}
	if len(names) == 0 {
		names = f.Properties()
	}
	if a.Soundness || len(names) == 0 {
		names = slices.Concat(names, f.Checks())
	}
	show := func(text string) { a.stderr.Beside(func() { _ = a.print(text) }) } // the last write reports a failure
	m := project.Model{Report: &driver.Report{File: f, Engine: job, Coverage: coverage}, Known: known}
	live := report.NewLive(show, m, names, a.style)
	a.Decided = live.Decided
	return live
}

// search runs an engine within the limits of the flags, and saves the files that
// they ask for. It also reports whether time ran out or a signal came.
func (a *app) search(doing string, run engine, known *project.Known) (r *driver.Report, stopped bool, err error) {
	if err := a.tryDestinations(); err != nil {
		return nil, false, err
	}
	ctx, cancel := a.limited()
	defer cancel()
	a.stderr.Begin(doing)
	r, err = run(ctx, a.options(doing))
	stopped = ctx.Err() != nil
	if a.stderr.End(); err == nil {
		a.save(r, "")
		a.savePage(report.Page{Version: version(), Files: []report.PageFile{{Name: r.File.Name, Report: r, Known: known}}})
	}
	return r, stopped, err
}

// options returns those of the flags, with notes and progress going to standard error.
func (a *app) options(doing string) driver.Options {
	opts := a.Options
	opts.Certificates = a.certificateDir != ""
	opts.Note = func(d source.Diagnostic) { a.diagnose(d) }
	opts.Progress = func(s verdict.Stats) {
		a.stderr.Update(fmt.Sprintf("%s: %s, depth %d", doing, report.Effort(driver.Explorer, s), s.Depth))
	}
	return opts
}
