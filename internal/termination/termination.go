// Package termination tells whether backward reachability is sure to end on a
// model, by the two theorems of the paper that defines DABs, and if not, what
// stands in the way. The conditions are sufficient only: many searches outside
// them end too.
package termination

import (
	"fmt"

	"dabx/dab"
	"dabx/internal/ras"
)

// Theorem is a reason for the search to end.
type Theorem uint8

// The theorems. Both need a catalog whose foreign keys are acyclic.
const (
	None        Theorem = iota
	RepoBounded         // the repository is bounded, or there is none
	Separated           // specs and properties keep case variables and repository rows apart
)

func (t Theorem) String() string { return [...]string{"none", "repo-bounded", "separated"}[t] }

// Violation is a part of a model that breaks a condition of the theorems.
type Violation struct {
	// Subject names the part, as in "task Approve". Reason says which condition it
	// breaks, and how.
	Subject, Reason string
	Pos             dab.Pos
	// Property is set when the part is a property. The search for any other is
	// then not affected.
	Property *dab.Property
}

func (v Violation) String() string { return v.Subject + ": " + v.Reason }

// Report says which theorem applies.
type Report struct {
	Theorem Theorem
	// Violations is empty unless Theorem is None.
	Violations []Violation
	// BoundSuffices says that no violation would matter under a repository bound.
	BoundSuffices bool
}

// Summary returns the conclusion as one sentence.
func (r Report) Summary() string {
	switch {
	case r.Theorem == RepoBounded:
		return "verify is sure to terminate: the catalog's foreign keys are acyclic and the repository is bounded"
	case r.Theorem == Separated:
		return "verify is sure to terminate: the catalog's foreign keys are acyclic, and the specs and properties keep case variables and repository rows apart"
	case r.BoundSuffices:
		return "verify is not sure to terminate without a repository bound, and is sure to with one"
	default:
		return "verify is not sure to terminate, with a repository bound or without"
	}
}

// Check judges a model, with its repository bounded or not.
func Check(m *dab.Model, bounded bool) Report {
	return judge(append(cycle(&m.Schema), infinite(m)...), bounded || len(m.Repository) == 0, func() []Violation { return unboundedViolations(m) })
}

// CheckSystem is Check for a system that may come from an MCMT file. Such a file
// has no specs, so only the theorem on bounded repositories can apply to it.
func CheckSystem(sys *ras.System, bounded bool) Report {
	if sys.Model != nil {
		return Check(sys.Model, bounded)
	}
	always := append(cycle(&dab.Schema{Catalog: sys.Catalog}), arithmetic(sys)...)
	return judge(always, bounded || len(sys.Tables) == 0, func() []Violation {
		return []Violation{{Subject: "the arrays", Reason: "they have no bound, and the theorem for that case is about the specs of a DAB"}}
	})
}

// judge draws the conclusion from the violations that no bound mends, and those
// that one does.
func judge(always []Violation, bounded bool, unbounded func() []Violation) Report {
	r := Report{Theorem: RepoBounded, Violations: always, BoundSuffices: len(always) == 0}
	if !bounded {
		r.Theorem, r.Violations = Separated, append(always, unbounded()...)
	}
	if len(r.Violations) > 0 {
		r.Theorem = None
	}
	return r
}

func cycle(s *dab.Schema) []Violation {
	col := s.CatalogCycle()
	if col == nil {
		return nil
	}
	return []Violation{{
		Subject: "catalog " + col.Relation.Name,
		Reason:  fmt.Sprintf("foreign keys must be acyclic, but its column %s leads back to it", col.Name),
		Pos:     col.Relation.Pos,
	}}
}

// arithmetic finds what does more with integers than compare them for equality
// or with constants.
func arithmetic(sys *ras.System) []Violation {
	var found []Violation
	look := func(subject string, f ras.Formula, terms []ras.Term) {
		outside := false
		onAtom := func(c ras.Compare) {
			_, constant := c.Right.(ras.Const)
			outside = outside || !constant && c.Op != dab.Eq && c.Op != dab.Ne
		}
		onTerm := func(t ras.Term) {
			_, sum := t.(ras.Sum)
			outside = outside || sum
		}
		ras.WalkAtoms(f, onAtom)
		ras.Walk(f, onTerm)
		for _, t := range terms {
			ras.WalkConditions(t, onAtom)
			ras.WalkTerm(t, onTerm)
		}
		if outside {
			found = append(found, Violation{Subject: subject, Reason: "the theorems do not cover its arithmetic"})
		}
	}
	look("the initial state", sys.Initially, nil)
	for _, t := range sys.Transitions {
		var terms []ras.Term
		for _, a := range t.Assigns {
			terms = append(terms, a.Term)
		}
		for _, w := range t.Writes {
			terms = append(terms, w.Term)
		}
		look("transition "+t.Name, t.Guard, terms)
	}
	for _, g := range sys.Goals {
		look("property "+g.Name, g.Formula, nil)
	}
	return found
}
