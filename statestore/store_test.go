package statestore

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"sync"
	"testing"
)

var background = context.Background()

// maze is a graph on the numbers below its size, with edges far back and ahead.
type maze uint32

func (m maze) successors(n uint32) [4]uint32 {
	size := uint32(m)
	return [4]uint32{(n + 1) % size, n * 3 % size, n / 2, (n*7 + 5) % size}
}

// encode gives each number a state of its own, of up to some kilobytes.
func encode(n uint32) []byte {
	if n < 256 {
		return bytes.Repeat([]byte{byte(n)}, min(int(n), 1+int(n)%9))
	}
	size := 5 + n%7
	if n%101 == 0 {
		size = n % 3000
	}
	state := binary.LittleEndian.AppendUint32(nil, n)
	return append(state, bytes.Repeat([]byte{byte(n >> 3)}, int(max(size, 5)-4))...)
}

func decode(state []byte) uint32 {
	switch {
	case len(state) == 0:
		return 0
	case len(state) < 4 || state[3] != 0:
		return uint32(state[0])
	}
	return binary.LittleEndian.Uint32(state)
}

func (m maze) visit(w *Worker, state []byte) error {
	for _, n := range m.successors(decode(state)) {
		w.Add(encode(n))
	}
	return nil
}

// layers searches the plain way.
func (m maze) layers() (layers [][]uint32) {
	seen := map[uint32]bool{0: true}
	for layer := []uint32{0}; len(layer) > 0; {
		slices.Sort(layer)
		layers = append(layers, layer)
		layer = nil
		for _, from := range layers[len(layers)-1] {
			for _, n := range m.successors(from) {
				if !seen[n] {
					seen[n], layer = true, append(layer, n)
				}
			}
		}
	}
	return layers
}

func wantLayers(t *testing.T, s *Store, want [][]uint32) {
	t.Helper()
	if s.Layers() != len(want) || s.Len() != int64(len(slices.Concat(want...))) {
		t.Fatalf("%d states in %d layers, want %d in %d", s.Len(), s.Layers(), len(slices.Concat(want...)), len(want))
	}
	for i := range want {
		var mu sync.Mutex
		var got []uint32
		check(t, s.Scan(background, i, i+1, func(worker int, state []byte) error {
			n := decode(state)
			if worker >= s.opts.Workers || !bytes.Equal(state, encode(n)) {
				return fmt.Errorf("worker %d got state %x", worker, state)
			}
			mu.Lock()
			defer mu.Unlock()
			got = append(got, n)
			return nil
		}))
		if slices.Sort(got); !slices.Equal(got, want[i]) || s.LayerLen(i) != int64(len(got)) {
			t.Fatalf("layer %d has %d states and claims %d, want %d", i, len(got), s.LayerLen(i), len(want[i]))
		}
	}
}

// tight spills every few thousand states.
func tight(opts Options) Options {
	opts.Memory, opts.floor = 1, 256<<10
	return opts
}

// onEveryStore runs a test in memory and on disk, with a good and a bad hash.
func onEveryStore(t *testing.T, test func(t *testing.T, opts Options)) {
	const sixBits = ^hasher(0xa5<<56 | 3)
	for name, opts := range map[string]Options{
		"memory":           {Workers: 1},
		"memory, parallel": {Workers: 8},
		"memory, collides": {Workers: 2, hash: sixBits},
		"disk":             tight(Options{Workers: 1}),
		"disk, parallel":   tight(Options{Workers: 8}),
		"disk, collides":   tight(Options{Workers: 2, hash: sixBits}),
	} {
		t.Run(name, func(t *testing.T) { test(t, opts) })
	}
}

func seeded(t *testing.T, opts Options) *Store {
	t.Helper()
	s := open(t, opts)
	check(t, s.Seed([][]byte{{}, {}}))
	return s
}

func TestFindsTheLayersOfAPlainSearch(t *testing.T) {
	onEveryStore(t, func(t *testing.T, opts Options) {
		m := maze(25_000)
		if opts.hash != 0 {
			m = 10_000
		}
		s := seeded(t, opts)
		check(t, finish(s, m.visit))
		wantLayers(t, s, m.layers())
		if s.Spilled() != (opts.Memory > 0) || s.Spilled() && len(s.runs.list) < 2 {
			t.Errorf("Spilled() = %v, with runs %v", s.Spilled(), s.runs)
		}
		if added, err := s.Expand(background, 0, s.Layers(), m.visit); added != 0 || err != nil {
			t.Errorf("expanding every layer again added %d: %v", added, err)
		}
	})
}

func TestTellsApartStatesThatPackAlike(t *testing.T) {
	var states [][]byte
	for size := 1; size <= 10; size++ {
		for last := range 256 {
			for _, fill := range []byte{0, 0xff} {
				states = append(states, append(bytes.Repeat([]byte{fill}, size-1), byte(last)))
			}
		}
	}
	states = append(states, []byte{}, make([]byte, 63), make([]byte, 64), make([]byte, chunkSize), make([]byte, 3<<20))
	want := slices.CompactFunc(slices.SortedFunc(slices.Values(states), bytes.Compare), bytes.Equal)
	onEveryStore(t, func(t *testing.T, opts Options) {
		opts.Workers, opts.Dir = 1, t.TempDir()
		s := open(t, opts)
		check(t, s.Seed(states))
		check(t, s.Checkpoint(nil))
		s = reopen(t, s, opts)
		check(t, s.Seed(states))
		var got [][]byte
		check(t, s.Scan(background, 0, 2, func(_ int, state []byte) error {
			got = append(got, bytes.Clone(state))
			return nil
		}))
		if slices.SortFunc(got, bytes.Compare); !reflect.DeepEqual(got, want) || s.LayerLen(1) != 0 {
			t.Errorf("%d states, want %d", len(got), len(want))
		}
	})
}

func TestStateLimit(t *testing.T) {
	const m = maze(8000)
	layers := m.layers()
	onEveryStore(t, func(t *testing.T, opts Options) {
		exact := int64(len(slices.Concat(layers[:10]...)))
		for limit, whole := range map[int64]int{exact - 1: 9, exact: 10, int64(m): len(layers)} {
			opts.MaxStates = limit
			s := seeded(t, opts)
			if err := finish(s, m.visit); errors.Is(err, ErrLimit) != (whole < len(layers)) {
				t.Fatalf("limit %d: %v", limit, err)
			}
			wantLayers(t, s, layers[:whole])
		}
	})
}

func TestAnUnfinishedLayerDoesNotCount(t *testing.T) {
	const m = maze(8000)
	layers := m.layers()
	onEveryStore(t, func(t *testing.T, opts Options) {
		opts.Dir = t.TempDir()
		s := seeded(t, opts)
		ctx, cancel := context.WithCancel(background)
		defer cancel()
		for i := range 5 {
			_, err := s.Expand(ctx, i, i+1, m.visit)
			check(t, err)
		}
		_, err := s.Expand(ctx, 0, 1, func(w *Worker, _ []byte) error {
			for n := range uint32(m) {
				w.Add(encode(n))
			}
			cancel()
			return nil
		})
		if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		wantLayers(t, s, layers[:6])
		check(t, s.Checkpoint(nil))
		s = reopen(t, s, opts)
		wantLayers(t, s, layers[:6])
		check(t, finish(s, m.visit))
		check(t, s.Checkpoint(nil))
		wantLayers(t, reopen(t, s, opts), layers)
	})
}

func TestThousandsOfLayers(t *testing.T) {
	var want [][]uint32
	for n := range uint32(6000) {
		want = append(want, []uint32{n})
	}
	onEveryStore(t, func(t *testing.T, opts Options) {
		s := seeded(t, opts)
		check(t, finish(s, func(w *Worker, state []byte) error {
			w.Add(encode(decode(state) / 2))
			w.Add(encode((decode(state) + 1) % 6000))
			return nil
		}))
		wantLayers(t, s, want)
	})
}

func TestTemporaryFolderComesAndGoes(t *testing.T) {
	tmp := t.TempDir()
	t.Setenv("TMPDIR", tmp)
	t.Setenv("TMP", tmp)
	wantEntries := func(n int) {
		t.Helper()
		if entries, err := os.ReadDir(tmp); len(entries) != n {
			t.Fatal(entries, err)
		}
	}
	check(t, finish(seeded(t, Options{}), maze(1000).visit))
	wantEntries(0)
	s := seeded(t, tight(Options{}))
	check(t, finish(s, maze(1000).visit))
	wantEntries(1)
	check(t, s.Close())
	wantEntries(0)
}

func TestSortEntries(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		entries, mask := make([]entry, r.IntN(3000)), r.Uint64()&r.Uint64()>>r.IntN(64)
		for i := range entries {
			entries[i] = entry{r.Uint64() & mask, uint64(i)}
		}
		sorted := slices.Clone(entries)
		sortEntries(sorted)
		for i, e := range sorted {
			if i > 0 && sorted[i-1].hash > e.hash || entries[e.word] != e {
				t.Fatalf("entry %d is out of order or repeated", i)
			}
			entries[e.word].word++
		}
	}
}

// The first byte counts on after the others have been through all their values,
// so the product has to widen, and a long state at the end fits none.
func TestDenseStates(t *testing.T) {
	const side, slow = 16, 40
	for _, opts := range []Options{{Workers: 1}, {Workers: 4}, {Workers: 2, Memory: 2 << 20, floor: 2 << 20}} {
		s, wasDense := open(t, opts), false
		check(t, s.Seed([][]byte{{0, 0, 0, 0}}))
		visit := func(w *Worker, state []byte) error {
			for i := 1; i < 4; i++ {
				next := [4]byte(state)
				next[i] = (next[i] + 1) % side
				w.Add(next[:])
				next[i] = (next[i] + side - 2) % side
				w.AddWords([]uint64{uint64(binary.LittleEndian.Uint32(next[:]))}, len(next))
			}
			if [3]byte(state[1:]) == [3]byte{side / 2, side / 2, side / 2} {
				w.Add([]byte{min(state[0]+1, slow-1), side / 2, side / 2, side / 2})
			}
			return nil
		}
		for added := int64(1); added > 0; wasDense = wasDense || s.table.dense.product != nil {
			var err error
			added, err = s.Expand(background, s.Layers()-1, s.Layers(), visit)
			check(t, err)
		}
		if s.Len() != slow*side*side*side || !wasDense {
			t.Errorf("%d states, dense: %v", s.Len(), wasDense)
		}
		long := make([][]byte, 100_000)
		for i := range long {
			long[i] = binary.LittleEndian.AppendUint64([]byte{1}, uint64(i))
		}
		check(t, s.Seed(long))
		if added, err := s.Expand(background, 0, s.Layers()-1, visit); added != 0 || err != nil || s.LayerLen(s.Layers()-1) != int64(len(long)) {
			t.Errorf("expanding every layer again added %d: %v", added, err)
		}
	}
}
