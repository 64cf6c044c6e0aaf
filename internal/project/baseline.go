package project

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dabx/internal/driver"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// Baseline holds the findings of an earlier report.
type Baseline struct {
	// paths are the arguments of the command that made it.
	paths  []string
	models map[string]*Known // by absolute path
	failOn verdict.Severity
}

// Known is what a baseline has for one file.
type Known struct {
	marks  []Mark
	failOn verdict.Severity
}

// Mark is what a report must keep of a finding, an undecided result or a refusal, so
// that it can serve as a baseline.
type Mark struct {
	Model    string `json:"model"`
	Property string `json:"property,omitempty"`
	Process  string `json:"process,omitempty"`
	ID       string `json:"id,omitempty"`
	// Level is a severity, Unknown or Refused.
	Level string `json:"level"`
}

// The levels of a Mark that are no severities.
const (
	Unknown = "unknown"
	Refused = "refused"
)

// earlier has what a baseline needs of a report, in JSON or in SARIF.
type earlier struct {
	Format  int
	Command string
	Model   string
	Paths   []string
	Results []earlierResult
	// Errors lists the files of a project that were refused.
	Errors []struct{ Model string }
	Runs   []struct {
		Properties struct {
			Paths []string
			Marks []Mark
		}
	}
}

type earlierResult struct {
	Model, Property, Kind, Process, Verdict, Severity string
	OK                                                bool
	AtFault                                           []string                       `json:"processes_at_fault"`
	DeadTasks                                         []struct{ ID, Process string } `json:"dead_tasks"`
	Findings                                          []struct{ Severity, ID, Process string }
}

// ReadBaseline reads a report of explore or verify, in JSON or SARIF. A result fails
// against it only by a new finding at least as grave as failOn.
func ReadBaseline(name string, data []byte, failOn verdict.Severity) (*Baseline, error) {
	e, err := parseEarlier(data)
	if err != nil {
		return nil, driver.Refuse("%s is no baseline: %v; make one with explore or verify and --format json", name, err)
	}
	b := &Baseline{paths: e.Paths, models: map[string]*Known{}, failOn: failOn}
	if e.Model != "" && len(e.Paths) == 0 {
		b.paths = []string{e.Model}
	}
	for _, run := range e.Runs {
		b.paths = append(b.paths, run.Properties.Paths...)
		b.add(run.Properties.Marks...)
	}
	for _, refused := range e.Errors {
		b.add(Mark{Model: refused.Model, Level: Refused})
	}
	for _, r := range e.Results {
		r.Model = cmp.Or(r.Model, e.Model)
		b.add(r.marks()...)
	}
	return b, nil
}

func parseEarlier(data []byte) (e earlier, err error) {
	text, _, err := source.Decode(data)
	if err != nil {
		return e, err
	}
	err = json.Unmarshal([]byte(text), &e)
	syntax, malformed := errors.AsType[*json.SyntaxError](err)
	switch {
	case strings.TrimSpace(text) == "":
		return e, errors.New("it is empty")
	case malformed:
		return e, fmt.Errorf("line %d: %w", 1+strings.Count(text[:syntax.Offset], "\n"), err)
	case err == nil && len(e.Runs) > 0 && e.Runs[0].Properties.Paths != nil:
		return e, nil
	case err == nil && e.Format > 1:
		return e, fmt.Errorf("it has format %d, from a later release", e.Format)
	case err != nil || e.Format != 1 || e.Command != string(driver.Explorer) && e.Command != string(driver.Verifier):
		return e, errors.New("it is not the report of a search")
	}
	return e, nil
}

// marks also reads a result of the first release, which lists no findings.
func (r earlierResult) marks() (marks []Mark) {
	add := func(process, id, level string) {
		marks = append(marks, Mark{r.Model, r.Property, process, id, cmp.Or(level, verdict.Error.String())})
	}
	switch {
	case r.Verdict == verdict.Unknown.String():
		add(r.Process, "", Unknown)
	case len(r.Findings) > 0:
		for _, f := range r.Findings {
			add(f.Process, f.ID, f.Severity)
		}
	case r.OK:
	case len(r.DeadTasks) > 0:
		for _, task := range r.DeadTasks {
			add(task.Process, task.ID, r.Severity)
		}
	default:
		for _, process := range append(r.AtFault, r.Process) {
			add(process, "", r.Severity)
		}
	}
	return marks
}

func (b *Baseline) add(marks ...Mark) {
	for _, mark := range marks {
		path := place(mark.Model)
		if b.models[path] == nil {
			b.models[path] = &Known{failOn: b.failOn}
		}
		b.models[path].marks = append(b.models[path].marks, mark)
	}
}

// place makes a path comparable, also one that was written on another system.
func place(path string) string {
	return absolute(filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")))
}

// Of returns what the baseline has for a file that was found under paths. If the
// baseline is about one other folder or file, that is taken for an earlier copy.
func (b *Baseline) Of(paths []string, path string) *Known {
	if b == nil {
		return nil
	}
	path = place(path)
	if len(paths) == 1 && len(b.paths) == 1 && b.models[path] == nil {
		now, then := place(paths[0]), place(b.paths[0])
		if rest, err := filepath.Rel(now, path); err == nil && !Within(now, then) && !Within(then, now) {
			path = filepath.Join(then, rest)
		}
	}
	return cmp.Or(b.models[path], &Known{})
}

// Within reports whether path is dir or lies in it, by their names.
func Within(dir, path string) bool {
	rel, err := filepath.Rel(absolute(dir), absolute(path))
	return err == nil && filepath.IsLocal(rel)
}

// has reports whether the finding was there before, and no milder. Where either side
// knows no element, the process decides.
func (k *Known) has(r *driver.Result, f Finding) bool {
	return k != nil && slices.ContainsFunc(k.marks, func(mark Mark) bool {
		asGrave := false
		for s := range f.Severity + 1 {
			asGrave = asGrave || mark.Level == s.String()
		}
		same := mark.ID == f.ID
		if mark.ID == "" || f.ID == "" {
			same = mark.Process == ProcessName(f.Process)
		}
		return mark.Property == r.Property && asGrave && same
	})
}

func (k *Known) undecided(r *driver.Result) bool {
	return k != nil && slices.ContainsFunc(k.marks, func(mark Mark) bool {
		return mark.Level == Unknown && mark.Property == r.Property && mark.Process == ProcessName(r.Process)
	})
}

// accepts reports whether the baseline has each finding by which a result fails.
func (m *Model) accepts(r *driver.Result) bool {
	return m.Known != nil && len(m.Known.marks) > 0 &&
		!slices.ContainsFunc(m.Findings(r), func(f Finding) bool { return !f.Known && f.Severity <= m.Known.failOn })
}

// KnownRefused reports whether the file is bad input, and was in the baseline too.
func (m *Model) KnownRefused() bool {
	return m.Known != nil && BadInput(m.Err) && slices.ContainsFunc(m.Known.marks, func(mark Mark) bool { return mark.Level == Refused })
}

// Marks returns all that a baseline keeps of a report.
func (p *Report) Marks() []Mark {
	marks := []Mark{}
	for i := range p.Models {
		m := &p.Models[i]
		if m.Err != nil {
			marks = append(marks, Mark{Model: m.Name, Level: Refused})
		}
		for _, r := range m.Results() {
			if !r.Decided() {
				marks = append(marks, Mark{m.Name, r.Property, ProcessName(r.Process), "", Unknown})
			}
			for _, f := range m.Findings(r) {
				marks = append(marks, Mark{m.Name, r.Property, ProcessName(f.Process), f.ID, f.Severity.String()})
			}
		}
	}
	return marks
}
