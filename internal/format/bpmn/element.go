package bpmn

import (
	"encoding/xml"
	"fmt"
	"strings"
	"unicode/utf8"

	"dabx/dab"
)

// An element is an XML element.
type element struct {
	name string
	// standard elements are those of BPMN's model, not of its DI or a vendor.
	standard bool
	attrs    []xml.Attr
	pos      dab.Pos
	parent   *element
	children []*element
	runs     []run
}

// A run is a piece of an element's text, and how the file spells it.
type run struct {
	text, raw string
	pos       dab.Pos
}

func (e *element) holdsProse() bool { return e != nil && (e.is("documentation") || e.is("text")) }

func (e *element) is(name string) bool { return e.standard && e.name == name }

// attr returns an attribute that is in no namespace, without outer spaces.
func (e *element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name && a.Name.Space == "" {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// vendor returns an attribute in any namespace, as engines have one each for the same.
func (e *element) vendor(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// extensions returns the vendors' elements at the end of a path of names.
func (e *element) extensions(path ...string) []*element {
	found := e.all("extensionElements")
	for _, name := range path {
		parents := found
		found = nil
		for _, parent := range parents {
			found = append(found, parent.all(name)...)
		}
	}
	return found
}

// flag returns a boolean attribute.
func (e *element) flag(name string, otherwise bool) bool {
	switch strings.ToLower(e.attr(name)) {
	case "true", "1":
		return true
	case "false", "0":
		return false
	default:
		return otherwise
	}
}

// all returns the children with a name, in any namespace. e may be nil.
func (e *element) all(name string) []*element {
	if e == nil {
		return nil
	}
	var found []*element
	for _, c := range e.children {
		if c.name == name {
			found = append(found, c)
		}
	}
	return found
}

// child returns the first of all(name), or nil.
func (e *element) child(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return nil
}

// descendants yields the standard elements inside e, in the order of the file.
func (e *element) descendants(yield func(*element) bool) { e.walk(yield) }

func (e *element) walk(yield func(*element) bool) bool {
	for _, c := range e.children {
		if c.standard && (!yield(c) || !c.walk(yield)) {
			return false
		}
	}
	return true
}

// text returns the text directly in e, which may be nil.
func (e *element) text() string {
	if e == nil {
		return ""
	}
	var text strings.Builder
	for _, r := range e.runs {
		text.WriteString(r.text)
	}
	return text.String()
}

// label returns an element's name on one line.
func (e *element) label() string { return strings.Join(strings.Fields(e.attr("name")), " ") }

// title names an element in a message.
func (e *element) title() string {
	id, label := e.attr("id"), e.label()
	switch {
	case id == "" && label == "":
		return fmt.Sprintf("(line %d)", e.pos.Line)
	case id == "":
		return fmt.Sprintf("%q", label)
	case label == "" || label == id:
		return id
	default:
		return fmt.Sprintf("%q (%s)", label, id)
	}
}

func (e *element) String() string { return e.name + " " + e.title() }

// An index finds elements by id. The first with an id keeps it.
type index map[string]*element

func (x index) add(e *element) {
	if id := e.attr("id"); id != "" && x[id] == nil {
		x[id] = e
	}
}

// find follows a reference, which may have a namespace prefix.
func (x index) find(ref string) *element {
	ref = strings.TrimSpace(ref)
	if e := x[ref]; e != nil {
		return e
	}
	return x[ref[strings.IndexAny(ref, ":#")+1:]]
}

// A cursor finds the places in the file of the bytes of an element's text. It
// takes linear time for all of them in order.
type cursor struct {
	element *element
	next    int // the index of the run after rest
	// rest is what remains of a run from the byte at offset.
	rest   run
	offset int
	cdata  bool
}

func (c *cursor) locate(offset int) dab.Pos {
	if offset < c.offset {
		*c = cursor{element: c.element}
	}
	for {
		switch {
		case c.rest.text == "" && c.next < len(c.element.runs):
			const opening = "<![CDATA["
			c.rest, c.next = c.element.runs[c.next], c.next+1
			if c.rest.raw, c.cdata = strings.CutPrefix(c.rest.raw, opening); c.cdata {
				c.rest.pos.Column += len(opening)
			}
		case c.rest.text == "" || c.offset >= offset:
			return c.rest.pos
		default:
			c.step()
		}
	}
}

// step passes one character, which the file may spell as an entity.
func (c *cursor) step() {
	_, size := utf8.DecodeRuneInString(c.rest.text)
	_, spelled := utf8.DecodeRuneInString(c.rest.raw)
	if !c.cdata && strings.HasPrefix(c.rest.raw, "&") {
		spelled = strings.IndexByte(c.rest.raw, ';') + 1
	}
	c.offset += size
	c.rest = run{c.rest.text[size:], c.rest.raw[spelled:], after(c.rest.pos, c.rest.raw[:spelled])}
}
