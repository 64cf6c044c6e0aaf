package agreement

import (
	"slices"
	"strings"

	"dabx/internal/verdict"
)

// mailbox is how many messages a flow holds.
const mailbox = 2

const maxPositions = 20_000

// A position is a state of a drawing.
type position struct {
	tokens [2]uint64
	mail   [3]int8
	values [slots]datum
	// loose marks the pools whose variables are about to get any values.
	loose [2]bool
}

func (p position) has(arrow int) bool { return p.tokens[arrow/64]&(1<<(arrow%64)) != 0 }

func (p *position) flip(arrow int) { p.tokens[arrow/64] ^= 1 << (arrow % 64) }

// A game plays a drawing under the reading that gives a severity.
type game struct {
	*drawing
	reading verdict.Severity
	visited map[position]bool
	queue   []position
	// faults has those that a run ends in, and seen the ids of all that some token has come by.
	faults, seen map[string]bool
}

func (d *drawing) play(reading verdict.Severity) *game {
	g := &game{drawing: d, reading: reading, visited: map[position]bool{}, faults: map[string]bool{}, seen: map[string]bool{}}
	start := position{loose: [2]bool{true, true}}
	for _, e := range d.elements {
		if e.kind == "startEvent" {
			start.flip(e.out[0])
		}
	}
	for g.reach(start); len(g.queue) > 0 && len(g.visited) < maxPositions; g.queue = g.queue[1:] {
		g.expand(g.queue[0])
	}
	return g
}

func (g *game) reach(p position) {
	if !g.visited[p] {
		g.visited[p], g.queue = true, append(g.queue, p)
	}
}

// choose gives the variables from a slot on every value that the reading allows.
func (g *game) choose(p position, slot int) {
	variable := slot % len(variableNames)
	switch {
	case slot == slots:
		p.loose = [2]bool{}
		g.reach(p)
	case !g.used[slot] || !p.loose[slot/len(variableNames)]:
		g.choose(p, slot+1)
	default:
		for x := null; int(x) < len(universes[variable]); x++ {
			switch {
			case x == null && (g.reading == verdict.Warning || g.reading == verdict.Error && !g.nullTested[slot]):
			case x != null && g.reading == verdict.Error && strings.Contains(universes[variable][x], "."):
			case x != null && g.reading == verdict.Error && variable == 3 && g.mentioned[slot] != nil && !slices.Contains(g.mentioned[slot], x):
			default:
				p.values[slot] = x
				g.choose(p, slot+1)
			}
		}
	}
}

func (g *game) expand(p position) {
	if p.loose != [2]bool{} {
		g.choose(p, 0)
		return
	}
	moved := false
	for _, e := range g.elements {
		if e.kind == "parallelGateway" {
			if !slices.ContainsFunc(e.in, func(in int) bool { return !p.has(in) }) {
				moved = g.fire(p, e, e.in...) || moved
			}
			continue
		}
		for _, in := range e.in {
			moved = p.has(in) && g.fire(p, e, in) || moved
		}
	}
	if !moved && p.tokens != [2]uint64{} {
		g.faults[verdict.Deadlock] = true
	}
	for i, letter := range g.letters {
		if p.tokens == [2]uint64{} && p.mail[i] > 0 {
			g.faults["unread-message "+letter[0].id+"_"+letter[1].id] = true
		}
	}
}

// fire reports whether an element can move, or waits only for room.
func (g *game) fire(p position, e *element, ins ...int) (moved bool) {
	if e.signal == "catch" && slices.ContainsFunc(g.elements, func(t *element) bool { return t.signal == "throw" }) {
		return false
	}
	for _, in := range ins {
		p.flip(in)
	}
	receives := false
	for i, letter := range g.letters {
		if letter[0] == e {
			if p.mail[i]++; p.mail[i] > mailbox {
				return true
			}
		}
		if taken := p; letter[1] == e {
			if receives = true; p.mail[i] > 0 {
				taken.mail[i]--
				g.pass(taken, e)
				moved = true
			}
		}
	}
	if receives {
		return moved
	}
	acting := []*element{e}
	for _, c := range g.elements {
		if e.signal == "throw" && c.signal == "catch" && p.has(c.in[0]) {
			p.flip(c.in[0])
			acting = append(acting, c)
		}
	}
	g.pass(p, acting...)
	return true
}

// pass makes the writes of some elements, and sends their tokens on.
func (g *game) pass(p position, elements ...*element) {
	for _, e := range elements {
		if g.seen[e.id] = true; e.write != nil {
			e.write(&p.values)
		}
		var out []int
		for _, i := range e.out {
			a := g.arrows[i]
			if a.otherwise && out == nil || !a.otherwise && (a.holds == nil || a.holds(&p.values) == 1 && (out == nil || e.kind != "exclusiveGateway")) {
				out = append(out, i)
			}
		}
		if out == nil && e.out != nil {
			g.faults["no-flow "+e.id] = true
			return
		}
		for _, i := range out {
			if p.has(i) {
				g.faults[verdict.DoubleToken] = true
				return
			}
			g.seen[g.arrows[i].id] = true
			p.flip(i)
		}
		if e.unseen && g.reading != verdict.Error {
			p.loose[e.pool] = true
			clear(p.values[e.pool*len(variableNames):][:len(variableNames)])
		}
	}
	g.reach(p)
}
