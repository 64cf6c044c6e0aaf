// Package catalog supplies the read-only databases that a search runs on, one for
// each isomorphism class up to a size, and prints them. Package spreadsheet reads the
// user's own.
package catalog

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"dabx/dab"
)

// Interval is the integers from Lo to Hi.
type Interval struct{ Lo, Hi dab.Value }

// Space is a set of catalogs. Two are isomorphic when one becomes the other by
// renaming keys and opaque values that the model does not name, and by
// exchanging interchangeable numbers.
type Space struct {
	Relations []*dab.Relation
	// Bound is the most rows in a relation.
	Bound int
	// Read says which columns tell catalogs apart; nil means all. The others get
	// some valid value.
	Read func(*dab.Column) bool
	// Interchangeable divides a Range or Integer type into intervals whose members
	// are alike. With nil, or no intervals, every number differs.
	Interchangeable func(*dab.Type) []Interval
}

// Check reports why the space cannot be enumerated, if so.
func (s Space) Check() error {
	if s.Bound < 0 {
		return fmt.Errorf("the catalog bound is %d, but must be 0 or more", s.Bound)
	}
	for _, r := range s.Relations {
		if named := len(r.Key.Names); named > s.Bound {
			return fmt.Errorf("the catalog bound %d is too low for the rows of %s that the model names, such as %q; raise it to at least %d",
				s.Bound, r.Name, r.Key.Names[s.Bound], s.leastBound())
		}
		for _, c := range r.Columns[1:] {
			if c.Type.Kind == dab.Key && !slices.Contains(s.Relations, c.Type.Relation) {
				return fmt.Errorf("%s.%s refers to %s, which is not in the catalog", r.Name, c.Name, c.Type.Name)
			}
			if c.Type.Kind == dab.Integer && s.reads(c) && len(s.intervals(c.Type)) == 0 && (s.Bound > 0 || c.Type.Total) {
				return fmt.Errorf("%s.%s may be any integer, so there are infinitely many catalogs of each size; give the column a range type, such as 0..100", r.Name, c.Name)
			}
		}
	}
	return nil
}

func (s Space) leastBound() (rows int) {
	for _, r := range s.Relations {
		rows = max(rows, len(r.Key.Names))
	}
	return rows
}

func (s Space) reads(c *dab.Column) bool { return s.Read == nil || s.Read(c) }

func (s Space) intervals(t *dab.Type) []Interval {
	if s.Interchangeable == nil || !t.Numeric() {
		return nil
	}
	return s.Interchangeable(t)
}

// Enumerate yields one catalog of each isomorphism class, those with the fewest
// rows first, in the same order every time. The caller may keep them. An error,
// from Check or the context, comes last.
func Enumerate(ctx context.Context, s Space) iter.Seq2[*dab.Catalog, error] {
	return func(yield func(*dab.Catalog, error) bool) {
		if err := generate(ctx, s, func(g *generator) bool { return yield(g.catalog(), nil) }); err != nil {
			yield(nil, err)
		}
	}
}

// Count returns how many catalogs Enumerate yields, or with an error how many it
// got to.
func Count(ctx context.Context, s Space) (n int64, err error) {
	err = generate(ctx, s, func(*generator) bool {
		n++
		return true
	})
	return n, err
}

// sizes yields each choice of a number of rows for every relation, in order of
// their sum. It reuses the slice.
func (s Space) sizes() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		rows, found := make([]int, len(s.Relations)), true
		// deal shares out extra rows, beyond the named ones, from relation i on.
		var deal func(i, extra int) bool
		deal = func(i, extra int) bool {
			if i == len(rows) {
				found = found || extra == 0
				return extra > 0 || yield(rows)
			}
			named := len(s.Relations[i].Key.Names)
			least := max(0, extra-min(s.Bound, extra)*(len(rows)-i-1))
			for n := min(extra, s.Bound-named); n >= least; n-- {
				if rows[i] = named + n; !deal(i+1, extra-n) {
					return false
				}
			}
			return true
		}
		for extra := 0; found; extra++ {
			if found = false; !deal(0, extra) {
				return
			}
		}
	}
}

// resolvable reports whether, with these sizes, every foreign key that needs one
// has a row to refer to.
func (s Space) resolvable(rows []int) bool {
	for i, r := range s.Relations {
		for _, c := range r.Columns[1:] {
			if rows[i] > 0 && c.Type.Kind == dab.Key && !c.Optional && rows[slices.Index(s.Relations, c.Type.Relation)] == 0 {
				return false
			}
		}
	}
	return true
}
