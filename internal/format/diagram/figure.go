package diagram

import (
	"slices"

	"dabx/dab"
)

// shapeOf returns how a node is drawn, as yet without a place.
func shapeOf(n *dab.Node) *Shape {
	s := &Shape{Node: n, Label: n.Label, Dashed: n.Triggered || n.Host != nil && !n.Interrupting}
	if s.Label == "" && n.Name != "" {
		s.Label = n.Name
	}
	switch n.Kind {
	case dab.Task:
		s.Figure = Task
	case dab.Subprocess:
		s.Figure, s.Expanded = Subprocess, true
	case dab.Merge, dab.Exclusive:
		s.Figure, s.Symbol = Gateway, Exclusive
	case dab.Parallel:
		s.Figure, s.Symbol = Gateway, Parallel
	case dab.Inclusive:
		s.Figure, s.Symbol = Gateway, Inclusive
	case dab.EventBased:
		s.Figure, s.Symbol = Gateway, EventBased
	default:
		s.Figure, s.Symbol = eventFigure(n), eventSymbol(n)
		s.Throwing = s.Figure == EndEvent || n.Kind == dab.Throw || n.Kind == dab.Link && slices.ContainsFunc(n.Out, func(f *dab.Flow) bool { return f.Implicit })
		if s.Label == "" {
			s.Label = n.Code
		}
	}
	return s
}

func eventFigure(n *dab.Node) Figure {
	switch {
	case n.Kind == dab.Start, n.Host != nil && n.Host == n.Parent, (n.Trigger != dab.NoTrigger || n.Spec != nil) && n.Kind == dab.Event && startsAlone(n):
		return StartEvent
	case n.Host != nil:
		return BoundaryEvent
	case n.Kind == dab.End, n.Kind == dab.Terminate, n.Kind == dab.Throw && len(n.Out) == 0:
		return EndEvent
	case n.Exempt && n.Trigger != dab.NoTrigger && n.Spec == nil && len(n.In) > 0 && len(n.Out) == 0:
		return EndEvent // as it was in its BPMN file
	default:
		return IntermediateEvent
	}
}

// startsAlone reports whether one way to start n's scope is n and nothing else.
func startsAlone(n *dab.Node) bool {
	for _, f := range n.In {
		if f.From == nil {
			return len(n.Parent.Starts[0]) == 1
		}
	}
	return false
}

func eventSymbol(n *dab.Node) Symbol {
	switch n.Kind {
	case dab.Link:
		return Link
	case dab.Terminate:
		return Terminate
	case dab.Throw, dab.Catch:
		if n.Escalation {
			return Escalation
		}
		return Error
	default:
		return [...]Symbol{dab.Message: Message, dab.Timer: Timer, dab.OtherTrigger: Signal}[n.Trigger]
	}
}

// lineOf returns the style in which a flow is drawn.
func lineOf(f *dab.Flow) Line {
	activity := f.From.Kind == dab.Task || f.From.Kind == dab.Subprocess
	switch {
	case f.Kind == dab.Default:
		return DefaultFlow
	case f.Kind != dab.Always && activity:
		return ConditionalFlow
	default:
		return SequenceFlow
	}
}
