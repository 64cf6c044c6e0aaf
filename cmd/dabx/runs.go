package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/run/trace"
	"dabx/internal/source"
)

func (a *app) replayCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "replay MODEL TRACE",
		Short: "Confirm a saved run, or name its first step that fails",
		Long: `Replay plays a saved, edited or hand-written run with a plain interpreter that
shares nothing with the searches, and tells it as a story. It exits with 0 if the
model has that run, whatever the run reaches, and with 4 if not.`,
		Example: `  dabx explore hiring.dab --trace runs
  dabx replay hiring.dab runs/Terminates.json --html run.html`,
		Args: takes(2, 2, "a model and a trace"),
		Run:  a.action(func(args []string) error { return a.follow(driver.Replayer, args[0], args[1]) }),
	}, "bound catalog"+reading+"timeout trace html format", usages{
		"bound":   "most rows in each repository relation (default: the trace's)",
		"catalog": "replay against this catalog: a folder of CSV files, or an .xlsx workbook",
		"trace":   "save the run, with all that it left open filled in, as NAME.json here",
	})
}

func (a *app) minimizeCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "minimize MODEL TRACE",
		Short: "Shrink a run to the smallest that reaches its property",
		Long: `Minimize replays a run, and finds the smallest that reaches the same property:
fewest steps, then fewest repository rows, then fewest catalog rows, then fewest
distinct values. If it is stopped, it shows the best run so far and says which of
these are proved.`,
		Example: `  dabx minimize hiring.dab long-run.json --trace short
  dabx minimize hiring.dab long-run.json --bound 5 --timeout 1m`,
		Args: takes(2, 2, "a model and a trace"),
		Run:  a.action(func(args []string) error { return a.follow(driver.Minimizer, args[0], args[1]) }),
	}, "bound catalog-bound catalog"+reading+"reduce workers timeout max-states memory trace html format", usages{
		"bound": "most rows in each repository relation (default: the trace's)",
		"trace": "save the smallest run as NAME.json in this folder",
	})
}

// follow replays or minimizes a run.
func (a *app) follow(job driver.Engine, modelPath, tracePath string) error {
	f, err := a.load(modelPath)
	if err != nil {
		return err
	}
	name, data, err := a.read(tracePath)
	if err != nil {
		return err
	}
	t, notes, err := driver.ReadTrace(name, data)
	if err != nil {
		return err
	}
	a.diagnose(notes...)
	doing, run := "replaying", f.Replay
	if job == driver.Minimizer {
		doing, run = "minimizing", f.Minimize
	}
	r, stopped, err := a.search(doing, func(ctx context.Context, opts driver.Options) (*driver.Report, error) { return run(ctx, t, opts) }, nil)
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		err = &trace.StepError{Reason: "the replay was stopped before its end", Undecided: true}
	}
	if failure, ok := errors.AsType[*trace.StepError](err); ok {
		return a.reject(f, job, name, failure, stopped)
	}
	if err != nil {
		return err
	}
	minimal := r.Results[0].Minimal
	if job == driver.Minimizer && (stopped && minimal < trace.FewestValues || a.MaxStates > 0 && minimal == trace.NotMinimal) {
		a.raise(exitUndecided)
	}
	if a.wantsJSON() {
		return report.JSON(a.stdout, &project.Single(r).Models[0])
	}
	return report.RunText(a.stdout, r, a.style)
}

// reject reports a run that was not confirmed.
func (a *app) reject(f *driver.File, job driver.Engine, traceName string, failure *trace.StepError, stopped bool) error {
	message, code := "the run does not replay: "+failure.Error(), exitFault
	if stopped && failure.Undecided {
		message, code = failure.Reason, exitUndecided
	}
	a.diagnose(source.Diagnostic{File: traceName, Pos: failure.Pos, Message: message})
	if a.raise(code); a.wantsJSON() {
		return report.FailureJSON(a.stdout, f, job, failure)
	}
	return nil
}
