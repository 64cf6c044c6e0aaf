package symmetry

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

type structure struct {
	n      int
	tuples [][]Word
}

func (s structure) renamed(to []int32) structure {
	out := structure{n: s.n}
	for _, t := range s.tuples {
		t = slices.Clone(t)
		for i, w := range t {
			if w >= vertexBit {
				t[i] = Vertex(int(to[int32(w)]))
			}
		}
		out.tuples = append(out.tuples, t)
	}
	slices.SortFunc(out.tuples, slices.Compare)
	return out
}

func (s structure) shuffled(r *rand.Rand) structure {
	to := make([]int32, s.n)
	for i, v := range r.Perm(s.n) {
		to[i] = int32(v)
	}
	out := s.renamed(to)
	r.Shuffle(len(out.tuples), func(i, j int) { out.tuples[i], out.tuples[j] = out.tuples[j], out.tuples[i] })
	return out
}

func (s structure) labels(l *Labeller) []int32 {
	l.Reset(s.n)
	for _, t := range s.tuples {
		l.Add(t...)
	}
	return l.Labels()
}

func (s structure) form(t *testing.T, l *Labeller) string {
	t.Helper()
	labels := s.labels(l)
	for i, label := range slices.Sorted(slices.Values(labels)) {
		if int(label) != i {
			t.Fatalf("labels %v of %x are no permutation", labels, s.tuples)
		}
	}
	return fmt.Sprint(s.renamed(labels))
}

// bruteForm is the least form over all permutations.
func (s structure) bruteForm() string {
	var best [][]Word
	var extend func(to []int32)
	extend = func(to []int32) {
		if len(to) == s.n {
			if form := s.renamed(to).tuples; best == nil || slices.CompareFunc(form, best, slices.Compare) < 0 {
				best = form
			}
		}
		for v := range int32(s.n) {
			if !slices.Contains(to, v) {
				extend(append(to, v))
			}
		}
	}
	extend(nil)
	return fmt.Sprint(s.n, best)
}

func graph(n int, adjacent func(a, b int) bool) structure {
	s := structure{n: n}
	for a := range n {
		for b := range n {
			if a != b && (adjacent(a, b) || adjacent(b, a)) {
				s.tuples = append(s.tuples, []Word{Vertex(a), Vertex(b)})
			}
		}
	}
	return s
}

func union(parts ...structure) structure {
	var s structure
	for _, p := range parts {
		to := make([]int32, p.n)
		for i := range to {
			to[i] = int32(s.n + i)
		}
		s.n, s.tuples = s.n+p.n, append(s.tuples, p.renamed(to).tuples...)
	}
	return s
}

// regular overlays random permutations, so refinement splits nothing.
func regular(r *rand.Rand, n, degree int, undirected bool) structure {
	s := structure{n: n}
	for range degree {
		for a, b := range r.Perm(n) {
			s.tuples = append(s.tuples, []Word{Vertex(a), Vertex(b)})
			if undirected {
				s.tuples = append(s.tuples, []Word{Vertex(b), Vertex(a)})
			}
		}
	}
	return s
}

func irregular(r *rand.Rand, n int) structure {
	s := structure{n: n}
	for range r.IntN(6) {
		t := make([]Word, r.IntN(4))
		for i := range t {
			if t[i] = Literal(r.Uint64N(2)); n > 0 && r.IntN(4) > 0 {
				t[i] = Vertex(r.IntN(n))
			}
		}
		s.tuples = append(s.tuples, t)
	}
	return s
}

func withEachHash(t *testing.T, test func(t *testing.T)) {
	full := hashMask
	defer func() { hashMask = full }()
	for _, hashMask = range []uint64{full, 1 << 40, 0} {
		t.Run(fmt.Sprintf("mask %x", hashMask), test)
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	withEachHash(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		var l Labeller
		forms := map[string]string{}
		for i := range 1500 {
			s := irregular(r, r.IntN(6))
			if i%3 == 0 {
				s = regular(r, 1+r.IntN(5), 1+r.IntN(2), r.IntN(2) == 0)
			}
			// A form is a renaming, so equal forms are isomorphic by construction.
			form, brute := s.form(t, &l), s.bruteForm()
			if old, ok := forms[brute]; ok && old != form || s.shuffled(r).form(t, &l) != form {
				t.Fatalf("%x has two forms", s.tuples)
			}
			forms[brute] = form
		}
	})
}

func TestCountsGraphs(t *testing.T) {
	withEachHash(t, func(t *testing.T) {
		var l Labeller
		forms := map[string]bool{}
		for edges := range 1 << 10 {
			forms[graph(5, func(a, b int) bool { return a < b && edges>>(b*(b-1)/2+a)&1 == 1 }).form(t, &l)] = true
		}
		if len(forms) != 34 {
			t.Errorf("%d graphs on 5 vertices, want 34", len(forms))
		}
	})
}

func TestRenamingKeepsTheForm(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var l Labeller
	for range 1500 {
		a, b := regular(r, 2+r.IntN(8), 1+r.IntN(2), r.IntN(2) == 0), irregular(r, r.IntN(5))
		s := union(a, b, a, regular(r, a.n, 2, false), b)
		if r.IntN(2) == 0 { // Join the parts, without breaking their symmetry.
			n := s.n
			s = union(s, regular(r, 3, 1, false))
			for v := range 3 * n {
				s.tuples = append(s.tuples, []Word{Literal(7), Vertex(v / 3), Vertex(n + v%3)})
			}
		}
		if s.form(t, &l) != s.shuffled(r).form(t, &l) {
			t.Fatalf("%x has two forms", s.tuples)
		}
	}
}

func TestGraphsThatDefeatRefinement(t *testing.T) {
	cycle := func(n int) structure { return graph(n, func(a, b int) bool { return (a+1)%n == b }) }
	rook := func(n int) structure { return graph(n*n, func(a, b int) bool { return a/n == b/n || a%n == b%n }) }
	shrikhande := graph(16, func(a, b int) bool {
		x, y := (a/4-b/4)&3, (a-b)&3
		return x <= 1 && y <= 1
	})
	graphs := map[string]structure{
		"hexagon":        cycle(6),
		"two triangles":  union(cycle(3), cycle(3)),
		"many cycles":    union(cycle(3), cycle(4), cycle(5), cycle(6), cycle(3), cycle(4), cycle(5), cycle(6), cycle(7)),
		"rook 4":         rook(4),
		"rook 7":         rook(7),
		"Shrikhande":     shrikhande,
		"mixed":          union(rook(4), shrikhande, rook(4), shrikhande),
		"complete":       graph(24, func(_, _ int) bool { return true }),
		"cocktail party": graph(40, func(a, b int) bool { return a/2 != b/2 }),
		"cube":           graph(64, func(a, b int) bool { return (a^b)&((a^b)-1) == 0 }),
		"Paley":          graph(13, func(a, b int) bool { return slices.Contains([]int{1, 3, 4}, (a-b+13)%13) }),
		"binary tree":    graph(255, func(a, b int) bool { return b > 0 && (b-1)/2 == a }),
	}
	var l Labeller
	names := map[string]string{}
	for name, g := range graphs {
		r := rand.New(rand.NewPCG(5, 6))
		form := g.form(t, &l)
		if other, ok := names[form]; ok {
			t.Errorf("%s and %s have one form", name, other)
		}
		names[form] = name
		for range 5 {
			if g.shuffled(r).form(t, &l) != form {
				t.Errorf("%s has two forms", name)
			}
		}
	}
}

func TestAllocatesNothingOnceWarm(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	s := union(regular(r, 8, 2, true), irregular(r, 5), graph(5, func(_, _ int) bool { return true }))
	var l Labeller
	s.labels(&l)
	if n := testing.AllocsPerRun(10, func() { s.labels(&l) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkLabels(b *testing.B) {
	r := rand.New(rand.NewPCG(9, 10))
	random := make([]structure, 4096)
	for i := range random {
		s, number := &random[i], map[int]int{}
		vertex := func() Word {
			v := r.IntN(9)
			if _, ok := number[v]; !ok {
				number[v] = len(number)
			}
			return Vertex(number[v])
		}
		for range 8 {
			s.tuples = append(s.tuples, []Word{Literal(0), vertex(), vertex()})
		}
		s.n = len(number)
	}
	arc := structure{2, [][]Word{{Literal(0), Vertex(0), Vertex(1)}}}
	run := func(name string, inputs ...structure) {
		b.Run(name, func(b *testing.B) {
			var l Labeller
			for i := 0; b.Loop(); i++ {
				inputs[i%len(inputs)].labels(&l)
			}
		})
	}
	run("8 random arcs", random...)
	run("10 disjoint arcs", union(slices.Repeat([]structure{arc}, 10)...))
}
