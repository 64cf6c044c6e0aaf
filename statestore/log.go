package statestore

// The log on disk: its records in order, in blocks, in a sequence of volumes.
// Blocks do not mark where layers end, since the layers' sizes tell.

import (
	"cmp"
	"context"
	"fmt"
	"iter"
)

// place locates a span's records on disk.
type place struct {
	volume            *volume
	block, start, end uint32
}

// pack yields the records of the spans in blocks, each with the spans in it,
// whose offsets it sets. A block fits a chunk unless it is one long record.
func pack(spans []span) iter.Seq2[[]byte, []span] {
	return func(yield func([]byte, []span) bool) {
		var block []byte
		for len(spans) > 0 {
			n := 0
			for block = block[:0]; n < len(spans) && (n == 0 || len(block)+len(spans[n].records) <= chunkSize); n++ {
				p := &spans[n]
				p.place.start = uint32(len(block))
				block = p.appendTo(block)
				p.place.end = uint32(len(block))
			}
			if !yield(block, spans[:n]) {
				return
			}
			spans = spans[n:]
		}
	}
}

// saveLog puts the spans before end on disk.
func (s *Store) saveLog(ctx context.Context, end int) error {
	if s.saved >= end {
		return nil
	}
	f := s.folder
	v, err := f.currentVolume()
	if err != nil {
		return err
	}
	for block, spans := range pack(s.log[s.saved:end]) {
		if ctx.Err() != nil {
			break
		}
		if f.broken = v.put(key{block: v.Blocks}, block); f.broken != nil {
			return f.broken
		}
		for i := range spans {
			spans[i].place.volume, spans[i].place.block = v, v.Blocks
			v.States += int64(spans[i].count)
		}
		v.Blocks++
		s.saved += len(spans)
	}
	f.broken = v.flush()
	return cmp.Or(f.broken, ctx.Err())
}

func (f *folder) currentVolume() (*volume, error) {
	if f.broken != nil {
		return nil, f.broken
	}
	if f.current == nil {
		f.current = &volume{folder: f, sealedVolume: sealedVolume{Name: fmt.Sprintf(logName, len(f.sealed))}}
		f.broken = f.current.open(true)
	}
	return f.current, f.broken
}

// viewBlock lends a block of the log to use.
func (f *folder) viewBlock(v *volume, block uint32, use func([]byte)) error {
	if v.db == nil {
		if old := f.reading; old != nil {
			f.reading = nil
			if err := old.close(); err != nil {
				return err
			}
		}
		if err := v.open(false); err != nil {
			return err
		}
		f.reading = v
	}
	return v.view(key{block: block}, use)
}

func (f *folder) readSpan(at place, dst []byte) ([]byte, error) {
	err := f.viewBlock(at.volume, at.block, func(block []byte) { dst = append(dst, block[at.start:at.end]...) })
	return dst, err
}
