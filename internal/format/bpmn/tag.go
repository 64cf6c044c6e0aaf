package bpmn

import (
	"encoding/xml"
	"fmt"
	"strings"
)

// A tag is an XML element to be written. It has text or children, not both.
type tag struct {
	name string
	// attributes holds names and values in turn.
	attributes []string
	text       string
	children   []*tag
}

func newTag(name string, attributes ...string) *tag { return &tag{name: name, attributes: attributes} }

// set adds attributes. One with an empty value is not written.
func (t *tag) set(attributes ...string) { t.attributes = append(t.attributes, attributes...) }

// add adds the children that are not nil.
func (t *tag) add(children ...*tag) *tag {
	for _, child := range children {
		if child != nil {
			t.children = append(t.children, child)
		}
	}
	return t
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder does not fail
	return out.String()
}

// readable undoes the escapes that only an attribute needs.
var readable = strings.NewReplacer("&#xA;", "\n", "&#34;", `"`, "&#39;", "'")

func (t *tag) write(out *strings.Builder, depth int) {
	indent := strings.Repeat("  ", depth)
	fmt.Fprintf(out, "%s<%s", indent, t.name)
	for i := 0; i < len(t.attributes); i += 2 {
		if value := t.attributes[i+1]; value != "" {
			fmt.Fprintf(out, ` %s="%s"`, t.attributes[i], escaped(value))
		}
	}
	switch {
	case t.text != "":
		fmt.Fprintf(out, ">%s</%s>\n", readable.Replace(escaped(t.text)), t.name)
	case len(t.children) == 0:
		out.WriteString(" />\n")
	default:
		out.WriteString(">\n")
		for _, child := range t.children {
			child.write(out, depth+1)
		}
		fmt.Fprintf(out, "%s</%s>\n", indent, t.name)
	}
}
