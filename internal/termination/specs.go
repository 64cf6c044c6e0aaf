package termination

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
)

// unboundedViolations checks the conditions of the theorem for repositories of
// any size, and returns what breaks them in the order of the file.
func unboundedViolations(m *dab.Model) []Violation {
	var found []Violation
	for _, n := range m.Process.Nodes {
		if n.Spec == nil {
			continue
		}
		subject := "task " + n.Name
		if n.Kind == dab.Event {
			subject = "event " + n.Name
		}
		for _, reason := range specFaults(n, m.Vars) {
			found = append(found, Violation{Subject: subject, Reason: reason, Pos: n.Pos})
		}
	}
	for _, f := range m.Process.Flows {
		if r := repositoryRead(f.Condition); r != nil {
			reason := "a condition must be repo-free, but it reads " + r.Name
			found = append(found, Violation{Subject: "the condition on line " + fmt.Sprint(f.Pos.Line), Reason: reason, Pos: f.Pos})
		}
	}
	for _, p := range m.Properties {
		if why := whyNotSeparated(p.Formula); why != "" {
			found = append(found, Violation{"property " + p.Name, "a property must be separated, but " + why, p.Pos, p})
		}
	}
	slices.SortStableFunc(found, func(a, b Violation) int { return cmp.Compare(a.Pos.Line, b.Pos.Line) })
	return found
}

func specFaults(n *dab.Node, vars []*dab.Var) []string {
	var faults []string
	must := func(condition, but string) {
		if but != "" {
			faults = append(faults, condition+", but "+but)
		}
	}
	spec, reads := n.Spec, ""
	if r := repositoryRead(spec.Where); r != nil {
		reads = "it reads " + r.Name
	}
	switch change := spec.Change.(type) {
	case dab.Insert:
		if len(change.Relation.Unique) > 0 {
			must("insertion must be multiset", change.Relation.Name+" is unique")
		}
		must("an insert must have a repo-free guard", reads)
	case dab.Delete:
		must("a delete must have a separated guard", whyNotSeparated(withDeletedRow(spec.Where, change)))
		must("a delete must assign all case variables", unassigned(spec, vars))
	case dab.Update:
		must("an update must have a repo-free guard", reads)
		must("an update must use only its row's names and constants", outsider(change))
	default:
		if n.Nonatomic {
			// The step that reads the repository assigns nothing.
			must("a nonatomic task must have a repo-free guard", reads)
		} else if reads != "" {
			must("a guard that reads the repository must be separated", whyNotSeparated(spec.Where))
			must("a spec that reads the repository must assign all case variables", unassigned(spec, vars))
		}
	}
	return faults
}

// withDeletedRow adds the atom that a delete waits for to each alternative of its
// guard that lacks it.
func withDeletedRow(where dab.Formula, d dab.Delete) dab.Formula {
	row := dab.Atom{Relation: d.Relation, Args: d.Row}
	if where == nil {
		return row
	}
	if or, ok := where.(dab.Or); ok {
		out := make(dab.Or, len(or))
		for i, part := range or {
			out[i] = withDeletedRow(part, d)
		}
		return out
	}
	if requires(where, row) {
		return where
	}
	return dab.And{where, row}
}

func requires(f dab.Formula, row dab.Atom) bool {
	if and, ok := f.(dab.And); ok {
		return slices.ContainsFunc(and, func(part dab.Formula) bool { return requires(part, row) })
	}
	atom, ok := f.(dab.Atom)
	return ok && atom.Relation == row.Relation && slices.Equal(atom.Args, row.Args)
}

func unassigned(spec *dab.Spec, vars []*dab.Var) string {
	const shown = 5
	assigned := map[*dab.Var]bool{}
	for _, a := range spec.Set {
		assigned[a.Var] = true
	}
	var names []string
	for _, v := range vars {
		if len(names) == shown && !assigned[v] {
			names = append(names, fmt.Sprintf("and %d more", len(vars)-len(assigned)-shown))
			break
		}
		if !assigned[v] {
			names = append(names, v.Name)
		}
	}
	if names == nil {
		return ""
	}
	return "it leaves out " + strings.Join(names, ", ")
}

// outsider names something that an update uses from outside its row.
func outsider(u dab.Update) string {
	var terms []dab.Term
	for _, c := range u.Cases {
		terms = append(terms, c.To...)
		literals(c.If, false, func(f dab.Formula, _ bool) { terms = append(terms, operands(f)...) })
	}
	for _, t := range terms {
		switch t := root(t).(type) {
		case *dab.Var:
			return "it uses " + t.Name
		case *dab.Local:
			if !slices.Contains(u.Names, t) {
				return "it uses " + t.Name
			}
		}
	}
	return ""
}
