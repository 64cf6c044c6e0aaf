package randmodel

import (
	"fmt"
	"math/rand/v2"
)

// Changes returns a model whose few steps each make several changes to one relation,
// with properties that watch its rows. Options.Model seldom has them meet.
func Changes(seed uint64) string {
	g := &generator{rand: rand.New(rand.NewPCG(seed, 0xc4a))}
	g.line("# Random changes %d.", seed)
	g.line("type N = 0..2")
	g.line("repository R(n: N, b: Bool) %s", oneOf(g, "", "unique", "unique", "unique(b)"))
	g.line("var x: N = 0")
	if g.chance(25) {
		g.line("initially { insert R(1, true) }")
	}
	g.block("process P", func() {
		g.line("task Fill { pick p: N, q: N  insert R(p, true) %s }", oneOf(g, "", "insert R(q, true)"))
		for _, task := range []string{"A", "B"} {
			g.block("task "+task, func() {
				g.line("pick p: N")
				for range g.between(1, 4) {
					g.line("%s", g.changeOfR())
				}
				g.line("%s", oneOf(g, "", "set x = p"))
			})
		}
	})
	state := func() string {
		return oneOf(g, "R(1, _)", "R(0, true)", "not R(_, _)", "count(R(_, _)) = 1", "count(R(_, _)) = 2", "sum(q for R(q, _)) = 2",
			"R(x, _)", "A is completed", "B is enabled", "(R(2, _) or x = 1)", "not (R(k, _) and k > 0)")
	}
	aboutV := func() string {
		return oneOf(g, "R(v, _)", "not R(v, _)", "R(v + 1, _)", "R(v, false)", "x = v", "count(R(v, _)) = 1")
	}
	g.line("never Now: P is completed and %s and %s", state(), state())
	g.line("never Past: P is completed and not once %s and once %s", state(), state())
	g.line("never Flagged: P is completed and R(v, _) and (not once %s or x = 2)", aboutV())
	g.line("always Earlier: B is completed and R(v, _) implies once %s", aboutV())
	g.line("always Later: R(v, _) and %s leads to %s", state(), aboutV())
	return g.out.String()
}

func (g *generator) changeOfR() string {
	number := oneOf(g, "0", "1", "2", "p", "p", "x", "x + 1", "count(R(_, _))", "undef")
	flag := oneOf(g, "true", "true", "false")
	switch {
	case g.chance(45):
		return fmt.Sprintf("insert R(%s, %s)", number, flag)
	case g.chance(25):
		return fmt.Sprintf("delete R(%s, %s)", oneOf(g, "p", number), flag)
	case g.chance(33):
		return fmt.Sprintf("delete all R(%s, %s)", oneOf(g, "_", number), oneOf(g, "_", flag))
	default:
		return fmt.Sprintf("update R(u, w) %s to (%s, w)", oneOf(g, "", "if u > 0", "if w", "if u = p"), oneOf(g, "u + 1", "u - 1", "1", "p", "0"))
	}
}
