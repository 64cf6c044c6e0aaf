package termination

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
)

// unboundedViolations checks the conditions of the theorem for repositories of
// any size, and returns what breaks them in the order of the file.
func unboundedViolations(m *dab.Model) []Violation {
	return survey(m, func(p part) []string {
		switch {
		case p.counted() != nil:
			return []string{"nothing may count or add up rows, but it does those of " + p.counted().Name}
		case p.node == m.Initially && p.node != nil:
			return nil // it fires once, on an empty repository
		case p.node != nil:
			return specFaults(p.node, m)
		case p.property != nil:
			return propertyFaults(p.property)
		case repositoryRead(p.condition) != nil:
			return []string{"a condition must be repo-free, but it reads " + repositoryRead(p.condition).Name}
		default:
			return nil
		}
	})
}

func propertyFaults(p *dab.Property) []string {
	var remembered dab.And
	if p.Response != nil {
		remembered = dab.And{p.Formula, p.Response}
	}
	dab.Visitor{Formula: func(f dab.Formula) {
		if once, ok := f.(dab.Once); ok {
			remembered = append(remembered, once.Formula)
		}
	}}.Walk(p.Formula)
	data := false
	literals(remembered, false, func(l dab.Formula, _ bool) { data = data || operands(l) != nil })
	if data {
		return []string{`"once" and "leads to" must be about phases alone, but it remembers data`}
	}
	if why := whyNotSeparated(p.Formula); why != "" {
		return []string{"a property must be separated, but " + why}
	}
	return nil
}

func specFaults(n *dab.Node, m *dab.Model) []string {
	var faults []string
	vars := m.Vars
	must := func(condition, but string) {
		if but != "" {
			faults = append(faults, condition+", but "+but)
		}
	}
	spec, reads := n.Spec, ""
	if r := repositoryRead(spec.Where); r != nil {
		reads = "it reads " + r.Name
	}
	if _, deletes := spec.Change.(dab.Delete); deletes || reads != "" {
		if m.CaseCount() > 1 && len(vars) > 0 {
			must("a spec that reads the repository must assign all case variables", "it cannot assign those of other cases")
		}
		if i := slices.IndexFunc(spec.Set, computed); i >= 0 {
			must("a spec that reads the repository must not compute", "it computes "+spec.Set[i].Var.Name)
		}
	}
	switch change := spec.Change.(type) {
	case dab.Sequence:
		must("a spec must make at most one change", fmt.Sprint("it makes ", len(change)))
	case dab.DeleteAll:
		must("a delete all must have a repo-free guard", reads)
		must("a delete all must use only constants", outsider(dab.Update{Cases: []dab.Rewrite{{To: change.Row}}}))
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

func computed(a dab.Assignment) bool {
	_, sum := a.Term.(dab.Sum)
	return sum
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
	return ok && atom.Relation == row.Relation && slices.EqualFunc(atom.Args, row.Args, func(a, b dab.Term) bool {
		_, sum := a.(dab.Sum) // which == cannot compare
		return !sum && a == b
	})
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
	for _, t := range roots(terms) {
		switch t := t.(type) {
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
