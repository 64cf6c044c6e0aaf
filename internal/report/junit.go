package report

import (
	"encoding/xml"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/verdict"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
	Time     string `xml:"time,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
	Notes string      `xml:"system-err,omitempty"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Line    int           `xml:"line,attr,omitempty"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  *junitText    `xml:"system-out"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

type junitText struct {
	Text string `xml:",chardata"`
}

// JUnit writes a suite for each model, with a test for each result. One that is
// undecided is an error, as is a file that was refused, and a known one is skipped.
func JUnit(out io.Writer, p *project.Report) error {
	all := junitSuites{junitCounts: junitCounts{Name: "dabx", Time: seconds(p.Elapsed)}}
	for i := range p.Models {
		m := &p.Models[i]
		suite := junitSuite{junitCounts: junitCounts{Name: m.Name, Time: seconds(0)}, Notes: m.Notes.Error()}
		if m.Report == nil {
			suite.Cases = []junitCase{fileCase(m)}
		} else {
			suite.Time = seconds(m.Report.Elapsed)
		}
		for _, r := range m.Results() {
			suite.Cases = append(suite.Cases, resultCase(m, r))
		}
		for _, c := range suite.Cases {
			suite.count(c)
			all.count(c)
		}
		all.Suites = append(all.Suites, suite)
	}
	data, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(out, xml.Header+string(data)+"\n")
	}
	return err
}

func seconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 3, 64) }

func (n *junitCounts) count(c junitCase) {
	switch n.Tests++; {
	case c.Failure != nil:
		n.Failures++
	case c.Error != nil:
		n.Errors++
	case c.Skipped != nil:
		n.Skipped++
	}
}

// fileCase stands for a file that has no results.
func fileCase(m *project.Model) junitCase {
	c := junitCase{Name: "model", Class: m.Name, File: m.Name}
	switch {
	case m.KnownRefused():
		c.Skipped = &junitProblem{Message: "refused, as in the baseline", Text: m.Err.Error()}
	case m.Err != nil:
		first, _, _ := strings.Cut(m.Err.Error(), "\n")
		c.Error = &junitProblem{first, "refused", m.Err.Error()}
	case m.Skipped == project.NotReached:
		c.Error = &junitProblem{Message: m.Skipped, Type: "unknown"}
	case m.Skipped != "":
		c.Skipped = &junitProblem{Message: m.Skipped}
	}
	return c
}

func resultCase(m *project.Model, r *driver.Result) junitCase {
	t, findings := newText(m, Style{}), m.Findings(r)
	c := junitCase{Name: r.Property, Class: m.Name, File: m.Name}
	if !r.Check {
		c.Name = join(" ", r.Property, t.where(r))
	}
	t.out.WriteString(t.Table("", t.verdicts([]*driver.Result{r})))
	if t.missesRaces(r) {
		t.line(Plain, oneCase)
	}
	if len(findings) > 0 {
		c.Line = findings[0].Pos.Line
	}
	if findings = slices.DeleteFunc(findings, func(f project.Finding) bool { return f.Severity == verdict.Note }); len(findings) > 0 {
		t.blank()
		t.detail(r, findings)
	}
	switch m.Standing(r) {
	case project.Failed:
		c.Failure = &junitProblem{t.finding(r), r.Severity.String(), t.out.String()}
	case project.Undecided:
		c.Error = &junitProblem{r.Reason, "unknown", t.out.String()}
	case project.Accepted:
		c.Skipped = &junitProblem{Message: "in the baseline: " + t.finding(r), Text: t.out.String()}
	default:
		c.Output = &junitText{t.out.String()}
	}
	return c
}
