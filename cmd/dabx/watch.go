package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/watch"
)

// watchTimeout keeps one hard property from holding back the report.
const watchTimeout = 10 * time.Second

func (a *app) watchCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "watch PATH...",
		Short: "Explore again on each save, and keep a report in the browser up to date",
		Long: `Watch explores models and folders of them, and does so again whenever a file is
saved. It prints the address of the report, which refreshes by itself and keeps
its selection. Only this machine can open it. Ctrl-C ends the watch.`,
		Example: `  dabx watch order.bpmn
  dabx watch diagrams --port 8080
  dabx watch hiring.dab --soundness --cases 2`,
		Args: takes(1, math.MaxInt, somePaths),
		Run:  a.action(a.watch),
	}, "port bound catalog-bound catalog property soundness fail-on"+reading+"reduce workers timeout max-states memory runs", usages{
		"property": "only this property or soundness check; may repeat",
		"timeout":  fmt.Sprintf("time for each check (default %v)", watchTimeout),
	})
}

func (a *app) watch(paths []string) error {
	job, err := a.job(driver.Explorer, paths)
	if err != nil {
		return err
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return driver.Refuse("cannot watch %s: %w", path, errors.Unwrap(err))
		}
	}
	listener, err := watch.Listen(a.port)
	if err != nil {
		return driver.Refuse("cannot serve the report: %w; choose another --port", err)
	}
	ctx, address := a.interruptible(), fmt.Sprintf("The report is at http://%s/\n", listener.Addr())
	defer a.interrupted.Store(false) // that is how a watch ends
	if err := a.print(address); err != nil {
		return errors.Join(err, listener.Close())
	}
	w := watch.Watcher{Job: job, Timeout: cmp.Or(a.timeout, watchTimeout), Version: version()}
	w.Searching = func() func() {
		a.stderr.Begin(doing[job.Engine])
		return a.stderr.End
	}
	// The browser is served whatever becomes of the terminal.
	w.Checked = func(p *project.Report, news []*project.Model) {
		_ = a.print("\n" + a.style.Paint(report.Faint, time.Now().Format(time.TimeOnly)) + "\n")
		for _, m := range news {
			a.tell(m)
		}
		_ = report.SummaryText(a.stdout, p, a.style)
		_ = a.print(address)
	}
	return w.Run(ctx, listener)
}
