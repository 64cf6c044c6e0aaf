package delta

import (
	"maps"
	"slices"
	"strings"
)

// maxCells bounds the cases of an update times the columns of its relation.
const maxCells = 100_000

// Spec translates the properties of one task or event: first every var, then
// every pre, then every eff.
type Spec struct {
	scope  *scope
	picks  []string
	where  []formula
	change formula
	set    []string
}

// NewSpec starts a spec.
func (t *Translator) NewSpec() *Spec { return &Spec{scope: t.newScope()} }

func (p *Spec) start(text string) *scope {
	p.scope.scanner = newScanner(text)
	return p.scope
}

// Var reads inputs, which may be NULL.
func (p *Spec) Var(text string) *Error {
	s := p.start(text)
	s.list(func() {
		if _, twice := s.inputs[s.token.text]; twice {
			s.fail("%s is declared twice", s.token.text)
		}
		name := s.take(word, "a name")
		s.inputs[name] = value{s.locals.fresh(name, s.valueNames), s.typed(s.scanner)}
		p.picks = append(p.picks, name)
	})
	return s.finish()
}

// Pre reads a precondition.
func (p *Spec) Pre(text string) *Error {
	s := p.start(text)
	p.where = append(p.where, s.formula(false))
	return s.finish()
}

// Eff reads an effect.
func (p *Spec) Eff(text string) *Error {
	s := p.start(text)
	switch {
	case s.token.kind == variable:
		s.list(func() {
			v := s.variable()
			s.expect("=")
			p.set = append(p.set, v.text+" = "+s.term().as(v.sort))
		})
	case p.change != nil:
		s.fail("a step can have only one INSERT, DELETE or UPDATE")
	case s.accept("INSERT"):
		terms := s.terms()
		s.expect("INTO")
		p.change = fixed("insert " + s.tuple(s.relation(), terms))
	case s.accept("DELETE"):
		terms := s.terms()
		s.expect("FROM")
		p.change = fixed("delete " + s.tuple(s.relation(), terms))
	case s.accept("UPDATE"):
		p.change = s.update()
	default:
		s.fail("expected #x = ..., INSERT, DELETE or UPDATE, and found %s", s.token)
	}
	return s.finish()
}

// String returns the inside of the spec in DAB. Like Translator.Types, it must
// be called after all texts are read.
func (p *Spec) String() string {
	var clauses, picks []string
	for _, name := range p.picks {
		input := p.scope.inputs[name]
		picks = append(picks, input.text+": "+input.sort.name+"?")
	}
	if len(picks) > 0 {
		clauses = append(clauses, "pick "+strings.Join(picks, ", "))
	}
	if len(p.where) > 0 {
		clauses = append(clauses, "where "+joined(p.where, " and ")())
	}
	if p.change != nil {
		clauses = append(clauses, p.change())
	}
	if len(p.set) > 0 {
		clauses = append(clauses, "set "+strings.Join(p.set, ", "))
	}
	return strings.Join(clauses, "\n")
}

// An update is an UPDATE being read.
type update struct {
	*scope
	target *relation
	// aliases gives the column for which each @name stands, and constant the
	// terms that SET gives to columns outright.
	aliases  map[string]*column
	constant map[*column]string
	cases    []rewrite
}

// A rewrite applies when all its conditions hold and no earlier one applies.
type rewrite struct {
	conditions []formula
	to         map[*column]string
}

func (s *scope) update() formula {
	u := &update{scope: s, target: s.relation(), aliases: map[string]*column{}, constant: map[*column]string{}}
	s.row = map[*column]string{}
	for _, c := range u.target.columns {
		s.row[c] = s.locals.fresh("old_"+c.name, s.valueNames)
	}
	s.expect("SET")
	s.list(u.assignment)
	switch where := s.accept("WHERE"); {
	case s.at("CASE"):
		u.outcome(nil)
	case len(u.aliases) > 0:
		s.fail("expected CASE, to give each @ name its value, and found %s", s.token)
	case where:
		u.cases = []rewrite{{[]formula{s.formula(false)}, u.constant}}
	default:
		u.cases = []rewrite{{nil, u.constant}}
	}
	row := s.row
	s.row = nil
	return func() string { return u.format(row) }
}

func (u *update) assignment() {
	if u.peek().at(".") && u.accept(u.target.written) {
		u.advance()
	}
	c := u.target.byName[u.token.text]
	if c == nil {
		u.fail("expected a column of %s, and found %s", u.target.written, u.token)
		return
	}
	u.advance()
	if u.expect("="); u.token.kind == alias {
		u.aliases[u.advance().text] = c
	} else {
		u.constant[c] = u.term().as(c.sort)
	}
}

// outcome reads what becomes of the rows that meet some conditions. Nested cases
// become a list whose conditions include those around them.
func (u *update) outcome(conditions []formula) {
	if (len(u.cases)+1)*(len(u.target.columns)+len(conditions)) > maxCells {
		u.fail("the UPDATE has too many cases: with their columns, the limit is %d", maxCells)
	}
	if !u.accept("CASE") {
		u.cases = append(u.cases, rewrite{conditions, u.values()})
		return
	}
	u.nested(func() {
		for u.accept("WHEN") {
			condition := u.formula(false)
			u.expect("THEN")
			u.outcome(append(slices.Clip(conditions), condition))
		}
	})
	if u.accept("ELSE") {
		u.nested(func() { u.outcome(conditions) })
	} else {
		u.cases = append(u.cases, rewrite{conditions, u.constant})
	}
	u.accept("END")
}

func (u *update) values() map[*column]string {
	to := maps.Clone(u.constant)
	u.list(func() {
		c := u.aliases[u.token.text]
		if c == nil {
			u.fail("expected an @ name from SET, and found %s", u.token)
			return
		}
		u.advance()
		u.expect("=")
		to[c] = u.term().as(c.sort)
	})
	return to
}

func (u *update) format(row map[*column]string) string {
	tuple := func(to map[*column]string) string {
		cells := make([]string, len(u.target.columns))
		for i, c := range u.target.columns {
			if cells[i] = to[c]; cells[i] == "" {
				cells[i] = row[c]
			}
		}
		return "(" + strings.Join(cells, ", ") + ")"
	}
	cases := make([]string, len(u.cases))
	for i, c := range u.cases {
		if cases[i] = "to " + tuple(c.to); len(c.conditions) > 0 {
			cases[i] = "if " + joined(c.conditions, " and ")() + " " + cases[i]
		}
	}
	return "update " + u.target.name + tuple(nil) + " " + strings.Join(cases, " else ")
}
