package cube

import (
	"math/rand/v2"
	"testing"

	"dabx/dab"
)

// The values at which a Set changes its representation, and their neighbours.
var edges = []dab.Value{MinusInfinity, -5, -2, -1, 0, 1, 2, 61, 62, 63, 64, 65, 200, Infinity}

func randomSet(r *rand.Rand) Set {
	var s Set
	for range r.IntN(4) {
		s = s.Union(Between(edges[r.IntN(len(edges))], edges[r.IntN(len(edges))]))
	}
	if r.IntN(2) == 0 {
		s = s.Union(Only(dab.Undef))
	}
	return s
}

func TestSetsAgreeWithMembership(t *testing.T) {
	probes := append([]dab.Value{dab.Undef, -100, -3, 30, 100, 1000}, edges...)
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		a, b := randomSet(r), randomSet(r)
		var rebuilt Set
		intervals := a.Intervals()
		for i, in := range intervals {
			if rebuilt = rebuilt.Union(Between(in.Lo, in.Hi)); i > 0 && intervals[i-1].Hi+1 >= in.Lo {
				t.Fatalf("the intervals %v are not maximal", intervals)
			}
		}
		subset, meets := true, false
		for _, v := range probes {
			x, y := a.Has(v), b.Has(v)
			subset, meets = subset && (!x || y), meets || x && y
			if a.Union(b).Has(v) != (x || y) || a.Intersect(b).Has(v) != (x && y) || a.Minus(b).Has(v) != (x && !y) ||
				rebuilt.Has(v) != (x && v != dab.Undef) {
				t.Fatalf("%v and %v go wrong at %d", a, b, v)
			}
			for op := dab.Eq; op <= dab.Ge; op++ {
				if a.Where(op, 62).Has(v) != (x && op.Holds(v, 62)) {
					t.Fatalf("%v where %s 62 goes wrong at %d", a, op, v)
				}
			}
		}
		if a.SubsetOf(b) != subset || a.Meets(b) != meets {
			t.Fatalf("%v and %v compare wrongly", a, b)
		}
	}
}
