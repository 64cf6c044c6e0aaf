package dablang

import (
	"fmt"
	"slices"

	"dabx/dab"
)

// graph is a token graph under construction.
//
// Control is carried by an open flow, one that has a From and as yet no To. It
// is nil where control cannot get, as after an "end". There only the nodes that
// have a name are made, and they get no flows.
type graph struct {
	nodes   []*dab.Node
	flows   []*dab.Flow
	removed map[*dab.Flow]bool // a node goes with its one outgoing flow
}

// node adds a node, and leads the given open flows into it.
func (g *graph) node(n *dab.Node, in ...*dab.Flow) *dab.Node {
	g.nodes = append(g.nodes, n)
	for _, f := range in {
		lead(f, n)
	}
	return n
}

func lead(f *dab.Flow, to *dab.Node) {
	if f != nil {
		f.To = to
		to.In = append(to.In, f)
	}
}

// leave opens a flow out of a node, if there is one.
func (g *graph) leave(from *dab.Node) *dab.Flow {
	if from == nil {
		return nil
	}
	f := &dab.Flow{From: from, Pos: from.Pos}
	from.Out = append(from.Out, f)
	g.flows = append(g.flows, f)
	return f
}

// implicit opens a flow that comes from nowhere.
func (g *graph) implicit(pos dab.Pos) *dab.Flow {
	f := &dab.Flow{Pos: pos, Implicit: true}
	g.flows = append(g.flows, f)
	return f
}

// silent adds a node without a name, unless control cannot reach it. The word
// becomes the start of its ID.
func (g *graph) silent(kind dab.NodeKind, word string, parent *dab.Node, pos dab.Pos, in ...*dab.Flow) *dab.Node {
	if len(live(in)) == 0 {
		return nil
	}
	return g.node(&dab.Node{Kind: kind, ID: word, Parent: parent, Pos: pos}, in...)
}

func live(flows []*dab.Flow) []*dab.Flow {
	return slices.DeleteFunc(slices.Clone(flows), func(f *dab.Flow) bool { return f == nil })
}

// merge brings open flows together. A lone one needs no Merge, and in BPMN such
// a gateway would take a move.
func (g *graph) merge(parent *dab.Node, pos dab.Pos, in []*dab.Flow) *dab.Flow {
	if in = live(in); len(in) == 1 {
		return in[0]
	}
	return g.leave(g.silent(dab.Merge, "merge", parent, pos, in...))
}

// loopBack leads flows back to a Merge that has one flow in and one out, or
// removes it if there are none.
func (g *graph) loopBack(head *dab.Node, back ...*dab.Flow) {
	if head == nil {
		return
	}
	for _, f := range back {
		lead(f, head)
	}
	if len(head.In) == 1 {
		in, out := head.In[0], head.Out[0]
		in.To = out.To
		out.To.In[slices.Index(out.To.In, out)] = in
		g.removed[out] = true
	}
}

// finish numbers what was built. The hyphen keeps made-up IDs apart from names.
func (g *graph) finish() *dab.Process {
	p := &dab.Process{Root: g.nodes[0], Structured: true}
	for _, n := range g.nodes {
		if len(n.Out) == 1 && g.removed[n.Out[0]] {
			continue
		}
		n.Index = len(p.Nodes)
		p.Nodes = append(p.Nodes, n)
		if n.Name == "" {
			n.ID = fmt.Sprintf("%s-%d", n.ID, n.Index)
		}
		if n.Parent != nil {
			n.Parent.Children = append(n.Parent.Children, n)
		}
	}
	for _, f := range g.flows {
		if !g.removed[f] {
			f.Index, f.ID = len(p.Flows), fmt.Sprintf("flow-%d", len(p.Flows))
			p.Flows = append(p.Flows, f)
		}
	}
	return p
}
