package witness

import (
	"cmp"
	"math"
	"slices"

	"dabx/dab"
)

// A size measures a run. Its values leave out the keys, of which there are as
// many as catalog rows.
type size struct{ peak, catalog, values int }

var unlimited = size{math.MaxInt, math.MaxInt, math.MaxInt}

// A stock lists the classes of one sort.
type stock struct {
	*sort
	// fixed holds the constants that add to the size. For keys those are the
	// catalog rows that the run needs so far.
	fixed []*term
	// open holds the roots that are no constants, and counted those of them that
	// add to the size unless they are undefined.
	open, counted []*term
	// least is a lower bound on what the sort adds.
	least int
}

// A survey has a stock for each sort, by its index.
type survey []stock

// survey takes stock of the store, in about linear time.
func (s *search) survey() survey {
	s.surveys++
	s.steps += len(s.terms) + len(s.sorts)
	stocks := make(survey, len(s.sorts))
	for i, sort := range s.sorts {
		stocks[i].sort = sort
	}
	for _, r := range s.sys.Catalog {
		sort := s.sortOf(r.Key)
		for key := range sort.Names {
			s.count(stocks, sort, s.constant(sort, dab.Value(key)))
		}
	}
	for _, t := range s.terms {
		root := t.root()
		if root.kind != constant && root.seenAt != s.surveys {
			root.seenAt = s.surveys
			stocks[t.sort.index].open = append(stocks[t.sort.index].open, root)
		}
		if t.counted || t.sort.Kind == dab.Key || t.kind == lookup && t.key.root().defined {
			s.count(stocks, t.sort, root)
		}
	}
	for i := range stocks {
		stocks[i].least = s.leastValues(&stocks[i])
	}
	for i, st := range stocks {
		if st.least > 0 || (s.always|s.ahead.sorts)&st.bit() != 0 {
			s.need(stocks, i)
		}
	}
	return stocks
}

// count notes that the value of a root adds to the size. In a given catalog, so
// does all that the row of a key holds.
func (s *search) count(stocks survey, as *sort, root *term) {
	if root.countedAt != s.surveys {
		root.countedAt, root.countedAs = s.surveys, root.countedAs[:0]
	}
	if root.isUndef() || !as.counts() || slices.Contains(root.countedAs, as) {
		return
	}
	s.steps++
	root.countedAs = append(root.countedAs, as)
	st := &stocks[as.index]
	if root.kind != constant {
		st.counted = append(st.counted, root)
		return
	}
	st.fixed = append(st.fixed, root)
	if s.given != nil && st.Kind == dab.Key {
		for _, column := range st.Relation.Columns[1:] {
			sort := s.sortOf(column.Type)
			s.count(stocks, sort, s.constant(sort, s.given.Cell(column, root.value)))
		}
	}
}

// need notes that a sort has a value. If that is a key, each cell of its row that
// is not optional has a value too, whether or not anything reads it.
func (s *search) need(stocks survey, index int) {
	st := &stocks[index]
	st.least = max(st.least, 1)
	if st.Kind != dab.Key {
		return
	}
	for _, column := range st.Relation.Columns[1:] {
		if sort := s.sortOf(column.Type); sort.counts() && stocks[sort.index].least == 0 && !s.mayLack(column) {
			s.need(stocks, sort.index)
		}
	}
}

// mayLack reports whether a cell of a column may be undefined. In a given catalog,
// those of a column that nothing reads may be.
func (s *search) mayLack(column *dab.Column) bool {
	return column.Optional || s.blanks != nil && len(s.blanks.index(column)[dab.Undef]) > 0
}

// leastValues looks greedily for many counted classes that all differ.
func (s *search) leastValues(st *stock) int {
	if len(st.counted) == 0 {
		return len(st.fixed)
	}
	classes := slices.DeleteFunc(slices.Clone(st.counted), func(t *term) bool { return !t.defined })
	slices.SortStableFunc(classes, hardestFirst)
	least := len(s.clique(nil, classes))
	if len(st.fixed) > 0 {
		least = max(least, len(s.clique(slices.Clone(st.fixed), classes)))
	}
	return least
}

// hardestFirst orders classes for greedy choices. By the upper ends alone, those
// are optimal for intervals.
func hardestFirst(a, b *term) int {
	return cmp.Or(cmp.Compare(a.hi, b.hi), cmp.Compare(len(b.differs), len(a.differs)))
}

// clique adds to members each root that is known to differ from all of them.
func (p *pool) clique(members, roots []*term) []*term {
	for _, t := range roots {
		if !slices.ContainsFunc(members, func(m *term) bool { p.steps++; return !apart(m, t) }) {
			members = append(members, t)
		}
	}
	return members
}

func (s *search) leastPeak() int { return max(s.peakRows(), s.now+s.ahead.rise, s.ahead.peak) }

// leastSize returns a lower bound on the size of the runs that are still open.
func (s *search) leastSize(stocks survey) size {
	least := size{peak: s.leastPeak()}
	for _, st := range stocks {
		if st.Kind == dab.Key {
			least.catalog += st.least
		} else {
			least.values += st.least
		}
	}
	return least
}

// fits reports whether the lower bounds are within the limits.
func (s *search) fits(stocks survey) bool {
	if bound := s.limits.CatalogBound; bound >= 0 && s.given == nil {
		if slices.ContainsFunc(stocks, func(st stock) bool { return st.Kind == dab.Key && st.least > bound }) {
			return false
		}
	}
	return s.leastSize(stocks).within(s.limit)
}

func (a size) within(limit size) bool {
	return a.peak <= limit.peak && a.catalog <= limit.catalog && a.values <= limit.values
}

// promising is fits, without the survey when that could not matter.
func (s *search) promising() bool {
	if s.limit.catalog == unlimited.catalog && s.limits.CatalogBound < 0 {
		return s.leastPeak() <= s.limit.peak
	}
	return s.fits(s.survey())
}
