package valuesearch

// A wide range in arithmetic is never tried value by value. Each comparison is linear
// in the number to be chosen, so its truth changes at one point, which two
// evaluations find. The numbers beside those points stand for all others. That is exact
// for one unknown. Any others are put at the ends of their ranges and at the values in use.

import (
	"iter"
	"math/big"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// maxSamples caps the combinations of values for the other unknowns of a comparison.
const maxSamples = 64

// unknown is a name, or else a catalog cell.
type unknown struct {
	local  *dab.Local
	column *dab.Column
	key    dab.Value
}

func (u unknown) typ() *dab.Type {
	if u.local != nil {
		return u.local.Type
	}
	return u.column.Type
}

// critical returns the numbers near which an unknown changes some comparison, now or
// in the past.
func (b *binder) critical(u unknown) (values []dab.Value) {
	for ago := range len(b.state.Past) + 1 {
		values = append(values, b.criticalIn(b.state.Back(ago), u)...)
	}
	return values
}

func (b *binder) criticalIn(state *interp.State, u unknown) (values []dab.Value) {
	defer func(old bool) { b.machine.TooLarge = old }(b.machine.TooLarge)
	lo, hi, finite := u.typ().Bounds()
	exact := true
	for _, c := range b.numbers {
		p := &probe{binder: b, then: state, target: u}
		for p.odometer = range NewSpace(nil, NewBudget(b.space.Budget.ctx, maxSamples)).Guesses(nil, nil) {
			p.others = map[unknown]dab.Value{}
			root, found := p.root(c)
			// An input that is only stored where it fits meets no other.
			exact = exact && (!p.met || len(p.others) == 0 && !isCurved(c) || fitsAnyway(c, u))
			for v := root - 1; found && v <= root+1; v++ {
				if !finite || lo <= v && v <= hi {
					values = append(values, v)
				}
			}
		}
	}
	if !exact {
		b.space.Doubts++
	}
	return values
}

// fitsAnyway reports whether a comparison stands for storing or matching an unknown as
// it is. The values in use cover that.
func fitsAnyway(c dab.Compare, u unknown) bool {
	place, isLocal := c.Right.(*dab.Local)
	return isLocal && place.Name == "" && u.local != nil && c.Left == dab.Term(u.local)
}

// isCurved reports whether an unknown may decide which rows a comparison adds up.
func isCurved(c dab.Compare) (curved bool) {
	dab.Visitor{Term: func(t dab.Term) {
		if a, ok := t.(dab.Aggregate); ok {
			curved = curved || a.Where != nil || slices.ContainsFunc(a.Atom.Args, func(arg dab.Term) bool {
				l, _ := arg.(*dab.Local)
				return arg != nil && dab.TypeOf(arg).Numeric() && !slices.Contains(a.Locals, l)
			})
		}
	}}.Walk(c)
	return curved
}

// probe is an interp.Env that reads what a binder has chosen, and chooses nothing for it.
type probe struct {
	*binder
	then   *interp.State
	target unknown
	at     dab.Value
	// met says that the target was read.
	met      bool
	others   map[unknown]dab.Value
	odometer *Guess
}

// root returns about where the sides of a comparison meet.
func (p *probe) root(c dab.Compare) (dab.Value, bool) {
	var gaps [2]*big.Int
	for p.at = 0; p.at < 2; p.at++ {
		left, right := p.machine.Eval(p.then, c.Left, p), p.machine.Eval(p.then, c.Right, p)
		if left == dab.Undef || right == dab.Undef {
			return 0, false
		}
		gaps[p.at] = new(big.Int).Sub(big.NewInt(int64(left)), big.NewInt(int64(right)))
	}
	fall := new(big.Int).Sub(gaps[0], gaps[1])
	if fall.Sign() == 0 {
		return 0, false
	}
	root := fall.Quo(gaps[0], fall)
	return dab.Value(root.Int64()), root.CmpAbs(big.NewInt(4*dab.MaxInteger)) < 0
}

func (p *probe) Local(l *dab.Local) dab.Value {
	if v, ok := p.chosen(l); ok {
		return v
	}
	return p.sample(unknown{local: l})
}

func (p *probe) Cell(c *dab.Column, key dab.Value) dab.Value {
	if v, _ := p.peek(c, key); v != Open {
		return v
	}
	return p.sample(unknown{column: c, key: key})
}

func (p *probe) Keys(dab.Atom) iter.Seq[dab.Value] { return slices.Values([]dab.Value(nil)) }

func (p *probe) sample(u unknown) dab.Value {
	if u == p.target {
		p.met = true
		return p.at
	}
	if _, sampled := p.others[u]; !sampled {
		p.others[u] = p.odometer.choose(func() []dab.Value {
			t := u.typ()
			if t.Numeric() {
				return append([]dab.Value{t.Min, t.Max}, p.inUse(t)...)
			}
			// A further key stands for any row whose cells are open.
			known := dab.Value(len(p.space.Catalog.Rows[t.Relation]))
			return append(p.inUse(t), unused(p.inUse(t), known, 1))
		})
	}
	return p.others[u]
}
