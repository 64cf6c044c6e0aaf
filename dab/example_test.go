package dab_test

import (
	"fmt"

	"dabx/dab"
)

// This builds the spec "pick a: Money  where spent + a <= 500  set spent = spent + a",
// and counts how often it reads each case variable.
func ExampleVisitor() {
	money := &dab.Type{Name: "Money", Kind: dab.Range, Min: 0, Max: 1000}
	integer := &dab.Type{Name: "Int", Kind: dab.Integer}
	spent := &dab.Var{Name: "spent", Type: money, Init: &dab.Const{Type: money, Value: 0}}
	amount := &dab.Local{Name: "a", Type: money}
	total := dab.Sum{Type: integer, Addends: []dab.Addend{{Factor: 1, Term: spent}, {Factor: 1, Term: amount}}}
	book := &dab.Spec{
		Inputs: []*dab.Local{amount},
		Where:  dab.Compare{Op: dab.Le, Left: total, Right: dab.Const{Type: integer, Value: 500}},
		Set:    []dab.Assignment{{Var: spent, Term: total}},
	}

	reads := map[string]int{}
	dab.Visitor{Term: func(t dab.Term) {
		if v, ok := t.(*dab.Var); ok {
			reads[v.Name]++
		}
	}}.WalkSpec(book)
	fmt.Println(reads)
	// Output: map[spent:2]
}

// Undef equals itself, but is in no order, and each of its columns is Undef.
func ExampleCatalog_Cell() {
	price := &dab.Type{Name: "Price", Kind: dab.Range, Min: 1, Max: 100}
	item := &dab.Relation{Name: "Item"}
	item.Key = &dab.Type{Name: "Item", Kind: dab.Key, Relation: item}
	item.Columns = []*dab.Column{{Name: "id", Type: item.Key, Relation: item}, {Name: "price", Type: price, Relation: item, Index: 1}}
	catalog := dab.Catalog{Rows: map[*dab.Relation][]dab.Row{item: {{0, 30}}}}

	for _, key := range []dab.Value{0, dab.Undef} {
		cell := catalog.Cell(item.Columns[1], key)
		fmt.Println(dab.Lt.Holds(cell, 50), dab.Eq.Holds(cell, dab.Undef))
	}
	// Output:
	// true false
	// false true
}
