package randmodel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Arrays returns the text of an MCMT file, with what no .dab lowers to: open first
// values, arithmetic, integer columns of the undefined key, universal guards, two
// indexes, and control held in data.
func Arrays(seed uint64) string {
	g := &arrayGenerator{generator: generator{rand: rand.New(rand.NewPCG(seed, 0xa77))}}
	g.arithmetic = g.chance(50)
	g.declare()
	for range g.between(3, 6) {
		g.transition()
	}
	return g.out.String()
}

type arrayGenerator struct {
	generator
	arithmetic bool
	// holders lists the arrays and then the variables.
	holders []holder
	// indexes and inputs say what a term may mention.
	indexes []string
	inputs  bool
}

type holder struct {
	name, sort string
	array      bool
}

var (
	arraySorts     = []string{"Item", "Word", "Word", "int", "bool"}
	arrayConstants = map[string][]string{
		"Item": {"NULL_Item", "NULL_Item", "Gift"}, "Word": {"NULL_Word", "Yes", "No"}, "int": {"0", "1", "-1", "3"}, "bool": {"false", "true"},
	}
	arrayColumns = map[string]string{"Word": "Tag", "int": "Price"}
)

func (g *arrayGenerator) declare() {
	g.line(":index int\n:smt (define-type Item)\n:smt (define-type Word)")
	g.line(":smt (define Tag ::(-> Item Word))\n:smt (define Price ::(-> Item int))")
	g.line(":smt (define Gift ::Item)\n:smt (define Yes ::Word)\n:smt (define No ::Word)")
	g.line(":db_driven\n:db_sorts Item Word\n:db_functions Tag Price\n:db_constants Gift Yes No\n:db_relations")
	for i := range g.between(0, 2) {
		g.holders = append(g.holders, holder{fmt.Sprint("A", i), oneOf(&g.generator, arraySorts...), true})
	}
	for i, sort := range []string{"bool", "Word", oneOf(&g.generator, arraySorts...), oneOf(&g.generator, "Item", "int"), "int"} {
		g.holders = append(g.holders, holder{fmt.Sprint("v", i), sort, false})
	}
	var first []string
	for _, p := range g.holders {
		g.line("%s %s %s", map[bool]string{true: ":local", false: ":global"}[p.array], p.name, p.sort)
		if g.chance(92) {
			first = append(first, fmt.Sprintf("(= %s %s)", p.at("x"), arrayConstants[p.sort][0]))
		}
	}
	g.line(":initial\n:var x\n:cnj %s", strings.Join(first, " "))
	g.indexes = []string{"z1", "z2"}[:oneOf(&g.generator, 0, 1, 1, 2)]
	g.line(":u_cnj (= v0 true) %s", g.literals(g.between(2, 3)))
	g.line(":eevar eItem Item\n:eevar eWord Word\n:eevar eint int")
}

func (p holder) at(index string) string {
	if p.array {
		return p.name + "[" + index + "]"
	}
	return p.name
}

func (g *arrayGenerator) transition() {
	own := []string{"x", "y"}[:oneOf(&g.generator, 0, 1, 1, 1, 2)]
	g.line(":transition")
	for _, index := range slices.Concat(own, []string{"j"}) {
		g.line(":var %s", index)
	}
	g.indexes, g.inputs = own, true
	g.line(":guard %s", g.literals(g.between(1, 2)))
	if g.holders[0].array && g.chance(25) {
		g.indexes = []string{"j"}
		g.line(":uguard %s", g.literals(1))
	}
	g.indexes = own
	values := make([]string, len(g.holders))
	for i, p := range g.holders {
		if values[i] = p.at("j"); g.chance(40) {
			values[i] = g.term(p.sort)
		}
	}
	cases := []string{""}
	if len(own) > 0 {
		cases = []string{"(= x j)", ""}
	}
	g.line(":numcases %d", len(cases))
	for _, condition := range cases {
		g.line(":case %s", condition)
		for i, p := range g.holders {
			g.line(" :val %s", values[i])
			if p.array {
				values[i] = p.at("j")
			}
		}
	}
}

func (g *arrayGenerator) literals(n int) string {
	var all []string
	for range n {
		p := oneOf(&g.generator, g.holders...)
		op := "="
		if p.sort == "int" {
			op = oneOf(&g.generator, "=", "<", ">", ">=")
		}
		right := oneOf(&g.generator, arrayConstants[p.sort]...)
		if g.chance(35) && (op == "=" || g.arithmetic) {
			right = g.term(p.sort)
		}
		literal := fmt.Sprintf("(%s %s %s)", op, g.variable(p.sort), right)
		if g.chance(35) {
			literal = "(not " + literal + ")"
		}
		all = append(all, literal)
	}
	return strings.Join(all, " ")
}

func (g *arrayGenerator) term(sort string) string {
	switch {
	case g.chance(35):
		return oneOf(&g.generator, arrayConstants[sort]...)
	case sort == "int" && g.arithmetic && g.chance(50):
		return fmt.Sprintf("(+ %s (* %d %s))", g.variable(sort), oneOf(&g.generator, 1, 1, -1, 2), g.term(sort))
	default:
		return g.variable(sort)
	}
}

// variable returns a term of a sort that is no constant, if there is one.
func (g *arrayGenerator) variable(sort string) string {
	if column := arrayColumns[sort]; column != "" && g.chance(20) {
		return fmt.Sprintf("(%s %s)", column, g.variable("Item"))
	}
	var terms []string
	if g.inputs && sort != "bool" {
		terms = append(terms, "e"+sort)
	}
	for _, p := range g.holders {
		if p.sort == sort && !p.array {
			terms = append(terms, p.name)
		} else if p.sort == sort && len(g.indexes) > 0 {
			terms = append(terms, p.at(oneOf(&g.generator, g.indexes...)))
		}
	}
	if terms == nil {
		terms = arrayConstants[sort]
	}
	return oneOf(&g.generator, terms...)
}
