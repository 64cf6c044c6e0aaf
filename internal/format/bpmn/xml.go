package bpmn

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"dabx/dab"
	"dabx/internal/format/bpmn/xmltext"
)

type xmlFault struct {
	pos    dab.Pos
	reason string
}

type xmlParser struct {
	text string
	// pos is the place of text[offset].
	offset     int
	pos        dab.Pos
	root, open *element
	namespace  string
	depth      int
	elements   int
	// markup counts the open elements inside one that holds text for people.
	markup int
}

func parseXML(text string) (*element, *xmlFault) {
	p := &xmlParser{text: text, pos: dab.Pos{Line: 1, Column: 1}}
	start := xmltext.Prolog(text)
	decoder := xml.NewDecoder(strings.NewReader(text[start:]))
	decoder.Entity = xml.HTMLEntity
	for {
		p.advance(start + int(decoder.InputOffset()))
		token, err := decoder.Token()
		end := start + int(decoder.InputOffset())
		switch {
		case errors.Is(err, io.EOF) && p.root != nil:
			return p.root, nil
		case errors.Is(err, io.EOF):
			return nil, &xmlFault{p.pos, "the file has no XML element"}
		case err != nil:
			p.advance(max(end-1, p.offset))
			reason := err.Error()
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				reason = syntax.Msg
			}
			return nil, &xmlFault{p.pos, "the file is not well-formed XML: " + reason}
		}
		if reason := p.take(token, text[p.offset:end]); reason != "" {
			return nil, &xmlFault{p.pos, reason}
		}
	}
}

func (p *xmlParser) advance(offset int) {
	p.pos, p.offset = after(p.pos, p.text[p.offset:offset]), offset
}

// after returns the place that follows a text.
func after(pos dab.Pos, text string) dab.Pos {
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		pos, text = dab.Pos{Line: pos.Line + strings.Count(text, "\n"), Column: 1}, text[last+1:]
	}
	pos.Column += utf8.RuneCountInString(text)
	return pos
}

// take adds a token to the tree, or says why it cannot.
func (p *xmlParser) take(token xml.Token, raw string) (refusal string) {
	switch t := token.(type) {
	case xml.StartElement:
		p.depth++
		p.elements++
		switch {
		case p.depth > maxDepth:
			return fmt.Sprintf("elements are nested deeper than the limit of %d", maxDepth)
		case p.elements > maxElements:
			return fmt.Sprintf("the file has more than the limit of %d elements", maxElements)
		case p.open == nil && p.root != nil:
			return "the file is not well-formed XML: it has a second root element"
		case p.open.holdsProse():
			p.markup++
			p.breakLine(t.Name.Local)
		default:
			p.start(t)
		}
	case xml.EndElement:
		p.depth--
		if p.markup > 0 {
			p.markup--
			p.breakLine(t.Name.Local)
		} else {
			p.open = p.open.parent
		}
	case xml.CharData:
		if p.open.holdsProse() || p.open != nil && len(bytes.TrimSpace(t)) > 0 {
			p.open.runs = append(p.open.runs, run{string(t), raw, p.pos})
		}
	}
	return ""
}

func (p *xmlParser) start(t xml.StartElement) {
	e := &element{name: t.Name.Local, attrs: t.Attr, pos: p.pos, parent: p.open}
	space := t.Name.Space
	if p.root == nil {
		p.root, p.namespace = e, space
		// Without a declaration, the space is empty or a bare prefix.
		e.standard = strings.Contains(strings.ToLower(space), "bpmn") || !strings.Contains(space, ":")
	} else {
		e.standard = p.open.standard && p.open.name != "extensionElements" &&
			(space == p.namespace || space == modelNamespace || space == "")
		p.open.children = append(p.open.children, e)
	}
	p.open = e
}

// blockTags are the HTML elements that start and end lines.
var blockTags = []string{"p", "br", "div", "li", "pre", "tr"}

func (p *xmlParser) breakLine(tag string) {
	if slices.Contains(blockTags, strings.ToLower(tag)) {
		p.open.runs = append(p.open.runs, run{text: "\n", pos: p.pos})
	}
}
