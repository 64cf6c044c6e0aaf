package plan

import (
	"slices"
	"sync"

	"dabx/dab"
	"dabx/internal/ras"
)

// Dependence says which rules can affect which, by index in Plan.Rules.
type Dependence struct {
	// Writers lists the rules that write each place.
	Writers [][]int
	// Movers lists, by control variable and value, the rules that need that
	// value and change it. Cancellers lists those that set the variable whatever
	// it holds.
	Movers     [][][]int
	Cancellers [][]int

	// Collisions lists the rules that end every run, with FinalCollisions. They are in
	// no other list, since only the goals that Collides marks need them.
	Collisions []int
	Collides   []bool

	footprints []footprint
	// readers and writers file the rules by place. Those that need one value of
	// a control variable are filed under that value.
	readers, writers map[access][]int
}

type access struct {
	place int
	value dab.Value // or anyValue
}

const anyValue = -1

type footprint struct {
	reads, writes []int // sorted
	requires      []Location
	// clears holds the data variables that the rule makes undef without reading them.
	clears []int
	// cancelled holds the control variables that the rule sets unseen.
	cancelled   []int
	final       bool
	interfering func() []int
}

func newDependence(p *Plan) *Dependence {
	// One more place stands for the number of rows. Moving an insert past a
	// delete changes its peak, which counterexamples minimize.
	rowCount := p.places
	d := &Dependence{
		Writers:    make([][]int, p.places+1),
		Movers:     make([][][]int, len(p.System.Vars)),
		Cancellers: make([][]int, len(p.System.Vars)),
		readers:    map[access][]int{},
		writers:    map[access][]int{},
	}
	for _, v := range p.System.Vars {
		if v.Control {
			d.Movers[v.Index] = make([][]int, len(v.Type.Names))
		}
	}
	for _, goal := range p.Goals {
		collides := false
		ras.WalkAtoms(goal.Guard, func(c ras.Compare) {
			at, ok := location(c)
			collides = collides || ok && slices.Contains(p.marks, at)
		})
		d.Collides = append(d.Collides, collides)
	}
	for i, r := range p.Rules {
		f := footprint{
			reads: append(p.reads(r), p.writtenGuardReads(r)...), requires: r.Requires(),
			interfering: sync.OnceValue(func() []int { return d.interfering(i) }),
		}
		if f.final = p.collides(r); f.final {
			d.Collisions, d.footprints = append(d.Collisions, i), append(d.footprints, f)
			continue
		}
		f.writes = make([]int, 0, len(r.Effects)+1)
		for _, e := range r.Effects {
			f.writes = append(f.writes, e.Target)
		}
		switch change(r).(type) {
		case dab.Insert:
			f.reads = append(f.reads, rowCount)
		case dab.Sequence:
			f.reads, f.writes = append(f.reads, rowCount), append(f.writes, rowCount)
		case dab.Delete, dab.DeleteAll:
			f.writes = append(f.writes, rowCount)
		}
		f.reads, f.writes = distinct(f.reads), distinct(f.writes)
		for _, a := range r.Assigns {
			if c, ok := a.Term.(ras.Const); ok && p.FinalCollisions && c.Value == dab.Undef && !contains(f.reads, a.Var.Index) {
				f.clears = append(f.clears, a.Var.Index)
			}
		}
		slices.Sort(f.clears)
		d.add(i, r, f)
	}
	return d
}

// findMarks notes the locations that stand for a collision.
func (p *Plan) findMarks() {
	if !p.FinalCollisions || p.System.Collided == nil {
		return
	}
	ras.WalkAtoms(p.System.Collided, func(c ras.Compare) {
		if at, ok := location(c); ok {
			p.marks = append(p.marks, at)
		}
	})
}

func (p *Plan) collides(r *Rule) bool {
	return p.marks != nil && slices.ContainsFunc(r.Assigns, func(a ras.Assign) bool {
		to, ok := target(a)
		return ok && slices.Contains(p.marks, to)
	})
}

func (d *Dependence) add(i int, r *Rule, f footprint) {
	for _, place := range f.reads {
		d.readers[f.access(place)] = append(d.readers[f.access(place)], i)
	}
	for _, place := range f.writes {
		d.writers[f.access(place)] = append(d.writers[f.access(place)], i)
		d.Writers[place] = append(d.Writers[place], i)
	}
	for _, a := range r.Assigns {
		to, ok := target(a)
		if !ok {
			continue
		}
		v := a.Var.Index
		if from := f.access(v).value; from == anyValue {
			d.Cancellers[v] = append(d.Cancellers[v], i)
		} else if from != to.Value {
			d.Movers[v][from] = append(d.Movers[v][from], i)
		}
		if !contains(f.reads, v) {
			f.cancelled = append(f.cancelled, v)
		}
	}
	slices.Sort(f.cancelled)
	d.footprints = append(d.footprints, f)
}

func (f *footprint) access(place int) access {
	if i := slices.IndexFunc(f.requires, func(at Location) bool { return at.Var.Index == place }); i >= 0 {
		return access{place, f.requires[i].Value}
	}
	return access{place, anyValue}
}

// Interfering returns the rules that can be enabled together with a rule and may
// not commute with it. It leaves out those whose whole effect the rule wipes
// out, since a run is no worse without them.
func (d *Dependence) Interfering(rule int) []int { return d.footprints[rule].interfering() }

// Cancels reports whether a rule can wipe out the effect of others.
func (d *Dependence) Cancels(rule int) bool {
	return d.footprints[rule].final || len(d.footprints[rule].cancelled) > 0
}

func (d *Dependence) interfering(rule int) []int {
	f := &d.footprints[rule]
	var rules []int
	add := func(filed map[access][]int, place int) {
		rules = append(rules, filed[access{place, anyValue}]...)
		if at := f.access(place); at.value != anyValue {
			rules = append(rules, filed[at]...)
		} else if place < len(d.Movers) {
			for value := range d.Movers[place] {
				rules = append(rules, filed[access{place, dab.Value(value)}]...)
			}
		}
	}
	for _, place := range distinct(slices.Concat(f.reads, f.writes)) {
		before := len(rules)
		if add(d.writers, place); contains(f.clears, place) {
			// Two rules that both clear a variable commute on it.
			others := slices.DeleteFunc(rules[before:], func(other int) bool { return contains(d.footprints[other].clears, place) })
			rules = rules[:before+len(others)]
		}
	}
	for _, place := range f.writes {
		add(d.readers, place)
	}
	return slices.DeleteFunc(distinct(rules), func(other int) bool {
		g := &d.footprints[other]
		survives := func(place int) bool { return !contains(f.cancelled, place) }
		return exclusive(f.requires, g.requires) || !slices.ContainsFunc(g.writes, survives)
	})
}

func change(r *Rule) dab.Change {
	switch move := r.Origin[0].Move; {
	case move == nil:
		return dab.Delete{} // of a repeated row
	case move.Step() && move.Node.Spec != nil:
		return move.Node.Spec.Change
	default:
		return nil
	}
}

func exclusive(a, b []Location) bool {
	return slices.ContainsFunc(a, func(x Location) bool {
		return slices.ContainsFunc(b, func(y Location) bool { return x.Var == y.Var && x.Value != y.Value })
	})
}

func distinct(xs []int) []int {
	slices.Sort(xs)
	return slices.Compact(xs)
}

func contains(sorted []int, x int) bool {
	_, found := slices.BinarySearch(sorted, x)
	return found
}
