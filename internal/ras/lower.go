package ras

import (
	"fmt"
	"slices"

	"dabx/dab"
)

// A lowering builds one system. The first is that of a single case. Those of several
// cases, and those that monitor a property, start as copies of it.
type lowering struct {
	*budget
	sys       *System
	control   *control
	phases    *phaseReader
	tables    map[*dab.Relation]*Table
	mayRepeat map[*dab.Relation]bool // sets in which an update can make rows equal
	// saved holds what the first half of a nonatomic task keeps for the second.
	saved map[*dab.Local]*Var
	names map[string]bool
	first []*Var // the variables of a single case
	// self stands for the case that moves, and is nil if the model cannot tell.
	self Term
	// collides holds the transitions that make two tokens meet.
	collides map[*Transition]bool
	// cases says how each case that has variables of its own reads the first system.
	cases []Rewriter
}

// Lower translates a model. Its tokens become control variables, and each way
// to make a move a transition. The error is a *LimitError.
func Lower(m *dab.Model) (*System, error) {
	n, err := newNet(m.Process)
	if err != nil {
		return nil, err
	}
	l := &lowering{
		budget:    &budget{},
		sys:       &System{Model: m, Types: slices.Clone(m.Types), Catalog: m.Catalog},
		control:   newControl(analyse(n)),
		tables:    map[*dab.Relation]*Table{},
		mayRepeat: map[*dab.Relation]bool{},
		saved:     map[*dab.Local]*Var{},
		names:     map[string]bool{},
		collides:  map[*Transition]bool{},
	}
	l.phases = &phaseReader{control: l.control, open: map[*dab.Node]bool{}}
	l.declareSelf(m)
	l.declare(m)
	l.first = slices.Clip(l.sys.Vars)
	for _, a := range n.arcs {
		if l.control.beside(a) != nil {
			l.addArc(a)
		}
		if l.size > maxSize {
			return nil, tooLarge(a.move.Node)
		}
	}
	l.sys.Finished = l.control.anyMarked([]place{n.completed[m.Process.Root.Index], n.failed})
	l.sys.Collided = l.control.marked(n.collided)
	sys := l.withGoals(m)
	if l.err != nil {
		return nil, l.err
	}
	return sys, nil
}

// addShared adds what belongs to no case, once the cases are there.
func (l *lowering) addShared() {
	m := l.sys.Model
	for _, r := range m.Repository {
		if l.mayRepeat[r] {
			l.addTransition(l.newScope().merge(r))
		}
	}
	if m.Initially != nil {
		gate, overflows := l.addGate(m.Initially.Name), l.sys.Overflows
		move := &dab.Move{Kind: dab.Fire, Node: m.Initially}
		l.addWays(l.move(move, m.Initially.Name, Is(gate, 1), nil), m.Initially.Name, Truth(true), []Assign{{gate, Const{gate.Type, 0}}})
		// No check sees the state before it.
		l.sys.Started, l.sys.Overflows = Is(gate, 0), overflows
	}
	if len(l.sys.Overflows) == 0 && storesNumbers(m) {
		l.sys.Overflows = []*Goal{{Name: "none", Formula: Truth(false)}}
	}
}

// addGate adds a control variable that keeps every case from starting until it is 0.
func (l *lowering) addGate(name string) *Var {
	name = l.uniqueName("pc_" + name)
	t := &dab.Type{Name: name, Kind: dab.Enum, Total: true, Names: []string{"none", name + "_due"}}
	gate := &Var{Name: name, Type: t, Index: len(l.sys.Vars), Init: &Const{t, 1}, Control: true}
	l.sys.Vars, l.sys.Types = append(l.sys.Vars, gate), append(l.sys.Types, t)
	for _, t := range l.sys.Transitions {
		if t.Move == nil || t.Move.Kind == dab.Enter && t.Move.Node.Parent == nil {
			t.Guard = All(t.Guard, Is(gate, 0))
		}
	}
	return gate
}

func (l *lowering) declare(m *dab.Model) {
	for _, v := range m.Vars {
		variable := dataVar(v.Name, l.typeOf(v.Type))
		if v.Init != nil {
			variable.Init.Value = v.Init.Value
		}
		l.addVar(variable)
	}
	for _, v := range l.control.vars {
		l.addVar(v)
		l.sys.Types = append(l.sys.Types, v.Type)
	}
	usedType := dab.NewBool()
	usedType.Name, usedType.Total = "used", true
	if len(m.Repository) > 0 {
		l.sys.Types = append(l.sys.Types, usedType)
	}
	for i, r := range m.Repository {
		t := &Table{Name: r.Name, Index: i}
		for _, c := range r.Columns {
			typ := l.typeOf(c.Type)
			t.Arrays = append(t.Arrays, &Array{r.Name + "_" + c.Name, typ, t, c.Index, &Const{typ, dab.Undef}})
		}
		t.Used = &Array{r.Name + "_used", usedType, t, len(t.Arrays), &Const{usedType, dab.False}}
		t.Arrays = append(t.Arrays, t.Used)
		l.tables[r] = t
		l.sys.Tables = append(l.sys.Tables, t)
	}
	for _, node := range withSpecs(m) {
		for _, c := range node.Spec.Changes() {
			if update, ok := c.(dab.Update); ok && update.Relation.Set {
				l.mayRepeat[update.Relation] = true
			}
		}
		if node.Nonatomic {
			l.declareSaved(node)
		}
	}
}

// withSpecs returns the nodes that have a spec.
func withSpecs(m *dab.Model) []*dab.Node {
	nodes := append(slices.Clone(m.Process.Nodes), m.Initially)
	return slices.DeleteFunc(nodes, func(n *dab.Node) bool { return n == nil || n.Spec == nil })
}

func (l *lowering) declareSaved(node *dab.Node) {
	chosen := slices.Concat(node.Spec.Inputs, node.Spec.Bound)
	save := dab.Visitor{Term: func(t dab.Term) {
		if local, ok := t.(*dab.Local); ok && l.saved[local] == nil && slices.Contains(chosen, local) {
			l.saved[local] = dataVar(nodeName(node)+"_"+local.Name, l.typeOf(local.Type))
			l.addVar(l.saved[local])
		}
	}}
	for _, assignment := range node.Spec.Set {
		save.WalkTerms(assignment.Term)
	}
}

func dataVar(name string, t *dab.Type) *Var {
	return &Var{Name: name, Type: t, Init: &Const{t, dab.Undef}}
}

func (l *lowering) addVar(v *Var) {
	v.Index, v.Name = len(l.sys.Vars), l.uniqueName(v.Name)
	l.sys.Vars = append(l.sys.Vars, v)
}

func (l *lowering) addTransition(t *Transition) {
	t.Index, t.Name = len(l.sys.Transitions), l.uniqueName(t.Name)
	l.sys.Transitions = append(l.sys.Transitions, t)
	l.size += len(t.Assigns) + len(t.Writes)
	WalkAtoms(t.Guard, func(Compare) { l.size++ })
}

func (l *lowering) uniqueName(name string) string {
	unique := name
	for i := len(l.names); l.names[unique]; i++ {
		unique = fmt.Sprint(name, "_", i)
	}
	l.names[unique] = true
	return unique
}
