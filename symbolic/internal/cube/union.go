package cube

// The fixpoint test. Cubes sit in a trie on the sets of their variables, so most
// are never looked at. A cube that the query implies, under some injection of
// its rows, covers it. One that is implied but for one literal takes its share
// away: the query goes on with that literal negated. This is unit propagation;
// it may miss a cover, which costs the search time and nothing else.

import "dabx/internal/ras"

const (
	// maxRounds limits the rounds of unit propagation in one test.
	maxRounds = 12
	// maxPlacements limits the rows tried for one cube, as the injections are
	// factorially many.
	maxPlacements = 1 << 12
)

// Union is a growing set of cubes. The zero Union is empty.
type Union struct {
	edges []edge
	tails []tail
}

type edge struct {
	literal *Literal
	next    *Union
}

// tail is what remains of a cube past the sets of its variables.
type tail struct {
	rows []*ras.Table
	// stages[0] holds the literals without a row, and stages[r+1] those whose
	// last row is r.
	stages  [][]Literal
	clauses []Clause
	// twins holds for each row an earlier one of which the cube says the same, or NoRow.
	// Such rows are placed in one order only.
	twins []int
}

// Add adds a cube.
func (u *Union) Add(c *Cube) {
	rest := c.Literals
	for ; len(rest) > 0 && rest[0].onVariable(); rest = rest[1:] {
		u = u.child(&rest[0])
	}
	t := tail{rows: c.Rows, clauses: c.Clauses, twins: c.twins()}
	for row := NoRow; row < len(c.Rows); row++ {
		n := 0
		for n < len(rest) && rest[n].LastRow() == row {
			n++
		}
		t.stages, rest = append(t.stages, rest[:n]), rest[n:]
	}
	u.tails = append(u.tails, t)
}

func (u *Union) child(lit *Literal) *Union {
	for _, e := range u.edges {
		if e.literal.A == lit.A && e.literal.Set.Equal(lit.Set) {
			return e.next
		}
	}
	next := &Union{}
	u.edges = append(u.edges, edge{lit, next})
	return next
}

// Covers reports whether it can show that every state of a cube is in the union
// or is ruled out by prune, which may narrow a closed conjunction over the cube's
// rows and says whether anything is left. If not, rest is closed and holds all the
// cube's other states.
func (u *Union) Covers(l *Logic, query *Cube, prune func(*Conj) bool) (rest *Conj, covered bool) {
	c, rows := l.NewConj(query.Literals...), query.Rows
	m := matcher{conj: c, rows: rows, clauses: query.Clauses, placed: make([]int, len(rows)+1), taken: make([]bool, len(rows))}
	for round := 0; ; round++ {
		if !c.Close() || !prune(c) || !c.Close() {
			return nil, true
		}
		if round == maxRounds {
			break
		}
		m.units = m.units[:0]
		if m.walk(u, nil) {
			return nil, true
		}
		if len(m.units) == 0 {
			break
		}
		for i := range m.units {
			c.Assert(&m.units[i])
		}
	}
	return c, len(c.apart)+len(c.sums) > 0 && !c.Satisfiable()
}

type matcher struct {
	conj    *Conj
	rows    []*ras.Table
	clauses []Clause
	placed  []int  // for each row of the cube at hand, one of rows
	taken   []bool // by index in rows
	tries   int
	units   []Literal
}

// walk reports whether a cube below u covers the query. Missing is the one
// literal so far that the query leaves open, if any.
func (m *matcher) walk(u *Union, missing *Literal) bool {
	for i := range u.tails {
		m.tries = 0
		if t := &u.tails[i]; len(t.rows) <= len(m.rows) && m.match(t, 0, missing) {
			return true
		}
	}
	for _, e := range u.edges {
		values := m.conj.Values(e.literal.A)
		if values.SubsetOf(e.literal.Set) {
			if m.walk(e.next, missing) {
				return true
			}
		} else if missing == nil && values.Meets(e.literal.Set) {
			m.walk(e.next, e.literal)
		}
	}
	return false
}

// match checks one stage of a cube, whose earlier rows are placed, and then
// places the next row.
func (m *matcher) match(t *tail, stage int, missing *Literal) bool {
	for i := range t.stages[stage] {
		lit := &t.stages[stage][i]
		switch s := m.status(lit); {
		case s == refuted || s == open && missing != nil:
			return false
		case s == open:
			missing = lit
		}
	}
	if stage == len(t.rows) {
		if !m.meetsClauses(t) {
			return false
		}
		if missing != nil {
			m.subtract(missing)
		}
		return missing == nil
	}
	for r, table := range m.rows {
		if m.taken[r] || table != t.rows[stage] || m.tries > maxPlacements || t.twins[stage] != NoRow && r < m.placed[t.twins[stage]] {
			continue
		}
		m.tries++
		m.conj.logic.effort++
		m.placed[stage], m.taken[r] = r, true
		covered := m.match(t, stage+1, missing)
		m.taken[r] = false
		if covered {
			return true
		}
	}
	return false
}

// meetsClauses reports whether the query implies the clauses of a cube whose
// rows are placed: at its own remaining rows, and at all others.
func (m *matcher) meetsClauses(t *tail) bool {
	at := func(k Clause, row int) Clause {
		m.placed[len(t.rows)] = row
		return Clause{k.Table, m.conj.logic.moveAll(k.Literals, m.placed)}
	}
	for _, k := range t.clauses {
		if len(m.clauses) == 0 || !m.conj.implies(m.clauses, at(k, len(m.rows))) {
			return false
		}
		for r, table := range m.rows {
			if table == k.Table && !m.taken[r] && !m.conj.implies(nil, at(k, r)) {
				return false
			}
		}
	}
	return true
}

func (m *matcher) place(t *Term) *Term { return m.conj.logic.move(t, m.placed) }

func (m *matcher) status(lit *Literal) status {
	if lit.Kind == In {
		return within(m.conj.Values(m.place(lit.A)), lit.Set)
	}
	placed := lit.rename(m.place)
	return m.conj.status(&placed)
}

// subtract notes that the states in which a literal holds are covered.
func (m *matcher) subtract(lit *Literal) {
	placed := lit.rename(m.place)
	if placed.Kind.arithmetic() && !m.conj.defines(&placed) {
		return
	}
	if unit, ok := placed.negation(); ok {
		m.units = append(m.units, unit)
	}
}
