package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/source"
	"dabx/internal/termination"
)

// ModelText says what a file without errors holds, and whether verify is sure to
// terminate on it, with its repository bounded or not.
func ModelText(out io.Writer, f *driver.File, bounded bool, style Style) error {
	t := &text{Style: style}
	t.line(Green, f.Name+": no errors, "+Count(warnings(f.Notes), "warning"))
	for _, p := range f.Processes {
		t.blank()
		if t.line(Bold, contents(p)); p.Decision() != nil {
			continue
		}
		ending := termination.CheckSystem(p.System, bounded)
		t.line(Plain, "  "+ending.Summary())
		for _, v := range ending.Violations {
			place := ""
			if v.Pos.Line > 0 && !strings.HasSuffix(v.Subject, fmt.Sprint("line ", v.Pos.Line)) {
				place = fmt.Sprintf("line %d, ", v.Pos.Line)
			}
			t.line(Plain, "    "+place+v.String())
		}
		if onlyProperties(ending.Violations) {
			t.line(Plain, "  the specs meet every condition, so it is sure to terminate on any property that is not named here")
		}
	}
	return t.writeTo(out)
}

// ending is what a line about a whole model says of termination.
func ending(m *project.Model, bounded bool) string {
	unsure := func(p *driver.Process) bool {
		return len(p.Goals) > 0 && termination.CheckSystem(p.System, bounded).Theorem == termination.None
	}
	if slices.ContainsFunc(m.File.Processes, unsure) {
		return "; verify is not sure to terminate"
	}
	return ""
}

func onlyProperties(violations []termination.Violation) bool {
	for _, v := range violations {
		if v.Property == nil {
			return false
		}
	}
	return len(violations) > 0
}

func contents(p *driver.Process) string {
	if p.Model == nil {
		return "MCMT system: " + strings.Join([]string{Count(len(p.Transitions), "transition"), Count(len(p.Vars), "variable"), Count(len(p.Goals), "property")}, ", ")
	}
	if d := p.Decision(); d != nil {
		return fmt.Sprintf("Decision %s: %s, %s, %s", title(p.Model.Process.Root),
			Count(len(d.Table.Inputs), "input"), Count(len(d.Table.Outputs), "output"), Count(len(d.Table.Rules), "rule"))
	}
	firing := 0
	for _, n := range p.Model.Process.Nodes {
		if n.Fires() {
			firing++
		}
	}
	return fmt.Sprintf("Process %s: %s, %s, %s, %s, %s", title(p.Model.Process.Root), firings(firing),
		Count(len(p.Model.Vars), "case variable"), Count(len(p.Catalog), "catalog relation"),
		Count(len(p.Model.Repository), "repository relation"), Count(len(p.Goals), "property"))
}

type jsonModel struct {
	Format      int              `json:"format"`
	Command     string           `json:"command"`
	Model       string           `json:"model"`
	OK          bool             `json:"ok"`
	Diagnostics []jsonDiagnostic `json:"diagnostics"`
	Processes   []jsonProcess    `json:"processes"`
	// Results has one of these for each model of a project.
	Results []jsonModel `json:"results,omitzero"`
	*jsonProject
}

type jsonDiagnostic struct {
	Severity string `json:"severity"`
	File     string `json:"file"`
	Line     int    `json:"line,omitempty"`
	Column   int    `json:"column,omitempty"`
	Message  string `json:"message"`
	Hint     string `json:"hint,omitempty"`
}

type jsonProcess struct {
	Model         string          `json:"model,omitempty"`
	Name          string          `json:"name,omitempty"`
	Properties    []string        `json:"properties"`
	Terminates    bool            `json:"sure_to_terminate"`
	Theorem       string          `json:"theorem"`
	BoundSuffices bool            `json:"bound_suffices"`
	Violations    []jsonViolation `json:"violations"`
}

type jsonViolation struct {
	Subject string `json:"subject"`
	Reason  string `json:"reason"`
	Line    int    `json:"line,omitempty"`
}

// ModelJSON is ModelText for scripts. It also takes a file that has errors, and so
// no processes.
func ModelJSON(out io.Writer, f *driver.File, bounded bool) error {
	return Encode(out, modelJSON(f.Name, f.Processes, f.Notes, bounded))
}

// modelsJSON has the diagnostics and processes of all the models together, and each
// model by itself among the results.
func modelsJSON(p *project.Report) jsonModel {
	all := modelJSON(p.Name, nil, nil, false)
	all.Results, all.jsonProject = []jsonModel{}, projectJSON(p)
	for _, m := range p.Models {
		if m.Skipped != "" {
			continue
		}
		var processes []*driver.Process
		if m.Err == nil {
			processes = m.File.Processes
		}
		one := modelJSON(m.Name, processes, m.Diagnostics(), p.Bound != nil)
		all.OK, all.Diagnostics, all.Results = all.OK && one.OK, append(all.Diagnostics, one.Diagnostics...), append(all.Results, one)
		for _, process := range one.Processes {
			process.Model = m.Name
			all.Processes = append(all.Processes, process)
		}
	}
	return all
}

func modelJSON(name string, processes []*driver.Process, notes source.Diagnostics, bounded bool) jsonModel {
	m := jsonModel{Format: Format, Command: "check", Model: name, OK: notes.Err() == nil, Diagnostics: diagnosticsJSON(notes), Processes: []jsonProcess{}}
	for _, p := range processes {
		ending := termination.CheckSystem(p.System, bounded)
		j := jsonProcess{"", p.Name(), []string{}, ending.Theorem != termination.None, ending.Theorem.String(), ending.BoundSuffices, []jsonViolation{}}
		for _, g := range p.Goals {
			j.Properties = append(j.Properties, g.Name)
		}
		for _, v := range ending.Violations {
			j.Violations = append(j.Violations, jsonViolation{v.Subject, v.Reason, v.Pos.Line})
		}
		m.Processes = append(m.Processes, j)
	}
	return m
}

func diagnosticsJSON(notes source.Diagnostics) []jsonDiagnostic {
	all := []jsonDiagnostic{}
	for _, d := range notes {
		all = append(all, jsonDiagnostic{d.Severity.String(), d.File, d.Pos.Line, d.Pos.Column, d.Message, d.Hint})
	}
	return all
}
