package image

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// Unbounded, as a number of rows, stands for any.
const Unbounded = -1

// Frame is one way to fire a step among some distinct rows.
//
// A Forall is applied to these rows only. That is exact with a bound, since the
// frame then has all the rows of such a table, and otherwise admits too much.
type Frame struct {
	// Rows starts with the rows that the frame was asked for.
	Rows []*ras.Table

	logic *cube.Logic
	step  *Step
	bound int
	scope []binding // the innermost last
}

type binding struct {
	row *ras.Row
	at  int
}

// Frames calls yield on each way to identify the step's rows with the given ones
// or with further ones, in tables of bound rows, until that returns false. It
// reports whether it came to the end. A frame is valid during the call only.
func (s *Step) Frames(logic *cube.Logic, rows []*ras.Table, bound int, yield func(*Frame) bool) bool {
	f := &Frame{Rows: slices.Clip(rows), logic: logic, step: s, bound: bound}
	return f.place(s.rows, yield)
}

func (f *Frame) place(rows []*ras.Row, yield func(*Frame) bool) bool {
	if len(rows) == 0 {
		before := f.Rows
		defer func() { f.Rows = before }()
		for _, t := range f.step.universal {
			missing := max(0, f.bound-Count(f.Rows, t))
			f.Rows = slices.Concat(f.Rows, slices.Repeat([]*ras.Table{t}, missing))
		}
		return f.addWitnesses(f.step.witnesses, yield)
	}
	row, before, scope := rows[0], f.Rows, f.scope
	defer func() { f.Rows, f.scope = before, scope }()
	for at, t := range before {
		if t == row.Table {
			if f.scope = append(scope, binding{row, at}); !f.place(rows[1:], yield) {
				return false
			}
		}
	}
	if !f.hasRoom(row.Table) {
		return true
	}
	f.Rows, f.scope = append(slices.Clip(before), row.Table), append(scope, binding{row, len(before)})
	return f.place(rows[1:], yield)
}

// addWitnesses tries each number of further rows that the remaining Exists may
// need.
func (f *Frame) addWitnesses(tables []*ras.Table, yield func(*Frame) bool) bool {
	if len(tables) == 0 {
		return yield(f)
	}
	t, before := tables[0], f.Rows
	defer func() { f.Rows = before }()
	others := slices.DeleteFunc(slices.Clone(tables), func(u *ras.Table) bool { return u == t })
	if !f.addWitnesses(others, yield) {
		return false
	}
	if !f.hasRoom(t) {
		return true
	}
	f.Rows = append(slices.Clip(before), t)
	return f.addWitnesses(tables[1:], yield)
}

func (f *Frame) hasRoom(t *ras.Table) bool { return f.bound == Unbounded || Count(f.Rows, t) < f.bound }

// Count returns how many of some rows belong to a table.
func Count(rows []*ras.Table, t *ras.Table) int {
	n := 0
	for _, u := range rows {
		if u == t {
			n++
		}
	}
	return n
}

// Guard returns the condition under which the step fires in this frame.
func (f *Frame) Guard() cube.Formula { return f.formula(f.step.guard, false) }

func (f *Frame) at(row *ras.Row) int {
	i := len(f.scope) - 1
	for f.scope[i].row != row {
		i--
	}
	return f.scope[i].at
}

func (f *Frame) formula(g ras.Formula, underForall bool) cube.Formula {
	switch g := g.(type) {
	case ras.And:
		return f.connective(g, false, underForall)
	case ras.Or:
		return f.connective(g, true, underForall)
	case ras.Same:
		return cube.Truth((f.at(g.A) == f.at(g.B)) != g.Not)
	case ras.Forall:
		return cube.All(f.instances(g.Row, g.Body, true)...)
	case ras.Exists:
		if underForall && f.bound == Unbounded {
			return cube.Truth(true) // the row may lie outside the frame
		}
		return cube.Any(f.instances(g.Row, g.Body, underForall)...)
	default:
		c := g.(ras.Compare)
		return Combine([][]Case{f.term(c.Left), f.term(c.Right)}, func(sides []cube.Operand) cube.Formula {
			return cube.Relate(c.Op, sides[0], sides[1])
		})
	}
}

func (f *Frame) connective(parts []ras.Formula, or, underForall bool) cube.Formula {
	out := make([]cube.Formula, len(parts))
	for i, p := range parts {
		if out[i] = f.formula(p, underForall); out[i].Is(or) {
			return out[i]
		}
	}
	if or {
		return cube.Any(out...)
	}
	return cube.All(out...)
}

func (f *Frame) instances(row *ras.Row, body ras.Formula, underForall bool) []cube.Formula {
	var out []cube.Formula
	for at, t := range f.Rows {
		if t == row.Table {
			f.scope = append(f.scope, binding{row, at})
			out = append(out, f.formula(body, underForall))
			f.scope = f.scope[:len(f.scope)-1]
		}
	}
	return out
}
