// Package rasinterp is a plain evaluator of a relational artifact system over
// concrete values. It replays runs of MCMT files, which have no model.
//
// It also checks each run that package witness finds. That is why it binds the rows
// of quantifiers with code of its own: a shared fault would pass the check.
package rasinterp

import (
	"errors"
	"math/big"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// ErrOverflow says that a sum does not fit a value.
var ErrOverflow = errors.New("a sum does not fit in 64 bits")

// Env supplies the catalog, and what a transition or goal chooses.
type Env interface {
	Input(*ras.Input) dab.Value
	Row(*ras.Row) int
	// Cell reads a catalog column as dab.Catalog.Cell does.
	Cell(*dab.Column, dab.Value) dab.Value
}

// Holds reports whether a formula is true in a state. A nil one is.
func Holds(s ras.State, f ras.Formula, env Env) (bool, error) {
	e := evaluator{state: s, env: env}
	holds := e.holds(f)
	return holds && e.err == nil, e.err
}

// Fire returns the state after a transition, unless its guard is false.
func Fire(s ras.State, t *ras.Transition, env Env) (next ras.State, ok bool, err error) {
	e := evaluator{state: s, env: env}
	if !e.holds(t.Guard) {
		return ras.State{}, false, e.err
	}
	next = Clone(s)
	for _, a := range t.Assigns {
		next.Vars[a.Var.Index] = e.eval(a.Term)
	}
	for _, w := range t.Writes {
		for i, row := range next.Tables[w.Array.Table.Index] {
			e.bound = []boundRow{{w.Each, i}}
			row[w.Array.Index] = e.eval(w.Term)
		}
	}
	return next, e.err == nil, e.err
}

// Clone returns a copy of a state that shares nothing with it.
func Clone(s ras.State) ras.State {
	clone := ras.State{Vars: slices.Clone(s.Vars)}
	for _, table := range s.Tables {
		rows := make([]dab.Row, len(table))
		for i, row := range table {
			rows[i] = slices.Clone(row)
		}
		clone.Tables = append(clone.Tables, rows)
	}
	return clone
}

// Play returns the first state of a run and the one after each firing. It
// reports whether the first satisfies System.Initially, every guard holds, and
// the last satisfies the goal, unless that is nil.
func Play(sys *ras.System, goal *ras.Goal, run *ras.Run) (states []ras.State, ok bool) {
	state := run.Start
	if ok, _ = Holds(state, sys.Initially, given{catalog: run.Catalog}); !ok {
		return nil, false
	}
	states = append(states, state)
	for _, f := range run.Firings {
		t := f.Transition
		env := given{run.Catalog, t.Inputs, t.Rows, f.Binding}
		if state, ok, _ = Fire(state, t, env); !ok || !env.valid() {
			return nil, false
		}
		states = append(states, state)
	}
	if goal != nil {
		ok, _ = Holds(state, goal.Formula, given{run.Catalog, goal.Inputs, goal.Rows, run.Witness})
	}
	return states, ok
}

// given is the Env of a complete catalog and binding.
type given struct {
	catalog *dab.Catalog
	inputs  []*ras.Input
	rows    []*ras.Row
	binding ras.Binding
}

func (g given) Input(in *ras.Input) dab.Value { return g.binding.Inputs[slices.Index(g.inputs, in)] }
func (g given) Row(r *ras.Row) int            { return g.binding.Rows[slices.Index(g.rows, r)] }

func (g given) Cell(c *dab.Column, key dab.Value) dab.Value { return g.catalog.Cell(c, key) }

func (g given) valid() bool {
	for i, in := range g.inputs {
		if g.binding.Inputs[i] == dab.Undef && !in.Optional {
			return false
		}
	}
	return true
}

type evaluator struct {
	state ras.State
	env   Env
	bound []boundRow // by quantifiers and writes, innermost last
	err   error
}

type boundRow struct {
	row   *ras.Row
	index int
}

func (e *evaluator) row(r *ras.Row) int {
	for _, b := range slices.Backward(e.bound) {
		if b.row == r {
			return b.index
		}
	}
	return e.env.Row(r)
}

func (e *evaluator) holds(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.And:
		return !slices.ContainsFunc(f, func(part ras.Formula) bool { return !e.holds(part) })
	case ras.Or:
		return slices.ContainsFunc(f, e.holds)
	case ras.Compare:
		return f.Op.Holds(e.eval(f.Left), e.eval(f.Right))
	case ras.Same:
		return (e.row(f.A) == e.row(f.B)) != f.Not
	case ras.Exists:
		return e.someRow(f.Row, f.Body, true)
	case ras.Forall:
		return !e.someRow(f.Row, f.Body, false)
	default:
		return true
	}
}

// someRow reports whether body has the given truth value for some row.
func (e *evaluator) someRow(r *ras.Row, body ras.Formula, truth bool) bool {
	outer := e.bound
	defer func() { e.bound = outer }()
	for i := range e.state.Tables[r.Table.Index] {
		e.bound = append(outer, boundRow{r, i})
		if e.holds(body) == truth {
			return true
		}
	}
	return false
}

func (e *evaluator) eval(t ras.Term) dab.Value {
	switch t := t.(type) {
	case ras.Const:
		return t.Value
	case *ras.Var:
		return e.state.Vars[t.Index]
	case *ras.Input:
		return e.env.Input(t)
	case ras.Cell:
		return e.state.Tables[t.Array.Table.Index][e.row(t.Row)][t.Array.Index]
	case ras.Apply:
		return e.env.Cell(t.Column, e.eval(t.Arg))
	case ras.Ite:
		if e.holds(t.If) {
			return e.eval(t.Then)
		}
		return e.eval(t.Else)
	case ras.Fold:
		return e.fold(t)
	default:
		return e.sum(t.(ras.Sum))
	}
}

func (e *evaluator) sum(s ras.Sum) dab.Value {
	total := big.NewInt(s.Constant)
	for _, a := range s.Addends {
		v := e.eval(a.Term)
		if v == dab.Undef {
			return dab.Undef
		}
		product := big.NewInt(int64(v))
		total.Add(total, product.Mul(product, big.NewInt(a.Factor)))
	}
	return e.fit(total)
}

func (e *evaluator) fold(f ras.Fold) dab.Value {
	outer, total := e.bound, new(big.Int)
	for i := range e.state.Tables[f.Row.Table.Index] {
		e.bound = append(outer, boundRow{f.Row, i})
		if v := e.eval(f.Term); v != dab.Undef {
			total.Add(total, big.NewInt(int64(v)))
		}
	}
	e.bound = outer
	return e.fit(total)
}

func (e *evaluator) fit(n *big.Int) dab.Value {
	if !n.IsInt64() || dab.Value(n.Int64()) == dab.Undef {
		e.err = ErrOverflow
		return 0
	}
	return dab.Value(n.Int64())
}
