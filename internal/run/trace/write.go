package trace

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"
)

// Write writes a trace file, with a line for each step and each row.
func Write(w io.Writer, t *Trace) error {
	_, err := io.WriteString(w, t.json()+"\n")
	return err
}

// MarshalJSON implements json.Marshaler.
func (t Trace) MarshalJSON() ([]byte, error) { return []byte(t.json()), nil }

// MarshalJSON implements json.Marshaler.
func (fs Fields) MarshalJSON() ([]byte, error) { return []byte(fs.json()), nil }

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) { return []byte(v.json()), nil }

// members collects the members of an object or the elements of an array.
type members []string

func (m *members) add(name, value string) { *m = append(*m, quote(name)+": "+value) }

func (m *members) addText(name, text string) {
	if text != "" {
		m.add(name, quote(text))
	}
}

func (m *members) addCount(name string, n int) {
	if n > 0 {
		m.add(name, strconv.Itoa(n))
	}
}

func (m *members) addFields(name string, fs Fields) {
	if len(fs) > 0 {
		m.add(name, fs.json())
	}
}

func (m *members) addHints(hints []Hint) {
	if len(hints) > 0 {
		m.add("silent", each(hints, Hint.json).inline("[", "]"))
	}
}

func (m members) inline(left, right string) string { return left + strings.Join(m, ", ") + right }

// block gives each member a line. Strings hold no raw line break, so every one
// that there is can be indented.
func (m members) block(left, right string) string {
	if len(m) == 0 {
		return left + right
	}
	return left + strings.ReplaceAll("\n"+strings.Join(m, ",\n"), "\n", "\n  ") + "\n" + right
}

func each[T any](items []T, text func(T) string) members {
	m := make(members, len(items))
	for i, item := range items {
		m[i] = text(item)
	}
	return m
}

// format returns the earliest format that can hold the trace.
func (t Trace) format() int {
	if t.Cases > 0 || t.Reading != "" || slices.ContainsFunc(t.Steps, func(s Step) bool { return s.Case > 0 }) {
		return 2
	}
	return 1
}

func (t Trace) json() string {
	var m members
	m.add("format", strconv.Itoa(t.format()))
	m.addText("process", t.Process)
	m.addText("reading", t.Reading)
	m.addText("property", t.Property)
	if t.Bound != nil {
		m.add("bound", strconv.Itoa(*t.Bound))
	}
	m.addCount("cases", t.Cases)
	if t.Catalog != nil {
		m.add("catalog", tablesJSON(t.Catalog))
	}
	m.addFields("at_undef", t.AtUndef)
	m.addFields("start", t.Start.Vars)
	if len(t.Start.Tables) > 0 {
		m.add("start_rows", tablesJSON(t.Start.Tables))
	}
	m.add("steps", each(t.Steps, Step.json).block("[", "]"))
	m.addHints(t.Silent)
	m.addFields("witness", t.Witness)
	m.addFields("witness_rows", t.WitnessRows)
	return m.block("{", "}")
}

func tablesJSON(tables []Table) string {
	var m members
	for _, table := range tables {
		m.add(table.Name, each(table.Rows, Fields.json).block("[", "]"))
	}
	return m.block("{", "}")
}

func (s Step) json() string {
	var m members
	m.add("name", quote(s.Name))
	m.addCount("case", s.Case)
	m.addText("half", string(s.Half))
	m.addFields("inputs", s.Inputs)
	m.addFields("rows", s.Rows)
	m.addText("via", s.Via)
	m.addHints(s.Silent)
	return m.inline("{", "}")
}

func (h Hint) json() string {
	if h.In == "" && len(h.Out) == 0 && h.Case == 0 {
		return quote(h.Node)
	}
	var m members
	m.add("node", quote(h.Node))
	m.addCount("case", h.Case)
	m.addText("in", h.In)
	if len(h.Out) > 0 {
		m.add("out", each(h.Out, quote).inline("[", "]"))
	}
	return m.inline("{", "}")
}

func (fs Fields) json() string {
	var m members
	for _, f := range fs {
		m.add(f.Name, f.Value.json())
	}
	return m.inline("{", "}")
}

func (v Value) json() string {
	switch v.kind {
	case nullKind:
		return "null"
	case stringKind:
		return quote(v.text)
	default:
		return v.String()
	}
}

func quote(text string) string {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes, and a buffer takes it
	return strings.TrimSuffix(b.String(), "\n")
}
