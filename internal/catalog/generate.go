package catalog

// Canonical augmentation (McKay, "Isomorph-free exhaustive generation"). The
// relations' sizes are fixed first, and then rows are filled one at a time, so a
// foreign key may refer to a row that is not filled yet and cycles need no care.
//
// A row is filled in two stages. Its pattern says, for each cell, which value or
// which pool. Then each pooled cell takes a member in use or a fresh one. The
// anonymous rows of a relation come in order of pattern, and canonical.go keeps
// one of the ways to reach each class. A catalog costs a few labellings, and
// memory holds only the siblings along the current path.

import (
	"context"
	"slices"

	"dabx/dab"
)

// table is a relation being filled.
type table struct {
	*dab.Relation
	size int
	// keys pools the anonymous rows. It is nil if no column that is read refers to
	// them, and then they need no vertices.
	keys   *pool
	filled []bool // by member of keys
}

// cell is a column that is read, in one row.
type cell struct {
	column int
	domain *domain
	// option is one of the domain's, or in an Optional column one more, for Undef.
	option, options int64
}

// slot is a row to fill.
type slot struct {
	table     *table
	row       dab.Row // its key is Undef if it stands for Catalog.AtUndef
	cells     []cell
	anonymous bool
	// group is the first slot of those, up to this one, that may be exchanged
	// with it: anonymous rows of one relation with one pattern.
	group    int
	vertices []int32
	// siblings holds the canonical forms met with the current pattern.
	siblings map[string]struct{}
}

type generator struct {
	ctx     context.Context
	space   Space
	emit    func(*generator) bool
	tables  []*table
	domains map[*dab.Column]*domain // of the columns that are read
	slots   []slot
	judge

	steps   uint
	stopped bool
	err     error
}

// generate calls emit for each catalog, until it returns false.
func generate(ctx context.Context, s Space, emit func(*generator) bool) error {
	if err := s.Check(); err != nil {
		return err
	}
	g := newGenerator(ctx, s, emit)
	for sizes := range s.sizes() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !s.resolvable(sizes) {
			continue
		}
		g.plan(sizes)
		if g.fill(0); g.stopped {
			break
		}
	}
	return g.err
}

func newGenerator(ctx context.Context, s Space, emit func(*generator) bool) *generator {
	g := &generator{ctx: ctx, space: s, emit: emit, domains: map[*dab.Column]*domain{}}
	shared := map[*dab.Type]*domain{}
	for _, r := range s.Relations {
		for _, c := range r.Columns[1:] {
			if !s.reads(c) {
				continue
			}
			if shared[c.Type] == nil {
				shared[c.Type] = s.newDomain(c.Type)
			}
			g.domains[c] = shared[c.Type]
		}
	}
	for _, r := range s.Relations {
		t := &table{Relation: r}
		if d := shared[r.Key]; d != nil {
			t.keys = d.pools[0]
		}
		g.tables = append(g.tables, t)
	}
	return g
}

// plan lays out the slots for relations of the given sizes.
func (g *generator) plan(sizes []int) {
	g.slots = g.slots[:0]
	for i, t := range g.tables {
		t.size, t.filled = sizes[i], make([]bool, sizes[i])
		if t.keys != nil {
			t.keys.Hi = dab.Value(t.size - 1)
		}
		if slices.ContainsFunc(t.Columns, isTotal) {
			g.addSlot(t, dab.Undef)
		}
		for key := range dab.Value(t.size) {
			g.addSlot(t, key)
		}
	}
}

func isTotal(c *dab.Column) bool { return c.Index > 0 && c.Type.Total }

func (g *generator) addSlot(t *table, key dab.Value) {
	s := slot{table: t, row: dab.Row{key}, anonymous: key >= dab.Value(len(t.Key.Names))}
	for _, c := range t.Columns[1:] {
		s.row = append(s.row, anyValue(c))
		if d := g.domains[c]; d != nil && (key != dab.Undef || isTotal(c)) {
			read := cell{column: c.Index, domain: d, options: d.options()}
			if c.Optional {
				read.options++
			}
			s.cells = append(s.cells, read)
		}
	}
	g.slots = append(g.slots, s)
}

// going reports whether to go on, and now and then consults the context.
func (g *generator) going() bool {
	if g.steps++; g.steps%256 == 0 && !g.stopped {
		g.err = g.ctx.Err()
		g.stopped = g.err != nil
	}
	return !g.stopped
}

// fill tries every pattern for slot i, the slots before it being filled.
func (g *generator) fill(i int) {
	if i == len(g.slots) {
		g.stopped = !g.emit(g)
		return
	}
	s := &g.slots[i]
	if i > 0 && s.anonymous && g.slots[i-1].anonymous && g.slots[i-1].table == s.table {
		copy(s.cells, g.slots[i-1].cells)
		s.group = g.slots[i-1].group
	} else {
		for j := range s.cells {
			s.cells[j].option = 0
		}
		s.group = i
	}
	for more := true; more && g.going(); more = s.nextPattern() {
		clear(s.siblings)
		g.chooseKey(i)
		s.group = i
	}
}

func (s *slot) nextPattern() bool {
	for j := len(s.cells) - 1; j >= 0; j-- {
		c := &s.cells[j]
		if c.option++; c.option < c.options {
			return true
		}
		c.option = 0
	}
	return false
}

// chooseKey picks the row that slot i fills: one already referred to, or a
// fresh one.
func (g *generator) chooseKey(i int) {
	s := &g.slots[i]
	t := s.table
	if !s.anonymous || t.keys == nil {
		g.chooseCells(i, s.cells)
		return
	}
	for m := range t.keys.choices() {
		if !t.filled[m] {
			t.filled[m] = true
			g.chooseMember(i, 0, t.keys, m, s.cells)
			t.filled[m] = false
		}
	}
}

// chooseCells tries every way to fill the rest of slot i by its pattern.
func (g *generator) chooseCells(i int, rest []cell) {
	s := &g.slots[i]
	for j, c := range rest {
		d := c.domain
		if c.option < d.literals {
			s.row[c.column] = d.first + dab.Value(c.option)
			continue
		}
		if c.option == d.options() {
			s.row[c.column] = dab.Undef
			continue
		}
		p := d.pools[c.option-d.literals]
		for m := range p.choices() {
			if !g.stopped {
				g.chooseMember(i, c.column, p, m, rest[j+1:])
			}
		}
		return
	}
	if g.going() && g.accepts(g.slots[:i+1]) {
		g.fill(i + 1)
	}
}

// chooseMember puts the m-th member of p in a column of slot i, and goes on.
func (g *generator) chooseMember(i, column int, p *pool, m int, rest []cell) {
	s := &g.slots[i]
	fresh := m == len(p.vertices)
	if fresh {
		p.vertices, g.weights = append(p.vertices, int32(len(g.weights))), append(g.weights, 0)
	}
	v, weight := p.vertices[m], placeWeight(s.group, column)
	s.row[column], s.vertices = p.member(m), append(s.vertices, v)
	g.weights[v] += weight

	g.chooseCells(i, rest)

	g.weights[v] -= weight
	s.vertices = s.vertices[:len(s.vertices)-1]
	if fresh {
		p.vertices, g.weights = p.vertices[:m], g.weights[:v]
	}
}

// catalog copies out the filled slots.
func (g *generator) catalog() *dab.Catalog {
	c := &dab.Catalog{Rows: make(map[*dab.Relation][]dab.Row, len(g.tables))}
	for _, t := range g.tables {
		c.Rows[t.Relation] = make([]dab.Row, t.size)
	}
	for i := range g.slots {
		s := &g.slots[i]
		if key := s.row[0]; key != dab.Undef {
			c.Rows[s.table.Relation][key] = slices.Clone(s.row)
			continue
		}
		if c.AtUndef == nil {
			c.AtUndef = map[*dab.Column]dab.Value{}
		}
		for _, col := range s.table.Columns {
			if isTotal(col) {
				c.AtUndef[col] = s.row[col.Index]
			}
		}
	}
	return c
}
