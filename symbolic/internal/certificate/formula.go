package certificate

import (
	"fmt"

	"dabx/dab"
	"dabx/internal/ras"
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
	t, left, right := ras.TypeOf(c.Left), s.term(c.Left), s.term(c.Right)
	switch c.Op {
	case dab.Eq:
		return list("=", left, right)
	case dab.Ne:
		return list("distinct", left, right)
	default:
		return and(s.defined(t, left), s.defined(t, right), list(c.Op.String(), integer(t, left), integer(t, right)))
	}
}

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
		return list("ite", s.formula(t.If), s.term(t.Then), s.term(t.Else))
	default:
		sum := t.(ras.Sum)
		parts := []string{number(sum.Constant)}
		for _, a := range sum.Addends {
			parts = append(parts, list("*", number(a.Factor), s.term(a.Term)))
		}
		return connect("+", "0", parts)
	}
}
