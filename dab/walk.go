package dab

// Visitor walks formulas and terms, outer ones first. Either function may be nil.
type Visitor struct {
	Formula func(Formula)
	Term    func(Term)
}

// Walk visits f, which may be nil, and all that is in it.
func (v Visitor) Walk(f Formula) {
	if f != nil && v.Formula != nil {
		v.Formula(f)
	}
	switch f := f.(type) {
	case And:
		for _, part := range f {
			v.Walk(part)
		}
	case Or:
		for _, part := range f {
			v.Walk(part)
		}
	case Not:
		v.Walk(f.Formula)
	case Exists:
		v.Walk(f.Formula)
	case Once:
		v.Walk(f.Formula)
	case Compare:
		v.WalkTerms(f.Left, f.Right)
	case Atom:
		v.WalkTerms(f.Args...)
	}
}

// WalkTerms visits the terms that are not nil, and all that is in them.
func (v Visitor) WalkTerms(terms ...Term) {
	for _, t := range terms {
		if t != nil && v.Term != nil {
			v.Term(t)
		}
		switch t := t.(type) {
		case Field:
			v.WalkTerms(t.Row)
		case Sum:
			for _, a := range t.Addends {
				v.WalkTerms(a.Term)
			}
		case Aggregate:
			v.Walk(t.Atom)
			v.Walk(t.Where)
			v.WalkTerms(t.Term)
		}
	}
}

// WalkSpec visits all that a spec reads. The spec may be nil.
func (v Visitor) WalkSpec(s *Spec) {
	if s == nil {
		return
	}
	v.Walk(s.Where)
	for _, c := range s.Changes() {
		switch c := c.(type) {
		case Insert:
			v.WalkTerms(c.Row...)
		case Delete:
			v.WalkTerms(c.Row...)
		case DeleteAll:
			v.WalkTerms(c.Row...)
		case Update:
			for _, rewrite := range c.Cases {
				v.Walk(rewrite.If)
				v.WalkTerms(rewrite.To...)
			}
		}
	}
	for _, a := range s.Set {
		v.WalkTerms(a.Term)
	}
}

// Changes lists the changes of a spec in their order. None is a Sequence.
func (s *Spec) Changes() []Change {
	switch c := s.Change.(type) {
	case nil:
		return nil
	case Sequence:
		return c
	default:
		return []Change{c}
	}
}
