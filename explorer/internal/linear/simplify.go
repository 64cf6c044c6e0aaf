package linear

import "slices"

// simplify brings a system that has solutions close to a normal form: each
// equality defines a column that occurs nowhere else, and no side of an inequality
// follows from the rest. The columns from kept on are hidden.
func (s *system) simplify(kept int) {
	for s.solveEqualities(kept); s.prune(); {
		s.eliminate(kept, true)
		s.solveEqualities(kept)
	}
	for i, r := range s.rows {
		if n, col := r.count(kept); n == 1 && r.equality() && s.occurrences(col) == 1 {
			s.rows[i] = r.stride(col)
		}
	}
}

// prune drops what is redundant, and reports whether an inequality turned out to
// be an equality.
func (s *system) prune() bool {
	tightened := false
	for i := len(s.rows) - 1; i >= 0 && len(s.rows) > 1; i-- {
		r := s.rows[i]
		if r.equality() {
			continue
		}
		s.rows[i].Interval = Everything
		reach := s.reach(r.factors)
		if both := reach.Meet(r.Interval); both.Lo == both.Hi {
			r.Interval, tightened = both, true
		}
		r.open(reach)
		s.rows[i] = r
	}
	s.compact()
	return tightened
}

// solveEqualities solves each equality for its first column with the least factor.
func (s *system) solveEqualities(kept int) {
	defined := make([]bool, s.columns)
	unsolved := func(r row) bool {
		for col, f := range r.factors {
			if f != 0 && (defined[col] || col >= kept) {
				return false
			}
		}
		return r.equality()
	}
	for i := slices.IndexFunc(s.rows, unsolved); i >= 0; i = slices.IndexFunc(s.rows, unsolved) {
		_, col := s.rows[i].count(0)
		defined[col] = true
		s.substitute(i, col, true)
	}
}

// stride reduces an equality modulo the factor of a hidden column that only it has.
func (r row) stride(col int) row {
	modulus := abs(r.factors[col])
	remainder := func(x int64) int64 { return (x%modulus + modulus) % modulus }
	reduced := row{make([]int64, len(r.factors)), Interval{remainder(r.Lo), remainder(r.Lo)}}
	for i, f := range r.factors {
		reduced.factors[i] = remainder(f)
	}
	reduced.factors[col] = -modulus
	return reduced
}
