package ras

import (
	"fmt"
	"slices"

	"dabx/dab"
)

type lowering struct {
	sys       *System
	control   *control
	phases    *phaseReader
	tables    map[*dab.Relation]*Table
	mayRepeat map[*dab.Relation]bool // sets in which an update can make rows equal
	// saved holds what the first half of a nonatomic task keeps for the second.
	saved map[*dab.Local]*Var
	names map[string]bool
	size  int // the comparisons and effects of all transitions
	// at is the place of what is being lowered, and err the first limit that it met.
	at  dab.Pos
	err error
}

// Lower translates a model. Its tokens become control variables, and each way
// to make a move a transition. The error is a *LimitError.
func Lower(m *dab.Model) (*System, error) {
	n, err := newNet(m.Process)
	if err != nil {
		return nil, err
	}
	l := &lowering{
		sys:       &System{Model: m, Types: slices.Clone(m.Types), Catalog: m.Catalog},
		control:   newControl(analyse(n)),
		tables:    map[*dab.Relation]*Table{},
		mayRepeat: map[*dab.Relation]bool{},
		saved:     map[*dab.Local]*Var{},
		names:     map[string]bool{},
	}
	l.phases = &phaseReader{control: l.control, open: map[*dab.Node]bool{}}
	l.declare(m)
	for _, a := range n.arcs {
		if l.control.beside(a) != nil {
			l.addArc(a)
		}
		if l.size > maxSize {
			return nil, tooLarge(a.move.Node)
		}
	}
	if m.Initially != nil || m.Cases != 0 && m.Cases != 1 {
		l.refuse("initially and several cases are not supported yet")
	}
	if len(l.sys.Overflows) == 0 && storesNumbers(m) {
		l.sys.Overflows = []*Goal{{Name: "none", Formula: Truth(false)}}
	}
	l.sys.Finished = l.control.anyMarked([]place{n.completed[m.Process.Root.Index], n.failed})
	l.sys.Collided = l.control.marked(n.collided)
	for _, r := range m.Repository {
		if l.mayRepeat[r] {
			l.addTransition(l.newScope().merge(r))
		}
	}
	for _, p := range m.Properties {
		s := l.newScope(p.Locals...)
		if l.at = p.Pos; p.Response != nil || len(p.Cases) > 0 {
			l.refuse("leads to and several cases are not supported yet")
		}
		formula := All(s.formula(p.Formula), s.merged(), Not(l.sys.Collided))
		if l.phases.flows > maxLookThrough {
			return nil, &LimitError{p.Pos, fmt.Sprintf(
				"with %s, the properties look through more than %d flows to tell what is enabled", p.Name, maxLookThrough)}
		}
		l.sys.Goals = append(l.sys.Goals, &Goal{Name: p.Name, Label: p.Label, Never: p.Never, Inputs: s.inputs, Formula: formula})
	}
	if l.err != nil {
		return nil, l.err
	}
	return l.sys, nil
}

func (l *lowering) declare(m *dab.Model) {
	for _, v := range m.Vars {
		variable := dataVar(v.Name, v.Type)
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
			t.Arrays = append(t.Arrays, &Array{r.Name + "_" + c.Name, c.Type, t, c.Index, &Const{c.Type, dab.Undef}})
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
			l.saved[local] = dataVar(nodeName(node)+"_"+local.Name, local.Type)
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
