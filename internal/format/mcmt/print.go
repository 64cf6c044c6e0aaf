package mcmt

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// maxStatedDistinct bounds the constants of a sort that :initial says differ,
// since that takes a formula for each pair.
const maxStatedDistinct = 24

// printer lays out the file. It prints the transitions first, because they
// decide which macros and :eevars must be declared.
type printer struct {
	*exporter
	spelling
	title, head, opening, body strings.Builder
	transitions                int
	// state holds each :local as a cell at j, and then each :global.
	state []ras.Term
	// distinctness says that the constants of each sort differ.
	distinctness []string
	// These are for the notes: the rules with unusually many indexes, those with
	// an ite or a :uguard, and the sorts that distinctness leaves out.
	wide, conditional, universal, unstated []string
}

func newPrinter(x *exporter) *printer {
	p := &printer{exporter: x, spelling: newSpelling()}
	p.header()
	p.declareDatabase()
	p.declareState()
	return p
}

func comment(out *strings.Builder, format string, args ...any) {
	fmt.Fprintf(out, ":comment %s\n", commentText(fmt.Sprintf(format, args...)))
}

func (p *printer) header() {
	comment(&p.title, "Written by dabx. The system is unsafe exactly when %s is reachable.", p.goal.Name)
	if p.goal.Label != "" {
		comment(&p.title, "%s", p.goal.Label)
	}
	if p.bounded() && len(p.arrays) > 0 {
		comment(&p.title, "The repository is bounded by %d, and each of its cells is a global.", p.bound)
	}
	for _, t := range p.sys.Types {
		if !numbered(t) {
			continue
		}
		if !t.Total {
			comment(&p.title, "In %s, %d is undef.", t.Name, p.undef(t))
		}
		if t.Kind == dab.Integer {
			comment(&p.title, "In %s, each number below that stands for the one above it.", t.Name)
		}
		for i, name := range t.Names {
			comment(&p.title, "In %s, %d is %s.", t.Name, i, name)
		}
	}
}

func (p *printer) declareDatabase() {
	sorts := slices.DeleteFunc(slices.Clone(p.sys.Types), func(t *dab.Type) bool { return !isSort(t) })
	for _, t := range sorts {
		p.sorts[t] = p.name(t.Name)
		p.db.sorts = append(p.db.sorts, p.sorts[t])
		fmt.Fprintf(&p.head, ":smt (define-type %s)\n", p.sorts[t])
	}
	for _, r := range p.sys.Catalog {
		for _, c := range r.Columns[1:] {
			p.declareFunction(p.columns[c])
			if filled := p.filled[c]; filled != nil {
				p.declareFunction(filled)
			}
		}
	}
	for _, t := range sorts {
		p.declareConstants(t)
	}
}

func (p *printer) declareFunction(c *dab.Column) {
	name := c.Name
	if p.sys.Model != nil {
		name = c.Relation.Name + "_" + c.Name
	}
	name = p.name(name)
	p.functions[c], p.db.functions = name, append(p.db.functions, name)
	fmt.Fprintf(&p.head, ":smt (define %s ::(-> %s %s))\n", name, p.sort(c.Relation.Key), p.sort(c.Type))
}

func (p *printer) declareConstants(t *dab.Type) {
	names := []string{"NULL_" + p.sort(t)}
	p.names[ras.Const{Type: t, Value: dab.Undef}] = names[0]
	for i, text := range t.Names {
		name := p.name(text)
		if name != text {
			comment(&p.head, "%s is '%s'.", name, text)
		}
		fmt.Fprintf(&p.head, ":smt (define %s ::%s)\n", name, p.sort(t))
		p.names[ras.Const{Type: t, Value: dab.Value(i)}], names = name, append(names, name)
	}
	p.db.constants = append(p.db.constants, names[1:]...)
	if len(t.Names) > maxStatedDistinct {
		p.unstated = append(p.unstated, t.Name)
		return
	}
	for i, a := range names {
		for _, b := range names[:i] {
			p.distinctness = append(p.distinctness, fmt.Sprintf("(not (= %s %s))", a, b))
		}
	}
}

func (p *printer) declareState() {
	global := func(t ras.Term, name string) {
		p.names[t], p.state = p.name(name), append(p.state, t)
		fmt.Fprintf(&p.opening, ":global %s %s\n", p.names[t], p.sort(ras.TypeOf(t)))
	}
	for _, table := range p.sys.Tables {
		for _, original := range table.Arrays {
			a := p.arrays[original]
			for i, index := range p.first(max(p.bound, 0)) {
				global(ras.Cell{Array: a, Row: index}, fmt.Sprint(a.Name, "_", i+1))
			}
			if !p.bounded() {
				p.locals[a], p.state = p.name(a.Name), append(p.state, ras.Cell{Array: a, Row: p.j})
				fmt.Fprintf(&p.opening, ":local %s %s\n", p.locals[a], p.sort(a.Type))
			}
		}
	}
	for _, v := range p.sys.Vars {
		global(p.twins[v], v.Name)
	}
	if p.flag != nil {
		global(p.flag, p.flag.Name)
	}
}

// start prints the first state and the unsafe ones.
func (p *printer) start(initial ras.Formula, unsafe step) {
	first := append([]string{p.conjunction(initial)}, p.distinctness...)
	fmt.Fprintf(&p.opening, "\n:initial\n:var x\n:cnj %s\n", strings.Join(first, " "))
	to := map[*ras.Row]*ras.Row{}
	for i, index := range p.first(unsafe.indexes) {
		to[index] = &ras.Row{Name: fmt.Sprint("z", i+1)}
	}
	fmt.Fprintf(&p.opening, "\n:u_cnj %s\n\n", p.conjunction(renaming(to).formula(unsafe.guard)))
	p.remark(p.goal.Name, unsafe)
}

func (p *printer) step(name string, s step) {
	p.forgetInputs()
	p.transitions++
	out := &p.body
	out.WriteByte('\n')
	comment(out, "%s", name)
	out.WriteString(":transition\n")
	for _, index := range p.first(s.indexes) {
		fmt.Fprintf(out, ":var %s\n", index.Name)
	}
	fmt.Fprintf(out, ":var j\n:guard %s\n", p.conjunction(s.guard))
	for _, f := range s.uguards {
		fmt.Fprintf(out, ":uguard %s\n", p.conjunction(f))
	}
	fmt.Fprintf(out, ":numcases %d\n", len(s.cases))
	for _, c := range s.cases {
		if out.WriteString(":case"); !ras.IsTrue(c.condition) {
			out.WriteString(" " + p.conjunction(c.condition))
		}
		out.WriteByte('\n')
		changed := map[ras.Term]ras.Term{}
		for _, u := range c.updates {
			changed[u.target] = u.value
		}
		for _, t := range p.state {
			if value := changed[t]; value != nil {
				t = value
			}
			fmt.Fprintf(out, " :val %s\n", p.term(t))
		}
	}
	p.remark(name, s)
}

// remark records what the notes must say of a step that has just been printed.
func (p *printer) remark(name string, s step) {
	add := func(list *[]string, applies bool) {
		if applies && !slices.Contains(*list, name) {
			*list = append(*list, name)
		}
	}
	add(&p.wide, s.indexes > usualIndexes)
	add(&p.conditional, p.wroteIte)
	add(&p.universal, s.uguards != nil)
	p.wroteIte = false
}

func (p *printer) file() string {
	var db strings.Builder
	db.WriteString("\n:db_driven\n")
	list := func(keyword string, names []string) {
		db.WriteString(strings.Join(append([]string{keyword}, names...), " ") + "\n")
	}
	list(":db_sorts", p.db.sorts)
	list(":db_functions", p.db.functions)
	list(":db_constants", p.db.constants)
	db.WriteString(":db_relations\n\n")
	if p.transitions > usualTransitions {
		// Like the authors' files, it leaves room to spare.
		fmt.Fprintf(&p.title, "\n:max_transitions_number %d\n", (p.transitions/10+2)*10)
	}
	return p.title.String() + "\n:index int\n\n" + p.head.String() + p.macroText.String() + db.String() + p.opening.String() + p.inputText.String() + p.body.String()
}

func (p *printer) notes() []string {
	var notes []string
	add := func(names []string, format string) {
		const shown = 5
		if len(names) > shown {
			names = append(names[:shown:shown], fmt.Sprintf("and %d more", len(names)-shown))
		}
		if len(names) > 0 {
			notes = append(notes, fmt.Sprintf(format, strings.Join(names, ", ")))
		}
	}
	add(p.wide, "MCMT is known to take two index variables in a transition or unsafe formula, and these need more: %s; with a bound they need none")
	if n := p.inputCount; n > usualInputs {
		notes = append(notes, fmt.Sprintf("MCMT is known to take ten :eevars, and the file has %d", n))
	}
	add(p.conditional, "MCMT is not known to take ite in a term, and these have too many cases to do without: %s")
	add(p.universal, "MCMT approximates universal guards, so it may answer unsafe for a run that does not exist; these have one: %s")
	add(p.unstated, "the file relies on MCMT to keep the constants of a sort apart where there are many: %s")
	return notes
}
