package machine

import (
	"slices"

	"dabx/dab"
)

// The most rows of cyclic relations that a state may hold by way of cells alone.
// Choosing all cells at once makes many more states of each size.
const (
	maxChain         = 8
	maxChainWithRows = 2
)

func (p *Program) longestChain() int {
	if p.Decide == WithRows {
		return maxChainWithRows
	}
	return maxChain
}

// A decider is the scratch space of decide.
type decider struct {
	done  []value
	chain int
}

// decide chooses every value that the next state holds.
func (m *Machine) decide() {
	m.decider = decider{done: m.decider.done[:0]}
	for _, v := range m.next {
		if !v.vague() {
			continue
		}
		if o := m.object(v); !o.settled || len(m.domains[o.domain].links) > 0 {
			m.decideValue(m.domains[o.domain], v)
		}
	}
	for cell, d := range m.fixedCells {
		m.decideCell(d, m.fixedColumns[cell], cell)
	}
}

// emitDecided is decide and emit over all choices, for the slots from some on. It needs a
// state without cells and facts. A choice then touches one new object, and no rule runs again.
func (m *Machine) emitDecided(from, rule int, sink Sink) (going bool) {
	var v value
	for ; from < len(m.undecided); from++ {
		if v = m.find(m.undecided[from]); v.vague() && !m.object(v).settled {
			break
		}
	}
	if from == len(m.undecided) {
		copy(m.next, m.undecided)
		m.emit(rule, sink)
		m.failed = false
		return !m.halts()
	}
	o, base := m.object(v), len(m.peers)
	d, all, going := m.domains[o.domain], o.span, true
	for n := 0; n < d.size(all) && going; n++ {
		class := d.nth(all, n)
		if o.span, o.same = d.only(class), unread; d.plain(class) {
			o.same = value(class)
		}
		if d.plain(class) || !d.identity {
			going = m.emitDecided(from+1, rule, sink)
			continue
		}
		peers, options := m.peersOf(d, class)
		for n := 0; n < options && going; n++ {
			if n < len(peers) {
				o.same = peers[n]
			} else if o.same, o.settled = unread, true; d.ranked {
				o.rank = m.rankAfter(peers, n-len(peers))
			}
			going, m.failed = m.failed || m.emitDecided(from+1, rule, sink), false
		}
		o.settled, m.peers = false, m.peers[:base]
	}
	o.span, o.same = all, unread
	return going
}

func (m *Machine) decideValue(d *domain, v value) {
	if v = m.find(v); !v.vague() || m.failed {
		return
	}
	if d.linear {
		m.decideNumber(d, v)
		return
	}
	if !d.identity {
		v, _ = m.classify(d, v)
	} else if !m.object(v).settled {
		v = m.settle(d, v)
	}
	if len(d.links) == 0 || !v.vague() {
		return
	}
	for _, done := range m.decider.done {
		if done == v {
			return
		}
	}
	m.decider.done = append(m.decider.done, v)
	if class, _ := d.ends(m.object(v).span); d.classes[class].row == nil {
		for i, to := range d.links {
			m.decideCell(to, d.Links[i].Column, int(m.object(v).cells)+i)
		}
	}
}

func (m *Machine) decideCell(d *domain, col *dab.Column, cell int) {
	if m.cells[cell] == unread {
		if m.Decide != WithRows || m.failed || col.Index == 0 {
			return
		}
		v := m.fresh(d, d.cell(col, m.further))
		m.setCell(cell, v)
		if d.Group.Cyclic && m.settle(d, v) == v && v.vague() && !slices.Contains(m.cells[d.rows.from:d.rows.to], v) {
			if m.decider.chain++; m.decider.chain > maxChainWithRows {
				m.giveUp(Capped)
			}
		}
	}
	m.decideValue(d, m.cells[cell])
}
