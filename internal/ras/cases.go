package ras

import (
	"fmt"
	"slices"

	"dabx/dab"
)

// declareSelf gives the system its own type of cases, if the model has one.
func (l *lowering) declareSelf(m *dab.Model) {
	if m.Case == nil {
		return
	}
	t, named := &dab.Type{Name: m.Case.Name, Kind: dab.Enum}, m.CaseCount()
	if m.Cases == dab.AnyCases {
		t.Kind = dab.Opaque
		for _, p := range m.Properties {
			named = max(named, len(p.Cases))
		}
	}
	for k := range min(named, maxSize) {
		t.Names = append(t.Names, fmt.Sprint("case", k+1))
	}
	l.sys.Types = append(slices.DeleteFunc(l.sys.Types, func(t *dab.Type) bool { return t == m.Case }), t)
	if l.self = (Const{t, 0}); !single(m) {
		l.self = &Var{Name: "self", Type: t, Index: -1}
	}
}

func single(m *dab.Model) bool { return m.Cases == 0 || m.Cases == 1 }

// typeOf returns the system's type for one of the model's.
func (l *lowering) typeOf(t *dab.Type) *dab.Type {
	if l.self != nil && t == l.sys.Model.Case {
		return TypeOf(l.self)
	}
	return t
}

// reading returns how a case reads the first system, given its variables and itself.
func reading(vars func(*Var) Term, self func(*dab.Type) Term) Rewriter {
	return Rewriter{Term: func(t Term) Term {
		switch v, ok := t.(*Var); {
		case !ok:
			return t
		case v.Index < 0:
			return self(v.Type)
		default:
			return vars(v)
		}
	}}
}

// caseInRow returns how the case at a row of the table of cases reads the first system.
func (l *lowering) caseInRow(row *Row) Rewriter {
	return reading(func(v *Var) Term { return Cell{row.Table.Arrays[v.Index], row} }, func(*dab.Type) Term { return Cell{l.sys.Cases.ID, row} })
}

// withCases returns the lowering of a system with some copies of the case that one
// has lowered, and with a table of further cases if the model has any number.
func (l *lowering) withCases(copies int) *lowering {
	one, all := l.sys, *l
	all.names = map[string]bool{}
	all.sys = &System{Model: one.Model, Types: slices.Clone(one.Types), Catalog: one.Catalog, Tables: slices.Clip(one.Tables), Cases: &Cases{}}
	if l.self != nil {
		all.sys.Cases.Type = TypeOf(l.self)
	}
	for k := range copies {
		all.declareCase(k)
	}
	finished := mapped(all.cases, func(c Rewriter) Formula { return c.Rewrite(one.Finished) })
	collided := mapped(all.cases, func(c Rewriter) Formula { return c.Rewrite(one.Collided) })
	if one.Model.Cases == dab.AnyCases {
		row := all.declareTable()
		finished = append(finished, every(row, all.caseInRow(row).Rewrite(one.Finished)))
		collided = append(collided, Some(row, all.caseInRow(row).Rewrite(one.Collided)))
	}
	all.sys.Finished, all.sys.Collided = All(finished...), Any(collided...)
	for k := range copies {
		all.addMoves(one, k, all.cases[k], nil)
	}
	if table := all.sys.Cases.Table; table != nil {
		row := &Row{"mover", table}
		all.sys.Cases.Fixed = copies
		all.addMoves(one, copies, all.caseInRow(row), row)
	}
	all.addShared()
	return &all
}

func ofCase(name string, k int) string {
	if k == 0 {
		return name
	}
	return fmt.Sprint(name, "_", k+1)
}

func (l *lowering) declareCase(k int) {
	vars := mapped(l.first, func(v *Var) *Var {
		own := *v
		own.Name = ofCase(v.Name, k)
		l.addVar(&own)
		return &own
	})
	l.sys.Cases.Vars = append(l.sys.Cases.Vars, vars)
	l.cases = append(l.cases, reading(func(v *Var) Term { return vars[v.Index] }, func(t *dab.Type) Term { return Const{t, dab.Value(k)} }))
}

// declareTable adds the table of cases, and returns a row of it.
func (l *lowering) declareTable() *Row {
	cases := l.sys.Cases
	name := "Cases"
	for slices.ContainsFunc(l.sys.Tables, func(t *Table) bool { return t.Name == name }) {
		name += "_"
	}
	table := &Table{Name: name, Index: len(l.sys.Tables)}
	for _, v := range l.first {
		table.Arrays = append(table.Arrays, &Array{l.uniqueName(name + "_" + v.Name), v.Type, table, v.Index, v.Init})
	}
	cases.Table, l.sys.Tables = table, append(l.sys.Tables, table)
	x, y := &Row{"c1", table}, &Row{"c2", table}
	if cases.Type == nil {
		return x
	}
	cases.ID = &Array{l.uniqueName(name + "_id"), cases.Type, table, len(table.Arrays), nil}
	table.Arrays = append(table.Arrays, cases.ID)
	id := Cell{cases.ID, x}
	own := []Formula{Not(Is(id, dab.Undef))}
	for k := range cases.Type.Names {
		own = append(own, Not(Is(id, dab.Value(k))))
	}
	l.sys.Initially = All(Forall{x, All(own...)}, Forall{x, Forall{y, Any(Same{A: x, B: y}, Relate(dab.Ne, id, Cell{cases.ID, y}))}})
	return x
}

// addMoves adds the transitions of case k, which is at row unless that
// is nil, and adds its refusals and overflows.
func (l *lowering) addMoves(one *System, k int, c Rewriter, row *Row) {
	withRow := func(rows []*Row) []*Row {
		if row == nil {
			return rows
		}
		return append(slices.Clip(rows), row)
	}
	own := func(g *Goal) *Goal {
		return &Goal{Name: ofCase(g.Name, k), Inputs: g.Inputs, Rows: withRow(g.Rows), Formula: c.Rewrite(g.Formula)}
	}
	l.sys.Refusals = append(l.sys.Refusals, mapped(one.Refusals, own)...)
	l.sys.Overflows = append(l.sys.Overflows, mapped(one.Overflows, own)...)
	moves := map[*dab.Move]*dab.Move{}
	for _, t := range one.Transitions {
		if moves[t.Move] == nil {
			move := *t.Move
			move.Case, moves[t.Move] = k, &move
		}
		twin := &Transition{Name: ofCase(t.Name, k), Silent: t.Silent, Move: moves[t.Move], Inputs: t.Inputs, Rows: withRow(t.Rows), Guard: c.Rewrite(t.Guard)}
		if row == nil {
			twin.Wanted = c.Rewrite(t.Wanted)
		}
		twin.Writes = mapped(t.Writes, func(w Write) Write { return Write{w.Array, w.Each, c.RewriteTerm(w.Term)} })
		l.addAssigns(twin, t, c, row)
		l.addTransition(twin)
	}
}

// addAssigns gives the twin of t its assignments. Where two tokens meet, the run
// ends, so every other case loses its tokens.
func (l *lowering) addAssigns(twin, t *Transition, c Rewriter, row *Row) {
	cases := l.sys.Cases
	each := &Row{"each", cases.Table}
	for _, a := range t.Assigns {
		term, stops := c.RewriteTerm(a.Term), l.collides[t] && a.Var.Control
		none := Const{a.Var.Type, 0}
		for k, vars := range cases.Vars {
			if k == twin.Move.Case {
				twin.Assigns = append(twin.Assigns, Assign{vars[a.Var.Index], term})
			} else if stops {
				twin.Assigns = append(twin.Assigns, Assign{vars[a.Var.Index], none})
			}
		}
		if row == nil && (cases.Table == nil || !stops) {
			continue
		}
		array := cases.Table.Arrays[a.Var.Index]
		others := Term(Cell{array, each})
		if stops {
			others = none
		}
		if row != nil {
			others = Choose(Same{A: each, B: row}, term, others)
		}
		twin.Writes = append(twin.Writes, Write{array, each, others})
	}
}
