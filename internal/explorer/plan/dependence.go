package plan

import (
	"slices"
	"sync"

	"dabx/internal/dab"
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

	readers     [][]int
	interfering []func() []int
}

func newDependence(p *Plan) *Dependence {
	// One more place stands for the number of rows. Moving an insert past a
	// delete changes its peak, which counterexamples minimize.
	rowCount := p.places
	d := &Dependence{
		Writers:    make([][]int, p.places+1),
		readers:    make([][]int, p.places+1),
		Movers:     make([][][]int, len(p.System.Vars)),
		Cancellers: make([][]int, len(p.System.Vars)),
	}
	for _, v := range p.System.Vars {
		if v.Control {
			d.Movers[v.Index] = make([][]int, len(v.Type.Names))
		}
	}
	requires := make([][]Location, len(p.Rules))
	for i, r := range p.Rules {
		requires[i] = r.Requires()
		d.addMoves(i, r, requires[i])
		reads, writes := p.reads(r), []int(nil)
		for _, e := range p.Effects(r) {
			writes = append(writes, e.Target)
		}
		switch change(r).(type) {
		case dab.Insert:
			reads = append(reads, rowCount)
		case dab.Delete:
			writes = append(writes, rowCount)
		}
		reads = distinct(reads)
		for _, place := range reads {
			d.readers[place] = append(d.readers[place], i)
		}
		for _, place := range writes {
			d.Writers[place] = append(d.Writers[place], i)
		}
		d.interfering = append(d.interfering, sync.OnceValue(func() []int {
			return slices.DeleteFunc(d.touching(reads, writes), func(j int) bool {
				return exclusive(requires[i], requires[j])
			})
		}))
	}
	return d
}

// Interfering returns the rules that can be enabled together with a rule and
// may not commute with it.
func (d *Dependence) Interfering(rule int) []int { return d.interfering[rule]() }

func (d *Dependence) addMoves(i int, r *Rule, requires []Location) {
	for _, a := range r.Assigns {
		to, ok := target(a)
		if !ok {
			continue
		}
		v := a.Var.Index
		from := slices.IndexFunc(requires, func(at Location) bool { return at.Var == a.Var })
		if from < 0 {
			d.Cancellers[v] = append(d.Cancellers[v], i)
		} else if value := requires[from].Value; value != to.Value {
			d.Movers[v][value] = append(d.Movers[v][value], i)
		}
	}
}

func (d *Dependence) touching(reads, writes []int) []int {
	var rules []int
	for _, place := range reads {
		rules = append(rules, d.Writers[place]...)
	}
	for _, place := range writes {
		rules = append(append(rules, d.Writers[place]...), d.readers[place]...)
	}
	return distinct(rules)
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
