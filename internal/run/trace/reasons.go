package trace

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// maxTrapPoints is how many states of a livelock are searched for what waits.
const maxTrapPoints = 200

// reasons explains the soundness finding in which a run ends. Writes is its ledger.
func (r *replayer) reasons(e *ending, writes *ledger) (reasons []Reason) {
	p := e.point
	r.game.Budget.Left, r.further.Budget.Left = r.guesses(r.trace), r.guesses(r.trace)
	switch e.name {
	case doubleToken:
		place := p.Met.Node
		if place == nil {
			place = p.Met.Flow.To
		}
		return []Reason{r.about(p.Number, Reason{Nodes: []*dab.Node{place}, Flow: p.Met.Flow, Text: meeting(p.Met)})}
	case outOfRange:
		return []Reason{r.about(e.refused.Case, Reason{Nodes: []*dab.Node{e.refused.Node}, Text: title(e.refused.Node) + " " + overflow(e.overflow)})}
	}
	for number := range p.Cases {
		c := slices.Index(r.numbers, number+1)
		for _, reason := range r.whyStuck(e, c, writes) {
			reasons = append(reasons, r.about(c, reason))
		}
	}
	return reasons
}

// about makes a reason that of a case.
func (r *replayer) about(c int, reason Reason) Reason {
	reason.Case, reason.Text = r.number(c), r.inCase(c, reason.Text)
	return reason
}

func (r *replayer) inCase(c int, text string) string {
	if r.number(c) == 0 {
		return text
	}
	if rest, isSubject := strings.CutPrefix(text, "the case "); isSubject {
		return fmt.Sprintf("case %d %s", r.number(c), rest)
	}
	return fmt.Sprintf("in case %d, %s", r.number(c), text)
}

func overflow(o *interp.Overflow) string {
	if o.Var != nil {
		return fmt.Sprintf("would set %s to %d, outside %s", o.Var.Name, o.Value, rangeOf(o.Var.Type))
	}
	return fmt.Sprintf("would put %d in %s.%s, outside %s", o.Value, o.Column.Relation.Name, o.Column.Name, rangeOf(o.Column.Type))
}

func rangeOf(t *dab.Type) string { return fmt.Sprintf("%s = %d..%d", t.Name, t.Min, t.Max) }

// whyStuck says what one case does, or waits for, in a deadlock or livelock.
func (r *replayer) whyStuck(e *ending, c int, writes *ledger) []Reason {
	var reasons, joins []Reason
	points := []valuesearch.Point{e.point}
	if e.name == livelock {
		if reason := r.repetition(e.future, c); len(reason.Nodes) > 0 || len(e.point.Cases) == 1 {
			reasons = append(reasons, reason)
		}
		points = e.future.Trap[:min(len(e.future.Trap), maxTrapPoints)]
	}
	for _, n := range r.game.Model.Process.Nodes {
		if e.name == livelock && e.future.Moved[c][n.Index] {
			continue
		}
		text := ""
		for i := 0; text == "" && i < len(points); i++ {
			text = r.waiting(points[i].As(c), n)
		}
		if text != "" && e.name == deadlock {
			text += r.blockers(e.point.As(c), n, writes)
		}
		switch {
		case text == "":
		case n.Kind == dab.Parallel || n.Kind == dab.Inclusive && len(n.In) > 1:
			// Joins come last, as they mostly wait for what is stuck elsewhere.
			joins = append(joins, Reason{Nodes: []*dab.Node{n}, Text: text})
		default:
			reasons = append(reasons, Reason{Nodes: []*dab.Node{n}, Text: text})
		}
	}
	return append(reasons, joins...)
}

// title names a node in a sentence. The silent nodes of a .dab file have
// made-up ids, such as "join-7", and are told by their line.
func title(n *dab.Node) string {
	word, number, _ := strings.Cut(n.ID, "-")
	if n.Name == "" && number == fmt.Sprint(n.Index) {
		return fmt.Sprintf("the %s at line %d", word, n.Pos.Line)
	}
	return strings.Join(strings.Fields(n.Title()), " ")
}

// called is title with the kind of node before it, unless it has that already.
func called(kind string, n *dab.Node) string {
	if name := title(n); !strings.HasPrefix(name, "the ") {
		return "the " + kind + " " + name
	}
	return title(n)
}

func meeting(m *interp.Meeting) string {
	switch {
	case m.Node != nil:
		return fmt.Sprintf("a second token starts %s while it is still running", title(m.Node))
	case m.Flow.From == nil:
		return "two tokens meet before " + title(m.Flow.To)
	default:
		return fmt.Sprintf("two tokens meet on the flow from %s to %s", title(m.Flow.From), title(m.Flow.To))
	}
}

func (r *replayer) repetition(future valuesearch.Future, c int) Reason {
	chosen := func(by []bool, steps bool) []*dab.Node {
		return slices.DeleteFunc(slices.Clone(r.game.Model.Process.Nodes), func(n *dab.Node) bool {
			return !by[n.Index] || n.Fires() != steps
		})
	}
	// Of several cases, one that repeats something may yet be able to finish.
	says := func(alone, among string, nodes []*dab.Node) Reason {
		if len(future.Moved) > 1 {
			alone = among
		}
		return Reason{Nodes: nodes, Text: "the case " + alone + " " + list(each(nodes, title), "and")}
	}
	if nodes := chosen(future.Repeats[c], true); len(nodes) > 0 {
		return says("can never finish, and keeps repeating", "keeps repeating", nodes)
	}
	if nodes := chosen(future.Repeats[c], false); len(nodes) > 0 {
		return says("can never finish, and circles without a step through", "circles without a step through", nodes)
	}
	return says("can never finish, although it goes on with", "goes on with", chosen(future.Moved[c], true))
}

// blockers names the writes of other cases without which a step could be taken.
func (r *replayer) blockers(p valuesearch.Point, n *dab.Node, writes *ledger) string {
	var found []string
	for _, reading := range writes.decisive(p.State, func(other *interp.State) bool {
		return slices.ContainsFunc(r.game.Moves(other, n), func(move dab.Move) bool {
			for range r.further.Outcomes(valuesearch.Point{State: other, Cells: p.Cells}, move) {
				return true
			}
			return false
		})
	}) {
		verb := "wrote"
		if reading.Removed {
			verb = "removed"
		}
		var cells []string
		for i, column := range writes.tables[slices.IndexFunc(writes.tables, func(h heading) bool { return h.name == reading.Relation })].places {
			cells = append(cells, column+" = "+reading.Cells[i].String())
		}
		row := strings.Join(cells, ", ")
		found = append(found, fmt.Sprintf("case %d %s %s(%s) in step %d", reading.Case, verb, reading.Relation, row, reading.Step))
	}
	if len(found) == 0 {
		return ""
	}
	return "; " + list(found, "and")
}

// waiting says what a node that cannot move waits for. It returns "" for a node
// that has no token to wait with.
func (r *replayer) waiting(p valuesearch.Point, n *dab.Node) string {
	moves := r.game.Moves(p.State, n)
	for _, move := range moves {
		for range r.further.Outcomes(p, move) {
			return ""
		}
	}
	switch {
	case slices.ContainsFunc(moves, dab.Move.Step):
		return title(n) + " waits for " + r.lacking(p, n.Spec)
	case n.Kind == dab.EventBased:
		return "" // the events after it speak for themselves
	case len(moves) > 0:
		return r.noWayOut(p, n)
	case !p.Holds(n):
		return ""
	case n.Kind == dab.Parallel:
		var missing []string
		for _, f := range n.In {
			if from := title(origin(f)); !p.Marked(f) && !slices.Contains(missing, from) {
				missing = append(missing, from)
			}
		}
		return fmt.Sprintf("%s waits for a token from %s", called("join", n), list(missing, "and"))
	case n.Kind == dab.Inclusive:
		return fmt.Sprintf("%s waits for the token at %s", called("join", n), title(r.game.Awaited(p.State, n)))
	default:
		return ""
	}
}

// origin returns the node that a flow comes from, or the nearest before it that
// has a name.
func origin(f *dab.Flow) *dab.Node {
	if f.From == nil {
		return f.To.Parent
	}
	seen := map[*dab.Node]bool{}
	for n := f.From; n != nil && !seen[n]; n = n.In[0].From {
		if n.Name != "" || n.Label != "" {
			return n
		}
		if seen[n] = true; len(n.In) != 1 || len(n.Out) != 1 {
			break
		}
	}
	return f.From
}

func (r *replayer) noWayOut(p valuesearch.Point, n *dab.Node) string {
	var conditions dab.Or
	for _, f := range n.Out {
		if f.Kind == dab.Guarded {
			conditions = append(conditions, f.Condition)
		}
	}
	name := title(n)
	if n.Kind == dab.Exclusive || n.Kind == dab.Inclusive {
		name = called("gateway", n)
	}
	return fmt.Sprintf("%s waits for %s%s", name, list(each(conditions, dablang.FormatFormula), "or"), r.facts(p, conditions, nil))
}

// lacking says what a spec that cannot fire would need.
func (r *replayer) lacking(p valuesearch.Point, spec *dab.Spec) string {
	if empty := r.emptyInput(r.further, spec); empty != nil {
		return "a row of " + empty.Name
	}
	parts := conjuncts(interp.Guard(spec))
	if len(spec.Changes()) > 1 && solvable(r.further, p, dab.And(parts), spec.Bound, nil) {
		return laterRow
	}
	core := culprit(r.further, p, parts, spec.Bound, nil)
	for _, part := range core {
		if a, isAtom := part.(dab.Atom); isAtom {
			wanted, demands := r.describeRow(p, a, parts)
			if !solvable(r.further, p, wanted, spec.Bound, nil) {
				return "a row of " + a.Relation.Name + demands
			}
		}
	}
	text := dablang.FormatFormula(core) + r.facts(p, core, nil)
	if slices.ContainsFunc(operands(core), func(t dab.Term) bool { return localOf(t) != nil }) {
		return "values with " + text
	}
	return text
}

// localOf returns an input or bound name that a term depends on, if any.
func localOf(t dab.Term) (found *dab.Local) {
	var own []*dab.Local
	dab.Visitor{Term: func(t dab.Term) {
		if a, ok := t.(dab.Aggregate); ok {
			own = append(own, a.Locals...)
		} else if l, ok := t.(*dab.Local); ok && !slices.Contains(own, l) {
			found = l
		}
	}}.WalkTerms(t)
	return found
}

// describeRow gathers what an atom and the comparisons beside it ask of the
// atom's row alone, as a formula and as " with eligible = true".
func (r *replayer) describeRow(p valuesearch.Point, a dab.Atom, parts []dab.Formula) (dab.And, string) {
	wanted := dab.And{a}
	var demands []string
	demand := func(c *dab.Column, op dab.Op, t dab.Term) {
		text := dablang.FormatTerm(t)
		if _, literal := t.(dab.Const); !literal {
			if v, known := r.game.Known(p, t, nil); known {
				text = r.show(c.Type, v).String()
			}
		}
		demands = append(demands, fmt.Sprintf("%s %s %s", c.Name, op, text))
	}
	for i, arg := range a.Args {
		column := a.Relation.Columns[i]
		same := func(t dab.Term) bool { return reflect.DeepEqual(t, arg) } // a Sum cannot be compared with ==
		switch first := slices.IndexFunc(a.Args, same); {
		case arg == nil:
		case localOf(arg) == nil:
			demand(column, dab.Eq, arg)
		case first < i:
			demands = append(demands, column.Name+" = "+a.Relation.Columns[first].Name)
		default:
			for _, part := range parts {
				if c, ok := part.(dab.Compare); ok && same(c.Left) && localOf(c.Right) == nil {
					wanted = append(wanted, c)
					demand(column, c.Op, c.Right)
				}
			}
		}
	}
	if len(demands) == 0 {
		return wanted, ""
	}
	return wanted, " with " + strings.Join(demands, " and ")
}
