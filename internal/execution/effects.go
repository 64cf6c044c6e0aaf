package execution

// This file follows what elements write.

import (
	"maps"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dmn"
	"dabx/internal/format/expression"
)

// maxPath limits how deep the members of a record are followed through copies.
const maxPath = 6

// An effect is a write that the file shows. One with a decision writes its outputs.
type effect struct {
	bpmn.Assignment
	decision *dmn.Decision
	// outputs gives the column of each name that the decision writes, and -1 for a record.
	outputs map[string]int
}

// infer finds the variables of the conditions, and then of the writes that reach those.
func (p *pool) infer() {
	var conditions []*expr
	for _, n := range p.nodes {
		for _, f := range n.Out {
			if e := p.source.Conditions[f]; e != nil {
				conditions = append(conditions, e)
				p.test(e)
			}
		}
	}
	p.feeding = true
	for _, x := range p.each {
		if x.Condition != nil {
			p.test(x.Condition)
		}
	}
	p.findEffects()
	for i := 0; i < len(p.met); i++ {
		v := p.met[i]
		for _, n := range p.nodes {
			for j := range p.effects[n] {
				p.follow(&p.effects[n][j], v)
			}
		}
	}
	p.declare()
	for _, e := range conditions {
		p.observe(e, true)
	}
}

// findEffects leaves a mapping its value unless that comes from the element's own
// code, as does a name that the process has no other use for.
func (p *pool) findEffects() {
	uses := map[string]int{}
	for name := range p.byName {
		uses[root(name)]++
	}
	for n, x := range p.each {
		for _, w := range x.Writes {
			uses[root(w.Target)]++
			p.effects[n] = append(p.effects[n], effect{Assignment: w})
		}
		if x.Decision != nil {
			uses[root(x.Decision.Result)]++
		}
	}
	for n, x := range p.each {
		effects := p.effects[n]
		local := func(name string) bool {
			return slices.ContainsFunc(effects, func(e effect) bool { return !e.Mapping && e.Target == name || e.decision != nil && e.Target == name })
		}
		for i, e := range effects {
			if !e.Mapping || e.Value == nil || !x.Code {
				continue
			}
			for part := range e.Value.Parts() {
				same := part == e.Value && part.Name == e.Target
				if part.Named() && !local(part.Name) && (same || uses[root(part.Name)] == 0 || part.Name != root(part.Name) && p.byName[part.Name] == nil && !local(root(part.Name))) {
					effects[i].Value = nil
				}
			}
		}
	}
}

func root(path string) string {
	name, _, _ := strings.Cut(path, ".")
	return name
}

// valueFor returns what an assignment of e to a record gives the member at rest. It is nil for any value.
func valueFor(e *expr, rest string) *expr {
	switch {
	case e == nil || !e.Understood():
		return nil
	case rest == "":
		return e
	case e.Op == expression.Variable && strings.Count(e.Name+rest, ".") < maxPath:
		return &expr{Op: expression.Variable, Name: e.Name + rest}
	case e.Op == expression.Literal && e.Value.Kind == expression.Null:
		return e
	}
	return nil
}

// writes reports whether an effect changes v, and which of its target's members that is.
func (e *effect) writes(v *variable) (rest string, ok bool) {
	if v.unknown != nil {
		return ".", slices.ContainsFunc(v.unknown.Args, func(a *expr) bool { return root(a.Name) == root(e.Target) })
	}
	if _, output := e.outputs[v.name]; output {
		return "", !v.declared
	}
	rest, ok = member(v.name, e.Target)
	return rest, ok && !v.declared
}

// follow takes note of what an effect gives a variable.
func (p *pool) follow(e *effect, v *variable) {
	rest, ok := e.writes(v)
	if !ok || v.unknown != nil {
		return
	}
	v.written = true
	switch written := valueFor(e.Value, rest); {
	case e.decision != nil:
		p.followDecision(e, v)
	case written != nil:
		p.flow(v, written)
	case rest == "" && (e.Required || e.Choices != nil):
		for _, x := range e.Choices {
			v.mention(x)
		}
		v.listed = append(v.listed, e)
	}
}

// addEffects makes a node's writes, after what its unseen code may do.
func (p *pool) addEffects(n *dab.Node, x *bpmn.Element) {
	var forgotten []*variable
	unseen := x.Listens || x.Code && !x.Mapped
	for _, v := range p.met {
		local := slices.Contains(x.Locals, root(v.name))
		if !v.declared && (p.reading.changes() && v.unknown == nil && (unseen || local) || p.outside[n][v] && x.Condition == nil) {
			forgotten = append(forgotten, v)
		}
	}
	changed := p.forget(n, forgotten)
	for i := range p.effects[n] {
		e := &p.effects[n][i]
		if e.decision != nil && e.decision.Table != nil {
			changed = p.addTable(n, e) || changed
			continue
		}
		for _, v := range p.met {
			if rest, ok := e.writes(v); ok && (e.Value == nil || e.Value.Op != expression.Variable || e.Value.Name != e.Target) {
				changed = true
				p.write(n, v, option{all(), valueFor(e.Value, rest), dab.Value(slices.Index(v.listed, e))})
			}
		}
	}
	if changed || p.starts(n) {
		p.settle(n)
	}
}

// forget makes variables unread once n is done, and reports whether there are any.
func (p *pool) forget(n *dab.Node, vars []*variable) bool {
	var sets []dab.Assignment
	for _, v := range vars {
		sets = append(sets, set(v.state(), dab.Undef))
	}
	switch {
	case sets == nil:
	case n.Fires() && !slices.ContainsFunc(specOf(n).Inputs, func(l *dab.Local) bool { return p.picked[input{n, l.Name}] && p.byName[l.Name] != nil }):
		for _, a := range sets {
			assign(n, a.Var, a.Term)
		}
		p.unseen[n] = true
	case n.Kind == dab.Subprocess:
		p.forgetAround(n, sets)
	case n.Fires(): // a conditional event, whose own step keeps the values that it saw
		p.unseen[p.then(n, sets...)] = true
	case len(n.Out) > 0 && n.Kind != dab.EventBased:
		p.unseen[p.then(n, sets...)] = true
	}
	return sets != nil
}

// forgetAround does so on the way into a subprocess, and on the way out.
func (p *pool) forgetAround(n *dab.Node, sets []dab.Assignment) {
	if len(n.In) > 0 {
		entry := p.before(n, dab.Exclusive)
		entry.Out[0].Set, p.unseen[entry] = sets, true
	}
	if len(n.Out) > 0 {
		p.unseen[p.then(n, sets...)] = true
	}
}

// An option is what a write gives while a formula holds. Without a value, it is that
// of a listed write with an index, or any if the index is negative.
type option struct {
	when   dab.Formula
	value  *expr
	listed dab.Value
}

// write gives a variable a value after n.
func (p *pool) write(n *dab.Node, target *variable, options ...option) {
	at, next := p.stage(n)
	var d demand
	results := map[dab.Value][]dab.Formula{}
	for _, o := range options {
		var vars []*variable
		if o.value != nil {
			vars = p.used(o.value)
		}
		switch {
		case o.value == nil && o.listed >= 0:
			unread := dab.Value(len(target.samples)) + o.listed
			results[unread] = append(results[unread], o.when)
		case o.value == nil || combinations(vars)*len(target.samples) > 20*maxCombinations:
			results[dab.Undef] = append(results[dab.Undef], o.when)
		default:
			d.ask(o.when, vars...)
			for i, table := range p.tabulate(target, o.value, vars) {
				results[i] = append(results[i], all(o.when, view{}.where(vars, string(table))))
			}
		}
	}
	for _, result := range slices.Sorted(maps.Keys(results)) {
		p.branch(at, next, some(results[result]...), set(target.state(), result))
	}
	p.read(at, &d)
}

// tabulate returns, for each sample of target, the choices for which e can give it.
func (p *pool) tabulate(target *variable, e *expr, vars []*variable) map[dab.Value][]byte {
	tables, at := map[dab.Value][]byte{}, 0
	enumerate(vars, choice{}, func(c choice) {
		x := e.Eval(p.env(c))
		first, last := target.nearest(x), target.nearest(x)
		if low, high, ok := p.spread(e, c); ok && x.Kind == expression.Number && x.Whole() {
			first, last = min(first, target.nearest(low)), max(last, target.nearest(high))
		}
		for i := first; i <= last; i++ {
			if s := target.samples[i]; first == last || s.Whole() {
				if tables[dab.Value(i)] == nil {
					tables[dab.Value(i)] = []byte(strings.Repeat("0", combinations(vars)))
				}
				tables[dab.Value(i)][at] = '1'
			}
		}
		at++
	})
	return tables
}

// spread returns the least and the greatest value of a sum, over all the numbers for which a choice stands.
func (p *pool) spread(e *expr, c choice) (low, high value, ok bool) {
	for e.Op == expression.If {
		if e.Args[0].Is(true, p.env(c)) {
			e = e.Args[1]
		} else {
			e = e.Args[2]
		}
	}
	sum, ok := e.Linear()
	least, most := sum.Constant, sum.Constant
	for _, t := range sum.Terms {
		v := p.byName[t.Of.Name]
		s := v.samples[c[v]]
		least, most = least+min(t.Factor*s.low, t.Factor*s.high), most+max(t.Factor*s.low, t.Factor*s.high)
	}
	low, high = expression.Decimal(least), expression.Decimal(most)
	return low, high, ok && !e.Named() && !e.Compares()
}
