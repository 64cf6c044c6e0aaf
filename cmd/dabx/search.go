package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"dabx/internal/driver"
	"dabx/internal/report"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

func (a *app) exploreCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "explore [MODEL]",
		Short: "Search all runs up to a repository bound, for every catalog",
		Long: `Explore searches all runs of a model up to a repository bound, for every catalog
unless told otherwise, and shows the smallest run behind each failure.

A model without properties gets the soundness checks: deadlock, livelock,
dead-task and double-token. With no model, it searches the hiring example.`,
		Example: `  dabx explore --bound 3
  dabx explore order.bpmn --html report.html
  dabx explore hiring.dab --property deadlock --trace runs
  dabx explore hiring.dab --catalog our-data --format json
  dabx explore big.dab --bound 8 --memory 4GiB --store search`,
		Args: takes(0, 1, "at most one model"),
		Run:  a.action(a.explore),
	}, "bound catalog-bound catalog property soundness fail-on"+reading+"reduce workers timeout max-states memory store resume trace html runs format",
		usages{"property": "only this property or soundness check; may repeat"})
}

func (a *app) verifyCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "verify MODEL",
		Short: "Prove properties for every catalog and repositories of any size",
		Long: `Verify decides a model's properties by backward reachability, for every catalog,
and without --bound for repositories of any size. 'dabx check' says whether it is
sure to terminate. The soundness checks are for explore only.`,
		Example: `  dabx verify hiring.dab
  dabx verify hiring.dab --certificate proofs && z3 proofs/OfferToNobody.smt2
  dabx verify benchmark.mcmt --bound 2 --timeout 10s`,
		Args: takes(1, 1, "one model"),
		Run:  a.action(a.verify),
	}, "bound property"+reading+"workers timeout max-states memory reduce trace html certificate runs format", usages{
		"bound":      "most rows in each repository relation (default: any number)",
		"cases":      anyCases,
		"max-states": "give up on a property after this many cubes",
		"memory":     "memory to aim for, such as 2GiB",
		"reduce":     "the reductions of the search that shrinks each run, as for explore",
	})
}

func (a *app) explore(args []string) (err error) {
	var f *driver.File
	if len(args) == 0 {
		a.note("dabx: no model given, so this is the embedded hiring example; 'dabx example %s' prints it", defaultExample)
		f, err = a.accept(defaultModel(a.loader))
	} else {
		f, err = a.load(args[0])
	}
	if err != nil {
		return err
	}
	return a.decide("exploring", f.Explore)
}

func (a *app) verify(args []string) error {
	f, err := a.load(args[0])
	if err != nil {
		return err
	}
	return a.decide("verifying", f.Verify)
}

// An engine is a method of driver.File that makes a report.
type engine func(context.Context, driver.Options) (*driver.Report, error)

// decide searches, shows the results and sets the exit code by them.
func (a *app) decide(doing string, run engine) error {
	r, stopped, err := a.search(doing, run)
	if err != nil {
		return err
	}
	_, failed, unknown := r.Tally()
	if failed > 0 {
		a.raise(exitFailed)
	}
	if unknown > 0 {
		a.raise(exitUndecided)
	}
	if a.Store != "" && stopped {
		defer a.note("dabx: add --resume to the same command to go on from here")
	}
	if a.wantsJSON() {
		return report.JSON(a.stdout, r)
	}
	return report.Text(a.stdout, r, a.style, a.runs || len(a.Properties) > 0)
}

// search runs an engine within the limits of the flags, and saves the files that
// they ask for. It also reports whether time ran out or a signal came.
func (a *app) search(doing string, run engine) (r *driver.Report, stopped bool, err error) {
	if err := a.tryDestinations(); err != nil {
		return nil, false, err
	}
	ctx, cancel := a.limited()
	defer cancel()
	a.stderr.Begin(doing)
	r, err = run(ctx, a.options(doing))
	stopped = ctx.Err() != nil
	if a.stderr.End(); err == nil {
		a.save(r)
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
