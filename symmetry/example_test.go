package symmetry_test

import (
	"fmt"

	"dabx/symmetry"
)

// Two graphs are isomorphic exactly when they have the same edges under their
// canonical labels. So the graphs on n vertices can be counted up to isomorphism.
func Example() {
	var labeller symmetry.Labeller
	for n := 1; n <= 5; n++ {
		var pairs [][2]int
		for a := range n {
			for b := range a {
				pairs = append(pairs, [2]int{a, b})
			}
		}
		forms := map[[5][5]bool]bool{}
		for chosen := range 1 << len(pairs) {
			var edges [][2]int
			labeller.Reset(n)
			for i, p := range pairs {
				if chosen>>i&1 != 0 {
					edges = append(edges, p)
					// A tuple is ordered, so an edge is an arc each way.
					labeller.Add(symmetry.Vertex(p[0]), symmetry.Vertex(p[1]))
					labeller.Add(symmetry.Vertex(p[1]), symmetry.Vertex(p[0]))
				}
			}
			var form [5][5]bool
			labels := labeller.Labels()
			for _, e := range edges {
				a, b := labels[e[0]], labels[e[1]]
				form[a][b], form[b][a] = true, true
			}
			forms[form] = true
		}
		fmt.Println(n, len(forms))
	}
	// Output:
	// 1 1
	// 2 2
	// 3 4
	// 4 11
	// 5 34
}
