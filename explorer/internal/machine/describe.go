package machine

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/linear"
	"dabx/internal/bitset"
	"dabx/internal/ras"
)

// Describe returns a goal that holds exactly in the instances of the loaded
// state, which must come from a lowered model decided WithRows.
func (m *Machine) Describe(name string) *ras.Goal {
	d := &describer{Machine: m, first: map[value]ras.Term{}}
	goal := &ras.Goal{Name: name, Never: true}
	defer m.undo(m.mark())
	live := m.plan.Kept
	if m.liveness != nil {
		live = bitset.New(m.plan.Places())
		m.liveness.live(m, m.slots, live)
	}
	for _, v := range m.plan.System.Vars {
		if slot := m.slotOf[v.Index]; slot >= 0 && live.Has(v.Index) {
			d.value(m.varSlots[slot], v, m.slots[slot])
		}
	}
	for _, t := range m.tables {
		if t.columnOf[t.Used.Index] >= 0 && live.Has(m.plan.ArrayPlace(t.Used)) {
			goal.Rows = append(goal.Rows, d.table(t, live)...)
		}
	}
	for _, dom := range m.domains {
		for c := 1; c < dom.count-1 && len(dom.links) > 0 && dom.kinds == nil; c++ {
			d.cells(dom, ras.Const{Type: dom.Type, Value: dom.classes[c].lo}, dom.classes[c].cells)
		}
	}
	goal.Inputs = d.facts()
	goal.Formula = ras.All(d.parts...)
	return goal
}

// DescribesPart reports whether Describe leaves out some instances that Deadlocked sought.
func (m *Machine) DescribesPart() bool { return len(m.region) > 0 }

type describer struct {
	*Machine
	parts []ras.Formula
	// first holds the first term that denotes each object, and met those objects.
	first map[value]ras.Term
	met   []value
}

func (d *describer) add(f ras.Formula) { d.parts = append(d.parts, f) }

func (d *describer) table(t *table, live bitset.Set) []*ras.Row {
	var rows []*ras.Row
	used := t.columnOf[t.Used.Index]
	each := &ras.Row{Name: "j", Table: t.Table}
	others := []ras.Formula{ras.Is(ras.Cell{Array: t.Used, Row: each}, dab.False)}
	for i := range d.Bound {
		if d.slots[t.start(i)+used] == t.blank[used] {
			continue
		}
		row := &ras.Row{Name: fmt.Sprint(t.Name, i+1), Table: t.Table}
		for _, earlier := range rows {
			d.add(ras.Same{A: earlier, B: row, Not: true})
		}
		rows, others = append(rows, row), append(others, ras.Same{A: each, B: row})
		for _, a := range t.Arrays {
			if column := t.columnOf[a.Index]; column >= 0 && live.Has(d.plan.ArrayPlace(a)) {
				d.value(t.domains[column], ras.Cell{Array: a, Row: row}, d.slots[t.start(i)+column])
			}
		}
	}
	d.add(ras.Forall{Row: each, Body: ras.Any(others...)})
	return rows
}

func (d *describer) value(dom *domain, t ras.Term, v value) {
	if !v.vague() && dom.linear && v != 0 {
		d.add(ras.Is(t, dab.Value(numberOf(v))))
		return
	}
	if !v.vague() {
		d.add(dom.membership(t, int(v)))
		return
	}
	if first, known := d.first[v]; known {
		d.add(ras.Relate(dab.Eq, t, first))
		return
	}
	o := d.object(v)
	class, _ := dom.ends(o.span)
	if dom.linear {
		class = anyNumber // the facts and the type of the first place say the rest
		d.tie(int(v - firstObject))
	}
	d.add(dom.membership(t, class))
	for _, other := range d.met {
		if peer := d.object(other); o.settled && peer.domain == o.domain && peer.span == o.span {
			d.add(ras.Relate(dab.Ne, t, d.first[other]))
		}
	}
	d.first[v], d.met = t, append(d.met, v)
	if dom.kinds == nil {
		d.cells(dom, t, int(o.cells))
	}
}

// facts adds what is known of the numbers, and returns the inputs that stand for
// the unknowns that no term denotes.
func (d *describer) facts() []*ras.Input {
	var inputs []*ras.Input
	integer := &dab.Type{Name: "Int", Kind: dab.Integer}
	terms := map[int]ras.Term{}
	for _, c := range slices.Concat(d.Machine.facts, d.region) {
		sum := ras.Sum{Type: integer}
		for _, t := range c.Terms {
			if terms[t.Unknown] == nil && !hidden(t) {
				terms[t.Unknown] = d.first[firstObject+value(t.Unknown)]
			}
			if terms[t.Unknown] == nil {
				inputs = append(inputs, &ras.Input{Name: fmt.Sprint("_", len(inputs)+1), Type: integer})
				terms[t.Unknown] = inputs[len(inputs)-1]
			}
			sum.Addends = append(sum.Addends, ras.Addend{Factor: t.Factor, Term: terms[t.Unknown]})
		}
		if c.Lo != linear.NoLo {
			d.add(ras.Relate(dab.Ge, sum, ras.Const{Type: integer, Value: dab.Value(c.Lo)}))
		}
		if c.Hi != linear.NoHi {
			d.add(ras.Relate(dab.Le, sum, ras.Const{Type: integer, Value: dab.Value(c.Hi)}))
		}
	}
	return inputs
}

func (d *describer) cells(dom *domain, key ras.Term, first int) {
	for i, link := range dom.Links {
		d.value(dom.links[i], ras.Apply{Column: link.Column, Arg: key}, d.Machine.cells[first+i])
	}
}

// membership returns the formula that t is in a class.
func (d *domain) membership(t ras.Term, c int) ras.Formula {
	k := d.class(c)
	var parts []ras.Formula
	switch {
	case c == 0:
		return ras.Is(t, dab.Undef)
	case d.kinds != nil:
		for _, key := range k.members {
			parts = append(parts, ras.Is(t, key))
		}
		return ras.Any(parts...)
	case k.capacity == 1 && (!d.symbolic() || c < d.count-1):
		return ras.Is(t, k.lo)
	case d.symbolic():
		for _, other := range d.classes[:c] {
			parts = append(parts, ras.Not(ras.Is(t, other.lo)))
		}
		return ras.All(parts...)
	case !d.Type.Numeric():
		for v := k.lo; v <= k.hi; v++ {
			parts = append(parts, ras.Is(t, v))
		}
		return ras.Any(parts...)
	}
	parts = append(parts, ras.Not(ras.Is(t, dab.Undef)))
	if k.lo != lowest {
		parts = append(parts, ras.Relate(dab.Ge, t, ras.Const{Type: d.Type, Value: k.lo}))
	}
	if k.hi != highest {
		parts = append(parts, ras.Relate(dab.Le, t, ras.Const{Type: d.Type, Value: k.hi}))
	}
	return ras.All(parts...)
}
