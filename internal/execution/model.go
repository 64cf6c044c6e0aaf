// Package execution reads diagrams and decision tables as engines run them, by the
// rules of docs/executed.md.
//
// Each reading is one dab.Model: the drawn graph, with silent helper nodes added.
// An inferred variable has a finite type of sample values, and is Undef until a
// condition reads it, when a helper chooses its value. So unseen code costs one
// assignment, and a search meets only the values that decide something. The new
// checks are properties, called probes, whose verdicts become findings.
package execution

import (
	"cmp"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// A reading says what unseen code may do.
type reading uint8

const (
	open    reading = iota
	defined         // the open one, in which nothing unseen gives null
	still           // and changes nothing. Its searches are smaller, and only serve to find runs
	plain
)

// changes reports whether unseen code may change a variable.
func (r reading) changes() bool { return r < still }

// A variant is one of the models of a unit.
type variant struct {
	reading reading
	// alone leaves out the sketches.
	alone bool
}

func (v variant) String() string {
	name := [...]string{"open", "open without null", "open without null or changes", "plain"}[v.reading]
	if v.alone {
		name += ", without sketches"
	}
	return name
}

// A probe is a property that stands for a finding.
type probe struct {
	check   string
	finding verdict.Finding
	formula dab.Formula
	// absent probes make a finding if they are unreachable, and given, if any, is not.
	absent bool
	given  *probe
	// ceiling is the gravest severity of the finding. shows lists the variables that explain it.
	ceiling verdict.Severity
	shows   []*variable
	// call is the activity whose called process has the fault.
	call *dab.Node
	code string
	goal *ras.Goal
}

// A model is a unit under one reading.
type model struct {
	*dab.Model
	variant
	system   *ras.System
	pools    []*pool
	channels []*channel
	// The drawn nodes and flows come first, and have the same Index in every variant.
	drawnNodes, drawnFlows int
	// own counts the properties that the file has.
	own    int
	probes []*probe
	// checks lists those that apply. cyclic says that a token can come back.
	checks []string
	cyclic bool
	// declares says that the file has data of its own.
	declares bool

	// origin gives the drawn node for which a helper stands, and exits the helper
	// that has taken over a node's outgoing flows.
	origin, exits map[*dab.Node]*dab.Node
	names         map[string]bool
	// variables holds the inferred ones, and hidden those that only helpers use.
	variables map[*dab.Var]*variable
	hidden    map[*dab.Var]bool
	// reads holds the flows that choose a value, and unseen the nodes that may change any.
	reads  map[*dab.Flow]bool
	unseen map[*dab.Node]bool
	// waits says what a node can wait for, and is empty for one that explains nothing.
	waits map[*dab.Node]string
	// blocking holds the nodes whose conditions are DAB text, at which a token can wait.
	blocking map[*dab.Node]bool
	boolean  *dab.Type
	// picked holds the inputs that were added, and splits the helpers that evaluate conditions.
	picked map[input]bool
	splits map[*dab.Node]bool
	// undecided says why no check can be decided.
	undecided string
	// refusal says why the model cannot be lowered.
	refusal error

	assumes []string
	// rests lists what the model has taken from other files, and gaps what it could not read.
	rests []string
	gaps  []gap
}

// A gap is something that is read less exactly than the rules say.
type gap struct {
	pos  dab.Pos
	text string
}

// A pool is one process in a model.
type pool struct {
	*model
	source *bpmn.Executable
	ref    ref
	// scope is the node of the process, and nodes has the drawn ones by their index in Elements.
	scope *dab.Node
	nodes []*dab.Node
	// schema has the variables that the process declares.
	schema dab.Schema
	// effects holds what each node is shown to write.
	effects map[*dab.Node][]effect
	data
	// firsts lists the nodes with which it starts, and targets where each drawn flow leads.
	firsts  []*dab.Node
	targets map[*dab.Flow]*dab.Node
	// watching lists the variables that conditional events wait for the process to write,
	// and outside those that can change from outside while a node runs.
	watching []*variable
	outside  map[*dab.Node]map[*variable]bool
	calls    map[*dab.Node]*summary
	// idle marks a sketch that is left out.
	idle bool
	// escapes holds when an uncaught fault is about to leave the process.
	escapes []escape
}

func newModel(v variant) *model {
	return &model{
		variant: v, origin: map[*dab.Node]*dab.Node{}, exits: map[*dab.Node]*dab.Node{}, names: map[string]bool{},
		variables: map[*dab.Var]*variable{}, hidden: map[*dab.Var]bool{}, reads: map[*dab.Flow]bool{}, unseen: map[*dab.Node]bool{},
		waits: map[*dab.Node]string{}, blocking: map[*dab.Node]bool{}, picked: map[input]bool{}, splits: map[*dab.Node]bool{},
	}
}

// each yields the drawn nodes of a pool, with what an engine reads in them.
func (p *pool) each(yield func(*dab.Node, *bpmn.Element) bool) {
	for i, n := range p.nodes {
		if !yield(n, &p.source.Elements[i]) {
			return
		}
	}
}

func (m *model) applies(check string) {
	if !slices.Contains(m.checks, check) {
		m.checks = append(m.checks, check)
	}
}

func (m *model) assume(text string) {
	if !slices.Contains(m.assumes, text) {
		m.assumes = append(m.assumes, text)
	}
}

func (m *model) probe(p *probe) *probe {
	if p.check != "" {
		m.applies(p.check)
	}
	m.probes = append(m.probes, p)
	return p
}

func findingAt(n *dab.Node, text string) verdict.Finding {
	return verdict.Finding{Text: text, Element: n, ID: n.ID, Pos: n.Pos}
}

// lower adds the probes as properties, after one for each check that ends in a run.
func (m *model) lower() (err error) {
	if m.refusal != nil {
		return m.refusal
	}
	m.own = len(m.Properties)
	for _, check := range m.checks {
		var either dab.Or
		for _, p := range m.probes {
			if p.check == check && !p.absent {
				either = append(either, p.formula)
			}
		}
		if either != nil {
			m.Properties = append(m.Properties, &dab.Property{Name: check, Never: true, Formula: either})
		}
	}
	first := len(m.Properties)
	for i, p := range m.probes {
		m.Properties = append(m.Properties, &dab.Property{Name: fmt.Sprint(p.check, "@", i), Never: true, Formula: p.formula})
	}
	if m.system, err = ras.Lower(m.Model); err != nil {
		return err
	}
	for i, p := range m.probes {
		p.goal = m.system.Goals[first+i]
	}
	return nil
}

// with returns the system with only its first properties. It shares all else.
func (m *model) with(properties int) *ras.System {
	system, own := *m.system, *m.Model
	own.Properties, system.Goals, system.Model = own.Properties[:properties:properties], system.Goals[:properties:properties], &own
	return &system
}

// unique returns a name that no node, variable, type or relation has yet.
func (m *model) unique(wanted string) string {
	name := wanted
	for i := 2; m.names[name]; i++ {
		name = fmt.Sprint(wanted, "_", i)
	}
	m.names[name] = true
	return name
}

func (m *model) addType(name string, values ...string) *dab.Type {
	t := &dab.Type{Name: m.unique(name), Kind: dab.Enum, Names: values}
	m.Types = append(m.Types, t)
	return t
}

func (m *model) addVar(name string, t *dab.Type) *dab.Var {
	v := &dab.Var{Name: m.unique(name), Type: t, Index: len(m.Vars)}
	m.Vars, m.hidden[v] = append(m.Vars, v), true
	return v
}

func (m *model) truth(b bool) dab.Const {
	if m.boolean == nil {
		m.boolean = dab.NewBool()
		if i := slices.IndexFunc(m.Types, func(t *dab.Type) bool { return t.Kind == dab.Boolean }); i >= 0 {
			m.boolean = m.Types[i]
		} else {
			m.Types = append(m.Types, m.boolean)
		}
	}
	if b {
		return dab.Const{Type: m.boolean, Value: dab.True}
	}
	return dab.Const{Type: m.boolean, Value: dab.False}
}

func (m *model) addFlag(name string) *dab.Var {
	v := m.addVar(name, m.truth(false).Type)
	v.Init = new(m.truth(false))
	return v
}

// drawn returns the node that n is, or stands for.
func (m *model) drawn(n *dab.Node) *dab.Node { return cmp.Or(m.origin[n], n) }
