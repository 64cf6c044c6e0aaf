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
	l.sys.Finished = l.control.anyMarked([]place{n.completed[m.Process.Root.Index], n.failed})
	l.sys.Collided = l.control.marked(n.collided)
	for _, r := range m.Repository {
		if l.mayRepeat[r] {
			l.addTransition(l.newScope().merge(r))
		}
	}
	for _, p := range m.Properties {
		s := l.newScope(p.Locals...)
		formula := All(s.formula(p.Formula), Not(l.sys.Collided))
		if l.phases.flows > maxLookThrough {
			return nil, &LimitError{p.Pos, fmt.Sprintf(
				"with %s, the properties look through more than %d flows to tell what is enabled", p.Name, maxLookThrough)}
		}
		l.sys.Goals = append(l.sys.Goals, &Goal{Name: p.Name, Label: p.Label, Never: p.Never, Inputs: s.inputs, Formula: formula})
	}
	return l.sys, nil
}

func (l *lowering) declare(m *dab.Model) {
	for _, v := range m.Vars {
		l.addVar(dataVar(v.Name, v.Type))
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
	for _, node := range m.Process.Nodes {
		if node.Spec == nil {
			continue
		}
		if update, ok := node.Spec.Change.(dab.Update); ok && update.Relation.Set {
			l.mayRepeat[update.Relation] = true
		}
		if node.Nonatomic {
			l.declareSaved(node)
		}
	}
}

func (l *lowering) declareSaved(node *dab.Node) {
	for _, assignment := range node.Spec.Set {
		term := assignment.Term
		for field, ok := term.(dab.Field); ok; field, ok = term.(dab.Field) {
			term = field.Row
		}
		if local, ok := term.(*dab.Local); ok && l.saved[local] == nil {
			l.saved[local] = dataVar(nodeName(node)+"_"+local.Name, local.Type)
			l.addVar(l.saved[local])
		}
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

// addArc adds the transitions of an arc: one for each way to change the
// repository, and one more of each kind if tokens can meet.
func (l *lowering) addArc(a *arc) {
	spec := &dab.Spec{}
	if a.move.Step() && a.move.Node.Spec != nil {
		spec = a.move.Node.Spec
	}
	s, where, assigns := l.spec(spec, a.move.Kind)
	guard := All(l.control.guard(a), s.formula(a.condition), where)
	if IsFalse(guard) {
		return
	}
	ways, refused := s.changes(spec.Change)
	name := nodeName(a.move.Node) + [...]string{"", "_begin", "_finish", "_enter", "_complete", "_leave", "_route"}[a.move.Kind]
	if !IsFalse(refused) {
		l.sys.Refusals = append(l.sys.Refusals, &Goal{Name: name, Inputs: s.inputs, Formula: All(guard, refused)})
	}
	add := func(name string, marking Formula, tokens []Assign) {
		for _, way := range ways {
			l.addTransition(&Transition{
				Name: name, Silent: !a.move.Step(), Move: &a.move, Inputs: s.inputs, Rows: way.rows,
				Guard: All(guard, marking, way.guard), Assigns: slices.Concat(tokens, assigns), Writes: way.writes,
			})
		}
	}
	tokens, empty := l.control.effect(a)
	add(name, empty, tokens)
	if places := l.control.collisions(a); len(places) > 0 {
		add(name+"_collide", l.control.anyMarked(places), l.control.collide())
	}
}

// spec translates the guard and the assignments of one step of a spec.
func (l *lowering) spec(spec *dab.Spec, kind dab.MoveKind) (s *scope, where Formula, assigns []Assign) {
	locals := slices.Concat(spec.Inputs, spec.Bound)
	if kind == dab.Finish {
		s, where = l.newScope(), Truth(true)
	} else {
		s = l.newScope(locals...)
		where = s.guard(spec)
	}
	for _, local := range locals {
		switch v := l.saved[local]; {
		case v == nil:
		case kind == dab.Begin:
			assigns = append(assigns, Assign{v, s.locals[local]})
		default:
			s.locals[local] = v
			assigns = append(assigns, Assign{v, *v.Init})
		}
	}
	if kind != dab.Begin {
		for _, a := range spec.Set {
			assigns = append(assigns, Assign{l.sys.Vars[a.Var.Index], s.term(a.Term)})
		}
	}
	return s, where, assigns
}
