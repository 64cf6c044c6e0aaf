package cube

import (
	"math/rand/v2"
	"slices"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
)

// world is a few variables, of which the first two are kept, and a catalog.
type world struct {
	*Logic
	terms   []*Term
	values  map[*Term]dab.Value
	catalog map[*dab.Column][]dab.Value
}

func newWorld(t *testing.T, typ *dab.Type, vars int) *world {
	sys := &ras.System{}
	for i := range vars {
		sys.Vars = append(sys.Vars, &ras.Var{Type: typ, Index: i})
	}
	w := &world{Logic: NewLogic(t.Context(), sys), values: map[*Term]dab.Value{}}
	for _, v := range sys.Vars {
		w.terms = append(w.terms, w.Var(v))
	}
	return w
}

func kept(t *Term) bool { return t.Base().Var == nil || t.Base().Var.Index < 2 }

func (w *world) value(t *Term) dab.Value {
	if t.Var != nil {
		return w.values[t]
	}
	if t.Arg == nil {
		v, _ := t.Constant()
		return v
	}
	if key := w.value(t.Arg); key != dab.Undef {
		return w.catalog[t.Column][key]
	}
	return dab.Undef
}

func (w *world) holdsLiteral(lit Literal) bool {
	switch lit.Kind {
	case In:
		v := w.value(lit.A)
		if lit.A.Type.Kind == dab.Key {
			v = min(v, dab.Value(len(lit.A.Type.Names)))
		}
		return lit.Set.Has(v)
	case Equal, Differ:
		return (w.value(lit.A) == w.value(lit.B)) == (lit.Kind == Equal)
	}
	sum := lit.Sum.Constant
	for _, a := range lit.Sum.Addends {
		if w.value(a.Term) == dab.Undef {
			return false
		}
		sum += a.Factor * int64(w.value(a.Term))
	}
	if lit.Kind == Divides {
		return sum%lit.Modulus == 0
	}
	return solutions(lit.Kind, 1, 0).Has(dab.Value(sum))
}

func (w *world) holds(f Formula) bool {
	if f.literal != nil {
		return w.holdsLiteral(*f.literal)
	}
	return slices.ContainsFunc(f.parts, func(p Formula) bool { return w.holds(p) == f.or }) == f.or
}

// some reports whether test passes for some values of the terms.
func (w *world) some(terms []*Term, values []dab.Value, test func() bool) bool {
	if len(terms) == 0 {
		return test()
	}
	return slices.ContainsFunc(values, func(v dab.Value) bool {
		w.values[terms[0]] = v
		return w.some(terms[1:], values, test)
	})
}

func (w *world) project(f Formula) (cubes []*Cube, union Formula) {
	var options []Formula
	w.NewConj().Expand(f, func(c *Conj) bool {
		return Draft{Conj: c}.Project(kept, func(c *Cube) bool {
			var parts []Formula
			for _, lit := range c.Literals {
				parts = append(parts, atom(lit))
			}
			cubes, options = append(cubes, c), append(options, All(parts...))
			return true
		})
	})
	return cubes, Any(options...)
}

func (w *world) satisfiable(f Formula) bool {
	return !w.NewConj().Expand(f, func(c *Conj) bool { return !c.Satisfiable() })
}

func randomFormula(r *rand.Rand, comparison func() Formula) Formula {
	var parts []Formula
	for range 1 + r.IntN(6) {
		if r.IntN(5) == 0 {
			parts = append(parts, Any(comparison(), comparison()))
		} else {
			parts = append(parts, comparison())
		}
	}
	return All(parts...)
}

// exact checks projection and satisfiability against all the given values.
func (w *world) exact(t *testing.T, round int, f Formula, values []dab.Value) {
	t.Helper()
	_, projected := w.project(f)
	possible := false
	w.some(w.terms[:2], values, func() bool {
		want := w.some(w.terms[2:], values, func() bool { return w.holds(f) })
		if possible = possible || want; w.holds(projected) != want {
			t.Fatalf("round %d: at %d, %d the projection is not %v", round, w.value(w.terms[0]), w.value(w.terms[1]), want)
		}
		return false
	})
	if w.satisfiable(f) != possible {
		t.Fatalf("round %d: satisfiable is not %v", round, possible)
	}
}

func (w *world) orderComparison(r *rand.Rand) Formula {
	x, y := w.terms[r.IntN(len(w.terms))].Operand(), w.terms[r.IntN(len(w.terms))].Operand()
	if r.IntN(4) == 0 {
		y = Constant([]dab.Value{dab.Undef, 0, 1, 2, 3, 4, 5}[r.IntN(7)])
	}
	return Relate([]dab.Op{dab.Eq, dab.Ne, dab.Ne, dab.Ne, dab.Lt, dab.Le, dab.Gt, dab.Ge}[r.IntN(8)], x, y)
}

func TestProjectionIsExactOnRanges(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for round := range 3000 {
		values := []dab.Value{dab.Undef, 1, 2, 3, 4}[:3+r.IntN(3)]
		w := newWorld(t, &dab.Type{Kind: dab.Range, Min: 1, Max: values[len(values)-1]}, 4)
		w.exact(t, round, randomFormula(r, func() Formula { return w.orderComparison(r) }), values)
	}
}

func TestProjectionIsExactOnSums(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	values := []dab.Value{-2, -1, 0, 1, 2, 3}
	for round := range 1000 {
		w := newWorld(t, &dab.Type{Kind: dab.Integer, Total: true}, 4)
		f := randomFormula(r, func() Formula {
			sum := Constant(dab.Value(r.IntN(7) - 3))
			for range 1 + r.IntN(3) {
				sum = sum.Plus(r.Int64N(7)-3, w.terms[r.IntN(4)].Operand())
			}
			return Relate(dab.Op(r.IntN(6)), sum, Constant(0))
		})
		for _, x := range w.terms {
			f = All(f, Member(x.Operand(), Between(-2, 3)))
		}
		w.exact(t, round, f, values)
	}
}

func TestParityOfUnboundedIntegers(t *testing.T) {
	w := newWorld(t, &dab.Type{Kind: dab.Integer, Total: true}, 4)
	is := func(factor int64, term int, plus dab.Value) Formula {
		return Relate(dab.Eq, w.terms[0].Operand(), Constant(plus).Plus(factor, w.terms[term].Operand()))
	}
	if w.satisfiable(All(is(2, 2, 0), is(4, 3, 1))) {
		t.Error("an even number is odd")
	}
	_, projected := w.project(All(is(2, 2, 0), is(3, 3, 1)))
	for v := dab.Value(-12); v <= 12; v++ {
		if w.values[w.terms[0]] = v; w.holds(projected) != ((v+2)%6 == 0) {
			t.Errorf("the projection is wrong at %d", v)
		}
	}
}

func TestOverflowIsNeverAContradiction(t *testing.T) {
	w := newWorld(t, &dab.Type{Kind: dab.Integer, Total: true}, 3)
	x, y, z := w.terms[0].Operand(), w.terms[1].Operand(), w.terms[2].Operand()
	huge := func(x Operand) Operand { return Constant(0).Plus(dab.MaxInteger, x) }
	for op := dab.Ne; op <= dab.Ge; op++ {
		if !w.satisfiable(All(Relate(dab.Eq, x, Constant(dab.MaxInteger)), Relate(dab.Eq, y, huge(x)), Relate(op, z, huge(huge(y))))) {
			t.Errorf("%s is refuted", op)
		}
	}
}

// A cover must hold wherever the formula does. Where the cover holds, the
// formula must hold too, once the catalog has gained some rows.
func TestProjectionIsACoverOfKeys(t *testing.T) {
	key := &dab.Type{Kind: dab.Key, Names: []string{"named"}}
	key.Relation = &dab.Relation{Key: key}
	next := &dab.Column{Type: key, Relation: key.Relation, Index: 1}
	r := rand.New(rand.NewPCG(4, 4))
	const old, all = 3, 5
	keys := []dab.Value{dab.Undef, 0, 1, 2, 3, 4}
	for round := range 1500 {
		w := newWorld(t, key, 3)
		operand := func() Operand {
			x := Constant([]dab.Value{dab.Undef, 0}[r.IntN(2)])
			if r.IntN(4) > 0 {
				x = w.terms[r.IntN(3)].Operand()
			}
			if r.IntN(2) == 0 {
				return w.Apply(next, x)
			}
			return x
		}
		f := randomFormula(r, func() Formula { return Relate(dab.Op(r.IntN(2)), operand(), operand()) })
		_, cover := w.project(f)
		cells := []dab.Value{dab.Value(r.IntN(old)), dab.Value(r.IntN(old)), dab.Value(r.IntN(old)), 0, 0}
		w.catalog = map[*dab.Column][]dab.Value{next: cells}
		w.some(w.terms[:2], keys[:1+old], func() bool {
			want := slices.ContainsFunc(keys[1:], func(cell dab.Value) bool {
				cells[old] = cell
				return w.some(w.terms[2:], keys[:all], func() bool { return w.holds(f) })
			})
			if w.holds(cover) != want {
				t.Fatalf("round %d: the cover is not %v", round, want)
			}
			return false
		})
	}
}

func TestCoversOnlyWhatItHolds(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	values := []dab.Value{dab.Undef, 1, 2, 3, 4}
	covered := 0
	for round := range 3000 {
		w := newWorld(t, &dab.Type{Kind: dab.Range, Min: 1, Max: 4}, 3)
		random := func() Formula { return randomFormula(r, func() Formula { return w.orderComparison(r) }) }
		cubes, union := w.project(Any(random(), random(), random()))
		var u Union
		for _, c := range cubes {
			u.Add(c)
		}
		queries, _ := w.project(random())
		for i, c := range append(queries, cubes...) {
			if _, ok := u.Covers(w.Logic, c, func(*Conj) bool { return true }); !ok {
				if i >= len(queries) {
					t.Fatalf("round %d: a member is not covered", round)
				}
				continue
			}
			covered++
			if w.some(w.terms[:2], values, func() bool {
				return !w.holds(union) && !slices.ContainsFunc(c.Literals, func(lit Literal) bool { return !w.holdsLiteral(lit) })
			}) {
				t.Fatalf("round %d: a state outside the union is covered", round)
			}
		}
	}
	if covered == 0 {
		t.Error("nothing was covered")
	}
}
