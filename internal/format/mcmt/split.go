package mcmt

import (
	"reflect"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// MCMT's guards and cases are conjunctions, and its values have no conditions.
// Splitting gets there, at a cost that is exponential. Past these limits a
// disjunction stays, to become a macro, and a condition stays as an ite.
const (
	maxAlternatives = 8
	maxVariants     = 256
)

// facts holds what the literals of a conjunction say.
type facts struct {
	holds  map[ras.Compare]bool
	values map[ras.Term]ras.Const
}

// literal returns f as a map key, if it is a comparison of plain terms.
func literal(f ras.Formula) (ras.Compare, bool) {
	c, ok := f.(ras.Compare)
	return positive(c), ok && plain(c.Left) && plain(c.Right)
}

func (k facts) add(c ras.Compare) {
	k.holds[c] = true
	if opposite, ok := literal(ras.Not(c)); ok {
		k.holds[opposite] = false
	}
	if value, ok := c.Right.(ras.Const); ok && c.Op == dab.Eq {
		k.values[c.Left] = value
	}
}

// decide returns the truth of f if the facts settle it, and otherwise f.
func (k facts) decide(f ras.Formula) ras.Formula {
	c, ok := literal(f)
	if !ok {
		return f
	}
	if holds, known := k.holds[c]; known {
		return ras.Truth(holds)
	}
	if value, known := k.values[c.Left]; known && isConst(c.Right) {
		return relate(c.Op, value, c.Right)
	}
	return c
}

// tidy drops from a conjunction what its literals settle, and returns a rewriter
// that does the same elsewhere.
func tidy(f ras.Formula) (ras.Formula, rewriter) {
	k := facts{map[ras.Compare]bool{}, map[ras.Term]ras.Const{}}
	settle := rewriter{onFormula: k.decide}
	var done []ras.Formula
	for learnt := true; learnt; {
		learnt = false
		var rest []ras.Formula
		for _, part := range ras.Conjuncts(f) {
			part = k.decide(part)
			if c, ok := literal(part); ok {
				k.add(c)
				done, learnt = append(done, c), true
			} else {
				rest = append(rest, part)
			}
		}
		f = settle.formula(ras.All(rest...))
	}
	return ras.All(append(done, f)...), settle
}

// alternatives returns conjunctions whose disjunction is f. It multiplies out
// what keeps their number within a limit.
func alternatives(f ras.Formula, limit int) []ras.Formula {
	var out []ras.Formula
	for queue := []ras.Formula{f}; len(queue) > 0; {
		first, _ := tidy(queue[0])
		queue = queue[1:]
		parts := ras.Conjuncts(first)
		i := slices.IndexFunc(parts, func(part ras.Formula) bool {
			or, ok := part.(ras.Or)
			return ok && len(out)+len(queue)+len(or) <= limit
		})
		if i < 0 {
			out = append(out, first)
			continue
		}
		for _, option := range parts[i].(ras.Or) {
			queue = append(queue, ras.All(slices.Concat(parts[:i], []ras.Formula{option}, parts[i+1:])...))
		}
	}
	return out
}

// variant is some updates, and the condition under which they apply.
type variant struct {
	condition ras.Formula
	updates   []update
}

// variants splits updates on their conditions, within a given one. The results
// exclude each other and cover it. If they would be too many, it does not split.
func variants(condition ras.Formula, updates []update) []variant {
	var out []variant
	var split func(v variant) bool
	split = func(v variant) bool {
		condition, settle := tidy(v.condition)
		if ras.IsFalse(condition) {
			return true
		}
		updates := settle.updates(v.updates)
		test := firstCondition(updates)
		if test == nil {
			out = append(out, variant{condition, updates})
			return len(out) <= maxVariants
		}
		return split(variant{ras.All(condition, test), assume(test, true).updates(updates)}) &&
			split(variant{ras.All(condition, ras.Not(test)), assume(test, false).updates(updates)})
	}
	if !split(variant{condition, updates}) {
		return []variant{{condition, updates}}
	}
	return out
}

func firstCondition(updates []update) (test ras.Formula) {
	for _, u := range updates {
		ras.WalkTerm(u.value, func(t ras.Term) {
			if ite, ok := t.(ras.Ite); ok && test == nil {
				test = ite.If
			}
		})
		if test != nil {
			break
		}
	}
	return test
}

// assume settles every choice that is made on a test.
func assume(test ras.Formula, holds bool) rewriter {
	return rewriter{onTerm: func(t ras.Term) ras.Term {
		if ite, ok := t.(ras.Ite); ok && reflect.DeepEqual(ite.If, test) {
			return choose(ras.Truth(holds), ite.Then, ite.Else)
		}
		return t
	}}
}

// disjoint cuts f into conjunctions that exclude each other, as the conditions
// of MCMT's cases must. If they would be too many, it returns f.
func disjoint(f ras.Formula) []ras.Formula {
	var out []ras.Formula
	var cut func(f ras.Formula) bool
	cut = func(f ras.Formula) bool {
		f, _ = tidy(f)
		parts := ras.Conjuncts(f)
		i := slices.IndexFunc(parts, isOr)
		if i < 0 {
			out = append(out, f)
			return len(out) <= maxAlternatives
		}
		others := ras.All(slices.Concat(parts[:i], parts[i+1:])...)
		for _, option := range parts[i].(ras.Or) {
			if !cut(ras.All(others, option)) {
				return false
			}
			others = ras.All(others, ras.Not(option))
		}
		return true
	}
	const largest = 40 // comparisons; a larger formula could take long to cut
	size := 0
	ras.WalkAtoms(f, func(ras.Compare) { size++ })
	if size > largest || !cut(f) {
		return []ras.Formula{f}
	}
	return out
}

func isOr(f ras.Formula) bool {
	_, ok := f.(ras.Or)
	return ok
}
