package dablang

import (
	"cmp"
	"slices"

	"dabx/dab"
)

// This file finds out where each bound name belongs, before anything is checked.

// A part is what a name can belong to: a whole formula with its effects, or a
// "not", "once", count or sum.
type part struct {
	outer *part
	depth int
	once  bool
	// repositoryOnly says that a catalog atom binds none of its names.
	repositoryOnly bool
	names          []boundName
}

type boundName struct {
	name
	typ   *dab.Type
	order int // of its first atom's cell in the text
}

func (p *part) mayBind(r *dab.Relation) bool { return r == nil || r.Key == nil || !p.repositoryOnly }

// barrierBelow returns the outermost "not", count or sum between an outer part and p.
func (p *part) barrierBelow(outer *part) (barrier *part, crossesOnce bool) {
	for ; p != outer; p = p.outer {
		if crossesOnce = crossesOnce || p.once; !p.once {
			barrier = p
		}
	}
	return barrier, crossesOnce
}

// A use is one occurrence of a name that is not declared.
type use struct {
	boundName
	in *part
	// inAtom says that it is a whole argument, of an atom over relation if that is known.
	inAtom   bool
	relation *dab.Relation
}

// A census collects the uses in one formula and its effects.
type census struct {
	*scope
	found     map[string][]use
	spellings []string
	count     int
	// Within an update, its own names are hidden, and no atom binds.
	hidden []name
}

// placeNames gives each part of a formula and its effects the names that belong to it,
// and returns the whole. It also puts named columns in their places.
func (s *scope) placeNames(e expr, effects *specText) *part {
	whole := &part{repositoryOnly: s.inCondition}
	c := &census{scope: s, found: map[string][]use{}}
	c.inFormula(e, whole)
	if effects != nil {
		c.inEffects(effects, whole)
	}
	for _, spelling := range c.spellings {
		uses := c.found[spelling]
		if spelling != "self" || slices.ContainsFunc(uses, func(u use) bool { return u.inAtom && !s.isCase(u.typ) }) {
			s.place(uses)
		}
	}
	return whole
}

func (s *scope) declared(text string) bool {
	_, value := s.valueSpace[text]
	_, local := s.localSpace[text]
	return value || local
}

// place finds the part to which the uses of one spelling belong. There may be
// several, side by side.
func (s *scope) place(uses []use) {
	owner := uses[0].in
	for _, u := range uses {
		for p := u.in; p != owner; {
			if p.depth > owner.depth {
				p = p.outer
			} else {
				owner = owner.outer
			}
		}
	}
	var binders []use
	var sides [][]use
	sideOf := map[*part]int{}
	direct, remembered := false, false
	for _, u := range uses {
		barrier, crossesOnce := u.in.barrierBelow(owner)
		direct, remembered = direct || barrier == nil, remembered || crossesOnce
		if barrier == nil && u.inAtom && owner.mayBind(u.relation) {
			binders = append(binders, u)
		}
		if _, known := sideOf[barrier]; !known {
			sideOf[barrier], sides = len(sides), append(sides, nil)
		}
		sides[sideOf[barrier]] = append(sides[sideOf[barrier]], u)
	}
	switch {
	case !direct:
		for _, side := range sides {
			s.place(side)
		}
	case remembered && owner.outer != nil && !owner.once:
		s.explain(uses, `a name that is used inside and outside a "once" must be bound outside any "not", count or sum; `+
			`in an always, bind it to the left of "implies"`)
	case len(binders) > 0:
		s.bindIn(owner, binders)
	case slices.ContainsFunc(uses, func(u use) bool { return u.inAtom && u.in == owner }):
		s.explain(uses, `here only an atom of the repository binds a name; read a catalog column with a dot, as in: item.price`)
	case slices.ContainsFunc(uses, func(u use) bool { return u.inAtom }):
		s.explain(uses, `an atom in a "not", count or sum binds no name that is used outside it`)
	}
}

// explain records why no atom binds a name, for when it is reported as unknown.
func (s *scope) explain(uses []use, reason string) {
	for _, u := range uses {
		s.misbound[u.pos] = reason
	}
}

// bindIn adds a name to a part. It has the type of its first column, unless its
// columns hold numbers of several types.
func (s *scope) bindIn(p *part, binders []use) {
	b := binders[0].boundName
	for _, u := range binders {
		if b.typ != nil && u.typ != nil && u.typ != b.typ && u.typ.Numeric() && b.typ.Numeric() {
			b.typ = s.integer()
		}
	}
	at, _ := slices.BinarySearchFunc(p.names, b, func(x, y boundName) int { return cmp.Compare(x.order, y.order) })
	p.names = slices.Insert(p.names, at, b)
}

func (c *census) note(u use) {
	if c.declared(u.text) || slices.ContainsFunc(c.hidden, func(n name) bool { return n.text == u.text }) {
		return
	}
	if c.found[u.text] == nil {
		c.spellings = append(c.spellings, u.text)
	}
	c.count++
	u.order = c.count
	c.found[u.text] = append(c.found[u.text], u)
}

func (p *part) nest(inner *part, once bool) *part {
	*inner = part{outer: p, depth: p.depth + 1, once: once, repositoryOnly: p.repositoryOnly || !once}
	return inner
}

func (c *census) inFormula(e expr, p *part) {
	switch e := e.(type) {
	case andExpr:
		for _, inner := range e {
			c.inFormula(inner, p)
		}
	case orExpr:
		c.inFormula(andExpr(e), p)
	case *notExpr:
		c.inFormula(e.inner, p.nest(&e.part, false))
	case *onceExpr:
		c.inFormula(e.inner, p.nest(&e.part, true))
	case termText:
		c.inTerms(p, e)
	case compareExpr:
		c.inTerms(p, e.left)
		c.inTerms(p, e.right...)
	case atomExpr:
		c.inAtom(e, p)
	}
}

func (c *census) inAtom(e atomExpr, p *part) {
	r := c.relations[e.relation.text]
	c.arrange(r, e.args, token{markToken, "_", e.args.pos})
	for i, arg := range e.args.terms {
		if !arg.whole() || c.hidden != nil && p.outer == nil {
			c.inTerms(p, arg)
			continue
		}
		u := use{boundName: boundName{name: arg.name()}, in: p, inAtom: true, relation: r}
		if r != nil && len(r.Columns) == len(e.args.terms) {
			u.typ = r.Columns[i].Type
		}
		c.note(u)
	}
}

func (c *census) inTerms(p *part, terms ...termText) {
	for _, t := range terms {
		if t.kind == nameToken {
			c.note(use{boundName: boundName{name: t.name()}, in: p})
		}
		if c.inTerms(p, t.operands...); t.fold == nil {
			continue
		}
		inner := p.nest(&t.fold.part, false)
		if c.inFormula(andExpr{t.fold.atom, t.fold.where}, inner); t.fold.each != nil {
			c.inTerms(inner, *t.fold.each)
		}
	}
}

func (c *census) inEffects(text *specText, whole *part) {
	for _, change := range text.changes {
		if change.row != nil {
			c.arrangeChange(change)
			c.inTerms(whole, change.row.terms...)
		}
		c.hidden = change.names
		for _, rewrite := range change.cases {
			c.inFormula(rewrite.condition, whole)
			c.inTerms(whole, rewrite.to.terms...)
		}
		c.hidden = nil
	}
	for _, a := range text.set {
		c.inTerms(whole, a.value)
	}
}

func (c *Checker) arrangeChange(change changeText) {
	r, row := c.relations[change.relation.text], change.row
	if change.all {
		c.arrange(r, row, token{markToken, "_", row.pos})
		return
	}
	if change.word.is("delete") && r != nil && row.columns != nil && len(row.columns) < len(r.Columns) {
		c.errorf(row.pos, "a delete names every column, and %s has %d", r.Name, len(r.Columns)).hint(`"delete all" removes every row that matches`)
	}
	c.arrange(r, row, token{wordToken, "undef", row.pos})
}

// arrange puts the cells of a tuple that names its columns in their order, with a
// filler for the others. The relation is nil if it is unknown.
func (c *Checker) arrange(r *dab.Relation, t *tuple, filler token) {
	if r == nil || t.columns == nil {
		return
	}
	terms := slices.Repeat([]termText{{token: filler}}, len(r.Columns))
	given := map[*dab.Column]bool{}
	for i, n := range t.columns {
		switch col := c.columnNamed(r, n); {
		case col == nil:
			c.lose(t.terms[i].text)
		case given[col]:
			c.errorf(n.pos, "the column %s is named twice", n.text)
		default:
			given[col], terms[col.Index] = true, t.terms[i]
		}
	}
	t.terms, t.columns = terms, nil
}
