package certificate

import (
	"fmt"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/symbolic/internal/image"
)

// scope writes the formulas of one transition or goal.
type scope struct {
	*writer
	inputs map[*ras.Input]string
	rows   []rowSymbol // the innermost last
}

type rowSymbol struct {
	row    *ras.Row
	symbol string
}

// newScope declares what a transition or goal chooses.
func (w *writer) newScope(inputs []*ras.Input, rows []*ras.Row) *scope {
	s := &scope{writer: w, inputs: map[*ras.Input]string{}}
	for i, in := range inputs {
		symbol := fmt.Sprint("input", i+1, ".", plain(in.Name))
		s.inputs[in] = symbol
		w.line("(declare-const %s %s)", symbol, w.sort(in.Type))
		if w.assert(w.typed(in.Type, symbol)); !in.Optional {
			w.assert(w.defined(in.Type, symbol))
		}
	}
	for _, row := range rows {
		r := s.bindFresh(row)
		w.line("(declare-const %s %s)", r.symbol, w.rowSort(row.Table))
		w.assert(w.isRow(r))
	}
	return s
}

func (s *scope) bind(row *ras.Row, symbol string) { s.rows = append(s.rows, rowSymbol{row, symbol}) }

func (s *scope) bindFresh(row *ras.Row) boundRow {
	symbol := fmt.Sprint("row", len(s.rows)+1, ".", plain(row.Name))
	s.bind(row, symbol)
	return boundRow{symbol, row.Table}
}

func (s *scope) unbind() { s.rows = s.rows[:len(s.rows)-1] }

func (s *scope) row(row *ras.Row) string {
	i := len(s.rows) - 1
	for s.rows[i].row != row {
		i--
	}
	return s.rows[i].symbol
}

func (s *scope) formula(f ras.Formula) string {
	switch f := f.(type) {
	case ras.And:
		return and(s.formulas(f)...)
	case ras.Or:
		return or(s.formulas(f)...)
	case ras.Same:
		if f.Not {
			return list("distinct", s.row(f.A), s.row(f.B))
		}
		return list("=", s.row(f.A), s.row(f.B))
	case ras.Exists:
		r := s.bindFresh(f.Row)
		defer s.unbind()
		return s.exists([]boundRow{r}, s.formula(f.Body))
	case ras.Forall:
		r := s.bindFresh(f.Row)
		defer s.unbind()
		return s.forall([]boundRow{r}, s.formula(f.Body))
	default:
		return s.comparison(f.(ras.Compare))
	}
}

func (s *scope) formulas(parts []ras.Formula) []string {
	out := make([]string, len(parts))
	for i, p := range parts {
		out[i] = s.formula(p)
	}
	return out
}

func (s *scope) comparison(c ras.Compare) string {
	a, b, left, right := typeOf(c.Left), typeOf(c.Right), s.term(c.Left), s.term(c.Right)
	switch c.Op {
	case dab.Eq:
		return s.equation("=", a, left, b, right)
	case dab.Ne:
		return s.equation("distinct", a, left, b, right)
	default:
		return and(s.defined(a, left), s.defined(b, right), list(c.Op.String(), s.integer(a, left), s.integer(b, right)))
	}
}

// integers is the type of a number that cannot be undefined.
var integers = &dab.Type{Kind: dab.Integer, Total: true}

// typeOf returns a type of the sort in which a term is written.
func typeOf(t ras.Term) *dab.Type {
	switch t := t.(type) {
	case ras.Fold:
		return integers
	case ras.Ite:
		if then := typeOf(t.Then); !then.Total {
			return then
		}
		return typeOf(t.Else)
	case ras.Sum:
		for _, a := range t.Addends {
			if typ := typeOf(a.Term); !typ.Total {
				return typ
			}
		}
		return integers
	default:
		return ras.TypeOf(t)
	}
}

func (s *scope) termAs(typ *dab.Type, t ras.Term) string { return s.convert(typeOf(t), typ, s.term(t)) }

func (s *scope) term(t ras.Term) string {
	switch t := t.(type) {
	case ras.Const:
		return s.constant(t.Type, t.Value)
	case *ras.Var:
		return s.names.vars[t]
	case *ras.Input:
		return s.inputs[t]
	case ras.Cell:
		return list(s.names.arrays[t.Array], s.row(t.Row))
	case ras.Apply:
		return list(s.names.columns[t.Column], s.term(t.Arg))
	case ras.Ite:
		return list("ite", s.formula(t.If), s.termAs(typeOf(t), t.Then), s.termAs(typeOf(t), t.Else))
	case ras.Fold:
		return s.fold(t)
	default:
		return s.sum(t.(ras.Sum))
	}
}

func (s *scope) sum(t ras.Sum) string {
	parts := []string{number(t.Constant)}
	var defined []string
	for _, a := range t.Addends {
		typ, term := typeOf(a.Term), s.term(a.Term)
		parts, defined = append(parts, list("*", number(a.Factor), s.integer(typ, term))), append(defined, s.defined(typ, term))
	}
	total := connect("+", "0", parts)
	if typ := typeOf(t); !typ.Total {
		return list("ite", and(defined...), list("number", total), s.constant(typ, dab.Undef))
	}
	return total
}

// fold adds up the rows' shares if it is known how many there are. Otherwise it is some
// function of the rows around it, of which at most the sign is known.
func (s *scope) fold(t ras.Fold) string {
	if !s.Exactly {
		s.folds++
		var sorts, rows []string
		for _, r := range s.rows {
			sorts, rows = append(sorts, s.rowSort(r.row.Table)), append(rows, r.symbol)
		}
		s.line("(declare-fun sum.%d (%s) Int)", s.folds, strings.Join(sorts, " "))
		whole := list(fmt.Sprint("sum.", s.folds), rows...)
		if image.NeverNegative(t.Term) {
			return list("abs", whole)
		}
		return whole
	}
	var shares []string
	for _, row := range s.listedRows(t.Row.Table) {
		s.bind(t.Row, row)
		typ, share := typeOf(t.Term), s.term(t.Term)
		shares = append(shares, list("ite", s.defined(typ, share), s.integer(typ, share), "0"))
		s.unbind()
	}
	return connect("+", "0", shares)
}
