package dablang

import (
	"maps"

	"dabx/dab"
)

// builder checks statements and turns them into a token graph. Its methods take
// the open flow that enters a statement, and return the one that leaves it.
type builder struct {
	*Checker
	graph
	nodeSpace space
	named     map[string]*dab.Node
}

// context is what surrounds a statement.
type context struct {
	parent *dab.Node
	errors *errorScope
	// exits collects the breaks of the innermost loop. It is nil outside one.
	exits *[]*dab.Flow
	// barrier names what lies between here and that loop, if a break cannot
	// leave it.
	barrier string
}

// errorScope holds the errors that a subprocess handles.
type errorScope struct {
	outer   *errorScope
	handled map[string]*raised
}

// raised records the throws that one handler catches.
type raised struct {
	written bool // there is one, whether or not control can get to it
	nodes   []*dab.Node
}

var triggers = map[string]dab.Trigger{"message": dab.Message, "timer": dab.Timer}

// process builds a process, and enters its nodes into named.
func (c *Checker) process(d processDecl, named map[string]*dab.Node) *dab.Process {
	b := &builder{Checker: c, graph: graph{removed: map[*dab.Flow]bool{}}, nodeSpace: space{}, named: named}
	root := b.titled(dab.Subprocess, "the process", d.title, nil, nil)
	b.inside(root, d.body, context{})
	return b.finish()
}

func (b *builder) titled(kind dab.NodeKind, what string, t title, parent *dab.Node, in *dab.Flow) *dab.Node {
	n := b.node(&dab.Node{Kind: kind, ID: t.text, Name: t.text, Label: t.label, Pos: t.pos, Parent: parent}, in)
	if b.claim(b.nodeSpace, t.name, what) {
		b.named[t.text] = n
	}
	return n
}

// after opens a flow out of n, if control came in.
func (b *builder) after(n *dab.Node, in *dab.Flow) *dab.Flow {
	if in == nil {
		return nil
	}
	return b.leave(n)
}

// inside builds the body of the process or of a subprocess.
func (b *builder) inside(n *dab.Node, body []statement, ctx context) {
	ctx.parent, ctx.barrier = n, "the body of a subprocess"
	entry := b.implicit(n.Pos)
	n.Starts = [][]*dab.Flow{{entry}}
	start := b.silent(dab.Start, "start", n, n.Pos, entry)
	b.silent(dab.End, "finish", n, n.Pos, b.body(body, b.leave(start), ctx))
}

func (b *builder) body(body []statement, flow *dab.Flow, ctx context) *dab.Flow {
	for _, s := range body {
		switch s := s.(type) {
		case *action:
			flow = b.action(s, flow, ctx)
		case *subprocess:
			flow = b.subprocess(s, flow, ctx)
		case *block:
			flow = b.block(s, flow, ctx)
		case *loop:
			flow = b.loop(s, flow, ctx)
		case *jump:
			b.jump(s, flow, ctx)
			flow = nil
		}
	}
	return flow
}

func isEvent(s statement) bool {
	word := s.start()
	return word.is("message") || word.is("timer") || word.is("event")
}

func (b *builder) action(s *action, in *dab.Flow, ctx context) *dab.Flow {
	kind, what := dab.Task, "a task"
	if isEvent(s) {
		kind, what = dab.Event, "an event"
	}
	n := b.titled(kind, what, s.title, ctx.parent, in)
	n.Trigger, n.Nonatomic = triggers[s.word.text], s.word.is("nonatomic")
	if s.spec != nil {
		n.Spec = b.newScope().spec(s.spec, n.Nonatomic)
	}
	return b.after(n, in)
}

var splits = map[string]dab.NodeKind{
	"if": dab.Exclusive, "choose": dab.Exclusive, "include": dab.Inclusive, "parallel": dab.Parallel, "race": dab.EventBased,
}

func (b *builder) block(s *block, in *dab.Flow, ctx context) *dab.Flow {
	word, pos := s.word.text, s.word.pos
	kind := splits[word]
	concurrent := kind == dab.Parallel || kind == dab.Inclusive
	if concurrent {
		ctx.barrier = "a branch of " + word
	}
	split := b.silent(kind, word, ctx.parent, pos, in)
	ends := make([]*dab.Flow, len(s.branches))
	for i, br := range s.branches {
		ends[i] = b.body(br.body, b.branch(split, word, br), ctx)
	}
	if split != nil {
		split.Ordered = word == "if"
	}
	if !concurrent {
		return b.merge(ctx.parent, pos, ends)
	}
	join := b.silent(kind, "join", ctx.parent, pos, ends...)
	// A Parallel join would not wait for a branch that has no flow into it.
	if join != nil && (kind == dab.Inclusive || len(join.In) < len(ends)) {
		join.Kind, join.Closes = dab.Inclusive, split
	}
	return b.leave(join)
}

// branch checks the head of a branch, and opens its flow out of split.
func (b *builder) branch(split *dab.Node, word string, br branch) *dab.Flow {
	switch {
	case br.condition == nil && word == "include":
		b.errorf(br.pos, "a branch of include needs a condition").hint(`write "branch if true" for one that always runs`)
	case br.condition != nil && (word == "parallel" || word == "race"):
		b.errorf(br.pos, "a branch of %s cannot have a condition", word).hint("those of choose and include can")
	case word == "race" && (len(br.body) == 0 || !isEvent(br.body[0])) && !b.broken():
		b.errorf(br.pos, "a branch of race must start with a message, timer or event").hint("choose takes any branch")
	}
	var condition dab.Formula
	if br.condition != nil {
		condition = b.condition(br.condition)
	}
	f := b.leave(split)
	if f == nil {
		return nil
	}
	f.Pos = br.pos
	if condition != nil {
		f.Kind, f.Condition = dab.Guarded, condition
	} else if word == "if" {
		f.Kind = dab.Default
	}
	return f
}

func (b *builder) loop(s *loop, in *dab.Flow, ctx context) *dab.Flow {
	var exits []*dab.Flow
	ctx.exits, ctx.barrier = &exits, ""
	head := b.silent(dab.Merge, "loop", ctx.parent, s.word.pos, in)
	b.loopBack(head, b.body(s.body, b.leave(head), ctx))
	return b.merge(ctx.parent, s.word.pos, exits)
}

func (b *builder) jump(s *jump, in *dab.Flow, ctx context) {
	pos := s.word.pos
	switch {
	case s.word.is("end"):
		b.silent(dab.Terminate, "end", ctx.parent, pos, in)
	case s.word.is("throw"):
		b.throw(s, b.silent(dab.Throw, "throw", ctx.parent, pos, in), ctx.errors)
	case ctx.exits == nil:
		b.errorf(pos, "break is outside any loop")
	case ctx.barrier != "":
		b.errorf(pos, "break cannot leave %s", ctx.barrier).hint("set a case variable here, and break on it afterwards")
	default:
		*ctx.exits = append(*ctx.exits, b.leave(b.silent(dab.Exclusive, "break", ctx.parent, pos, in)))
	}
}

// throw tells the nearest handler of an error about n, which is nil where
// control cannot get.
func (b *builder) throw(s *jump, n *dab.Node, scopes *errorScope) {
	code := s.code.text
	if n != nil {
		n.Code, n.Label = code, code
	}
	for e := scopes; e != nil; e = e.outer {
		if r := e.handled[code]; r != nil {
			r.written = true
			if n != nil {
				r.nodes = append(r.nodes, n)
			}
			return
		}
	}
	found := b.warnf(s.code.pos, "nothing catches the error %s, so it fails the process", code)
	for e := scopes; e != nil; e = e.outer {
		found.suggest(code, maps.Keys(e.handled))
	}
}

func (b *builder) subprocess(s *subprocess, in *dab.Flow, ctx context) *dab.Flow {
	pos := s.word.pos
	head := b.silent(dab.Merge, "retry", ctx.parent, pos, in)
	var n *dab.Node
	if s.onTask() {
		n = b.node(&dab.Node{Kind: dab.Subprocess, ID: "handled", Parent: ctx.parent, Pos: pos}, b.leave(head))
	} else {
		n = b.titled(dab.Subprocess, "a subprocess", s.title, ctx.parent, b.leave(head))
	}
	scope := &errorScope{outer: ctx.errors, handled: map[string]*raised{}}
	for _, h := range s.handlers {
		if h.meanwhile {
			ctx.barrier = "a statement that has a meanwhile handler"
		}
		if h.trigger.is("error") {
			b.handles(scope, s.hostName(), h)
		}
	}
	b.inside(n, s.body, context{errors: scope, exits: ctx.exits})

	forward := []*dab.Flow{b.body(s.then, b.after(n, in), ctx)}
	var back, beside []*dab.Flow
	for _, h := range s.handlers {
		switch end := b.body(h.body, b.after(b.boundary(s, n, h, scope), in), ctx); {
		case h.retry:
			back = append(back, end)
		case h.meanwhile:
			beside = append(beside, end)
		default:
			forward = append(forward, end)
		}
	}
	b.loopBack(head, back...)
	out := b.merge(ctx.parent, pos, forward)
	if in == nil || beside == nil {
		return out
	}
	// The gateway is there even if no flow reaches it, because it is what keeps a
	// retry from arming the meanwhile handlers again.
	join := b.node(&dab.Node{Kind: dab.Inclusive, ID: "join", Parent: ctx.parent, Pos: pos, Closes: n}, append([]*dab.Flow{out}, beside...)...)
	return b.leave(join)
}

// handles enters an error handler of host into its scope.
func (b *builder) handles(scope *errorScope, host string, h handler) {
	if h.meanwhile {
		b.errorf(h.trigger.pos, "an error always cancels its subprocess, so meanwhile takes only a message or timer")
	}
	if scope.handled[h.title.text] != nil {
		b.errorf(h.title.pos, "%s already has a handler for the error %s", host, h.title.text)
	}
	scope.handled[h.title.text] = &raised{}
}

// boundary adds the node that starts a handler, after the body of host.
func (b *builder) boundary(s *subprocess, host *dab.Node, h handler, scope *errorScope) *dab.Node {
	var n *dab.Node
	if code := h.title.text; h.trigger.is("error") {
		n = b.silent(dab.Catch, "catch", host.Parent, h.title.pos, b.implicit(h.title.pos))
		n.Code, n.Label = code, code
		for _, throw := range scope.handled[code].nodes {
			throw.Catcher = n
		}
		if !scope.handled[code].written {
			b.warnf(n.Pos, "no throw of the error %s reaches this handler", code).hint("it catches only what the body of %s throws", s.hostName())
		}
	} else {
		n = b.titled(dab.Event, "an event", h.title, host.Parent, nil)
		n.Trigger = triggers[h.trigger.text]
		if task := b.named[s.hostName()]; s.onTask() && task != nil {
			b.taskOf[n], n.Spec = task, &dab.Spec{Where: pending(dab.Is{Node: task}), Pos: n.Pos}
		}
	}
	n.Host, n.Interrupting = host, !h.meanwhile
	host.Handlers = append(host.Handlers, n)
	return n
}

func (s *subprocess) onTask() bool { return !s.word.is("subprocess") }

func (s *subprocess) hostName() string {
	if s.onTask() {
		return s.body[0].(*action).title.text
	}
	return s.title.text
}

// pending returns the formula that a task is enabled or active, which is when the
// handlers on it can fire.
func pending(task dab.Is) dab.Formula {
	active := task
	if task.Phase, active.Phase = dab.Enabled, dab.Active; task.Node.Nonatomic {
		return dab.Or{task, active}
	}
	return task
}
