package caveat

// A task is completed only until its token moves on. So two tasks in a row are never
// completed at once, and a property that asks for that says nothing of their order.

import (
	"fmt"
	"slices"
	"sync"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// A demand is an atom that a formula asks to hold, or not to.
type demand struct {
	dab.Is
	negated bool
}

// warnOfOrder tells of a formula that cannot be reached since it asks for two such
// tasks, and of one that is reached since it asks for one without the other.
func warnOfOrder(p *dab.Process, questions []question) {
	test := sync.OnceValues(func() (func(a, b *dab.Node) bool, error) { return ras.Apart(p) })
	for _, q := range questions {
		var warning string
		demands(q.Formula, false, func(a, b demand) {
			if a.negated {
				a, b = b, a
			}
			misleads := q.result.Verdict == verdict.Unreachable && !b.negated || q.result.Verdict == verdict.Reachable && q.Never && b.negated
			if warning != "" || a.negated || a.Case != b.Case || !misleads {
				return
			}
			if apart, err := test(); err == nil && apart(a.Node, b.Node) {
				warning = orderWarning(a, b)
			}
		})
		if warning != "" {
			q.result.Warnings = append(q.result.Warnings, warning)
		}
	}
}

func orderWarning(a, b demand) string {
	earlier := b.Is
	if !b.negated && leadsTo(a.Node, b.Node) && !leadsTo(b.Node, a.Node) {
		earlier = a.Is
	}
	return fmt.Sprintf(`control flow alone keeps %s and %s from being completed at once, since "is completed" lasts only until the token moves on; `+
		`to ask about the past, write "once %s"`, a.Node.Title(), b.Node.Title(), dablang.FormatFormula(earlier))
}

// demands returns the "is completed" atoms that f, or its negation, speaks of in the
// present state. It calls both for each two that an alternative joins.
func demands(f dab.Formula, negated bool, both func(a, b demand)) (found []demand) {
	joins := false
	switch f := f.(type) {
	case dab.Is:
		if f.Phase == dab.Completed && (f.Node.Fires() || f.Node.Runs()) {
			return []demand{{f, negated}}
		}
	case dab.Once:
		demands(f.Formula, false, both)
		return nil
	case dab.Not:
		negated = !negated
	case dab.And:
		joins = !negated
	case dab.Or:
		joins = negated
	}
	for _, part := range inside(f) {
		before := found
		for _, b := range demands(part, negated, both) {
			for i := 0; joins && i < len(before); i++ {
				both(before[i], b)
			}
			if !slices.Contains(found, b) {
				found = append(found, b)
			}
		}
	}
	return found
}

// leadsTo reports whether a token that leaves a can come to b.
func leadsTo(a, b *dab.Node) bool {
	seen := map[*dab.Node]bool{}
	var enter, leave func(n *dab.Node) bool
	enter = func(n *dab.Node) bool {
		if n == b || seen[n] {
			return n == b
		}
		seen[n] = true
		return slices.ContainsFunc(n.Children, enter) || slices.ContainsFunc(n.Handlers, enter) || leave(n)
	}
	leave = func(n *dab.Node) bool {
		return slices.ContainsFunc(n.Out, func(f *dab.Flow) bool { return enter(f.To) }) ||
			len(n.Out) == 0 && n.Parent != nil && (n.Parent == b || leave(n.Parent))
	}
	return leave(a)
}
