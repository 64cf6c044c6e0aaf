package statestore

// A state has two forms. In the log it is a record: a varint of twice its
// length, then its bytes. An odd varint marks a record struck out as a
// duplicate. In the table it is one word: the state itself if that fits, and
// otherwise 16 bits of its hash above the address of its record.

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"
)

const struck = 1

func appendRecord(dst, state []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(state))<<1), state...)
}

// readRecord returns the state of the first record, and the record's size.
func readRecord(records []byte) (state []byte, size int) {
	header := 1
	n := uint64(records[0])
	if n >= 0x80 {
		n, header = binary.Uvarint(records)
	}
	size = header + int(n>>1)
	return records[header:size:size], size
}

// skipRecords returns the size of the first n records.
func skipRecords(records []byte, n int) (size int) {
	for range n {
		_, next := readRecord(records[size:])
		size += next
	}
	return size
}

// span is a stretch of the log, within one layer.
type span struct {
	records []byte  // nil once it has left memory
	address address // of records
	count   int     // of the records not struck out
	gaps    bool    // some are struck out
	place   place   // once it is on disk
}

// each visits the states of a span that is in memory.
func (p *span) each(visit func(state []byte, at address)) {
	for i := 0; i < len(p.records); {
		state, size := readRecord(p.records[i:])
		if p.records[i]&struck == 0 {
			visit(state, p.address+address(i))
		}
		i += size
	}
}

// appendTo appends the records that are not struck out.
func (p *span) appendTo(dst []byte) []byte {
	if !p.gaps {
		return append(dst, p.records...)
	}
	p.each(func(state []byte, _ address) { dst = appendRecord(dst, state) })
	return dst
}

// The top byte of a word is 0 for an address, and 1 plus the length for a state
// of up to 7 bytes. A state of 8 bytes is its own complement, where that leaves
// a greater top byte. No word is 0.
const (
	topShift    = 56
	leastInline = 1 << topShift
	leastWhole  = 9 << topShift
	addressBits = 40
)

// inline returns the word that holds a state, if there is one.
func inline(state []byte) (word uint64, ok bool) {
	n := uint(len(state))
	switch {
	case n > 8:
		return 0, false
	case n == 8:
		word = ^binary.LittleEndian.Uint64(state)
		return word, word >= leastWhole
	case n >= 4:
		word = uint64(binary.LittleEndian.Uint32(state)) | uint64(binary.LittleEndian.Uint32(state[n-4:]))<<(8*(n-4)&63)
	default:
		for i, b := range state {
			word |= uint64(b) << (8 * i)
		}
	}
	return word | uint64(n+1)<<topShift, true
}

// inlineRoom is the space that putInline needs.
const inlineRoom = 9

// putInline writes the record of an inline word, and returns its size.
func putInline(dst []byte, word uint64) int {
	n := int(word>>topShift) - 1
	if word >= leastWhole {
		n, word = 8, ^word
	}
	dst[0] = byte(n << 1)
	binary.LittleEndian.PutUint64(dst[1:], word)
	return 1 + n
}

// tag returns the part of an address's word that comes from the hash.
func tag(hash uint64) uint64 { return uint64(uint16(hash)) << addressBits }

// hasher hashes states. Its bits are cleared from every hash, and only tests
// set any.
type hasher uint64

func (h hasher) word(word uint64) uint64 {
	var b [8]byte
	binary.LittleEndian.PutUint64(b[:], word)
	return h.bytes(b[:])
}

func (h hasher) bytes(state []byte) uint64 { return xxhash.Sum64(state) &^ uint64(h) }

// entry returns the hash and the word of the state whose record is at an address.
func (h hasher) entry(state []byte, at address) entry {
	if word, ok := inline(state); ok {
		return entry{h.word(word), word}
	}
	hash := h.bytes(state)
	return entry{hash, tag(hash) | uint64(at)}
}

// entry pairs a state's hash with a word that leads to the state.
type entry struct{ hash, word uint64 }
