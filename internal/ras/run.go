package ras

import "dabx/dab"

// Run is a concrete run of a system, silent transitions included.
type Run struct {
	// Bound is the number of rows in each table.
	Bound int
	// Catalog is complete: it has the rows that the system names, and every
	// cell and foreign key of every row.
	Catalog *dab.Catalog
	Start   State
	Firings []Firing
	// Witness holds the values for which the goal holds at the end.
	Witness Binding
}

// State gives a value to every variable and cell.
type State struct {
	Vars   []dab.Value // by Var.Index
	Tables [][]dab.Row // by Table.Index, row and Array.Index
}

// Firing is one use of a transition.
type Firing struct {
	Transition *Transition
	Binding
}

// Binding holds a value for each of the Inputs, and a row number for each of
// the Rows, of a transition or goal.
type Binding struct {
	Inputs []dab.Value
	Rows   []int
}
