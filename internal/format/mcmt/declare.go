package mcmt

import (
	"dabx/dab"
	"dabx/internal/ras"
)

// symbol is what a name stands for. It has one of the fields after pos.
type symbol struct {
	pos      dab.Pos
	term     ras.Term // a constant, a :global or an :eevar
	array    *ras.Array
	function *dab.Column
	macro    *macro
}

type macro struct {
	names  []string
	types  []*dab.Type
	result *dab.Type
	body   sexpr
}

func (r *reader) declare(d directive) {
	if d.keyword == ":smt" {
		for _, e := range d.items() {
			r.define(e)
		}
		return
	}
	words := d.words(2, "a name and a sort")
	name, t := words[0], r.sort(words[1])
	s := r.enter(name)
	switch d.keyword {
	case ":local":
		s.array = &ras.Array{Name: name.word, Type: t}
		r.arrays = append(r.arrays, s.array)
		r.state = append(r.state, s)
	case ":global":
		v := &ras.Var{Name: name.word, Type: t, Index: len(r.sys.Vars)}
		s.term = v
		r.sys.Vars = append(r.sys.Vars, v)
		r.state = append(r.state, s)
	default:
		input := &ras.Input{Name: name.word, Type: t, Optional: !t.Total}
		s.term = input
		r.inputOrder[input] = len(r.inputOrder)
	}
}

func (r *reader) enter(name sexpr) *symbol {
	if !name.isWord() || isNumber(name.word) || builtIn[name.word] {
		failf(name.pos, "expected a name that is not built in")
	}
	if first := r.symbols[name.word]; first != nil {
		failf(name.pos, "%s is already declared, on line %d", name.word, first.pos.Line)
	}
	r.symbols[name.word] = &symbol{pos: name.pos}
	return r.symbols[name.word]
}

func (r *reader) sort(e sexpr) *dab.Type {
	switch t := r.sorts[e.word]; {
	case !e.isWord():
		failf(e.pos, "expected the name of a sort")
	case t != nil:
		return t
	case e.word == "real" || e.word == "nat":
		failf(e.pos, "the sort %s is not supported: the only numbers are int", e.word)
	}
	panic(unknown("sort", e, r.sorts))
}

// define reads one command of an :smt directive.
func (r *reader) define(e sexpr) {
	switch args := e.list[min(1, len(e.list)):]; {
	case e.head() == "define-type" && len(args) == 1 && args[0].isWord():
		r.defineSort(args[0])
	case e.head() == "define-type":
		failf(e.pos, "only a plain (define-type S) is supported, without a subrange or other definition")
	case e.head() != "define":
		failf(e.pos, "only define-type and define are supported after :smt")
	case len(args) < 3 || len(args) > 4 || args[1].word != "::":
		failf(e.pos, "expected (define NAME ::SORT), (define NAME ::(-> SORT SORT)) or (define (NAME PARAMETERS)::SORT BODY)")
	case len(args) == 4:
		r.defineMacro(args[0], r.sort(args[2]), args[3])
	case args[2].head() == "->":
		r.defineFunction(args[0], args[2])
	default:
		t := r.sort(args[2])
		if t.Total {
			failf(args[2].pos, "a constant of sort %s needs a value; for an unknown one, declare a :global that never changes", t.Name)
		}
		r.enter(args[0]).term = ras.Const{Type: t, Value: dab.Value(len(t.Names))}
		t.Names = append(t.Names, args[0].word)
	}
}

func (r *reader) defineSort(name sexpr) {
	if r.sorts[name.word] != nil {
		failf(name.pos, "the sort %s is already declared", name.word)
	}
	t := &dab.Type{Name: name.word, Kind: dab.Opaque, Pos: name.pos}
	r.sorts[t.Name] = t
	r.sys.Types = append(r.sys.Types, t)
	r.enter(sexpr{pos: name.pos, word: null(t)}).term = ras.Const{Type: t, Value: dab.Undef}
}

func null(t *dab.Type) string { return "NULL_" + t.Name }

// defineFunction adds a column, and makes its domain a catalog relation.
func (r *reader) defineFunction(name, signature sexpr) {
	if len(signature.list) != 3 {
		failf(signature.pos, "only functions of one argument are supported")
	}
	from, to := r.sort(signature.list[1]), r.sort(signature.list[2])
	if from.Total {
		failf(signature.list[1].pos, "the argument of a function must be of a declared sort, not %s", from.Name)
	}
	s := r.enter(name)
	if from.Relation == nil {
		from.Kind, from.Relation = dab.Key, &dab.Relation{Name: from.Name, Key: from, Pos: from.Pos}
		from.Relation.Columns = []*dab.Column{{Name: "id", Type: from, Relation: from.Relation}}
		r.sys.Catalog = append(r.sys.Catalog, from.Relation)
	}
	rel := from.Relation
	s.function = &dab.Column{Name: name.word, Type: to, Relation: rel, Index: len(rel.Columns)}
	rel.Columns = append(rel.Columns, s.function)
	// The key has no name in the file, so it gives way to a function.
	for key := rel.Columns[0]; r.isColumn(key.Name, rel); {
		key.Name += "_"
	}
}

func (r *reader) isColumn(name string, rel *dab.Relation) bool {
	s := r.symbols[name]
	return s != nil && s.function != nil && s.function.Relation == rel
}

func (r *reader) defineMacro(head sexpr, result *dab.Type, body sexpr) {
	m := &macro{result: result, body: body}
	name := head
	if len(head.list) > 0 {
		name = head.list[0]
		for rest := head.list[1:]; len(rest) > 0; rest = rest[3:] {
			if len(rest) < 3 || !rest[0].isWord() || rest[1].word != "::" {
				failf(rest[0].pos, "expected a parameter, as in a::S")
			}
			m.names, m.types = append(m.names, rest[0].word), append(m.types, r.sort(rest[2]))
		}
	}
	r.enter(name).macro = m
}

// checkListing checks the names of a :db_ directive. They change nothing, since
// every declared sort, function and constant counts as the database's.
func (r *reader) checkListing(d directive) {
	for _, e := range d.words(-1, "names") {
		s := r.symbols[e.word]
		switch {
		case d.keyword == ":db_relations":
			failf(e.pos, "database relations are not supported, only functions")
		case d.keyword == ":db_sorts":
			r.sort(e)
		case s == nil:
			panic(unknown("name", e, r.symbols))
		case d.keyword == ":db_functions" && s.function == nil:
			failf(e.pos, "%s is not a function", e.word)
		case d.keyword == ":db_constants" && !isConst(s.term):
			failf(e.pos, "%s is not a constant", e.word)
		}
	}
}
