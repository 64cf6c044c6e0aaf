package dab

// Move is one move of the token game, which these rules define.
//
// A state has a set of marked flows, a set of Active nodes, a set of Completed
// nodes and a set of spent handlers. At first the root is Enabled and all else
// is empty. A Completed node holds its token until it Leaves, and cannot Fire,
// Begin or Enter until then. The root never Leaves.
//
// A node takes its token from any one incoming flow. Behind an EventBased
// gateway, a Task or Event takes it from a flow into the gateway instead; to any
// other node the gateway Routes it.
//
// A token goes on from an Exclusive gateway along one flow: an Always or Free
// one, a Guarded one that holds, or the Default if no Guarded one holds and
// none is Always. From any other node it takes every Always flow, every Guarded
// one that holds and any of the Free ones, or the Default if that is none. It
// waits while it would take no flow, unless the node has none: then it is
// consumed.
//
// An Inclusive gateway without Closes needs a marked incoming flow, and waits
// for each token of its scope that can reach an empty incoming flow and no
// marked one. Such paths follow flows and boundary events, and stop at the
// gateway. A token on a flow or at a Completed node starts from there; only one
// at an Active node, or before a node, can go by that node's boundary events.
//
// A boundary Event is Enabled while its Host is Active, or Enabled if the Host
// does not run. The start Event of an event subprocess is Enabled while the
// scope around that is Active and no interrupting start of that scope is spent.
// Neither is Enabled while it is spent. When a handler fires or catches:
//
//   - an interrupting boundary event cancels its Host, or takes the token before
//     a Host that does not run;
//   - a non-interrupting one is spent until its Host next Begins, Enters, Fires
//     or is interrupted, or, if a gateway Closes the Host, until that Routes;
//   - the start of an event subprocess empties the scope around that if it
//     interrupts, is spent until that scope ends, and makes its Host Active.
//
// A Throw marks the flow into its Catcher, with the effects above. Its token
// goes on if it is an escalation that interrupts nothing, and a spent Catcher
// ignores it. An error without a Catcher empties the root and makes it Failed,
// and so does one whose Catcher is an event subprocess that is not Enabled.
//
// Two tokens meet when a move marks a marked flow, or starts an Active node.
// That move is the last of its run, and no property is judged after it.
type Move struct {
	Kind MoveKind
	Node *Node
	// In is the flow whose token is taken. It is nil at Parallel and Inclusive
	// gateways and where none is taken.
	In *Flow
	// Out lists the flows that Leave and Route choose, or the Starts that Enter
	// does.
	Out []*Flow
	// Case is the case that moves, counted from 0.
	Case int
}

// MoveKind says what a Move does.
type MoveKind uint8

// The kinds of move. The first three are steps.
const (
	Fire     MoveKind = iota // an atomic Task or an Event becomes Completed
	Begin                    // a nonatomic Task becomes Active
	Finish                   // and then Completed
	Enter                    // a Subprocess becomes Active
	Complete                 // one that holds no token becomes Completed
	Leave                    // a Completed node passes its token on
	Route                    // any other node acts on its tokens
)

// Step reports whether the move counts toward the length of a run.
func (m Move) Step() bool { return m.Kind <= Finish }
