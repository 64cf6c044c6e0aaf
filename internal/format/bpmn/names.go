package bpmn

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

// squeeze removes the spaces and punctuation from a label, but not underscores.
func squeeze(label string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) {
			return r
		}
		return -1
	}, norm.NFC.String(label))
}

func named(n *dab.Node) bool { return n.Fires() || n.Kind == dab.Subprocess }

// assignNames names each task, event and subprocess by its "name" directive, or
// else by its squeezed label if that means nothing else, or else by its id.
func (b *builder) assignNames() {
	b.aliases = map[string]*dab.Node{}
	for _, n := range b.nodes {
		if name, given := n.directives[nameDirective]; given && named(n.Node) {
			n.Name = norm.NFC.String(name)
			if other := b.aliases[n.Name]; other != nil {
				b.refuse(n.element, "has the same name, %s, as %s", n.Name, b.nodes[other.Index].element)
			}
			b.aliases[n.Name] = n.Node
		}
	}
	b.offerAliases(func(n *node) string { return norm.NFC.String(n.ID) })
	b.offerAliases(func(n *node) string { return squeeze(n.Label) })
	b.offerAliases(func(n *node) string { return strings.ReplaceAll(squeeze(n.Label), "_", "") })
	for _, n := range b.nodes {
		label, id := squeeze(n.Label), norm.NFC.String(n.ID)
		switch {
		case !named(n.Node) || n.Name != "":
		case b.aliases[label] == n.Node && dablang.IsName(label):
			n.Name = label
		case b.aliases[id] == n.Node:
			n.Name = id
		default:
			b.refuse(n.element, "has an id that is the name of another element")
		}
	}
}

// offerAliases gives nodes further names, where those are not yet taken. One
// that two nodes would get is taken, and means neither.
func (b *builder) offerAliases(alias func(*node) string) {
	offered := map[string]*dab.Node{}
	for _, n := range b.nodes {
		name := alias(n)
		if _, taken := b.aliases[name]; taken || name == "" || !named(n.Node) {
			continue
		}
		if _, twice := offered[name]; twice {
			offered[name] = nil
		} else {
			offered[name] = n.Node
		}
	}
	for name, n := range offered {
		b.aliases[name] = n
	}
}
