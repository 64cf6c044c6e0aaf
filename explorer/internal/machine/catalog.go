package machine

import (
	"encoding/binary"
	"slices"

	"dabx/dab"
)

// A census sorts the rows of a given catalog into kinds that the system cannot
// tell apart, so that each kind is explored once.
type census struct {
	domains []*domain
	catalog *dab.Catalog
	bound   int
	// pinned holds the values that need a class of their own, with repeats.
	pinned map[*domain][]dab.Value
	// dropped holds the rows that are left out.
	dropped map[*dab.Relation][]bool
}

// divideGiven makes the classes of all domains for a given catalog.
func divideGiven(domains []*domain, catalog *dab.Catalog, bound int) {
	c := &census{domains, catalog, bound, map[*domain][]dab.Value{}, map[*dab.Relation][]bool{}}
	for _, d := range domains {
		if !d.identity && d.Type.Kind != dab.Key {
			d.divide(nil)
		}
	}
	c.pin()
	for _, d := range domains {
		if d.Referenced {
			c.sortRows(d)
		}
	}
	for _, d := range domains {
		if r := d.Type.Relation; r != nil && c.dropped[r] == nil {
			c.drop(r)
		}
	}
	c.pin()
	for _, d := range domains {
		if c.sortRows(d); d.identity && d.Type.Kind != dab.Key {
			d.divide(c.pinned[d])
		}
	}
	for _, d := range domains {
		c.fillRows(d)
	}
}

func (c *census) kept(r *dab.Relation, key int) bool {
	return c.dropped[r] == nil || !c.dropped[r][key]
}

// pin finds the values that the system names, and those with identity that it
// can read from a cell.
func (c *census) pin() {
	for _, d := range c.domains {
		c.pinned[d] = slices.Clone(d.Stored)
	}
	for _, d := range c.domains {
		for i, link := range d.Links {
			to := d.links[i]
			if !to.identity {
				continue
			}
			values := append(c.pinned[to], c.catalog.Cell(link.Column, dab.Undef))
			for key, row := range c.catalog.Rows[d.Type.Relation] {
				if c.kept(d.Type.Relation, key) {
					values = append(values, row[link.Column.Index])
				}
			}
			c.pinned[to] = values
		}
	}
}

// drop thins out rows that differ only in values of their own, such as unique
// names. Each such row needs a class, but no state can hold more than a few.
func (c *census) drop(r *dab.Relation) {
	rows := c.catalog.Rows[r]
	c.dropped[r] = make([]bool, len(rows))
	views := slices.DeleteFunc(slices.Clone(c.domains), func(d *domain) bool { return d.Type != r.Key })
	uses, enough := map[*dab.Type][]int{}, 0
	for _, d := range views {
		if d.Referenced {
			return
		}
		enough += d.holders(c.bound)
		for _, to := range d.links {
			if to.identity && to.Type.Kind == dab.Opaque {
				enough += to.holders(c.bound)
				uses[to.Type] = nil
			}
		}
	}
	if len(uses) == 0 || len(rows) <= enough {
		return
	}
	for t := range uses {
		uses[t] = c.countUses(t)
	}
	private := func(t *dab.Type, v dab.Value) bool {
		return uses[t] != nil && v != dab.Undef && int(v) >= len(t.Names) && uses[t][v] == 1
	}
	seen := map[string]int{}
	var signature []byte
	for key := len(r.Key.Names); key < len(rows); key++ {
		signature = signature[:0]
		for _, d := range views {
			signature = d.sign(signature, rows[key], private)
		}
		if c.dropped[r][key] = seen[string(signature)] >= enough; !c.dropped[r][key] {
			seen[string(signature)]++
		}
	}
}

// countUses counts the cells that hold each value of an Opaque type.
func (c *census) countUses(t *dab.Type) []int {
	var columns []*dab.Column
	for _, d := range c.domains {
		for _, link := range d.Links {
			if link.Column.Type == t && !slices.Contains(columns, link.Column) {
				columns = append(columns, link.Column)
			}
		}
	}
	var uses []int
	for _, col := range columns {
		for _, row := range c.catalog.Rows[col.Relation] {
			if row[col.Index] == dab.Undef {
				continue
			}
			v := int(row[col.Index])
			uses = append(uses, make([]int, max(0, v+1-len(uses)))...)
			uses[v]++
		}
	}
	return uses
}

// sortRows makes the classes of a domain of keys. Twins form one class.
func (c *census) sortRows(d *domain) {
	if d.Type.Kind != dab.Key || d.kinds != nil {
		return
	}
	for _, to := range d.links {
		if !to.identity {
			c.sortRows(to)
		}
	}
	rows := c.catalog.Rows[d.Type.Relation]
	alone := make([]bool, len(rows))
	for _, key := range c.pinned[d] {
		if key != dab.Undef {
			alone[key] = true
		}
	}
	d.kinds, d.classes = make([]int32, len(rows)), []class{{capacity: 1, plain: true}}
	kindOf := map[string]int{}
	var signature []byte
	for key, row := range rows {
		if !c.kept(d.Type.Relation, key) {
			continue
		}
		signature = d.sign(signature[:0], row, nil)
		kind, known := kindOf[string(signature)]
		if !known || alone[key] {
			kind, d.classes = len(d.classes), append(d.classes, class{})
		}
		if !known && !alone[key] {
			kindOf[string(signature)] = kind
		}
		d.kinds[key] = int32(kind)
		k := &d.classes[kind]
		k.capacity++
		k.plain = k.capacity == 1 || !d.identity
		if len(k.members) < d.holders(c.bound) {
			k.members = append(k.members, dab.Value(key))
		}
	}
	d.addRest()
	d.setCount(len(d.classes))
}

// sign appends what a domain sees of a row, without the values that are private.
func (d *domain) sign(signature []byte, row dab.Row, private func(*dab.Type, dab.Value) bool) []byte {
	for i, link := range d.Links {
		switch to, v := d.links[i], row[link.Column.Index]; {
		case !to.identity:
			signature = binary.AppendVarint(signature, int64(to.code(v)))
		case private != nil && private(to.Type, v):
			signature = binary.AppendVarint(signature, -1) // which no value of an Opaque type is
		default:
			signature = binary.AppendVarint(signature, int64(v))
		}
	}
	return signature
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
