// Package diagram holds the picture of a process: shapes and edges with
// coordinates, in BPMN notation. A Diagram comes from a BPMN file or from
// Layout, and SVG draws it.
package diagram

import "dabx/dab"

// Diagram is the picture of one process. It may also show other processes of
// the same file, whose shapes and edges have no Node or Flow.
type Diagram struct {
	// Planes has the main drawing first, then the insides of collapsed
	// subprocesses.
	Planes []*Plane
}

// Plane is one drawing, with coordinates of its own.
type Plane struct {
	Title  string
	Shapes []*Shape
	Edges  []*Edge
}

// Shape is an activity, event, gateway, pool, lane or artifact.
type Shape struct {
	Figure Figure
	Node   *dab.Node // nil unless it is a node of the process
	Bounds Rect
	Label  string
	// LabelBounds places a label that lies outside its shape. If it is empty,
	// the label goes below, or with LabelAbove above.
	LabelBounds Rect
	LabelAbove  bool

	Symbol   Symbol   // inside an event or gateway, or in a task's corner
	Markers  []Symbol // along the bottom of an activity
	Throwing bool     // an event's symbol is filled
	Dashed   bool     // a non-interrupting event, or an event subprocess
	Expanded bool     // a subprocess shows its inside
	Vertical bool     // a pool or lane has its label on top

	// labelRoom, if set, is all the width that a neighbour leaves for the label.
	labelRoom float64
}

// Figure is the outline of a shape.
type Figure uint8

// The figures.
const (
	Task Figure = iota
	CallActivity
	Subprocess
	StartEvent
	IntermediateEvent
	BoundaryEvent
	EndEvent
	Gateway
	Dot // a gateway with one way in and out, as a point of its line
	Pool
	Lane
	Group
	Annotation
	DataObject
	DataStore
	Heading // the first row of a table
	Cell    // any other, or a cell
)

// Symbol is a sign drawn inside a shape.
type Symbol uint8

// The symbols of events, of gateways, of tasks, and the markers of activities.
const (
	NoSymbol Symbol = iota
	Message
	Timer
	Error
	Escalation
	Signal
	Conditional
	Compensation
	Link
	Cancel
	Terminate
	Multiple

	Exclusive
	Parallel
	Inclusive
	EventBased

	User
	Service
	Script
	Rule
	Manual

	Loop
	ParallelInstances
	SequentialInstances
	Collapsed
)

// Edge is a line between two shapes.
type Edge struct {
	Line   Line
	Flow   *dab.Flow // nil unless it is a flow of the process
	Points []Point   // at least two
	Label  string
	// LabelBounds places the label. If it is empty, the label goes near the
	// middle of the line.
	LabelBounds Rect
}

// Line is the style of an edge.
type Line uint8

// The lines.
const (
	SequenceFlow    Line = iota
	DefaultFlow          // starts with a slash
	ConditionalFlow      // starts with a diamond
	Continued            // has no arrow, as it ends at a Dot
	MessageFlow
	Association
	DirectedAssociation
)

// Activity reports whether the figure is a box that holds its label.
func (f Figure) Activity() bool { return f <= Subprocess }

// Event reports whether the figure is a circle.
func (f Figure) Event() bool { return StartEvent <= f && f <= EndEvent }
