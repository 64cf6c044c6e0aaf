package machine

import (
	"encoding/binary"
	"slices"

	"dabx/internal/dab"
)

// A census sorts the rows of a given catalog into kinds that the system cannot
// tell apart, so that each kind is explored once.
type census struct {
	catalog *dab.Catalog
	bound   int
	// uses counts, for each domain with identity, the cells that hold each value.
	// A value that the system names counts as used twice.
	uses map[*domain]map[dab.Value]int
	// dropped holds the rows that are left out.
	dropped map[*domain][]bool
}

// divideGiven makes the classes of all domains for a given catalog.
func divideGiven(domains []*domain, catalog *dab.Catalog, bound int) {
	c := &census{catalog, bound, map[*domain]map[dab.Value]int{}, map[*domain][]bool{}}
	for _, d := range domains {
		c.uses[d] = map[dab.Value]int{}
		for _, v := range d.Stored {
			c.uses[d][v] = 2
		}
	}
	for _, d := range domains {
		c.eachCell(d, func(to *domain, v dab.Value) { c.uses[to][v]++ })
		if !d.identity && d.Type.Kind != dab.Key {
			d.divide(nil)
		}
	}
	for _, d := range domains {
		c.sortRows(d)
	}
	pinned := map[*domain][]dab.Value{}
	for _, d := range domains {
		c.eachCell(d, func(to *domain, v dab.Value) { pinned[to] = append(pinned[to], v) })
	}
	for _, d := range domains {
		if d.identity && d.Type.Kind != dab.Key {
			d.divide(pinned[d])
		}
	}
	for _, d := range domains {
		c.fillRows(d)
	}
}

func (c *census) rows(d *domain) []dab.Row { return c.catalog.Rows[d.Type.Relation] }

// eachCell visits the cells that lead from d to a domain with identity.
func (c *census) eachCell(d *domain, visit func(to *domain, v dab.Value)) {
	for i, link := range d.Links {
		if !d.links[i].identity {
			continue
		}
		for key, row := range c.rows(d) {
			if c.dropped[d] == nil || !c.dropped[d][key] {
				visit(d.links[i], row[link.Column.Index])
			}
		}
		if link.Column.Type.Total {
			visit(d.links[i], c.catalog.Cell(link.Column, dab.Undef))
		}
	}
}

// sortRows makes the classes of a domain of keys. Twins form one class. Rows
// that differ only in values of their own, such as unique names, each need a
// class, but no state can hold more than a few of them, so the rest are dropped.
func (c *census) sortRows(d *domain) {
	if d.Type.Kind != dab.Key || d.kinds != nil {
		return
	}
	enough := d.holders(c.bound)
	for _, to := range d.links {
		if !to.identity {
			c.sortRows(to)
		} else if to.Type.Kind == dab.Opaque {
			enough += to.holders(c.bound)
		}
	}
	rows := c.rows(d)
	d.kinds, c.dropped[d] = make([]int32, len(rows)), make([]bool, len(rows))
	d.classes = []class{{capacity: 1, plain: true}}
	kindOf, seen := map[string]int{}, map[string]int{}
	var signature []byte
	for key, row := range rows {
		var private bool
		signature, private = c.sign(signature[:0], d, row, c.uses[d][dab.Value(key)] > 0)
		if private {
			if seen[string(signature)] >= enough {
				c.dropped[d][key] = true
				continue
			}
			seen[string(signature)]++
			signature, _ = c.sign(signature[:0], d, row, true)
		}
		kind, known := kindOf[string(signature)]
		if !known {
			kind = len(d.classes)
			kindOf[string(signature)] = kind
			d.classes = append(d.classes, class{})
		}
		d.kinds[key] = int32(kind)
		k := &d.classes[kind]
		k.capacity++
		k.plain = k.capacity == 1 || !d.identity
		if len(k.members) < enough {
			k.members = append(k.members, dab.Value(key))
		}
	}
	d.addRest()
	d.setCount(len(d.classes))
}

// sign appends what the system can see of a row. It reports whether that leaves
// out a value that occurs nowhere else.
func (c *census) sign(signature []byte, d *domain, row dab.Row, unique bool) (_ []byte, private bool) {
	if unique {
		return binary.AppendVarint(append(signature, 'k'), int64(row[0])), false
	}
	for i, link := range d.Links {
		to, v := d.links[i], row[link.Column.Index]
		switch {
		case !to.identity:
			signature = binary.AppendVarint(append(signature, 'c'), int64(to.code(v)))
		case to.Type.Kind == dab.Opaque && c.uses[to][v] == 1 && !d.Referenced:
			signature, private = append(signature, 'p'), true
		default:
			signature = binary.AppendVarint(append(signature, 'v'), int64(v))
		}
	}
	return signature, private
}

func (c *census) fillRows(d *domain) {
	if len(d.Links) == 0 {
		return
	}
	for k := range d.classes[:d.count-1] {
		key := dab.Undef
		if k > 0 {
			key = d.classes[k].members[0]
		}
		for i, link := range d.Links {
			d.classes[k].row = append(d.classes[k].row, d.links[i].code(c.catalog.Cell(link.Column, key)))
		}
	}
}

// holders returns one more than the most values that are held at one time.
func (d *domain) holders(bound int) int { return d.Vars + d.Arrays*bound + d.Inputs + 1 }

// Candidates returns, for each relation of the given catalog, rows that can
// stand in for all others.
func (p *Program) Candidates() map[*dab.Relation][]dab.Value {
	candidates := map[*dab.Relation][]dab.Value{}
	for _, r := range p.plan.System.Catalog {
		var keys []dab.Value
		if len(p.Catalog.Rows[r]) > 0 {
			keys = append(keys, 0)
		}
		for _, d := range p.domains {
			if d.Type != r.Key {
				continue
			}
			for _, k := range d.classes {
				keys = append(keys, k.members...)
			}
		}
		slices.Sort(keys)
		candidates[r] = slices.Compact(keys)
	}
	return candidates
}
