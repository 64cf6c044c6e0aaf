package dablang

import (
	"maps"

	"dabx/dab"
)

func (s *scope) spec(text *specText, nonatomic bool) *dab.Spec {
	spec := &dab.Spec{Pos: text.pos}
	for _, in := range text.inputs {
		t := s.typeNamed(in.typ)
		if s.isCase(t) {
			s.errorf(in.typ.pos, "an input cannot be a Case").hint(`use "self", or bind a case that a row holds`)
		}
		spec.Inputs = append(spec.Inputs, s.introduce(in.name, "an input", t, in.optional))
	}
	spec.Bound, spec.Where = s.query(text.where, text)
	var changes dab.Sequence
	for _, change := range text.changes {
		if nonatomic {
			s.errorf(change.word.pos, "a nonatomic task cannot change the repository").
				hint("move the %s to an atomic task", change.word.text)
		}
		changes = append(changes, s.change(change))
	}
	if len(changes) == 1 {
		spec.Change = changes[0]
	} else if len(changes) > 1 {
		spec.Change = changes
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
	if s.caseless {
		s.errorf(n.pos, "initially cannot set a case variable").hint("give it a first value where it is declared, as in: var n: Int = 0")
		return nil
	}
	if v := s.vars[n.text]; v != nil {
		return v
	}
	for _, names := range []space{s.localSpace, s.valueSpace} {
		if other, ok := names[n.text]; ok {
			s.errorf(n.pos, "%s is %s, and only a case variable can be set", n.text, other.kind)
			return nil
		}
	}
	s.unknown("case variable", n).suggest(n.text, maps.Keys(s.vars)).hint(`declare it with "var"`)
	return nil
}

func (s *scope) change(text changeText) dab.Change {
	r := s.relationNamed(text.relation)
	if r != nil && r.Key != nil {
		s.errorf(text.relation.pos, "%s is in the catalog, which never changes", r.Name).
			hint(`declare it with "repository" if the process must change it`)
		r = nil
	}
	switch {
	case text.word.is("insert"):
		return dab.Insert{Relation: r, Row: s.row(r, text.row)}
	case text.all:
		return dab.DeleteAll{Relation: r, Row: s.row(r, text.row)}
	case text.word.is("delete"):
		return dab.Delete{Relation: r, Row: s.row(r, text.row)}
	default:
		return s.update(r, text)
	}
}

// row checks a tuple against r, which may be nil after an error. It has nil for "_".
func (s *scope) row(r *dab.Relation, text *tuple) []dab.Term {
	if r == nil || !s.fits(r, len(text.terms), text.pos) {
		s.stray(text.terms)
		return nil
	}
	row := make([]dab.Term, len(text.terms))
	for i, t := range text.terms {
		if !t.is("_") {
			row[i] = s.termOf(t, r.Columns[i].Type, "column "+r.Columns[i].Name+" of "+r.Name)
		}
	}
	return row
}

func (s *scope) update(r *dab.Relation, text changeText) dab.Change {
	if r != nil && !s.fits(r, len(text.names), text.relation.pos) {
		r = nil
	}
	inner := *s
	inner.locals, inner.localSpace = maps.Clone(s.locals), maps.Clone(s.localSpace)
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
			inner.inCondition, inner.withoutRepository = true, "the condition of an update"
			rewrite.If = inner.formula(c.condition)
			inner.inCondition, inner.withoutRepository = false, ""
		}
		if rewrite.To = inner.row(r, c.to); rewrite.To != nil && !r.Set {
			inner.keepsKey(u, rewrite.To, c.to)
		}
		u.Cases = append(u.Cases, rewrite)
	}
	return u
}

func (s *scope) keepsKey(u dab.Update, to []dab.Term, text *tuple) {
	for _, col := range u.Relation.Unique {
		if old := u.Names[col.Index]; to[col.Index] != dab.Term(s.locals[old.Name]) && dab.TypeOf(to[col.Index]) != nil {
			s.errorf(text.terms[col.Index].pos, "an update cannot change the unique column %s of %s", col.Name, u.Relation.Name).
				hint("pass it on as %s", old.Name)
		}
	}
}
