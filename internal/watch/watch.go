// Package watch checks models again whenever they are saved, and serves the latest
// report to a browser on this machine.
package watch

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/report"
)

// Watcher keeps the report of a job up to date.
type Watcher struct {
	Job project.Job
	// Timeout limits each check.
	Timeout time.Duration
	Version string
	// Searching is called before each search, and what it returns after it.
	Searching func() (done func())
	// Checked is told each new report once it is served, with those of its models that
	// were saved or have other results now.
	Checked func(p *project.Report, news []*project.Model)

	server *server
	// models holds the latest outcome for each file.
	models map[string]project.Model
}

// Listen opens a port on the loopback address: any free one for 0.
func Listen(port int) (net.Listener, error) {
	return net.Listen("tcp4", fmt.Sprint("127.0.0.1:", port))
}

// Run serves and checks until ctx ends. It closes the listener.
func (w *Watcher) Run(ctx context.Context, listener net.Listener) error {
	w.server = newServer()
	group, ctx := errgroup.WithContext(ctx)
	web := &http.Server{Handler: w.server, ReadHeaderTimeout: 10 * time.Second}
	context.AfterFunc(ctx, func() { _ = web.Close() }) // nothing is lost
	group.Go(func() error {
		if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	// A save during the first check must count, so the snapshot comes before it.
	first, changes := scan(inputs(w.Job), nil), make(chan []string)
	group.Go(func() error {
		poll(ctx, w.Job, first, changes)
		return nil
	})
	group.Go(func() error { return w.follow(ctx, changes) })
	return group.Wait()
}

// follow checks after each change. A change during a check starts it again.
func (w *Watcher) follow(ctx context.Context, changes <-chan []string) error {
	var saved []string
	for ctx.Err() == nil {
		attempt, abandon := context.WithCancel(ctx)
		done := make(chan error, 1)
		go func() { done <- w.check(attempt, saved) }()
		var err error
		select {
		case more := <-changes:
			abandon()
			err, saved = <-done, append(slices.Clip(saved), more...)
		case err = <-done:
			if abandon(); err == nil {
				select {
				case saved = <-changes:
				case <-ctx.Done():
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// check shows the saved files first, and then the others if they may depend on them.
func (w *Watcher) check(ctx context.Context, saved []string) error {
	isSaved := func(path string) bool { return slices.Contains(saved, path) }
	if w.models == nil {
		return w.update(ctx, func(string) bool { return true }, isSaved)
	}
	if err := w.update(ctx, isSaved, isSaved); err != nil {
		return err
	}
	// A file that does not load is likely half written, and would raise false alarms.
	shared := slices.ContainsFunc(saved, func(path string) bool {
		m := w.models[path]
		return m.Err == nil && (m.File == nil || m.File.Format == driver.BPMN || m.File.Format == driver.DMN)
	})
	others := func(path string) bool { return !isSaved(path) }
	for path := range w.models {
		if shared && others(path) {
			return w.update(ctx, others, isSaved)
		}
	}
	return nil
}

// update searches the chosen files, and serves their results with those of the rest.
func (w *Watcher) update(ctx context.Context, chosen, saved func(path string) bool) error {
	job := w.Job
	job.Keep = func(path string) (project.Model, bool) {
		m, ok := w.models[path]
		return m, ok && !chosen(path)
	}
	limited, cancel := context.WithTimeout(ctx, w.Timeout)
	defer cancel()
	done := w.Searching()
	p, err := job.Run(limited)
	if done(); ctx.Err() != nil {
		return nil
	}
	if err != nil {
		p.Models = []project.Model{{Name: p.Name, Err: err}}
	}
	var news []*project.Model
	models := map[string]project.Model{}
	for i := range p.Models {
		m := &p.Models[i]
		old := w.models[m.Name]
		if m.Err != nil { // as when a file is half written
			m.File, m.Report = old.File, old.Report
		}
		if models[m.Name] = *m; chosen(m.Name) && saved(m.Name) || report.Gist(m) != report.Gist(&old) {
			news = append(news, m)
		}
	}
	gone := len(models) < len(w.models)
	w.models = models
	if err := w.server.publish(report.PageOf(p, w.Version)); err != nil {
		return err
	}
	if len(news) > 0 || gone {
		w.Checked(p, news)
	}
	return nil
}
