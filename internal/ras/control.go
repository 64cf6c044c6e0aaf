package ras

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
)

// control stores a net's marking in variables. Places that are never marked
// together share one, so a sequential process has one for each scope and a
// parallel block adds one for each further branch.
type control struct {
	*concurrency
	vars []*Var
	// at is the variable and value that stand for a place. The variable is nil
	// for a place that is never marked.
	at []position
	// within lists the variables of a subprocess, at every depth.
	within map[*dab.Node][]*Var
}

type position struct {
	v     *Var
	value dab.Value
}

// A thread is a variable that further places may share.
type thread struct {
	v       *Var
	scope   *dab.Node
	members bitset.Set
}

func newControl(c *concurrency) *control {
	ctl := &control{concurrency: c, at: make([]position, len(c.with)), within: map[*dab.Node][]*Var{}}
	threads := map[*dab.Node][]*thread{}
	threadOf := make([]*thread, len(c.with))
	for _, p := range c.order {
		info := c.net.places[p]
		switch info.kind {
		case ghostPlace:
			continue
		case flagPlace, joinPlace:
			// An arc may empty these without knowing that they are marked.
			ctl.assign(p, ctl.newVar(info.scope))
			continue
		}
		var candidates []*thread
		if origin := c.origin[p]; origin != nil {
			for _, q := range origin.take {
				candidates = append(candidates, threadOf[q])
			}
		}
		candidates = append(candidates, threads[info.scope]...)
		i := slices.IndexFunc(candidates, func(t *thread) bool {
			return t != nil && t.scope == info.scope && !t.members.Meets(c.with[p])
		})
		if i < 0 {
			i = len(candidates)
			candidates = append(candidates, &thread{ctl.newVar(info.scope), info.scope, bitset.New(len(c.with))})
			threads[info.scope] = append(threads[info.scope], candidates[i])
		}
		threadOf[p] = candidates[i]
		threadOf[p].members.Add(int(p))
		ctl.assign(p, threadOf[p].v)
	}
	root := ctl.at[c.net.ready]
	root.v.Init = &Const{root.v.Type, root.value}
	return ctl
}

func (c *control) newVar(scope *dab.Node) *Var {
	name := fmt.Sprint("pc", len(c.vars))
	t := &dab.Type{Name: name, Kind: dab.Enum, Total: true, Names: []string{"none"}}
	v := &Var{Name: name, Type: t, Init: &Const{t, 0}, Control: true}
	c.vars = append(c.vars, v)
	for ; scope != nil; scope = scope.Parent {
		c.within[scope] = append(c.within[scope], v)
	}
	return v
}

func (c *control) assign(p place, v *Var) {
	c.at[p] = position{v, dab.Value(len(v.Type.Names))}
	v.Type.Names = append(v.Type.Names, c.net.places[p].name)
}

func (c *control) marked(p place) Formula {
	if c.at[p].v == nil {
		return Truth(false)
	}
	return Is(c.at[p].v, c.at[p].value)
}

func (c *control) anyMarked(places []place) Formula {
	parts := make([]Formula, len(places))
	for i, p := range places {
		parts[i] = c.marked(p)
	}
	return Any(parts...)
}

// guard returns what an arc asks of the marking, short of collisions.
func (c *control) guard(a *arc) Formula {
	var parts []Formula
	for _, p := range a.needs() {
		if c.net.places[p].kind != ghostPlace {
			parts = append(parts, c.marked(p))
		}
	}
	if len(a.someOf) > 0 {
		parts = append(parts, c.anyMarked(a.someOf))
	}
	possible := c.beside(a)
	ruledOut := map[*Var]int{}
	for _, b := range a.blockers {
		if b.unless == nil && c.at[b.place].v != nil {
			ruledOut[c.at[b.place].v]++
		}
	}
	emptied := map[*Var]bool{}
	for _, b := range a.blockers {
		v := c.at[b.place].v
		switch {
		case v == nil || emptied[v]:
		case ruledOut[v] == len(v.Type.Names)-1:
			emptied[v] = true
			parts = append(parts, Is(v, 0))
		case possible.Has(int(b.place)):
			parts = append(parts, Any(Not(c.marked(b.place)), c.anyMarked(b.unless)))
		}
	}
	return All(parts...)
}

// collisions returns the places at which an arc can make two tokens meet.
func (c *control) collisions(a *arc) []place {
	if c.net.process.Structured {
		return nil
	}
	survivors := c.survivors(a)
	return slices.DeleteFunc(slices.Clone(a.put), func(p place) bool {
		return !survivors.Has(int(p)) || !c.net.holdsToken(p)
	})
}

// effect returns the assignments of an arc, and the formula that the variables
// it starts to use are empty. The analysis implies that formula where no tokens
// meet, but an engine that searches backward cannot know.
func (c *control) effect(a *arc) ([]Assign, Formula) {
	var assigns []Assign
	index := map[*Var]int{}
	var emptied []*Var
	for _, p := range slices.Concat(a.take, a.clear) {
		emptied = append(emptied, c.at[p].v)
	}
	for _, v := range append(emptied, c.within[a.empties]...) {
		if _, known := index[v]; !known && v != nil {
			index[v] = len(assigns)
			assigns = append(assigns, Assign{v, Const{v.Type, 0}})
		}
	}
	var empty []Formula
	for _, p := range a.put {
		v := c.at[p].v
		if v == nil {
			continue
		}
		assign := Assign{v, Const{v.Type, c.at[p].value}}
		if i, known := index[v]; known {
			assigns[i] = assign
			continue
		}
		assigns = append(assigns, assign)
		empty = append(empty, Is(v, 0))
	}
	return assigns, All(empty...)
}

// collide returns the assignments that end a run where two tokens meet.
func (c *control) collide() []Assign {
	root, collided := c.at[c.net.ready].v, c.net.collided
	if c.at[collided].v == nil {
		c.assign(collided, root)
	}
	assigns := []Assign{{root, Const{root.Type, c.at[collided].value}}}
	for _, v := range c.vars {
		if v != root {
			assigns = append(assigns, Assign{v, Const{v.Type, 0}})
		}
	}
	return assigns
}
