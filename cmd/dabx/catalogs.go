package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"dabx/internal/catalog"
	"dabx/internal/driver"
	"dabx/internal/report"
)

func (a *app) catalogsCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "catalogs MODEL --catalog-bound K",
		Short: "List or count the catalogs up to isomorphism",
		Long: `Catalogs prints one catalog of each isomorphism class with up to K rows in each
relation, the smallest first.`,
		Example: `  dabx catalogs hiring.dab --catalog-bound 2
  dabx catalogs hiring.dab --catalog-bound 6 --count`,
		Args: takes(1, 1, "one model"),
		Run:  a.action(a.catalogs),
	}, "catalog-bound count"+reading+"timeout format", usages{"catalog-bound": "most rows in each relation"})
}

func (a *app) catalogs(args []string) error {
	if a.CatalogBound == nil {
		return driver.Refuse("catalogs needs --catalog-bound K, the most rows in each relation")
	}
	f, err := a.load(args[0])
	if err != nil {
		return err
	}
	p, err := sole(f, "a catalog", func(p *driver.Process) bool { return len(p.Catalog) > 0 })
	if err != nil {
		return err
	}
	space := catalog.Space{Relations: p.Catalog, Bound: *a.CatalogBound}
	if err := space.Check(); err != nil {
		return &driver.InputError{Err: err}
	}
	ctx, cancel := a.limited()
	defer cancel()
	if a.count {
		err = a.countCatalogs(ctx, space)
	} else {
		err = a.listCatalogs(ctx, space, catalog.NewPrinter(p.Types, p.Catalog))
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		a.note("dabx: stopped before the last catalog")
		a.raise(exitUndecided)
		return nil
	}
	return err
}

// sole returns the one process that has what a command needs, or the first if none has.
func sole(f *driver.File, what string, has func(*driver.Process) bool) (*driver.Process, error) {
	having := driver.File{Processes: slices.DeleteFunc(slices.Clone(f.Processes), func(p *driver.Process) bool { return !has(p) })}
	switch len(having.Processes) {
	case 0:
		return f.Processes[0], nil
	case 1:
		return having.Processes[0], nil
	default:
		return nil, driver.Refuse("%s has several processes with %s; choose one with --process: %s", f.Name, what, strings.Join(having.ProcessNames(), ", "))
	}
}

// countCatalogs prints a bare number, which is JSON too.
func (a *app) countCatalogs(ctx context.Context, space catalog.Space) error {
	a.stderr.Begin("counting")
	n, err := catalog.Count(ctx, space)
	if a.stderr.End(); err != nil {
		return err
	}
	return a.print(fmt.Sprintln(n))
}

// listCatalogs prints each catalog as it comes. If it is stopped, the JSON is still whole.
func (a *app) listCatalogs(ctx context.Context, space catalog.Space, printer *catalog.Printer) error {
	// A bufio.Writer keeps its first error, so a later write or Flush reports it.
	out := bufio.NewWriter(a.stdout)
	if a.wantsJSON() {
		_, _ = fmt.Fprintf(out, "{\n  \"format\": %d,\n  \"catalog_bound\": %d,\n  \"catalogs\": [", report.Format, space.Bound)
	}
	var n int64
	var stopped error
	separator := ""
	for c, err := range catalog.Enumerate(ctx, space) {
		if stopped = err; err != nil {
			break
		}
		if n++; a.wantsJSON() {
			_, err = fmt.Fprintf(out, "%s\n    %s", separator, printer.JSON(c))
		} else {
			_, _ = fmt.Fprintln(out, a.style.Paint(report.Bold, fmt.Sprint("Catalog ", n)))
			_ = printer.WriteText(out, c)
			_, err = fmt.Fprintln(out)
		}
		if separator = ","; err != nil {
			return err
		}
	}
	if a.wantsJSON() {
		_, _ = fmt.Fprintf(out, "\n  ],\n  \"count\": %d,\n  \"complete\": %t\n}\n", n, stopped == nil)
	} else if stopped == nil {
		_, _ = fmt.Fprintln(out, report.Count(n, "catalog"), "up to isomorphism")
	}
	return cmp.Or(out.Flush(), stopped)
}
