package randmodel

import "math/rand/v2"

// Loops returns a model whose loops change one relation, so that it turns on the rows,
// the bound or a range whether a case can get out. Options.Model seldom has them matter.
func Loops(seed uint64) string {
	g := &generator{rand: rand.New(rand.NewPCG(seed, 0x1009))}
	g.line("# Random loops %d.", seed)
	g.line("type N = 0..%d", oneOf(g, 2, 2, 2, 3))
	g.line("catalog K(id, n: N)")
	g.line("repository R(n: N, b: Bool) %s", oneOf(g, "", "unique", "unique", "unique(b)"))
	g.line("var x: N = 0")
	g.line("var k: K")
	if g.chance(15) {
		g.line("cases 2")
	}
	condition := func() string {
		return oneOf(g, "R(1, _)", "R(x, true)", "not R(_, _)", "not R(_, false)", "count(R(_, _)) = 1", "count(R(_, _)) < 2",
			"sum(q for R(q, _)) > 1", "x = 2", "x < 2", "x != 1", "k.n = x", "k.n != 0", "(R(0, _) or x = 1)", "R(k.n, _)")
	}
	tasks := 0
	var statements func(depth int)
	statements = func(depth int) {
		for range g.between(1, 3-depth/2) {
			body := func() { statements(depth + 1) }
			switch {
			case depth > 0 && g.chance(15):
				g.line("if %s { break }", condition())
			case depth < 2 && g.chance(50-35*depth):
				g.block(oneOf(g, "loop", "while "+condition()), body)
			case depth == 1 && g.chance(20):
				g.block("choose", func() {
					g.block("branch", body)
					g.block(oneOf(g, "branch", "branch if "+condition()), body)
				})
			default:
				tasks++
				g.loopTask(tasks, condition())
			}
		}
	}
	g.block("process P", func() { statements(0) })
	g.line("never Ends: P is completed and %s", condition())
	return g.out.String()
}

func (g *generator) loopTask(number int, condition string) {
	g.line("task T%d { pick p: N, c: K %s", number, oneOf(g, "", "", "", "where "+condition, "where p != x", "where not R(p, _)", "where c.n = p"))
	for range oneOf(g, 0, 1, 1, 1, 2) {
		g.line("  %s", g.changeOfR())
	}
	g.line("  %s }", oneOf(g, "", "", "set x = p", "set x = x + 1", "set x = 0", "set k = c"))
}
