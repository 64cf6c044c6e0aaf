package machine

// A stubborn set for goals is a function of the tokens and of a few tests on the
// data, and most states share their tokens with many others. So each worker keeps,
// for each position of the tokens, a tree of those tests with the sets as its leaves.

import (
	"encoding/binary"
	"slices"
)

// maxBranches bounds a memo, for a process whose positions hardly recur.
const maxBranches = 1 << 15

type memo struct {
	focus    *Focus
	trees    map[string]*branch
	branches int
	position []byte
	// asked collects the outcomes of the tests while a set is worked out.
	asking bool
	asked  []outcome
}

type outcome struct {
	test    *watched
	isFalse bool
}

// A branch has a test, and a subtree for each outcome that has been seen. A leaf has
// no test, but those rules of the set that the tokens allow.
type branch struct {
	test  *watched
	next  [2]*branch
	rules []*rule
}

// A watched formula is the part of a cause that tokens alone do not decide.
type watched struct{ formula }

func (w *watched) peek(m *Machine) truth {
	t, k := w.formula.peek(m), &m.encoder.memo
	if o := (outcome{w, t == no}); k.asking && !slices.Contains(k.asked, o) {
		k.asked = append(k.asked, o)
	}
	return t
}

func (p *Program) watchCauses() {
	isData := func(place int) bool { return place >= len(p.plan.System.Vars) || !p.plan.System.Vars[place].Control }
	var watch func(c *cause)
	watch = func(c *cause) {
		for _, part := range c.parts {
			watch(part)
		}
		// A formula that reads no place may read the catalog.
		if c.formula != nil && (len(c.reads) == 0 || slices.ContainsFunc(c.reads, isData) || !onTokens(c.formula)) {
			c.formula = &watched{c.formula}
		}
	}
	for _, r := range slices.Concat(p.rules, p.goals) {
		watch(r.cause)
	}
}

func onTokens(f formula) bool {
	test, _ := f.(*member)
	if test == nil {
		return false
	}
	_, isVar := test.term.(variable)
	return isVar
}

// reduce is stubborn, by way of the memo where that applies.
func (m *Machine) reduce(candidates []*rule, focus *Focus) []*rule {
	if focus.Deadlocks || focus.Refusals || m.plan.Courses != nil {
		return m.stubborn(candidates, focus)
	}
	k := &m.encoder.memo
	if k.focus != focus && (k.focus == nil || !slices.Equal(k.focus.Goals, focus.Goals)) {
		k.trees, k.branches = map[string]*branch{}, 0
	}
	k.focus, k.position = focus, k.position[:0]
	for _, c := range m.agenda.controls {
		k.position = binary.AppendUvarint(k.position, uint64(m.slots[c.slot]))
	}
	b := k.trees[string(k.position)]
	for b != nil && b.test != nil {
		b = b.next[count(b.test.formula.peek(m) == no)]
	}
	if b != nil {
		return slices.DeleteFunc(candidates, func(r *rule) bool { return !slices.Contains(b.rules, r) })
	}
	k.asking, k.asked = k.branches < maxBranches, k.asked[:0]
	if candidates = m.stubborn(candidates, focus); k.asking {
		m.remember()
	}
	k.asking = false
	return candidates
}

// remember adds the set that has just been worked out.
func (m *Machine) remember() {
	k := &m.encoder.memo
	root := k.trees[string(k.position)]
	place := &root
	for _, o := range k.asked {
		if *place == nil {
			*place = &branch{test: o.test}
			k.branches++
		}
		place = &(*place).next[count(o.isFalse)]
	}
	rules := slices.Clone(m.agenda.anywhere)
	for _, t := range m.agenda.threads {
		rules = append(rules, t.byValue[m.slots[t.slot]]...)
	}
	*place = &branch{rules: slices.Clone(slices.DeleteFunc(rules, func(r *rule) bool { return !m.inSet(r) }))}
	k.trees[string(k.position)], k.branches = root, k.branches+1+len(k.position)/16
}
