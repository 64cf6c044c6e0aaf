// Package mcmt reads and writes the database-driven input format of the MCMT
// model checker. docs/mcmt.md gives the meaning that both directions assume.
//
// Read cuts a file into directives, enters the declarations, evaluates formulas
// with macros expanded and arithmetic made linear, and then sorts the arrays
// into independent tables.
//
// Write takes each transition through four stages: it pulls the quantifiers out
// of the guard, encodes values as sorts and integers, places the rows on MCMT's
// distinct indexes, and splits conditional terms and disjunctions into cases.
package mcmt
