package page

import (
	"cmp"
	"html/template"
	"path/filepath"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/verdict"
)

// view is a Report in the form that page.html takes. The template writes all
// that does not change from step to step, so the verdicts need no script.
type view struct {
	Report
	// Groups has the files with the worst outcomes first.
	Groups   []group
	Pictures []template.HTML
	Data     data
}

type group struct {
	File
	Folder, Base string // of its Name
	Outcome      Outcome
	Entries      []entry
}

type entry struct {
	Result
	Listed []finding
}

// data is what the script reads, as JSON. It refers to processes, runs, nodes and
// flows by their indexes.
type data struct {
	Revision  string       `json:"revision,omitempty"`
	Files     []fileData   `json:"files"`
	Processes []graph      `json:"processes"`
	Results   []resultData `json:"results"`
}

type fileData struct {
	Name      string `json:"name"`
	Processes []int  `json:"processes"`
}

// graph holds what the script needs to know of a process beyond its picture.
type graph struct {
	Title string `json:"title"`
	Nodes []node `json:"nodes"`
	Flows []flow `json:"flows"`
}

type flow struct {
	From *int `json:"from,omitempty"`
	To   int  `json:"to"`
}

type node struct {
	Spec  string `json:"spec,omitempty"`
	Scope bool   `json:"scope,omitempty"`
	Fires bool   `json:"fires,omitempty"`
}

type resultData struct {
	File int    `json:"file"`
	Name string `json:"name"`
	// Gravity orders the results by how much they call for attention.
	Gravity  int       `json:"gravity"`
	Process  *int      `json:"process,omitempty"`
	Findings []finding `json:"findings"`
	// Runs holds the result's own run, if it has one, followed by those that it calls.
	Runs []*run `json:"runs"`
}

// finding is a sentence about elements that the diagram marks with its number.
type finding struct {
	Number   int    `json:"number"`
	ID       string `json:"id"`
	Text     string `json:"text"`
	Severity string `json:"severity"`
	Dead     bool   `json:"dead,omitempty"`
	Process  *int   `json:"process,omitempty"`
	Nodes    []int  `json:"nodes"`
	Flow     *int   `json:"flow,omitempty"`
	// Runs is as for a result. Without any, the finding goes with the result's.
	Runs []*run `json:"runs"`
}

func newView(r Report) view {
	v := view{Report: r, Groups: each(r.Files, groupOf), Data: data{r.Revision, []fileData{}, []graph{}, []resultData{}}}
	slices.SortStableFunc(v.Groups, func(a, b group) int { return cmp.Compare(b.Outcome, a.Outcome) })
	for i := range v.Groups {
		g, at, file := &v.Groups[i], places{}, fileData{v.Groups[i].Name, []int{}}
		for _, p := range g.Processes {
			at[p.Process], file.Processes = new(len(v.Pictures)), append(file.Processes, len(v.Pictures))
			v.Pictures, v.Data.Processes = append(v.Pictures, pictureOf(p, len(g.Processes) > maxInContext)), append(v.Data.Processes, graphOf(p.Process))
		}
		for _, result := range g.Results {
			shown := resultData{i, result.Name, result.gravity(), at[result.Process], at.findings(result), at.runs(result.Run)}
			g.Entries, v.Data.Results = append(g.Entries, entry{result, shown.Findings}), append(v.Data.Results, shown)
		}
		v.Data.Files = append(v.Data.Files, file)
	}
	return v
}

func groupOf(f File) group {
	g := group{File: f}
	if g.Folder, g.Base = filepath.Split(f.Name); f.Unchecked {
		g.Outcome = Undecided
	} else if f.Problem != "" {
		g.Outcome = Failed
	}
	for _, r := range f.Results {
		g.Outcome = max(g.Outcome, r.Outcome)
	}
	return g
}

// gravity goes by the outcome, and then puts a warning or a run before none.
func (r Result) gravity() int {
	gravity := 2 * int(r.Outcome)
	if len(r.Warnings) > 0 || r.Outcome == Failed && (r.Run != nil || slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Run != nil })) {
		gravity++
	}
	return gravity
}

func graphOf(p *dab.Process) graph {
	return graph{
		Title: p.Root.Title(),
		Nodes: each(p.Nodes, func(n *dab.Node) node {
			return node{dablang.FormatSpec(n.Spec), n.Kind == dab.Subprocess, n.Fires()}
		}),
		Flows: each(p.Flows, func(f *dab.Flow) flow {
			if f.From == nil {
				return flow{To: f.To.Index}
			}
			return flow{&f.From.Index, f.To.Index}
		}),
	}
}

// places gives the index on the page of each process of one file.
type places map[*dab.Process]*int

func (at places) findings(result Result) []finding {
	found := []finding{}
	add := func(f finding, flow *dab.Flow) {
		if f.Number = len(found) + 1; flow != nil {
			f.Flow = &flow.Index
		}
		found = append(found, f)
	}
	if result.Run != nil {
		for _, reason := range result.Run.Story.Reasons {
			add(finding{
				Text: sentence(reason.Text), Severity: verdict.Error.String(),
				Process: at[result.Run.Process], Nodes: indexes(result.Run.Process, reason.Nodes...), Runs: at.runs(nil),
			}, reason.Flow)
		}
	}
	for _, f := range result.Findings {
		add(finding{
			ID: f.ID, Text: sentence(f.Text), Severity: f.Severity.String(), Dead: f.Dead,
			Process: at[f.Process], Nodes: indexes(f.Process, f.Elements...), Runs: at.runs(f.Run),
		}, f.Flow)
	}
	return found
}

// indexes leaves out what is no node of the process, such as the step "initially".
func indexes(p *dab.Process, nodes ...*dab.Node) []int {
	found := []int{}
	for _, n := range nodes {
		if p != nil && n != nil && n.Index < len(p.Nodes) && n.Index >= 0 && p.Nodes[n.Index] == n {
			found = append(found, n.Index)
		}
	}
	return found
}

// sentence finishes a reason. One that starts with a name keeps its spelling.
func sentence(text string) string {
	if word, _, _ := strings.Cut(text, " "); slices.Contains([]string{"a", "an", "in", "the", "two"}, word) {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if strings.HasSuffix(text, "?") {
		return text
	}
	return text + "."
}

// each never returns nil, so that the script gets a list rather than null.
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
