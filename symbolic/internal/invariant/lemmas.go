package invariant

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// Excluded returns cubes whose union is the complement of the invariant.
func (p *Pairs) Excluded(logic *cube.Logic) []*cube.Cube {
	var cubes []*cube.Cube
	exclude := func(last *slot, literals ...cube.Literal) {
		var rows []*ras.Table
		if last.array != nil {
			rows = append(rows, last.array.Table)
		}
		cubes = append(cubes, logic.NewCube(rows, literals))
	}
	in := func(s *slot, values cube.Set) cube.Literal {
		return cube.Literal{Kind: cube.In, A: s.term(logic, 0), Set: values}
	}
	slots := p.slots()
	for i, s := range slots {
		if never := s.term(logic, 0).Values.Minus(s.values(p.possible)); !never.Empty() {
			exclude(s, in(s, never))
		}
		for _, earlier := range slots[:i] {
			if earlier.array != nil && earlier.array.Table != s.array.Table {
				continue
			}
			for _, c := range p.conflicts(earlier, s) {
				exclude(s, in(earlier, c.left), in(s, c.right))
			}
		}
	}
	return cubes
}

// A conflict says that one slot is never in left while another is in right.
type conflict struct{ left, right cube.Set }

func (p *Pairs) conflicts(a, b *slot) []conflict {
	var out []conflict
	possible := b.values(p.possible)
	a.each(p.possible, func(fact int, part cube.Set) {
		never := possible.Minus(b.values(p.with[fact]))
		if never.Empty() {
			return
		}
		if i := slices.IndexFunc(out, func(c conflict) bool { return c.right.Equal(never) }); i >= 0 {
			out[i].left = out[i].left.Union(part)
		} else {
			out = append(out, conflict{part, never})
		}
	})
	return out
}
