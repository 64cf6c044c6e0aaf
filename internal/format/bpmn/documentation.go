package bpmn

import (
	"html"
	"regexp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

// marker is the line of an element's documentation after which DAB text starts.
const marker = "dab:"

// A directive is a line, straight after the marker, that says what BPMN cannot.
type directive string

const (
	nameDirective   directive = "name"   // NAME: what traces and properties call it
	chooseDirective directive = "choose" // an exclusive gateway has no order
	closesDirective directive = "closes" // ID: an inclusive gateway ends a block
	catchDirective  directive = "catch"  // a handler waits for a throw
	duringDirective directive = "during" // ID: a boundary event waits only while a task does
	exemptDirective directive = "exempt" // neither dead nor a start
)

// directives says of each directive whether it has an argument, and on which
// elements it may stand.
var directives = map[directive]struct {
	argument bool
	fits     func(*element) bool
}{
	nameDirective:   {true, func(e *element) bool { return e.is("process") || isActivity(e) || isEvent(e) }},
	chooseDirective: {false, oneOf("exclusiveGateway")},
	closesDirective: {true, oneOf("inclusiveGateway")},
	catchDirective:  {false, oneOf("startEvent", "boundaryEvent")},
	duringDirective: {true, oneOf("boundaryEvent")},
	exemptDirective: {false, func(e *element) bool { return isActivity(e) || isEvent(e) }},
}

func oneOf(names ...string) func(*element) bool {
	return func(e *element) bool { return slices.Contains(names, e.name) }
}

// An annotation is what follows the marker in an element's documentation.
type annotation struct {
	directives map[directive]string
	passages   []passage
}

func (a annotation) has(d directive) bool {
	_, found := a.directives[d]
	return found
}

// A passage is DAB text, and where it comes from.
type passage struct {
	text   string
	origin *element
	// offset is where it starts in the origin's text. It is negative for text
	// that was translated, and so has no exact place.
	offset int
}

func (p passage) fragment() dablang.Fragment {
	c := cursor{element: p.origin}
	return dablang.Fragment{Text: p.text, Locate: func(offset int) dab.Pos {
		if p.offset < 0 {
			return dab.Pos{Line: p.origin.pos.Line}
		}
		return c.locate(p.offset + offset)
	}}
}

func (p passage) pos() dab.Pos { return p.fragment().Locate(0) }

var (
	markerLine = regexp.MustCompile(`(?m)^[\pZ\t]*(?:dab:|(?i:dab)[\pZ\t]*:[\pZ\t]*$)`)
	htmlBreak  = regexp.MustCompile(`(?i)</?(?:` + strings.Join(blockTags, "|") + `)\b[^<>]*>`)
	htmlTag    = regexp.MustCompile(`</?[a-zA-Z][^<>]*>`)
)

// plain returns the text of a rich-text editor without its HTML.
func plain(text string) string {
	if !strings.HasPrefix(strings.TrimSpace(text), "<") {
		return text
	}
	return html.UnescapeString(htmlTag.ReplaceAllString(htmlBreak.ReplaceAllString(text, "\n"), ""))
}

// marked returns what follows the marker in a documentation element.
func marked(documentation *element) (p passage, found bool) {
	text := documentation.text()
	if !strings.Contains(strings.ToLower(text), "dab") {
		return passage{}, false
	}
	stripped := plain(text)
	at := markerLine.FindStringIndex(stripped)
	if at == nil {
		return passage{}, false
	}
	p = passage{stripped[at[1]:], documentation, at[1]}
	if stripped != text {
		p.offset = -1
	}
	return p, true
}

func (d *document) annotation(e *element) annotation {
	var a annotation
	for _, documentation := range e.all("documentation") {
		p, found := marked(documentation)
		if !found {
			continue
		}
		d.claimed[documentation] = true
		if p = d.takeDirectives(e, p, &a); !blank(p.text) {
			a.passages = append(a.passages, p)
		}
	}
	return a
}

// blank reports whether DAB text has nothing but comments.
func blank(text string) bool {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return false
		}
	}
	return true
}

// takeDirectives moves the directives at the head of a passage to a, and
// returns the rest.
func (d *document) takeDirectives(e *element, p passage, a *annotation) passage {
	for line := range strings.Lines(p.text) {
		if !blank(line) {
			word := directive(strings.Fields(line)[0])
			rule, known := directives[word]
			if !known || e.is("sequenceFlow") {
				break
			}
			argument := strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(line), string(word)))
			switch {
			case a.has(word):
				d.errorAt(p.pos(), "%q stands twice on %s", word, e)
				return passage{}
			case !rule.fits(e):
				d.errorAt(p.pos(), "%q has no meaning on %s", word, e)
			case rule.argument && argument == "":
				d.errorAt(p.pos(), "%q on %s needs a name after it", word, e)
			case !rule.argument && !blank(argument):
				d.errorAt(p.pos(), "%q on %s must be alone on its line", word, e)
			}
			if a.directives == nil {
				a.directives = map[directive]string{}
			}
			a.directives[word] = argument
		}
		p.text = p.text[len(line):]
		if p.offset >= 0 {
			p.offset += len(line)
		}
	}
	return p
}

// refuseStrayText refuses DAB text that no process has read.
func (d *document) refuseStrayText() {
	for e := range d.root.descendants {
		if e.is("documentation") && !d.claimed[e] {
			if _, found := marked(e); found {
				d.refuse(e.parent, "has DAB text, which belongs on a process with flow nodes, a task, an event or a sequence flow")
			}
		}
	}
}
