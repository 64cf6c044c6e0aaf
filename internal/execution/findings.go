package execution

// This file words the findings.

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/expression"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// A graded finding knows how small its run is.
type graded struct {
	verdict.Finding
	minimal trace.Minimality
}

func title(n *dab.Node) string { return strings.Join(strings.Fields(n.Title()), " ") }

// list joins words as "a, b and c".
func list(words []string, conjunction string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
	}
	return strings.Join(words, "")
}

func (u *Unit) sketches() string {
	var names []string
	for _, p := range u.main.pools {
		if p.source.Sketch {
			names = append(names, title(p.scope))
		}
	}
	if len(names) > 1 {
		return "if " + list(names, "and") + ", which are not executable, behave as drawn"
	}
	return "if " + names[0] + ", which is not executable, behaves as drawn"
}

func (u *Unit) findings(l *lead) []graded {
	switch {
	case l.dropped:
		return nil
	case l.check == verdict.DeadTask:
		return u.deadTasks(l)
	}
	var p *probe
	if l.index >= 0 {
		p = l.twin(u.main.probes[l.index])
	}
	if l.result.Story == nil {
		f := p.finding
		f.Severity = p.ceiling
		return []graded{{Finding: f}}
	}
	t := u.tell(l.model, l.result.Story)
	return []graded{{t.finding(l.check, p, l.severity), l.result.Minimal}}
}

func (u *Unit) deadTasks(l *lead) []graded {
	var found []graded
	for _, n := range l.result.DeadTasks {
		idle := slices.ContainsFunc(l.pools, func(p *pool) bool { return p.idle && within(n, p.scope) })
		if n = u.node(l.model, n); !idle {
			found = append(found, graded{Finding: findingAt(n, title(n)+" can never fire")})
		}
	}
	return found
}

// finding words the fault in which a run ends. p is nil for the explorer's own checks.
func (t *tale) finding(check string, p *probe, severity verdict.Severity) verdict.Finding {
	root := t.main.Process.Root
	f := findingAt(root, check+" in "+title(root))
	if p != nil {
		f, severity = p.finding, max(severity, p.ceiling)
		if f.Element = t.node(t.model, f.Element); p.shows != nil || check == NoFlow || check == NoRule || check == Overlap {
			f.Text = t.matches(p.shows) + " " + f.Text
		}
	} else if len(t.Reasons) > 0 {
		var sentences []string
		for _, r := range t.Reasons {
			sentences = append(sentences, r.Text)
		}
		if first := t.Reasons[0]; len(first.Nodes) > 0 {
			f = findingAt(first.Nodes[0], "")
			f.Flow = first.Flow
		}
		f.Text = strings.Join(sentences, "; ")
	}
	f.Severity, f.Needs, t.Trace.Property = severity, t.needs(), check
	if p != nil && f.Needs == "" && p.ceiling == verdict.Warning && p.shows != nil {
		f.Needs = "if the parts that dabx does not understand can have these values together"
	}
	if severity != verdict.Note {
		f.Story = t.Story
	}
	return f
}

// matches says which values were read last, as the subject and verb of a sentence.
func (t *tale) matches(vars []*variable) string {
	var values []string
	for _, v := range vars {
		if v.declared {
			if i := slices.IndexFunc(t.End.Vars, func(shown trace.Variable) bool { return v.isShownAs(shown.Name) }); i >= 0 {
				values = append(values, fmt.Sprintf("`%s` = %s", v.name, t.End.Vars[i].Value))
			}
		} else if x, read := t.last[v]; read && x.Kind == expression.Other {
			values = append(values, fmt.Sprintf("an unlisted value of `%s`", v.name))
		} else if read {
			values = append(values, fmt.Sprintf("`%s` = %s", v.name, x))
		}
	}
	switch len(values) {
	case 0:
		return "every case matches"
	case 1:
		return values[0] + " matches"
	}
	return list(values, "and") + " match"
}

func (v *variable) isShownAs(name string) bool {
	state, ok := v.term.(*dab.Var)
	return ok && state.Name == name
}

// unusual says what takes a value beyond the plain reading.
func (v *variable) unusual(x value) string {
	if x.Kind != expression.Other {
		return fmt.Sprintf("`%s` is %s", v.name, x)
	}
	const most = 4
	var known []string
	for _, mentioned := range v.mentioned {
		if mentioned.Kind != expression.Other {
			known = append(known, mentioned.String())
		}
	}
	switch n := len(known); {
	case n == 0:
		return fmt.Sprintf("`%s` has another value", v.name)
	case n == 1:
		return fmt.Sprintf("`%s` is not %s", v.name, known[0])
	case n == 2:
		return fmt.Sprintf("`%s` is neither %s nor %s", v.name, known[0], known[1])
	case n <= most:
		return fmt.Sprintf("`%s` is none of %s", v.name, list(known, "and"))
	default:
		return fmt.Sprintf("`%s` is none of the %d values that the file mentions for it", v.name, n)
	}
}

// reasons puts the explanation of a soundness finding in the diagram's own terms.
func (t *tale) reasons() []trace.Reason {
	m := t.model
	var reasons []trace.Reason
	for i, r := range t.Reasons {
		nodes := t.nodes(m, r.Nodes)
		switch {
		case t.Trace.Property == verdict.Livelock && i == 0:
			if start, _, circles := strings.Cut(r.Text, " through "); circles && len(nodes) > 0 && !r.Nodes[0].Fires() {
				var names []string
				for _, n := range nodes {
					names = append(names, title(n))
				}
				r.Text = start + " through " + list(names, "and")
			}
		case r.Flow != nil:
			if r.Flow.From != nil && m.drawn(r.Flow.From) == m.drawn(r.Flow.To) && r.Flow.Implicit {
				r.Text = "two tokens meet at " + title(nodes[0])
			}
		case t.Trace.Property != verdict.DoubleToken && len(r.Nodes) == 1:
			if what, worded := m.waits[r.Nodes[0]]; worded && what == "" {
				continue
			} else if worded {
				r.Text = title(nodes[0]) + " waits for " + what
			}
		}
		if flows := t.flows(m, []*dab.Flow{r.Flow}); flows != nil {
			r.Flow = flows[0]
		} else {
			r.Flow = nil
		}
		r.Nodes = nodes
		reasons = append(reasons, r)
	}
	return reasons
}
