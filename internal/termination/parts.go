package termination

import (
	"cmp"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

// A part is a node with a spec, a condition or a property.
type part struct {
	node      *dab.Node
	condition dab.Formula
	property  *dab.Property
}

func (p part) walk(v dab.Visitor) {
	if v.Walk(p.condition); p.node != nil {
		v.WalkSpec(p.node.Spec)
	}
	if p.property != nil {
		v.Walk(dab.And{p.property.Formula, p.property.Response})
	}
}

// counted returns a relation whose rows the part counts or adds up, or nil.
func (p part) counted() (r *dab.Relation) {
	p.walk(dab.Visitor{Term: func(t dab.Term) {
		if a, ok := t.(dab.Aggregate); ok && r == nil {
			r = a.Atom.Relation
		}
	}})
	return r
}

// survey returns the faults of a model's parts, in the order of the file.
func survey(m *dab.Model, faults func(part) []string) []Violation {
	var found []Violation
	look := func(p part, subject string, pos dab.Pos) {
		for _, reason := range faults(p) {
			found = append(found, Violation{subject, reason, pos, p.property})
		}
	}
	if m.Initially != nil {
		look(part{node: m.Initially}, m.Initially.Name, m.Initially.Pos)
	}
	for _, n := range m.Process.Nodes {
		if n.Spec != nil && n.Kind == dab.Event {
			look(part{node: n}, "event "+n.Name, n.Pos)
		} else if n.Spec != nil {
			look(part{node: n}, "task "+n.Name, n.Pos)
		}
	}
	for _, f := range m.Process.Flows {
		if f.Condition != nil {
			look(part{condition: f.Condition}, fmt.Sprint("the condition on line ", f.Pos.Line), f.Pos)
		}
	}
	for _, p := range m.Properties {
		look(part{property: p}, "property "+p.Name, p.Pos)
	}
	slices.SortStableFunc(found, func(a, b Violation) int { return cmp.Compare(a.Pos.Line, b.Pos.Line) })
	return found
}

// infinite finds what no repository bound makes finite. Arithmetic on ranges is
// finite, so the theorems cover it.
func infinite(m *dab.Model) []Violation {
	found := survey(m, func(p part) []string {
		if use := useOfInt(p); use != "" {
			return []string{"an Int may only be compared for equality or with a literal, but it " + use}
		}
		return nil
	})
	if m.Cases == dab.AnyCases {
		found = append(found, Violation{Subject: "the cases", Reason: "the theorems need their number"})
	}
	return found
}

func useOfInt(p part) (use string) {
	unbounded := func(t dab.Term) bool {
		switch t.(type) {
		case nil, dab.Const, dab.Sum, dab.Aggregate:
			return false
		default:
			return dab.TypeOf(t).Kind == dab.Integer
		}
	}
	computes := func(t dab.Term) {
		if unbounded(t) && use == "" {
			use = "computes with " + dablang.FormatTerm(t)
		}
	}
	p.walk(dab.Visitor{
		Formula: func(f dab.Formula) {
			c, ok := f.(dab.Compare)
			_, left := c.Left.(dab.Const)
			_, right := c.Right.(dab.Const)
			if ok && use == "" && c.Op != dab.Eq && c.Op != dab.Ne && !left && !right && (unbounded(c.Left) || unbounded(c.Right)) {
				use = fmt.Sprintf("orders %s against %s", dablang.FormatTerm(c.Left), dablang.FormatTerm(c.Right))
			}
		},
		Term: func(t dab.Term) {
			switch t := t.(type) {
			case dab.Sum:
				for _, a := range t.Addends {
					computes(a.Term)
				}
			case dab.Aggregate:
				computes(t.Term)
			}
		},
	})
	return use
}
