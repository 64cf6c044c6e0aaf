package abstraction

import "dabx/internal/ras"

// mapParts rebuilds f with something else for each formula directly in it, and folds it.
func mapParts(f ras.Formula, part func(ras.Formula) ras.Formula) ras.Formula {
	each := func(parts []ras.Formula) []ras.Formula {
		mapped := make([]ras.Formula, len(parts))
		for i, p := range parts {
			mapped[i] = part(p)
		}
		return mapped
	}
	switch f := f.(type) {
	case ras.And:
		return ras.All(each(f)...)
	case ras.Or:
		return ras.Any(each(f)...)
	case ras.Exists:
		return exists(f.Row, part(f.Body))
	case ras.Forall:
		if body := part(f.Body); !ras.IsTrue(body) {
			return ras.Forall{Row: f.Row, Body: body}
		}
		return ras.Truth(true)
	default:
		return f
	}
}

// exists keeps a true body, which fails where the bound leaves a table no row.
func exists(row *ras.Row, body ras.Formula) ras.Formula {
	if ras.IsFalse(body) {
		return body
	}
	return ras.Exists{Row: row, Body: body}
}

// mapAtoms rebuilds f with something else for each comparison outside its terms.
func mapAtoms(f ras.Formula, atom func(ras.Compare) ras.Formula) ras.Formula {
	if c, ok := f.(ras.Compare); ok {
		return atom(c)
	}
	return mapParts(f, func(part ras.Formula) ras.Formula { return mapAtoms(part, atom) })
}
