package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/mcmt"
	"dabx/internal/ras"
	"dabx/internal/source"
)

func (a *app) exportCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "export MODEL --to mcmt|bpmn",
		Short: "Write a model for MCMT, or as a BPMN diagram",
		Long: `Export writes a model to standard output. An MCMT file holds one property, and is
unsafe exactly when that is reachable. A BPMN diagram is laid out afresh, with the
data in its elements' documentation.`,
		Example: `  dabx export hiring.dab --to bpmn > hiring.bpmn
  dabx export hiring.dab --to mcmt --property OfferToNobody > offer.mcmt`,
		Args: takes(1, 1, "one model"),
		Run:  a.action(a.export),
	}, "to property bound"+reading, usages{
		"property": "the property of an MCMT file, or those to keep in a diagram",
		"cases":    anyCases,
		"bound":    "most rows in each relation of an MCMT file (default: any number)",
	})
}

func (a *app) export(args []string) error {
	if a.to == "" {
		return driver.Refuse("export needs --to mcmt or --to bpmn")
	}
	// A diagram is written as it was drawn, without what stands for its execution.
	a.loader.Drawn = a.loader.Drawn || a.to == "bpmn"
	f, err := a.load(args[0])
	if err != nil {
		return err
	}
	if f.Format == driver.DMN {
		return driver.Refuse("%s has decision tables, and no process or property to export", f.Name)
	}
	if err := f.Vet(a.Options); err != nil {
		return err
	}
	selection, err := f.Select(a.Properties, false)
	if err != nil {
		return err
	}
	if len(selection.Checks) > 0 {
		return driver.Refuse("%s is a soundness check, not a property that can be exported", selection.Checks[0])
	}
	what, has := "such properties", func(p *driver.Process) bool { return len(selection.Goals[p]) > 0 }
	if a.to == "bpmn" && len(a.Properties) == 0 {
		what, has = "a diagram to write", func(*driver.Process) bool { return true }
	}
	p, err := sole(f, what, has)
	if err != nil {
		return err
	}
	if a.to == "bpmn" {
		return a.exportBPMN(f, p, selection.Goals[p])
	}
	return a.exportMCMT(f, p, selection.Goals[p])
}

func (a *app) exportBPMN(f *driver.File, p *driver.Process, goals []*ras.Goal) error {
	if p.Model == nil {
		return driver.Refuse("%s is an MCMT file, which has no process to draw", f.Name)
	}
	model := *p.Model
	model.Properties = slices.DeleteFunc(slices.Clone(model.Properties), func(property *dab.Property) bool {
		return !slices.ContainsFunc(goals, func(g *ras.Goal) bool { return g.Name == property.Name })
	})
	return bpmn.Write(a.stdout, &model)
}

func (a *app) exportMCMT(f *driver.File, p *driver.Process, goals []*ras.Goal) error {
	switch {
	case len(goals) == 0:
		return driver.Refuse("an MCMT file holds one property, and %s has none", f.Name)
	case len(goals) > 1:
		return driver.Refuse("an MCMT file holds one property; choose it with --property: %s", strings.Join(f.Properties(), ", "))
	}
	bound := -1
	if a.Bound != nil {
		bound = *a.Bound
	}
	notes, err := mcmt.Write(a.stdout, p.System, goals[0], bound)
	if err != nil {
		return &driver.InputError{Err: err}
	}
	for _, note := range notes {
		a.diagnose(source.Diagnostic{Severity: source.Note, File: f.Name, Message: note})
	}
	return nil
}
