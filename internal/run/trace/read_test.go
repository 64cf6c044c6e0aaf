package trace

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"dabx/internal/source"
)

// format1 has every member of format 1. It must open in every later release.
const format1 = `{
  "format": 1,
  "process": "P",
  "property": "Goal",
  "bound": 2,
  "catalog": {
    "User": [
      {"id": "Zoë <b>", "age": -9007199254740993, "vip": true}
    ],
    "Job": []
  },
  "at_undef": {"age": 0},
  "start": {"x": null},
  "start_rows": {
    "rows": [
      {"a": "A1"}
    ]
  },
  "steps": [
    {"name": "A", "half": "begin", "inputs": {"z": 1, "a": null}, "rows": {"x": 2}, "via": "f", "silent": ["P", {"node": "g", "in": "f1", "out": ["f2", "f3"]}]},
    {"name": "B"}
  ],
  "silent": ["B"],
  "witness": {"s": 81},
  "witness_rows": {"z1": 1}
}
`

func TestFormat1ReadsAndWritesBack(t *testing.T) {
	var out strings.Builder
	if err := Write(&out, read(t, format1)); err != nil {
		t.Fatal(err)
	}
	expect(t, out.String(), format1)

	embedded, err := json.Marshal(map[string]*Trace{"trace": read(t, `{"steps": ["A"], "catalog": {}}`)})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, string(embedded), `{"trace":{"format":1,"catalog":{},"steps":[{"name":"A"}]}}`)
}

func TestReadsFilesAsEditorsSaveThem(t *testing.T) {
	crlf := strings.ReplaceAll(format1, "\n", "\r\n")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	if err != nil {
		t.Fatal(err)
	}
	for _, data := range []string{"\uFEFF" + crlf, utf16, strings.ReplaceAll(format1, "ë", "\xeb")} {
		text, _, err := source.Decode([]byte(data))
		if err != nil {
			t.Fatal(err)
		}
		expect(t, read(t, text).json()+"\n", format1)
	}
}

func TestMalformedFiles(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{" \n", "1:1: the trace is empty"},
		{"{\"steps\": [\n", "1:12: the trace ends before its JSON does"},
		{"{\"steps\": [\n  \"Ä\",]}", "2:7: the trace is not JSON: invalid character ']' looking for beginning of value; JSON allows no comma after the last item"},
		{`{“steps”: []}`, "1:2: the trace is not JSON: *; JSON strings are in straight double quotes"},
		{`{"steps": [{"name": "A", "inputs": {"x": undef}}]}`, "1:42: *; a trace writes undef as null"},
		{`{"steps": []} x`, "1:15: the trace is not JSON: *"},
		{`[]`, "1:1: a trace must be an object in { }"},
		{`{}`, `1:1: the trace has no "steps"*`},
		{`{"novelty": [], "format": 3}`, "1:1: the trace has format 3, and this dabx reads only up to format 2; a later release of dabx wrote it"},
		{`{"format": "one", "steps": []}`, `1:12: "format" must be a number from 1 to 2`},
		{`{"step": []}`, `1:2: a trace has no "step"; did you mean "steps"?`},
		{`{"format": 1, "results": []}`, "1:15: this is the report of a search, not a trace*"},
		{`{"steps": [], "steps": []}`, `1:15: a trace has "steps" twice`},
		{`{"steps": {}}`, `1:11: "steps" must be a list in [ ]`},
		{`{"steps": [{"inputs": {}}]}`, `1:12: the step has no "name"`},
		{`{"steps": [{"name": "A", "input": {}}]}`, `1:26: a step has no "input"; did you mean "inputs"?`},
		{`{"steps": [{"name": "A", "half": "end"}]}`, `1:34: "half" must be "begin" or "finish"`},
		{`{"steps": [{"name": "A", "inputs": {"s": 1.5}}]}`, `1:42: "s" must be a whole number*`},
		{`{"steps": [{"name": "A", "inputs": {"s": [1]}}]}`, `1:42: "s" must be null, true, false, a number or a string`},
		{`{"bound": -1, "steps": []}`, `1:11: "bound" must be a number from 0 to 10000`},
		{`{"catalog": {"User": ["a"]}, "steps": []}`, "1:23: a row of User must be an object in { }"},
		{strings.Repeat("[", 100_000), "1:10001: the trace is not JSON: *"},
		{`{"steps": [` + strings.Repeat(`"A",`, MaxSteps) + `"A"]}`, "1:400012: the trace has more than 100000 steps"},
	} {
		_, err := Read(&source.File{Name: "t.json", Text: c.text})
		found, ok := errors.AsType[source.Diagnostics](err)
		if !ok {
			t.Errorf("%.40s: got %v, want diagnostics", c.text, err)
			continue
		}
		d := found[0]
		got := strings.TrimSuffix(fmt.Sprintf("%d:%d: %s; %s", d.Pos.Line, d.Pos.Column, d.Message, d.Hint), "; ")
		if head, tail, wild := strings.Cut(c.want, "*"); !wild || !strings.HasPrefix(got, head) || !strings.HasSuffix(got, tail) {
			expect(t, got, c.want)
		}
	}
}

// FuzzRead also replays what it reads, on a model and on an MCMT file.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{format1, winnerBySelection, ticketTrace, `{"steps": ["JobPosted", "Stop"], "property": "livelock", "bound": 1}`} {
		f.Add(seed)
	}
	hiring, arrays := system(f, "hiring.dab"), system(f, tickets)
	f.Fuzz(func(t *testing.T, text string) {
		tr, err := Read(&source.File{Name: "t.json", Text: text})
		if err != nil {
			return
		}
		expect(t, read(t, tr.json()).json(), tr.json())
		if _, err := Replay(t.Context(), hiring, tr, Options{}); err != nil && err.Error() == errUnconfirmed.Error() {
			t.Fatal(err)
		}
		if _, err := Replay(t.Context(), arrays, tr, Options{}); err != nil && err.Error() == errUnconfirmed.Error() {
			t.Fatal(err)
		}
	})
}
