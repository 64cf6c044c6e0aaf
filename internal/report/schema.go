package report

import (
	"encoding/json"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/run/trace"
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
	*jsonProject
}

// jsonProject holds the members that only the report of several files has.
type jsonProject struct {
	Paths   []string    `json:"paths"`
	Shard   string      `json:"shard,omitempty"`
	Models  []string    `json:"models"`
	Errors  []jsonError `json:"errors"`
	Skipped []jsonError `json:"skipped"`
	Summary string      `json:"summary"`
}

type jsonError struct {
	Model       string           `json:"model"`
	Message     string           `json:"message"`
	Known       bool             `json:"known,omitempty"`
	Diagnostics []jsonDiagnostic `json:"diagnostics,omitempty"`
}

type jsonResult struct {
	Model       string        `json:"model,omitempty"`
	Property    string        `json:"property"`
	Label       string        `json:"label,omitempty"`
	Kind        string        `json:"kind,omitempty"`
	Process     string        `json:"process,omitempty"`
	AtFault     []string      `json:"processes_at_fault,omitempty"`
	Verdict     string        `json:"verdict"`
	OK          bool          `json:"ok"`
	Known       bool          `json:"known,omitempty"`
	Severity    string        `json:"severity,omitempty"`
	Reason      string        `json:"reason,omitempty"`
	Coverage    jsonCoverage  `json:"coverage"`
	Remarks     []string      `json:"remarks,omitempty"`
	Warnings    []string      `json:"warnings,omitempty"`
	Findings    []jsonFinding `json:"findings,omitempty"`
	DeadTasks   []jsonNode    `json:"dead_tasks,omitempty"`
	Explanation []jsonReason  `json:"explanation,omitempty"`
	Obligation  *int          `json:"obligation_step,omitempty"`
	Reads       []jsonRead    `json:"reads,omitempty"`
	Before      *jsonSize     `json:"size_before,omitempty"`
	Size        *jsonSize     `json:"size,omitempty"`
	Minimal     *jsonMinimal  `json:"minimal,omitempty"`
	Trace       *trace.Trace  `json:"trace,omitempty"`
}

type jsonCoverage struct {
	Bound        *int      `json:"bound"`
	BoundReached bool      `json:"bound_reached"`
	EveryBound   bool      `json:"every_bound"`
	Catalogs     string    `json:"catalogs"`
	CatalogBound *int      `json:"catalog_bound,omitempty"`
	Catalog      string    `json:"catalog,omitempty"`
	Cases        jsonCases `json:"cases,omitempty"`
	HoldsUpTo    *int      `json:"holds_up_to,omitempty"`
	RangeReached bool      `json:"range_reached,omitempty"`
	Assumes      []string  `json:"assumes,omitempty"`
}

// jsonCases is a number, or "any".
type jsonCases int

func (n jsonCases) MarshalJSON() ([]byte, error) {
	if n == dab.AnyCases {
		return json.Marshal("any")
	}
	return json.Marshal(int(n))
}

type jsonFinding struct {
	Severity string       `json:"severity"`
	Text     string       `json:"text"`
	Needs    string       `json:"needs,omitempty"`
	ID       string       `json:"id,omitempty"`
	Process  string       `json:"process,omitempty"`
	Line     int          `json:"line,omitempty"`
	Element  *jsonNode    `json:"element,omitempty"`
	Flow     string       `json:"flow,omitempty"`
	Known    bool         `json:"known,omitempty"`
	Trace    *trace.Trace `json:"trace,omitempty"`
	Calls    []jsonCall   `json:"calls,omitempty"`
}

// jsonCall is the run of a called process that a finding's run needs.
type jsonCall struct {
	Element jsonNode     `json:"element"`
	Model   string       `json:"model"`
	Trace   *trace.Trace `json:"trace"`
	Calls   []jsonCall   `json:"calls,omitempty"`
}

// jsonRead says that a step, or with none the property, read what another case wrote.
type jsonRead struct {
	Step     int           `json:"step,omitempty"`
	Relation string        `json:"relation"`
	Row      []trace.Value `json:"row"`
	Removed  bool          `json:"removed,omitempty"`
	ByCase   int           `json:"by_case"`
	InStep   int           `json:"in_step"`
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
	Case     int        `json:"case,omitempty"`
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
