package machine

// The order of the rows, for the quick way to pack. A row sorts by a hash of the tones
// of its values. Twins may come in any order. Other rows that tie are told apart by
// colour refinement, and failing that, each is tried first and the least bytes win.

import (
	"bytes"
	"math"
	"slices"
)

// A rowKey has a row's hash above where it starts in its table.
type rowKey uint64

func (r rowKey) start() int         { return int(uint16(r)) }
func (r rowKey) ties(s rowKey) bool { return r^s <= math.MaxUint16 }

// A sorter is the scratch space of this file.
type sorter struct {
	// tables holds the rows that are not blank.
	tables [][]id
	keys   []rowKey
	order  []id
	// tried counts the rows that have been set apart, and depth those that are now.
	tried, depth int
	trials       [maxTrials / 2]trial
}

// Past maxTrials, the labeller's pruning is worth its cost.
const maxTrials = 16

// A trial is one call of tryEach.
type trial struct {
	rows     []rowKey
	outlines []outline
	least    []byte
}

// Of more than fewTies rows, some are likely to tie before refinement.
const fewTies = 4

// putTables writes the rows from some table on, and all that follows them. It fails
// if it has to try too many orders.
func (m *Machine) putTables(n, first int) (_ int, ok bool) {
	k := m.packer
	for number := first; number < len(k.tables); number++ {
		table, width := k.tables[number], m.tables[number].width
		if len(table) <= width {
			k.out[n] = byte(count(len(table) > 0))
			if n++; len(table) > 0 {
				n = m.put(n, table)
			}
			continue
		}
		rows, tied := m.sortRows(number, table, width)
		if tied != nil {
			return m.tryEach(n, number, tied)
		}
		n = m.put(putWord(k.out, n, uint64(len(rows))), gather(k.order[:len(table)], table, rows, width))
	}
	return m.putShared(n), true
}

//go:noinline
func gather(order, table []id, rows []rowKey, width int) []id {
	at := 0
	for _, row := range rows {
		for from, end := row.start(), at+width; at < end; at, from = at+1, from+1 {
			order[at] = table[from]
		}
	}
	return order
}

// sortRows returns the rows of a table in order, and the first that tie without all being twins.
func (m *Machine) sortRows(number int, table []id, width int) (rows, tied []rowKey) {
	k := m.packer
	for name, of := range k.named[:k.names] {
		k.outline(of).tone = scramble(uint64(sharedWord + 2*name))
	}
	if len(table) <= fewTies*width || k.depth > 0 {
		rows = k.hashRows(table, width, k.keys)
		if tied = m.sortByHashes(rows, table, width); tied == nil {
			return rows, nil
		}
	}
	// Refinement adds to the tone of each object the hashes of its rows that are yet to be written.
	for later := len(k.tables) - 1; later >= number; later-- {
		ids, width := k.tables[later], m.tables[later].width
		k.spread(ids, width, k.hashRows(ids, width, k.keys))
	}
	rows = k.hashRows(table, width, k.keys)
	return rows, m.sortByHashes(rows, table, width)
}

//go:noinline
func (k *packer) hashRows(table []id, width int, keys []rowKey) []rowKey {
	var hash uint64
	n, start := 0, 0
	for at, of := range table {
		if hash = (hash + k.outline(of).tone) * multiplier; at+1 == start+width {
			keys[n] = rowKey(hash&^math.MaxUint16) | rowKey(start)
			n, start, hash = n+1, at+1, 0
		}
	}
	return keys[:n]
}

// spread adds the hashes of some rows to the tones of their objects, in another form for each column.
//
//go:noinline
func (k *packer) spread(table []id, width int, rows []rowKey) {
	var hash uint64
	n, start := 0, 0
	for at, of := range table {
		if at == start {
			hash = uint64(rows[n]>>32 ^ rows[n]&^math.MaxUint16)
			n, start = n+1, start+width
		}
		if hash *= 0x5bd1e995; of >= firstID {
			k.outline(of).tone += hash
		}
	}
}

func (m *Machine) sortByHashes(rows []rowKey, table []id, width int) (tied []rowKey) {
	sortKeys(rows)
	for i := 1; i < len(rows); i++ {
		if row := rows[i]; row.ties(rows[i-1]) && !m.twinIDs(table[row.start():][:width], table[rows[i-1].start():]) {
			tied = rows[slices.IndexFunc(rows, row.ties):]
			for n := range tied {
				if !tied[n].ties(row) {
					return tied[:n]
				}
			}
			return tied
		}
	}
	return nil
}

// sortKeys uses a sorting network, since hashes defeat branch prediction. It needs room for eight keys.
func sortKeys(keys []rowKey) {
	if len(keys) > 8 {
		slices.Sort(keys)
		return
	}
	two := func(a, b rowKey) (_, _ rowKey) { return min(a, b), max(a, b) }
	s := (*[8]rowKey)(keys[:8])
	for i := len(keys); i < 8; i++ {
		s[i] = math.MaxUint64
	}
	a, c := two(s[0], s[2])
	b, d := two(s[1], s[3])
	a, b = two(a, b)
	c, d = two(c, d)
	if b, c = two(b, c); len(keys) <= 4 {
		s[0], s[1], s[2], s[3] = a, b, c, d
		return
	}
	e, g := two(s[4], s[6])
	f, h := two(s[5], s[7])
	e, f = two(e, f)
	g, h = two(g, h)
	f, g = two(f, g)
	s[0], e = two(a, e)
	b, f = two(b, f)
	c, g = two(c, g)
	d, s[7] = two(d, h)
	c, e = two(c, e)
	d, f = two(d, f)
	s[1], s[2] = two(b, c)
	s[3], s[4] = two(d, e)
	s[5], s[6] = two(f, g)
}

// tryEach is putTables, with each of some tied rows set apart in turn.
func (m *Machine) tryEach(n, number int, tied []rowKey) (_ int, ok bool) {
	k := m.packer
	if k.tried += len(tied); k.tried > maxTrials {
		return 0, false
	}
	t, names, outlines, width := &k.trials[k.depth], k.names, k.outlines[firstID:k.ids], m.tables[number].width
	t.rows, t.outlines = append(t.rows[:0], tied...), append(t.outlines[:0], outlines...)
	k.depth++
	for i, row := range t.rows {
		k.spread(k.tables[number][row.start():][:width], width, []rowKey{rowKey(scramble(uint64(k.depth)))})
		end, ok := m.putTables(n, number)
		if !ok {
			return 0, false
		}
		if i == 0 || bytes.Compare(k.out[n:end], t.least) < 0 {
			t.least = append(t.least[:0], k.out[n:end]...)
		}
		copy(outlines, t.outlines)
		k.names = names
	}
	k.depth--
	return n + copy(k.out[n:], t.least), true
}

// twinIDs reports whether two lists of values have the same bytes, whichever is written first.
func (m *Machine) twinIDs(ids, others []id) bool {
	k := m.packer
	for at, a := range ids {
		s, t := k.outline(a), k.outline(others[at])
		switch i, j := int(a)-firstID, int(others[at])-firstID; {
		case i == j:
		case s.spelling != t.spelling || s.spelling == unnamed:
			return false
		case s.spelling != 0:
		case max(i, j) >= len(m.objects):
			if min(i, j) < len(m.objects) || s.body != t.body {
				return false
			}
		default:
			x, y := &m.objects[i], &m.objects[j]
			d := m.domains[x.domain]
			if m.bodyWord(x) != m.bodyWord(y) || d.ranked && m.distinct(x) || !m.twinIDs(k.cells[x.cells:][:len(d.links)], k.cells[y.cells:]) {
				return false
			}
		}
	}
	return true
}
