// Package witness turns the transition sequences that an engine found into the
// smallest concrete run: one catalog, and real values for every input.
//
// Find executes the candidates symbolically (machine.go) into a backtrackable
// store of constraints (store.go), and searches by branch and bound (search.go).
// It needs no external solver. It is complete, unless a number leaves 64 bits.
package witness

import (
	"dabx/dab"
	"dabx/internal/ras"
)

// Paths is an acyclic graph whose paths from node 0 to a node with a Goal are
// the candidates. All have the same number of steps. Some may be infeasible,
// because an engine may over-approximate and the graph holds no data.
type Paths []Node

// Node is a point of one or more candidates.
type Node struct {
	Edges []Edge
	Goal  *ras.Goal // what must hold if a candidate ends here, or nil
}

// Edge fires some transitions, one after the other, and leads to a node.
type Edge struct {
	Transitions []*ras.Transition
	To          int
}

// Limits says which runs count.
type Limits struct {
	// Bound is the number of rows in each table.
	Bound int
	// Cases, unless zero, is that in ras.Cases.Table.
	Cases int
	// CatalogBound is the most rows in each catalog relation, or negative.
	CatalogBound int
	// Catalog, if set, is the only catalog. Then Candidates, if it lists a
	// relation, holds the keys that are worth trying: every other row has
	// enough twins among them.
	Catalog    *dab.Catalog
	Candidates map[*dab.Relation][]dab.Value
	// Effort limits the work spent on improving a run, in steps of the solver
	// rather than in time, so that the outcome is the same on every machine.
	// Zero means a default of some tens of milliseconds, and a negative value
	// no limit.
	Effort int
}
