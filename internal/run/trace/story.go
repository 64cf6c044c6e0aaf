package trace

import "dabx/dab"

// Story is a confirmed run, with everything that a report shows of it.
type Story struct {
	// Trace is the run with all that was left open filled in. Its Property is
	// the one reached, and is empty only if the trace names none and reaches none.
	Trace *Trace
	// Catalog holds the catalog rows that the run needs. Relations without any
	// are left out.
	Catalog []Table
	// Start is the first state, Steps the state after each step, and End the
	// state in which the property holds, after the last silent moves.
	Start Scene
	Steps []Scene
	End   Scene
	// Witness holds the values of the property's bound names.
	Witness Fields
	// Subjects holds the number of each case that the property speaks of, in the
	// order of Property.Cases. It is nil unless there are several cases.
	Subjects []int
	// Obligation, for a broken "always", is the number of steps that had been taken
	// when its obligation arose: the step to mark, or 0 for the start.
	Obligation *int
	// DecisiveCells lists the cells of Catalog that make the property hold. End marks
	// the variables and repository cells that do.
	DecisiveCells []Cell
	Size          Size
	// LeastBound is the lowest repository bound under which the steps are taken.
	LeastBound int
	// Reasons explains a soundness finding. Partial says that the future of a
	// deadlock or livelock was too large to go through, and that no way out lies
	// in the part that was seen.
	Reasons []Reason
	Partial bool
}

// Cell is a place in Story.Catalog: Catalog[Table].Rows[Row][Column].
type Cell struct{ Table, Row, Column int }

// Scene is a state of a run, and the step that led to it.
type Scene struct {
	// Name, Half, Inputs and Rows are those of the Step. Node is nil in an MCMT
	// file, and all are empty at the start and the end.
	Name         string
	Node         *dab.Node
	Half         Half
	Inputs, Rows Fields
	// Case is that of the Step, and Reads lists what it read of other cases' writes.
	Case  int
	Reads []Reading

	Repository []Relation
	// CaseScene shows the case that took the step, or else the first. Cases shows
	// them all, case k at index k-1, and is nil unless there are several.
	CaseScene
	Cases []CaseScene
}

// CaseScene is what one case has to itself in a scene.
type CaseScene struct {
	Vars []Variable
	// Marked lists the flows that hold a token, and Passed those that a token
	// has entered since the scene before.
	Marked, Passed []*dab.Flow
	// Phases holds the phase of each node, by Node.Index.
	Phases []dab.Phase
	// DecisiveNodes lists, in Story.End, those whose phase helps to make the property hold.
	DecisiveNodes []*dab.Node
}

// Reading is a repository row that a step, or a condition on the way to it, read as
// another case had left it.
type Reading struct {
	// Step, counted from 1, is the one in which Case wrote the row.
	Step, Case int
	Relation   string
	Cells      []Value
	// Removed says that it took the row away, and the reader relied on its absence.
	Removed bool
}

// Variable is a case variable in a scene. In Story.End, it is Decisive if it helps
// to make the property hold.
type Variable struct {
	Field
	Changed, Decisive bool
}

// Relation is a repository relation in a scene, or the arrays of an MCMT file.
type Relation struct {
	Name    string
	Columns []string
	Rows    []Row
	// Removed holds the rows that the step deleted.
	Removed []Row
}

// Row is a row of a Relation. It is Added by the step, or else Changed says
// which of its cells the step rewrote.
type Row struct {
	Cells   []Value
	Added   bool
	Changed []bool
	// Decisive is nil but in Story.End, for a row that helps to make the property
	// hold. It says which cells do: perhaps none, where the row only has to be there.
	Decisive []bool
}

// Size measures a run by the criteria of minimality, in their order.
type Size struct {
	Steps int
	// RepositoryRows is the peak of the rows in all relations together. In an
	// MCMT file it counts those that differ from their first values.
	RepositoryRows int
	CatalogRows    int
	// Values counts the distinct defined values, other than Booleans and
	// enumeration values, in the catalog and among the steps' inputs.
	Values int
}

// Less reports whether s comes before t in the order of minimality.
func (s Size) Less(t Size) bool {
	switch {
	case s.Steps != t.Steps:
		return s.Steps < t.Steps
	case s.RepositoryRows != t.RepositoryRows:
		return s.RepositoryRows < t.RepositoryRows
	case s.CatalogRows != t.CatalogRows:
		return s.CatalogRows < t.CatalogRows
	default:
		return s.Values < t.Values
	}
}

// Reason is one sentence of the explanation of a soundness finding.
type Reason struct {
	// Nodes are those to mark on a diagram, and Flow is where two tokens meet,
	// if they meet on a flow.
	Nodes []*dab.Node
	Flow  *dab.Flow
	Text  string
	// Case is the one that it is about, or 0 unless there are several.
	Case int
}
