package main

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/source"
)

func (a *app) checkCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "check PATH...",
		Short: "Show errors and warnings, and whether verify is sure to terminate",
		Long: `Check reads a model without searching it. It shows errors and warnings, and says
which theorem makes verify sure to terminate, or else which part of the model
breaks which condition. Warnings leave the exit code at 0.`,
		Example: `  dabx check hiring.dab
  dabx check hiring.dab --bound 3 --catalog our-data
  dabx check models --format sarif`,
		Args: takes(1, math.MaxInt, somePaths),
		Run:  a.action(a.check),
	}, "bound catalog"+reading+"workers format shard", usages{
		"bound":   "judge termination for verify with a repository bound",
		"workers": "how many files are read at once (default: all cores)",
		"cases":   anyCases,
		"catalog": "also read this catalog: a folder of CSV files, or an .xlsx workbook",
	})
}

func (a *app) check(args []string) error {
	if a.isProject(args) {
		return a.runProject("", args)
	}
	f, err := a.loadWithCatalog(args[0])
	if faults, ok := errors.AsType[source.Diagnostics](err); ok && a.wantsJSON() {
		a.fail(report.ModelJSON(a.stdout, &driver.File{Name: args[0], Notes: faults}, false))
	}
	switch {
	case err != nil:
		return a.refuse("", args[0], err)
	case a.wantsJSON():
		return report.ModelJSON(a.stdout, f, a.Bound != nil)
	case a.wantsText():
		return report.ModelText(a.stdout, f, a.Bound != nil, a.style)
	default:
		return a.write(&project.Report{Name: f.Name, Paths: args, Models: []project.Model{{Name: f.Name, File: f, Notes: f.Notes}}})
	}
}

// loadWithCatalog returns a model whose notes include those on its catalog.
func (a *app) loadWithCatalog(path string) (*driver.File, error) {
	f, err := a.load(path)
	if err != nil {
		return nil, err
	}
	opts := a.Options
	opts.Note = func(d source.Diagnostic) {
		a.diagnose(d)
		f.Notes = append(f.Notes, d)
	}
	for _, p := range f.Processes {
		if _, err := opts.ReadCatalog(p); err != nil {
			return nil, err
		}
	}
	return f, nil
}
