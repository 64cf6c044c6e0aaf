package ras

import (
	"slices"

	"dabx/dab"
)

// An effect says what a transition does to formulas, in terms of the state before it.
type effect struct {
	tokens   map[*Var]Const // the control variables that the guard fixes
	assigned map[*Var]Term
	written  map[*Array]Write
	// A table is in plain if the transition frees rows of it, and at most fills this one.
	plain map[*Table]*Row
}

func effectOf(t *Transition) effect {
	e := effect{map[*Var]Const{}, map[*Var]Term{}, map[*Array]Write{}, map[*Table]*Row{}}
	for _, part := range Conjuncts(t.Guard) {
		if v, c, ok := tokenTest(part); ok && c.Op == dab.Eq {
			e.tokens[v] = c.Right.(Const)
		}
	}
	for _, a := range t.Assigns {
		e.assigned[a.Var] = a.Term
	}
	for _, w := range t.Writes {
		if e.written[w.Array] = w; w.Array == w.Array.Table.Used && changesOnce(t, w.Array.Table) {
			e.plain[w.Array.Table] = nil
			if ite, _ := w.Term.(Ite); Identical(ite.Then, Const{w.Array.Type, dab.True}) {
				e.plain[w.Array.Table] = ite.If.(Same).B
			}
		}
	}
	return e
}

// changesOnce reports whether a transition makes no more than one change to a table.
func changesOnce(t *Transition, table *Table) bool {
	if t.Move == nil {
		return true
	}
	others := func(c dab.Change) bool { return relationOf(c).Name != table.Name }
	return len(slices.DeleteFunc(slices.Clone(t.Move.Node.Spec.Changes()), others)) == 1
}

func tokenTest(f Formula) (*Var, Compare, bool) {
	c, _ := f.(Compare)
	v, ok := c.Left.(*Var)
	return v, c, ok && v.Control
}

// after returns the formula that f holds after the transition.
func (e effect) after(f Formula) Formula {
	return Rewriter{
		Compare: func(c Compare) Formula { return compare(c.Op, c.Left, c.Right) },
		Term: func(t Term) Term {
			switch t := t.(type) {
			case *Var:
				if term, ok := e.assigned[t]; ok {
					return term
				}
				if token, ok := e.tokens[t]; ok {
					return token
				}
			case Cell:
				if w, ok := e.written[t.Array]; ok {
					return Moving(w.Each, t.Row).RewriteTerm(w.Term)
				}
			}
			return t
		},
	}.Rewrite(f)
}

// makesTrue is after for the states where f is false. That is enough to leave most
// transitions alone, and to spare an insert the quantifier over the other rows.
func (e effect) makesTrue(f Formula) Formula {
	if !e.helps(f) {
		return Truth(false)
	}
	switch f := f.(type) {
	case Or:
		return Any(mapped(f, e.makesTrue)...)
	case Exists:
		if x := e.plain[f.Row.Table]; x != nil && !e.changes(f.Body, f.Row) {
			return e.after(Moving(f.Row, x).Rewrite(f.Body))
		}
	}
	return e.after(f)
}

// helps reports whether the transition may make f true where it was false.
func (e effect) helps(f Formula) bool {
	switch f := f.(type) {
	case And:
		return slices.ContainsFunc(f, e.helps)
	case Or:
		return slices.ContainsFunc(f, e.helps)
	case Exists:
		// The body asks for a used row, which one that is freed is not.
		if filled, ok := e.plain[f.Row.Table]; ok && filled == nil {
			return e.changes(f.Body, f.Row)
		}
	}
	v, c, isToken := tokenTest(f)
	if _, moves := e.assigned[v]; !isToken || !moves {
		return e.changes(f, nil)
	}
	before, known := e.tokens[v]
	return IsTrue(e.after(f)) && (!known || IsFalse(Relate(c.Op, before, c.Right)))
}

// changes reports whether the transition writes what f reads, the cells of one row aside.
func (e effect) changes(f Formula, aside *Row) bool {
	found := false
	Walk(f, func(t Term) {
		switch t := t.(type) {
		case *Var:
			found = found || e.assigned[t] != nil
		case Cell:
			found = found || t.Row != aside && e.written[t.Array].Term != nil
		}
	})
	return found
}
