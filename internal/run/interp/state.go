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

// State is a state of a case. A move makes a new one and leaves the old alone.
type State struct {
	Vars []dab.Value
	// Repository holds each relation's rows, oldest first.
	Repository [][]dab.Row
	// Met is set once two tokens have met, which ends the run.
	Met *Meeting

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
	s := &State{
		Vars:       slices.Repeat([]dab.Value{dab.Undef}, len(m.Model.Vars)),
		Repository: make([][]dab.Row, len(m.Model.Repository)),
		marked:     make([]bool, len(p.Flows)),
		nodes:      make([]nodeState, len(p.Nodes)),
	}
	s.nodes[p.Root.Index].phase = dab.Enabled
	return s
}

// clone copies the tokens. It shares the data, which effects replace whole.
func (s *State) clone() *State {
	return &State{
		Vars: s.Vars, Repository: s.Repository,
		marked: slices.Clone(s.marked), nodes: slices.Clone(s.nodes), held: slices.Clone(s.held),
	}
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
	if s.held == nil {
		return nil
	}
	return s.held[n.Index]
}

// Finished reports whether the process is completed or failed.
func (m *Machine) Finished(s *State) bool {
	phase := s.nodes[m.Model.Process.Root.Index].phase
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

// Values yields every value that a state holds, with its type.
func (m *Machine) Values(s *State) iter.Seq2[*dab.Type, dab.Value] {
	return func(yield func(*dab.Type, dab.Value) bool) {
		for i, v := range s.Vars {
			if !yield(m.Model.Vars[i].Type, v) {
				return
			}
		}
		for i, rows := range s.Repository {
			for _, row := range rows {
				for j, v := range row {
					if !yield(m.Model.Repository[i].Columns[j].Type, v) {
						return
					}
				}
			}
		}
		for i, values := range s.held {
			for j, v := range values {
				if !yield(Locals(m.Model.Process.Nodes[i].Spec)[j].Type, v) {
					return
				}
			}
		}
	}
}

// AppendKey appends bytes that two states of one model share exactly when they
// differ in nothing but the order of their rows.
func (s *State) AppendKey(key []byte) []byte {
	key = append(key, bit(s.Met != nil))
	for i, marked := range s.marked {
		if marked {
			key = binary.AppendUvarint(key, uint64(i+1))
		}
	}
	key = append(key, 0)
	for i, n := range s.nodes {
		if n != (nodeState{}) {
			key = binary.AppendUvarint(key, uint64(i+1))
			key = append(key, byte(n.phase)<<1|bit(n.spent))
		}
	}
	key = append(key, 0)
	for _, values := range s.held {
		key = AppendValues(key, values)
	}
	key = AppendValues(key, s.Vars)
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
