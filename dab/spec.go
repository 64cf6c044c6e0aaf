package dab

// Spec is the guard and the effects of a task or event. It can fire with any
// values of Inputs and Bound that satisfy Where. Every term is read in the
// state before it.
type Spec struct {
	Inputs []*Local // declared by "pick"
	Bound  []*Local // bound by the atoms of Where
	Where  Formula  // nil when there is none
	Change Change   // nil when the repository stays as it is
	Set    []Assignment
	Pos    Pos
}

// Assignment gives a case variable a new value.
type Assignment struct {
	Var  *Var
	Term Term
}

// Change is an Insert, Delete, DeleteAll, Update or Sequence.
type Change interface{ change() }

// Insert adds a row, or replaces the one that agrees on Relation.Unique.
type Insert struct {
	Relation *Relation
	Row      []Term
}

// Delete removes one copy of a row, and waits while there is none.
type Delete struct {
	Relation *Relation
	Row      []Term
}

// DeleteAll removes every row that matches, and never waits. A nil term in Row
// matches anything.
type DeleteAll struct {
	Relation *Relation
	Row      []Term
}

// Sequence applies two or more changes in order, none of them a Sequence. The
// repository bound applies after the last.
type Sequence []Change

// Update rewrites every row, whose cells are Names, by the first case that
// fits. A row that none fits stays.
type Update struct {
	Relation *Relation
	Names    []*Local
	Cases    []Rewrite
}

// Rewrite is one case of an Update. A nil If always fits.
type Rewrite struct {
	If Formula
	To []Term
}

func (Insert) change()    {}
func (Delete) change()    {}
func (Update) change()    {}
func (DeleteAll) change() {}
func (Sequence) change()  {}
