package trace

import (
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"dabx/dab"
	"dabx/internal/run/naming"
	"dabx/internal/run/valuesearch"
	"dabx/internal/source"
)

// names translates between values and their spelling in a trace.
type names struct {
	namer  *naming.Namer
	labels map[*dab.Type][]string // the user's, if any
	// text and value hold the spellings met so far, of both kinds: those of the
	// model or the user, and those that the trace brought or that were made up.
	text  map[typedValue]string
	value map[typedText]dab.Value
	// brought counts, for each type, the values that the trace brought.
	brought map[*dab.Type]int
	// caseType is the type of the cases, if any, and numbers holds each case's number.
	caseType *dab.Type
	numbers  []int
}

type typedValue struct {
	typ   *dab.Type
	value dab.Value
}

type typedText struct {
	typ  *dab.Type
	text string
}

func newNames(types []*dab.Type, labels map[*dab.Type][]string) *names {
	return &names{
		namer: naming.New(types), labels: labels,
		text: map[typedValue]string{}, value: map[typedText]dab.Value{},
		brought: map[*dab.Type]int{},
	}
}

// numberCases numbers the cases of a model from 1, in order of their first steps.
func (n *names) numberCases(model *dab.Model, moves []valuesearch.Outcome) {
	n.caseType, n.numbers = model.Case, make([]int, model.CaseCount())
	used := 0
	use := func(c int) {
		if n.numbers[c] == 0 {
			used++
			n.numbers[c] = used
		}
	}
	for _, o := range moves {
		if o.Move.Step() && o.Move.Node != model.Initially {
			use(o.Move.Case)
		}
	}
	for c := range n.numbers {
		use(c)
	}
}

// number returns the number of a case, or 0 if it is the only one.
func (n *names) number(c int) int {
	if len(n.numbers) < 2 {
		return 0
	}
	return n.numbers[c]
}

// given returns the spellings that the model and the user give a type.
func (n *names) given(t *dab.Type) []string {
	if labels := n.labels[t]; len(labels) > 0 {
		return labels
	}
	return t.Names
}

// show spells a value. One without a name gets the next of User1, User2, ...
func (n *names) show(t *dab.Type, v dab.Value) Value {
	switch given := n.given(t); {
	case v == dab.Undef:
		return Value{}
	case t.Kind == dab.Boolean:
		return Boolean(v == dab.True)
	case t == n.caseType:
		return Integer(int64(n.numbers[v]))
	case t.Numeric():
		return Integer(int64(v))
	case v >= 0 && v < dab.Value(len(given)):
		return Text(given[v])
	}
	text, named := n.text[typedValue{t, v}]
	for !named {
		text = n.namer.Next(t)
		_, taken := n.find(t, text)
		named = !taken
	}
	n.record(t, v, text)
	return Text(text)
}

func (n *names) record(t *dab.Type, v dab.Value, text string) {
	n.text[typedValue{t, v}] = text
	n.value[typedText{t, norm.NFC.String(text)}] = v
}

// find returns the value of a spelling, in whichever Unicode normal form.
func (n *names) find(t *dab.Type, text string) (dab.Value, bool) {
	composed := norm.NFC.String(text)
	if v, ok := n.value[typedText{t, composed}]; ok && n.text[typedValue{t, v}] == text {
		return v, true
	}
	i := slices.Index(n.given(t), text)
	if i < 0 {
		if v, ok := n.value[typedText{t, composed}]; ok {
			return v, true
		}
		i = slices.IndexFunc(n.given(t), func(s string) bool { return norm.NFC.String(s) == composed })
	}
	if i >= 0 {
		n.record(t, dab.Value(i), n.given(t)[i])
	}
	return dab.Value(i), i >= 0
}

// intern is find, but makes a new value for a new spelling.
func (n *names) intern(t *dab.Type, text string) dab.Value {
	v, found := n.find(t, text)
	if !found {
		v = dab.Value(len(n.given(t)) + n.brought[t])
		n.brought[t]++
		n.record(t, v, text)
	}
	return v
}

// spellings returns all the spellings of a type so far.
func (n *names) spellings(t *dab.Type) []string {
	all := slices.Clone(n.given(t))
	for range n.brought[t] {
		all = append(all, n.text[typedValue{t, dab.Value(len(all))}])
	}
	return all
}

// read returns the value of a type that v spells. A key must be known, unless
// newKeys is set.
func (n *names) read(t *dab.Type, v Value, newKeys bool) (dab.Value, error) {
	number := dab.Value(v.number)
	lo, hi, finite := t.Bounds()
	switch {
	case v.kind == nullKind && !t.Total:
		return dab.Undef, nil
	case t == n.caseType && (v.kind != numberKind || number < 1 || int(number) > len(n.numbers)):
		return 0, fmt.Errorf("%s is not a case: write a number from 1 to %d, without quotes", v.json(), len(n.numbers))
	case t == n.caseType:
		return number - 1, nil
	case t.Kind == dab.Boolean && v == Boolean(true):
		return dab.True, nil
	case t.Kind == dab.Boolean && v == Boolean(false):
		return dab.False, nil
	case t.Kind == dab.Boolean:
		return 0, fmt.Errorf("%s is not a %s: write true or false, without quotes", v.json(), t.Name)
	case t.Numeric() && v.kind != numberKind:
		return 0, fmt.Errorf("%s is not of type %s: write a number, without quotes", v.json(), t.Name)
	case t.Numeric() && finite && (number < lo || number > hi):
		return 0, fmt.Errorf("%s lies outside %s = %d..%d", v, t.Name, lo, hi)
	case t.Numeric() && number <= valuesearch.Open:
		return 0, fmt.Errorf("%s is too small a number", v)
	case t.Numeric():
		return number, nil
	case v.kind == nullKind || v.kind == boolKind:
		return 0, fmt.Errorf("%s is not of type %s: write a string", v.json(), t.Name)
	case t.Kind == dab.Opaque || t.Kind == dab.Key && newKeys:
		return n.intern(t, v.String()), nil
	}
	if found, ok := n.find(t, v.String()); ok {
		return found, nil
	}
	if t.Kind == dab.Key {
		return 0, fmt.Errorf("the catalog has no %s %s%s", t.Name, v.json(), didYouMean(v.String(), n.spellings(t)))
	}
	return 0, fmt.Errorf("%s is not a value of %s%s", v.json(), t.Name, didYouMean(v.String(), t.Names))
}

// didYouMean returns the end of a message about an unknown name, or "".
func didYouMean(name string, known []string) string {
	if near := source.Suggest(name, known); near != "" {
		return fmt.Sprintf("; did you mean %s?", near)
	}
	return ""
}

// lookUp returns the item with a name. Its error reads "<none> <name>".
func lookUp[T any](items []T, nameOf func(T) string, name, none string) (T, error) {
	composed := norm.NFC.String(name)
	for _, item := range items {
		if own := nameOf(item); own == name || own == composed {
			return item, nil
		}
	}
	var zero T
	return zero, fmt.Errorf("%s %s%s", none, quote(name), didYouMean(name, each(items, nameOf)))
}
