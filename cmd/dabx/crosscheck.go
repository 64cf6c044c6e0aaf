package main

import (
	"cmp"
	"context"
	"math"

	"github.com/spf13/cobra"

	"dabx/cmd/dabx/internal/crosscheck"
	"dabx/cmd/dabx/internal/mcmtrun"
	"dabx/internal/driver"
	"dabx/internal/report"
)

func (a *app) crosscheckCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "crosscheck MODEL...",
		Short: "Run both engines, and MCMT if it is installed, and compare them",
		Long: `Crosscheck decides each property with explore and with verify at one bound, and
with MCMT, if it is installed, for repositories of any size. It exits with 0 when
the engines agree, whatever the verdicts, and with 3 when one could not decide. A
real disagreement exits with 4, and is saved with what reproduces it.

The MCMT runner has been tested only against a stand-in.`,
		Example: `  dabx crosscheck hiring.dab
  dabx crosscheck booking.dab --cases 2
  dabx crosscheck --bound 2 --timeout 10s benchmarks/*.mcmt
  dabx crosscheck hiring.dab --mcmt ~/tools/mcmt`,
		Args: takes(1, math.MaxInt, "one model or more"),
		Run:  a.action(a.crosscheck),
	}, "bound property"+reading+"mcmt reduce workers timeout max-states memory trace format", usages{
		"timeout":    "time for each engine on each file (default: no limit, but 1m for MCMT)",
		"max-states": "stop explore after this many states, and verify after this many cubes",
		"trace":      "where to save a disagreement (default: the current folder)",
	})
}

func (a *app) crosscheck(paths []string) error {
	program, err := mcmtrun.Find(a.mcmt)
	if err != nil {
		return &driver.InputError{Err: err}
	}
	if err := a.tryDestinations(); err != nil {
		return err
	}
	a.Bound = cmp.Or(a.Bound, new(driver.DefaultBound))
	ctx, summary := a.interruptible(), crosscheck.Summary{Bound: *a.Bound, WithMCMT: program != ""}
	for i, path := range paths {
		if ctx.Err() != nil {
			a.note("dabx: interrupted with %s to go", report.Count(len(paths)-i, "file"))
			break
		}
		c, err := a.compare(ctx, path, program)
		if err != nil {
			a.fail(err)
			summary.Refuse(path, err)
			continue
		}
		if summary.Add(c); !a.wantsJSON() {
			if err := a.print(c.Text(a.style) + "\n"); err != nil {
				return err
			}
		}
	}
	if summary.Count(crosscheck.Undecided) > 0 {
		a.raise(exitUndecided)
	}
	if a.wantsJSON() {
		return summary.JSON(a.stdout)
	}
	return a.print(summary.Text(a.style))
}

// compare crosschecks one file, and saves a disagreement.
func (a *app) compare(ctx context.Context, path, program string) (*crosscheck.Comparison, error) {
	f, err := a.load(path)
	if err != nil {
		return nil, err
	}
	doing := report.Safe(f.Name)
	a.stderr.Begin(doing)
	defer a.stderr.End()
	c, err := crosscheck.Compare(ctx, f, crosscheck.Options{Options: a.options(doing), Loader: a.loader, Timeout: a.timeout, MCMT: program})
	if err == nil && c.Disagrees() {
		a.raise(exitFault)
		a.fail(c.Save(cmp.Or(a.traceDir, "."), version()))
	}
	return c, err
}
