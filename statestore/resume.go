package statestore

// Opening a folder. A resume checks everything before it changes anything. Then
// it reads the whole log once, and spills as a search would, so the budget and
// the number of workers are free to differ.

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
)

func (s *Store) openFolder(ctx context.Context) (err error) {
	if s.folder, err = claimFolder(s.opts.Dir, s.opts.Resume, s.budget().mapped); err != nil {
		return err
	}
	f := s.folder
	text, err := io.ReadAll(io.LimitReader(f.marker, 1<<10))
	if err != nil {
		return err
	}
	names, err := listFolder(f.path)
	if err != nil {
		return err
	}
	// The marker gets its text after the first checkpoint. Until then, a missing
	// checkpoint means that Open was killed, and nothing is lost.
	switch {
	case len(text) == 0 && !slices.Contains(names, checkpointName) && !slices.ContainsFunc(names, logPattern.MatchString):
		err = s.checkpoint(nil)
	case len(text) == 0:
		err = s.resume(ctx)
	default:
		if _, err := cutHeader(text, markerName); err != nil {
			return err
		}
		return s.resume(ctx)
	}
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f.marker, header, formatVersion)
	return err
}

func (s *Store) resume(ctx context.Context) error {
	if !s.opts.Resume {
		return fmt.Errorf("%w; resume its search, or remove the folder to start again", ErrExists)
	}
	f := s.folder
	c, err := f.readCheckpoint()
	if err != nil {
		return err
	}
	if err := compareIdentities(c.Identity, s.opts.Identity); err != nil {
		return err
	}
	for _, listed := range c.Volumes {
		v := &volume{folder: f, sealedVolume: listed}
		if err := v.verify(ctx); err != nil {
			return err
		}
		f.sealed = append(f.sealed, v)
	}
	if err := f.removeLeftovers(); err != nil {
		return err
	}
	s.meta = c.Meta
	return (&restorer{Store: s, ctx: ctx, sizes: c.Layers}).restore(c.Tail)
}

func compareIdentities(stored, given []Setting) error {
	describe := func(settings []Setting, name string) (values []string) {
		for _, s := range settings {
			if s.Name == name {
				values = append(values, s.Value)
			}
		}
		return values
	}
	show := func(values []string) string {
		if len(values) == 0 {
			return "not set"
		}
		list := fmt.Sprintf("%.80q", values)
		return list[1 : len(list)-1]
	}
	for _, s := range slices.Concat(given, stored) {
		if was, is := describe(stored, s.Name), describe(given, s.Name); !slices.Equal(was, is) {
			return fmt.Errorf("%w: %s was %s and is now %s", ErrMismatch, s.Name, show(was), show(is))
		}
	}
	return nil
}

// restorer cuts the blocks of a checkpoint's log into layers.
type restorer struct {
	*Store
	ctx      context.Context
	sizes    []int64 // of the layers not yet complete
	inMemory int     // states
	end      int64   // the value of logged at which the volume being read ends
}

func (r *restorer) restore(tail [][]byte) error {
	r.endFullLayers()
	var block []byte
	for _, v := range r.folder.sealed {
		r.end = r.logged + v.States
		for i := uint32(0); i < v.Blocks && r.logged < r.end; i++ {
			if err := r.folder.viewBlock(v, i, func(b []byte) { block = append(block[:0], b...) }); err != nil {
				return err
			}
			if err := r.addBlock(block, place{volume: v, block: i}); err != nil {
				return err
			}
		}
		if r.logged != r.end {
			return fmt.Errorf("%w: %s does not hold the %d states that it should", ErrDamaged, v.Name, v.States)
		}
	}
	r.end = math.MaxInt64
	for _, block := range tail {
		if err := r.addBlock(block, place{}); err != nil {
			return err
		}
	}
	if len(r.sizes) > 0 {
		return fmt.Errorf("%w: layer %d lacks states", ErrDamaged, len(r.layers))
	}
	return r.rebuild(r.ctx, max(leastSlots, r.slotsNeeded()), nil)
}

// addBlock appends a block's states to the log. What follows a volume's count is
// the start of a layer that was never finished.
func (r *restorer) addBlock(block []byte, at place) error {
	for len(r.sizes) > 0 && int(at.end) < len(block) && r.logged < r.end {
		at.start = at.end
		count := 0
		for ; int(at.end) < len(block) && r.logged+int64(count) < r.Len()+r.sizes[0]; count++ {
			_, size := readRecord(block[at.end:])
			at.end += uint32(size)
		}
		if err := r.addSpan(block[at.start:at.end], count, at); err != nil {
			return err
		}
	}
	return nil
}

func (r *restorer) addSpan(records []byte, count int, at place) error {
	w := r.worker(0)
	if cap(w.chunk)-len(w.chunk) < len(records) {
		if err := w.nextChunk(len(records)); err != nil {
			return err
		}
	}
	w.chunk = append(w.chunk, records...)
	r.log = append(r.log, span{records: w.chunk[w.start:], address: w.address + address(w.start), count: count, place: at})
	w.start = len(w.chunk)
	if at.volume != nil {
		r.saved = len(r.log)
	}
	r.logged += int64(count)
	r.inMemory += count
	r.endFullLayers()
	if !r.overBudget(8 * int64(r.slotsNeeded())) {
		return r.ctx.Err()
	}
	r.inMemory = 0
	return r.evict(r.ctx)
}

func (r *restorer) slotsNeeded() int { return int(1.15 * float64(r.inMemory) / maxLoad) }

func (r *restorer) endFullLayers() {
	for len(r.sizes) > 0 && r.logged == r.Len()+r.sizes[0] {
		r.endLayer()
		r.sizes = r.sizes[1:]
	}
}
