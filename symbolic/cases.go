package symbolic

// Any number of cases are the rows of one more table. A proof about those serves for each
// number, and a run among them for each number from that of its own cases.

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// fewCases are searched as they are. For more, the searches of that number and of any number
// alternate, with more turns each time.
const fewCases = 2

func casesOf(sys *ras.System) int {
	if sys.Model == nil {
		return 1
	}
	return sys.Model.Cases
}

// overCases decides the property for the number of cases that the system has.
func (d *decision) overCases(ctx context.Context) (answer, error) {
	switch n := casesOf(d.given); {
	case d.property.Unfit != nil:
		return answer{}, nil
	case n == dab.AnyCases:
		return d.anyCases(ctx)
	case n > fewCases && d.hasIdleCases():
		for turns := firstTurns; !d.exhausted(); turns *= 4 {
			a, err := d.briefly(turns, func() (answer, error) { return d.anyCases(ctx) })
			if err != nil || a.outcome == closed || a.run != nil && d.traceOf(a).Cases <= n {
				return a, err
			}
			if a.outcome != tooMuchWork {
				break
			}
			a, err = d.briefly(turns*fewCases/n, func() (answer, error) { return d.overBounds(ctx, d.given, d.property) })
			if err != nil || a.outcome != tooMuchWork {
				return a, err
			}
		}
	}
	return d.overBounds(ctx, d.given, d.property)
}

// hasIdleCases reports whether a run to the property's goal is one with more cases too,
// which is not so where they all must finish.
func (d *decision) hasIdleCases() bool {
	i := slices.Index(d.given.Goals, d.property)
	return i >= 0 && d.given.Model.Properties[i].Response == nil
}

// anyCases decides the property for any number of cases. Behind a spurious run, it looks
// for a real one with few.
func (d *decision) anyCases(ctx context.Context) (answer, error) {
	general, err := d.withCases(ctx, dab.AnyCases)
	for n := 1; n <= fewCases+1 && err == nil && general.spurious(); n++ {
		var a answer
		if a, err = d.withCases(ctx, n); a.run != nil {
			a.shortest = false
			return a, err
		}
	}
	return general, err
}

// withCases decides the property for a number of cases.
func (d *decision) withCases(ctx context.Context, n int) (answer, error) {
	sys := d.systemFor(n)
	if sys == nil {
		return answer{finding: finding{outcome: tooManyCubes}}, nil
	}
	return d.overBounds(ctx, sys, sys.Goals[slices.Index(d.given.Goals, d.property)])
}

// systemFor returns the model's system for a number of cases, or nil if that is too large.
func (v *verifier) systemFor(cases int) *ras.System {
	return v.lowered.get(cases, func() *ras.System {
		if cases == casesOf(v.given) {
			return v.given
		}
		model := *v.given.Model
		model.Cases = cases
		sys, _ := ras.Lower(&model)
		return sys
	})
}

// withoutIdleCases returns a run without the rows of cases that neither move in it nor are
// named by its goal.
func withoutIdleCases(sys *ras.System, goal *ras.Goal, run *ras.Run) *ras.Run {
	if sys.Cases == nil || sys.Cases.Table == nil {
		return run
	}
	table := sys.Cases.Table
	var active []int
	renumber := func(rows []*ras.Row, b ras.Binding) ras.Binding {
		b.Rows = slices.Clone(b.Rows)
		for i, row := range rows {
			if row.Table != table {
				continue
			}
			if !slices.Contains(active, b.Rows[i]) {
				active = append(active, b.Rows[i])
			}
			b.Rows[i] = slices.Index(active, b.Rows[i])
		}
		return b
	}
	out := *run
	out.Firings, out.Start.Tables = slices.Clone(run.Firings), slices.Clone(run.Start.Tables)
	for i, f := range run.Firings {
		out.Firings[i].Binding = renumber(f.Transition.Rows, f.Binding)
	}
	out.Witness, out.Start.Tables[table.Index] = renumber(goal.Rows, run.Witness), nil
	for _, row := range active {
		out.Start.Tables[table.Index] = append(out.Start.Tables[table.Index], run.Start.Tables[table.Index][row])
	}
	return &out
}

// impossibleCases returns the cubes in which the rows of cases lack identities of their
// own. No first state is in them, and no transition changes an identity.
func impossibleCases(logic *cube.Logic, sys *ras.System) []*cube.Cube {
	if sys.Cases == nil || sys.Cases.ID == nil {
		return nil
	}
	id, rows := sys.Cases.ID, []*ras.Table{sys.Cases.Table, sys.Cases.Table}
	named := cube.Values(id.Type).Minus(cube.Only(dab.Value(len(id.Type.Names))))
	return []*cube.Cube{
		logic.NewCube(rows[:1], []cube.Literal{{Kind: cube.In, A: logic.Cell(id, 0), Set: named}}),
		logic.NewCube(rows, []cube.Literal{{Kind: cube.Equal, A: logic.Cell(id, 0), B: logic.Cell(id, 1)}}),
	}
}
