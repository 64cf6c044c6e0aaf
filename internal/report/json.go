package report

import (
	"encoding/json"
	"io"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Format is the version of all JSON output. Scripts rely on the members below:
// add to them, and rename none.
const Format = 1

type jsonReport struct {
	Format  int           `json:"format"`
	Command driver.Engine `json:"command"`
	Model   string        `json:"model"`
	Results []jsonResult  `json:"results"`
	Stats   jsonStats     `json:"stats"`
	Failure *jsonFailure  `json:"failure,omitempty"`
}

type jsonResult struct {
	Property    string       `json:"property"`
	Label       string       `json:"label,omitempty"`
	Kind        string       `json:"kind,omitempty"`
	Process     string       `json:"process,omitempty"`
	AtFault     []string     `json:"processes_at_fault,omitempty"`
	Verdict     string       `json:"verdict"`
	OK          bool         `json:"ok"`
	Reason      string       `json:"reason,omitempty"`
	Coverage    jsonCoverage `json:"coverage"`
	DeadTasks   []jsonNode   `json:"dead_tasks,omitempty"`
	Explanation []jsonReason `json:"explanation,omitempty"`
	Before      *jsonSize    `json:"size_before,omitempty"`
	Size        *jsonSize    `json:"size,omitempty"`
	Minimal     *jsonMinimal `json:"minimal,omitempty"`
	Trace       *trace.Trace `json:"trace,omitempty"`
}

type jsonCoverage struct {
	Bound        *int   `json:"bound"`
	BoundReached bool   `json:"bound_reached"`
	EveryBound   bool   `json:"every_bound"`
	Catalogs     string `json:"catalogs"`
	CatalogBound *int   `json:"catalog_bound,omitempty"`
	Catalog      string `json:"catalog,omitempty"`
}

type jsonNode struct {
	Name    string `json:"name,omitempty"`
	ID      string `json:"id"`
	Label   string `json:"label,omitempty"`
	Line    int    `json:"line,omitempty"`
	Process string `json:"process"`
}

type jsonReason struct {
	Text     string     `json:"text"`
	Elements []jsonNode `json:"elements,omitempty"`
	Flow     string     `json:"flow,omitempty"`
}

// jsonSize is trace.Size with tags.
type jsonSize struct {
	Steps          int `json:"steps"`
	RepositoryRows int `json:"repository_rows"`
	CatalogRows    int `json:"catalog_rows"`
	Values         int `json:"values"`
}

type jsonMinimal struct {
	Steps          bool `json:"steps"`
	RepositoryRows bool `json:"repository_rows"`
	CatalogRows    bool `json:"catalog_rows"`
	Values         bool `json:"values"`
}

type jsonStats struct {
	States      int64   `json:"states"`
	Transitions int64   `json:"transitions"`
	Depth       int     `json:"depth"`
	Catalogs    int64   `json:"catalogs"`
	Spilled     bool    `json:"spilled"`
	Seconds     float64 `json:"seconds"`
}

type jsonFailure struct {
	Step      int    `json:"step,omitempty"`
	Name      string `json:"name,omitempty"`
	Reason    string `json:"reason"`
	Undecided bool   `json:"undecided"`
}

// Encode writes a value as indented JSON.
func Encode(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// JSON writes a report for scripts.
func JSON(out io.Writer, r *driver.Report) error {
	s := r.Stats
	report := jsonReport{
		Format: Format, Command: r.Engine, Model: r.File.Name, Results: make([]jsonResult, len(r.Results)),
		Stats: jsonStats{s.States, s.Transitions, s.Depth, s.Catalogs, s.Spilled, r.Elapsed.Seconds()},
	}
	for i := range r.Results {
		report.Results[i] = resultJSON(r, &r.Results[i])
	}
	return Encode(out, report)
}

// FailureJSON writes a report without results, for a run that does not replay.
func FailureJSON(out io.Writer, f *driver.File, engine driver.Engine, e *trace.StepError) error {
	return Encode(out, jsonReport{
		Format: Format, Command: engine, Model: f.Name, Results: []jsonResult{},
		Failure: &jsonFailure{e.Step, e.Name, e.Reason, e.Undecided},
	})
}

func resultJSON(report *driver.Report, r *driver.Result) jsonResult {
	j := jsonResult{
		Property: r.Property, Label: r.Label, Kind: kind(r), Verdict: r.Verdict.String(), OK: r.OK(), Reason: r.Reason,
		Coverage: coverageJSON(report.Coverage, r), DeadTasks: nodesJSON(report.File, r.DeadTasks),
		Before: (*jsonSize)(r.Before), Trace: r.Trace,
	}
	if r.Process != nil {
		j.Process = r.Process.Name()
	}
	for _, p := range r.AtFault {
		j.AtFault = append(j.AtFault, p.Name())
	}
	if r.Story == nil {
		return j
	}
	j.Size = (*jsonSize)(&r.Story.Size)
	j.Minimal = &jsonMinimal{
		r.Minimal >= verdict.FewestSteps, r.Minimal >= verdict.FewestRepositoryRows,
		r.Minimal >= verdict.FewestCatalogRows, r.Minimal >= verdict.FewestValues,
	}
	for _, reason := range r.Story.Reasons {
		sentence := jsonReason{Text: reason.Text, Elements: nodesJSON(report.File, reason.Nodes)}
		if reason.Flow != nil {
			sentence.Flow = reason.Flow.ID
		}
		j.Explanation = append(j.Explanation, sentence)
	}
	if r.Story.Partial {
		j.Explanation = append(j.Explanation, jsonReason{Text: partialFuture})
	}
	return j
}

func kind(r *driver.Result) string {
	switch {
	case r.Property == "": // a replayed run that reaches none
		return ""
	case r.Check:
		return "soundness"
	case r.Never:
		return "never"
	default:
		return "reachable"
	}
}

func coverageJSON(c driver.Coverage, r *driver.Result) jsonCoverage {
	j := jsonCoverage{
		Bound: c.Bound, BoundReached: r.BoundReached, EveryBound: r.EveryBound(),
		Catalogs: "every", CatalogBound: c.CatalogBound, Catalog: c.CatalogDir,
	}
	if c.CatalogBound != nil {
		j.Catalogs = "bounded"
	} else if c.CatalogDir != "" {
		j.Catalogs = "given"
	}
	return j
}

func nodesJSON(f *driver.File, nodes []*dab.Node) []jsonNode {
	var all []jsonNode
	for _, n := range nodes {
		all = append(all, jsonNode{n.Name, n.ID, n.Label, n.Pos.Line, f.ProcessOf(n).Name()})
	}
	return all
}
