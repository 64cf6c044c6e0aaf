package randmodel

import "slices"

type node struct {
	name string
	runs bool
}

// place is what surrounds a statement.
type place struct {
	depth    int
	canBreak bool
	// errors lists what the enclosing subprocesses handle.
	errors []string
}

const maxDepth = 3

func (g *generator) process() {
	if g.tasksLeft = g.between(4, 7); g.Cases > 1 {
		g.tasksLeft = g.between(2, max(2, 6-g.Cases))
	}
	g.nodes = []node{{"Main", true}}
	g.block("process Main", func() {
		if g.chance(92) {
			g.line("task %s %s", g.title("T", false), g.spec(false, true))
			g.tasksLeft--
		}
		for g.tasksLeft > 0 {
			g.statement(place{})
		}
	})
}

func (g *generator) block(head string, inside func()) {
	g.line("%s {", head)
	g.indent++
	inside()
	g.indent--
	g.line("}")
}

func (g *generator) title(prefix string, runs bool) string {
	n := node{g.fresh(prefix), runs}
	g.nodes = append(g.nodes, n)
	if g.chance(10) {
		return n.name + ` "The \"` + n.name + `\""`
	}
	return n.name
}

// body writes a block of a few statements.
func (g *generator) body(head string, at place, mayJump bool) {
	g.block(head, func() { g.statements(at, mayJump) })
}

func (g *generator) statements(at place, mayJump bool) {
	at.depth++
	for range oneOf(g, 0, 1, 1, 1, 1, 2) {
		if g.tasksLeft > 0 || g.chance(25) {
			g.statement(at)
		}
	}
	if mayJump {
		g.jump(at)
	}
}

func (g *generator) jump(at place) {
	switch {
	case at.canBreak && g.chance(35):
		g.line("break")
	case len(at.errors) > 0 && g.chance(35):
		g.line("throw %s", oneOf(g, at.errors...))
	case g.chance(8):
		g.line("end")
	case g.chance(4):
		g.line("throw Uncaught")
	}
}

func (g *generator) statement(at place) {
	if at.depth >= maxDepth || g.tasksLeft <= 0 || g.chance(35+15*at.depth) {
		g.action()
		return
	}
	if g.Data && g.chance(25) {
		oneOf(g, g.while, g.handledTask)(at)
		return
	}
	oneOf(g, g.conditional, g.choose, g.include, g.parallel, g.race, g.loop, g.loop, g.loop, g.subprocess, g.subprocess)(at)
}

func (g *generator) action() {
	switch {
	case g.chance(15):
		g.event()
	case g.chance(15):
		g.fires("nonatomic task", true)
	default:
		g.fires("task", false)
	}
}

func (g *generator) event() { g.fires(oneOf(g, "message", "timer", "event"), false) }

func (g *generator) fires(kind string, nonatomic bool) {
	g.tasksLeft--
	if title := g.title("T", nonatomic); g.chance(10) {
		g.line("%s %s", kind, title)
	} else {
		g.line("%s %s %s", kind, title, g.spec(nonatomic, false))
	}
}

func (g *generator) guard() string {
	if g.Data && len(g.repository) > 0 && g.chance(20) {
		return g.someRow(g.vars, g.relations())
	}
	return g.condition(g.vars, g.relations())
}

func (g *generator) while(at place) {
	at.canBreak = true
	g.block("while "+g.guard(), func() {
		g.action()
		g.statements(at, true)
	})
}

func (g *generator) handledTask(at place) {
	nonatomic, mode := g.chance(35), oneOf(g, "", "retry ", "meanwhile ")
	at.canBreak = at.canBreak && mode != "meanwhile "
	if g.fires(map[bool]string{false: "task", true: "nonatomic task"}[nonatomic], nonatomic); g.chance(30) {
		g.body("then", at, true)
	}
	g.body(mode+"on "+oneOf(g, "message", "timer")+" "+g.title("On", false), at, true)
}

func (g *generator) conditional(at place) {
	g.body("if "+g.guard(), at, true)
	if g.chance(25) {
		g.body("else if "+g.guard(), at, true)
	}
	if g.chance(50) {
		g.body("else", at, true)
	}
}

func (g *generator) branches(kind string, branch func()) {
	g.block(kind, func() {
		for range oneOf(g, 1, 2, 2, 2, 2, 2, 3) {
			branch()
		}
	})
}

func (g *generator) choose(at place) {
	g.branches("choose", func() {
		if g.chance(40) {
			g.body("branch if "+g.guard(), at, true)
		} else {
			g.body("branch", at, true)
		}
	})
}

func (g *generator) include(at place) {
	at.canBreak = false
	g.branches("include", func() { g.body("branch if "+oneOf(g, "true", g.guard(), g.guard()), at, true) })
}

func (g *generator) parallel(at place) {
	at.canBreak = false
	g.branches("parallel", func() { g.body("branch", at, true) })
}

func (g *generator) race(at place) {
	g.branches("race", func() {
		g.block("branch", func() {
			g.event()
			g.statements(at, true)
		})
	})
}

func (g *generator) loop(at place) {
	at.canBreak = true
	g.block("loop", func() {
		if g.chance(90) {
			g.action()
		}
		g.statements(at, false)
		switch {
		case g.chance(45):
			g.line("choose { branch { } branch { break } }")
		case g.chance(90):
			g.line("if %s { break }", g.guard())
		}
	})
}

func (g *generator) subprocess(at place) {
	inner := place{depth: at.depth + 1, errors: at.errors}
	var heads []string
	if g.chance(45) {
		code := g.fresh("Error")
		inner.errors = append(slices.Clip(inner.errors), code)
		heads = append(heads, oneOf(g, "", "", "retry ")+"on error "+code)
	}
	modes := make([]string, oneOf(g, 0, 1, 1, 1, 2))
	for i := range modes {
		modes[i] = oneOf(g, "", "retry ", "meanwhile ")
	}
	at.canBreak = at.canBreak && !slices.Contains(modes, "meanwhile ")

	g.tasksLeft--
	g.block("subprocess "+g.title("Sub", true), func() {
		g.statement(inner)
		if len(heads) > 0 && g.chance(75) {
			g.line("if %s { throw %s }", g.guard(), inner.errors[len(inner.errors)-1])
		}
		g.statements(inner, true)
	})
	if g.chance(35) {
		g.body("then", at, true)
	}
	for _, mode := range modes {
		heads = append(heads, mode+"on "+oneOf(g, "message", "timer")+" "+g.title("On", false))
	}
	for _, head := range heads {
		g.body(head, at, true)
	}
}
