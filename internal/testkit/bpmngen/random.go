package bpmngen

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Random returns the sketch of an unstructured process that has about size
// nodes at its top level. It uses every kind of element that is not refused,
// a little data, and properties about phases.
func Random(seed uint64, size int) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(size))), size: size}
	g.line(`| var x: Bool\repository R(b: Bool)`)
	g.scope(0, "")
	for i := range min(len(g.activities), 3) {
		g.lines[0] += fmt.Sprintf(`\reachable R%d: %s and %s%s`, i, g.phase(), g.pick("", "not "), g.phase())
	}
	return strings.Join(g.lines, "\n")
}

type generator struct {
	*rand.Rand
	size, ids  int
	activities []string
	lines      []string
}

// A spot is a node that flows may leave or enter.
type spot struct {
	id, element string
	line        int
	flows       int // outgoing
}

func (g *generator) line(format string, args ...any) {
	g.lines = append(g.lines, fmt.Sprintf(format, args...))
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) add(element, rest string) *spot {
	g.ids++
	s := &spot{id: fmt.Sprint("n", g.ids), element: element, line: len(g.lines)}
	label := g.pick("", "", "", " name=Check", " name=Wait~for~the~reply~of~the~customer")
	g.line("%s %s%s %s", element, s.id, label, rest)
	return s
}

func (g *generator) phase() string {
	return g.pick(g.activities...) + " is " + g.pick("idle", "enabled", "enabled", "active", "completed")
}

// scope writes nodes in a row, each fed by an earlier one, and then some flows
// at random. start describes the start event of an event subprocess.
func (g *generator) scope(depth int, start string) {
	var sources, targets []*spot
	if start != "" {
		sources = append(sources, g.add("startEvent", start))
	} else {
		for range []int{0, 1, 1, 1, 1, 1, 2}[g.IntN(7)] {
			sources = append(sources, g.add("startEvent", g.pick("", "", "message")))
		}
	}
	for range 1 + g.IntN(max(g.size>>(2*depth), 2)) {
		entry, exits := g.node(depth)
		if len(sources) > 0 && g.IntN(20) > 0 {
			g.flow(g.source(sources), entry)
		}
		sources, targets = append(sources, exits...), append(targets, entry)
	}
	for range g.IntN(len(targets)/2 + 2) {
		if len(sources) > 0 {
			g.flow(g.source(sources), targets[max(g.IntN(len(targets)), g.IntN(len(targets)))])
		}
	}
	if depth < 2 && g.IntN(7) == 0 {
		g.add("subProcess", "triggeredByEvent=true {")
		g.scope(depth+1, g.trigger()+g.pick("", " isInterrupting=false"))
		g.line("}")
	}
}

// source prefers a node that has no flow yet, or a gateway.
func (g *generator) source(sources []*spot) *spot {
	for tries := 0; ; tries++ {
		s := sources[g.IntN(len(sources))]
		if s.flows == 0 || s.flows < 3 && strings.HasSuffix(s.element, "Gateway") || tries == 4 {
			return s
		}
	}
}

func (g *generator) trigger() string {
	return g.pick("message", "timer", "error", "error:A", "error:A", "escalation", "escalation:A")
}

func (g *generator) node(depth int) (entry *spot, exits []*spot) {
	switch roll := g.IntN(20); {
	case roll < 6:
		entry = g.add("task", g.pick("", "", "", "| set x = true", "| pick b: Bool set x = b", "| where x != true", "| nonatomic",
			"| insert R(x)", "| delete R(x)"))
		return entry, g.withBoundary(entry, 5)
	case roll < 8 && depth < 2:
		entry = g.add("subProcess", "{")
		g.scope(depth+1, "")
		g.line("}")
		return entry, g.withBoundary(entry, 2)
	case roll < 15:
		entry = g.add(g.pick("exclusive", "exclusive", "parallel", "parallel", "inclusive", "inclusive", "eventBased")+"Gateway", "")
	case roll < 16:
		entry = g.add("intermediateCatchEvent", g.pick("message", "timer"))
	case roll < 17 && g.IntN(2) == 0:
		link := fmt.Sprint("link:L", g.ids)
		return g.add("intermediateThrowEvent", link), []*spot{g.add("intermediateCatchEvent", link)}
	case roll < 17:
		entry = g.add("intermediateThrowEvent", g.pick("", "escalation:A"))
	default:
		return g.add("endEvent", g.pick("", "", "terminate", "message", "error:A", "error:B", "escalation:A")), nil
	}
	return entry, []*spot{entry}
}

func (g *generator) withBoundary(host *spot, odds int) []*spot {
	exits := []*spot{host}
	g.activities = append(g.activities, host.id)
	for len(exits) < 4 && g.IntN(odds) == 0 {
		exits = append(exits, g.add("boundaryEvent", "attachedToRef="+host.id+" "+g.trigger()+g.pick("", " cancelActivity=false")))
	}
	return exits
}

func (g *generator) flow(from, to *spot) {
	condition := ""
	switch from.flows++; from.element {
	case "exclusiveGateway", "inclusiveGateway":
		condition = g.pick("", "", " | x = true", " | x != true")
	case "task", "subProcess":
		condition = g.pick("", "", "", "", "", " ? maybe", " | x = true")
	}
	g.line("%s > %s%s", from.id, to.id, condition)
	if from.flows == 2 && g.IntN(3) == 0 && (condition != "" || from.element == "exclusiveGateway") {
		g.lines[from.line] = strings.Replace(g.lines[from.line], from.id, from.id+" default="+from.id+"_"+to.id, 1)
	}
}
