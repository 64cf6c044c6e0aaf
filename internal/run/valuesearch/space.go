package valuesearch

import (
	"slices"

	"dabx/dab"
)

// Space says which values are worth trying. Values that no comparison can tell
// apart are interchangeable, so one that is not in use stands for all such.
type Space struct {
	// Catalog holds the rows that are known. Their cells may be Open.
	Catalog *dab.Catalog
	// Grows holds the relations that may gain rows. The keys of those rows follow
	// the known ones.
	Grows map[*dab.Relation]bool
	// Preferred lists keys to try before all others.
	Preferred map[*dab.Type][]dab.Value
	Budget    *Budget
	// Skipped counts the choices whose options may have missed a behaviour.
	Skipped int
	// Doubts counts those among them that may have missed the only numbers that meet
	// a guard.
	Doubts int

	// maxGained, unless zero, caps the rows that a relation gains.
	maxGained int
	landmarks map[*dab.Type][]dab.Value
	// ordered holds the types whose values meet in order comparisons or sums.
	ordered map[*dab.Type]bool
	// computed holds those of them whose values may turn into each other's.
	computed map[*dab.Type]bool
	// cases is the type of the cases, if there is one.
	cases     *dab.Type
	caseCount int
	fixed     map[*dab.Type][]dab.Value // caches fixedValues
}

// A range is tried value by value while it is narrow. If its values are ordered
// against each other, nothing else is exact, so a wider one is too.
const (
	narrowRange        = 6
	narrowOrderedRange = 128
)

// NewSpace returns a space over a catalog that gains no rows.
func NewSpace(catalog *dab.Catalog, budget *Budget) *Space {
	return &Space{
		Catalog: catalog, Budget: budget, Grows: map[*dab.Relation]bool{},
		landmarks: map[*dab.Type][]dab.Value{}, ordered: map[*dab.Type]bool{}, fixed: map[*dab.Type][]dab.Value{},
		computed: map[*dab.Type]bool{},
	}
}

// Landmark marks a value that something may be compared with.
func (sp *Space) Landmark(t *dab.Type, v dab.Value) {
	if v != dab.Undef {
		sp.landmarks[t] = append(sp.landmarks[t], v)
		delete(sp.fixed, t)
	}
}

// Order says that values of a type are ordered against each other.
func (sp *Space) Order(t *dab.Type) { sp.ordered[t] = true }

// fixedValues returns, in order, the values of a type that matter in every state.
func (sp *Space) fixedValues(t *dab.Type) []dab.Value {
	if values, ok := sp.fixed[t]; ok {
		return values
	}
	values := slices.Concat(sp.landmarks[t], span(0, dab.Value(len(t.Names)-1)))
	for r, rows := range sp.Catalog.Rows {
		for _, c := range r.Columns {
			for i := 0; c.Type == t && i < len(rows); i++ {
				if v := rows[i][c.Index]; v != Open && v != dab.Undef {
					values = append(values, v)
				}
			}
		}
	}
	sp.fixed[t] = sorted(values)
	return sp.fixed[t]
}

// options returns the defined values of a type to try beside those in use.
func (sp *Space) options(t *dab.Type, used []dab.Value, full bool) []dab.Value {
	lo, hi, _ := t.Bounds()
	switch {
	case t == sp.cases:
		return span(0, dab.Value(sp.caseCount-1))
	case t.Kind == dab.Key:
		return sp.keys(t, used, full)
	case t.Kind == dab.Opaque:
		known := sorted(slices.Concat(used, sp.fixedValues(t)))
		return append(known, unused(known, 0, 1))
	case !sp.wide(t):
		return span(lo, hi)
	default:
		return sp.numbers(t, used)
	}
}

// wide reports whether a type has too many numbers to try them all.
func (sp *Space) wide(t *dab.Type) bool {
	width := t.Max - t.Min
	return t.Kind == dab.Integer || t.Kind == dab.Range && width >= narrowRange && (!sp.ordered[t] || width >= narrowOrderedRange)
}

func (sp *Space) keys(t *dab.Type, used []dab.Value, full bool) []dab.Value {
	known := dab.Value(len(sp.Catalog.Rows[t.Relation]))
	first, _ := slices.BinarySearch(used, known)
	gained := used[first:]
	keys := slices.Concat(sp.Preferred[t], span(0, known-1), gained)
	switch {
	case !sp.Grows[t.Relation]:
	case full, sp.maxGained > 0 && len(gained) >= sp.maxGained:
		sp.Skipped++
	default:
		keys = append(keys, unused(gained, known, 1))
	}
	return keys
}

// numbers returns the landmarks, the values in use, and an unused value from
// each gap between landmarks.
func (sp *Space) numbers(t *dab.Type, used []dab.Value) []dab.Value {
	cuts := sp.fixedValues(t)
	lo, hi, finite := t.Bounds()
	if finite {
		cuts = slices.Concat([]dab.Value{lo - 1}, cuts, []dab.Value{hi + 1})
	} else if len(cuts) == 0 {
		cuts = []dab.Value{0}
	}
	if sp.ordered[t] {
		cuts = slices.Concat(cuts, used)
		sp.Skipped++
	}
	cuts = sorted(slices.Clone(cuts))
	values := slices.Concat(cuts, used, []dab.Value{unused(used, cuts[0]-1, -1)})
	for i, cut := range cuts {
		values = append(values, unused(used, cut+1, 1))
		if sp.ordered[t] && i > 0 {
			values = append(values, cut-1, cut/2+cuts[i-1]/2)
		}
	}
	return slices.DeleteFunc(sorted(values), func(v dab.Value) bool {
		return v == dab.Undef || v == Open || finite && (v < lo || v > hi)
	})
}

// unused returns the first value, going by step, that is not among used.
func unused(used []dab.Value, from, step dab.Value) dab.Value {
	for {
		if _, found := slices.BinarySearch(used, from); !found {
			return from
		}
		from += step
	}
}
