package trace

import (
	"encoding/json"
	"errors"
	"strings"

	"dabx/internal/source"
)

// Read parses a trace file. Its error is a source.Diagnostics, with the place.
// Whether the trace fits a model is for Replay to say.
func Read(f *source.File) (*Trace, error) {
	r := &reader{tokens: newTokens(f)}
	t := r.trace()
	if r.err != nil {
		return nil, source.Diagnostics{*r.err}
	}
	return t, nil
}

type reader struct {
	*tokens
	hintCount int
}

// checkHead refuses what is not JSON, and a later format before anything in it
// can be mistaken for an error.
func (r *reader) checkHead() {
	var head struct{ Format json.Number }
	err := json.Unmarshal([]byte(r.file.Text), &head)
	_, malformed := errors.AsType[*json.SyntaxError](err)
	version, _ := head.Format.Float64()
	switch {
	case strings.TrimSpace(r.file.Text) == "":
		r.fail("", "the trace is empty")
	case malformed:
		r.failSyntax(err)
	case version > Format:
		r.fail("a later release of dabx wrote it", "the trace has format %s, and this dabx reads only up to format %d", head.Format, Format)
	}
}

func (r *reader) trace() *Trace {
	r.checkHead()
	t, hasSteps := &Trace{}, false
	first := r.next()
	start := r.pos
	r.object(first, "a trace", func(key string) {
		switch key {
		case "format":
			if v := r.value(`"format"`); v.kind != numberKind || v.number < 1 {
				r.fail("", `"format" must be a number from 1 to %d`, Format)
			}
		case "cases":
			t.Cases = r.caseNumber(`"cases"`)
		case "process":
			t.Process = r.text(r.next(), `"process"`)
		case "reading":
			t.Reading = r.text(r.next(), `"reading"`)
		case "property":
			t.Property = r.text(r.next(), `"property"`)
		case "comment":
			r.text(r.next(), `"comment"`)
		case "bound":
			t.Bound = r.bound()
		case "catalog":
			t.Catalog = r.tables(`"catalog"`)
		case "at_undef":
			t.AtUndef = r.fields(r.next(), `"at_undef"`)
		case "start":
			t.Start.Vars = r.fields(r.next(), `"start"`)
		case "start_rows":
			t.Start.Tables = r.tables(`"start_rows"`)
		case "steps":
			t.Steps, hasSteps = r.steps(), true
		case "silent":
			t.Silent = r.hints()
		case "witness":
			t.Witness = r.fields(r.next(), `"witness"`)
		case "witness_rows":
			t.WitnessRows = r.fields(r.next(), `"witness_rows"`)
		case "results":
			r.fail(`save each run with --trace DIR, or keep only one result's "trace"`, "this is the report of a search, not a trace")
		default:
			r.unknown(key, "a trace", "format", "process", "reading", "property", "bound", "cases", "catalog", "steps",
				"silent", "witness", "comment", "at_undef", "start", "start_rows", "witness_rows")
		}
	})
	if !hasSteps {
		r.pos = start
		r.fail(`write "steps": [] for a run without any`, `the trace has no "steps"`)
	}
	return t
}

func (r *reader) bound() *int {
	v := r.value(`"bound"`)
	if v.kind == nullKind {
		return nil
	}
	if v.kind != numberKind || v.number < 0 || v.number > MaxBound {
		r.fail("", `"bound" must be a number from 0 to %d`, MaxBound)
	}
	return new(int(v.number))
}

func (r *reader) caseNumber(what string) int {
	v := r.value(what)
	if v.kind != numberKind || v.number < 1 || v.number > maxCases {
		r.fail("", "%s must be a number from 1 to %d", what, maxCases)
	}
	return int(v.number)
}

func (r *reader) tables(what string) []Table {
	first := r.next()
	if first == nil {
		return nil
	}
	tables := []Table{}
	r.object(first, what, func(name string) {
		table := Table{Name: name}
		r.array("the rows of "+name, func(first json.Token) {
			table.Rows = append(table.Rows, r.fields(first, "a row of "+name))
		})
		tables = append(tables, table)
	})
	return tables
}

func (r *reader) fields(first json.Token, what string) Fields {
	var fs Fields
	r.object(first, what, func(name string) { fs = append(fs, Field{name, r.value(quote(name))}) })
	return fs
}

func (r *reader) steps() []Step {
	var steps []Step
	r.array(`"steps"`, func(first json.Token) {
		if len(steps) == MaxSteps {
			r.fail("", "the trace has more than %d steps", MaxSteps)
		}
		steps = append(steps, r.step(first))
	})
	return steps
}

func (r *reader) step(first json.Token) Step {
	s := Step{Pos: r.pos}
	if name, short := first.(string); short {
		s.Name = name
	} else {
		r.object(first, "a step", func(key string) { r.stepMember(&s, key) })
	}
	if s.Name == "" {
		r.pos = s.Pos
		r.fail("", `the step has no "name"`)
	}
	return s
}

func (r *reader) stepMember(s *Step, key string) {
	switch key {
	case "name":
		s.Name = r.text(r.next(), `"name"`)
	case "case":
		s.Case = r.caseNumber(`"case"`)
	case "half":
		if s.Half = Half(r.text(r.next(), `"half"`)); s.Half != Whole && s.Half != Begin && s.Half != Finish {
			r.fail("", `"half" must be "begin" or "finish"`)
		}
	case "inputs":
		s.Inputs = r.fields(r.next(), `"inputs"`)
	case "rows":
		s.Rows = r.fields(r.next(), `"rows"`)
	case "via":
		s.Via = r.text(r.next(), `"via"`)
	case "silent":
		s.Silent = r.hints()
	case "comment":
		r.text(r.next(), `"comment"`)
	default:
		r.unknown(key, "a step", "name", "case", "half", "inputs", "rows", "via", "silent", "comment")
	}
}

func (r *reader) hints() []Hint {
	var hints []Hint
	r.array(`"silent"`, func(first json.Token) {
		if r.hintCount++; r.hintCount > maxHints {
			r.fail("they may be left out", "the trace has more than %d silent moves", maxHints)
		}
		hints = append(hints, r.hint(first))
	})
	return hints
}

func (r *reader) hint(first json.Token) Hint {
	if node, short := first.(string); short {
		return Hint{Node: node}
	}
	var h Hint
	r.object(first, "a silent move", func(key string) {
		switch key {
		case "node":
			h.Node = r.text(r.next(), `"node"`)
		case "case":
			h.Case = r.caseNumber(`"case"`)
		case "in":
			h.In = r.text(r.next(), `"in"`)
		case "out":
			r.array(`"out"`, func(first json.Token) { h.Out = append(h.Out, r.text(first, "a flow")) })
		default:
			r.unknown(key, "a silent move", "node", "case", "in", "out")
		}
	})
	return h
}
