package execution

// A table is evaluated a column at a time. A variable of the model holds the number
// of the set of rules that still match, so the work grows with those sets, and not
// with the combinations of the inputs.

import (
	"fmt"
	"maps"
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dmn"
	"dabx/internal/format/expression"
)

// The limits of a table: its sets of rules after one column, and after them all.
const (
	maxSetsInColumn = 2_000
	maxSets         = 12_000
)

// addDecision gives a node the effects of a decision, after those of the decisions that it requires.
func (p *pool) addDecision(n *dab.Node, d *dmn.Decision, result string, shape bpmn.Shape, seen map[*dmn.Decision]bool) {
	seen[d] = true
	for _, required := range d.Requires {
		if !seen[required] {
			p.addDecision(n, required, required.Variable, bpmn.Natural, seen)
			// Camunda 7 hands on the outputs under their own names.
			if e := &p.effects[n][len(p.effects[n])-1]; e.decision != nil {
				for i, output := range required.Table.Outputs {
					e.outputs[output.Name] = i
				}
			}
		}
	}
	e := effect{Assignment: bpmn.Assignment{Target: result, Value: d.Literal}}
	if t := d.Table; t != nil && shape != bpmn.List && (t.Policy.Single() || t.Aggregation != "" && len(t.Outputs) == 1) {
		e.decision, e.outputs = d, map[string]int{result: -1}
		if shape == bpmn.Natural && len(t.Outputs) == 1 {
			e.outputs[result] = 0
		} else {
			for i, output := range t.Outputs {
				e.outputs[result+"."+output.Name] = i
			}
		}
	}
	p.effects[n] = append(p.effects[n], e)
}

var record = &expr{Value: value{Kind: expression.Other, Number: maxApart}}

func (p *pool) followDecision(e *effect, v *variable) {
	t := e.decision.Table
	column, known := e.outputs[v.name]
	switch {
	case !known:
		return
	case column < 0:
		p.flow(v, record)
	case !t.Policy.Single():
		v.numeric = true
	}
	p.followTests(t)
	for i := 0; i <= len(t.Rules) && column >= 0; i++ {
		result := t.Outputs[column].Default
		if i < len(t.Rules) {
			result = t.Rules[i].Results[column]
		}
		if result = valueFor(result, ""); result != nil {
			p.flow(v, result)
		}
	}
}

func (p *pool) followTests(t *dmn.Table) {
	for _, rule := range t.Rules {
		for _, test := range rule.Tests {
			p.test(test)
		}
	}
}

// A ruleSet has a '1' for each rule in it.
type ruleSet string

func (s ruleSet) rules() []int {
	var rules []int
	for i := range len(s) {
		if s[i] == '1' {
			rules = append(rules, i)
		}
	}
	return rules
}

// A column is the tests of one input that read the same variables. It leads from
// each set of rules, by each choice, to one of sets.
type column struct {
	vars  []*variable
	tests map[int]*expr
	sets  []ruleSet
	next  [][]int
}

// columnsOf returns nil for a table that is past the limits.
func (p *pool) columnsOf(t *dmn.Table) []*column {
	columns, last := []*column{{}}, make([]int, len(t.Rules))
	for j := range t.Inputs {
		first := len(columns)
		for i, rule := range t.Rules {
			vars := p.used(rule.Tests[j])
			k := 0
			if vars != nil {
				if k = first + slices.IndexFunc(columns[first:], func(c *column) bool { return slices.Equal(c.vars, vars) }); k < first {
					k, columns = len(columns), append(columns, &column{vars: vars})
				}
			} else if rule.Tests[j].Is(true, nil) {
				continue
			}
			if columns[k].tests == nil {
				columns[k].tests = map[int]*expr{}
			}
			columns[k].tests[i], last[i] = rule.Tests[j], max(last[i], k)
		}
	}
	sets, count := []ruleSet{ruleSet(slices.Repeat([]byte{'1'}, len(t.Rules)))}, 0
	for k, c := range columns {
		if combinations(c.vars)*len(sets)*(len(t.Rules)+1) > 4_000*maxCombinations || combinations(c.vars) > maxCombinations {
			return nil
		}
		// Under FIRST, a rule that has passed all its tests rules out the later ones.
		p.cross(c, sets, func(rule int) bool { return t.Policy == dmn.First && last[rule] <= k })
		if sets, count = c.sets, count+len(c.sets); len(sets) > maxSetsInColumn || count > maxSets {
			return nil
		}
	}
	return columns
}

func (p *pool) cross(c *column, sets []ruleSet, wins func(rule int) bool) {
	var failing []map[int]bool
	enumerate(c.vars, choice{}, func(values choice) {
		failed := map[int]bool{}
		for rule, test := range c.tests {
			failed[rule] = !test.Is(true, p.env(values))
		}
		failing = append(failing, failed)
	})
	numbers := map[ruleSet]int{}
	for _, from := range sets {
		next, rules := make([]int, len(failing)), from.rules()
		for i, failed := range failing {
			left, won := []byte(from), false
			for _, rule := range rules {
				left[rule] = mark(!won && !failed[rule])
				won = won || !failed[rule] && wins(rule)
			}
			number, known := numbers[ruleSet(left)]
			if !known {
				number, c.sets = len(c.sets), append(c.sets, ruleSet(left))
				numbers[ruleSet(left)] = number
			}
			next[i] = number
		}
		c.next = append(c.next, next)
	}
}

// A match is the rules that match some inputs, and the formula that they have.
type match struct {
	rules []int
	found dab.Formula
}

// match evaluates a table after a node. It returns nil for one that is past the limits.
func (p *pool) match(n *dab.Node, d *dmn.Decision) []match {
	columns := p.columnsOf(d.Table)
	if columns == nil {
		p.gaps = append(p.gaps, gap{n.Pos, "the table of " + d.ID + " has too many combinations of rules to be read"})
		return nil
	}
	numbers := &dab.Type{Name: p.unique("rule sets"), Kind: dab.Range, Max: maxSetsInColumn}
	p.Types = append(p.Types, numbers)
	matching := p.addVar("rules of "+n.ID, numbers)
	p.then(n, set(matching, 0)) // the first column has the tests that read nothing
	for _, c := range columns[1:] {
		at, onward := p.stage(n)
		ways, unsettled := make([][]dab.Formula, len(c.sets)), []dab.Formula{}
		for from, next := range c.next {
			here := equals(matching, dab.Value(from))
			targets := slices.Compact(slices.Sorted(slices.Values(next)))
			if len(targets) == 1 {
				ways[next[0]] = append(ways[next[0]], here)
				continue
			}
			unsettled = append(unsettled, here)
			for _, to := range targets {
				table := make([]byte, len(next))
				for i := range next {
					table[i] = mark(next[i] == to)
				}
				ways[to] = append(ways[to], all(here, view{}.where(c.vars, string(table))))
			}
		}
		for to, way := range ways {
			p.branch(at, onward, some(way...), set(matching, dab.Value(to)))
		}
		var need demand
		need.ask(some(unsettled...), c.vars...)
		p.read(at, &need)
	}
	var matches []match
	for i, s := range columns[len(columns)-1].sets {
		matches = append(matches, match{s.rules(), equals(matching, dab.Value(i))})
	}
	return matches
}

// winner returns the rule that gives the result, and another that it clashes with. Either is -1 for none.
func winner(t *dmn.Table, rules []int) (rule, rival int) {
	if len(rules) == 0 {
		return -1, -1
	}
	rule = rules[0]
	for _, other := range rules[1:] {
		switch {
		case clash(t, rules[0], other):
			return rule, other
		case t.Policy == dmn.Priority && slices.Compare(ranks(t, other), ranks(t, rule)) < 0:
			rule = other
		}
	}
	return rule, -1
}

// clash reports whether the hit policy forbids two rules to match together.
func clash(t *dmn.Table, a, b int) bool {
	same := func(x, y *expr) bool { return x.Op == y.Op && x.Value == y.Value && x.Name == y.Name }
	return t.Policy == dmn.Unique || t.Policy == dmn.Any && !slices.EqualFunc(t.Rules[a].Results, t.Rules[b].Results, same)
}

func ranks(t *dmn.Table, rule int) []int {
	var ranks []int
	for i, output := range t.Outputs {
		rank := slices.Index(output.Ranked, t.Rules[rule].Results[i].Value)
		if rank < 0 {
			rank = len(output.Ranked)
		}
		ranks = append(ranks, rank)
	}
	return ranks
}

// addTable writes the outputs of a decision table, and reports whether any of them matters.
func (p *pool) addTable(n *dab.Node, e *effect) bool {
	var targets []*variable
	read := false
	for _, v := range p.met {
		if _, ok := e.writes(v); ok {
			_, output := e.outputs[v.name]
			targets, read = append(targets, v), read || output
		}
	}
	var matches []match
	if read {
		matches = p.match(n, e.decision)
	}
	clashes := some()
	for _, m := range matches {
		if _, rival := winner(e.decision.Table, m.rules); rival >= 0 {
			clashes = some(clashes, m.found)
		}
	}
	if !isFalse(clashes) { // an engine raises an error, which the table's own checks report
		at, next := p.stage(n)
		p.branch(at, next, not(clashes))
		p.branch(at, p.stop(n), clashes)
	}
	for _, v := range targets {
		column, output := e.outputs[v.name]
		if !output || matches == nil {
			p.write(n, v, option{all(), nil, -1})
			continue
		}
		options := make([]option, len(matches))
		for i, m := range matches {
			options[i] = option{m.found, resultOf(e.decision.Table, m.rules, column), -1}
		}
		p.write(n, v, options...)
	}
	return targets != nil
}

// resultOf returns what the matching rules give in a column, and nil if that is not known.
func resultOf(t *dmn.Table, rules []int, column int) *expr {
	rule, _ := winner(t, rules)
	defaults := slices.ContainsFunc(t.Outputs, func(o dmn.Output) bool { return o.Default != nil })
	switch {
	case column < 0 && (rule >= 0 || defaults):
		return record
	case t.Aggregation == "COUNT" && !t.Policy.Single():
		return nil // the standard counts distinct outputs, and some engines count rules
	case rule < 0 && column >= 0 && t.Outputs[column].Default != nil:
		return valueFor(t.Outputs[column].Default, "")
	case rule < 0:
		return &expr{}
	case t.Policy.Single():
		return valueFor(t.Rules[rule].Results[column], "")
	}
	numbers, sum := map[int]float64{}, 0.0
	for _, rule := range rules {
		result := t.Rules[rule].Results[column]
		if result.Op != expression.Literal || result.Value.Kind != expression.Number {
			return nil
		}
		numbers[rule], sum = result.Value.Number, sum+result.Value.Number
	}
	sorted := slices.Sorted(maps.Values(numbers))
	if x, known := map[string]float64{"SUM": sum, "MIN": sorted[0], "MAX": sorted[len(sorted)-1]}[t.Aggregation]; known {
		return &expr{Value: expression.Decimal(x)}
	}
	return nil
}

func ruleName(i int) string { return fmt.Sprint("rule ", i+1) }
