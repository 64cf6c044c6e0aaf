package page

import (
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

// view is a Report in the form that page.html takes. The template writes all
// that does not change from step to step, so the verdicts need no script.
type view struct {
	Report
	Pictures []picture
	Entries  []entry
	Data     data
}

type entry struct {
	Result
	Findings []finding
}

// data is what the script reads, as JSON. It refers to processes, nodes and
// flows by their indexes.
type data struct {
	Processes []graph      `json:"processes"`
	Results   []resultData `json:"results"`
}

// graph holds what the script needs to know of a process beyond its picture.
type graph struct {
	Nodes []node `json:"nodes"`
	Flows []flow `json:"flows"`
}

type flow struct {
	From *int `json:"from,omitempty"`
	To   int  `json:"to"`
}

type node struct {
	Title string `json:"title"`
	Spec  string `json:"spec,omitempty"`
	Scope bool   `json:"scope,omitempty"`
}

type resultData struct {
	Name     string    `json:"name"`
	Process  int       `json:"process"`
	Findings []finding `json:"findings,omitempty"`
	Run      *run      `json:"run,omitempty"`
}

// finding is a sentence about elements that the diagram marks with its number.
type finding struct {
	Number  int    `json:"number"`
	Text    string `json:"text"`
	Dead    bool   `json:"dead,omitempty"`
	Process int    `json:"process"`
	Nodes   []int  `json:"nodes,omitempty"`
	Flow    *int   `json:"flow,omitempty"`
}

func newView(r Report) view {
	v := view{Report: r}
	for _, p := range r.Processes {
		v.Pictures = append(v.Pictures, pictureOf(p, len(r.Processes) > maxInContext))
		v.Data.Processes = append(v.Data.Processes, graphOf(p.Process))
	}
	for _, result := range r.Results {
		shown := resultData{Name: result.Name, Findings: r.findings(result), Run: runOf(result.Story)}
		switch {
		case len(shown.Findings) > 0:
			shown.Process = shown.Findings[0].Process
		case result.Process != nil:
			shown.Process = r.processOf(result.Process.Root)
		}
		v.Entries = append(v.Entries, entry{result, shown.Findings})
		v.Data.Results = append(v.Data.Results, shown)
	}
	return v
}

func graphOf(p *dab.Process) graph {
	return graph{
		Nodes: each(p.Nodes, func(n *dab.Node) node {
			return node{n.Title(), dablang.FormatSpec(n.Spec), n.Kind == dab.Subprocess}
		}),
		Flows: each(p.Flows, func(f *dab.Flow) flow {
			if f.From == nil {
				return flow{To: f.To.Index}
			}
			return flow{&f.From.Index, f.To.Index}
		}),
	}
}

// processOf returns the index of the process in which a node lies.
func (r Report) processOf(n *dab.Node) int {
	for n.Parent != nil {
		n = n.Parent
	}
	return slices.IndexFunc(r.Processes, func(p Process) bool { return p.Process.Root == n })
}

func (r Report) findings(result Result) []finding {
	var found []finding
	if result.Story != nil {
		for _, reason := range result.Story.Reasons {
			f := finding{Number: len(found) + 1, Text: sentence(reason.Text), Nodes: each(reason.Nodes, nodeIndex)}
			if result.Process != nil {
				f.Process = r.processOf(result.Process.Root)
			}
			if reason.Flow != nil {
				f.Flow = &reason.Flow.Index
			}
			found = append(found, f)
		}
	}
	for _, n := range result.DeadTasks {
		f := finding{Number: len(found) + 1, Text: n.Title() + " fires in no run.", Dead: true, Process: r.processOf(n), Nodes: []int{n.Index}}
		found = append(found, f)
	}
	return found
}

// sentence finishes a reason. One that starts with a name keeps its spelling.
func sentence(text string) string {
	if word, _, _ := strings.Cut(text, " "); slices.Contains([]string{"a", "the", "two"}, word) {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	return text + "."
}

func nodeIndex(n *dab.Node) int { return n.Index }
func flowIndex(f *dab.Flow) int { return f.Index }

// each never returns nil, so that the script gets a list rather than null.
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
