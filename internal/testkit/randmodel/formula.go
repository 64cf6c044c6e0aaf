package randmodel

import (
	"fmt"
	"slices"
	"strings"
)

// reads returns the names in scope, and the catalog cells up to two columns
// away from them.
func reads(scope []name) []name {
	all := slices.Clone(scope)
	for i := 0; i < len(all); i++ {
		if from := all[i]; from.typ.rows != nil && strings.Count(from.text, ".") < 2 {
			for _, c := range from.typ.rows.columns[1:] {
				all = append(all, name{from.text + "." + c.text, c.typ})
			}
		}
	}
	return all
}

// recent favours the names that were introduced last, since they are seldom undef.
func (g *generator) recent(names []name) name {
	return names[max(g.rand.IntN(len(names)), g.rand.IntN(len(names)))]
}

func (g *generator) literal(t *dataType) string {
	if len(t.literals) == 0 || g.chance(10) {
		return "undef"
	}
	return oneOf(g, t.literals...)
}

// term returns a term of a type, other than avoid if there is any.
func (g *generator) term(t *dataType, scope []name, avoid string) string {
	switch {
	case t.isCase && len(g.selves) > 0 && g.chance(65):
		return oneOf(g, g.selves...)
	case g.Numbers && t.limits != nil && g.chance(30):
		return g.number(scope)
	}
	names := slices.DeleteFunc(ofType(reads(scope), t), func(n name) bool { return n.text == avoid })
	if len(names) == 0 || len(t.literals) > 0 && g.chance(30) || g.chance(4) {
		return g.literal(t)
	}
	chosen := g.recent(names)
	if t.rows != nil && g.chance(3) {
		return chosen.text + ".id"
	}
	return chosen.text
}

func (g *generator) comparison(scope []name) string {
	left := g.recent(reads(scope))
	t, order := left.typ, oneOf(g, "<", "<=", ">", ">=")
	switch {
	case g.Numbers && g.chance(35):
		return g.numberTest(scope)
	case g.Numbers && len(t.literals) > 2 && t.limits == nil && g.chance(50):
		return fmt.Sprintf("%s %s %s", left.text, order, g.term(t, scope, left.text))
	case g.Data && t.name == "Bool" && g.chance(50):
		return left.text
	case g.Data && g.chance(12):
		return fmt.Sprintf("%s in { %s, %s }", left.text, g.term(t, scope, left.text), g.literal(t))
	case t.ordered && g.chance(50):
		others := ofType(reads(scope), t)
		right := oneOf(g, others...)
		if right == left {
			right = others[0]
		}
		return fmt.Sprintf("%s %s %s", left.text, order, right.text)
	case t.limits != nil && g.chance(10):
		return fmt.Sprintf("%s %s %s", oneOf(g, t.limits...), order, left.text)
	case t.limits != nil && g.chance(50):
		return fmt.Sprintf("%s %s %s", left.text, order, oneOf(g, t.limits...))
	default:
		return fmt.Sprintf("%s %s %s", left.text, oneOf(g, "=", "!="), g.term(t, scope, left.text))
	}
}

// test returns an atom that binds no name, and so can be negated.
func (g *generator) test(r *relation, scope []name) string {
	var args []string
	for i, c := range r.columns {
		if key := i == 0 && c.typ.rows == r; !key && g.chance(40) {
			args = append(args, "_")
		} else {
			args = append(args, g.term(c.typ, scope, ""))
		}
	}
	return g.atom(r, args, "_")
}

// condition returns a formula that binds no name, over some relations.
func (g *generator) condition(scope []name, relations []*relation) string {
	switch {
	case g.Data && !g.repositoryFree && len(g.repository) > 0 && g.chance(15):
		return oneOf(g, "not ", "not ", "not not ") + g.someRow(scope, relations)
	case g.chance(14):
		return fmt.Sprintf("%s(%s %s %s)", oneOf(g, "", "", "not "),
			g.condition(scope, relations), oneOf(g, "and", "or", "or"), g.condition(scope, relations))
	case g.chance(3):
		return oneOf(g, "true", "true", "false")
	case len(relations) > 0 && g.chance(30):
		return oneOf(g, "", "not ") + g.test(oneOf(g, relations...), scope)
	case g.chance(8):
		return "not " + g.comparison(scope)
	default:
		return g.comparison(scope)
	}
}

// relations mostly leaves out those that are still empty, since to wait for one
// of their rows would leave the rest of the process dead.
func (g *generator) relations() []*relation {
	return slices.DeleteFunc(slices.Concat(g.catalog, g.repository), func(r *relation) bool { return r.empty && g.chance(90) })
}

// binder returns an atom that may bind new names, and the scope with those.
func (g *generator) binder(r *relation, scope []name) (string, []name) {
	var args []string
	for _, c := range r.columns {
		switch {
		case g.Numbers && c.typ.limits != nil && len(numbers(scope)) > 0 && g.chance(15):
			args = append(args, g.recent(numbers(scope)).text)
		case g.chance(55):
			bound := name{g.fresh("b"), c.typ}
			scope, args = append(slices.Clip(scope), bound), append(args, bound.text)
		case g.chance(50):
			args = append(args, "_")
		default:
			args = append(args, g.term(c.typ, scope, ""))
		}
	}
	return g.atom(r, args, "_"), scope
}

// alternative returns another atom that binds the given names, or "" if the
// relation has no columns for them.
func (g *generator) alternative(r *relation, bound []name) string {
	args := slices.Repeat([]string{"_"}, len(r.columns))
	for _, i := range g.rand.Perm(len(args)) {
		if at := slices.IndexFunc(bound, func(n name) bool { return n.typ == r.columns[i].typ }); at >= 0 {
			args[i], bound = bound[at].text, slices.Delete(slices.Clone(bound), at, at+1)
		}
	}
	if len(bound) > 0 {
		return ""
	}
	return r.name + tuple(args)
}

// query returns a guard or a property, and the scope with the names it binds.
func (g *generator) query(scope []name) (string, []name) {
	relations := g.relations()
	var parts []string
	for atoms := oneOf(g, 0, 0, 0, 1, 1, 1, 2); atoms > 0 && len(relations) > 0; atoms-- {
		atom, wider := g.binder(relations[max(g.rand.IntN(len(relations)), g.rand.IntN(len(relations)))], scope)
		switch other := g.alternative(oneOf(g, relations...), wider[len(scope):]); {
		case other != "" && g.chance(15):
			atom = fmt.Sprintf("(%s and %s or %s)", atom, g.comparison(wider), other)
		case g.chance(6):
			// These names belong to one alternative, so nothing else may use them.
			atom, wider = fmt.Sprintf("(%s and %s or %s)", atom, g.comparison(wider), g.comparison(scope)), scope
		}
		parts, scope = append(parts, atom), wider
	}
	for len(parts) == 0 || len(parts) < 3 && g.chance(30) {
		parts = append(parts, g.condition(scope, relations))
	}
	if g.chance(15) {
		slices.Reverse(parts)
	}
	return strings.Join(parts, " and "), scope
}

// spec returns a spec with its braces. One that opens the process has no guard
// that could block it.
func (g *generator) spec(nonatomic, opening bool) string {
	var clauses []string
	scope := g.vars
	var target *relation
	if !nonatomic && len(g.repository) > 0 && g.chance(65) {
		target = oneOf(g, g.repository...)
	}
	if inputs := g.inputs(target, opening); len(inputs) > 0 {
		picks := declarations(inputs)
		for i := range picks {
			picks[i] += oneOf(g, "", "", "", "", "?")
		}
		clauses, scope = append(clauses, "pick "+strings.Join(picks, ", ")), slices.Concat(scope, inputs)
	}
	if !opening && g.chance(40) {
		var guard string
		guard, scope = g.query(scope)
		clauses = append(clauses, "where "+guard)
	}
	if target != nil {
		clauses = append(clauses, g.change(target, scope))
		for more := 3; more > 0 && g.Data && g.chance(40); more-- {
			clauses = append(clauses, g.change(oneOf(g, target, oneOf(g, g.repository...)), scope))
		}
	}
	if target == nil || opening || g.chance(50) {
		clauses = append(clauses, g.assignments(scope, opening))
	}
	return "{ " + strings.Join(clauses, "  ") + " }"
}

func (g *generator) inputs(target *relation, opening bool) []name {
	places := g.vars
	if target != nil {
		places = target.columns
	}
	count := oneOf(g, 0, 1, 1, 1, 2)
	if opening {
		places, count = g.vars, g.between(1, 2)
	}
	var inputs []name
	for range count {
		if t := oneOf(g, places...).typ; !t.isCase {
			inputs = append(inputs, name{g.fresh("i"), t})
		}
	}
	return inputs
}

// assignments mostly stores the names that a spec has introduced.
func (g *generator) assignments(scope []name, opening bool) string {
	var assigns []string
	for _, i := range g.rand.Perm(len(g.vars)) {
		v := g.vars[i]
		switch own := ofType(reads(scope[len(g.vars):]), v.typ); {
		case len(own) > 0 && (g.chance(60) || len(assigns) == 0):
			assigns = append(assigns, v.text+" = "+oneOf(g, own...).text)
		case len(assigns) == 0 || opening || g.chance(20):
			assigns = append(assigns, v.text+" = "+g.term(v.typ, scope, v.text))
		}
	}
	return "set " + strings.Join(assigns, ", ")
}

func (g *generator) change(r *relation, scope []name) string {
	verb := oneOf(g, "insert", "insert", "delete", "update", "update")
	switch {
	case r.empty:
		verb, r.empty = "insert", false
	case verb == "update":
		return g.update(r, scope)
	case g.Data && g.chance(25):
		return "delete all " + g.test(r, scope)
	}
	var row []string
	for _, c := range r.columns {
		row = append(row, g.term(c.typ, scope, ""))
	}
	if verb == "insert" {
		return "insert " + g.atom(r, row, "undef")
	}
	return verb + " " + r.name + tuple(row)
}

func (g *generator) update(r *relation, scope []name) string {
	var cells []name
	for _, c := range r.columns {
		cells = append(cells, name{g.fresh("u"), c.typ})
	}
	scope = slices.Concat(scope, cells)
	to := func() string {
		row := texts(cells)
		for i, c := range r.columns {
			if !slices.Contains(r.kept, c.text) && g.chance(75) {
				row[i] = g.term(c.typ, scope, row[i])
			}
		}
		return "to " + tuple(row)
	}
	var cases []string
	for range oneOf(g, 0, 1, 1, 2) {
		g.repositoryFree = true
		condition := g.condition(scope, g.catalog)
		g.repositoryFree = false
		cases = append(cases, "if "+condition+" "+to())
	}
	if len(cases) == 0 || g.chance(40) {
		cases = append(cases, to())
	}
	return "update " + r.name + tuple(texts(cells)) + " " + strings.Join(cases, " else ")
}
