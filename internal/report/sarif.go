package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/project"
	"dabx/internal/run/trace"
	"dabx/internal/source"
)

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

type sarifLog struct {
	Schema  string      `json:"$schema"`
	Version string      `json:"version"`
	Runs    []*sarifRun `json:"runs"`
}

type sarifRun struct {
	Tool struct {
		Driver struct {
			Name    string      `json:"name"`
			Version string      `json:"version"`
			Rules   []sarifRule `json:"rules"`
		} `json:"driver"`
	} `json:"tool"`
	Automation  *sarifAutomation   `json:"automationDetails,omitempty"`
	Invocations [1]sarifInvocation `json:"invocations"`
	ColumnKind  string             `json:"columnKind"`
	Results     []sarifResult      `json:"results"`
	// Properties is what makes the log a baseline.
	Properties struct {
		Paths []string       `json:"paths"`
		Marks []project.Mark `json:"marks"`
	} `json:"properties"`
}

type sarifAutomation struct {
	ID string `json:"id"`
}

type sarifRule struct {
	ID          string       `json:"id"`
	Description sarifMessage `json:"shortDescription"`
}

type sarifInvocation struct {
	Successful    bool                `json:"executionSuccessful"`
	Notifications []sarifNotification `json:"toolExecutionNotifications,omitempty"`
}

type sarifNotification struct {
	Level     string          `json:"level"`
	Message   sarifMessage    `json:"message"`
	Locations []sarifLocation `json:"locations"`
}

type sarifResult struct {
	RuleID    string `json:"ruleId"`
	RuleIndex int    `json:"ruleIndex"`
	sarifNotification
	Fingerprints  map[string]string `json:"partialFingerprints"`
	BaselineState string            `json:"baselineState,omitempty"`
	CodeFlows     []sarifCodeFlow   `json:"codeFlows,omitempty"`
}

type sarifMessage struct {
	Text string `json:"text"`
}

type sarifLocation struct {
	Physical struct {
		Artifact struct {
			URI string `json:"uri"`
		} `json:"artifactLocation"`
		Region struct {
			Line   int `json:"startLine"`
			Column int `json:"startColumn,omitempty"`
		} `json:"region"`
	} `json:"physicalLocation"`
	Message *sarifMessage `json:"message,omitempty"`
}

type sarifCodeFlow struct {
	Message *sarifMessage `json:"message,omitempty"`
	Threads [1]struct {
		Locations []sarifStep `json:"locations"`
	} `json:"threadFlows"`
}

type sarifStep struct {
	Location sarifLocation `json:"location"`
}

// SARIF writes a log of version 2.1.0. Its results are the findings, and the errors of
// files that were refused. What limits a verdict is a notification.
func SARIF(out io.Writer, p *project.Report, version string) error {
	run := &sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	run.Tool.Driver.Name, run.Tool.Driver.Version, run.Tool.Driver.Rules = "dabx", version, []sarifRule{}
	run.Properties.Paths, run.Properties.Marks = p.Paths, p.Marks()
	run.Invocations[0].Successful = true
	if p.Shard.Count > 0 {
		run.Automation = &sarifAutomation{fmt.Sprintf("dabx/shard-%d/", p.Shard.Index)}
	}
	for i := range p.Models {
		m := &p.Models[i]
		run.addFile(m, p.Engine == "")
		for _, r := range m.Results() {
			run.addResult(m, r)
		}
	}
	return Encode(out, sarifLog{sarifSchema, "2.1.0", []*sarifRun{run}})
}

// addFile makes a result of each error, and with all also of each warning and note.
func (run *sarifRun) addFile(m *project.Model, all bool) {
	if m.Skipped == project.NotReached || m.Err != nil && !project.BadInput(m.Err) {
		run.Invocations[0].Successful = false
	}
	if m.Skipped == project.NotReached {
		run.notify("warning", m.Name+" "+m.Skipped, m.Name, dab.Pos{})
	}
	for _, d := range m.Diagnostics() {
		text, file := join("; ", d.Message, d.Hint), cmp.Or(d.File, m.Name)
		if d.Severity != source.Error && !all {
			run.notify(d.Severity.String(), text, file, d.Pos)
			continue
		}
		result := run.newResult("model-"+d.Severity.String(), "What the reader of the model has to say.", d.Message)
		result.sarifNotification = notification(d.Severity.String(), text, file, d.Pos)
		result.BaselineState = baselineState(m, m.KnownRefused())
		run.Results = append(run.Results, result)
	}
}

func (run *sarifRun) addResult(m *project.Model, r *driver.Result) {
	w, at := wording{m.Report}, dab.Pos{}
	name, about := join(" ", r.Property, bracketed(r.Label)), soundnessWords[r.Property].claim
	if !r.Check {
		about = "The property " + r.Property + " is as the model expects."
	}
	if p := project.PropertyOf(r); p != nil {
		at = p.Pos
	}
	if !r.Decided() {
		run.notify("warning", join(" ", name+" is unknown: "+r.Reason+".", w.caveat(r)), m.Name, at)
	}
	for _, warning := range r.Warnings {
		run.notify("warning", name+": "+warning, m.Name, at)
	}
	for _, assumption := range r.Assumes {
		run.notify("note", "assumes: "+assumption, m.Name, at)
	}
	for _, f := range m.Findings(r) {
		text := w.describe(r, f)
		if !r.Check {
			text = join("; ", name+" "+text, w.covers(r))
		}
		result := run.newResult(r.Property, about, cmp.Or(f.ID, project.ProcessName(f.Process)))
		result.sarifNotification = notification(f.Severity.String(), text, m.Name, f.Pos)
		result.BaselineState = baselineState(m, f.Known)
		if hasRun(r, f) {
			result.CodeFlows = []sarifCodeFlow{w.codeFlow(m.Name, r, f, text)}
		}
		run.Results = append(run.Results, result)
	}
}

func bracketed(text string) string {
	if text == "" {
		return ""
	}
	return "(" + text + ")"
}

func baselineState(m *project.Model, known bool) string {
	switch {
	case m.Known == nil:
		return ""
	case known:
		return "unchanged"
	default:
		return "new"
	}
}

// newResult also lists the rule. The identity sets the result apart within its file.
func (run *sarifRun) newResult(rule, about, identity string) sarifResult {
	rules := &run.Tool.Driver.Rules
	i := slices.IndexFunc(*rules, func(r sarifRule) bool { return r.ID == rule })
	if i < 0 {
		i, *rules = len(*rules), append(*rules, sarifRule{rule, plain(about)})
	}
	sum := sha256.Sum256([]byte(rule + "\n" + identity))
	return sarifResult{RuleID: rule, RuleIndex: i, Fingerprints: map[string]string{"dabxFinding/v1": fmt.Sprintf("%x", sum[:16])}}
}

// notify leaves out what it has just said of the same place.
func (run *sarifRun) notify(level, text, file string, pos dab.Pos) {
	all, n := &run.Invocations[0].Notifications, notification(level, text, file, pos)
	for _, earlier := range slices.Backward(*all) {
		if earlier.Locations[0] != n.Locations[0] {
			break
		}
		if earlier.Message == n.Message {
			return
		}
	}
	*all = append(*all, n)
}

func notification(level, text, file string, pos dab.Pos) sarifNotification {
	return sarifNotification{level, plain(text), []sarifLocation{location(file, pos)}}
}

// markup keeps users' text from being read as SARIF's placeholders and links.
var markup = strings.NewReplacer("{", "{{", "}", "}}", "](", "] (")

func plain(text string) sarifMessage { return sarifMessage{markup.Replace(Safe(text))} }

// location takes the first line for a file as a whole, since viewers need one.
func location(file string, pos dab.Pos) (l sarifLocation) {
	l.Physical.Artifact.URI = uri(file)
	l.Physical.Region.Line, l.Physical.Region.Column = max(1, pos.Line), pos.Column
	return l
}

// uri is relative for a file in the current folder, as code scanning services expect.
func uri(file string) string {
	here, _ := filepath.Abs(".")
	path, _ := filepath.Abs(file)
	if rel, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(rel) {
		return (&url.URL{Path: filepath.ToSlash(rel)}).String()
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// codeFlow has a location for each step of a finding's run, and one for its end.
func (w wording) codeFlow(file string, r *driver.Result, f project.Finding, end string) (flow sarifCodeFlow) {
	s := f.Story
	add := func(pos dab.Pos, text string) {
		l := location(file, pos)
		l.Message = new(plain(text))
		flow.Threads[0].Locations = append(flow.Threads[0].Locations, sarifStep{l})
	}
	if rows := catalogRows(s); len(rows) > 0 {
		flow.Message = new(plain("With these rows in the catalog: " + strings.Join(rows, ", ")))
	}
	for i, scene := range s.Steps {
		lines := slices.Concat([]string{caseLabel(scene.Case) + stepTitle(scene) + stepInputs(scene)}, readings(scene), w.changes(r, scene))
		if s.Obligation != nil && *s.Obligation == i+1 {
			lines = append(lines, obligation)
		}
		add(positionOf(scene, f.Pos), strings.Join(lines, "; "))
	}
	add(f.Pos, cmp.Or(conclusion(r, s), end))
	return flow
}

func positionOf(scene trace.Scene, otherwise dab.Pos) dab.Pos {
	if scene.Node == nil {
		return otherwise
	}
	return cmp.Or(scene.Node.Pos, otherwise)
}
