package sample

import (
	"cmp"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A rule is a transition or goal, compiled to run on concrete states.
type rule struct {
	transition *ras.Transition // nil for a goal
	inputs     []*ras.Input
	rows       []*ras.Row // these have the first row slots
	slots      int
	// needs holds the values that the guard asks of some variables outright.
	needs   []need
	guard   *condition
	assigns []assign
	writes  []write
}

type need struct {
	index int
	value dab.Value
}

type assign struct {
	index int
	value expression
}

type write struct {
	array *ras.Array
	each  int
	value expression
}

type expression func(*machine) dab.Value

// A condition is a formula, with what a search for its inputs needs to know.
type condition struct {
	kind   kind
	holds  func(*machine) bool
	inputs []int // all that it reads
	parts  []*condition
	// The row of an Exists.
	table *ras.Table
	slot  int
	// The sides of a comparison, and the input that each is, or -1.
	op       dab.Op
	numeric  bool
	sides    [2]expression
	isInputs [2]int
}

// The kinds of condition, in the order in which they are best satisfied.
type kind uint8

const (
	exists kind = iota
	equation
	conjunction
	disjunction
	comparison
	other
)

type compiler struct {
	*rule
	scope []boundRow // the innermost last
	read  []int      // the inputs met so far
}

type boundRow struct {
	row  *ras.Row
	slot int
}

func ofGoal(g *ras.Goal) *rule {
	r := compile(&ras.Transition{Inputs: g.Inputs, Rows: g.Rows, Guard: g.Formula})
	r.transition = nil
	return r
}

func compile(t *ras.Transition) *rule {
	c := compiler{rule: &rule{transition: t, inputs: t.Inputs, rows: t.Rows}}
	for _, row := range t.Rows {
		c.bind(row)
	}
	c.guard = c.condition(t.Guard)
	for _, f := range ras.Conjuncts(t.Guard) {
		test, _ := f.(ras.Compare)
		v, isVar := test.Left.(*ras.Var)
		if value, isConst := test.Right.(ras.Const); isVar && isConst && test.Op == dab.Eq {
			c.needs = append(c.needs, need{v.Index, value.Value})
		}
	}
	for _, a := range t.Assigns {
		c.assigns = append(c.assigns, assign{a.Var.Index, c.expression(a.Term)})
	}
	for _, w := range t.Writes {
		c.writes = append(c.writes, write{w.Array, c.bind(w.Each), c.expression(w.Term)})
		c.unbind()
	}
	return c.rule
}

func (c *compiler) bind(row *ras.Row) int {
	c.scope = append(c.scope, boundRow{row, c.slots})
	c.slots++
	return c.slots - 1
}

func (c *compiler) unbind() { c.scope = c.scope[:len(c.scope)-1] }

func (c *compiler) slotOf(row *ras.Row) int {
	i := len(c.scope) - 1
	for c.scope[i].row != row {
		i--
	}
	return c.scope[i].slot
}

func (c *compiler) condition(f ras.Formula) *condition {
	from := len(c.read)
	var out *condition
	switch f := f.(type) {
	case ras.And:
		out = c.connective(f, conjunction)
	case ras.Or:
		out = c.connective(f, disjunction)
	case ras.Same:
		a, b := c.slotOf(f.A), c.slotOf(f.B)
		out = &condition{kind: other, holds: func(m *machine) bool { return (m.rows[a] == m.rows[b]) != f.Not }}
	case ras.Exists:
		out = c.quantifier(f.Row, f.Body, exists)
	case ras.Forall:
		out = c.quantifier(f.Row, f.Body, other)
	case ras.Compare:
		out = c.comparison(f)
	}
	out.inputs = slices.Compact(slices.Sorted(slices.Values(c.read[from:])))
	return out
}

func (c *compiler) connective(formulas []ras.Formula, k kind) *condition {
	parts := make([]*condition, len(formulas))
	for i, f := range formulas {
		parts[i] = c.condition(f)
	}
	slices.SortStableFunc(parts, func(a, b *condition) int {
		return cmp.Or(cmp.Compare(min(len(a.inputs), 1), min(len(b.inputs), 1)), cmp.Compare(a.kind, b.kind))
	})
	decisive := k == disjunction
	return &condition{kind: k, parts: parts, holds: func(m *machine) bool {
		for _, p := range parts {
			if p.holds(m) == decisive {
				return decisive
			}
		}
		return !decisive
	}}
}

func (c *compiler) quantifier(row *ras.Row, f ras.Formula, k kind) *condition {
	slot, body, decisive := c.bind(row), c.condition(f), k == exists
	c.unbind()
	return &condition{kind: k, parts: []*condition{body}, table: row.Table, slot: slot, holds: func(m *machine) bool {
		for m.rows[slot] = range m.state.tables[row.Table.Index] {
			if body.holds(m) == decisive {
				return decisive
			}
		}
		return !decisive
	}}
}

func (c *compiler) comparison(f ras.Compare) *condition {
	left, right := c.expression(f.Left), c.expression(f.Right)
	out := &condition{kind: comparison, op: f.Op, numeric: ras.TypeOf(f.Left).Numeric(), sides: [2]expression{left, right}}
	out.holds = func(m *machine) bool { return f.Op.Holds(left(m), right(m)) }
	for i, side := range []ras.Term{f.Left, f.Right} {
		in, _ := side.(*ras.Input)
		if out.isInputs[i] = slices.Index(c.inputs, in); in != nil && f.Op == dab.Eq {
			out.kind = equation
		}
	}
	return out
}

func (c *compiler) expression(t ras.Term) expression {
	switch t := t.(type) {
	case ras.Const:
		return func(*machine) dab.Value { return t.Value }
	case *ras.Var:
		return func(m *machine) dab.Value { return m.state.vars[t.Index] }
	case *ras.Input:
		i := slices.Index(c.inputs, t)
		c.read = append(c.read, i)
		return func(m *machine) dab.Value { return m.inputs[i] }
	case ras.Cell:
		table, slot := t.Array.Table.Index, c.slotOf(t.Row)
		return func(m *machine) dab.Value { return m.state.tables[table][m.rows[slot]][t.Array.Index] }
	case ras.Apply:
		key := c.expression(t.Arg)
		return func(m *machine) dab.Value { return m.state.world.catalog.Cell(t.Column, key(m)) }
	case ras.Ite:
		test, then, otherwise := c.condition(t.If).holds, c.expression(t.Then), c.expression(t.Else)
		return func(m *machine) dab.Value {
			if test(m) {
				return then(m)
			}
			return otherwise(m)
		}
	case ras.Fold:
		return c.fold(t)
	default:
		return c.sum(t.(ras.Sum))
	}
}

// sum may overflow, which can spoil a guess and nothing else.
func (c *compiler) sum(t ras.Sum) expression {
	addends := make([]expression, len(t.Addends))
	for i, a := range t.Addends {
		addends[i] = c.expression(a.Term)
	}
	return func(m *machine) dab.Value {
		total := dab.Value(t.Constant)
		for i, addend := range addends {
			v := addend(m)
			if v == dab.Undef {
				return v
			}
			total += dab.Value(t.Addends[i].Factor) * v
		}
		return total
	}
}

func (c *compiler) fold(t ras.Fold) expression {
	slot, share := c.bind(t.Row), c.expression(t.Term)
	c.unbind()
	return func(m *machine) (total dab.Value) {
		for m.rows[slot] = range m.state.tables[t.Row.Table.Index] {
			if v := share(m); v != dab.Undef {
				total += v
			}
		}
		return total
	}
}
