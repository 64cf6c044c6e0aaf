package execution

// This file chooses the finitely many values that stand for all others.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dabx/dab"
	"dabx/internal/format/expression"
)

const (
	// maxCuts is how far a counter is followed one by one.
	maxCuts = 400
	// maxApart is how many variables can differ between two cuts.
	maxApart = 3
	// maxSumCuts limits what sums of several variables add to each.
	maxSumCuts = 12
	// infinity is beyond every literal.
	infinity = 1e15
)

const (
	sampled = "numbers that are added up, or counted against one another, take sample values only"
	coarse  = "a counter is followed exactly for its last 400 values only"
)

// A domain is the values of a group. Its type has them, and then one for each listed write.
type domain struct {
	samples []sample
	enum    *dab.Type
}

// A sample is a value that stands for others.
type sample struct {
	value
	// A whole number stands for those from low to high.
	low, high float64
	// plain says that the plain reading has it, and far that only a calculation gives it.
	plain, far bool
}

// spreadCuts gives each number the values at which a sum or a later comparison turns.
func (p *pool) spreadCuts() {
	for round := range 2 {
		for _, r := range p.relations {
			if len(r.Terms) > 1 || len(r.Terms) == 1 && r.target == nil {
				p.solve(r, round)
			}
		}
		for changed := true; changed; {
			changed = false
			for _, r := range p.relations {
				changed = len(r.Terms) == 1 && r.target != nil && p.pullBack(r) || changed
			}
		}
	}
	for _, v := range p.met {
		if v.computed && slices.ContainsFunc(v.members, func(w *variable) bool { return w.compared }) {
			p.assume(sampled)
		}
	}
}

// pullBack cuts the source of a write wherever its target is cut. A counter is cut
// between its own extremes only.
func (p *pool) pullBack(r relation) (changed bool) {
	source := p.variable(r.Terms[0].Of)
	for _, cut := range slices.Clone(r.target.cuts) {
		x := expression.Round(expression.Round(cut-r.Constant) / r.Terms[0].Factor)
		switch {
		case math.Abs(x) >= infinity:
		case source.group == r.target.group && (x < source.cuts[0] || x > source.cuts[len(source.cuts)-1]):
		case len(source.cuts) < maxCuts:
			changed = source.cut(x) || changed
		case !slices.Contains(source.cuts, x):
			p.assume(coarse)
		}
	}
	return changed
}

// solve cuts each variable of a sum where that turns while the others are at their cuts.
func (p *pool) solve(r relation, round int) {
	if len(r.Terms) > 1 {
		p.assume(sampled)
	}
	for i, t := range r.Terms {
		rests := []float64{-r.Constant}
		add := func(factor float64, v *variable) {
			var next []float64
			for _, rest := range rests {
				for _, cut := range append(slices.Clip(v.cuts), 0) {
					next = append(next, expression.Round(rest-factor*cut))
				}
			}
			rests = next[:min(len(next), maxCuts)]
		}
		if r.target != nil {
			add(-1, r.target)
		}
		for j, other := range r.Terms {
			if j != i {
				add(other.Factor, p.variable(other.Of))
			}
		}
		v := p.variable(t.Of)
		most := max(len(v.cuts)+1, maxSumCuts/len(r.Terms)*(round+1))
		for _, rest := range rests {
			if x := expression.Round(rest / t.Factor); len(v.cuts) < most && math.Abs(x) < infinity {
				v.cut(x)
			}
		}
	}
}

// sample fills in the domain.
func (g *group) sample() {
	apart, computed := 0, false
	for _, v := range g.members {
		if computed = computed || v.computed; v.compared {
			apart++
		}
		if v.count {
			g.cut(0)
		}
	}
	g.samples = []sample{{}}
	texts := false
	for _, x := range g.mentioned {
		g.samples = append(g.samples, sample{value: x, plain: true})
		texts = texts || x.Kind != expression.Boolean
	}
	if g.numeric {
		g.sampleNumbers(apart, computed && apart > 0)
	}
	// Where nothing says what the values are, the plain reading has some too.
	shapeless := len(g.samples) == 1
	if blank := expression.Text(""); g.blank && (texts || shapeless) && !slices.Contains(g.mentioned, blank) {
		g.samples = append(g.samples, sample{value: blank})
	}
	for i := range min(max(apart, 1), maxApart) {
		if texts || shapeless {
			g.samples = append(g.samples, sample{value: value{Kind: expression.Other, Number: float64(i)}, plain: shapeless})
		}
	}
}

// sampleNumbers takes the cuts, and in each gap enough numbers for the variables
// that are compared to differ. With far, a calculation can go past all the others.
func (g *group) sampleNumbers(compared int, far bool) {
	if len(g.cuts) == 0 {
		g.cut(0)
	}
	apart := float64(min(max(compared, 1), maxApart))
	var numbers []sample
	add := func(x, low, high float64) {
		v := expression.Decimal(x)
		numbers = append(numbers, sample{value: v, low: low, high: high, plain: v.Whole() || g.fractions})
	}
	edges := slices.Concat([]float64{-infinity}, g.cuts, []float64{infinity})
	for i := range len(edges) - 1 {
		below, above := edges[i], edges[i+1]
		if i > 0 {
			add(below, below, below)
		}
		first, last := math.Floor(below)+1, math.Ceil(above)-1
		wholes := min(apart, max(0, last-first+1))
		ray := i == 0 || above == infinity
		if ray && far {
			wholes++
		}
		for j := range upTo(wholes) {
			x, low, high := first+j, first+j, first+j
			if i == 0 {
				x, low, high = last-j, last-j, last-j
			}
			switch {
			case j < wholes-1:
			case i == 0:
				low = first
			default:
				high = last
			}
			add(x, low, high)
			numbers[len(numbers)-1].far = ray && far && j == wholes-1
		}
		if wholes < apart || compared > 0 && !ray {
			width := min(above, first) - below
			for j := range upTo(apart) {
				x := below + width*(j+1)/math.Exp2(math.Ceil(math.Log2(apart+1)))
				add(x, x, x)
			}
		}
	}
	slices.SortFunc(numbers, func(a, b sample) int { return cmp.Compare(a.Number, b.Number) })
	g.samples = append(g.samples, slices.CompactFunc(numbers, func(a, b sample) bool { return a.value == b.value })...)
}

// upTo yields the whole numbers from 0 that are less than n.
func upTo(n float64) func(func(float64) bool) {
	return func(yield func(float64) bool) {
		for x := 0.0; x < n && yield(x); x++ {
		}
	}
}

func (g *group) valueNames() []string {
	var names []string
	for _, s := range g.samples {
		names = append(names, s.String())
	}
	for i := range g.listed {
		names = append(names, fmt.Sprint("unread ", i+1))
	}
	return names
}

// nearest returns the sample that stands for a value.
func (g *group) nearest(x value) int {
	gap := func(n float64) (int, bool) { return slices.BinarySearch(g.cuts, n) }
	own, _ := gap(x.Number)
	best, distance := 0, math.Inf(1)
	for i, s := range g.samples {
		if s.value == x {
			return i
		}
		if at, isCut := gap(s.Number); x.Kind != expression.Number || s.Kind != expression.Number || isCut || at != own {
			continue
		}
		d := max(0, s.low-x.Number, x.Number-s.high)
		if s.Whole() != x.Whole() {
			d += infinity
		}
		if d < distance {
			best, distance = i, d
		}
	}
	return best
}

// admits reports whether a reading lets unseen code give a variable one of its samples.
func (v *variable) admits(s sample, r reading) bool {
	switch {
	case s.Kind == expression.Null:
		truthValue := v.unknown != nil && !v.numeric && len(v.mentioned) == 2 && v.mentioned[0].Kind == expression.Boolean
		return r == plain && v.nullTested || r == open && (v.nullTested || !truthValue && !v.count)
	case s.far, r == plain && !s.plain, (v.whole || v.count) && !s.Whole(), v.count && s.Number < 0:
		return false
	}
	return !slices.ContainsFunc(v.limits, func(limit *expr) bool { return !limit.Is(true, func(*expr) value { return s.value }) })
}

// offers is admits for a write that shows no one value. A nil one shows nothing.
func (v *variable) offers(w *effect, s sample, r reading) bool {
	switch {
	case w == nil:
		return v.admits(s, r)
	case s.Kind == expression.Null:
		return !w.Required && v.admits(s, r)
	case w.Choices != nil:
		return slices.Contains(w.Choices, s.value)
	}
	return v.admits(s, r)
}
