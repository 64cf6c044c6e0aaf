package bpmn

// This file finds what delta-BPMN keeps in a diagram, and has package delta turn
// it into DAB text.

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/bpmn/delta"
)

// deltaStores gives the ids of the elements that hold declarations, in the
// order in which they must be read.
var deltaStores = []struct {
	id      string
	section delta.Section
}{{"CatalogID", delta.Catalog}, {"RepositoryID", delta.Repository}, {"ProcessVariablesID", delta.Variables}}

type deltaData struct {
	*delta.Translator
	// stores holds the documentation of each section that the process has.
	stores map[delta.Section]*element
}

// findDelta returns nil unless a process has declarations or a property in the
// manner of delta-BPMN. Elsewhere, Camunda properties are a vendor's business.
func (d *document) findDelta(process *element) *deltaData {
	data := &deltaData{Translator: delta.NewTranslator(), stores: map[delta.Section]*element{}}
	for e := range process.descendants {
		for _, store := range deltaStores {
			if e.is("documentation") && e.parent.attr("id") == store.id {
				data.stores[store.section] = e
			}
		}
	}
	if len(data.stores) == 0 && len(properties(process, "verify")) == 0 {
		return nil
	}
	for _, store := range deltaStores {
		if e := data.stores[store.section]; e != nil {
			if err := data.Declare(store.section, e.text()); err != nil {
				c := cursor{element: e}
				d.errorAt(c.locate(err.Offset), "in %s: %v", e.parent, err)
			}
		}
	}
	return data
}

// properties returns the Camunda properties of an element that have a value and
// one of some names.
func properties(e *element, names ...string) []*element {
	var found []*element
	for _, group := range e.child("extensionElements").all("properties") {
		for _, p := range group.all("property") {
			if slices.Contains(names, p.attr("name")) && p.attr("value") != "" {
				found = append(found, p)
			}
		}
	}
	return found
}

// specProperties returns the properties that make a spec, in the order in which
// they must be read.
func specProperties(e *element) []*element {
	return slices.Concat(properties(e, "var"), properties(e, "pre"), properties(e, "eff"))
}

func translation(text string, origin *element) passage { return passage{text, origin, -1} }

func (b *builder) refuseProperty(owner, property *element, err error) {
	b.errorAt(property.pos, "in %s of %s: %v", property.attr("name"), owner, err)
}

// translateDelta adds the specs, properties and declarations to the DAB text of
// the nodes. All are read before any is written, since use decides which sorts
// are numbers.
func (b *builder) translateDelta() {
	specs := make([]*delta.Spec, len(b.nodes))
	for _, n := range b.nodes {
		specs[n.Index] = b.translateSpec(n.element)
	}
	for i, p := range properties(b.process.element, "verify") {
		name := "verify"
		if i > 0 {
			name += fmt.Sprint(i + 1)
		}
		formula, err := b.delta.Formula(p.attr("value"))
		if err != nil {
			b.refuseProperty(b.process.element, p, err)
		}
		b.process.passages = append(b.process.passages, translation("never "+name+": "+formula, p))
	}
	for i, n := range b.nodes {
		if specs[i] != nil {
			n.passages = append(n.passages, translation(specs[i].String(), specProperties(n.element)[0]))
		}
	}
	b.process.passages = append(b.process.passages, translation(b.delta.Types(), b.process.element))
	for _, store := range deltaStores {
		if e := b.delta.stores[store.section]; e != nil {
			b.process.passages = append(b.process.passages, translation(b.delta.Declarations(store.section), e))
		}
	}
}

func (b *builder) translateSpec(e *element) *delta.Spec {
	parts := specProperties(e)
	if len(parts) == 0 {
		return nil
	}
	spec := b.delta.NewSpec()
	readers := map[string]func(string) *delta.Error{"var": spec.Var, "pre": spec.Pre, "eff": spec.Eff}
	for _, p := range parts {
		if err := readers[p.attr("name")](p.attr("value")); err != nil {
			b.refuseProperty(e, p, err)
			return nil
		}
	}
	return spec
}

// lifecycleOf returns the node whose state a name such as lifecycleX stands for.
func (b *builder) lifecycleOf(name string) *dab.Node {
	subject, _ := strings.CutPrefix(name, delta.Lifecycle)
	file := filepath.Base(b.file.Name)
	switch {
	case subject == name || subject == "":
		return nil
	case b.aliases[subject] != nil:
		return b.aliases[subject]
	case subject == squeeze(strings.TrimSuffix(file, filepath.Ext(file))):
		return b.graph.Root
	case strings.HasPrefix(b.process.ID, subject), strings.HasPrefix(squeeze(b.process.Label), subject):
		// The file was renamed, or came through a pipe.
		b.note(assumedProcess, b.process.element)
		return b.graph.Root
	default:
		return nil
	}
}
