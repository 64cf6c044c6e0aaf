package execution

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// Reading is one model of a unit, on which a stored run can be replayed and shrunk.
type Reading struct {
	// System has a property for each check of this package that ends in a run.
	System *ras.System

	unit  *Unit
	model *model
}

// Readings returns those that a trace may be a run of, the likeliest first.
func (u *Unit) Readings(t *trace.Trace) []*Reading {
	variants := []variant{{}}
	if slices.Contains([]string{verdict.Deadlock, verdict.DoubleToken, NoFlow, NoRule, Overlap}, t.Property) && len(u.main.variables) > 0 {
		variants = []variant{{reading: plain}, {reading: defined}, {}}
	}
	for _, v := range []variant{{open, false}, {defined, false}, {still, false}, {plain, false}, {open, true}, {defined, true}, {plain, true}} {
		if v.String() == t.Reading && (!v.alone || len(u.refs) > 1) {
			variants = slices.Insert(slices.DeleteFunc(variants, func(w variant) bool { return w == v }), 0, v)
		}
	}
	var readings []*Reading
	for _, v := range variants {
		if m, err := u.model(v); err == nil { // the open one has been lowered, and is the largest
			readings = append(readings, &Reading{m.with(len(m.Properties) - len(m.probes)), u, m})
		}
	}
	return readings
}

// Main returns the reading on which the file's own properties are decided.
func (u *Unit) Main() *Reading { return &Reading{u.system, u, u.main} }

// Retell puts the result of a run of the reading as Explore would.
func (r *Reading) Retell(ctx context.Context, result verdict.Result, opts trace.Options) verdict.Result {
	m := r.model
	if result.Story == nil || result.Property == "" || slices.ContainsFunc(m.system.Goals[:m.own], func(g *ras.Goal) bool { return g.Name == result.Property }) {
		return r.unit.property(m, result)
	}
	var found *probe
	for _, p := range m.probes {
		if run := *result.Story.Trace; found == nil && p.check == result.Property {
			run.Property = p.goal.Name
			if _, err := trace.Replay(context.WithoutCancel(ctx), m.system, &run, opts); err == nil {
				found = p
			}
		}
	}
	t := r.unit.tell(m, result.Story)
	severity := verdict.Error
	if t.beyond != nil && result.Property != verdict.Livelock {
		if severity = verdict.Warning; t.null && Gravest(result.Property) == verdict.Error {
			severity = verdict.Note
		}
	}
	f := t.finding(result.Property, found, severity)
	if f.Severity == verdict.Error && !m.alone && slices.ContainsFunc(m.pools, func(p *pool) bool { return p.source.Sketch }) {
		f.Severity, f.Needs = verdict.Warning, r.unit.sketches()
	}
	if f.Story = t.Story; t.Reasons == nil {
		t.Reasons = []trace.Reason{{Nodes: []*dab.Node{f.Element}, Text: f.Text}}
	}
	if f.Needs != "" {
		t.Reasons = append(t.Reasons, trace.Reason{Text: "the run happens only " + f.Needs})
	}
	result.Findings, result.Severity, result.Story, result.Trace = []verdict.Finding{f}, f.Severity, t.Story, t.Trace
	return result
}
