package report

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Encode writes a value as indented JSON.
func Encode(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// JSON writes the report of one model for scripts.
func JSON(out io.Writer, m *project.Model) error {
	report := jsonReport{Format: Format, Command: m.Report.Engine, Model: m.Name, Results: []jsonResult{}, Stats: statsJSON(m.Report.Stats, m.Report.Elapsed)}
	for _, r := range m.Results() {
		report.Results = append(report.Results, resultJSON(m, r))
	}
	return Encode(out, report)
}

// ProjectJSON is JSON for several models, or ModelJSON if they were only read.
func ProjectJSON(out io.Writer, p *project.Report) error {
	if p.Engine == "" {
		return Encode(out, modelsJSON(p))
	}
	report := jsonReport{
		Format: Format, Command: p.Engine, Model: p.Name, Results: []jsonResult{},
		Stats: statsJSON(p.Tally().Stats, p.Elapsed), jsonProject: projectJSON(p),
	}
	for i := range p.Models {
		m := &p.Models[i]
		for _, r := range m.Results() {
			j := resultJSON(m, r)
			j.Model = m.Name
			report.Results = append(report.Results, j)
		}
	}
	return Encode(out, report)
}

func projectJSON(p *project.Report) *jsonProject {
	j := &jsonProject{Paths: p.Paths, Models: []string{}, Errors: []jsonError{}, Skipped: []jsonError{}, Summary: Summary(p)}
	if p.Shard.Count > 0 {
		j.Shard = fmt.Sprintf("%d/%d", p.Shard.Index, p.Shard.Count)
	}
	for _, m := range p.Models {
		switch {
		case m.Err != nil:
			j.Errors = append(j.Errors, jsonError{m.Name, m.Err.Error(), m.KnownRefused(), diagnosticsJSON(m.Diagnostics())})
		case m.Skipped != "":
			j.Skipped = append(j.Skipped, jsonError{Model: m.Name, Message: m.Skipped})
		default:
			j.Models = append(j.Models, m.Name)
		}
	}
	return j
}

func statsJSON(s verdict.Stats, elapsed time.Duration) jsonStats {
	return jsonStats{s.States, s.Transitions, s.Depth, s.Catalogs, s.Spilled, elapsed.Seconds()}
}

// FailureJSON writes a report without results, for a run that does not replay.
func FailureJSON(out io.Writer, f *driver.File, engine driver.Engine, e *trace.StepError) error {
	return Encode(out, jsonReport{
		Format: Format, Command: engine, Model: f.Name, Results: []jsonResult{},
		Failure: &jsonFailure{e.Step, e.Name, e.Reason, e.Undecided},
	})
}

func resultJSON(m *project.Model, r *driver.Result) jsonResult {
	report := m.Report
	j := jsonResult{
		Property: r.Property, Label: r.Label, Kind: kind(r), Verdict: r.Verdict.String(), OK: r.OK(), Reason: r.Reason,
		Coverage: coverageJSON(report, r), DeadTasks: nodesJSON(report.File, r.DeadTasks),
		Before: (*jsonSize)(r.Before), Trace: r.Trace,
		Known: m.Standing(r) == project.Accepted, Remarks: wording{report}.allRemarks(r), Warnings: r.Warnings,
	}
	if r.Check && r.Verdict == verdict.Reachable {
		j.Severity = r.Severity.String()
		for _, f := range m.Findings(r) {
			j.Findings = append(j.Findings, findingJSON(report, r, f))
		}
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
	j.Size, j.Obligation, j.Reads = (*jsonSize)(&r.Story.Size), r.Story.Obligation, readsJSON(r.Story)
	j.Minimal = &jsonMinimal{
		r.Minimal >= trace.FewestSteps, r.Minimal >= trace.FewestRepositoryRows,
		r.Minimal >= trace.FewestCatalogRows, r.Minimal >= trace.FewestValues,
	}
	for _, reason := range r.Story.Reasons {
		sentence := jsonReason{Text: reason.Text, Case: reason.Case, Elements: nodesJSON(report.File, reason.Nodes)}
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

func findingJSON(report *driver.Report, r *driver.Result, f project.Finding) jsonFinding {
	j := jsonFinding{
		Severity: f.Severity.String(), Text: Describe(report, r, f), Needs: f.Needs,
		ID: f.ID, Process: project.ProcessName(f.Process), Line: f.Pos.Line, Known: f.Known,
	}
	if f.Element != nil {
		j.Element = new(nodeJSON(f.Element, f.Process))
	}
	if f.Flow != nil {
		j.Flow = f.Flow.ID
	}
	if f.Story != nil && len(r.Findings) > 0 && f.Severity != verdict.Note {
		j.Trace, j.Calls = f.Story.Trace, callsJSON(r, f.Process, f.Story)
	}
	return j
}

func callsJSON(r *driver.Result, caller *driver.Process, s *trace.Story) (calls []jsonCall) {
	for _, call := range r.Calls {
		if call.Of == s {
			calls = append(calls, jsonCall{nodeJSON(call.Node, caller), call.File, call.Story.Trace, callsJSON(r, call.Process, call.Story)})
		}
	}
	return calls
}

func readsJSON(s *trace.Story) (reads []jsonRead) {
	add := func(step int, scene trace.Scene) {
		for _, read := range scene.Reads {
			reads = append(reads, jsonRead{step, read.Relation, read.Cells, read.Removed, read.Case, read.Step})
		}
	}
	for i, scene := range s.Steps {
		add(i+1, scene)
	}
	add(0, s.End)
	return reads
}

// Kind names the kind of a result.
func Kind(r *driver.Result) string { return kind(r) }

func kind(r *driver.Result) string {
	switch {
	case r.Property == "": // a replayed run that reaches none
		return ""
	case r.Check:
		return "soundness"
	case always(r):
		return "always"
	case r.Never:
		return "never"
	default:
		return "reachable"
	}
}

func coverageJSON(report *driver.Report, r *driver.Result) jsonCoverage {
	c := report.Coverage
	j := jsonCoverage{
		Bound: c.Bound, BoundReached: r.BoundReached, EveryBound: r.EveryBound(),
		Catalogs: "every", CatalogBound: c.CatalogBound, Catalog: c.CatalogDir,
		Cases: jsonCases(Cases(report.File, r)), HoldsUpTo: r.HoldsUpTo, RangeReached: r.RangeReached, Assumes: r.Assumes,
	}
	if c.CatalogBound != nil {
		j.Catalogs = "bounded"
	} else if c.CatalogDir != "" {
		j.Catalogs = "given"
	}
	return j
}

func nodeJSON(n *dab.Node, p *driver.Process) jsonNode {
	return jsonNode{n.Name, n.ID, n.Label, n.Pos.Line, project.ProcessName(p)}
}

func nodesJSON(f *driver.File, nodes []*dab.Node) []jsonNode {
	var all []jsonNode
	for _, n := range nodes {
		all = append(all, nodeJSON(n, project.ProcessOf(f, n, nil)))
	}
	return all
}
