// Package crosscheck decides properties with the explorer, the symbolic engine and
// MCMT, and judges whether their answers can all be true.
package crosscheck

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"dabx/cmd/dabx/internal/mcmtrun"
	"dabx/internal/driver"
	"dabx/internal/fault"
	"dabx/internal/format/mcmt"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// defaultMCMTLimit applies to each run of MCMT, which need not end by itself.
const defaultMCMTLimit = time.Minute

// Options says what to compare. Bound must be set.
type Options struct {
	driver.Options
	// Loader is how the file was read.
	Loader driver.Loader
	// Timeout, unless zero, limits each engine's search, and each run of MCMT.
	Timeout time.Duration
	// MCMT is the path of that program, if there is one.
	MCMT string
}

// Comparison holds the answers for one file.
type Comparison struct {
	file *driver.File
	opts Options
	rows []*row
	// An engine decides all properties at once, so it has one time for the file.
	exploreTime, verifyTime time.Duration
	// saved is the folder that reproduces a disagreement.
	saved string
}

// A row holds the answers for one property.
type row struct {
	process         *driver.Process
	goal            *ras.Goal
	explore, verify answer
	// mcmt is nil without that program, and mcmtInput is what it was given.
	mcmt      *mcmtrun.Result
	mcmtInput []byte

	outcome Outcome
	notes   []string
}

// An answer is unknown if the engine failed.
type answer struct {
	driver.Result
	failed bool
}

// Compare decides the properties of a file with each engine. An engine's fault is
// part of the comparison, so an error is about the input.
func Compare(ctx context.Context, f *driver.File, opts Options) (*Comparison, error) {
	selection, err := f.Select(opts.Properties, false)
	switch {
	case err != nil:
		return nil, err
	case len(selection.Checks) > 0:
		return nil, driver.Refuse("the soundness checks are for explore only, so there is nothing to compare them with")
	case len(selection.Goals) == 0:
		return nil, driver.Refuse("%s has no properties, so there is nothing to compare", f.Name)
	}
	// The engines' agreement counts only while verify takes nothing from the explorer.
	opts.KeepRuns = true
	c := &Comparison{file: f, opts: opts}
	for _, p := range f.Processes {
		for _, g := range selection.Goals[p] {
			c.rows = append(c.rows, &row{process: p, goal: g})
		}
	}
	if c.exploreTime, err = c.ask(ctx, f.Explore, func(r *row) *answer { return &r.explore }); err != nil {
		return nil, err
	}
	if c.verifyTime, err = c.ask(ctx, f.Verify, func(r *row) *answer { return &r.verify }); err != nil {
		return nil, err
	}
	for _, r := range c.rows {
		if opts.MCMT != "" {
			c.askMCMT(ctx, r)
		}
		r.judge(*opts.Bound)
	}
	return c, nil
}

// ask runs an engine, whose results are in the order of the rows.
func (c *Comparison) ask(ctx context.Context, engine func(context.Context, driver.Options) (*driver.Report, error), place func(*row) *answer) (time.Duration, error) {
	if c.opts.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.opts.Timeout)
		defer cancel()
	}
	began := time.Now()
	found, err := engine(ctx, c.opts.Options)
	_, refused := errors.AsType[*driver.InputError](err)
	if _, panicked := errors.AsType[*fault.Panic](err); refused && !panicked {
		return 0, err
	}
	for i, r := range c.rows {
		if a := place(r); err != nil {
			a.Reason, a.failed = err.Error(), true
		} else {
			a.Result = found.Results[i]
		}
	}
	return time.Since(began), nil
}

// askMCMT gives MCMT one of its own files as it is, and any other as exported.
func (c *Comparison) askMCMT(ctx context.Context, r *row) {
	var err error
	if c.file.Format == driver.MCMT {
		var text string
		text, _, err = source.Decode(c.file.Data)
		r.mcmtInput = []byte(text)
	} else {
		var exported bytes.Buffer
		r.notes, err = mcmt.Write(&exported, r.process.System, r.goal, -1)
		r.mcmtInput = exported.Bytes()
	}
	var result mcmtrun.Result
	if err == nil {
		result, err = mcmtrun.Run(ctx, c.opts.MCMT, r.mcmtInput, cmp.Or(c.opts.Timeout, defaultMCMTLimit))
	}
	if err != nil {
		result = mcmtrun.Result{Reason: err.Error()}
	}
	r.mcmt = &result
}

// Disagrees reports whether the answers for some property cannot all be true.
func (c *Comparison) Disagrees() bool {
	return slices.ContainsFunc(c.rows, func(r *row) bool { return r.outcome == Disagree })
}
