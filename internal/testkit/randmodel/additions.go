package randmodel

import (
	"fmt"
	"slices"
	"strings"
)

// This file makes what Options can add.

func (g *generator) furtherTypes() {
	if g.Data && g.chance(20) {
		g.line("type Door = { Closed, Ajar, Open }")
		g.types = append(g.types, &dataType{name: "Door", literals: []string{"Closed", "Ajar", "Open"}})
	}
	if g.Numbers {
		g.line("const Unit = %d", oneOf(g, 1, 2, 2))
		g.line("type Qty = 0..%d", oneOf(g, 2, 2, 3, 4))
		g.types = append(g.types, &dataType{name: "Qty", literals: []string{"0", "0", "1", "Unit"}, limits: []string{"0", "1", "2", "Unit"}, ordered: true})
	}
}

func numbers(names []name) []name {
	return slices.DeleteFunc(slices.Clone(names), func(n name) bool { return n.typ.limits == nil })
}

// operand returns a number of any type, and no literal.
func (g *generator) operand(scope []name) string {
	names := numbers(reads(scope))
	switch {
	case !g.repositoryFree && len(g.repository) > 0 && (len(names) == 0 || g.chance(25)):
		return g.fold(scope, "")
	case len(names) == 0:
		return "(Unit - 1)"
	default:
		return g.recent(names).text
	}
}

func (g *generator) number(scope []name) string {
	switch first := g.operand(scope); {
	case g.chance(25):
		return first
	case g.chance(50):
		return first + oneOf(g, " + 1", " + 1", " - 1", " -1", " + Unit")
	case g.chance(65):
		return first + oneOf(g, " + ", " - ") + g.operand(scope)
	default:
		return fmt.Sprintf(oneOf(g, "%s * Unit", "2 * (%s - 1)", "3 - %s", "0 * %s", "%s * -1 + 2"), first)
	}
}

func (g *generator) numberTest(scope []name) string {
	left, op := g.number(scope), oneOf(g, "=", "!=", "<", "<=", ">", ">=")
	if g.chance(40) {
		return fmt.Sprintf("%s %s %s", left, op, g.operand(scope))
	}
	// These lie in every range.
	return fmt.Sprintf("%s %s %s", left, op, oneOf(g, "1", "1", "2", "2", "Unit", "undef"))
}

// fold returns a count or a sum. The filter, if any, is one more condition on its rows.
func (g *generator) fold(scope []name, filter string) string {
	g.repositoryFree = true
	defer func() { g.repositoryFree = false }()
	rows, wider := g.binder(oneOf(g, g.repository...), scope)
	if len(wider) > 0 && g.chance(35) {
		rows += " and " + g.condition(wider, g.catalog)
	}
	if rows += filter; len(numbers(reads(wider[len(scope):]))) == 0 || g.chance(30) {
		return "count(" + rows + ")"
	}
	return fmt.Sprintf("sum(%s for %s)", oneOf(g, g.operand(wider[len(scope):]), g.number(wider)), rows)
}

// atom writes the cells of a row, at times by name and without those that are blank.
func (g *generator) atom(r *relation, args []string, blank string) string {
	var named []string
	if g.Data && g.chance(20) {
		for _, i := range g.rand.Perm(len(args)) {
			if args[i] != blank {
				named = append(named, r.columns[i].text+": "+args[i])
			}
		}
	}
	if len(named) > 0 {
		return r.name + tuple(named)
	}
	return r.name + tuple(args)
}

// someRow returns a formula in parentheses whose names only the repository binds.
func (g *generator) someRow(scope []name, relations []*relation) string {
	atom, wider := g.binder(oneOf(g, g.repository...), scope)
	if other := g.alternative(oneOf(g, g.repository...), wider[len(scope):]); other != "" && g.chance(20) {
		atom = fmt.Sprintf("(%s or %s)", atom, other)
	}
	return fmt.Sprintf("(%s and %s)", atom, g.condition(wider, relations))
}

func (g *generator) initially() {
	selves := g.selves
	g.selves = nil
	defer func() { g.selves = selves }()
	r := oneOf(g, g.repository...)
	var clauses []string
	scope := g.inputs(r, false)
	if len(scope) > 0 {
		clauses = append(clauses, "pick "+strings.Join(declarations(scope), ", "))
	}
	if len(scope) > 0 && g.chance(25) {
		clauses = append(clauses, "where "+g.condition(scope, g.catalog))
	}
	for range oneOf(g, 1, 1, 2) {
		r.empty = true
		clauses = append(clauses, g.change(r, scope))
	}
	g.line("initially { %s }", strings.Join(clauses, "  "))
}

// namedCases returns what a property has after its title, and its case variables.
func (g *generator) namedCases() (string, []name) {
	if g.Cases == 0 {
		return "", g.vars
	}
	if g.selves, g.prefixes = []string{"self"}, nil; g.chance(45) {
		return "", g.vars
	}
	var scope []name
	g.selves = []string{"a", "b", "c"}[:min(g.Cases, oneOf(g, 1, 2, 2, 2, 3))]
	for _, self := range g.selves {
		g.prefixes = append(g.prefixes, self+".")
		for _, v := range g.vars {
			scope = append(scope, name{self + "." + v.text, v.typ})
		}
	}
	return " for " + strings.Join(g.selves, ", "), scope
}

// state returns a formula that binds no name outside itself.
func (g *generator) state(scope []name) string {
	switch {
	case g.chance(35):
		return g.phaseTest()
	case g.chance(25):
		return fmt.Sprintf("(%s %s %s)", g.phaseTest(), oneOf(g, "and", "or"), g.condition(scope, g.relations()))
	case len(g.repository) > 0 && g.chance(50):
		return oneOf(g, "", "", "not ") + g.test(oneOf(g, g.repository...), scope)
	default:
		return g.condition(scope, g.relations())
	}
}

// past returns a formula with "once" that binds no name outside itself.
func (g *generator) past(scope []name) string {
	switch {
	case g.chance(20):
		return fmt.Sprintf("(%s %s %s)", g.past(scope), oneOf(g, "and", "or"), oneOf(g, g.past, g.state)(scope))
	case g.Numbers && len(g.repository) > 0 && g.chance(8):
		return g.fold(scope, " and once "+g.phaseTest()) + " > 0"
	case len(g.repository) > 0 && g.chance(10):
		return oneOf(g, "", "not ") + "once " + g.someRow(scope, g.relations())
	default:
		return oneOf(g, "", "not ") + "once " + g.state(scope)
	}
}

// orderInTime returns the first word of a property, and what stands after its colon.
func (g *generator) orderInTime(scope []name) (word, claim string) {
	if g.chance(12) {
		return "always", oneOf(g, g.state, g.past)(scope)
	}
	first := g.phaseTest()
	if g.chance(60) {
		var query string
		query, scope = g.query(scope)
		first = oneOf(g, query, query, first+" and "+query)
	}
	switch {
	case g.chance(35):
		return "always", first + " leads to " + g.state(scope)
	case g.chance(40):
		return "always", first + " implies " + oneOf(g, g.state, g.past, g.past)(scope)
	case g.chance(35):
		return "reachable", fmt.Sprintf("once (%s) and %s", first, oneOf(g, g.state, g.past)(scope))
	default:
		return "never", first + " and " + g.past(scope)
	}
}
