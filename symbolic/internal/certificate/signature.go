package certificate

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// maxListedRows is the highest bound at which the rows are listed. Past it they
// are the integers below the bound.
const maxListedRows = 16

func (w *writer) declareTypes() {
	w.section("Types. Opaque values and catalog keys are any set with the named ones in it.")
	w.line("(declare-datatypes ((Number 0)) (((undef.Number) (number (value Int)))))")
	for _, t := range w.sys.Types {
		if t.Numeric() {
			continue
		}
		values := slices.Clone(w.names.values[t])
		if !t.Total {
			values = append(values, w.constant(t, dab.Undef))
		}
		if _, _, finite := t.Bounds(); finite {
			w.enumeration(w.sort(t), values)
			continue
		}
		w.line("(declare-sort %s 0)", w.sort(t))
		for _, v := range values {
			w.line("(declare-const %s %s)", v, w.sort(t))
		}
		if len(values) > 1 {
			w.assert(list("distinct", values...))
		}
	}
}

func (w *writer) enumeration(sort string, values []string) {
	w.line("(declare-datatypes ((%s 0)) (((%s))))", sort, strings.Join(values, ") ("))
}

func (w *writer) sort(t *dab.Type) string {
	switch {
	case !t.Numeric():
		return w.names.types[t]
	case t.Total:
		return "Int"
	default:
		return "Number"
	}
}

func (w *writer) constant(t *dab.Type, v dab.Value) string {
	switch {
	case v == dab.Undef:
		return "undef." + w.sort(t)
	case !t.Numeric():
		return w.names.values[t][v]
	case t.Total:
		return number(int64(v))
	default:
		return list("number", number(int64(v)))
	}
}

// integer returns the integer that a defined term stands for. For a value of an
// enumeration, that is its place.
func (w *writer) integer(t *dab.Type, term string) string {
	switch {
	case !t.Numeric():
		place := "0"
		for i, v := range w.names.values[t][1:] {
			place = list("ite", list("=", term, v), number(int64(i+1)), place)
		}
		return place
	case t.Total:
		return term
	default:
		return list("value", term)
	}
}

// convert returns a term of one type in the sort of another.
func (w *writer) convert(from, to *dab.Type, term string) string {
	switch {
	case !from.Numeric() || from.Total == to.Total:
		return term
	case to.Total:
		return list("value", term)
	default:
		return list("number", term)
	}
}

// equation relates two terms of one type, or any two numbers, by = or distinct.
func (w *writer) equation(relation string, a *dab.Type, left string, b *dab.Type, right string) string {
	if a.Total {
		return list(relation, w.convert(a, b, left), right)
	}
	return list(relation, left, w.convert(b, a, right))
}

func (w *writer) defined(t *dab.Type, term string) string {
	if t.Total {
		return "true"
	}
	return list("distinct", term, w.constant(t, dab.Undef))
}

// typed returns the formula that a term of t's sort is a value of t.
func (w *writer) typed(t *dab.Type, term string) string {
	if t.Kind != dab.Range {
		return "true"
	}
	return list("=>", w.defined(t, term), list("<=", number(int64(t.Min)), w.integer(t, term), number(int64(t.Max))))
}

// everywhere asserts something of each value of a function of one argument.
func (w *writer) everywhere(function, sort string, property func(arg, value string) string) {
	value := list(function, "x")
	if body := property("x", value); body != "true" {
		w.line("(assert (forall ((x %s)) (! %s :pattern (%s))))", sort, body, value)
	}
}

func (w *writer) declareCatalog() {
	w.section("The catalog. A cell is undefined when its key is, if its type has undef, and only then, unless it is optional.")
	for _, r := range w.sys.Catalog {
		for _, c := range r.Columns[1:] {
			w.line("(declare-fun %s (%s) %s)", w.names.columns[c], w.sort(r.Key), w.sort(c.Type))
			w.everywhere(w.names.columns[c], w.sort(r.Key), func(key, cell string) string {
				if c.Type.Total {
					return w.typed(c.Type, cell)
				}
				if c.Optional {
					return and(list("=>", w.defined(c.Type, cell), w.defined(r.Key, key)), w.typed(c.Type, cell))
				}
				return and(list("=", w.defined(r.Key, key), w.defined(c.Type, cell)), w.typed(c.Type, cell))
			})
		}
	}
}

func (w *writer) declareState() {
	w.section("A state.")
	for _, v := range w.sys.Vars {
		w.line("(declare-const %s %s)", w.names.vars[v], w.sort(v.Type))
		w.assert(w.typed(v.Type, w.names.vars[v]))
	}
	for _, t := range w.sys.Tables {
		w.declareRows(t)
		for _, a := range t.Arrays {
			w.line("(declare-fun %s (%s) %s)", w.names.arrays[a], w.rowSort(t), w.sort(a.Type))
			w.everywhere(w.names.arrays[a], w.rowSort(t), func(_, cell string) string { return w.typed(a.Type, cell) })
		}
	}
}

// declareRows declares a sort and the predicate that says which of its members
// are rows, since a sort cannot be empty and a table can.
func (w *writer) declareRows(t *ras.Table) {
	sort := w.rowSort(t)
	w.line("(declare-sort %s 0)", sort)
	w.line("(declare-fun in.%s (%s) Bool)", sort, sort)
	switch bound := w.Bound.Of(t); {
	case bound > maxListedRows:
		w.line("(declare-fun index.%s (%s) Int)", sort, sort)
		w.line("(declare-fun at.%s (Int) %s)", sort, sort)
		w.assert(w.forall([]boundRow{{"x", t}}, fmt.Sprintf("(and (<= 1 (index.%s x) %d) (= x (at.%[1]s (index.%[1]s x))))", sort, bound)))
		if w.Exactly {
			w.line("(assert (forall ((i Int)) (=> (<= 1 i %d) (and (in.%s (at.%[2]s i)) (= i (index.%[2]s (at.%[2]s i)))))))", bound, sort)
		}
	case bound >= 0:
		rows := w.listedRows(t)
		var choices []string
		for _, row := range rows {
			if w.line("(declare-const %s %s)", row, sort); w.Exactly {
				w.assert(w.isRow(boundRow{row, t}))
			}
			choices = append(choices, list("=", "x", row))
		}
		if len(rows) > 1 && w.Exactly {
			w.assert(list("distinct", rows...))
		}
		w.assert(w.forall([]boundRow{{"x", t}}, or(choices...)))
	}
}

// listedRows returns a term for each row that a table with a bound may have.
func (w *writer) listedRows(t *ras.Table) []string {
	rows := make([]string, w.Bound.Of(t))
	for i := range rows {
		if rows[i] = fmt.Sprint(w.rowSort(t), ".", i+1); len(rows) > maxListedRows {
			rows[i] = list("at."+w.rowSort(t), number(int64(i+1)))
		}
	}
	return rows
}

func (w *writer) rowSort(t *ras.Table) string { return w.names.tables[t] }

// boundRow is a symbol that stands for a row.
type boundRow struct {
	symbol string
	table  *ras.Table
}

func (w *writer) isRow(r boundRow) string { return list("in."+w.rowSort(r.table), r.symbol) }

func (w *writer) parameters(rows []boundRow) string {
	text := ""
	for _, r := range rows {
		text += list(r.symbol, w.rowSort(r.table))
	}
	return text
}

func (w *writer) areRows(rows []boundRow) []string {
	out := make([]string, len(rows))
	for i, r := range rows {
		out[i] = w.isRow(r)
	}
	return out
}

// forall quantifies over rows. Its pattern has the solver try every row that a
// query mentions, which is complete for a body without Exists.
func (w *writer) forall(rows []boundRow, body string) string {
	if len(rows) == 0 {
		return body
	}
	guards := w.areRows(rows)
	return fmt.Sprintf("(forall (%s) (! (=> %s %s) :pattern (%s)))", w.parameters(rows), and(guards...), body, strings.Join(guards, " "))
}

func (w *writer) exists(rows []boundRow, body string) string {
	if len(rows) == 0 {
		return body
	}
	return fmt.Sprintf("(exists (%s) %s)", w.parameters(rows), and(append(w.areRows(rows), body)...))
}
