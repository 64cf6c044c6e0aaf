package mcmt

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// Read translates an MCMT file. Its one goal is named "unsafe", and its
// transitions t1, t2 and so on. The system is nil if a diagnostic is an error.
func Read(f *source.File) (*ras.System, source.Diagnostics) {
	r := newReader(f)
	r.read()
	slices.SortStableFunc(r.found, func(a, b source.Diagnostic) int { return cmp.Compare(a.Pos.Line, b.Pos.Line) })
	if len(r.faulty) > maxErrors {
		r.found = append(r.found, f.At(source.Note, dab.Pos{}, "only the first %d errors are shown", maxErrors))
	}
	if len(r.faulty) > 0 {
		return nil, r.found
	}
	r.makeTables()
	return r.sys, r.found
}

type reader struct {
	file             *source.File
	found            source.Diagnostics
	faulty, doubtful map[dab.Pos]bool // the places of errors and of warnings
	sys              *ras.System

	sorts            map[string]*dab.Type
	symbols          map[string]*symbol
	intType, boolean *dab.Type
	state            []*symbol // each :local and :global, in the order of the :val lines
	arrays           []*ras.Array
	inputOrder       map[*ras.Input]int

	// size counts the terms made so far, as trees. Work also counts those that
	// were thrown away.
	size, work int
}

func newReader(f *source.File) *reader {
	r := &reader{
		file: f, faulty: map[dab.Pos]bool{}, doubtful: map[dab.Pos]bool{}, sys: &ras.System{},
		symbols: map[string]*symbol{}, inputOrder: map[*ras.Input]int{},
		intType: &dab.Type{Name: "int", Kind: dab.Integer, Total: true}, boolean: dab.NewBool(),
	}
	r.boolean.Name, r.boolean.Total = "bool", true
	r.sorts = map[string]*dab.Type{"int": r.intType, "bool": r.boolean}
	r.sys.Types = []*dab.Type{r.intType, r.boolean}
	return r
}

// fault is an error in the file. It unwinds the reader to the nearest attempt.
type fault struct {
	pos           dab.Pos
	message, hint string
}

func failf(pos dab.Pos, format string, args ...any) {
	panic(fault{pos: pos, message: fmt.Sprintf(format, args...)})
}

// unknown is the fault of a word that is none of the known ones.
func unknown[V any](kind string, e sexpr, known map[string]V) fault {
	f := fault{pos: e.pos, message: fmt.Sprintf("unknown %s %s", kind, e.word)}
	if near := source.Suggest(e.word, slices.Collect(maps.Keys(known))); near != "" {
		f.hint = fmt.Sprintf("did you mean %s?", near)
	}
	return f
}

func (r *reader) report(f fault) {
	if r.faulty[f.pos] || len(r.faulty) > maxErrors {
		return
	}
	if r.faulty[f.pos] = true; len(r.faulty) <= maxErrors {
		d := r.file.At(source.Error, f.pos, "%s", f.message)
		d.Hint = f.hint
		r.found = append(r.found, d)
	}
}

func (r *reader) warnf(pos dab.Pos, format string, args ...any) {
	if r.doubtful[pos] || len(r.doubtful) > maxErrors {
		return
	}
	if r.doubtful[pos] = true; len(r.doubtful) > maxErrors {
		format, args = "only the first %d warnings are shown", []any{maxErrors}
	}
	r.found = append(r.found, r.file.At(source.Warning, pos, format, args...))
}

// attempt runs one piece of the reading, and reports its fault if it has one.
func (r *reader) attempt(piece func()) {
	if len(r.faulty) > maxErrors || r.overgrown() {
		return
	}
	defer func() {
		switch f := recover().(type) {
		case nil:
		case fault:
			r.report(f)
		default:
			panic(f)
		}
	}()
	piece()
}

// role is the part that a directive plays in a file.
type role uint8

const (
	declares role = iota + 1
	lists         // names what the database has
	opens         // starts a section
	belongs       // to the section before it
	inert
)

var roles = map[string]role{
	":smt": declares, ":local": declares, ":global": declares, ":eevar": declares,
	":db_sorts": lists, ":db_functions": lists, ":db_constants": lists, ":db_relations": lists,
	":initial": opens, ":unsafe": opens, ":u_cnj": opens, ":transition": opens,
	":var": belongs, ":cnj": belongs, ":guard": belongs, ":uguard": belongs, ":numcases": belongs, ":case": belongs, ":val": belongs,
	":index": inert, ":db_driven": inert, ":max_transitions_number": inert,
}

// section is an initial condition, an unsafe formula or a transition.
type section struct {
	directive
	parts []directive
}

func (r *reader) read() {
	var listings []directive
	var sections []section
	for _, d := range r.directives() {
		r.attempt(func() {
			switch roles[d.keyword] {
			case declares:
				r.declare(d)
			case lists:
				listings = append(listings, d)
			case opens:
				sections = append(sections, section{directive: d})
			case belongs:
				if len(sections) == 0 {
					failf(d.pos, "%s must follow :initial, :unsafe or :transition", d.keyword)
				}
				last := &sections[len(sections)-1]
				last.parts = append(last.parts, d)
			case inert:
			default:
				panic(unknown("or unsupported directive", sexpr{pos: d.pos, word: d.keyword}, roles))
			}
		})
	}
	// After a faulty declaration, every use of its name would be an error too.
	if len(r.faulty) > 0 {
		return
	}
	for _, d := range listings {
		r.attempt(func() { r.checkListing(d) })
	}
	r.readSections(sections)
}

func (r *reader) readSections(sections []section) {
	var unsafe []alternative
	seen := map[string]bool{}
	for _, s := range sections {
		r.attempt(func() {
			again := seen[s.keyword]
			seen[s.keyword] = true
			if s.keyword != ":u_cnj" {
				s.words(0, "nothing on its own line")
			}
			switch {
			case s.keyword == ":transition":
				r.transition(s)
			case s.keyword != ":initial":
				unsafe = append(unsafe, r.unsafe(s))
			case again:
				failf(s.pos, "a file has only one :initial")
			default:
				r.initial(s)
			}
		})
	}
	switch {
	case len(r.faulty) > 0:
	case !seen[":initial"]:
		r.report(fault{message: "the file has no :initial"})
	case len(unsafe) == 0:
		r.report(fault{message: "the file has no :u_cnj, so there is nothing to check"})
	default:
		r.sys.Goals = []*ras.Goal{r.goal(unsafe)}
	}
}
