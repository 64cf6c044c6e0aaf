package witness

import (
	"iter"
	"slices"

	"dabx/dab"
)

// labelKeys gives each class of keys a row or undef, and goes on to the other
// values. Keys come first because classes that share a row share its cells.
func (s *search) labelKeys() outcome {
	stocks := s.survey()
	if !s.fits(stocks) {
		return refuted
	}
	key := s.nextKey(stocks)
	if key == nil && !s.probing {
		key = s.labelFreeKeys(stocks)
	}
	if key == nil {
		return s.labelValues(stocks)
	}
	return branch(s, &key.failedAt, s.rowsFor(key, stocks[key.sort.index].fixed), func(row *term) outcome {
		if !s.merge(key, row) {
			return refuted
		}
		return s.labelKeys()
	})
}

// free reports whether the value of a root of keys matters to no constraint,
// once all keys whose cells are read have their rows.
func (t *term) free() bool { return len(t.cells) == 0 && len(t.differs) == 0 }

// nextKey returns the class that failed last, or else the oldest that is not
// free.
func (s *search) nextKey(stocks survey) *term {
	var next *term
	for _, st := range stocks {
		if st.Kind != dab.Key {
			continue
		}
		for _, t := range st.open {
			if !t.free() && !s.skips(t.failedAt) && (next == nil || t.failedAt > next.failedAt) {
				next = t
			}
		}
	}
	return next
}

// labelFreeKeys gives the free classes values that cost nothing, and returns a
// class for which there is none, or nil.
func (s *search) labelFreeKeys(stocks survey) *term {
	for _, st := range stocks {
		if st.Kind != dab.Key {
			continue
		}
		for _, t := range st.open {
			switch {
			case !t.defined:
				s.merge(t, st.undef)
			case len(st.fixed) > 0:
				s.merge(t, st.fixed[0])
			default:
				return t
			}
		}
	}
	return nil
}

// rowsFor yields the values to try for a class of keys, the cheapest first.
func (s *search) rowsFor(key *term, needed []*term) iter.Seq[*term] {
	return func(yield func(*term) bool) {
		if !key.defined && !yield(key.sort.undef) {
			return
		}
		for _, row := range needed {
			if !yield(row) {
				return
			}
		}
		if s.catalog == nil {
			yield(s.constant(key.sort, dab.Value(len(needed))))
			return
		}
		for value := range s.catalog.keysFor(key) {
			if row := s.constant(key.sort, value); !slices.Contains(needed, row) && !yield(row) {
				return
			}
		}
	}
}
