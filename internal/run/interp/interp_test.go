package interp_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/run/interp"
	"dabx/internal/source"
)

// The language's statements are tested through package oracle, against the
// conformance tables. These tests are for what only diagrams have.

// flows writes sequence flows given as "A>B", whose id is then AB.
func flows(list string) string {
	var xml string
	for _, flow := range strings.Fields(list) {
		from, to, _ := strings.Cut(flow, ">")
		xml += fmt.Sprintf(`<sequenceFlow id="%s%s" sourceRef="%s" targetRef="%s"/>`, from, to, from, to)
	}
	return xml
}

func diagram(t *testing.T, elements string) *interp.Machine {
	t.Helper()
	processes, diagnostics := bpmn.Read("test.bpmn", []byte(`<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
		<process id="P">`+elements+`</process></definitions>`))
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	return interp.New(processes[0].Model)
}

// options returns the moves of a node, with each of their exits.
func options(m *interp.Machine, s *interp.State, n *dab.Node) []dab.Move {
	var all []dab.Move
	for _, move := range m.Moves(s, n) {
		for move.Out = range m.Exits(s, move, nil).All() {
			all = append(all, move)
		}
	}
	return all
}

// play makes a move of each node in turn. "G:f,g" has G choose the flows f and g.
func play(t *testing.T, m *interp.Machine, moves string) *interp.State {
	t.Helper()
	s, nodes := m.Start(), m.Model.Process.Nodes
	for _, word := range strings.Fields(moves) {
		id, out, _ := strings.Cut(word, ":")
		possible := options(m, s, nodes[slices.IndexFunc(nodes, func(n *dab.Node) bool { return n.ID == id })])
		i := slices.IndexFunc(possible, func(move dab.Move) bool {
			var ids []string
			for _, f := range move.Out {
				ids = append(ids, f.ID)
			}
			return out == "" || out == strings.Join(ids, ",")
		})
		ok := i >= 0
		if ok {
			s, ok = m.Play(s, possible[i], nil)
		}
		if !ok {
			t.Fatalf("%s cannot move in %q", word, moves)
		}
	}
	return s
}

// outlook lists the nodes that can move, or says how the run has ended.
func outlook(m *interp.Machine, s *interp.State) string {
	if s.Met != nil {
		return "met"
	}
	if m.Finished(s) {
		return m.Phase(s, m.Model.Process.Root).String()
	}
	var ids []string
	for _, n := range m.Model.Process.Nodes {
		if len(options(m, s, n)) > 0 {
			ids = append(ids, n.ID)
		}
	}
	slices.Sort(ids)
	return strings.Join(ids, " ")
}

func TestTokenGame(t *testing.T) {
	const (
		tasks      = `<startEvent id="S"/><task id="A"/><task id="B"/><task id="C"/>`
		message    = `<messageEventDefinition/>`
		escalation = `<escalationEventDefinition/>`
		failure    = `<errorEventDefinition/>`
	)
	inclusive := tasks + `<inclusiveGateway id="F"/><inclusiveGateway id="J"/>` + flows("S>F F>A F>B A>J B>J J>C")
	boundary := func(interrupting bool) string {
		return tasks + fmt.Sprintf(`<boundaryEvent id="H" attachedToRef="B" cancelActivity="%t">%s</boundaryEvent>`, interrupting, message) +
			`<inclusiveGateway id="J"/>` + flows("S>A S>B A>J H>J J>C")
	}
	raising := func(trigger, handler string) string {
		return `<startEvent id="S"/><task id="C"/><subProcess id="W"><startEvent id="I"/><task id="A"/><task id="B"/>` +
			`<endEvent id="T">` + trigger + `</endEvent>` + flows("I>A I>B A>T") + `</subProcess>` + handler + flows("S>W")
	}
	catching := func(trigger string, interrupting bool) string {
		return fmt.Sprintf(`<boundaryEvent id="H" attachedToRef="W" cancelActivity="%t">%s</boundaryEvent>`, interrupting, trigger) + flows("H>C")
	}
	beside := func(trigger string, interrupting bool) string {
		return fmt.Sprintf(`<subProcess id="V" triggeredByEvent="true"><startEvent id="H" isInterrupting="%t">%s</startEvent>`, interrupting, trigger) +
			`<endEvent id="U">` + failure + `</endEvent>` + flows("H>U") + `</subProcess>` + flows("W>C")
	}
	const raised = "P S W I A A T"
	for _, c := range []struct{ name, elements, moves, want string }{
		{"an inclusive join waits for a started branch", inclusive, "P S F:FA,FB A A", "B"},
		{"and for no other", inclusive, "P S F:FA A A", "J"},
		{"it waits for a boundary event that may still fire", boundary(true), "P S A A B", "B H"},
		{"but not once the host is completed", boundary(true), "P S A A B B", "B J"},
		{"an interrupting event cancels its host", boundary(true), "P S B H", "A H"},
		{"another fires once beside it", boundary(false), "P S B H H", "A B"},
		{"tokens meet on a flow", tasks + `<exclusiveGateway id="M"/>` + flows("S>A S>B A>M B>M M>C"), "P S A A M B B M", "met"},
		{"a completed task holds up the next token", tasks + flows("S>A S>B A>C B>C"), "P S A A B B C C", "C"},
		{"events race for one token", tasks + `<eventBasedGateway id="G"/>` + flows("S>G G>A G>B B>C"), "P S B B", "C"},
		{"an uncaught error fails the process", raising(failure, flows("W>C")), raised, "failed"},
		{"an uncaught escalation is harmless", raising(escalation, flows("W>C")), raised, "B"},
		{"a terminate event ends one scope", raising(`<terminateEventDefinition/>`, flows("W>C")), raised + " W", "C"},
		{"a caught error cancels", raising(failure, catching(failure, true)), raised, "H"},
		{"an escalation need not", raising(escalation, catching(escalation, false)), raised, "B H"},
		{"an event subprocess empties its scope", raising(failure, beside(failure, true)), raised, "H"},
		{"and does not catch its own error", raising(failure, beside(failure, true)), raised + " H U", "failed"},
		{"ending it does not let it start again", raising("", strings.ReplaceAll(beside(message, false), failure, `<terminateEventDefinition/>`)), "P S H H U V", "W"},
		{"one that does not interrupt starts once", raising("", beside(message, false)), "P S H H", "U W"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := diagram(t, c.elements)
			if got := outlook(m, play(t, m, c.moves)); got != c.want {
				t.Errorf("after %s: got %q, want %q", c.moves, got, c.want)
			}
		})
	}
}

func TestEnabledLooksThroughInstantNodes(t *testing.T) {
	model, diagnostics := dablang.Parse(&source.File{Text: `process P { parallel {
		branch { loop { } }
		branch { parallel { branch { } branch { } }  race { branch { message A } branch { timer B } } }
		branch { if true { task C } }
		branch { subprocess S { task D } on timer T { } }
	}  task E }`})
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	m := interp.New(model)
	s := play(t, m, "P")
	var enabled []string
	for _, n := range model.Process.Nodes {
		if n.Name != "" && m.Is(s, n, dab.Enabled) {
			enabled = append(enabled, n.Name)
		}
	}
	if got := strings.Join(enabled, " "); got != "A B S" {
		t.Errorf("enabled: %s", got)
	}
}
