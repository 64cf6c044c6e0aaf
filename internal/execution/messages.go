package execution

// This file links pools. Each message flow is a relation with a row for each message.

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/verdict"
)

// A channel is a message flow between two pools of a model.
type channel struct {
	bpmn.Message
	from, to *dab.Node
	relation *dab.Relation
	// row is the one that each message has.
	row []dab.Term
}

// A post holds the channels of a model.
type post struct {
	channels []*channel
	in, out  map[*dab.Node][]*channel
	// free holds the nodes that can also fire without a message from a channel.
	free map[*dab.Node]bool
}

// end returns nil for the end of a message flow that lies outside the model.
func (m *model) end(e bpmn.End) (*dab.Node, *bpmn.Element) {
	for _, p := range m.pools {
		if p.ref.index == e.Process && !p.idle {
			return p.nodes[e.Node], &p.source.Elements[e.Node]
		}
	}
	return nil, nil
}

func (m *model) findChannels(messages []bpmn.Message) *post {
	p := &post{in: map[*dab.Node][]*channel{}, out: map[*dab.Node][]*channel{}, free: map[*dab.Node]bool{}}
	for _, message := range messages {
		from, _ := m.end(message.From)
		switch to, x := m.end(message.To); {
		case to == nil || x.Throws || message.From.Process == message.To.Process:
		case from == nil:
			p.free[to] = true
		default:
			c := &channel{Message: message, from: from, to: to}
			p.channels, p.in[to], p.out[from] = append(p.channels, c), append(p.in[to], c), append(p.out[from], c)
			p.free[to] = p.free[to] || x.Several
		}
	}
	return p
}

func (p *post) waits(n *dab.Node) bool { return p.in[n] != nil && !p.free[n] }

// sendersFirst returns the tasks whose partners can only answer after they have sent.
func (p *post) sendersFirst(root *dab.Node, nodes []*dab.Node) map[*dab.Node]bool {
	first, every := map[*dab.Node]bool{}, map[*dab.Node]bool{}
	for _, n := range nodes {
		every[n] = n.Kind == dab.Task && p.waits(n) && p.out[n] != nil
	}
	_, possible := p.progress(root, nodes, every)
	for {
		reached, done := p.progress(root, nodes, first)
		i := slices.IndexFunc(nodes, func(n *dab.Node) bool { return every[n] && !first[n] && reached[n] && !done[n] && possible[n] })
		if i < 0 {
			return first
		}
		first[nodes[i]] = true
	}
}

// progress returns the nodes that a token can reach, and pass, whatever the data.
func (p *post) progress(root *dab.Node, nodes []*dab.Node, first map[*dab.Node]bool) (reached, done map[*dab.Node]bool) {
	reached, done = map[*dab.Node]bool{root: true}, map[*dab.Node]bool{}
	for changed := true; changed; {
		changed = false
		for _, n := range nodes {
			marked := func(f *dab.Flow) bool { return done[f.From] || f.From == nil && reached[n.Parent] }
			comes := slices.ContainsFunc(n.In, marked) || n.Host != nil && reached[watched(n)] || n == root || n.Parent == root
			if n.Kind == dab.Parallel {
				comes = comes && !slices.ContainsFunc(n.In, func(f *dab.Flow) bool { return !marked(f) })
			}
			passes := comes && (!p.waits(n) || slices.ContainsFunc(p.in[n], func(c *channel) bool { return done[c.from] || first[c.from] && reached[c.from] }))
			if n.Kind == dab.Subprocess {
				passes = comes && slices.ContainsFunc(n.Children, func(child *dab.Node) bool { return done[child] && len(child.Out) == 0 })
			}
			changed = changed || comes != reached[n] || passes != done[n]
			reached[n], done[n] = comes, passes
		}
	}
	return reached, done
}

// addMessages makes the nodes send and receive.
func (m *model) addMessages(p *post, first map[*dab.Node]bool) {
	if p.channels == nil {
		return
	}
	kind := m.addType("Message", "outside")
	m.channels = p.channels
	for _, c := range p.channels {
		c.relation = &dab.Relation{Name: m.unique(c.from.Name + "_to_" + c.to.Name), Pos: c.Pos}
		c.relation.Columns = []*dab.Column{{Name: "message", Type: kind, Relation: c.relation}}
		c.row = []dab.Term{dab.Const{Type: kind, Value: dab.Value(len(kind.Names))}}
		kind.Names, m.Repository = append(kind.Names, c.relation.Name), append(m.Repository, c.relation)
		text := fmt.Sprintf("every process has finished, and a message from %s to %s was never received", title(c.from), title(c.to))
		m.probe(&probe{
			check: UnreadMessage, finding: verdict.Finding{Text: text, Element: c.to, ID: c.ID, Pos: c.Pos}, ceiling: verdict.Warning,
			formula: all(dab.Is{Node: m.Process.Root, Phase: dab.Completed}, c.pending()),
		})
	}
	for _, n := range m.Process.Nodes[:m.drawnNodes] {
		if p.in[n] != nil {
			m.receive(n, p.in[n], p.free[n])
		}
		sender := n
		if first[n] {
			sender = m.before(n, dab.Event)
			sender.Name, sender.Trigger, sender.Exempt, n.Exempt = m.unique(n.Name+"_sends"), dab.Message, n.Exempt, true
		}
		for _, c := range p.out[n] {
			change(sender, dab.Insert{Relation: c.relation, Row: c.row})
		}
	}
}

// Message returns the ends of the message flow that a relation stands for, if it is one.
func (u *Unit) Message(relation string) (from, to *dab.Node) {
	for _, c := range u.main.channels {
		if c.relation.Name == relation {
			return c.from, c.to
		}
	}
	return nil, nil
}

func (c *channel) pending() dab.Formula { return dab.Atom{Relation: c.relation, Args: c.row} }

// change adds to what a node does to the repository. It is then atomic, and its
// boundary events fire while it waits.
func change(n *dab.Node, changes ...dab.Change) {
	spec := specOf(n)
	changes = append(slices.Clone(spec.Changes()), changes...)
	if n.Nonatomic, spec.Change = false, dab.Sequence(changes); len(changes) == 1 {
		spec.Change = changes[0]
	}
}

func (m *model) receive(n *dab.Node, channels []*channel, free bool) {
	var senders []string
	for _, c := range channels {
		senders = append(senders, title(c.from))
	}
	m.waits[n] = "a message from " + list(senders, "or")
	if len(channels) == 1 && !free {
		change(n, dab.Delete{Relation: channels[0].relation, Row: channels[0].row})
		return
	}
	// A step cannot choose its changes. So it takes a row from every channel, and
	// first adds one to each but that of its choice.
	from := m.pick(n, "from", channels[0].relation.Columns[0].Type)
	var choices []dab.Formula
	if free {
		choices = append(choices, equals(from, 0))
	}
	for _, c := range channels {
		chosen := dab.Compare{Op: dab.Eq, Left: from, Right: c.row[0]}
		choices = append(choices, all(chosen, c.pending()))
		blank, cell := []dab.Term{dab.Const{Type: from.Type, Value: dab.Undef}}, &dab.Local{Name: "message", Type: from.Type, Optional: true}
		change(n,
			dab.Insert{Relation: c.relation, Row: blank},
			dab.Update{Relation: c.relation, Names: []*dab.Local{cell}, Cases: []dab.Rewrite{{If: not(chosen), To: c.row}}},
			dab.Delete{Relation: c.relation, Row: c.row},
			dab.DeleteAll{Relation: c.relation, Row: blank})
	}
	require(n, some(choices...))
}
