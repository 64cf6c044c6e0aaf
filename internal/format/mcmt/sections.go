package mcmt

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"dabx/dab"
	"dabx/internal/ras"
)

// maxIndexes bounds the index variables of a section, each two of which differ.
const maxIndexes = 32

// open returns the scope of a section, with the indexes that it declares. It
// refuses any part other than :var and those allowed.
func (r *reader) open(sec section, allowed ...string) (*scope, []*ras.Row) {
	s := &scope{reader: r, indexes: map[string]*ras.Row{}}
	var rows []*ras.Row
	for _, d := range sec.parts {
		if d.keyword != ":var" || sec.keyword == ":u_cnj" {
			if !slices.Contains(allowed, d.keyword) {
				failf(d.pos, "%s does not belong under the %s of line %d", d.keyword, sec.keyword, sec.pos.Line)
			}
			continue
		}
		name := d.words(1, "one name")[0]
		if s.indexes[name.word] != nil {
			failf(name.pos, "the index %s is already declared", name.word)
		}
		rows = append(rows, s.addIndex(name.word, name.pos))
	}
	return s, rows
}

func (s *scope) addIndex(name string, pos dab.Pos) *ras.Row {
	if len(s.indexes) == maxIndexes {
		failf(pos, "there are more index variables here than the limit of %d", maxIndexes)
	}
	s.indexes[name] = &ras.Row{Name: name}
	return s.indexes[name]
}

// all returns the conjunction of every part of a section that has a keyword.
func (s *scope) all(sec section, keyword string) ras.Formula {
	var parts []ras.Formula
	for _, d := range sec.parts {
		if d.keyword == keyword {
			parts = append(parts, s.conjunction(d))
		}
	}
	return ras.All(parts...)
}

// everyIndex returns s with a new j.
func (s *scope) everyIndex() (*scope, *ras.Row) {
	j := &ras.Row{Name: "j"}
	inner := &scope{reader: s.reader, indexes: maps.Clone(s.indexes)}
	inner.indexes["j"] = j
	return inner, j
}

func distinct(rows []*ras.Row) ras.Formula {
	var parts []ras.Formula
	for i, a := range rows {
		for _, b := range rows[i+1:] {
			parts = append(parts, same(a, b, true))
		}
	}
	return ras.All(parts...)
}

func (r *reader) inputs(f ras.Formula, terms ...ras.Term) []*ras.Input {
	inputs := inputsOf(f, terms...)
	slices.SortFunc(inputs, func(a, b *ras.Input) int { return cmp.Compare(r.inputOrder[a], r.inputOrder[b]) })
	return inputs
}

func (r *reader) initial(sec section) {
	s, _ := r.open(sec, ":cnj")
	whole := s.all(sec, ":cnj")
	if inputs := inputsOf(whole); len(inputs) > 0 {
		failf(sec.pos, ":initial cannot use the :eevar %s", inputs[0].Name)
	}
	var rest []ras.Formula
	for _, f := range ras.Conjuncts(whole) {
		switch rows := rowsOf(f); {
		case fixes(f):
		case len(rows) == 0:
			rest = append(rest, f)
		case len(rows) == 1:
			// A row for each conjunct keeps their tables apart.
			own := &ras.Row{Name: rows[0].Name}
			rest = append(rest, ras.Forall{Row: own, Body: renaming(map[*ras.Row]*ras.Row{rows[0]: own}).formula(f)})
		default:
			failf(sec.pos, "a formula of :initial that relates two indexes is not supported")
		}
	}
	if len(rest) > 0 {
		r.sys.Initially = ras.All(rest...)
	}
}

// fixes makes a first value of f, if it gives one to a variable or array that
// has none yet.
func fixes(f ras.Formula) bool {
	c, ok := f.(ras.Compare)
	if c = positive(c); !ok || c.Op != dab.Eq || !isConst(c.Right) {
		return false
	}
	var first **ras.Const
	switch t := c.Left.(type) {
	case *ras.Var:
		first = &t.Init
	case ras.Cell:
		first = &t.Array.Init
	default:
		return false
	}
	value := c.Right.(ras.Const)
	if *first == nil {
		*first = &value
	}
	return **first == value
}

// alternative is one unsafe formula.
type alternative struct {
	rows    []*ras.Row
	formula ras.Formula
}

var unsafeIndex = regexp.MustCompile(`^(z\d*|x|y)$`)

func (r *reader) unsafe(sec section) alternative {
	if sec.keyword == ":unsafe" {
		s, rows := r.open(sec, ":cnj")
		if len(sec.parts) == len(rows) {
			failf(sec.pos, ":unsafe needs a :cnj")
		}
		return alternative{rows, ras.All(distinct(rows), s.all(sec, ":cnj"))}
	}
	if len(sec.items()) == 0 {
		failf(sec.pos, ":u_cnj needs a formula")
	}
	s, rows := r.open(sec)
	s.implicit = func(name string) *ras.Row {
		if !unsafeIndex.MatchString(name) {
			return nil
		}
		rows = append(rows, s.addIndex(name, sec.pos))
		return s.indexes[name]
	}
	f := s.conjunction(sec.directive)
	slices.SortFunc(rows, func(a, b *ras.Row) int { return cmp.Compare(a.Name, b.Name) })
	return alternative{rows, ras.All(distinct(rows), f)}
}

func (r *reader) goal(unsafe []alternative) *ras.Goal {
	g := &ras.Goal{Name: "unsafe", Never: true}
	var parts []ras.Formula
	for i, a := range unsafe {
		if len(unsafe) > 1 && len(a.rows) == 1 {
			parts = append(parts, ras.Exists{Row: a.rows[0], Body: a.formula})
			continue
		}
		for _, row := range a.rows {
			if len(unsafe) > 1 {
				row.Name = fmt.Sprintf("%s_%d", row.Name, i+1)
			}
			g.Rows = append(g.Rows, row)
		}
		parts = append(parts, a.formula)
	}
	g.Formula = ras.Any(parts...)
	g.Inputs = r.inputs(g.Formula)
	return g
}

func (r *reader) transition(sec section) {
	s, rows := r.open(sec, ":guard", ":uguard", ":numcases", ":case", ":val")
	rows = slices.DeleteFunc(rows, func(row *ras.Row) bool { return row.Name == "j" })
	delete(s.indexes, "j")
	t := &ras.Transition{Name: fmt.Sprint("t", len(r.sys.Transitions)+1), Index: len(r.sys.Transitions), Rows: rows}
	t.Guard = ras.All(distinct(rows), s.all(sec, ":guard"), s.universalGuard(sec, rows))

	inner, j := s.everyIndex()
	cases := inner.cases(sec)
	var terms []ras.Term
	for i, sym := range r.state {
		if sym.array != nil {
			old := ras.Cell{Array: sym.array, Row: j}
			if term := r.firstFit(cases, i, old); !equal(old, term) {
				t.Writes = append(t.Writes, ras.Write{Array: sym.array, Each: j, Term: term})
				terms = append(terms, term)
			}
		} else if term := r.globalValue(cases, i, j); !equal(sym.term, term) {
			t.Assigns = append(t.Assigns, ras.Assign{Var: sym.term.(*ras.Var), Term: term})
			terms = append(terms, term)
		}
	}
	t.Inputs = r.inputs(t.Guard, terms...)
	r.sys.Transitions = append(r.sys.Transitions, t)
}

func (s *scope) universalGuard(sec section, rows []*ras.Row) ras.Formula {
	inner, j := s.everyIndex()
	var lines []ras.Formula
	for _, d := range sec.parts {
		if d.keyword == ":uguard" {
			lines = append(lines, inner.conjunction(d))
		}
	}
	if len(lines) == 0 || ras.IsTrue(ras.Any(lines...)) {
		return ras.Truth(true)
	}
	exempt := mapped(rows, func(row *ras.Row) ras.Formula { return same(j, row, false) })
	return ras.Forall{Row: j, Body: ras.Any(append(exempt, lines...)...)}
}

// updateCase is a :case with its :val lines.
type updateCase struct {
	pos       dab.Pos
	condition ras.Formula
	size      int // of the condition
	values    []ras.Term
	places    []dab.Pos
}

func (s *scope) cases(sec section) []updateCase {
	var heads, counts []directive
	var values [][]directive
	for _, d := range sec.parts {
		switch {
		case d.keyword == ":numcases":
			counts = append(counts, d)
		case d.keyword == ":case":
			heads, values = append(heads, d), append(values, nil)
		case d.keyword == ":val" && len(heads) == 0:
			failf(d.pos, ":val must follow a :case")
		case d.keyword == ":val":
			values[len(values)-1] = append(values[len(values)-1], d)
		}
	}
	if len(heads) == 0 || len(heads) > maxNesting {
		failf(sec.pos, "a transition has from 1 to %d cases, and this one has %d", maxNesting, len(heads))
	}
	for _, d := range counts {
		if n := d.words(1, "a number")[0]; n.word != strconv.Itoa(len(heads)) {
			failf(n.pos, ":numcases says %s, but the transition has %d", n.word, len(heads))
		}
	}
	cases := make([]updateCase, len(heads))
	for i, head := range heads {
		cases[i] = s.updateCase(head, values[i])
	}
	return cases
}

func (s *scope) updateCase(head directive, values []directive) updateCase {
	if len(values) != len(s.state) {
		failf(head.pos, "this case needs a :val for each :local and :global, which makes %d, but has %d", len(s.state), len(values))
	}
	before := s.size
	c := updateCase{pos: head.pos, condition: s.conjunction(head)}
	c.size = s.size - before
	for i, d := range values {
		items := d.items()
		if len(items) != 1 {
			failf(d.pos, ":val takes one term")
		}
		name, t := s.state[i].declared()
		v := s.adapt(s.eval(items[0]), t)
		if v.typ != t {
			failf(v.pos, "this :val is for %s, of sort %s, but is %s", name, t.Name, describe(v.typ))
		}
		c.values, c.places = append(c.values, s.termOf(v, t)), append(c.places, v.pos)
	}
	return c
}

// declared returns the name and sort of a :local or :global.
func (s *symbol) declared() (string, *dab.Type) {
	if s.array != nil {
		return s.array.Name, s.array.Type
	}
	v := s.term.(*ras.Var)
	return v.Name, v.Type
}

// firstFit returns the i-th value of the first case that fits, or old.
func (r *reader) firstFit(cases []updateCase, i int, old ras.Term) ras.Term {
	term := old
	for _, c := range slices.Backward(cases) {
		if term = choose(c.condition, c.values[i], term); !plain(term) {
			r.grow(c.size, c.pos)
		}
	}
	return term
}

// globalValue is firstFit for a :global, whose value must not depend on j.
func (r *reader) globalValue(cases []updateCase, i int, j *ras.Row) ras.Term {
	term := cases[0].values[i]
	other := slices.IndexFunc(cases, func(c updateCase) bool { return !equal(term, c.values[i]) })
	// Cases about j are taken to cover every index, if they agree on the value.
	if chosen := r.firstFit(cases, i, r.state[i].term); other >= 0 || !slices.Contains(rowsOfTerm(chosen), j) {
		term = chosen
	}
	if slices.Contains(rowsOfTerm(term), j) {
		name, _ := r.state[i].declared()
		failf(cases[max(other, 0)].places[i], "the new value of the :global %s depends on the index j", name)
	}
	return term
}
