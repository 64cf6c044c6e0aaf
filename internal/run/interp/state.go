// Package interp is a plain interpreter of a model over concrete values: the
// token game that dab.Move defines, and the language's formulas and effects.
//
// It is written to be read against those definitions, not to be fast. It shares
// nothing with the lowering or the engines, which is what makes its
// confirmation of their runs worth something.
package interp

import (
	"encoding/binary"
	"iter"
	"slices"

	"dabx/dab"
)

// Machine runs one model.
type Machine struct {
	Model *dab.Model
	// regions holds the Region of each closing gateway, and closed the
	// activities that have such a gateway.
	regions map[*dab.Node][]*dab.Node
	closed  map[*dab.Node]bool
	// TooLarge is set when a sum leaves 64 bits, after which values mean nothing.
	TooLarge bool
}

// New returns a machine for a model.
func New(model *dab.Model) *Machine {
	m := &Machine{Model: model, regions: map[*dab.Node][]*dab.Node{}, closed: map[*dab.Node]bool{}}
	for _, n := range model.Process.Nodes {
		if n.Closes != nil {
			m.regions[n] = n.Region()
			m.closed[n.Closes] = true
		}
	}
	return m
}

// State is a state of all cases, as one of them sees it. A move makes a new one and
// leaves the old alone.
type State struct {
	// Case is the one in view, of which all that takes no case speaks.
	*Case
	Cases []*Case
	// Repository holds each relation's rows, oldest first.
	Repository [][]dab.Row
	// Met is set once two tokens have met, which ends the run.
	Met *Meeting
	// Opening says that Model.Initially has yet to fire, so nothing judges the state.
	Opening bool
	// Overflow is set if the step to here stored a number outside its range. Such a
	// step is not taken.
	Overflow *Overflow
	// Past holds the earlier states of the run, for a property that asks: see After.
	Past []*State

	// subjects holds the cases that a property speaks of, if it is more than the one
	// in view.
	subjects []int
}

// Case is what one case has to itself.
type Case struct {
	Number int // its index in State.Cases
	Vars   []dab.Value

	marked []bool // by Flow.Index
	nodes  []nodeState
	// held has the values that each active nonatomic task began with, by
	// Node.Index. It is nil until the first one begins.
	held [][]dab.Value
	// ahead caches lookAhead.
	ahead *State
}

// nodeState holds a phase other than Enabled, which only the root stores.
type nodeState struct {
	phase dab.Phase
	spent bool
}

// Meeting is where two tokens met: on a Flow, or else in a running Node.
type Meeting struct {
	Flow *dab.Flow
	Node *dab.Node
}

// Start returns the first state.
func (m *Machine) Start() *State {
	p := m.Model.Process
	vars := slices.Repeat([]dab.Value{dab.Undef}, len(m.Model.Vars))
	for i, v := range m.Model.Vars {
		if v.Init != nil {
			vars[i] = v.Init.Value
		}
	}
	s := &State{Repository: make([][]dab.Row, len(m.Model.Repository)), Opening: m.Model.Initially != nil}
	for i := range m.Model.CaseCount() {
		c := &Case{Number: i, Vars: vars, marked: make([]bool, len(p.Flows)), nodes: make([]nodeState, len(p.Nodes))}
		c.nodes[p.Root.Index].phase = dab.Enabled
		s.Cases = append(s.Cases, c)
	}
	s.Case = s.Cases[0]
	return s
}

// As returns s with a case in view, and any further ones that a property names.
func (s *State) As(cases ...int) *State {
	if len(cases) == 1 && cases[0] == s.Number && s.subjects == nil {
		return s
	}
	view := *s
	view.Case, view.subjects = s.Cases[cases[0]], nil
	if len(cases) > 1 {
		view.subjects = slices.Clone(cases)
	}
	return &view
}

// Subjects returns the cases that As was given.
func (s *State) Subjects() []int {
	if s.subjects == nil {
		return []int{s.Number}
	}
	return s.subjects
}

// subject returns the i-th of the Subjects.
func (s *State) subject(i int) *Case {
	if i == 0 {
		return s.Case
	}
	return s.Cases[s.subjects[i]]
}

// clone copies the tokens of the case in view. It shares the data, which effects
// replace whole.
func (s *State) clone() *State {
	c := &Case{Number: s.Number, Vars: s.Vars, marked: slices.Clone(s.marked), nodes: slices.Clone(s.nodes), held: slices.Clone(s.held)}
	next := &State{Case: c, Cases: slices.Clone(s.Cases), Repository: s.Repository}
	next.Cases[c.Number] = c
	return next
}

// Marked reports whether a flow holds a token.
func (s *State) Marked(f *dab.Flow) bool { return s.marked[f.Index] }

// Active reports whether a subprocess or nonatomic task is running.
func (s *State) Active(n *dab.Node) bool { return s.nodes[n.Index].phase == dab.Active }

// Completed reports whether a node is done and still holds its token.
func (s *State) Completed(n *dab.Node) bool { return s.nodes[n.Index].phase == dab.Completed }

// Holds reports whether a token is before a node or in it.
func (s *State) Holds(n *dab.Node) bool {
	return s.Active(n) || s.Completed(n) || slices.ContainsFunc(n.In, s.Marked)
}

// Held returns the values of the Locals with which an active task began.
func (s *State) Held(n *dab.Node) []dab.Value {
	if s.held == nil || !n.Nonatomic {
		return nil
	}
	return s.held[n.Index]
}

// Finished reports whether the process is completed or failed in every case.
func (m *Machine) Finished(s *State) bool {
	return !slices.ContainsFunc(s.Cases, func(c *Case) bool { return !m.ended(c) })
}

func (m *Machine) ended(c *Case) bool {
	phase := c.nodes[m.Model.Process.Root.Index].phase
	return phase == dab.Completed || phase == dab.Failed
}

// Rows returns the rows of a repository relation.
func (m *Machine) Rows(s *State, r *dab.Relation) []dab.Row {
	return s.Repository[slices.Index(m.Model.Repository, r)]
}

// Overfull returns a relation with more than bound rows, or nil. A negative
// bound is none.
func (m *Machine) Overfull(s *State, bound int) *dab.Relation {
	for i, rows := range s.Repository {
		if bound >= 0 && len(rows) > bound {
			return m.Model.Repository[i]
		}
	}
	return nil
}

// Values yields every value that a state and its Past hold, with its type.
func (m *Machine) Values(s *State) iter.Seq2[*dab.Type, dab.Value] {
	return func(yield func(*dab.Type, dab.Value) bool) {
		if m.values(s, yield) {
			_ = slices.ContainsFunc(s.Past, func(then *State) bool { return !m.values(then, yield) })
		}
	}
}

func (m *Machine) values(s *State, yield func(*dab.Type, dab.Value) bool) bool {
	for i, rows := range s.Repository {
		for _, row := range rows {
			for j, v := range row {
				if !yield(m.Model.Repository[i].Columns[j].Type, v) {
					return false
				}
			}
		}
	}
	for _, c := range s.Cases {
		for i, v := range c.Vars {
			if !yield(m.Model.Vars[i].Type, v) {
				return false
			}
		}
		for i, values := range c.held {
			for j, v := range values {
				if !yield(Locals(m.Model.Process.Nodes[i].Spec)[j].Type, v) {
					return false
				}
			}
		}
	}
	return true
}

// AppendKey appends bytes that two states of one model share exactly when they
// differ in nothing but the order of their rows, the case in view and the Past.
func (s *State) AppendKey(key []byte) []byte {
	key = append(key, bit(s.Met != nil)<<1|bit(s.Opening))
	for _, c := range s.Cases {
		key = c.appendKey(key)
	}
	for _, rows := range s.Repository {
		if !slices.IsSortedFunc(rows, slices.Compare) {
			rows = slices.Clone(rows)
			slices.SortFunc(rows, slices.Compare)
		}
		key = binary.AppendUvarint(key, uint64(len(rows)))
		for _, row := range rows {
			key = AppendValues(key, row)
		}
	}
	return key
}

func (c *Case) appendKey(key []byte) []byte {
	for i, marked := range c.marked {
		if marked {
			key = binary.AppendUvarint(key, uint64(i+1))
		}
	}
	key = append(key, 0)
	for i, n := range c.nodes {
		if n != (nodeState{}) {
			key = binary.AppendUvarint(key, uint64(i+1))
			key = append(key, byte(n.phase)<<1|bit(n.spent))
		}
	}
	key = append(key, 0)
	for _, values := range c.held {
		key = AppendValues(key, values)
	}
	return AppendValues(key, c.Vars)
}

// AppendValues appends an encoding of values to a key.
func AppendValues(key []byte, values []dab.Value) []byte {
	for _, v := range values {
		if v == dab.Undef {
			key = append(key, 0)
		} else {
			key = binary.AppendVarint(append(key, 1), int64(v))
		}
	}
	return key
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}
