package catalog

// The test that makes generation isomorph-free. In the last group of a partial
// catalog, one row is singled out in a way that no renaming changes. The catalog
// is kept only if removing that row leaves something isomorphic to its parent,
// and no sibling was isomorphic to it. So each class has one parent class, and
// comes from it once.

import (
	"bytes"
	"encoding/binary"
	"slices"

	"dabx/symmetry"
)

const noSlot = -1

// judge decides which partial catalogs to extend.
type judge struct {
	// weights sums, for each vertex, the places where it occurs.
	weights []uint64

	labeller    symmetry.Labeller
	labels      []int32
	tuple       []symmetry.Word
	order, tied []int
	form, other []byte
}

func placeWeight(group, column int) uint64 { return scramble(uint64(group)<<32 + uint64(column) + 1) }

func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return x ^ x>>29
}

// rank is a cheap invariant of a row, which settles most cases without labels.
func (j *judge) rank(s *slot) (rank uint64) {
	for _, v := range s.vertices {
		rank = scramble(rank + j.weights[v])
	}
	return rank
}

// accepts reports whether filling the last slot was the canonical way here.
func (j *judge) accepts(slots []slot) bool {
	last := len(slots) - 1
	s := &slots[last]
	if len(s.vertices) == 0 {
		return true // Its pattern is all there is to it.
	}
	own := j.rank(s)
	j.tied = j.tied[:0]
	for i := s.group; i < last; i++ {
		switch rank := j.rank(&slots[i]); {
		case rank > own:
			return false
		case rank == own:
			j.tied = append(j.tied, i)
		}
	}

	j.form = j.appendForm(j.form[:0], slots, noSlot)
	if _, met := s.siblings[string(j.form)]; met {
		return false
	}
	if s.siblings == nil {
		s.siblings = map[string]struct{}{}
	}
	s.siblings[string(j.form)] = struct{}{}

	chosen := last
	for _, i := range j.tied {
		if j.compare(&slots[i], &slots[chosen]) > 0 {
			chosen = i
		}
	}
	if chosen == last {
		return true
	}
	j.form, j.other = j.appendForm(j.form[:0], slots, last), j.appendForm(j.other[:0], slots, chosen)
	return bytes.Equal(j.form, j.other)
}

// appendForm labels the slots but one, and appends their canonical form. It
// leaves out patterns, which are the same in all the forms that are compared.
func (j *judge) appendForm(form []byte, slots []slot, except int) []byte {
	j.labeller.Reset(len(j.weights))
	j.order = j.order[:0]
	for i := range slots {
		if s := &slots[i]; i != except && len(s.vertices) > 0 {
			j.tuple = append(j.tuple[:0], symmetry.Literal(uint64(s.group)))
			for _, v := range s.vertices {
				j.tuple = append(j.tuple, symmetry.Vertex(int(v)))
			}
			j.labeller.Add(j.tuple...)
			j.order = append(j.order, i)
		}
	}
	j.labels = j.labeller.Labels()
	slices.SortFunc(j.order, func(a, b int) int { return j.compare(&slots[a], &slots[b]) })
	for _, i := range j.order {
		for _, v := range slots[i].vertices {
			form = binary.AppendUvarint(form, uint64(j.labels[v]))
		}
	}
	return form
}

// compare orders rows by group, and then by the current labels.
func (j *judge) compare(a, b *slot) int {
	if a.group != b.group {
		return a.group - b.group
	}
	for i, v := range a.vertices {
		if d := j.labels[v] - j.labels[b.vertices[i]]; d != 0 {
			return int(d)
		}
	}
	return 0
}
