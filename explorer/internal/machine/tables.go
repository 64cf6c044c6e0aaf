package machine

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"dabx/internal/bitset"
)

// A flat state whose variables each fit a byte can be expanded without being
// unpacked: guards and effects become tables indexed by those bytes.

const (
	byteValues = 0x80 // a larger byte continues a varint
	rulesAtOne = 64
)

// A block holds up to 64 rules.
type block struct {
	// passing holds, by slot and byte, the rules whose tests allow that byte.
	passing [][byteValues]uint64
	// Of all its rules, the untabled have no patches.
	all, untabled uint64
	rules         []tabled
}

type tabled struct {
	*rule
	// patches is nil if the rule needs more than tests and tables.
	patches []patch
	// kept has the bits of the state's first word that no patch replaces.
	kept uint64
}

// A patch computes one byte of the successor from one byte of the state.
type patch struct {
	from, offset int
	shift        uint
	// result holds byteValues where the value does not fit.
	result *[byteValues]byte
}

// newBlocks returns nil for a program that tables do not suit.
func (p *Program) newBlocks() []block {
	if !p.flat || p.HasSilent() || p.liveness != nil || p.agenda.crowd != nil || len(p.refusals)+len(p.overflows) > 0 || p.slots == 0 {
		return nil
	}
	var blocks []block
	for rules := range slices.Chunk(p.rules, rulesAtOne) {
		b := block{passing: make([][byteValues]uint64, p.slots), all: 1<<len(rules) - 1}
		for i, r := range rules {
			t := tabled{r, p.patches(r), 1<<64 - 1}
			for _, patch := range t.patches {
				t.kept &^= 0xff << (8*uint(patch.offset) + patch.shift)
			}
			b.rules, b.untabled = append(b.rules, t), b.untabled|uint64(count(t.patches == nil))<<i
			for slot, d := range p.varSlots {
				for w := range byteValues {
					if r.admits(slot, d.fromWord(uint64(w))) {
						b.passing[slot][w] |= 1 << i
					}
				}
			}
		}
		blocks = append(blocks, b)
	}
	return blocks
}

func (p *Program) patches(r *rule) []patch {
	if r.guard != nil {
		return nil
	}
	m, patches := p.NewMachine(), []patch{}
	for _, a := range r.assigns {
		from, ok := soleSource(a)
		if !ok {
			return nil
		}
		if a.term == variable(a.slot) {
			continue
		}
		result := new([byteValues]byte)
		for w := range result {
			m.slots[from] = p.varSlots[from].fromWord(uint64(w))
			result[w] = byte(min(p.varSlots[a.slot].word(a.term.peek(m)), byteValues))
		}
		patches = append(patches, patch{from, a.slot &^ 7, uint(a.slot&7) * 8, result})
	}
	return patches
}

// soleSource returns a slot that alone decides the value of an assignment.
func soleSource(a assign) (int, bool) {
	switch t := a.term.(type) {
	case constant:
		return a.slot, true
	case variable:
		return int(t), true
	case *quickSum:
		return t.parts[0].slot, len(t.parts) == 1
	default:
		return 0, false
	}
}

// tabled reports whether the tables can expand the loaded state.
func (m *Machine) tabled(moves Moves) bool {
	return moves&Steps != 0 && m.tabledState()
}

func (m *Machine) tabledState() bool { return m.blocks != nil && len(m.state) == len(m.slots) }

// expandByTables writes successors in whole words, since a processor cannot pass
// a stored byte on to the wider load that hashes it.
func (m *Machine) expandByTables(sink Sink) {
	state := m.state
	padded := (len(state) + 7) &^ 7
	if len(m.base) < padded {
		m.base, m.patched = make([]byte, padded, padded+cacheLine), make([]byte, padded, padded+cacheLine)
	}
	base, out := m.base, m.patched
	copy(base, state)
	for i := range m.blocks {
		b := &m.blocks[i]
		for enabled := b.enabled(state); enabled != 0; enabled &= enabled - 1 {
			r := &b.rules[bits.TrailingZeros64(enabled)]
			for at := 0; at < len(base); at += 8 {
				binary.LittleEndian.PutUint64(out[at:], binary.LittleEndian.Uint64(base[at:]))
			}
			var overflow byte
			for j := range r.patches {
				p := &r.patches[j]
				w, word := p.result[state[p.from]%byteValues], out[p.offset:]
				binary.LittleEndian.PutUint64(word, binary.LittleEndian.Uint64(word)&^(0xff<<(p.shift&63))|uint64(w)<<(p.shift&63))
				overflow |= w
			}
			if r.patches != nil && overflow < byteValues {
				sink(r.index, out[:len(state)])
			} else {
				m.Unpack()
				m.fire(r.rule, sink)
			}
		}
	}
}

// StepWords appends the successors of the loaded state, as little-endian integers,
// and adds the rules that lead to them to fired. It can do so only where tables say
// it all and the states fit a word, and else changes nothing and reports false.
func (m *Machine) StepWords(words []uint64, fired bitset.Set) (_ []uint64, ok bool) {
	if len(m.blocks) != 1 || len(m.state) != len(m.slots) || len(m.state) > 8 {
		return words, false
	}
	var state [8]byte
	var base, all uint64
	b := &m.blocks[0]
	enabled, passing := b.all, b.passing[:len(m.state)]
	for slot, w := range m.state {
		state[slot&7], base = w, base|uint64(w)<<(8*slot&63)
		enabled &= passing[slot][w%byteValues]
	}
	if enabled&b.untabled != 0 {
		return words, false
	}
	successors := words
	for rest := enabled; rest != 0; rest &= rest - 1 {
		r := &b.rules[bits.TrailingZeros64(rest)]
		next := base & r.kept
		for i := range r.patches {
			p := &r.patches[i]
			next |= uint64(p.result[state[p.from&7]%byteValues]) << (p.shift & 63)
		}
		successors, all = append(successors, next), all|next
	}
	if all&(byteValues*0x0101010101010101) != 0 {
		return words, false
	}
	fired[0] |= enabled
	return successors, true
}

func (b *block) enabled(state []byte) uint64 {
	enabled, passing := b.all, b.passing[:len(state)]
	for slot, w := range state {
		enabled &= passing[slot][w%byteValues]
	}
	return enabled
}
