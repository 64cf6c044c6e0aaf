package dab

// Process is a token graph with nested scopes. The blocks of a .dab file and
// the elements of a BPMN diagram both become one. Move says how it runs.
type Process struct {
	// Root is the Subprocess node that stands for the process itself.
	Root *Node
	// Nodes and Flows list everything at every depth, by Index. Root is first.
	Nodes []*Node
	Flows []*Flow
	// Structured processes come from blocks, so two tokens never meet in them.
	Structured bool
}

// NodeKind says what a node does with a token.
type NodeKind uint8

// The kinds of node. Firing a Task or an Event is a step; all else is silent.
const (
	Task NodeKind = iota
	Event
	Subprocess
	Start      // a plain start event: passes its token on
	End        // a plain end event: consumes its token
	Link       // either half of a jump: passes its token on
	Merge      // an exclusive gateway that only passes tokens on
	Exclusive  // passes a token to one flow; with a single flow it is a "break"
	Parallel   // takes a token from every incoming flow
	Inclusive  // takes the tokens that have come, once no more are awaited
	EventBased // lets the nodes after it race for a token that waits before it
	Terminate  // completes its Parent at once
	Throw      // raises an error or an escalation
	Catch      // passes on the token that a Throw gives it
)

// Trigger is what an Event waits for. It matters only to how it is drawn.
type Trigger uint8

// The triggers.
const (
	NoTrigger Trigger = iota
	Message
	Timer
	OtherTrigger
)

// Node is an activity, event or gateway.
type Node struct {
	Kind  NodeKind
	Index int
	// ID is unique in the process: the element's id in a diagram, the name in a
	// .dab file, or a made-up one that is no name.
	ID string
	// Name is what properties and traces call a Task, Event or Subprocess, and
	// is unique among those. Label is for people, and may be empty.
	Name, Label string
	Pos         Pos
	Parent      *Node // the Subprocess it lies in; nil for the root
	In, Out     []*Flow

	Spec      *Spec // of a Task or Event; may be nil
	Nonatomic bool  // of a Task
	Trigger   Trigger
	// Exempt tasks and events are never reported as dead.
	Exempt bool
	// When, if set, reads case variables only. The node makes no move while it is
	// false, but its phase is what it would be without.
	When Formula

	// Children lists the nodes directly in a Subprocess, with their boundary
	// events. Entering it puts a token on each flow of any one of Starts, or on
	// none if Starts is empty.
	Children []*Node
	Starts   [][]*Flow
	// Triggered marks an event subprocess, which has neither flows nor Starts.
	Triggered bool

	// Host makes an Event or Catch a handler. It is the activity on whose
	// boundary it sits, or the event subprocess that it starts, which is then
	// its Parent too. Handlers is the inverse.
	Host         *Node
	Handlers     []*Node
	Interrupting bool

	// Code names the error or escalation of a Throw or Catch.
	Code       string
	Escalation bool
	Catcher    *Node // the Catch that a Throw reaches, if any

	// Ordered makes an Exclusive gateway pass over every flow that comes after
	// a Guarded one whose condition holds.
	Ordered bool
	// Closes makes an Inclusive gateway the end of a block, which waits for
	// every token in Region and for no other. It is the block's split, or the
	// subprocess that has "meanwhile" handlers.
	Closes *Node
}

// FlowKind says when a token may take a flow.
type FlowKind uint8

// The kinds of flow.
const (
	Always  FlowKind = iota
	Guarded          // when Condition holds
	Free             // under a condition that may be true or false each time
	Default          // when no other is taken
)

// Flow is a sequence flow between two nodes of one Parent.
type Flow struct {
	Index     int
	ID, Label string
	Pos       Pos
	// From is nil for the flows of Node.Starts and the one flow into a Catch.
	From, To  *Node
	Kind      FlowKind
	Condition Formula
	// Set is applied when an Exclusive gateway Routes a token to the flow. Its terms
	// are constants or case variables, read in the state before.
	Set []Assignment
	// Implicit flows are not drawn: those without From, and jumps.
	Implicit bool
}

// Title returns the best name to show for a node.
func (n *Node) Title() string {
	switch {
	case n.Label != "":
		return n.Label
	case n.Name != "":
		return n.Name
	default:
		return n.ID
	}
}

// Fires reports whether n is a task or event, whose firings are the steps.
func (n *Node) Fires() bool { return n.Kind == Task || n.Kind == Event }

// Runs reports whether n has an Active phase.
func (n *Node) Runs() bool { return n.Kind == Subprocess || n.Nonatomic }

// Instant reports whether n takes no move as far as properties can see: a node
// is Enabled as soon as instant nodes alone would bring a token to it.
func (n *Node) Instant() bool {
	for _, f := range n.Out {
		if f.Kind != Always {
			return false
		}
	}
	switch n.Kind {
	case Start, Link, Merge, Parallel, Catch:
		return true
	case Inclusive:
		return n.Closes != nil
	default:
		return false
	}
}

// Region returns the nodes of the block that a closing gateway ends: those
// that flows and boundary events lead to from Closes, short of the gateway.
// Closes is among them only if it is an activity.
func (n *Node) Region() []*Node {
	seen := map[*Node]bool{n: true, n.Closes: true}
	found := []*Node{n.Closes}
	add := func(m *Node) {
		if !seen[m] {
			seen[m] = true
			found = append(found, m)
		}
	}
	for i := 0; i < len(found); i++ {
		for _, f := range found[i].Out {
			add(f.To)
		}
		for _, h := range found[i].Handlers {
			add(h)
		}
	}
	if n.Closes.Runs() {
		return found
	}
	return found[1:]
}
