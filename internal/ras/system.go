// Package ras holds the relational artifact system that every engine runs on:
// variables, arrays, catalog functions and guarded transitions. Lower makes one
// from a model, and the MCMT reader from a file.
package ras

import "dabx/dab"

// System is a relational artifact system. Nothing changes it once it is built.
type System struct {
	// Model is what the system was lowered from, and nil for an MCMT file.
	Model *dab.Model
	// Types and Catalog are as in dab.Schema. The columns of Catalog, past the
	// key, are the system's functions.
	Types   []*dab.Type
	Catalog []*dab.Relation
	// Vars starts with the model's case variables, in their order, and Tables
	// matches its repository.
	Vars        []*Var
	Tables      []*Table
	Transitions []*Transition
	// Initially constrains the first state, beyond Var.Init and Array.Init. It
	// may be nil.
	Initially Formula
	// Goals matches the model's properties.
	Goals []*Goal

	// The rest is set only for a lowered model.

	// Finished holds when the process is completed or failed, and Collided
	// when two tokens have met. No transition follows the latter.
	Finished, Collided Formula
	// Started is nil, or fails just in the state before Model.Initially fires.
	Started Formula
	// Refusals hold in the states where only the repository bound stops a step.
	Refusals []*Goal
	// Overflows hold in the states where a step would store a number outside the
	// range of its place, whatever the repository bound. No transition takes it.
	Overflows []*Goal
	// Cases is nil for a single case.
	Cases *Cases
}

// Cases says how a system holds several cases. A number of them are copies of the
// variables and transitions, and dab.AnyCases are the rows of a table.
type Cases struct {
	// Vars holds each case's variables, in the same order and of the same types.
	// Exchanging two cases, and their values of Type, maps the system and each of its
	// goals to itself. Move.Case says whose a transition is.
	Vars [][]*Var
	// Type, if not nil, stands for the model's type of cases. With Vars it is an
	// enumeration whose value k is case k.
	Type *dab.Type
	// Fixed counts the first cases, which the goal tells apart. They are never exchanged.
	Fixed int
	// Table has a row for each further case, of any number. It is the last of the
	// system's, has no Used, and no bound applies to it. A transition whose Move.Case is
	// len(Vars) is a move of the case at its last row.
	Table *Table
	// ID is the array of Table that holds each case's value of Type, which is then
	// Opaque, and names the cases of Vars. ID never changes, and System.Initially says
	// that its cells are defined, unnamed and all different. It is nil if Type is.
	ID *Array
}

// Of returns the system that one of s's goals is about.
func (s *System) Of(g *Goal) *System {
	if g.Monitored != nil {
		return g.Monitored
	}
	return s
}

// Var is a state variable, at System.Vars[Index].
type Var struct {
	Name  string
	Type  *dab.Type
	Index int
	// Init is the first value. Nil leaves it open.
	Init *Const
	// Control variables hold a token's position, and 0 for none. Their types are
	// Total enumerations, and they are compared with and set to constants only.
	Control bool
}

// Table is a set of arrays over one index sort, at System.Tables[Index]. With
// bound N it has N rows, and without a bound any finite number.
type Table struct {
	Name   string
	Index  int
	Arrays []*Array
	// Used, if set, is the last array: a Total Boolean that says which rows are
	// in the repository. The other rows hold their first values.
	Used *Array
}

// Array is a column of a table, at Table.Arrays[Index].
type Array struct {
	Name  string
	Type  *dab.Type
	Table *Table
	Index int
	// Init is the first value of every cell. Nil leaves each open.
	Init *Const
}

// Transition fires for any Inputs and Rows that satisfy Guard. Every term is
// read in the state before it.
type Transition struct {
	// Name is unique in the system, and Index is the place in its Transitions.
	Name  string
	Index int
	// Silent transitions do not count toward the length of a run.
	Silent bool
	// Move is the move of the token game that it stands for. It is nil in an
	// MCMT file, and for the silent transition that merges two equal rows of a
	// set.
	Move *dab.Move
	// Inputs starts with the Inputs and then the Bound names of the spec, under
	// the same names. Any further ones are the lowering's own.
	Inputs []*Input
	// Rows need not differ unless Guard says so.
	Rows  []*Row
	Guard Formula
	// Wanted is what the move asks for short of the repository bound and the ranges:
	// it holds with Guard, a Refusal or an Overflow. It reads Inputs, but no Rows. It
	// is nil where neither can refuse the move.
	Wanted  Formula
	Assigns []Assign
	Writes  []Write
}

// Assign gives a variable a new value.
type Assign struct {
	Var  *Var
	Term Term
}

// Write gives Array, at every row Each, the value of Term. The writes of one
// transition to one table share their Each. A write to the single row x reads
// Ite{Same{Each, x}, new, Cell{Array, Each}}.
type Write struct {
	Array *Array
	Each  *Row
	Term  Term
}

// Goal is the set of states in which Formula holds for some Inputs and Rows.
type Goal struct {
	Name, Label string
	Never       bool
	Inputs      []*Input
	Rows        []*Row
	Formula     Formula
	// Monitored, if set, is the system that Formula is about: the model's, with
	// variables after its own that remember what the property needs of the past, and
	// perhaps silent transitions without a Move. This is its only goal.
	Monitored *System
	// Pinned, if set, asks the same of the first cases alone. By symmetry it has the
	// same verdict and shortest runs. Its Monitored differs only in Cases.Fixed.
	Pinned *Goal
	// Unfit, if set, says why the property cannot be checked with this number of cases.
	Unfit *LimitError
}
