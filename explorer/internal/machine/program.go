// Package machine generates successors. It compiles a plan to closures over a
// packed abstract state, in which a value is a class of values or an object
// that stands for one unnamed value (see domain and object).
//
// A rule runs as straight code that may make choices, and is run again for each
// combination of them. Every successor comes out as canonical bytes.
package machine

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
)

// Options says which states a Program works on.
type Options struct {
	Bound int
	// Catalog, if set, is the only catalog.
	Catalog  *dab.Catalog
	Symmetry bool
	Decide   Decision
	Numbers  Numbers
}

// Decision says when unnamed values are chosen.
type Decision uint8

// The moments of choice.
const (
	// WhenTested makes a state stand for many, which suits reachability.
	WhenTested Decision = iota
	// WhenStored chooses each value as soon as a state holds it.
	WhenStored
	// WithRows also chooses a row's cells then. All instances of a state have
	// the same future, which the soundness checks need.
	WithRows
)

// Numbers says what to do with integers that intervals do not capture.
type Numbers uint8

// The ways to treat them.
const (
	// Exact enumerates a range whose values are ordered against each other. It
	// blurs arithmetic on inputs, for which nothing finite is exact.
	Exact Numbers = iota
	// Rank keeps just the order of such integers, and of a wide range's values.
	Rank
	// Sample tries only some integers where Exact would blur.
	Sample
)

// Program is a compiled plan. It is read-only, and shared by its Machines.
type Program struct {
	Options
	plan    *plan.Plan
	domains []*domain

	// The slots of a state are the kept variables, then each table's rows.
	slotOf   []int     // by variable; -1 if not kept
	varSlots []*domain // the domain of each variable's slot
	tables   []*table
	slots    int
	// The first fixedCells cells belong to named rows and the undefined key.
	fixedCells []*domain
	atUndef    map[*dab.Column]int
	// open says that states can hold objects, flat that they hold only variables
	// and no objects.
	open, flat bool

	rules, goals, refusals []*rule
	initially              *rule
	agenda                 agenda
	liveness               liveness
	blocks                 []block
	maxInputs, maxRows     int
}

type table struct {
	*ras.Table
	first, width int
	columnOf     []int // by array; -1 if not kept
	domains      []*domain
	// blank is the row that the table starts with, or nil if that is left open.
	blank []value
}

func (t *table) start(row int) int { return t.first + row*t.width }

// Compile prepares a plan for execution.
func Compile(pl *plan.Plan, opts Options) (*Program, error) {
	p := &Program{Options: opts, plan: pl, atUndef: map[*dab.Column]int{}}
	if err := p.makeDomains(); err != nil {
		return nil, err
	}
	p.layOut()
	p.rules, p.goals, p.refusals = p.compileRules(pl.Rules), p.compileRules(pl.Goals), p.compileRules(pl.Refusals)
	p.initially = p.compileRule(pl.Initially)
	p.agenda = p.newAgenda()
	p.liveness = p.newLiveness()
	p.blocks = p.newBlocks()
	return p, nil
}

// Wide reports whether a plan has a range that Rank keeps from being enumerated.
func Wide(pl *plan.Plan) bool {
	return slices.ContainsFunc(pl.Groups, wideRange)
}

// Inexact reports whether even Exact has to blur some integers of the plan.
func Inexact(pl *plan.Plan) bool {
	return slices.ContainsFunc(pl.Groups, func(g *plan.Group) bool { return g.Arithmetic() && g.Open })
}

// maxEnumerated is the size of a range up to which ranks would save little.
const maxEnumerated = 8

func wideRange(g *plan.Group) bool {
	return g.Ordered && g.Open && g.Type.Kind == dab.Range && g.Type.Max-g.Type.Min >= maxEnumerated
}

func (p *Program) makeDomains() error {
	for _, g := range p.plan.Groups {
		d := &domain{Group: g}
		switch {
		case g.Arithmetic():
			d.raw = !g.Open || p.Numbers == Sample
			d.blurred, d.ranked = g.Open && p.Numbers == Exact, g.Open && p.Numbers == Rank
		case wideRange(g) && p.Numbers == Rank:
			d.ranked = true
		case g.Ordered && g.Open && g.Type.Max-g.Type.Min >= maxClasses-2:
			return fmt.Errorf("values of %s are ordered against each other, and there are too many to enumerate", g.Type.Name)
		default:
			d.enumerated = g.Ordered && g.Open || g.Type.Kind == dab.Boolean || g.Type.Kind == dab.Enum && g.Type.Total
		}
		d.identity = (g.Equated || g.Ordered || g.Cyclic || d.ranked) && !d.blurred
		p.domains = append(p.domains, d)
		p.open = p.open || g.Open
	}
	for _, d := range p.domains {
		for _, link := range d.Links {
			d.links = append(d.links, p.domains[link.To.Index])
		}
	}
	if p.Catalog != nil {
		divideGiven(p.domains, p.Catalog, p.Bound)
		return nil
	}
	for _, d := range p.domains {
		d.divide(nil)
		p.addFixedCells(d)
	}
	return nil
}

func (p *Program) addFixedCells(d *domain) {
	if len(d.links) == 0 {
		return
	}
	for c := 1; c < d.count-1; c++ {
		d.classes[c].cells = len(p.fixedCells)
		p.fixedCells = append(p.fixedCells, d.links...)
	}
	for i, link := range d.Links {
		if _, known := p.atUndef[link.Column]; !known && link.Column.Type.Total {
			p.atUndef[link.Column] = len(p.fixedCells)
			p.fixedCells = append(p.fixedCells, d.links[i])
		}
	}
}

func (p *Program) domainOf(terms ...ras.Term) *domain {
	return p.domains[p.plan.GroupOf(terms...).Index]
}

func (p *Program) layOut() {
	for _, v := range p.plan.System.Vars {
		slot := -1
		if p.plan.Kept.Has(v.Index) {
			slot = len(p.varSlots)
			p.varSlots = append(p.varSlots, p.domainOf(v))
		}
		p.slotOf = append(p.slotOf, slot)
	}
	p.slots = len(p.varSlots)
	for _, source := range p.plan.System.Tables {
		t := &table{Table: source, first: p.slots, blank: []value{}}
		for _, a := range source.Arrays {
			column := -1
			if p.plan.Kept.Has(p.plan.ArrayPlace(a)) {
				column = t.addColumn(p.domainOf(ras.Cell{Array: a}), a.Init)
			}
			t.columnOf = append(t.columnOf, column)
		}
		// Rows are told apart by where they start, even if nothing in them is kept.
		t.width = max(1, len(t.domains))
		p.slots += t.width * p.Bound
		p.tables = append(p.tables, t)
	}
	p.flat = !p.open && len(p.tables) == 0
}

func (t *table) addColumn(d *domain, init *ras.Const) int {
	t.domains = append(t.domains, d)
	if init == nil {
		t.blank = nil
	} else if t.blank != nil {
		t.blank = append(t.blank, d.code(init.Value))
	}
	return len(t.domains) - 1
}

// Loose reports whether the program has runs that the system lacks.
func (p *Program) Loose() bool {
	return slices.ContainsFunc(p.domains, func(d *domain) bool { return d.blurred || d.ranked })
}

// Sampled reports whether the system has runs that the program lacks.
func (p *Program) Sampled() bool {
	return slices.ContainsFunc(p.domains, func(d *domain) bool { return d.raw && d.Open })
}
