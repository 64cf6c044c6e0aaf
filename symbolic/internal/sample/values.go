package sample

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/symbolic/internal/image"
)

const (
	// unnamed is how many values of an Opaque type a world has beyond its names.
	unnamed = 3
	// paletteSize is how many numbers, or values of a large enumeration, a world favours,
	// so that they are often equal.
	paletteSize = 4
)

// A world is what the states of some runs share.
type world struct {
	catalog  *dab.Catalog
	palettes map[*dab.Type][]dab.Value
}

// values holds what the values of a system are drawn from. It is immutable.
type values struct {
	sys *ras.System
	// numbers holds the system's numbers, and constants its other ones by type.
	numbers   []dab.Value
	constants map[*dab.Type][]dab.Value
}

func newValues(sys *ras.System) *values {
	v := &values{sys: sys, numbers: []dab.Value{0, 1}, constants: map[*dab.Type][]dab.Value{}}
	visit := func(t ras.Term) {
		if c, ok := t.(ras.Const); ok && c.Value != dab.Undef && c.Type.Numeric() {
			v.numbers = append(v.numbers, c.Value)
		} else if ok && c.Value != dab.Undef {
			v.constants[c.Type] = append(v.constants[c.Type], c.Value)
		}
	}
	for _, g := range sys.Goals {
		ras.Walk(g.Formula, visit)
	}
	for _, t := range sys.Transitions {
		image.Walk(t, visit)
	}
	slices.Sort(v.numbers)
	v.numbers = slices.Compact(v.numbers)
	return v
}

// newWorld returns a world whose catalog has the rows of another, if it is not nil,
// and some more.
func (m *machine) newWorld(from *dab.Catalog) *world {
	w := &world{&dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}, map[*dab.Type][]dab.Value{}}
	for _, t := range m.sys.Types {
		if lo, hi, _ := t.Bounds(); t.Numeric() || hi-lo > 2*paletteSize {
			for range paletteSize {
				w.palettes[t] = append(w.palettes[t], m.notable(t))
			}
		}
	}
	for _, r := range m.sys.Catalog {
		var rows []dab.Row
		if from != nil {
			rows = from.Rows[r]
		}
		more := max(0, len(r.Key.Names)-len(rows)) + 2 + m.rng.IntN(2+len(r.Columns))
		w.catalog.Rows[r] = slices.Concat(rows, make([]dab.Row, more))
	}
	for _, r := range m.sys.Catalog {
		for key, row := range w.catalog.Rows[r] {
			if row != nil {
				continue
			}
			row = dab.Row{dab.Value(key)}
			for _, col := range r.Columns[1:] {
				row = append(row, m.draw(w, col.Type, col.Optional))
			}
			w.catalog.Rows[r][key] = row
		}
		for _, col := range r.Columns[1:] {
			if w.catalog.AtUndef[col] = m.draw(w, col.Type, false); from != nil {
				w.catalog.AtUndef[col] = from.AtUndef[col]
			}
		}
	}
	return w
}

// notable returns a value of a number type or enumeration that is likely to matter.
func (m *machine) notable(t *dab.Type) dab.Value {
	lo, hi, finite := t.Bounds()
	near := m.constants[t]
	if t.Numeric() {
		near = m.numbers
	}
	if len(near) > 0 && (!finite || m.rng.IntN(3) > 0) {
		v := near[m.rng.IntN(len(near))] + dab.Value(m.rng.IntN(5)-2)/2
		if !finite || lo <= v && v <= hi {
			return v
		}
	}
	switch m.rng.IntN(6) {
	case 0:
		return lo
	case 1:
		return hi
	default:
		return lo + dab.Value(m.rng.Int64N(int64(hi-lo)+1))
	}
}

// draw returns a random value of a type.
func (m *machine) draw(w *world, t *dab.Type, optional bool) dab.Value {
	palette := w.palettes[t]
	switch {
	case optional && !t.Total && m.rng.IntN(4) == 0:
		return dab.Undef
	case t.Kind == dab.Key:
		return dab.Value(m.rng.IntN(len(w.catalog.Rows[t.Relation])))
	case t.Kind == dab.Opaque:
		return dab.Value(m.rng.IntN(len(t.Names) + unnamed))
	case len(palette) > 0 && m.rng.IntN(4) > 0:
		return palette[m.rng.IntN(len(palette))]
	case t.Numeric():
		return m.notable(t)
	default:
		return dab.Value(m.rng.IntN(len(t.Names)))
	}
}

// pick returns a random value for an input, now and then that of a variable.
func (m *machine) pick(in *ras.Input) dab.Value {
	if vars := m.sys.Vars; len(vars) > 0 && m.rng.IntN(4) == 0 {
		first := m.rng.IntN(len(vars))
		for i := range vars {
			if v := vars[(first+i)%len(vars)]; v.Type == in.Type && m.state.vars[v.Index] != dab.Undef {
				return m.state.vars[v.Index]
			}
		}
	}
	return m.draw(m.state.world, in.Type, in.Optional)
}
