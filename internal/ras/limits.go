package ras

import (
	"fmt"

	"dabx/dab"
)

// The limits of the lowering, each where its cost grows faster than the model.
const (
	// The analysis of concurrency takes a bit for each pair of places.
	maxPlaces = 40_000
	// Each branch of a fork is concurrent with each other.
	maxFlows = 2_500
	// An inclusive split has an arc for each subset of its conditional flows.
	maxConditionalFlows = 14
	// Each condition of a chain denies all those before it.
	maxOrderedFlows = 500
	// A chain of forks and joins with nothing between them has exponentially many paths.
	maxLookThrough = 1_000_000
	// Each change of a step may double its ways, and each "or" under a name's atoms.
	maxWays = 1_024
	// Each update of a step reads the terms that those before it have made.
	maxRowSize = 20_000
	// maxSize bounds what those can add up to, in comparisons and effects.
	maxSize = 2_000_000
)

// LimitError says that a part of a model is too large to lower.
type LimitError struct {
	Pos    dab.Pos
	Reason string
}

func (e *LimitError) Error() string { return e.Reason }

func subject(node *dab.Node) string {
	if node.Name == "" && node.Label == "" {
		return "this gateway"
	}
	return node.Title()
}

func tooMany(node *dab.Node, what string, count, limit int) error {
	return &LimitError{node.Pos, fmt.Sprintf("%s has %d %s, and the limit is %d", subject(node), count, what, limit)}
}

func tooLarge(node *dab.Node) error {
	b := budget{at: node.Pos}
	b.allows(maxSize+1, subject(node))
	return b.err
}

// A budget watches the limits for all the systems of one model.
type budget struct {
	size int // the comparisons and effects of all transitions
	// at is the place of what is being lowered, and err the first limit that it met.
	at  dab.Pos
	err error
}

// refuse records that what is being lowered is beyond a limit.
func (b *budget) refuse(format string, args ...any) {
	if b.err == nil {
		b.err = &LimitError{b.at, fmt.Sprintf(format, args...)}
	}
}

// allows reports whether no limit is met with some more size, for what is named.
func (b *budget) allows(more int, what string) bool {
	if b.size+more > maxSize {
		b.refuse("with %s, the ways to move a token take more than %d comparisons and effects, which is the limit", what, maxSize)
	}
	return b.err == nil
}
