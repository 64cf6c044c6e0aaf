// Package machine generates successors. It compiles a plan to closures over a
// packed abstract state, in which a value is a class of values or an object
// that stands for one unnamed value (see domain and object).
//
// A rule runs as straight code that may make choices. For each combination of them
// it runs again from the stage that made the last.
// Every successor comes out as canonical bytes.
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
	Catalog *dab.Catalog
	// CatalogBound, if set in its place, is the most rows in a catalog relation. The
	// plan must be for FewRows.
	CatalogBound *int
	Symmetry     bool
	Decide       Decision
	Numbers      Numbers
	// FirstEncoding packs states as a store of state encoding 1 has them.
	FirstEncoding bool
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
	// Exact enumerates a range whose values are ordered against each other, and
	// blurs an MCMT file's arithmetic on inputs. A model's arithmetic is as under
	// Constrained, but WithRows enumerates its numbers too.
	Exact Numbers = iota
	// Rank is Exact, but keeps just the order of a wide range's values.
	Rank
	// Rounded is Constrained, but loosens the constraints to those that the system's
	// constants can express, of which there are finitely many. It also forgets the far
	// ends of chains of foreign keys.
	Rounded
	// Constrained keeps linear constraints on the numbers of arithmetic and of wide
	// ordered ranges. It is exact.
	Constrained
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
	// The first closedVars slots hold no objects.
	closedVars int
	// blanks holds each slot's value in a blank row, or unread.
	blanks                []value
	slotRoles, fixedRoles []role
	// The first fixedCells cells belong to named rows and the undefined key.
	fixedCells   []*domain
	fixedColumns []*dab.Column
	atUndef      map[*dab.Column]int
	// open says that states can hold objects, flat that they hold only variables
	// and no objects.
	open, flat bool
	// constrained says that states can hold constraints. numberSlots lists the slots
	// of the domains that have a grid, and probes the comparisons that those keep.
	constrained bool
	numberSlots []numberSlot
	probes      []*inequality
	// roles holds the same number for the slots of a variable in exchangeable cases.
	roles []int
	// boundsCycle says that only the catalog bound keeps some chains of rows short.
	boundsCycle bool
	// forgets says that a domain is forgetful, and keptChain how much is kept.
	forgets   bool
	keptChain int

	rules, goals, refusals, overflows []*rule
	initially                         *rule
	agenda                            agenda
	entrances                         entrances
	liveness                          liveness
	tokenCauses                       map[tokenTest]*cause
	sites                             []site // by place
	blocks                            []block
	maxInputs, maxRows                int
}

type table struct {
	*ras.Table
	first, end, width int
	columnOf          []int // by array; -1 if not kept
	// domains is by column, and slotDomains repeats it for each row.
	domains, slotDomains []*domain
	// blank is the row that the table starts with, or nil if that is left open.
	blank []value
	// blankID is the id of its first value, or firstID for a long word.
	blankID id
}

func (t *table) start(row int) int { return t.first + row*t.width }

// Compile prepares a plan for execution.
func Compile(pl *plan.Plan, opts Options) (*Program, error) {
	p := &Program{Options: opts, plan: pl, atUndef: map[*dab.Column]int{}, tokenCauses: map[tokenTest]*cause{}}
	if err := p.makeDomains(); err != nil {
		return nil, err
	}
	p.layOut()
	p.giveRoles()
	for _, d := range p.domains {
		d.unreadSpans = [2]span{d.unread(false), d.unread(true)}
	}
	p.rules, p.goals, p.refusals = p.compileRules(pl.Rules), p.compileRules(pl.Goals), p.compileRules(pl.Refusals)
	p.overflows, p.initially = p.compileRules(pl.Overflows), p.compileRule(pl.Initially)
	p.makeGrids()
	p.agenda = p.newAgenda()
	p.entrances = p.newEntrances()
	for slot := 0; slot < len(p.varSlots) && p.constrained; slot++ {
		p.roles = append(p.roles, p.agenda.crowd.role(slot))
	}
	p.liveness, p.sites = p.newLiveness(), p.newSites()
	p.blocks = p.newBlocks()
	return p, nil
}

// Wide reports whether a plan has a range that Rank keeps from being enumerated.
func Wide(pl *plan.Plan) bool {
	return slices.ContainsFunc(pl.Groups, wideRange)
}

// Enumerable reports whether Exact can take on a plan's ordered ranges.
func Enumerable(pl *plan.Plan) bool { return !slices.ContainsFunc(pl.Groups, tooWide) }

func tooWide(g *plan.Group) bool { return wideRange(g) && g.Type.Max-g.Type.Min >= maxClasses-2 }

// Inexact reports whether Exact blurs some integers of the plan.
func Inexact(pl *plan.Plan) bool {
	return slices.ContainsFunc(pl.Groups, func(g *plan.Group) bool { return native(pl, g) && g.Open })
}

// Endless reports whether a plan has arithmetic on so many numbers that Rounded
// may end where Constrained does not.
func Endless(pl *plan.Plan) bool {
	return slices.ContainsFunc(pl.Groups, func(g *plan.Group) bool {
		return g.Arithmetic() && (g.Open || !native(pl, g)) && vast(g)
	})
}

// Cyclic reports whether a plan follows foreign keys round a cycle, for which only
// Rounded is finite on every catalog.
func Cyclic(pl *plan.Plan) bool {
	return !pl.FewRows && slices.ContainsFunc(pl.Groups, func(g *plan.Group) bool { return g.Cyclic })
}

// native reports whether a group is arithmetic on an MCMT file's integers.
func native(pl *plan.Plan, g *plan.Group) bool {
	return g.Arithmetic() && pl.System.Model == nil && g.Type.Kind == dab.Integer && g.Type.Total && len(g.Types) == 1 && !g.Folded
}

// vast reports whether a group's places hold too many numbers to count through.
func vast(g *plan.Group) bool {
	return g.Vars+g.Arrays > 0 && slices.ContainsFunc(g.Types, vastType)
}

func vastType(t *dab.Type) bool { return t.Kind == dab.Integer || t.Max-t.Min > maxCounted }

// maxEnumerated is the size of a range up to which ranks would save little.
const maxEnumerated = 8

// maxCounted is the size of a range up to which rounding would save little.
const maxCounted = 32

func wideRange(g *plan.Group) bool {
	return g.Ordered && g.Open && !g.Computed && g.Type.Kind == dab.Range && g.Type.Max-g.Type.Min >= maxEnumerated
}

func (p *Program) makeDomains() error {
	for _, g := range p.plan.Groups {
		d := &domain{Group: g, Open: g.Open, Cyclic: g.Cyclic}
		switch {
		case native(p.plan, g) && (!g.Open || p.Numbers < Rounded):
			d.raw, d.blurred = !g.Open, g.Open
		case g.Arithmetic() || wideRange(g) && p.Numbers >= Rounded:
			d.linear, d.rounded = true, p.Numbers == Rounded && vast(g)
			d.Open, d.few = g.Open || d.rounded, !slices.ContainsFunc(g.Types, vastType)
			p.constrained = p.constrained || d.Open
			if len(g.Types) > maxNarrow-2 {
				return fmt.Errorf("the numbers of %d types meet, and the limit is %d", len(g.Types), maxNarrow-2)
			}
		case wideRange(g) && p.Numbers == Rank:
			d.ranked = true
		case tooWide(g):
			return fmt.Errorf("values of %s are ordered against each other, and there are too many to enumerate", g.Type.Name)
		default:
			d.enumerated = g.Ordered && g.Open || g.Type.Kind == dab.Boolean || g.Type.Kind == dab.Enum && g.Type.Total ||
				p.plan.System.Cases != nil && g.Type == p.plan.System.Cases.Type
		}
		if g.Cyclic && p.Numbers == Rounded && p.Decide != WithRows && p.Catalog == nil && p.CatalogBound == nil {
			d.forgetful, d.Cyclic, p.forgets = true, false, true
		}
		d.identity = (g.Equated || g.Ordered || g.Cyclic || d.ranked || d.linear) && !d.blurred
		d.index, d.values = int32(g.Index), d.byteTable()
		p.domains = append(p.domains, d)
		p.open = p.open || d.Open
	}
	for _, d := range p.domains {
		for _, link := range d.Links {
			to := p.domains[link.To.Index]
			d.links, to.columns = append(d.links, to), append(to.columns, link.Column)
		}
	}
	if p.Catalog != nil {
		divideGiven(p.domains, p.Catalog, p.Bound)
		return nil
	}
	for _, d := range p.domains {
		bounded := p.CatalogBound != nil && d.Type.Kind == dab.Key
		d.identity = d.identity || bounded && len(d.links) > 0
		if d.divide(nil); bounded {
			p.limitRows(d)
		}
		p.addFixedCells(d)
	}
	return nil
}

// limitRows applies the catalog bound to a domain of keys. More rows only add runs,
// so the relation has as many as it may. But the catalog then has no other row like
// one that a state forgets, so fixed cells hold on to each row that was settled.
func (p *Program) limitRows(d *domain) {
	rest := &d.classes[d.count-1]
	rest.capacity = int64(max(0, max(*p.CatalogBound, len(d.Type.Names))-(d.count-2)))
	p.boundsCycle = p.boundsCycle || d.Cyclic
	if d.bounded, d.Cyclic = true, false; len(d.links) == 0 || !d.Open {
		return
	}
	key := d.Type.Relation.Columns[0]
	d.columns, d.rows = append(d.columns, key), extent{len(p.fixedCells), len(p.fixedCells) + int(rest.capacity)}
	for range rest.capacity {
		p.fixedCells, p.fixedColumns = append(p.fixedCells, d), append(p.fixedColumns, key)
	}
}

func (p *Program) addFixedCells(d *domain) {
	if len(d.links) == 0 {
		return
	}
	for c := 1; c < d.count-1; c++ {
		d.classes[c].cells = len(p.fixedCells)
		for i := range d.links {
			p.addFixedCell(d, i)
		}
	}
	for i, link := range d.Links {
		if _, known := p.atUndef[link.Column]; !known && link.Column.Type.Total {
			p.atUndef[link.Column] = len(p.fixedCells)
			p.addFixedCell(d, i)
		}
	}
}

func (p *Program) addFixedCell(keys *domain, link int) {
	p.fixedCells, p.fixedColumns = append(p.fixedCells, keys.links[link]), append(p.fixedColumns, keys.Links[link].Column)
}

func (p *Program) domainOf(terms ...ras.Term) *domain {
	return p.domains[p.plan.GroupOf(terms...).Index]
}

func (p *Program) layOut() {
	vars := slices.DeleteFunc(slices.Clone(p.plan.System.Vars), func(v *ras.Var) bool { return !p.plan.Kept.Has(v.Index) })
	if !p.FirstEncoding {
		// The tokens can then be read without the rest.
		slices.SortStableFunc(vars, func(a, b *ras.Var) int { return int(count(p.domainOf(a).Open) - count(p.domainOf(b).Open)) })
	}
	p.slotOf = slices.Repeat([]int{-1}, len(p.plan.System.Vars))
	for slot, v := range vars {
		p.slotOf[v.Index], p.varSlots = slot, append(p.varSlots, p.domainOf(v))
		if p.closedVars == slot && !p.domainOf(v).Open {
			p.closedVars++
		}
	}
	p.slots, p.blanks = len(p.varSlots), make([]value, len(p.varSlots))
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
		t.end, t.slotDomains, p.tables = p.slots, slices.Repeat(t.domains, p.Bound), append(p.tables, t)
		blank := append(slices.Clone(t.blank), 0)
		if t.blank == nil {
			blank = slices.Repeat([]value{unread}, t.width)
		}
		p.blanks = append(p.blanks, slices.Repeat(blank[:t.width], p.Bound)...)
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
	return slices.ContainsFunc(p.domains, func(d *domain) bool { return d.blurred || d.ranked || d.rounded || d.forgetful })
}
