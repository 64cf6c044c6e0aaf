// Package certificate writes the proof that a goal is unreachable as one SMT-LIB
// script. The script defines the system from its own formulas, not from anything
// that the search derived, then an invariant, and then asks a solver to refute
// each way in which that could fail to be inductive or to exclude the goal.
package certificate

import (
	"fmt"
	"slices"
	"strings"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/image"
)

// Claim says that no run of a system reaches a goal.
type Claim struct {
	System *ras.System
	Goal   *ras.Goal
	// Bound is the most rows in each table or, with Exactly, their number.
	Bound   image.Bound
	Exactly bool
}

type writer struct {
	Claim
	out   strings.Builder
	sys   *ras.System
	names names
	// groups holds the invariant's lemmas by the rows that they speak of.
	groups []*group
	folds  int // that have a symbol
}

// Write returns a script whose every query is unsatisfiable if the states
// outside the excluded cubes are an inductive invariant that proves the claim.
func Write(claim Claim, excluded []*cube.Cube) string {
	sys, goal := claim.System, claim.Goal
	w := &writer{Claim: claim, sys: sys, names: newNames(sys)}
	w.header(goal)
	w.declareTypes()
	w.declareCatalog()
	w.declareState()
	w.defineInvariant(excluded)
	w.initiation()
	w.section("From here on, the state satisfies the invariant.")
	w.assumeInvariant()
	w.safety(goal)
	for _, t := range sys.Transitions {
		w.consecution(t)
	}
	return w.out.String()
}

func (w *writer) line(format string, args ...any) { fmt.Fprintf(&w.out, format+"\n", args...) }

func (w *writer) section(text string) { w.line("\n; %s", text) }

func (w *writer) assert(formula string) {
	if formula != "true" {
		w.line("(assert %s)", formula)
	}
}

func (w *writer) header(goal *ras.Goal) {
	rows := "any number of"
	if w.Bound.Rows != image.Unbounded {
		if rows = fmt.Sprint(w.Bound.Rows); !w.Exactly {
			rows = "at most " + rows
		}
	}
	w.line("; A proof by dabx that %+q is unreachable, for every catalog and %s rows in each table.", goal.Name, rows)
	if t := w.Bound.Free; t != nil {
		w.line("; It covers any number of cases, which are the rows of %s.", w.rowSort(t))
	}
	w.line("; It is valid if a solver answers unsat to each of its %d queries:", len(w.sys.Transitions)+2)
	w.line(";   z3 FILE    or    cvc5 --incremental FILE")
	w.line("(set-logic ALL)")
}

// query asks whether what state asserts can hold.
func (w *writer) query(title string, state func()) {
	w.section(title)
	w.line("(push 1)")
	state()
	w.line("(check-sat)")
	w.line("(pop 1)")
}

func (w *writer) initiation() {
	w.query("Initiation: no first state breaks the invariant.", func() {
		s := w.newScope(nil, nil)
		for _, v := range w.sys.Vars {
			if v.Init != nil {
				w.assert(s.formula(ras.Is(v, v.Init.Value)))
			}
		}
		for _, t := range w.sys.Tables {
			each := &ras.Row{Name: "each", Table: t}
			for _, a := range t.Arrays {
				if a.Init != nil {
					w.assert(s.formula(ras.Forall{Row: each, Body: ras.Is(ras.Cell{Array: a, Row: each}, a.Init.Value)}))
				}
			}
		}
		if w.sys.Initially != nil {
			w.assert(s.formula(w.sys.Initially))
		}
		w.assert(w.broken(state{}))
	})
}

func (w *writer) safety(goal *ras.Goal) {
	w.query("Safety: the goal does not hold.", func() {
		w.assert(w.newScope(goal.Inputs, goal.Rows).formula(goal.Formula))
	})
}

func (w *writer) consecution(t *ras.Transition) {
	w.query(fmt.Sprintf("Consecution: %+q does not break the invariant.", t.Name), func() {
		s := w.newScope(t.Inputs, t.Rows)
		w.assert(s.formula(t.Guard))
		next := state{vars: map[*ras.Var]bool{}, arrays: map[*ras.Array]bool{}}
		for _, a := range t.Assigns {
			next.vars[a.Var] = true
			w.line("(define-fun %s () %s %s)", next.variable(w, a.Var), w.sort(a.Var.Type), s.termAs(a.Var.Type, a.Term))
		}
		for _, write := range t.Writes {
			next.arrays[write.Array] = true
			s.bind(write.Each, "each")
			w.line("(define-fun %s ((each %s)) %s %s)",
				next.array(w, write.Array), w.rowSort(write.Array.Table), w.sort(write.Array.Type), s.termAs(write.Array.Type, write.Term))
			s.unbind()
		}
		w.assert(w.broken(next))
	})
}

// state names the variables and arrays before a transition or, for those that it
// lists, after it.
type state struct {
	vars   map[*ras.Var]bool
	arrays map[*ras.Array]bool
}

func (s state) variable(w *writer, v *ras.Var) string { return primed(w.names.vars[v], s.vars[v]) }

func (s state) array(w *writer, a *ras.Array) string { return primed(w.names.arrays[a], s.arrays[a]) }

func primed(name string, next bool) string {
	if next {
		return "next." + name
	}
	return name
}

// list returns an application, or the function alone if it has no arguments.
func list(function string, args ...string) string {
	if len(args) == 0 {
		return function
	}
	return "(" + function + " " + strings.Join(args, " ") + ")"
}

func and(parts ...string) string { return connect("and", "true", parts) }

func or(parts ...string) string { return connect("or", "false", parts) }

func connect(connective, neutral string, parts []string) string {
	parts = slices.DeleteFunc(slices.Clone(parts), func(p string) bool { return p == neutral })
	switch len(parts) {
	case 0:
		return neutral
	case 1:
		return parts[0]
	default:
		return list(connective, parts...)
	}
}

func number(n int64) string {
	if n < 0 {
		return "(- " + fmt.Sprint(n)[1:] + ")"
	}
	return fmt.Sprint(n)
}
