package machine

// Neighbouring states mostly differ in their variables, and share their rows. So each
// worker keeps what recent rows were packed to, and labels and sorts only new ones.

import "slices"

const (
	tailBits = 10
	// The cache is on trial for so many calls at a time. If few hit, or the search has
	// only begun, it rests.
	tailTrial = 1 << 10
	tailRest  = 16 * tailTrial
)

type tails struct {
	slots       []packedTail
	calls, hits int // calls is negative during a rest
}

// A packedTail is the words of some rows and of the bodies that only they lead to,
// and their bytes.
type packedTail struct {
	hash  uint64
	words []word
	bytes []byte
	rows  int // how many of the bytes are the rows'
}

// find looks for the words that follow so many rooted objects. If it misses, it returns
// nil, or an entry whose bytes the caller must fill in.
func (c *tails) find(words []word, rooted int) (t *packedTail, hit bool) {
	if c.calls++; c.calls == tailTrial {
		if c.calls = 0; c.slots == nil {
			c.slots = make([]packedTail, 1<<tailBits)
		} else if c.hits < tailTrial/3 {
			c.calls = -tailRest
		}
		c.hits = 0
	}
	if c.calls < 0 || c.slots == nil {
		return nil, false
	}
	var hash uint64
	for _, w := range words {
		hash = hash*33 + uint64(w)
	}
	// Equal words have equal hashes only with the same number of rooted objects.
	hash = (hash+uint64(rooted)<<32)*0x9e3779b97f4a7c15 | 1
	t = &c.slots[hash>>(64-tailBits)]
	if t.hash == hash && slices.Equal(t.words, words) {
		c.hits++
		return t, true
	}
	t.hash, t.words = hash, append(t.words[:0], words...)
	return t, false
}
