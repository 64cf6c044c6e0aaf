package symbolic

import (
	"slices"

	"dabx/internal/dab"
	"dabx/internal/dab/ras"
	"dabx/internal/symbolic/cube"
	"dabx/internal/symbolic/image"
)

// The limits of a precision start low and double when they are to blame for a
// spurious run, up to these.
const (
	firstRows = 3
	maxRows   = 48
	maxDepth  = 64
)

// precision says how much a search's cubes may say. Whatever it leaves out only
// adds states, so a search that closes is a proof at any precision.
type precision struct {
	// bound is the number of rows in each table, or image.Unbounded.
	bound int
	// exact makes preimages count the rows and apply universal guards to all of
	// them. Otherwise the bound only drops the cubes that exceed it.
	exact bool
	// rows limits the rows of a cube that is not exact.
	rows int
	// depth limits the columns in a term. Only a cyclic catalog reaches it.
	depth int
}

// loss says which limits of a precision have weakened a cube or its ancestors.
type loss uint8

const (
	lostRows loss = 1 << iota
	lostDepth
)

func firstPrecision(sys *ras.System, bound int) precision {
	return precision{bound: bound, rows: firstRows, depth: len(sys.Catalog) + 1}
}

// refined returns a precision at which a spurious run may not arise again.
func (p precision) refined(l loss) (precision, bool) {
	switch {
	case l&lostRows != 0 && p.rows < maxRows:
		p.rows *= 2
	case l&lostDepth != 0 && p.depth < maxDepth:
		p.depth *= 2
	case p.bound != image.Unbounded && !p.exact:
		p.exact = true
	default:
		return p, false
	}
	return p, true
}

func (p precision) frameBound() int {
	if p.exact {
		return p.bound
	}
	return image.Unbounded
}

// exceeded reports whether some distinct rows are more than the bound allows.
func (p precision) exceeded(rows []*ras.Table) bool {
	return p.bound != image.Unbounded && slices.ContainsFunc(rows, func(t *ras.Table) bool { return image.Count(rows, t) > p.bound })
}

// widen eliminates the inputs of a conjunction and yields cubes that hold it and
// keep within the precision. It reports whether it came to the end.
func (p precision) widen(logic *cube.Logic, conj *cube.Conj, rows []*ras.Table, yield func(*cube.Cube, loss)) bool {
	var lost loss
	shallow := func(t *cube.Term) bool {
		if t.Depth > p.depth {
			lost |= lostDepth
		}
		return t.Depth <= p.depth
	}
	return conj.Project(shallow, func(literals []cube.Literal) bool {
		if !p.exact {
			literals = withoutSpareRows(literals, rows)
		}
		c := logic.NewCube(rows, literals)
		if p.exact || len(c.Rows) <= p.rows || p.exceeded(c.Rows) {
			yield(c, lost)
			return true
		}
		early := func(t *cube.Term) bool { return t.Row < p.rows }
		return logic.NewConj(c.Literals...).Project(early, func(literals []cube.Literal) bool {
			yield(logic.NewCube(c.Rows, literals), lost|lostRows)
			return true
		})
	})
}

// withoutSpareRows forgets each row of which the literals say only that it is
// not in use. Without a bound, there can always be another such row.
func withoutSpareRows(literals []cube.Literal, rows []*ras.Table) []cube.Literal {
	mentions := make([]int, len(rows))
	for i := range literals {
		literals[i].Terms(func(t *cube.Term) {
			if t.Row != cube.NoRow {
				mentions[t.Row]++
			}
		})
	}
	return slices.DeleteFunc(literals, func(lit cube.Literal) bool {
		return lit.Kind == cube.In && lit.A.Array != nil && lit.A.Array == lit.A.Array.Table.Used &&
			mentions[lit.A.Row] == 1 && lit.Set.Has(dab.False)
	})
}
