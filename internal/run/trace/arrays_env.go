package trace

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/valuesearch"
)

// arrayEnv is the rasinterp.Env of a guess. It chooses what its binding leaves open.
type arrayEnv struct {
	*valuesearch.Guess
	inputs  []*ras.Input
	rows    []*ras.Row
	binding ras.Binding
	bound   int
}

// envs yields an environment for each way to complete a binding.
func (r *arrayReplayer) envs(p arrayPoint, inputs []*ras.Input, rows []*ras.Row, given ras.Binding) iter.Seq[*arrayEnv] {
	held := func(yield func(*dab.Type, dab.Value) bool) {
		eachPlace(r.sys, p.State, func(t *dab.Type, v *dab.Value) bool { return yield(t, *v) })
	}
	return func(yield func(*arrayEnv) bool) {
		if r.bound == 0 && len(rows) > 0 {
			return
		}
		for g := range r.space.Guesses(p.cells, held) {
			binding := ras.Binding{Inputs: slices.Clone(given.Inputs), Rows: slices.Clone(given.Rows)}
			if !yield(&arrayEnv{g, inputs, rows, binding, r.bound}) {
				return
			}
		}
	}
}

// Input implements rasinterp.Env.
func (e *arrayEnv) Input(in *ras.Input) dab.Value {
	v := &e.binding.Inputs[slices.Index(e.inputs, in)]
	if *v == valuesearch.Open {
		*v = e.Value(in.Type, in.Optional)
	}
	return *v
}

// Row implements rasinterp.Env.
func (e *arrayEnv) Row(row *ras.Row) int {
	index := &e.binding.Rows[slices.Index(e.rows, row)]
	if *index == unstated {
		*index = e.Index(e.bound)
	}
	return *index
}

// finish chooses what nothing has asked for, and returns the binding.
func (e *arrayEnv) finish() ras.Binding {
	for _, in := range e.inputs {
		e.Input(in)
	}
	for _, row := range e.rows {
		e.Row(row)
	}
	return e.binding
}

// formulaText writes a formula of a system for a message.
func (n *names) formulaText(f ras.Formula) string {
	join := func(parts []ras.Formula, word, empty string) string {
		if len(parts) == 0 {
			return empty
		}
		return "(" + strings.Join(each(parts, n.formulaText), word) + ")"
	}
	switch f := f.(type) {
	case ras.And:
		return join(f, " and ", "true")
	case ras.Or:
		return join(f, " or ", "false")
	case ras.Compare:
		return fmt.Sprintf("%s %s %s", n.termText(f.Left), f.Op, n.termText(f.Right))
	case ras.Same:
		if f.Not {
			return f.A.Name + " != " + f.B.Name
		}
		return f.A.Name + " = " + f.B.Name
	case ras.Exists:
		return fmt.Sprintf("for some %s: %s", f.Row.Name, n.formulaText(f.Body))
	default:
		all := f.(ras.Forall)
		return fmt.Sprintf("for all %s: %s", all.Row.Name, n.formulaText(all.Body))
	}
}

func (n *names) termText(t ras.Term) string {
	switch t := t.(type) {
	case ras.Const:
		return n.show(t.Type, t.Value).String()
	case *ras.Var:
		return t.Name
	case *ras.Input:
		return t.Name
	case ras.Cell:
		return fmt.Sprintf("%s[%s]", t.Array.Name, t.Row.Name)
	case ras.Apply:
		return fmt.Sprintf("%s(%s)", t.Column.Name, n.termText(t.Arg))
	case ras.Ite:
		return fmt.Sprintf("(if %s then %s else %s)", n.formulaText(t.If), n.termText(t.Then), n.termText(t.Else))
	default:
		sum := t.(ras.Sum)
		addends := each(sum.Addends, func(a ras.Addend) string { return fmt.Sprintf("%d*%s", a.Factor, n.termText(a.Term)) })
		return fmt.Sprintf("%s + %d", strings.Join(addends, " + "), sum.Constant)
	}
}
