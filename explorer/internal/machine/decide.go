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
	// Without cells and facts, the loaded objects are decided already, and each
	// of the others can be a stage of its own.
	first, apart := firstObject, len(m.cells) == 0 && !m.constrained
	if apart {
		first += value(max(0, m.loaded))
	}
	span := uint64(-maxRaw - first)
	for _, v := range m.next {
		if uint64(v-first) >= span {
			continue
		}
		o := m.object(v)
		d := m.domains[o.domain]
		if apart && !o.settled && m.find(v) == v {
			m.beginStage()
			m.decideValue(d, v)
		} else if !o.settled || len(d.links) > 0 {
			m.decideValue(d, v)
		}
	}
	for cell, d := range m.fixedCells {
		m.decideCell(d, m.fixedColumns[cell], cell)
	}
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
