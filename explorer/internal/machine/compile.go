package machine

import (
	"cmp"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
)

type rule struct {
	index  int
	silent bool
	// tests reject most states before the guard is looked at. The guard leaves
	// out what they decide for good, and is nil if that is all.
	tests []test
	// glanced are the first of them, for which Glance has read enough.
	glanced []test
	guard   formula
	parts   []formula // of the guard

	inputs []pick
	rows   []*table // for the first of Machine.rows
	// rowTests holds the tests of each of those rows, whose slots are columns.
	rowTests [][]test
	assigns  []assign
	writes   []write
	// cause explains a false guard, for the control reduction.
	cause *cause
}

type test struct {
	slot int
	codes
	// spans has a bit in common with the span of each object that may pass.
	spans span
}

type pick struct {
	domain *domain
	// The input comes from the first span, or with further rows from the second.
	spans [2]span
}

type assign struct {
	slot int
	term term
}

// A write sets a column at Machine.rows[row], which with everyRow runs over the
// whole table.
type write struct {
	table       *table
	column, row int
	everyRow    bool
	term        term
}

// A compiler translates the parts of one rule.
type compiler struct {
	*Program
	// inputs and rows are in the order of the machine's. While a write to a single row
	// is compiled, its name Each stands for that row.
	inputs       []*ras.Input
	rows         []*ras.Row
	each, single *ras.Row
	// nested says that the code in hand runs within a loop over rows.
	nested bool
}

func (p *Program) compileRules(sources []*plan.Rule) []*rule {
	rules := make([]*rule, len(sources))
	for i, source := range sources {
		rules[i] = p.compileRule(source)
		rules[i].index = i
	}
	return rules
}

func (p *Program) compileRule(source *plan.Rule) *rule {
	c := &compiler{Program: p, inputs: source.Inputs}
	r := &rule{silent: source.Origin != nil && source.Silent()}
	for _, in := range source.Inputs {
		d := p.domainOf(in)
		r.inputs = append(r.inputs, pick{d, [2]span{d.anyOf(in.Type, in.Optional, false), d.anyOf(in.Type, in.Optional, true)}})
	}
	for _, row := range source.Rows {
		c.row(row)
		r.rows = append(r.rows, p.tables[row.Table.Index])
	}
	var rest []ras.Formula
	r.rowTests = make([][]test, len(r.rows))
	for _, f := range ras.Conjuncts(source.Guard) {
		if !c.addTest(r, f) {
			rest = append(rest, f)
		}
	}
	slices.SortStableFunc(r.tests, func(a, b test) int { return int(count(a.slot >= p.closedVars) - count(b.slot >= p.closedVars)) })
	for r.glanced = r.tests; len(r.glanced) > 0 && r.glanced[len(r.glanced)-1].slot >= p.closedVars; {
		r.glanced = r.glanced[:len(r.glanced)-1]
	}
	if len(rest) > 0 {
		r.guard = c.formula(ras.All(rest...))
		if r.parts, _ = r.guard.(and); len(rest) == 1 {
			r.parts = []formula{r.guard}
		}
	}
	r.assigns = make([]assign, 0, len(source.Assigns))
	for _, a := range source.Assigns {
		r.assigns = append(r.assigns, assign{p.slotOf[a.Var.Index], c.term(a.Term, p.domainOf(a.Var))})
	}
	c.nested = true
	for _, w := range source.Writes {
		r.writes = append(r.writes, c.write(w))
	}
	if p.plan.Dependence != nil {
		r.cause = c.cause(source.Guard, source.Rows)
	}
	p.maxInputs, p.maxRows = max(p.maxInputs, len(c.inputs)), max(p.maxRows, len(c.rows))
	return r
}

func (c *compiler) row(r *ras.Row) int {
	if r == c.each {
		r = c.single
	}
	if !slices.Contains(c.rows, r) {
		c.rows = append(c.rows, r)
	}
	return slices.Index(c.rows, r)
}

// addTest makes a quick test of a conjunct, if it compares a place with a constant,
// and reports whether the test decides it for good.
func (c *compiler) addTest(r *rule, f ras.Formula) bool {
	compare, _ := f.(ras.Compare)
	var tests *[]test
	var slot int
	switch place := compare.Left.(type) {
	case *ras.Var:
		tests, slot = &r.tests, c.slotOf[place.Index]
	case ras.Cell:
		tests, slot = &r.rowTests[c.row(place.Row)], c.tables[place.Array.Table.Index].columnOf[place.Array.Index]
	default:
		return false
	}
	d := c.domainOf(compare.Left)
	k, isConst := compare.Right.(ras.Const)
	if !isConst || d.linear && compare.Op != dab.Eq && compare.Op != dab.Ne {
		return false
	}
	lo, hi, not := d.passing(compare.Op, k.Value)
	spans := ^span(0)
	if d.Open && !d.wide && !d.linear {
		if spans = d.run(int(lo), int(hi)); not && d.plain(int(lo)) {
			spans = ^spans
		} else if not {
			spans = ^span(0)
		}
	}
	*tests = append(*tests, test{slot, codes{lo, hi, not}, spans})
	return !d.Open
}

func (c *compiler) write(w ras.Write) write {
	t := c.tables[w.Array.Table.Index]
	column := t.columnOf[w.Array.Index]
	if row, term, ok := singleRow(w); ok {
		// The term may still read the row by the name Each.
		c.each, c.single = w.Each, row
		defer func() { c.each = nil }()
		return write{t, column, c.row(row), false, c.term(term, t.domains[column])}
	}
	return write{t, column, c.row(w.Each), true, c.term(w.Term, t.domains[column])}
}

func singleRow(w ras.Write) (*ras.Row, ras.Term, bool) {
	choice, _ := w.Term.(ras.Ite)
	same, isSame := choice.If.(ras.Same)
	old, isCell := choice.Else.(ras.Cell)
	if !isSame || same.Not || !isCell || old != (ras.Cell{Array: w.Array, Row: w.Each}) || same.A == same.B {
		return nil, nil, false
	}
	if same.B == w.Each {
		return same.A, choice.Then, true
	}
	return same.B, choice.Then, same.A == w.Each
}

// term compiles a term whose values belong to d.
func (c *compiler) term(t ras.Term, d *domain) term {
	switch t := t.(type) {
	case ras.Const:
		return constant(d.code(t.Value))
	case *ras.Var:
		return variable(c.slotOf[t.Index])
	case *ras.Input:
		return input(slices.Index(c.inputs, t))
	case ras.Cell:
		return &cell{c.row(t.Row), c.tables[t.Array.Table.Index].columnOf[t.Array.Index]}
	case ras.Apply:
		keys := c.domainOf(t.Arg)
		if c.forgets {
			c.keptChain = max(c.keptChain, c.chainLength(t))
		}
		return &apply{keys, c.term(t.Arg, keys), keys.Link(t.Column)}
	case ras.Ite:
		return &ite{c.formula(t.If), c.formula(ras.Not(t.If)), c.term(t.Then, d), c.term(t.Else, d)}
	case ras.Fold:
		return c.fold(t, d)
	default:
		return c.sum(t.(ras.Sum), d)
	}
}

func (c *compiler) sum(source ras.Sum, d *domain) term {
	sum := rawSum{domain: d, constant: source.Constant}
	for _, a := range source.Addends {
		sum.addends = append(sum.addends, addend{a.Factor, c.term(a.Term, d)})
	}
	if d.linear {
		return c.linearSum(sum)
	}
	if !d.raw {
		return &blurredSum{sum}
	}
	quick := &quickSum{rawSum: sum}
	for _, a := range sum.addends {
		if slot, ok := a.term.(variable); ok && max(a.factor, -a.factor) < small {
			quick.parts = append(quick.parts, part{int(slot), value(a.factor)})
		}
	}
	if n := len(quick.parts); n != len(sum.addends) || n == 0 || n >= small || max(sum.constant, -sum.constant) > dab.MaxInteger {
		return &sum
	}
	return quick
}

func (c *compiler) formula(f ras.Formula) formula {
	switch f := f.(type) {
	case ras.And:
		parts := slices.Clone(f)
		slices.SortStableFunc(parts, func(a, b ras.Formula) int { return cmp.Compare(branching(a), branching(b)) })
		return and(c.formulas(parts))
	case ras.Or:
		return or(c.formulas(f))
	case ras.Same:
		return &sameRow{c.row(f.A), c.row(f.B), f.Not}
	case ras.Exists:
		return &exists{c.quantifier(f.Row, f.Body)}
	case ras.Forall:
		return &forall{c.quantifier(f.Row, f.Body)}
	default:
		return c.compare(f.(ras.Compare))
	}
}

func (c *compiler) quantifier(row *ras.Row, body ras.Formula) quantifier {
	defer func(was bool) { c.nested = was }(c.nested)
	c.nested = true
	return quantifier{c.row(row), c.tables[row.Table.Index], c.formula(body)}
}

func (c *compiler) fold(f ras.Fold, d *domain) term {
	outermost := !c.nested
	c.nested = true
	defer func() { c.nested = !outermost }()
	return &fold{d, c.tables[f.Row.Table.Index], c.row(f.Row), c.term(f.Term, d), outermost}
}

func (c *compiler) formulas(fs []ras.Formula) []formula {
	out := make([]formula, len(fs))
	for i, f := range fs {
		out[i] = c.formula(f)
	}
	return out
}

// branching ranks the parts of a conjunction, so that those which narrow come
// before those which choose.
func branching(f ras.Formula) int {
	switch f := f.(type) {
	case ras.Same:
		return 0
	case ras.Compare:
		_, isConst := f.Right.(ras.Const)
		_, isApply := f.Left.(ras.Apply)
		switch {
		case isConst && !isApply:
			return 0
		case isConst || f.Op == dab.Eq:
			return 1
		}
	}
	return 2
}

func (c *compiler) compare(f ras.Compare) formula {
	d := c.domainOf(f.Left, f.Right)
	if d.linear {
		return c.inequality(f, d)
	}
	left := c.term(f.Left, d)
	if k, ok := f.Right.(ras.Const); ok {
		lo, hi, not := d.passing(f.Op, k.Value)
		return &member{codes{lo, hi, not}, d, left}
	}
	right := c.term(f.Right, d)
	if f.Op == dab.Gt || f.Op == dab.Ge {
		return &comparison{ras.Mirror(f.Op), d, right, left}
	}
	return &comparison{f.Op, d, left, right}
}
