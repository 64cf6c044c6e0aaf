package project

import (
	"cmp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/verdict"
)

// Finding is one fault behind a result. Its Text is empty where the result says it
// all. Its ID does not change when lines move, and is empty for a fault that lies at
// no known element.
type Finding struct {
	verdict.Finding
	Process *driver.Process
	// Known says that the baseline has it.
	Known bool
}

// Findings lists what is wrong according to one of the model's results, the gravest
// first. A result that lists none itself has one for each dead task, or else for each
// process at fault.
func (m *Model) Findings(r *driver.Result) []Finding {
	var all []Finding
	switch {
	case !r.Failed() && (!r.Check || r.Verdict != verdict.Reachable):
	case len(r.Findings) > 0:
		for _, f := range r.Findings {
			all = append(all, m.listed(r, f))
		}
	case len(r.DeadTasks) > 0:
		for _, n := range r.DeadTasks {
			all = append(all, m.listed(r, verdict.Finding{Severity: r.Severity, Element: n}))
		}
	case r.Check:
		all = append(all, m.listed(r, verdict.Finding{Severity: r.Severity, Story: r.Story}))
		for _, p := range r.AtFault {
			if p != r.Process {
				all = append(all, Finding{Finding: verdict.Finding{Severity: r.Severity, Pos: p.Model.Process.Root.Pos}, Process: p})
			}
		}
	default:
		f := Finding{Finding: verdict.Finding{Story: r.Story}, Process: r.Process}
		if property := PropertyOf(r); property != nil {
			f.Pos = property.Pos
		}
		all = append(all, f)
	}
	for i := range all {
		all[i].Known = m.Known.has(r, all[i])
	}
	return all
}

// PropertyOf returns the property that a result is about. It is nil for a soundness
// check, and in an MCMT file.
func PropertyOf(r *driver.Result) *dab.Property {
	if r.Check || r.Process == nil || r.Process.Model == nil {
		return nil
	}
	properties := r.Process.Model.Properties
	if i := slices.IndexFunc(properties, func(p *dab.Property) bool { return p.Name == r.Property }); i >= 0 {
		return properties[i]
	}
	return nil
}

// listed fills in the place and the identity that a finding leaves to its run.
func (m *Model) listed(r *driver.Result, f verdict.Finding) Finding {
	file := m.Report.File
	var nodes []*dab.Node
	if f.Element != nil {
		nodes = append(nodes, f.Element)
	} else if f.Story != nil {
		for _, reason := range f.Story.Reasons {
			nodes = append(nodes, reason.Nodes...)
		}
	}
	if len(nodes) == 0 {
		return Finding{Finding: f, Process: r.Process}
	}
	f.Element, f.Pos = nodes[0], cmp.Or(f.Pos, nodes[0].Pos)
	if f.ID == "" || file.Format == driver.DAB {
		f.ID = identity(file.Format, nodes)
	}
	return Finding{Finding: f, Process: ProcessOf(file, f.Element, r.Process)}
}

// ProcessOf returns the process of a file in which a node lies, or else the fallback.
func ProcessOf(f *driver.File, n *dab.Node, fallback *driver.Process) *driver.Process {
	for n.Parent != nil {
		n = n.Parent
	}
	if i := slices.IndexFunc(f.Processes, func(p *driver.Process) bool { return p.Model != nil && p.Model.Process.Root == n }); i >= 0 {
		return f.Processes[i]
	}
	return fallback
}

// identity names some nodes. The blocks of a .dab file are numbered in their ids, so
// there a block goes by its keyword and the task before it.
func identity(format driver.Format, nodes []*dab.Node) string {
	names := make([]string, len(nodes))
	for i, n := range nodes {
		if names[i] = n.ID; format == driver.DAB && n.Name == "" {
			keyword, _, _ := strings.Cut(n.ID, "-")
			names[i] = keyword + " after " + namedBefore(n).Name
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}

func namedBefore(n *dab.Node) *dab.Node {
	for n.Name == "" && n.Parent != nil {
		earlier := n.Parent
		if i := slices.IndexFunc(n.In, func(f *dab.Flow) bool { return f.From != nil && f.From.Index < n.Index }); i >= 0 {
			earlier = n.In[i].From
		}
		n = earlier
	}
	return n
}

// ProcessName is what a baseline calls the process of a finding or result.
func ProcessName(p *driver.Process) string {
	if p == nil {
		return ""
	}
	return p.Name()
}
