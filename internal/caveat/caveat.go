// Package caveat keeps a true verdict from misleading. It says what the catalog must
// hold for no case to get stuck (needs.go), and warns of a property that the
// repository bound (bound.go) or the order of two tasks (apart.go) decides by itself.
//
// A warning is given only where its cause is proved, so one may be missing, but none
// is false.
package caveat

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// Coverage is what a search ranged over, as in job.Search. A nil Bound is none.
type Coverage struct {
	Bound, CatalogBound *int
	Catalog             *dab.Catalog
}

// A question is a property with its result.
type question struct {
	*dab.Property
	result *verdict.Result
}

// Add appends to the Assumes and Warnings of the results of one search of sys. When
// ctx has ended, it leaves out what would take a search.
func Add(ctx context.Context, sys *ras.System, results []verdict.Result, c Coverage) {
	model := sys.Model
	if model == nil {
		return
	}
	var questions []question
	for i := range results {
		r := &results[i]
		switch at := slices.IndexFunc(model.Properties, func(p *dab.Property) bool { return p.Name == r.Property }); {
		case at >= 0:
			questions = append(questions, question{model.Properties[at], r})
		case r.Verdict != verdict.Unreachable || c.Catalog != nil:
		case r.Property == verdict.Deadlock, r.Property == verdict.Livelock && hasCycle(model.Process):
			r.Assumes = append(r.Assumes, catalogNeeds(model.Process)...)
		}
	}
	warnOfOrder(model.Process, questions)
	if !warnOfNoRun(ctx, model, results, c) && c.Bound != nil && model.Cases != dab.AnyCases {
		warnOfBound(ctx, model, questions, c)
	}
}

// hasCycle reports whether a token can come back to a node. Without that there is no
// livelock, whatever the catalog holds.
func hasCycle(p *dab.Process) bool {
	open, done := make([]bool, len(p.Nodes)), make([]bool, len(p.Nodes))
	var returns func(n *dab.Node) bool
	returns = func(n *dab.Node) bool {
		if open[n.Index] || done[n.Index] {
			return open[n.Index]
		}
		open[n.Index] = true
		found := slices.ContainsFunc(n.Handlers, returns) || slices.ContainsFunc(n.Out, func(f *dab.Flow) bool { return returns(f.To) })
		open[n.Index], done[n.Index] = false, true
		return found
	}
	return slices.ContainsFunc(p.Nodes, returns)
}
