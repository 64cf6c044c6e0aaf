package ras

import (
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
)

// concurrency over-approximates which places can be marked together. It is the
// least relation such that what an arc marks is concurrent with whatever is
// concurrent with all that the arc needs, and survives it. That is exact for
// sound free-choice nets (Kovalyov and Esparza), and costs at most a cube of
// the net's size, usually a square.
type concurrency struct {
	net *net
	// with is nil for a place that is never marked.
	with []bitset.Set
	// order lists the places as they were found, and origin the arc that first
	// marked each.
	order  []place
	origin []*arc
	scopes map[*dab.Node]bitset.Set // net.inside, as far as it was needed
}

const smallArc = 16

func analyse(n *net) *concurrency {
	c := &concurrency{
		net: n, with: make([]bitset.Set, len(n.places)), origin: make([]*arc, len(n.places)), scopes: map[*dab.Node]bitset.Set{},
	}
	watchers := make([][]int, len(n.places))
	for i, a := range n.arcs {
		watched := a.needs()
		if len(a.blockers) > 0 && a.move.In == nil {
			// Whether an inclusive gateway awaits a token depends on these.
			watched = append(watched, n.flowPlaces(a.move.Node.In)...)
		}
		for _, p := range watched {
			watchers[p] = append(watchers[p], i)
		}
	}
	// Arcs that span a whole scope are dear and often woken, so they go last.
	var queue, later []int
	queued := bitset.New(len(n.arcs))
	changed := func(p place) {
		for _, i := range watchers[p] {
			switch a := n.arcs[i]; {
			case !queued.Add(i):
			case len(a.take)+len(n.inside[a.empties])+len(a.blockers) > smallArc:
				later = append(later, i)
			default:
				queue = append(queue, i)
			}
		}
	}
	c.reach(n.ready, nil)
	changed(n.ready)
	for len(queue)+len(later) > 0 {
		if len(queue) == 0 {
			queue, later = later, nil
		}
		i := queue[0]
		queue = queue[1:]
		queued.Remove(i)
		c.propagate(n.arcs[i], changed)
	}
	return c
}

func (a *arc) needs() []place { return slices.Concat(a.take, a.read) }

func (c *concurrency) reach(p place, by *arc) {
	c.with[p], c.origin[p] = bitset.New(len(c.with)), by
	c.order = append(c.order, p)
}

func (c *concurrency) propagate(a *arc, changed func(place)) {
	after := c.survivors(a)
	if after == nil {
		return
	}
	for _, p := range a.put {
		if c.with[p] == nil {
			c.reach(p, a)
			changed(p)
		}
		after.Add(int(p))
	}
	for _, p := range a.put {
		news := after.Clone()
		news.Subtract(c.with[p])
		news.Remove(int(p))
		if c.with[p].Union(news) {
			changed(p)
		}
		for q := range news.All() {
			c.with[q].Add(int(p))
			changed(place(q))
		}
	}
}

// beside returns the places that can be marked together with all that an arc
// needs, these included, or nil if the arc can never be taken.
func (c *concurrency) beside(a *arc) bitset.Set {
	var common bitset.Set
	needs := a.needs()
	for _, p := range needs {
		if c.with[p] == nil {
			return nil
		}
		if common == nil {
			common = c.with[p].Clone()
			common.Add(int(p))
			continue
		}
		if !common.Has(int(p)) {
			return nil
		}
		common.Intersect(c.with[p])
		common.Add(int(p))
	}
	return common
}

// survivors returns the places that can be marked before an arc and stay so, or
// nil if the arc can never be taken.
func (c *concurrency) survivors(a *arc) bitset.Set {
	set := c.beside(a)
	if set == nil {
		return nil
	}
	var awaited []place
	for _, b := range a.blockers {
		excused := func(p place) bool { return set.Has(int(p)) && c.with[p].Has(int(b.place)) }
		if !slices.ContainsFunc(b.unless, excused) {
			awaited = append(awaited, b.place)
		}
	}
	for _, p := range slices.Concat(awaited, a.take, a.clear) {
		if set.Has(int(p)) {
			set.Remove(int(p))
			c.removeInside(set, c.net.places[p].runs)
		}
	}
	c.removeInside(set, a.empties)
	return set
}

// removeInside removes the places within a subprocess, if there is one.
func (c *concurrency) removeInside(set bitset.Set, scope *dab.Node) {
	if len(c.net.inside[scope]) == 0 {
		return
	}
	if c.scopes[scope] == nil {
		c.scopes[scope] = bitset.New(len(c.with))
		for _, p := range c.net.inside[scope] {
			c.scopes[scope].Add(int(p))
		}
	}
	set.Subtract(c.scopes[scope])
}
