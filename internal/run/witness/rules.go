package witness

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A rule is a transition or goal, prepared for symbolic execution.
type rule struct {
	// One of transition and goal is set.
	transition *ras.Transition
	goal       *ras.Goal
	inputs     []*ras.Input
	rows       []*ras.Row
	// stages[n] needs the first n rows, and aliased marks the inputs they define.
	stages  []stage
	aliased []bool
	// counted is the number of inputs, from the first, that add to a run's size.
	counted int
	// uses holds the unknowns of the inputs for the first, second and later
	// firings in a run, and fired says how many of them are taken.
	uses  [][]*term
	fired int

	// sorts holds the sorts of which a firing surely adds a value to the run.
	sorts sortSet
	// growth is the least change in the number of repository rows, and fills says
	// that there is a row afterwards.
	growth int
	fills  bool
}

// A sortSet has a bit for each of the first 64 sorts. It serves lower bounds
// only, so it may leave out the others.
type sortSet uint64

func (s *sort) bit() sortSet { return 1 << s.index }

// needs is a lower bound on what the rest of a candidate adds to a run.
type needs struct {
	sorts sortSet
	// The repository comes to have at least peak rows, and rise more than now.
	rise, peak int
}

// everything is the neutral element of needs.or.
var everything = needs{math.MaxUint64, math.MaxInt, math.MaxInt}

// or returns the needs of a choice between two ways.
func (n needs) or(m needs) needs {
	return needs{n.sorts & m.sorts, min(n.rise, m.rise), min(n.peak, m.peak)}
}

// before returns the needs of firing r and then going a way that needs n.
func (n needs) before(r *rule) needs {
	n.sorts |= r.sorts
	n.rise = max(0, n.rise+r.growth)
	n.peak = max(n.peak, n.rise)
	if r.fills {
		n.peak = max(n.peak, 1)
	}
	return n
}

func (n needs) compare(m needs) int {
	return cmp.Or(
		cmp.Compare(n.rise, m.rise),
		cmp.Compare(n.peak, m.peak),
		cmp.Compare(bits.OnesCount64(uint64(n.sorts)), bits.OnesCount64(uint64(m.sorts))))
}

// rules prepares each transition and goal once.
type rules struct {
	pool        *pool
	bound       int
	transitions map[*ras.Transition]*rule
	goals       map[*ras.Goal]*rule
}

func newRules(p *pool, bound int) *rules {
	return &rules{p, bound, map[*ras.Transition]*rule{}, map[*ras.Goal]*rule{}}
}

func (rs *rules) ofGoal(g *ras.Goal) *rule {
	if rs.goals[g] == nil {
		rs.goals[g] = rs.newRule(g.Inputs, 0, g.Rows, g.Formula)
		rs.goals[g].goal = g
	}
	return rs.goals[g]
}

func (rs *rules) ofTransition(t *ras.Transition) *rule {
	if r := rs.transitions[t]; r != nil {
		return r
	}
	r := rs.newRule(t.Inputs, countedInputs(t), t.Rows, t.Guard)
	r.transition, rs.transitions[t] = t, r
	for _, w := range t.Writes {
		if w.Array == w.Array.Table.Used {
			rs.noteGrowth(r, w)
		}
	}
	return r
}

// countedInputs returns how many inputs of t are not the lowering's own.
func countedInputs(t *ras.Transition) int {
	switch {
	case t.Move == nil && !t.Silent:
		return len(t.Inputs)
	case t.Move == nil || !t.Move.Step() || t.Move.Kind == dab.Finish || t.Move.Node.Spec == nil:
		return 0
	default:
		return len(t.Move.Node.Spec.Inputs) + len(t.Move.Node.Spec.Bound)
	}
}

func (rs *rules) newRule(inputs []*ras.Input, counted int, rows []*ras.Row, guard ras.Formula) *rule {
	r := &rule{inputs: inputs, rows: rows, counted: counted}
	conjuncts := ras.Conjuncts(guard)
	r.divide(conjuncts)
	for i, input := range inputs {
		defined := !input.Optional || input.Type.Total || demands(conjuncts, dab.Ne, input, dab.Undef)
		if s := rs.pool.sortOf(input.Type); defined && (s.Kind == dab.Key || i < counted && s.counts()) {
			r.sorts |= s.bit()
		}
	}
	return r
}

// demands reports whether one of the conjuncts compares an input or a cell with v.
func demands(conjuncts []ras.Formula, op dab.Op, t ras.Term, v dab.Value) bool {
	want := ras.Compare{Op: op, Left: t, Right: ras.Const{Type: ras.TypeOf(t), Value: v}}
	return slices.Contains(conjuncts, ras.Formula(want))
}

// noteGrowth recognises the writes to Used that fill or free a single row. Any
// other might empty the table.
func (rs *rules) noteGrowth(r *rule, w ras.Write) {
	ite, _ := w.Term.(ras.Ite)
	same, _ := ite.If.(ras.Same)
	value, isConst := ite.Then.(ras.Const)
	single := isConst && same.A == w.Each && same.B != w.Each && !same.Not
	fills := single && value.Value == dab.True
	r.fills = r.fills || fills
	switch {
	case !single || ite.Else != ras.Term(ras.Cell{Array: w.Array, Row: w.Each}):
		r.growth -= rs.bound
	case !fills:
		r.growth--
	case demands(ras.Conjuncts(r.transition.Guard), dab.Eq, ras.Cell{Array: w.Array, Row: same.B}, dab.False):
		r.growth++
	}
}
