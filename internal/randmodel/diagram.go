package randmodel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Diagram returns the text of a BPMN file, with an element on each line. It has
// what blocks cannot express: unstructured flows, tokens that meet, inclusive
// joins, escalations and event subprocesses. Its data are one Boolean variable.
func Diagram(seed uint64) string {
	d := &diagram{generator: generator{rand: rand.New(rand.NewPCG(seed, 0xb93)), counts: map[string]int{}}}
	d.line(`<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" id="Random%d">`, seed)
	d.line(`<error id="Error" errorCode="E"/><escalation id="Escalation" escalationCode="S"/>`)
	d.line(`<process id="Main">`)
	d.nodes = []node{{"Main", true}}
	d.scope(0, "")
	d.line("<documentation>dab:")
	d.line("var flag: Bool")
	for range 4 {
		tests := []string{d.phaseTest(), d.phaseTest(), "flag = " + oneOf(&d.generator, "true", "false")}
		d.line("reachable %s: %s", d.fresh("Goal"), strings.Join(tests[:d.between(1, 3)], " and "))
	}
	d.line("</documentation>")
	d.line("</process>")
	d.line("</definitions>")
	return d.out.String()
}

type diagram struct{ generator }

// element is a flow node that has yet to be written.
type element struct {
	tag, id, attributes, inside string
	// ends marks one that has no flows out, and splits one that should have several.
	ends, splits bool
}

const (
	messageTrigger    = `<messageEventDefinition/>`
	errorTrigger      = `<errorEventDefinition errorRef="Error"/>`
	escalationTrigger = `<escalationEventDefinition escalationRef="Escalation"/>`
)

// scope writes the inside of the process or a subprocess. Start holds the rest of
// the start event of an event subprocess, from its attributes on.
func (d *diagram) scope(depth int, start string) {
	elements := []element{{tag: "startEvent", id: d.fresh("Start")}}
	if start != "" {
		elements[0].attributes, elements[0].inside, _ = strings.Cut(start, ">")
	}
	for range max(1, d.between(3, 7)-3*depth) {
		elements = append(elements, d.element(depth))
	}
	elements = append(elements, d.endEvent())
	targets := slices.Clone(elements[1:])
	for _, e := range targets {
		if (e.tag == "task" && d.chance(20)) || (e.tag == "subProcess" && d.chance(70)) {
			elements = slices.Insert(elements, slices.Index(elements, e), d.boundary(e))
		}
	}
	for i, e := range elements {
		d.write(e, depth, d.flows(e, elements[i+1:], targets))
	}
	for depth < 2 && d.chance(15) {
		d.line(`<subProcess id="%s" triggeredByEvent="true">`, d.named("Handler", true))
		trigger := d.trigger(true)
		d.scope(2, fmt.Sprintf(` isInterrupting="%t">%s`, trigger == errorTrigger || d.chance(50), trigger))
		d.line("</subProcess>")
	}
}

func (d *diagram) named(prefix string, runs bool) string {
	d.nodes = append(d.nodes, node{d.fresh(prefix), runs})
	return d.nodes[len(d.nodes)-1].name
}

func (d *diagram) element(depth int) element {
	g := &d.generator
	switch {
	case d.chance(40):
		spec := oneOf(g, "", "", "nonatomic", "set flag = true", "pick b: Bool set flag = b", "nonatomic set flag = false", "where flag != true")
		if spec != "" {
			spec = "<documentation>dab:&#10;" + spec + "</documentation>"
		}
		return element{tag: "task", id: d.named("Task", true), inside: spec, splits: d.chance(12)}
	case d.chance(60):
		tag := oneOf(g, "exclusive", "exclusive", "parallel", "inclusive", "inclusive", "eventBased") + "Gateway"
		return element{tag: tag, id: d.fresh("Gateway"), splits: d.chance(65)}
	case depth < 2 && d.chance(55):
		return element{tag: "subProcess", id: d.named("Sub", true)}
	case d.chance(40):
		return element{tag: "intermediateCatchEvent", id: d.named("Catch", false), inside: messageTrigger}
	case d.chance(50):
		return element{tag: "intermediateThrowEvent", id: d.fresh("Throw"), inside: escalationTrigger}
	default:
		return d.endEvent()
	}
}

func (d *diagram) endEvent() element {
	result := oneOf(&d.generator, "", "", "", "", "<terminateEventDefinition/>", errorTrigger, escalationTrigger)
	return element{tag: "endEvent", id: d.fresh("End"), inside: result, ends: true}
}

func (d *diagram) trigger(thrown bool) string {
	if thrown && d.chance(55) {
		return oneOf(&d.generator, errorTrigger, escalationTrigger)
	}
	return messageTrigger
}

func (d *diagram) boundary(host element) element {
	e := element{tag: "boundaryEvent", id: d.fresh("Caught"), inside: d.trigger(host.tag == "subProcess")}
	if e.inside == messageTrigger {
		e.id = d.named("On", false)
	}
	e.attributes = fmt.Sprintf(` attachedToRef="%s" cancelActivity="%t"`, host.id, e.inside == errorTrigger || d.chance(50))
	return e
}

// flows chooses where an element leads: mostly to the next one, and otherwise
// further on or back.
func (d *diagram) flows(from element, later, targets []element) []element {
	later = slices.DeleteFunc(slices.Clone(later), func(e element) bool { return e.tag == "boundaryEvent" })
	if from.ends {
		return nil
	}
	to := later[:1:1]
	if from.tag == "boundaryEvent" {
		to = []element{oneOf(&d.generator, later[1:]...)}
	}
	for from.splits && (len(to) == 1 || len(to) == 2 && d.chance(20)) {
		if d.chance(15) {
			to = append(to, oneOf(&d.generator, targets...))
		} else {
			to = append(to, oneOf(&d.generator, later...))
		}
	}
	return to
}

func (d *diagram) write(e element, depth int, to []element) {
	conditional := len(to) > 1 && e.tag != "parallelGateway" && e.tag != "eventBasedGateway"
	for i, target := range to {
		id, condition := d.fresh("Flow"), ""
		switch {
		case !conditional || d.chance(30):
		case i == 0 && d.chance(50):
			e.attributes += fmt.Sprintf(` default="%s"`, id)
		case d.chance(30):
			condition = "<conditionExpression>who knows</conditionExpression>"
		default:
			condition = "<documentation>dab:&#10;flag " + oneOf(&d.generator, "= true", "!= true", "!= false") + "</documentation>"
		}
		d.line(`<sequenceFlow id="%s" sourceRef="%s" targetRef="%s">%s</sequenceFlow>`, id, e.id, target.id, condition)
	}
	if e.tag != "subProcess" {
		d.line(`<%s id="%s"%s>%s</%s>`, e.tag, e.id, e.attributes, e.inside, e.tag)
		return
	}
	d.line(`<subProcess id="%s"%s>`, e.id, e.attributes)
	d.scope(depth+1, "")
	d.line("</subProcess>")
}
