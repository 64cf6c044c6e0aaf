package symbolic

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/image"
)

// The limits of a precision start low and double when they are to blame for a
// spurious run, up to these.
const (
	firstRows = 3
	maxRows   = 12
	maxDepth  = 64
)

// precision says how much a search's cubes may say. Whatever it leaves out only
// adds states, so a search that closes is a proof at any precision.
type precision struct {
	bound image.Bound
	// exact makes preimages count the rows and apply universal guards to all of
	// them. Otherwise the bound only drops the cubes that exceed it.
	exact bool
	// clauses lets a cube say what a universal guard does of the rows outside it, where
	// they are not counted.
	clauses bool
	// rows limits the rows of a cube that are not counted.
	rows int
	// depth limits the columns in a term. Only a cyclic catalog reaches it.
	depth int
}

// loss says which limits of a precision have weakened a cube or its ancestors.
type loss uint8

const (
	lostClauses loss = 1 << iota
	lostRows
	lostDepth
)

func firstPrecision(sys *ras.System, bound int) precision {
	p := precision{bound: image.Bound{Rows: bound}, rows: firstRows, depth: len(sys.Catalog) + 1}
	if sys.Cases != nil && sys.Cases.Table != nil {
		p.bound.Free, p.rows = sys.Cases.Table, 2*firstRows
	}
	return p
}

// refined returns a precision at which a spurious run may not arise again.
func (p precision) refined(l loss) (precision, bool) {
	switch {
	case l&lostClauses != 0:
		p.clauses = true
	case l&lostRows != 0 && p.rows < maxRows:
		p.rows *= 2
	case l&lostDepth != 0 && p.depth < maxDepth:
		p.depth *= 2
	default:
		return p, false
	}
	return p, true
}

// counts reports whether preimages count the rows of every table.
func (p precision) counts() bool { return p.exact && p.bound.Free == nil }

func (p precision) options() image.Options {
	if p.exact {
		return image.Options{Bound: p.bound, Clauses: p.clauses}
	}
	return image.Options{Bound: image.NoBound, Clauses: p.clauses}
}

// exceeded reports whether some distinct rows are more than the bound allows.
func (p precision) exceeded(rows []*ras.Table) bool {
	return slices.ContainsFunc(rows, func(t *ras.Table) bool {
		return p.bound.Of(t) != image.Unbounded && image.Count(rows, t) > p.bound.Rows
	})
}

// widen eliminates the inputs from a step's preimage, and yields cubes that hold
// it and keep within the precision. It stops when yield returns false, and
// reports whether it came to the end.
func (p precision) widen(logic *cube.Logic, step *image.Step, d cube.Draft, yield func(*cube.Cube, loss) bool) bool {
	var lost loss
	if step.Universal() && !p.counts() && !p.clauses {
		lost |= lostClauses
	}
	keep := func(t *cube.Term) bool {
		if t.Depth > p.depth {
			lost |= lostDepth
		}
		return t.Depth <= p.depth
	}
	return d.Project(keep, func(c *cube.Cube) bool {
		if !p.exact {
			c = logic.WithoutSpareRows(c)
		}
		if p.counts() || len(c.Rows) <= p.rows || p.exceeded(c.Rows) {
			return yield(c, lost)
		}
		early := func(t *cube.Term) bool { return t.Row < p.rows }
		return cube.Draft{Conj: logic.NewConj(c.Literals...), Rows: c.Rows}.Project(early, func(c *cube.Cube) bool {
			return yield(c, lost|lostRows)
		})
	})
}
