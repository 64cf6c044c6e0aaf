package symbolic

// No one search suits every goal, so up to three take turns. The first goes by
// steps and finds the shortest run, but meets every interleaving of concurrent
// branches. The second ignores most variables, and looks at more only when a run
// shows that it must; it proves what does not depend on the interleaving. The
// third heads straight for the first states, and finds some run where there are
// too many for the first. Turns are counted in work, not time, so the outcome is
// the same on every machine.

import (
	"context"
	"slices"

	"dabx/internal/ras"
)

const (
	// turn is the work that a search does at a time.
	turn = 1000
	// headStart is the turns that the shortest run gets before any run will do.
	headStart = 32
)

// race returns the first search to have an outcome.
func (d *decision) race(ctx context.Context, p precision) (*search, outcome) {
	searches := []*search{d.newSearch(ctx, p, fewestSteps)}
	for round := 1; ; round++ {
		for i, s := range searches {
			switch out := s.run(ctx, turn); {
			case out == metStart && s.visible != nil:
				searches[i] = d.lookCloser(ctx, s)
			case out != paused:
				return s, out
			}
		}
		searches = slices.DeleteFunc(searches, func(s *search) bool { return s == nil })
		switch round {
		case 1:
			local := p
			local.visible = make([]bool, len(d.sys.Vars))
			ras.Walk(d.goal.Formula, func(t ras.Term) {
				if v, ok := t.(*ras.Var); ok {
					local.visible[v.Index] = true
				}
			})
			searches = append(searches, d.newSearch(ctx, local, fewestSteps))
		case headStart:
			searches = append(searches, d.newSearch(ctx, p, nearestStart))
		}
	}
}

// lookCloser returns a search that sees more than one that has met a first state,
// or nil if it ignored nothing on its way. It reveals what the transitions read
// that read the fewest hidden variables, since a join reads those of all branches.
func (d *decision) lookCloser(ctx context.Context, s *search) *search {
	transitions, _ := s.candidate.path()
	var reveal []*ras.Var
	fewest := len(d.sys.Vars)
	for _, t := range transitions {
		hidden := hiddenReads(t, s.visible)
		if len(hidden) > 0 && len(hidden) < fewest {
			reveal, fewest = nil, len(hidden)
		}
		if len(hidden) == fewest {
			reveal = append(reveal, hidden...)
		}
	}
	p := s.precision
	p.visible = slices.Clone(p.visible)
	for _, v := range reveal {
		p.visible[v.Index] = true
	}
	if s.candidate.loss&lostClauses != 0 {
		p.clauses = true
	} else if len(reveal) == 0 {
		return nil
	}
	return d.newSearch(ctx, p, fewestSteps)
}

// hiddenReads returns the hidden variables on which a transition's effect on the
// visible ones, and on the tables, depends.
func hiddenReads(t *ras.Transition, visible []bool) []*ras.Var {
	var hidden []*ras.Var
	read := func(term ras.Term) {
		if v, ok := term.(*ras.Var); ok && !visible[v.Index] && !slices.Contains(hidden, v) {
			hidden = append(hidden, v)
		}
	}
	ras.Walk(t.Guard, read)
	for _, a := range t.Assigns {
		if visible[a.Var.Index] {
			ras.WalkTerm(a.Term, read)
		}
	}
	for _, w := range t.Writes {
		ras.WalkTerm(w.Term, read)
	}
	return hidden
}
