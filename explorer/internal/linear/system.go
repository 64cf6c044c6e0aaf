package linear

import "slices"

// A row is a constraint with a factor for each column. The factors are never
// changed in place, so systems share them.
type row struct {
	factors []int64
	Interval
}

func (r row) equality() bool { return r.Lo == r.Hi }

// count returns how many columns from the given one on occur in the row, and the
// one of them with the smallest factor.
func (r row) count(from int) (n, least int) {
	for col := from; col < len(r.factors); col++ {
		if f := r.factors[col]; f != 0 {
			if n++; n == 1 || abs(f) < abs(r.factors[least]) {
				least = col
			}
		}
	}
	return n, least
}

// A system is a conjunction of rows, no two of which have the same factors.
type system struct {
	columns int
	rows    []row
	empty   bool
	// loose says that something was dropped, so that there may be solutions too many.
	loose bool
}

// maxRows bounds the growth of a system under elimination.
const maxRows = 400

func (s system) clone() system {
	s.rows = slices.Clone(s.rows)
	return s
}

// add divides a row by its factors' greatest divisor, so that the first is positive.
func (s *system) add(r row) {
	var divisor, first int64
	for _, f := range r.factors {
		if f != 0 && divisor != 1 {
			divisor = gcd(abs(f), divisor)
		}
		if first == 0 {
			first = f
		}
	}
	if first == 0 {
		s.empty = s.empty || r.Lo > 0 || r.Hi < 0
		return
	}
	if r.Interval == Everything {
		return
	}
	if first < 0 {
		divisor = -divisor
	}
	if divisor != 1 {
		r = row{slices.Clone(r.factors), r.Over(divisor)}
		for col := range r.factors {
			r.factors[col] /= divisor
		}
	}
	switch i := slices.IndexFunc(s.rows, func(o row) bool { return slices.Equal(o.factors, r.factors) }); {
	case i >= 0:
		r.Interval = r.Meet(s.rows[i].Interval)
		s.rows[i] = r
	case len(s.rows) == maxRows:
		s.loose = true
	default:
		s.rows = append(s.rows, r)
	}
	s.empty = s.empty || r.Empty()
}

// cancel returns the sum of multiples of two rows in which a column does not occur.
func (s *system) cancel(p, q row, col int) row {
	f, g := abs(q.factors[col]), abs(p.factors[col])
	if (p.factors[col] > 0) == (q.factors[col] > 0) {
		g = -g
	}
	sum := row{factors: make([]int64, s.columns)}
	for i := range sum.factors {
		if p.factors[i]|q.factors[i] == 0 {
			continue
		}
		part, ok := AddProduct(0, f, p.factors[i])
		total, fits := AddProduct(part, g, q.factors[i])
		if sum.factors[i] = total; !ok || !fits {
			s.loose = true
			return row{sum.factors, Everything}
		}
	}
	part, ok := Interval{}.Plus(f, p.Interval)
	total, fits := part.Plus(g, q.Interval)
	sum.Interval, s.loose = total, s.loose || !ok || !fits
	return sum
}

// substitute uses the i-th row, an equality, to take a column out of all others.
func (s *system) substitute(i, col int, keep bool) {
	old := s.rows
	s.rows = make([]row, 0, len(old))
	for j, r := range old {
		switch {
		case j != i && r.factors[col] != 0:
			s.add(s.cancel(r, old[i], col))
		case j != i || keep:
			s.add(r)
		}
	}
}

func (s *system) occurrences(col int) int {
	n := 0
	for _, r := range s.rows {
		if r.factors[col] != 0 {
			n++
		}
	}
	return n
}

// useEquality takes one step toward ridding the equalities of the columns from
// kept on, and reports whether there was one. What is left are strides such as
// x = 3h + 1, in which h occurs nowhere else.
func (s *system) useEquality(kept int) bool {
	for i, r := range s.rows {
		if !r.equality() {
			continue
		}
		switch n, col := r.count(kept); {
		case n == 0:
		case abs(r.factors[col]) == 1:
			s.substitute(i, col, false)
			return true
		case n > 1:
			s.euclid(r, col, kept)
			return true
		case s.occurrences(col) > 1:
			s.substitute(i, col, true)
			return true
		}
	}
	return false
}

// euclid changes variables, so that the factors of e from kept on become their
// remainders by that of col.
func (s *system) euclid(e row, col, kept int) {
	old := s.rows
	s.rows = make([]row, 0, len(old))
	for _, r := range old {
		changed := row{slices.Clone(r.factors), r.Interval}
		for j := kept; j < s.columns; j++ {
			if j == col {
				continue
			}
			f, ok := AddProduct(r.factors[j], -(e.factors[j] / e.factors[col]), r.factors[col])
			if changed.factors[j] = f; !ok {
				changed.Interval, s.loose = Everything, true
			}
		}
		s.add(changed)
	}
}

// opposed reports whether two rows bound a column from different sides.
func opposed(p, q row, col int) bool {
	if (p.factors[col] > 0) == (q.factors[col] > 0) {
		return p.Lo != NoLo && q.Hi != NoHi || p.Hi != NoHi && q.Lo != NoLo
	}
	return p.Lo != NoLo && q.Lo != NoLo || p.Hi != NoHi && q.Hi != NoHi
}

// roomy reports whether a row's bounds always have a multiple of the column's
// factor between them.
func (r row) roomy(col int) bool { return r.Width() >= uint64(abs(r.factors[col])-1) }

// easiest returns the column from kept on that is cheapest to eliminate, or -1. It
// prefers one whose shadow has no points too many, and reports whether that is so.
func (s *system) easiest(kept int) (best int, exact bool) {
	best, fewest := -1, 0
	for col := kept; col < s.columns; col++ {
		pairs, uses, sharp := 0, 0, true
		for i, p := range s.rows {
			if p.factors[col] == 0 {
				continue
			}
			uses, sharp = uses+1, sharp && p.roomy(col)
			for _, q := range s.rows[:i] {
				if q.factors[col] != 0 && opposed(p, q, col) {
					pairs, sharp = pairs+1, sharp && (abs(p.factors[col]) == 1 || abs(q.factors[col]) == 1)
				}
			}
		}
		if uses > 0 && (best < 0 || sharp && !exact || sharp == exact && pairs-uses < fewest) {
			best, fewest, exact = col, pairs-uses, sharp
		}
	}
	return best, exact
}

// shadow eliminates a column. The result has every solution of the other columns,
// or with dark, only solutions.
func (s *system) shadow(col int, dark bool) {
	var using []row
	old := s.rows
	s.rows = make([]row, 0, len(old))
	for _, r := range old {
		if r.factors[col] == 0 {
			s.rows = append(s.rows, r)
		} else {
			using = append(using, r)
		}
	}
	for i, p := range using {
		s.empty = s.empty || dark && !p.roomy(col)
		for _, q := range using[:i] {
			if !opposed(p, q, col) {
				continue
			}
			sum := s.cancel(p, q, col)
			if dark {
				margin, ok := AddProduct(0, abs(p.factors[col])-1, abs(q.factors[col])-1)
				inner, fits := sum.Plus(1, Interval{margin, -margin})
				sum.Interval, s.loose = inner, s.loose || !ok || !fits
			}
			s.add(sum)
		}
	}
	if len(s.rows) > len(old) {
		s.dropBoxed()
	}
}

// dropBoxed opens the sides that the bounds of single columns imply.
func (s *system) dropBoxed() {
	box := slices.Repeat([]Interval{Everything}, s.columns)
	for _, r := range s.rows {
		if n, col := r.count(0); n == 1 {
			box[col] = r.Interval
		}
	}
	for i, r := range s.rows {
		if n, _ := r.count(0); n > 1 {
			var reach Interval
			for col, f := range r.factors {
				reach, _ = reach.Plus(f, box[col])
			}
			s.empty = s.empty || reach.Meet(r.Interval).Empty()
			s.rows[i].open(reach)
		}
	}
	s.compact()
}

// open drops the sides of an inequality that it cannot reach beyond.
func (r *row) open(reach Interval) {
	if r.equality() {
		return
	}
	if reach.Lo >= r.Lo {
		r.Lo = NoLo
	}
	if reach.Hi <= r.Hi {
		r.Hi = NoHi
	}
}

func (s *system) compact() {
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return r.Interval == Everything })
}

// eliminate removes the columns from kept on: all of them, or if the result must
// be exact, those that can go. It returns one that is left, or -1.
func (s *system) eliminate(kept int, exactly bool) int {
	for !s.empty {
		if s.useEquality(kept) {
			continue
		}
		col, exact := s.easiest(kept)
		if col < 0 || exactly && !exact {
			return col
		}
		s.shadow(col, false)
	}
	return -1
}

// maxSplits bounds the systems that one question may lead to.
const maxSplits = 2000

// solvable consumes the system.
func (s *system) solvable(splits *int) Answer {
	col := s.eliminate(0, true)
	switch *splits++; {
	case s.empty:
		return No
	case col < 0 && !s.loose:
		return Yes
	case col < 0 || *splits > maxSplits:
		return Undecided
	}
	light, dark := s.clone(), s.clone()
	if light.shadow(col, false); light.solvable(splits) == No {
		return No
	}
	if dark.shadow(col, true); dark.solvable(splits) == Yes {
		return Yes
	}
	// Any solution lies close to a bound, so halve the narrowest row.
	narrowest := 0
	for i, r := range s.rows {
		if r.Width() < s.rows[narrowest].Width() {
			narrowest = i
		}
	}
	r, other := s.rows[narrowest], s.clone()
	near, far := r.halves()
	s.add(row{r.factors, near})
	other.add(row{r.factors, far})
	answer := s.solvable(splits)
	if answer == Yes {
		return Yes
	}
	return max(answer, other.solvable(splits))
}

// halves divides an interval of several members, with a bounded part first.
func (i Interval) halves() (near, far Interval) {
	const step = 64
	middle := i.Lo + int64(i.Width()/2)
	switch {
	case i.Lo == NoLo:
		middle = max(i.Hi, NoLo+2*step) - step
		return Interval{middle + 1, NoHi}, Interval{NoLo, middle}
	case i.Hi == NoHi:
		middle = min(i.Lo, NoHi-2*step) + step
	}
	return Interval{NoLo, middle}, Interval{middle + 1, NoHi}
}

// reach returns an interval with every value that a sum takes in the system.
func (s system) reach(factors []int64) Interval {
	wider := system{columns: s.columns + 1, rows: make([]row, 0, len(s.rows)+1)}
	all := make([]int64, 0, wider.columns*(len(s.rows)+1))
	extend := func(first int64, rest []int64) []int64 {
		all = append(append(all, first), rest...)
		return all[len(all)-wider.columns:]
	}
	for _, r := range s.rows {
		if r.Interval != Everything {
			wider.rows = append(wider.rows, row{extend(0, r.factors), r.Interval})
		}
	}
	wider.add(row{extend(-1, factors), Interval{}})
	if wider.eliminate(1, false); len(wider.rows) == 0 || wider.empty {
		return Everything
	}
	return wider.rows[0].Interval
}
