// Package bpmngen makes BPMN files for tests, from a short notation or at random.
package bpmngen

import (
	"fmt"
	"html"
	"strings"
)

// XML turns a sketch into a file with a process, called P, and one element on
// each line. Statements end at a semicolon or a line break:
//
//	task a name=Pay | set x = 1      an element, its id, attributes and DAB text
//	endEvent e error:Late            an event definition, with its code or name
//	subProcess s {; ...; }           a scope
//	a > b > c                        flows, with the ids a_b and b_c
//	a > b | x = 1                    a flow with a DAB condition
//	a > b ? ${x}                     a flow with another condition
//	scriptTask a script:x=y+1        a FEEL script, or with "output:" an output mapping
//	pool Q isExecutable=true         the next process, in a pool; first in a sketch, in place of P
//	a ~> b                           a message flow
//	| var x: Bool                    DAB text of the process, before all else
//
// In DAB text a backslash breaks the line, and in an attribute a tilde is a space.
func XML(sketch string) []byte {
	s := &sketcher{ids: map[string]int{}}
	for statement := range strings.FieldsFuncSeq(sketch, func(r rune) bool { return r == ';' || r == '\n' }) {
		s.statement(strings.TrimSpace(statement))
	}
	if s.collaboration.Len() > 0 {
		fmt.Fprintf(&s.declarations, "<collaboration>\n%s</collaboration>\n", &s.collaboration)
	}
	return fmt.Appendf(nil, "<definitions xmlns=\"http://www.omg.org/spec/BPMN/20100524/MODEL\"><process id=\"P\">\n%s</process>\n%s</definitions>\n",
		s.body.String(), s.declarations.String())
}

type sketcher struct {
	body, declarations, collaboration strings.Builder
	open                              []string
	ids                               map[string]int
}

func (s *sketcher) statement(statement string) {
	head, text, documented := strings.Cut(statement, "|")
	head, expression, conditional := strings.Cut(head, " ? ")
	inside := ""
	if documented {
		inside = "<documentation>dab:\n" + html.EscapeString(strings.ReplaceAll(text, `\`, "\n")) + "</documentation>"
	}
	if conditional {
		inside += "<conditionExpression>" + html.EscapeString(expression) + "</conditionExpression>"
	}
	switch words := strings.Fields(head); {
	case len(words) == 0:
		s.body.WriteString(inside)
	case words[0] == "}":
		fmt.Fprintf(&s.body, "</%s>\n", s.open[len(s.open)-1])
		s.open = s.open[:len(s.open)-1]
	case words[0] == "pool":
		fmt.Fprintf(&s.collaboration, "<participant id=\"pool%s\" processRef=%q/>\n", words[1], words[1])
		s.body.WriteString("</process>")
		s.element("process", words[1], append(words[2:], "{"), inside)
	case len(words) > 2 && words[1] == "~>":
		fmt.Fprintf(&s.collaboration, "<messageFlow id=\"%s_%s\" sourceRef=%[1]q targetRef=%[2]q/>\n", words[0], words[2])
	case len(words) > 2 && words[1] == ">":
		for i := 2; i < len(words); i += 2 {
			id := words[i-2] + "_" + words[i]
			if s.ids[id]++; s.ids[id] > 1 {
				id += fmt.Sprint("_", s.ids[id])
			}
			fmt.Fprintf(&s.body, "<sequenceFlow id=%q sourceRef=%q targetRef=%q>%s</sequenceFlow>\n", id, words[i-2], words[i], inside)
		}
	default:
		s.element(words[0], words[1], words[2:], inside)
	}
}

func (s *sketcher) element(name, id string, words []string, inside string) {
	fmt.Fprintf(&s.body, "<%s id=%q", name, id)
	closing, extensions := "</"+name+">", ""
	for _, word := range words {
		key, value, isAttribute := strings.Cut(word, "=")
		switch {
		case word == "{":
			s.open, closing = append(s.open, name), ""
		case strings.HasPrefix(key, "script:"):
			extensions += fmt.Sprintf(`<script resultVariable=%q expression="=%s"/>`, key[len("script:"):], attribute(value))
		case strings.HasPrefix(key, "output:"):
			extensions += fmt.Sprintf(`<ioMapping><output target=%q source="=%s"/></ioMapping>`, key[len("output:"):], attribute(value))
		case strings.HasPrefix(word, "conditional:"):
			inside += "<conditionalEventDefinition><condition>" + attribute(word[len("conditional:"):]) + "</condition></conditionalEventDefinition>"
		case isAttribute:
			fmt.Fprintf(&s.body, ` %s="%s"`, key, attribute(value))
		case strings.HasSuffix(word, "Characteristics"):
			inside += "<" + word + "/>"
		default:
			inside += s.definition(word)
		}
	}
	if extensions != "" {
		inside += "<extensionElements>" + extensions + "</extensionElements>"
	}
	fmt.Fprintf(&s.body, ">%s%s\n", inside, closing)
}

func attribute(word string) string { return html.EscapeString(strings.ReplaceAll(word, "~", " ")) }

func (s *sketcher) definition(word string) string {
	kind, code, coded := strings.Cut(word, ":")
	switch {
	case !coded:
		return "<" + kind + "EventDefinition/>"
	case kind == "link":
		return fmt.Sprintf("<linkEventDefinition name=%q/>", code)
	case kind == "signal":
		return fmt.Sprintf("<signalEventDefinition signalRef=%q/>", code)
	}
	// Each event has a declaration of its own, so that only codes can match.
	id := fmt.Sprint(kind, s.declarations.Len())
	fmt.Fprintf(&s.declarations, "<%s id=%q %sCode=%q/>\n", kind, id, kind, code)
	return fmt.Sprintf("<%sEventDefinition %sRef=%q/>", kind, kind, id)
}
