package ras

// Walk calls visit on every term of f, outer ones first.
func Walk(f Formula, visit func(Term)) {
	WalkAtoms(f, func(c Compare) {
		walkOperands(c.Left, visit)
		walkOperands(c.Right, visit)
	})
}

// WalkTerm calls visit on t and on every term in it, outer ones first.
func WalkTerm(t Term, visit func(Term)) {
	walkOperands(t, func(t Term) {
		visit(t)
		if ite, ok := t.(Ite); ok {
			Walk(ite.If, visit)
		}
	})
}

// WalkAtoms calls visit on every comparison of f, those in the conditions of
// its terms included.
func WalkAtoms(f Formula, visit func(Compare)) {
	switch f := f.(type) {
	case And:
		for _, p := range f {
			WalkAtoms(p, visit)
		}
	case Or:
		for _, p := range f {
			WalkAtoms(p, visit)
		}
	case Exists:
		WalkAtoms(f.Body, visit)
	case Forall:
		WalkAtoms(f.Body, visit)
	case Compare:
		visit(f)
		WalkConditions(f.Left, visit)
		WalkConditions(f.Right, visit)
	}
}

// WalkConditions calls visit on every comparison in the conditions of t.
func WalkConditions(t Term, visit func(Compare)) {
	walkOperands(t, func(t Term) {
		if ite, ok := t.(Ite); ok {
			WalkAtoms(ite.If, visit)
		}
	})
}

// walkOperands is WalkTerm without the conditions.
func walkOperands(t Term, visit func(Term)) {
	visit(t)
	switch t := t.(type) {
	case Apply:
		walkOperands(t.Arg, visit)
	case Ite:
		walkOperands(t.Then, visit)
		walkOperands(t.Else, visit)
	case Sum:
		for _, a := range t.Addends {
			walkOperands(a.Term, visit)
		}
	case Fold:
		walkOperands(t.Term, visit)
	}
}
