// Package plan makes the explorer's static analyses of a system: which data
// matter, which values can meet, what is dead where, and which rules commute.
// A plan does not depend on the bound or the catalog.
package plan

import (
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
	"dabx/internal/ras"
)

// Options chooses the reductions that a plan prepares.
type Options struct {
	Data, Control bool
	// FewRows prepares for a bound on the catalog, under which all keys of a
	// relation compete for its rows.
	FewRows bool
	// FinalCollisions lets the control reduction rely on nothing following the moves
	// by which two tokens meet. A goal that holds after one must ask for System.Collided.
	// Rules that clear the same variable then commute too. A store of format 1 has neither.
	FinalCollisions bool
}

// Plan is a system reduced to what can affect some goals.
type Plan struct {
	System *ras.System
	Options
	// Goals, Refusals, Overflows and Initially have guards only.
	Rules, Goals, Refusals, Overflows []*Rule
	Initially                         *Rule
	// Kept holds the places that a state stores.
	Kept   bitset.Set
	Groups []*Group
	// LiveAt holds, by control variable and value, the places that a token there
	// may still read, and AlwaysLive those that need no token. Both are nil
	// without the data reduction or control variables.
	LiveAt     [][]bitset.Set
	AlwaysLive bitset.Set
	// Dependence is nil unless the control reduction applies.
	Dependence *Dependence
	// Courses, by case, is nil unless that reduction finds a case under way. Movers
	// then holds the case whose variables each rule assigns, or is negative.
	Courses []Course
	Movers  []int

	firstArray []int // the place of each table's first array
	places     int
	marks      []Location
	owners     []int // the case of each place
	grouping   *grouping
}

// Location is a value of a control variable.
type Location struct {
	Var   *ras.Var
	Value dab.Value
}

// New plans a search of sys for some goals.
func New(sys *ras.System, goals []*ras.Goal, opts Options) *Plan {
	p := &Plan{System: sys, Options: opts, places: len(sys.Vars)}
	for _, t := range sys.Tables {
		p.firstArray = append(p.firstArray, p.places)
		p.places += len(t.Arrays)
	}
	for _, t := range sys.Transitions {
		if r := transitionRule(t); !ras.IsFalse(r.Guard) {
			p.Rules = append(p.Rules, r)
		}
	}
	p.Goals, p.Refusals, p.Overflows = goalRules(goals), goalRules(sys.Refusals), goalRules(sys.Overflows)
	p.Initially = &Rule{Guard: ras.Truth(true)}
	if sys.Initially != nil {
		p.Initially.Guard = sys.Initially
	}
	for _, r := range p.guarded() {
		p.survey(r)
	}
	if opts.Control {
		p.fuse()
	}
	if sys.Model != nil && opts.Control {
		// What only a bound name reads decides nothing, but the order of its reads
		// and writes can change how many values a run shows.
		p.slice(p.writtenGuardReads)
		p.findMarks()
		p.Dependence = newDependence(p)
	}
	p.slice(func(r *Rule) []int { return r.GuardReads })
	p.findOwners()
	p.group()
	if p.Dependence != nil && p.cases() != nil {
		p.findCourses()
	}
	if sys.Model != nil && opts.Data {
		p.findLive()
	}
	return p
}

// Places returns the number of places. A place is a variable, numbered by its
// Index, or an array.
func (p *Plan) Places() int { return p.places }

// ArrayPlace returns the number of an array among the places.
func (p *Plan) ArrayPlace(a *ras.Array) int { return p.firstArray[a.Table.Index] + a.Index }

// guarded returns everything that has a guard.
func (p *Plan) guarded() []*Rule {
	return slices.Concat([]*Rule{p.Initially}, p.Rules, p.Goals, p.Refusals, p.Overflows)
}

// FormulaReads returns the places that f reads.
func (p *Plan) FormulaReads(f ras.Formula) []int {
	c := collector{plan: p}
	ras.Walk(f, c.visit)
	return c.places
}

// writtenGuardReads returns what a rule's guard read before it was simplified.
func (p *Plan) writtenGuardReads(r *Rule) []int {
	if r.Origin == nil || len(r.Origin[0].Inputs) == 0 {
		return r.GuardReads
	}
	return p.FormulaReads(r.Origin[0].Guard)
}

func (p *Plan) termReads(t ras.Term) []int {
	if _, isConst := t.(ras.Const); isConst {
		return nil
	}
	c := collector{plan: p}
	ras.WalkTerm(t, c.visit)
	return c.places
}

type collector struct {
	plan   *Plan
	places []int
}

func (c *collector) visit(t ras.Term) {
	if place := c.plan.placeOf(t); place >= 0 && !slices.Contains(c.places, place) {
		c.places = append(c.places, place)
	}
}

// placeOf returns the place that a term is, or -1.
func (p *Plan) placeOf(t ras.Term) int {
	switch t := t.(type) {
	case *ras.Var:
		return t.Index
	case ras.Cell:
		return p.ArrayPlace(t.Array)
	default:
		return -1
	}
}

// Effect is what one assignment or write does with the places. A write that leaves
// some rows as they are reads its own array.
type Effect struct {
	Target int
	Reads  []int
}

// survey fills in what a rule reads and writes.
func (p *Plan) survey(r *Rule) {
	r.GuardReads, r.Effects = p.FormulaReads(r.Guard), make([]Effect, 0, len(r.Assigns)+len(r.Writes))
	for _, a := range r.Assigns {
		r.Effects = append(r.Effects, Effect{a.Var.Index, p.termReads(a.Term)})
	}
	for _, w := range r.Writes {
		r.Effects = append(r.Effects, Effect{p.ArrayPlace(w.Array), p.termReads(w.Term)})
	}
}
