package machine

// The order of the rows, for the quick way to pack. A row sorts by a hash of the tones
// of its values. Twins may come in any order. Other rows that tie are told apart by
// colour refinement, and failing that, each is tried first and the least bytes win.

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// A rowKey has a row's hash above its first slot.
type rowKey uint64

func (r rowKey) start() int         { return int(uint32(r)) }
func (r rowKey) ties(s rowKey) bool { return (r^s)>>32 == 0 }

// A sorter is the scratch space of this file.
type sorter struct {
	out []byte
	// keys holds the rows that are not blank, and ends where those of each table end.
	keys []rowKey
	ends []int
	// tried counts the rows that have been set apart, and depth those that are now.
	tried, depth int
	trials       [maxTrials / 2]trial
}

// Past maxTrials, the labeller's pruning is worth its cost.
const maxTrials = 16

// A trial is one call of tryEach.
type trial struct {
	rows             []rowKey
	spellings, tones []uint64
	least            []byte
}

// Beyond fewTies in a table, some are likely to tie before refinement.
const fewTies = 4

// identifyRows gives ids to the values of the rows, and lists those that are not blank.
func (m *Machine) identifyRows() {
	k := &m.packer
	keys, ends := k.keys[:0], k.ends[:0]
	for _, t := range m.tables {
		end := t.end
		for next, blank := m.next[t.first:t.end], m.blanks[t.first:t.end]; end > t.first && next[end-t.first-1] == blank[end-t.first-1]; {
			end--
		}
		if end > t.first {
			end = m.rowEnds[end-1]
			m.identify(m.next[t.first:end], m.slotRoles[t.first:], k.slotIDs[t.first:])
		}
		for start := t.first; start < end; start += t.width {
			if k.slotIDs[start] != t.blankID && t.blankID < firstID || !m.isBlank(t, start) {
				keys = append(keys, rowKey(start))
			}
		}
		ends = append(ends, len(keys))
	}
	k.keys, k.ends = keys, ends
}

func (m *Machine) isBlank(t *table, start int) bool {
	for column, v := range t.blank {
		if m.find(m.next[start+column]) != v {
			return false
		}
	}
	return t.blank != nil
}

func (k *packer) rowsOf(table int) []rowKey {
	if table == 0 {
		return k.keys[:k.ends[0]]
	}
	return k.keys[k.ends[table-1]:k.ends[table]]
}

// putTables writes the rows from some table on, and all that follows them. It fails
// if it has to try too many orders.
func (m *Machine) putTables(n, first int) (_ int, ok bool) {
	k := &m.packer
	for number := first; number < len(m.tables); number++ {
		rows, width := k.rowsOf(number), m.tables[number].width
		if len(rows) > 1 {
			if tied := m.sortRows(number, rows); tied != nil {
				return m.tryEach(n, number, tied)
			}
		}
		n = putWord(k.out, n, uint64(len(rows)))
		for _, row := range rows {
			for _, id := range k.slotIDs[row.start():][:width] {
				s := k.spellings[id]
				if s == 0 {
					n = m.meet(n, id)
					continue
				}
				binary.LittleEndian.PutUint64(k.out[n:n+8], s)
				n += int(s >> 56)
			}
		}
	}
	return m.putShared(n), true
}

// sortRows sorts the rows of a table, and returns the first that tie without all being twins.
func (m *Machine) sortRows(number int, rows []rowKey) (tied []rowKey) {
	k, width := &m.packer, m.tables[number].width
	if len(rows) <= fewTies || k.depth > 0 {
		if tied = m.sortByTones(rows, width); tied == nil {
			return nil
		}
	}
	m.refine(number)
	return m.sortByTones(rows, width)
}

func (m *Machine) sortByTones(rows []rowKey, width int) (tied []rowKey) {
	k := &m.packer
	k.hashRows(rows, width)
	sortKeys(rows)
	for i := 1; i < len(rows); i++ {
		if row := rows[i]; row.ties(rows[i-1]) && !m.twinIDs(k.slotIDs[row.start():][:width], k.slotIDs[rows[i-1].start():]) {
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

// tryEach is putTables, with each of some tied rows set apart in turn.
func (m *Machine) tryEach(n, number int, tied []rowKey) (_ int, ok bool) {
	k := &m.packer
	if k.tried += len(tied); k.tried > maxTrials {
		return 0, false
	}
	t, named, ids := &k.trials[k.depth], len(k.named), len(m.objects)+len(k.long)
	spellings, tones := k.spellings[firstID:][:ids], k.tones[firstID:][:ids]
	t.rows, t.spellings, t.tones = append(t.rows[:0], tied...), append(t.spellings[:0], spellings...), append(t.tones[:0], tones...)
	k.depth++
	for i, row := range t.rows {
		k.spread(k.slotIDs[row.start():][:m.tables[number].width], uint64(k.depth))
		end, ok := m.putTables(n, number)
		if !ok {
			return 0, false
		}
		if i == 0 || bytes.Compare(k.out[n:end], t.least) < 0 {
			t.least = append(t.least[:0], k.out[n:end]...)
		}
		copy(spellings, t.spellings)
		copy(tones, t.tones)
		k.named = k.named[:named]
	}
	k.depth--
	return n + copy(k.out[n:], t.least), true
}

const multiplier = 0x9e3779b97f4a7c15

func (k *packer) hashRows(rows []rowKey, width int) {
	ids, tones := k.slotIDs, k.tones
	for i, row := range rows {
		var hash uint64
		for _, id := range ids[row.start():][:width] {
			hash = (hash + tones[id]) * multiplier
		}
		rows[i] = rowKey(hash>>32<<32 | uint64(uint32(row)))
	}
}

// refine adds to the tone of each object the hashes of its rows, from some table on.
func (m *Machine) refine(first int) {
	k := &m.packer
	for number := first; number < len(m.tables); number++ {
		k.hashRows(k.rowsOf(number), m.tables[number].width)
	}
	for number := first; number < len(m.tables); number++ {
		width := m.tables[number].width
		for _, row := range k.rowsOf(number) {
			k.spread(k.slotIDs[row.start():][:width], uint64(row>>32)+uint64(number)<<32)
		}
	}
}

// spread adds a hash to the tones of a row's objects, in another form for each column.
func (k *packer) spread(ids []int32, hash uint64) {
	hash = scramble(hash)
	for _, id := range ids {
		if hash *= multiplier; id >= firstID {
			k.tones[id] += hash
		}
	}
}

func sortKeys(keys []rowKey) {
	if len(keys) > fewRows {
		slices.Sort(keys)
		return
	}
	// Hashes defeat branch prediction, so insertion never stops early.
	for i, key := range keys {
		for j, other := range keys[:i] {
			keys[j], key = min(key, other), max(key, other)
		}
		keys[i] = key
	}
}

// twinIDs reports whether two lists of values have the same bytes, whichever is written first.
func (m *Machine) twinIDs(ids, others []int32) bool {
	k, objects := &m.packer, int32(len(m.objects))
	for at, a := range ids {
		b := others[at]
		if a == b || k.spellings[a] == k.spellings[b] && k.spellings[a] != 0 {
			continue
		}
		switch a, b = a-firstID, b-firstID; {
		case k.spellings[a+firstID]|k.spellings[b+firstID] != 0:
			return false
		case a >= objects || b >= objects:
			if min(a, b) < objects || k.long[a-objects] != k.long[b-objects] {
				return false
			}
		default:
			x, y := &m.objects[a], &m.objects[b]
			if s, t := &k.outlines[a], &k.outlines[b]; s.shared() || *s != *t ||
				!m.twinIDs(k.cellIDs[x.cells:][:len(m.domains[x.domain].links)], k.cellIDs[y.cells:]) {
				return false
			}
		}
	}
	return true
}
