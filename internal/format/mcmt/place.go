package mcmt

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"dabx/internal/ras"
)

// The rows of a rule may coincide, and lie in several tables. MCMT's indexes all
// differ, and have one sort. So a rule is placed: its rows are mapped to indexes
// in every way that matters.
//
// Without a bound, the indexes are x, y and so on, and there is a placing for
// each partition of the rows. With a bound N they are the numbers 1 to N, each
// cell is a :global of its own, and there is a placing for each choice of
// numbers. That is the paper's translation of a bounded repository: the file has
// no array, so it means the same at every size of arrays, and universal guards
// become exact.

// placed is a rule whose rows are distinct indexes.
type placed struct {
	indexes int // how many it declares
	guard   ras.Formula
	// others must hold at every other index j.
	others ras.Formula
	// updates holds those of variables and of cells at the indexes, and rest
	// those of the cells at any j that updates leaves out.
	updates, rest []update
}

type placer struct {
	bound   int // negative for none
	indexes []*ras.Row
	j       *ras.Row
}

func (p *placer) bounded() bool { return p.bound >= 0 }

// first returns the first n indexes.
func (p *placer) first(n int) []*ras.Row {
	for i := len(p.indexes); i < n; i++ {
		name := fmt.Sprint("x", i+1)
		if i < 2 {
			name = "xy"[i : i+1]
		}
		p.indexes = append(p.indexes, &ras.Row{Name: name})
	}
	return p.indexes[:n]
}

// choices yields the ways to number n rows, and how many indexes each declares.
func (p *placer) choices(n int) iter.Seq2[[]int, int] {
	return func(yield func([]int, int) bool) {
		numbers := make([]int, n)
		var fill func(i, used int) bool
		fill = func(i, used int) bool {
			if i == n {
				return yield(numbers, used)
			}
			limit := used + 1
			if p.bounded() {
				limit = p.bound
			}
			for numbers[i] = 0; numbers[i] < limit; numbers[i]++ {
				if !fill(i+1, max(used, numbers[i]+1)) {
					return false
				}
			}
			return true
		}
		fill(0, 0)
	}
}

// at moves rows to indexes, and decides which of those are the same.
func (p *placer) at(to map[*ras.Row]*ras.Row) rewriter {
	w := renaming(to)
	isIndex := func(row *ras.Row) bool { return row == p.j || slices.Contains(p.indexes, row) }
	w.onFormula = func(f ras.Formula) ras.Formula {
		if s, ok := f.(ras.Same); ok && isIndex(s.A) && isIndex(s.B) {
			return ras.Truth(s.Not)
		}
		return f
	}
	return w
}

func (p *placer) atOne(row, index *ras.Row) rewriter { return p.at(map[*ras.Row]*ras.Row{row: index}) }

// instances returns a quantifier's body at each of some indexes.
func (p *placer) instances(row *ras.Row, body ras.Formula, indexes []*ras.Row) []ras.Formula {
	return mapped(indexes, func(index *ras.Row) ras.Formula { return p.atOne(row, index).formula(body) })
}

// grounding replaces each quantifier and Fold by its instances, under a bound.
func (p *placer) grounding() rewriter {
	return rewriter{onTerm: func(t ras.Term) ras.Term {
		fold, ok := t.(ras.Fold)
		if !ok {
			return t
		}
		return ras.Sum{Type: fold.Type, Addends: mapped(p.first(p.bound), func(index *ras.Row) ras.Addend {
			return ras.Addend{Factor: 1, Term: p.atOne(fold.Row, index).term(fold.Term)}
		})}
	}, onFormula: func(f ras.Formula) ras.Formula {
		switch f := f.(type) {
		case ras.Exists:
			return ras.Any(p.instances(f.Row, f.Body, p.first(p.bound))...)
		case ras.Forall:
			return ras.All(p.instances(f.Row, f.Body, p.first(p.bound))...)
		default:
			return f
		}
	}}
}

var (
	errNested = errors.New("it nests one quantifier in a universal one, which MCMT can express only under a bound")
	errFolded = errors.New("it has a count or a sum over rows, which MCMT can express only under a bound")
)

func (r rule) folds() bool {
	found := false
	visit := func(t ras.Term) {
		_, isFold := t.(ras.Fold)
		found = found || isFold
	}
	ras.Walk(r.guard, visit)
	for _, u := range r.updates {
		ras.WalkTerm(u.value, visit)
	}
	return found
}

// place puts row i of a rule at index numbers[i].
func (p *placer) place(r rule, numbers []int, used int) (placed, error) {
	indexes, to := p.first(used), map[*ras.Row]*ras.Row{}
	for i, row := range r.rows {
		to[row] = indexes[numbers[i]]
	}
	move := p.at(to)
	guard, updates := move.formula(r.guard), move.updates(r.updates)
	if p.bounded() {
		ground := p.grounding()
		return placed{guard: ground.formula(guard), others: ras.Truth(true), updates: ground.updates(p.updatesAt(updates, p.first(p.bound)))}, nil
	}
	if r.folds() {
		return placed{}, errFolded
	}

	var here, elsewhere []ras.Formula
	for _, f := range ras.Conjuncts(guard) {
		forall, ok := f.(ras.Forall)
		switch {
		case !ok:
			here = append(here, f)
		case quantified(forall.Body):
			return placed{}, errNested
		default:
			here = append(here, p.instances(forall.Row, forall.Body, indexes)...)
			elsewhere = append(elsewhere, p.atOne(forall.Row, p.j).formula(forall.Body))
		}
	}
	out := placed{indexes: used, guard: ras.All(here...), others: ras.All(elsewhere...)}
	out.updates = p.updatesAt(updates, singledOut(updates, indexes))
	for _, u := range updates {
		if _, ok := u.target.(ras.Cell); ok {
			out.rest = append(out.rest, p.updateAt(u, p.j))
		}
	}
	return out, nil
}

// singledOut returns the indexes that updates treat unlike the other rows.
func singledOut(updates []update, indexes []*ras.Row) []*ras.Row {
	compared := map[*ras.Row]bool{}
	rewriter{onFormula: func(f ras.Formula) ras.Formula {
		if s, ok := f.(ras.Same); ok {
			compared[s.A], compared[s.B] = true, true
		}
		return f
	}}.updates(updates)
	return slices.DeleteFunc(slices.Clone(indexes), func(index *ras.Row) bool { return !compared[index] })
}

// updatesAt keeps the updates of variables, and repeats those of cells at each
// of some indexes.
func (p *placer) updatesAt(updates []update, indexes []*ras.Row) []update {
	var out []update
	for _, u := range updates {
		if _, ok := u.target.(ras.Cell); !ok {
			out = append(out, u)
			continue
		}
		for _, index := range indexes {
			out = append(out, p.updateAt(u, index))
		}
	}
	return out
}

func (p *placer) updateAt(u update, index *ras.Row) update {
	move := p.atOne(u.target.(ras.Cell).Row, index)
	return update{move.term(u.target), move.term(u.value)}
}

// initial places the first state, in which x stands for every index.
func (p *placer) initial(f ras.Formula) (ras.Formula, error) {
	if p.bounded() {
		return p.grounding().formula(f), nil
	}
	var parts []ras.Formula
	for _, part := range ras.Conjuncts(f) {
		if forall, ok := part.(ras.Forall); ok {
			part = p.instances(forall.Row, forall.Body, p.first(1))[0]
		}
		if quantified(part) {
			return nil, errNested
		}
		parts = append(parts, part)
	}
	return ras.All(parts...), nil
}
