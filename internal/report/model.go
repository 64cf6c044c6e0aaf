package report

import (
	"fmt"
	"io"
	"strings"

	"dabx/internal/driver"
	"dabx/internal/source"
	"dabx/internal/termination"
)

// ModelText says what a file without errors holds, and whether verify is sure to
// terminate on it, with its repository bounded or not.
func ModelText(out io.Writer, f *driver.File, bounded bool, style Style) error {
	t, warnings := &text{Style: style}, 0
	for _, note := range f.Notes {
		if note.Severity == source.Warning {
			warnings++
		}
	}
	t.line(Green, f.Name+": no errors, "+Count(warnings, "warning"))
	for _, p := range f.Processes {
		ending := termination.CheckSystem(p.System, bounded)
		t.blank()
		t.line(Bold, contents(p))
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
	m := jsonModel{Format, "check", f.Name, f.Notes.Err() == nil, []jsonDiagnostic{}, []jsonProcess{}}
	for _, d := range f.Notes {
		m.Diagnostics = append(m.Diagnostics, jsonDiagnostic{d.Severity.String(), d.File, d.Pos.Line, d.Pos.Column, d.Message, d.Hint})
	}
	for _, p := range f.Processes {
		ending := termination.CheckSystem(p.System, bounded)
		j := jsonProcess{p.Name(), []string{}, ending.Theorem != termination.None, ending.Theorem.String(), ending.BoundSuffices, []jsonViolation{}}
		for _, g := range p.Goals {
			j.Properties = append(j.Properties, g.Name)
		}
		for _, v := range ending.Violations {
			j.Violations = append(j.Violations, jsonViolation{v.Subject, v.Reason, v.Pos.Line})
		}
		m.Processes = append(m.Processes, j)
	}
	return Encode(out, m)
}
