package bpmn

import (
	"errors"
	"slices"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/source"
)

// readData checks the DAB text of the process and all that is in it.
func (b *builder) readData() {
	if b.delta != nil {
		before := b.errors
		if b.translateDelta(); b.errors > before {
			return
		}
	}
	checker := dablang.NewChecker(b.file)
	var declarations []dablang.Fragment
	for _, p := range b.process.passages {
		declarations = append(declarations, p.fragment())
	}
	checker.Declare(declarations...)
	for _, n := range b.nodes[1:] {
		b.readSpec(checker, n)
	}
	for _, n := range b.nodes {
		if ref, limited := n.directives[duringDirective]; limited {
			b.limitHandler(n, b.find(ref))
		}
	}
	for _, f := range b.flows {
		if len(f.conditions) > 1 {
			b.refuse(f.element, "has two conditions")
		} else if f.Kind == dab.Guarded {
			f.Condition = checker.Condition(f.conditions[0].fragment())
		}
	}
	var names []string
	for name, n := range b.aliases {
		if n != nil {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	b.model.Properties = checker.Properties(b.resolve, names)
	checker.Complete(b.model)
	for _, d := range checker.Diagnostics() {
		// A translation has no columns, and its names cannot be typing mistakes.
		if translated := b.delta != nil && d.Pos.Column == 0; !translated || d.Severity != source.Warning {
			b.add(d)
		}
	}
}

func (b *builder) readSpec(checker *dablang.Checker, n *node) {
	switch {
	case len(n.passages) == 0:
	case !n.Fires():
		b.errorAt(n.passages[0].pos(), "%s cannot have a spec: %s", n.element, whyNoSpec(n.Node))
	case len(n.passages) > 1:
		b.refuse(n.element, "has two specs")
	default:
		spec, nonatomic := checker.Spec(n.passages[0].fragment(), n.Kind == dab.Event)
		n.Spec, n.Nonatomic = spec, nonatomic || n.Nonatomic && (spec == nil || spec.Change == nil)
	}
}

// limitHandler lets a boundary event fire only while a task in its subprocess is enabled or active.
func (b *builder) limitHandler(n, task *node) {
	switch {
	case task == nil || task.Kind != dab.Task || task.Parent != n.Host:
		b.refuse(n.element, "is marked %q, which must name a task directly in the subprocess that it is attached to", duringDirective)
	case n.Kind != dab.Event || n.Spec != nil:
		b.refuse(n.element, "is marked %q, and so can neither have a spec nor catch a throw", duringDirective)
	case task.Nonatomic:
		n.Spec = &dab.Spec{Pos: n.Pos, Where: dab.Or{dab.Is{Node: task.Node, Phase: dab.Enabled}, dab.Is{Node: task.Node, Phase: dab.Active}}}
	default:
		n.Spec = &dab.Spec{Pos: n.Pos, Where: dab.Is{Node: task.Node, Phase: dab.Enabled}}
	}
}

func whyNoSpec(n *dab.Node) string {
	switch n.Kind {
	case dab.Subprocess:
		return "put it on a task or event inside"
	case dab.Catch:
		return "catching is no step, so put it on a task after the event"
	case dab.Throw, dab.Terminate, dab.Link:
		return "it is no step, so put it on a task before the event"
	default:
		return "a condition goes on one of the gateway's outgoing flows"
	}
}

// resolve finds the node that a property names.
func (b *builder) resolve(name string) (*dab.Node, error) {
	n, known := b.aliases[name]
	switch {
	case known && n == nil:
		return nil, errors.New("several elements are called " + name + "; use the id of one")
	case known:
		return n, nil
	case b.delta != nil:
		return b.lifecycleOf(name), nil
	case b.find(name) != nil:
		return nil, errors.New(b.find(name).element.String() + " has no lifecycle, as tasks, subprocesses and events with a trigger have")
	default:
		return nil, nil
	}
}
