package dablang

import (
	"maps"

	"dabx/dab"
)

func (c *Checker) spec(text *specText, nonatomic bool) *dab.Spec {
	s := c.newScope()
	spec := &dab.Spec{Pos: text.pos}
	for _, in := range text.inputs {
		spec.Inputs = append(spec.Inputs, s.introduce(in.name, "an input", c.typeNamed(in.typ), in.optional))
	}
	if text.where != nil {
		spec.Bound, spec.Where = s.query(text.where)
	}
	if text.change != nil {
		if nonatomic {
			c.errorf(text.change.word.pos, "a nonatomic task cannot change the repository").
				hint("move the %s to an atomic task", text.change.word.text)
		}
		spec.Change = s.change(text.change)
	}
	spec.Set = s.assignments(text.set)
	s.warnOfTypos(spec.Bound)
	return spec
}

func (s *scope) assignments(texts []assignText) []dab.Assignment {
	var out []dab.Assignment
	assigned := map[*dab.Var]bool{}
	for _, a := range texts {
		v := s.target(a.target)
		if v == nil {
			s.stray([]termText{a.value})
			continue
		}
		if assigned[v] {
			s.errorf(a.target.pos, "%s is assigned twice", v.Name)
		}
		assigned[v] = true
		out = append(out, dab.Assignment{Var: v, Term: s.termOf(a.value, v.Type, v.Name)})
	}
	return out
}

func (s *scope) target(n name) *dab.Var {
	if v, ok := s.values[n.text].(*dab.Var); ok {
		return v
	}
	for _, names := range []space{s.localSpace, s.valueSpace} {
		if other, ok := names[n.text]; ok {
			s.errorf(n.pos, "%s is %s, and only a case variable can be set", n.text, other.kind)
			return nil
		}
	}
	s.unknown("case variable", n).suggest(n.text, maps.Keys(s.values)).hint(`declare it with "var"`)
	return nil
}

func (s *scope) change(text *changeText) dab.Change {
	r := s.relationNamed(text.relation)
	if r != nil && r.Key != nil {
		s.errorf(text.relation.pos, "%s is in the catalog, which never changes", r.Name).
			hint(`declare it with "repository" if the process must change it`)
		r = nil
	}
	switch {
	case text.word.is("insert"):
		return dab.Insert{Relation: r, Row: s.row(r, text.row)}
	case text.word.is("delete"):
		return dab.Delete{Relation: r, Row: s.row(r, text.row)}
	default:
		return s.update(r, text)
	}
}

// row checks a tuple against r, which may be nil after an error.
func (s *scope) row(r *dab.Relation, text tuple) []dab.Term {
	if r == nil || !s.fits(r, len(text.terms), text.pos) {
		s.stray(text.terms)
		return nil
	}
	row := make([]dab.Term, len(text.terms))
	for i, t := range text.terms {
		row[i] = s.cell(t, r.Columns[i])
	}
	return row
}

func (s *scope) update(r *dab.Relation, text *changeText) dab.Change {
	if r != nil && !s.fits(r, len(text.names), text.relation.pos) {
		r = nil
	}
	inner := *s
	inner.locals, inner.localSpace = maps.Clone(s.locals), maps.Clone(s.localSpace)
	inner.inCondition, inner.inUpdate = true, true
	u := dab.Update{Relation: r}
	for i, n := range text.names {
		var t *dab.Type
		if r != nil {
			t = r.Columns[i].Type
		}
		u.Names = append(u.Names, inner.introduce(n, "a name of the update", t, true))
	}
	for _, c := range text.cases {
		var rewrite dab.Rewrite
		if c.condition != nil {
			rewrite.If = inner.formula(c.condition, false)
		}
		if rewrite.To = inner.row(r, c.to); rewrite.To != nil && !r.Set {
			inner.keepsKey(u, rewrite.To, c.to)
		}
		u.Cases = append(u.Cases, rewrite)
	}
	return u
}

func (s *scope) keepsKey(u dab.Update, to []dab.Term, text tuple) {
	for _, col := range u.Relation.Unique {
		if old := u.Names[col.Index]; to[col.Index] != dab.Term(s.locals[old.Name]) && dab.TypeOf(to[col.Index]) != nil {
			s.errorf(text.terms[col.Index].pos, "an update cannot change the unique column %s of %s", col.Name, u.Relation.Name).
				hint("pass it on as %s", old.Name)
		}
	}
}
