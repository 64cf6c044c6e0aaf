package linear

import (
	"encoding/binary"
	"slices"
)

// Solver answers questions about constraints, on one goroutine. No answer depends
// on what it was asked before. Its zero value is ready for use.
type Solver struct {
	memory map[question]*result

	// The component in hand has the constraints at members and the unknowns in
	// columns. taken marks the constraints of this and earlier components.
	members, columns []int
	taken            []bool
	key              []byte

	all, out []Constraint
	terms    []Term
}

type question struct {
	grid *Grid
	text string
}

type result struct {
	answer Answer
	reach  Interval
	system system
}

// The kinds of question.
const (
	askSolvable = iota
	askRange
	askProjection
)

// maxMemory is the number of answers beyond which a solver starts afresh.
const maxMemory = 1 << 16

// Solvable says whether constraints have a solution, given that all but the last do.
func (s *Solver) Solvable(cs []Constraint) Answer {
	s.begin(cs)
	s.gather(cs, len(cs)-1)
	if len(s.columns) == 1 {
		if s.alone(cs).Empty() {
			return No
		}
		return Yes
	}
	r, known := s.recall(cs, nil, askSolvable, 0, 0)
	if !known {
		sys := s.system(cs, s.members)
		r.answer = sys.solvable(new(int))
	}
	return r.answer
}

// Range returns an interval that has every value of an unknown.
func (s *Solver) Range(cs []Constraint, unknown int) Interval {
	seed := slices.IndexFunc(cs, func(c Constraint) bool { return c.mentions(unknown) })
	if seed < 0 {
		return Everything
	}
	s.begin(cs)
	s.gather(cs, seed)
	col := slices.Index(s.columns, unknown)
	r, known := s.recall(cs, nil, askRange, col, 0)
	if !known {
		r.reach = s.system(cs, s.members).reach(s.row(Constraint{Terms: []Term{{unknown, 1}}}).factors)
	}
	return r.reach
}

func (c Constraint) mentions(unknown int) bool {
	return slices.ContainsFunc(c.Terms, func(t Term) bool { return t.Unknown == unknown })
}

// Kept is an unknown that a projection keeps: exactly, or as well as Grid can.
// Unknowns that share a constraint share a grid.
type Kept struct {
	Unknown int
	Grid    *Grid
}

// Projection says what to keep of some constraints.
type Projection struct {
	Kept []Kept
	// Done is the number of leading constraints that an earlier projection returned.
	Done int
	// Probes are equalities on kept unknowns. Beyond what its grid can say, a
	// loosened system keeps on which side of each probe it lies.
	Probes []Constraint
}

// Project returns simple constraints on the kept unknowns, and on hidden ones where
// nothing else is exact. They are valid until the next call. The given constraints
// must have a solution. It reports false if numbers or systems grew too large.
func (s *Solver) Project(cs []Constraint, p Projection) ([]Constraint, bool) {
	s.all, s.out, s.terms = append(append(s.all[:0], cs...), p.Probes...), s.out[:0], s.terms[:0]
	hidden := 0
	for _, c := range cs {
		for _, t := range c.Terms {
			hidden = min(hidden, t.Unknown)
		}
	}
	s.begin(s.all)
	for seed := range cs {
		if s.taken[seed] {
			continue
		}
		s.gather(s.all, seed)
		kept, grid := s.keptFirst(p.Kept)
		given, _ := slices.BinarySearch(s.members, len(cs))
		switch {
		case kept == 0:
			continue
		case s.members[given-1] < p.Done && !slices.ContainsFunc(s.columns[kept:], func(u int) bool { return u >= 0 }):
			for _, i := range s.members[:given] {
				s.out = append(s.out, cs[i])
			}
			continue
		}
		r, known := s.recall(s.all, grid, askProjection, kept, given)
		if !known {
			r.system = s.project(kept, given, grid)
		}
		if r.system.loose && grid == nil {
			return nil, false
		}
		for col := kept; col < len(s.columns); col++ {
			hidden--
			s.columns[col] = hidden
		}
		s.report(r.system)
	}
	return s.out, true
}

func (s *Solver) project(kept, given int, grid *Grid) system {
	sys := s.system(s.all, s.members[:given])
	sys.eliminate(kept, grid == nil)
	if grid != nil {
		var probes []row
		for _, i := range s.members[given:] {
			probes = append(probes, s.row(s.all[i]))
		}
		sys.prune()
		sys = grid.loosen(sys, kept, probes)
	}
	sys.simplify(kept)
	return sys
}

func (s *Solver) report(sys system) {
	for _, r := range sys.rows {
		from := len(s.terms)
		for col, f := range r.factors {
			if f != 0 {
				s.terms = append(s.terms, Term{s.columns[col], f})
			}
		}
		s.out = append(s.out, Constraint{s.terms[from:], r.Interval})
	}
}

// keptFirst moves the kept columns to the front, in their order.
func (s *Solver) keptFirst(kept []Kept) (n int, grid *Grid) {
	for _, k := range kept {
		if i := slices.Index(s.columns[n:], k.Unknown); i >= 0 {
			copy(s.columns[n+1:], s.columns[n:n+i])
			s.columns[n], n, grid = k.Unknown, n+1, k.Grid
		}
	}
	return n, grid
}

func (s *Solver) begin(cs []Constraint) {
	s.taken = slices.Grow(s.taken[:0], len(cs))[:len(cs)]
	clear(s.taken)
}

// gather takes in hand the component of one constraint.
func (s *Solver) gather(cs []Constraint, seed int) {
	s.members, s.columns = s.members[:0], s.columns[:0]
	take := func(i int) {
		s.taken[i], s.members = true, append(s.members, i)
		for _, t := range cs[i].Terms {
			if !slices.Contains(s.columns, t.Unknown) {
				s.columns = append(s.columns, t.Unknown)
			}
		}
	}
	take(seed)
	for col := 0; col < len(s.columns); col++ {
		for i := range cs {
			if !s.taken[i] && cs[i].mentions(s.columns[col]) {
				take(i)
			}
		}
	}
	slices.Sort(s.members)
}

// alone returns the values of the component's only unknown.
func (s *Solver) alone(cs []Constraint) Interval {
	values := Everything
	for _, i := range s.members {
		values = values.Meet(cs[i].Over(cs[i].Terms[0].Factor))
	}
	return values
}

// recall returns the result of a question about the component, and whether it is
// filled in.
func (s *Solver) recall(cs []Constraint, grid *Grid, kind byte, a, b int) (*result, bool) {
	key := binary.AppendUvarint(binary.AppendUvarint(append(s.key[:0], kind), uint64(a)), uint64(b))
	for _, i := range s.members {
		for _, t := range cs[i].Terms {
			key = binary.AppendUvarint(binary.AppendVarint(key, t.Factor), uint64(slices.Index(s.columns, t.Unknown)))
		}
		key = binary.AppendVarint(binary.AppendVarint(append(key, 0), cs[i].Lo), cs[i].Hi)
	}
	s.key = key
	if r := s.memory[question{grid, string(key)}]; r != nil {
		return r, true
	}
	if s.memory == nil || len(s.memory) == maxMemory {
		s.memory = map[question]*result{}
	}
	r := &result{}
	s.memory[question{grid, string(key)}] = r
	return r, false
}

func (s *Solver) system(cs []Constraint, members []int) system {
	sys := system{columns: len(s.columns)}
	for _, i := range members {
		sys.add(s.row(cs[i]))
	}
	return sys
}

func (s *Solver) row(c Constraint) row {
	r := row{make([]int64, len(s.columns)), c.Interval}
	for _, t := range c.Terms {
		r.factors[slices.Index(s.columns, t.Unknown)] = t.Factor
	}
	return r
}
