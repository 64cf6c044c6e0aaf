package image

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// Unbounded, as a number of rows, stands for any.
const Unbounded = -1

// Bound is the number of rows in each table.
type Bound struct {
	Rows int        // or Unbounded
	Free *ras.Table // has any number all the same; may be nil
}

// NoBound lets each table have any number of rows.
var NoBound = Bound{Rows: Unbounded}

// Of returns the number of rows in a table, or Unbounded.
func (b Bound) Of(t *ras.Table) int {
	if t == b.Free {
		return Unbounded
	}
	return b.Rows
}

// Frame is one way to fire a step among some distinct rows.
//
// A Forall is applied to these rows only. That is exact with a bound, since the
// frame then has all the rows of such a table, and otherwise admits too much.
type Frame struct {
	// Rows starts with the rows that the frame was asked for.
	Rows []*ras.Table

	logic *cube.Logic
	step  *Step
	way   *way
	bound Bound
	// core counts the rows before those that serve an Exists under a Forall.
	core  int
	scope []binding // the innermost last
	// definitions holds one for each cube.Logic.Spare that names a number.
	definitions []cube.Formula
}

type binding struct {
	row *ras.Row
	at  int
}

// Frames calls yield on each way to identify the step's rows with the given ones
// or with further ones, in tables of bound rows, until that returns false. It
// reports whether it came to the end. A frame is valid during the call only.
func (s *Step) Frames(logic *cube.Logic, rows []*ras.Table, bound Bound, yield func(*Frame) bool) bool {
	for _, w := range s.ways {
		f := &Frame{Rows: slices.Clip(rows), logic: logic, step: s, way: w, bound: bound}
		if !f.place(w.rows, func() bool { f.definitions = nil; return logic.Spend(1+len(f.Rows)) && yield(f) }) {
			return false
		}
	}
	return true
}

func (f *Frame) place(rows []*ras.Row, yield func() bool) bool {
	if len(rows) == 0 {
		return f.complete(yield)
	}
	row, before, scope := rows[0], f.Rows, f.scope
	defer func() { f.Rows, f.scope = before, scope }()
	for at, t := range before {
		if t == row.Table && !slices.ContainsFunc(scope, func(b binding) bool { return b.at == at && f.way.apart[[2]*ras.Row{b.row, row}] }) {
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

// complete adds the rows that the quantifiers need.
func (f *Frame) complete(yield func() bool) bool {
	before := f.Rows
	defer func() { f.Rows = before }()
	for _, t := range slices.Concat(f.way.universal, f.step.folded) {
		missing := max(0, f.bound.Of(t)-Count(f.Rows, t))
		f.Rows = slices.Concat(f.Rows, slices.Repeat([]*ras.Table{t}, missing))
	}
	return f.addWitnesses(f.way.witnesses, func() bool {
		f.core = len(f.Rows)
		var tables []*ras.Table
		for _, n := range f.way.nested {
			tables = append(tables, slices.Repeat([]*ras.Table{n.inner}, Count(f.Rows, n.outer))...)
		}
		return f.addWitnesses(tables, yield)
	})
}

// addWitnesses tries each number of further rows that some Exists may need.
func (f *Frame) addWitnesses(tables []*ras.Table, yield func() bool) bool {
	if len(tables) == 0 {
		return yield()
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

func (f *Frame) hasRoom(t *ras.Table) bool {
	return f.bound.Of(t) == Unbounded || Count(f.Rows, t) < f.bound.Rows
}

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

// Guard returns the condition under which the step fires in this frame. It also
// defines the names that After has read, so it comes last.
func (f *Frame) Guard() cube.Formula {
	guard := f.formula(f.way.guard, top)
	return cube.All(guard, cube.All(f.definitions...))
}

func (f *Frame) at(row *ras.Row) int {
	i := len(f.scope) - 1
	for f.scope[i].row != row {
		i--
	}
	return f.scope[i].at
}

// nesting says which quantifiers stand around a formula.
type nesting uint8

const (
	top      nesting = iota // no Forall
	served                  // one Forall, at a row for which the frame has witnesses
	unserved                // a witness may lie outside the frame
)

func (f *Frame) formula(g ras.Formula, n nesting) cube.Formula {
	switch g := g.(type) {
	case ras.And:
		return f.connective(g, false, n)
	case ras.Or:
		return f.connective(g, true, n)
	case ras.Same:
		return cube.Truth((f.at(g.A) == f.at(g.B)) != g.Not)
	case ras.Forall:
		return cube.All(f.instances(g.Row, func(at int) cube.Formula {
			if n == top && at < f.core {
				return f.formula(g.Body, served)
			}
			return f.formula(g.Body, unserved)
		})...)
	case ras.Exists:
		if n == unserved && f.bound.Of(g.Row.Table) == Unbounded {
			return cube.Truth(true)
		}
		return cube.Any(f.instances(g.Row, func(int) cube.Formula { return f.formula(g.Body, n) })...)
	default:
		c := g.(ras.Compare)
		return Combine([][]Case{f.term(c.Left), f.term(c.Right)}, func(sides []cube.Operand) cube.Formula {
			return cube.Relate(c.Op, sides[0], sides[1])
		})
	}
}

func (f *Frame) connective(parts []ras.Formula, or bool, n nesting) cube.Formula {
	out := make([]cube.Formula, len(parts))
	for i, p := range parts {
		if out[i] = f.formula(p, n); out[i].Is(or) {
			return out[i]
		}
	}
	if or {
		return cube.Any(out...)
	}
	return cube.All(out...)
}

// instances returns a formula for each of the frame's rows that row can stand for.
func (f *Frame) instances(row *ras.Row, body func(at int) cube.Formula) []cube.Formula {
	var out []cube.Formula
	for at, t := range f.Rows {
		if t == row.Table {
			f.scope = append(f.scope, binding{row, at})
			out = append(out, body(at))
			f.scope = f.scope[:len(f.scope)-1]
		}
	}
	return out
}
