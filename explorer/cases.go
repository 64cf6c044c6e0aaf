package explorer

import (
	"fmt"
	"slices"

	"dabx/internal/ras"
	"dabx/internal/run/witness"
)

// With symmetry, each move may renumber the cases, so a transition on a rebuilt path
// names its case as that one state did. Following the renumberings back from the end
// gives each case one number throughout. The first state is the same under any.

// A renumbering gives, for each case of a successor, its number before the move. Nil
// changes nothing.
type renumbering []int

// maxRenumbered bounds the nodes that the different numberings of a graph take. Beyond
// it, one way back from each is enough.
const maxRenumbered = 20_000

// An arrival is an edge seen from its end.
type arrival struct {
	from        int
	transitions []*ras.Transition
	order       renumbering
}

// renumber returns the paths whose edges arrive so at each node, with the cases numbered
// as at their ends, and whether those are all of them.
func renumber(sys *ras.System, paths witness.Paths, arrivals [][]arrival) (_ witness.Paths, all bool) {
	twin := twins(sys)
	renamed, index, all := witness.Paths{{}}, map[string]int{}, true
	// real gives the final number of each case of the node.
	var visit func(node int, real []int) int
	visit = func(node int, real []int) int {
		if node == 0 {
			return 0
		}
		key := fmt.Sprint(node, real)
		if here, known := index[key]; known {
			return here
		}
		here := len(renamed)
		index[key], renamed = here, append(renamed, witness.Node{})
		for i, a := range arrivals[node] {
			if i > 0 && len(renamed) > maxRenumbered {
				all = false
				break
			}
			before := slices.Clone(real)
			for now, was := range a.order {
				before[was] = real[now]
			}
			edge := witness.Edge{To: here}
			for _, t := range a.transitions {
				edge.Transitions = append(edge.Transitions, twin(t, before))
			}
			from := visit(a.from, before)
			renamed[from].Edges = append(renamed[from].Edges, edge)
		}
		return here
	}
	same := make([]int, len(sys.Cases.Vars))
	for i := range same {
		same[i] = i
	}
	for node, n := range paths {
		if n.Goal != nil {
			end := visit(node, same)
			renamed[end].Goal = n.Goal
		}
	}
	return renamed, all
}

// twins returns a function that gives a transition to the case with its final number.
// Cases that can be exchanged have the same transitions in the same order.
func twins(sys *ras.System) func(t *ras.Transition, real []int) *ras.Transition {
	own, place := map[int][]*ras.Transition{}, map[*ras.Transition]int{}
	for _, t := range sys.Transitions {
		if t.Move != nil && t.Move.Node != sys.Model.Initially {
			place[t], own[t.Move.Case] = len(own[t.Move.Case]), append(own[t.Move.Case], t)
		}
	}
	return func(t *ras.Transition, real []int) *ras.Transition {
		if i, moves := place[t]; moves {
			return own[real[t.Move.Case]][i]
		}
		return t
	}
}
