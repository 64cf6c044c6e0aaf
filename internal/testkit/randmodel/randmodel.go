// Package randmodel generates small random models, so that tests can run the
// engines against each other. Every model is well typed and small enough for
// brute force, and together they use every construct of the language.
package randmodel

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Options chooses the parts of the language that a model may use, beyond its core.
type Options struct {
	// Numbers is arithmetic, counts and sums. Data is first values, optional and
	// named columns, several changes and local names. Order is order in time.
	Numbers, Data, Order bool
	// Cases, unless it is 0, is how many cases run. The model may then use their type.
	Cases int
}

// Model returns the text of a .dab file in the core of the language.
func Model(seed uint64) string { return Options{}.Model(seed) }

// Mixed returns a model with the options that the seed picks, and at least one.
func Mixed(seed uint64) string {
	parts := 1 + seed%7
	return Options{parts&1 != 0, parts&2 != 0, parts&4 != 0, []int{0, 0, 2, 0, 1, 2, 0, 3}[seed%8]}.Model(seed)
}

// Model returns the text of a .dab file. The same seed gives the same text. No
// catalog relation has more than two rows that the model names.
func (o Options) Model(seed uint64) string {
	g := &generator{Options: o, rand: rand.New(rand.NewPCG(seed, 0xdab)), counts: map[string]int{}}
	g.line("# Random model %d.", seed)
	g.schema()
	if o.Data && len(g.repository) > 0 && g.chance(35) {
		g.initially()
	}
	g.process()
	for range g.between(3, 5) {
		g.property()
	}
	return g.out.String()
}

type generator struct {
	Options
	rand   *rand.Rand
	out    strings.Builder
	indent int
	counts map[string]int // of the names made so far, by prefix

	types               []*dataType
	catalog, repository []*relation
	vars                []name
	// nodes lists what a property can ask the phase of, in the order written.
	nodes []node
	// tasksLeft is how many more tasks and events the process should get.
	tasksLeft int
	// selves lists the terms that name a case here, and prefixes what may stand before a
	// node's name.
	selves, prefixes []string
	// repositoryFree is set where a term may not count or add up rows.
	repositoryFree bool
}

// name is a case variable, a column, or a name that a spec or property introduces.
type name struct {
	text string
	typ  *dataType
}

func (g *generator) line(format string, args ...any) {
	g.out.WriteString(strings.Repeat("  ", g.indent))
	fmt.Fprintf(&g.out, format+"\n", args...)
}

func (g *generator) fresh(prefix string) string {
	g.counts[prefix]++
	return fmt.Sprint(prefix, g.counts[prefix])
}

func (g *generator) chance(percent int) bool { return g.rand.IntN(100) < percent }

func (g *generator) between(lo, hi int) int { return lo + g.rand.IntN(hi-lo+1) }

func oneOf[T any](g *generator, items ...T) T { return items[g.rand.IntN(len(items))] }

func texts(names []name) []string {
	var all []string
	for _, n := range names {
		all = append(all, n.text)
	}
	return all
}

func tuple(items []string) string { return "(" + strings.Join(items, ", ") + ")" }

func (g *generator) property() {
	cases, scope := g.namedCases()
	if g.Order && g.chance(75) {
		word, claim := g.orderInTime(scope)
		g.line("%s %s%s: %s", word, g.fresh("Goal"), cases, claim)
		return
	}
	var parts []string
	for range oneOf(g, 0, 1, 1, 1, 1, 2) {
		parts = append(parts, g.phaseTest())
	}
	if len(parts) == 0 || g.chance(75) {
		query, _ := g.query(scope)
		parts = append(parts, query)
	}
	g.line("%s %s%s: %s", oneOf(g, "never", "reachable"), g.fresh("Goal"), cases, strings.Join(parts, " and "))
}

func (g *generator) phaseTest() string {
	// The later of two nodes takes more steps to reach.
	n := g.nodes[max(g.rand.IntN(len(g.nodes)), g.rand.IntN(len(g.nodes)))]
	phase := oneOf(g, "enabled", "enabled", "completed", "completed", "completed", "idle")
	switch {
	case g.chance(15):
		n, phase = g.nodes[0], oneOf(g, "completed", "completed", "completed", "failed", "active")
	case n.runs && g.chance(40), g.chance(2):
		phase = "active"
	}
	test := n.name + " is " + phase
	if len(g.prefixes) > 0 {
		test = oneOf(g, g.prefixes...) + test
	}
	switch {
	case g.chance(12):
		return "not " + test
	case g.chance(8):
		return "(" + test + " or " + g.phaseTest() + ")"
	default:
		return test
	}
}
