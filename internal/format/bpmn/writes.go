package bpmn

// This file finds the writes that a file shows, as Camunda 7 and 8, Activiti and
// Flowable spell them.

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/expression"
)

// Assignment gives a variable a value.
type Assignment struct {
	Target string
	// Value is nil where the file does not say which. Then it is one of Choices, if
	// there are any, or else null unless it is Required.
	Value    *expression.Expr
	Choices  []expression.Value
	Required bool
	// Mapping says that Value may read what the element's own code has returned.
	Mapping bool
}

// Decision is what a business rule task evaluates, and where it puts the result.
type Decision struct {
	ID, Result string
	Shape      Shape
}

// Shape says how the outputs of a rule become a result.
type Shape uint8

// The shapes.
const (
	Natural Shape = iota // the value of a single output, and else a record
	Record
	List
)

func decisionOf(e *element) *Decision {
	for _, called := range e.extensions("calledDecision") {
		return &Decision{ID: fixed(called.attr("decisionId")), Result: called.attr("resultVariable")}
	}
	if e.vendor("decisionRef") == "" {
		return nil
	}
	shape, known := map[string]Shape{"singleEntry": Natural, "singleResult": Record}[e.vendor("mapDecisionResult")]
	if !known {
		shape = List
	}
	return &Decision{fixed(e.vendor("decisionRef")), e.vendor("resultVariable"), shape}
}

func (b *builder) readWrites(n *node, x *Element) {
	e := n.element
	write := func(target string, value *expression.Expr, mapping bool) {
		if value != nil && !value.Understood() {
			value = nil
		}
		if target != "" {
			x.Writes = append(x.Writes, Assignment{Target: target, Value: value, Mapping: mapping})
		}
	}
	if script, result := scriptOf(e); x.Decision == nil {
		if write(result, script, false); script != nil && script.Language == expression.FEEL {
			x.Code, x.Raises = false, Never
		}
	}
	x.Writes = append(x.Writes, b.formFields(e)...)
	for _, t := range n.triggers {
		for _, name := range []string{"errorCodeVariable", "errorMessageVariable", "escalationCodeVariable"} {
			write(t.vendor(name), nil, false)
		}
	}
	for _, out := range e.extensions("out") {
		write(out.attr("target"), nil, false)
	}
	for _, out := range slices.Concat(e.extensions("connector", "inputOutput", "outputParameter"), e.extensions("inputOutput", "outputParameter")) {
		if len(out.children) > 0 || out.text() == "" {
			write(out.attr("name"), nil, false)
		} else {
			write(out.attr("name"), expression.Template(out.text()), true)
		}
	}
	for _, out := range e.extensions("ioMapping", "output") {
		write(out.attr("target"), value(out.attr("source")), true)
		x.Mapped = true
	}
	if n.Kind == dab.Subprocess {
		x.Locals = localsOf(e)
	}
}

// scriptOf returns the script or expression of a task, and the variable that gets its value.
func scriptOf(e *element) (_ *expression.Expr, result string) {
	for _, script := range e.extensions("script") {
		return expression.Parse(strings.TrimPrefix(script.attr("expression"), "="), expression.FEEL), script.attr("resultVariable")
	}
	result = cmp.Or(e.vendor("resultVariable"), e.vendor("resultVariableName"))
	switch format, text := strings.ToLower(e.attr("scriptFormat")), e.child("script").text(); {
	case strings.Contains(format, "feel"):
		return expression.Parse(strings.TrimPrefix(strings.TrimSpace(text), "="), expression.FEEL), result
	case result == "":
		return nil, ""
	case e.vendor("expression") != "":
		return expression.Template(e.vendor("expression")), result
	default:
		return expression.Condition(text, format), result
	}
}

func localsOf(subprocess *element) []string {
	var names []string
	for _, in := range slices.Concat(subprocess.extensions("ioMapping", "input"), subprocess.extensions("inputOutput", "inputParameter")) {
		names = append(names, cmp.Or(in.attr("target"), in.attr("name")))
	}
	for _, loop := range subprocess.all("multiInstanceLoopCharacteristics") {
		names = append(names, "loopCounter", loop.vendor("elementVariable"))
		for _, each := range loop.extensions("loopCharacteristics") {
			names = append(names, each.attr("inputElement"), each.attr("outputCollection"))
		}
	}
	return names
}

var truths = []expression.Value{expression.Truth(false), expression.Truth(true)}

func (b *builder) formFields(e *element) []Assignment {
	var writes []Assignment
	for _, field := range slices.Concat(e.extensions("formData", "formField"), e.extensions("formProperty")) {
		w := Assignment{Target: cmp.Or(field.attr("variable"), field.attr("id")), Required: field.flag("required", false)}
		writable := field.flag("writable", true)
		for _, constraint := range field.child("validation").all("constraint") {
			w.Required = w.Required || constraint.attr("name") == "required"
			writable = writable && constraint.attr("name") != "readonly"
		}
		for _, choice := range field.all("value") {
			w.Choices = append(w.Choices, expression.Text(choice.attr("id")))
		}
		if field.attr("type") == "boolean" {
			w.Choices = truths
		}
		if writable && w.Target != "" {
			writes = append(writes, w)
		}
	}
	for _, definition := range e.extensions("formDefinition") {
		key := definition.attr("formKey")
		for _, embedded := range b.process.element.extensions("userTaskForm") {
			var form component
			// A form that is not understood shows no write.
			if embedded.attr("id") == key[strings.LastIndexByte(key, ':')+1:] && json.Unmarshal([]byte(embedded.text()), &form) == nil {
				writes = form.fields(writes, "", false)
			}
		}
	}
	return writes
}

// A component is a part of a Camunda 8 form.
type component struct {
	Type, Key, Path string
	Values          []struct{ Value json.RawMessage }
	Validate        struct{ Required bool }
	Conditional     struct{ Hide string }
	Disabled        bool
	Components      []component
}

func (c component) fields(writes []Assignment, prefix string, hidden bool) []Assignment {
	hidden = hidden || c.Conditional.Hide != ""
	w := Assignment{Target: prefix + c.Key, Required: c.Validate.Required && !hidden}
	switch {
	case c.Type == "dynamiclist":
		return append(writes, Assignment{Target: prefix + c.Path})
	case c.Key == "" || c.Disabled:
		if c.Path != "" {
			prefix += c.Path + "."
		}
		for _, inner := range c.Components {
			writes = inner.fields(writes, prefix, hidden)
		}
		return writes
	case c.Type == "checkbox" && w.Required:
		w.Choices = truths[1:]
	case c.Type == "checkbox":
		w.Choices, w.Required = truths, !hidden
	case c.Type == "radio" || c.Type == "select":
		for _, choice := range c.Values {
			w.Choices = append(w.Choices, expression.Parse(string(choice.Value), expression.FEEL).Value)
		}
	}
	return append(writes, w)
}
