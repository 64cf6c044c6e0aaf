package bpmn

import (
	"cmp"
	"strings"

	"dabx/internal/format/diagram"
)

// This file says how each element of a file is drawn.

var figures = map[string]diagram.Figure{
	"callActivity":           diagram.CallActivity,
	"subProcess":             diagram.Subprocess,
	"adHocSubProcess":        diagram.Subprocess,
	"transaction":            diagram.Subprocess,
	"startEvent":             diagram.StartEvent,
	"intermediateCatchEvent": diagram.IntermediateEvent,
	"intermediateThrowEvent": diagram.IntermediateEvent,
	"boundaryEvent":          diagram.BoundaryEvent,
	"endEvent":               diagram.EndEvent,
	"participant":            diagram.Pool,
	"lane":                   diagram.Lane,
	"group":                  diagram.Group,
	"textAnnotation":         diagram.Annotation,
	"dataObject":             diagram.DataObject,
	"dataObjectReference":    diagram.DataObject,
	"dataInput":              diagram.DataObject,
	"dataOutput":             diagram.DataObject,
	"dataStore":              diagram.DataStore,
	"dataStoreReference":     diagram.DataStore,
}

// symbols gives the symbol of each event definition, gateway and task.
var symbols = map[string]diagram.Symbol{
	"messageEventDefinition":     diagram.Message,
	"timerEventDefinition":       diagram.Timer,
	"errorEventDefinition":       diagram.Error,
	"escalationEventDefinition":  diagram.Escalation,
	"signalEventDefinition":      diagram.Signal,
	"conditionalEventDefinition": diagram.Conditional,
	"compensateEventDefinition":  diagram.Compensation,
	"linkEventDefinition":        diagram.Link,
	"cancelEventDefinition":      diagram.Cancel,
	"terminateEventDefinition":   diagram.Terminate,
	"exclusiveGateway":           diagram.Exclusive,
	"parallelGateway":            diagram.Parallel,
	"inclusiveGateway":           diagram.Inclusive,
	"eventBasedGateway":          diagram.EventBased,
	"userTask":                   diagram.User,
	"serviceTask":                diagram.Service,
	"scriptTask":                 diagram.Script,
	"businessRuleTask":           diagram.Rule,
	"manualTask":                 diagram.Manual,
	"sendTask":                   diagram.Message,
	"receiveTask":                diagram.Message,
}

// shapeOf returns how an element is drawn, or nil if it is no shape.
func (d *document) shapeOf(e *element, expanded bool) *diagram.Shape {
	figure, known := figures[e.name]
	s := &diagram.Shape{Figure: figure, Label: e.attr("name"), Symbol: symbols[e.name]}
	s.Throwing = e.name == "sendTask" || e.name == "endEvent" || e.name == "intermediateThrowEvent"
	switch _, isGateway := gatewayKinds[e.name]; {
	case isGateway:
		s.Figure = diagram.Gateway
	case isActivity(e):
		s.Expanded, s.Dashed = expanded && figure != diagram.Task, e.flag("triggeredByEvent", false)
		called := d.byID.find(e.attr("calledElement"))
		hasInside := figure != diagram.Task && (called == nil || called.is("process"))
		s.Markers = markersOf(e, hasInside && !expanded)
	case !known:
		return nil
	case isEvent(e):
		s.Dashed = !e.flag("cancelActivity", true) || !e.flag("isInterrupting", true)
		if triggers := d.triggersOf(e); len(triggers) == 1 {
			s.Symbol = symbols[triggers[0].name]
		} else if len(triggers) > 1 {
			s.Symbol = diagram.Multiple
		}
	case figure == diagram.Annotation:
		s.Label = e.child("text").text()
		if strings.Contains(e.attr("textFormat"), "html") {
			s.Label = plain(s.Label)
		}
	case figure == diagram.Group:
		if category := d.byID.find(e.attr("categoryValueRef")); category != nil {
			s.Label = category.attr("value")
		}
	default:
		ref := cmp.Or(e.attr("dataObjectRef"), e.attr("dataStoreRef"), e.attr("processRef"))
		if subject := d.byID.find(ref); subject != nil && s.Label == "" {
			s.Label = subject.attr("name")
		}
	}
	return s
}

func markersOf(activity *element, collapsed bool) []diagram.Symbol {
	var markers []diagram.Symbol
	switch instances := activity.child("multiInstanceLoopCharacteristics"); {
	case activity.child("standardLoopCharacteristics") != nil:
		markers = append(markers, diagram.Loop)
	case instances != nil && instances.flag("isSequential", false):
		markers = append(markers, diagram.SequentialInstances)
	case instances != nil:
		markers = append(markers, diagram.ParallelInstances)
	}
	if activity.flag("isForCompensation", false) {
		markers = append(markers, diagram.Compensation)
	}
	if collapsed {
		markers = append(markers, diagram.Collapsed)
	}
	return markers
}

// edgeOf returns how an element is drawn, or nil if it is no line.
func (d *document) edgeOf(e *element) *diagram.Edge {
	edge := &diagram.Edge{Label: e.attr("name")}
	switch e.name {
	case "sequenceFlow":
		switch from := d.byID.find(e.attr("sourceRef")); {
		case from == nil:
		case d.byID.find(from.attr("default")) == e:
			edge.Line = diagram.DefaultFlow
		case isActivity(from) && strings.TrimSpace(e.child("conditionExpression").text()) != "":
			edge.Line = diagram.ConditionalFlow
		}
	case "messageFlow":
		edge.Line = diagram.MessageFlow
	case "dataInputAssociation", "dataOutputAssociation":
		edge.Line = diagram.DirectedAssociation
	case "association":
		edge.Line = diagram.Association
		if e.attr("associationDirection") == "One" {
			edge.Line = diagram.DirectedAssociation
		}
	default:
		return nil
	}
	return edge
}
