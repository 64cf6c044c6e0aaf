package statestore

import (
	"context"
	"encoding/binary"
	"flag"
	"testing"
)

var (
	benchDials  = flag.Int("dials", 7, "the number of dials in BenchmarkDials")
	benchWidth  = flag.Int("width", 0, "pad its states to this many bytes")
	benchMemory = flag.Int64("memory", 0, "its budget in MiB")
)

// BenchmarkDials turns dials of ten positions, one byte each. Use -cpu to set
// the number of workers.
func BenchmarkDials(b *testing.B) {
	dials, width := *benchDials, max(*benchDials, *benchWidth)
	for range b.N {
		s := open(b, Options{Memory: *benchMemory << 20})
		buffers := make([][1024]byte, s.opts.Workers)
		check(b, s.Seed([][]byte{make([]byte, width)}))
		check(b, finish(s, func(w *Worker, state []byte) error {
			next := buffers[w.ID][:max(8, width)]
			copy(next, state)
			word := binary.LittleEndian.Uint64(next)
			for i, position := range state[:dials] {
				step := uint64(1)
				if position == 9 {
					step -= 10
				}
				binary.LittleEndian.PutUint64(next, word+step<<(8*i&63))
				w.Add(next[:width])
			}
			return nil
		}))
		b.ReportMetric(float64(s.Len()), "states")
		check(b, s.Close())
	}
}

func BenchmarkTinySearch(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		s, err := Open(Options{})
		check(b, err)
		check(b, s.Seed([][]byte{{0}}))
		check(b, finish(s, func(w *Worker, state []byte) error {
			w.Add([]byte{state[0] + 1})
			w.Add([]byte{state[0] * 3})
			return nil
		}))
		check(b, s.Close())
	}
}

func check(t testing.TB, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

func open(t testing.TB, opts Options) *Store {
	t.Helper()
	s, err := Open(opts)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

// finish expands the last layer until it adds nothing.
func finish(s *Store, visit func(*Worker, []byte) error) error {
	for {
		if added, err := s.Expand(context.Background(), s.Layers()-1, s.Layers(), visit); added == 0 {
			return err
		}
	}
}
