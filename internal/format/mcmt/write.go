package mcmt

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// What the files and translators of MCMT's authors keep within.
const (
	usualIndexes = 2
	usualInputs  = 10
	// A file with more transitions says how many.
	usualTransitions = 50
)

// The limits on an export.
const (
	maxCells    = 10_000    // the globals that a bound makes of the arrays
	maxPlacings = 200_000   // the transitions considered
	maxValues   = 4_000_000 // those, times the :val lines of a case
)

// Write writes a system with one of its goals as an MCMT file, which is unsafe
// exactly when the goal is reachable. Unless bound is negative, each table has
// that many rows. The notes say where the file goes beyond what MCMT is known to
// take. If the file cannot be made, nothing is written.
func Write(w io.Writer, sys *ras.System, goal *ras.Goal, bound int) (notes []string, err error) {
	sys = sys.Of(goal)
	switch anyCases := sys.Cases != nil && sys.Cases.Table != nil; {
	case goal.Unfit != nil:
		return nil, goal.Unfit
	case anyCases && sys.Cases.ID != nil:
		return nil, errors.New("MCMT cannot say that any number of cases all differ, which the type Case needs; give a number of cases")
	case anyCases && bound >= 0 && len(sys.Tables) > 1:
		return nil, errors.New("an export with a bound has no arrays, which any number of cases need; give a number of cases, or no bound")
	case anyCases:
		bound = -1
	}
	x := &exporter{sys: sys, goal: goal, encoder: newEncoder(sys, goal), placer: placer{bound: bound, j: &ras.Row{Name: "j"}}}
	if len(sys.Tables) > 0 && bound > maxCells/max(len(x.arrays), 1) {
		return nil, fmt.Errorf("a bound of %d makes more cells than the limit of %d", bound, maxCells)
	}
	text, notes, err := x.export()
	if err != nil {
		return nil, err
	}
	_, err = io.WriteString(w, text)
	return notes, err
}

type exporter struct {
	sys  *ras.System
	goal *ras.Goal
	*encoder
	placer
	placings int
	// flag, if set, is the variable that the goal's own transitions raise.
	flag *ras.Var
}

// step is one transition of the file.
type step struct {
	indexes int
	guard   ras.Formula
	uguards []ras.Formula
	// cases exclude each other and cover every j. Each holds the updates of the
	// variables, and of the cells at j.
	cases []variant
}

func (x *exporter) export() (text string, notes []string, err error) {
	unsafe, raising, err := x.unsafe()
	if err != nil {
		return "", nil, fmt.Errorf("%s cannot be exported: %w", x.goal.Name, err)
	}
	initial := x.encoder.initial(x.sys)
	if x.flag != nil {
		initial = ras.All(initial, ras.Is(x.flag, dab.False))
	}
	if initial, err = x.placer.initial(initial); err != nil {
		return "", nil, fmt.Errorf("the initial state cannot be exported: %w", err)
	}
	p := newPrinter(x)
	p.start(initial, unsafe)
	emit := func(name string, steps []step) error {
		for _, s := range steps {
			if p.step(name, s); p.body.Len() > source.MaxSize {
				return fmt.Errorf("the MCMT file would be larger than the limit of %d MiB", source.MaxSize>>20)
			}
		}
		return nil
	}
	for _, t := range x.sys.Transitions {
		steps, err := x.steps(rule{t.Rows, t.Guard, updatesOf(t)}, nil)
		if err != nil {
			return "", nil, fmt.Errorf("%s cannot be exported: %w", t.Name, err)
		}
		if err := emit(t.Name, steps); err != nil {
			return "", nil, err
		}
	}
	if err := emit(x.goal.Name, raising); err != nil {
		return "", nil, err
	}
	return p.file(), p.notes(), nil
}

// unsafe returns the goal as the guard of a step. Where it is not one plain
// conjunction, that guard is a flag, and further steps raise it.
func (x *exporter) unsafe() (goal step, raising []step, err error) {
	boolean := newBoolean()
	flag := &ras.Var{Name: "reached", Type: boolean}
	raise := update{flag, ras.Const{Type: boolean, Value: dab.True}}
	steps, err := x.steps(rule{rows: x.goal.Rows, guard: x.goal.Formula}, []update{raise})
	if err != nil {
		return step{}, nil, err
	}
	// A :u_cnj declares an index only by using it.
	if len(steps) == 1 && steps[0].uguards == nil && inputsOf(steps[0].guard) == nil &&
		(x.bounded() || len(rowsOf(steps[0].guard)) == steps[0].indexes) {
		return steps[0], nil, nil
	}
	x.flag = flag
	return step{guard: ras.Is(flag, dab.True)}, steps, nil
}

// steps returns the transitions that stand for a rule, each with some further
// updates that need no encoding.
func (x *exporter) steps(whole rule, further []update) ([]step, error) {
	var steps []step
	for r := range whole.pullQuantifiers {
		if err := x.count(1); err != nil {
			return nil, err
		}
		r = x.rule(r.solveInputs())
		r.updates = append(r.updates, further...)
		if ras.IsFalse(r.guard) {
			continue
		}
		for numbers, used := range x.choices(len(r.rows)) {
			p, err := x.place(r, numbers, used)
			if err != nil {
				return nil, err
			}
			more := x.split(p)
			if err := x.count(1 + len(more)); err != nil {
				return nil, err
			}
			steps = append(steps, more...)
		}
	}
	return steps, nil
}

func (x *exporter) count(placings int) error {
	width := 1 + len(x.sys.Vars) + len(x.arrays)*max(x.bound, 1)
	limit := min(maxPlacings, maxValues/width)
	if x.placings += placings; x.placings > limit {
		return fmt.Errorf("splitting into MCMT's cases passes the limit, which is %d transitions for a state of this size", limit)
	}
	return nil
}

func (x *exporter) split(p placed) []step {
	var steps []step
	for _, v := range variants(p.guard, p.updates) {
		for _, guard := range alternatives(withoutIte(v.condition), maxAlternatives) {
			_, settle := tidy(guard)
			s := step{indexes: p.indexes, guard: guard, cases: x.cases(v.updates, settle.updates(p.rest))}
			if others := settle.formula(withoutIte(p.others)); !ras.IsTrue(others) {
				if s.uguards = alternatives(others, maxAlternatives); s.uguards == nil {
					s.uguards = []ras.Formula{ras.Truth(false)}
				}
			}
			steps = append(steps, s)
		}
	}
	return steps
}

// cases arranges updates by the index that they concern.
func (x *exporter) cases(updates, rest []update) []variant {
	if x.bounded() {
		return []variant{{ras.Truth(true), updates}}
	}
	var globals []update
	local := map[*ras.Row][]update{}
	for _, u := range updates {
		cell, ok := u.target.(ras.Cell)
		if !ok {
			globals = append(globals, u)
			continue
		}
		atJ := ras.Cell{Array: cell.Array, Row: x.j}
		if equal(cell, u.value) {
			u.value = atJ
		}
		local[cell.Row] = append(local[cell.Row], update{atJ, u.value})
	}
	var cases []variant
	var elsewhere []ras.Formula
	for _, index := range x.indexes {
		if local[index] != nil {
			cases = append(cases, variant{same(index, x.j, false), slices.Concat(globals, local[index])})
			elsewhere = append(elsewhere, same(index, x.j, true))
		}
	}
	split := variants(ras.Truth(true), rest)
	for i, v := range split {
		// The last case needs no condition, and so no cutting.
		conditions := []ras.Formula{v.condition}
		if i < len(split)-1 {
			conditions = disjoint(v.condition)
		}
		for _, c := range conditions {
			cases = append(cases, variant{ras.All(ras.All(elsewhere...), c), slices.Concat(globals, v.updates)})
		}
	}
	cases[len(cases)-1].condition = ras.Truth(true)
	return cases
}
