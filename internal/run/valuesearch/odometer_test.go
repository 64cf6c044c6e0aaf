package valuesearch

import (
	"fmt"
	"testing"

	"dabx/dab"
)

func TestEachClassOfValuesIsTried(t *testing.T) {
	user := &dab.Relation{Name: "User"}
	user.Key = &dab.Type{Kind: dab.Key, Relation: user}
	user.Columns = []*dab.Column{{Type: user.Key, Relation: user}}
	for _, c := range []struct {
		typ       *dab.Type
		landmarks []dab.Value
		want      string // the options for a first value, and for one more after the last of those
	}{
		{dab.NewBool(), nil, "[0 1] [0 1]"},
		{&dab.Type{Kind: dab.Opaque, Names: []string{"a"}}, nil, "[0 1] [0 1 2]"},
		{user.Key, nil, "[0 1] [0 1 2]"},
		{&dab.Type{Kind: dab.Range, Min: 1, Max: 100}, []dab.Value{80, 200}, "[1 80 81] [1 80 81 82]"},
		{&dab.Type{Kind: dab.Range, Min: 1, Max: 100}, []dab.Value{99}, "[1 99 100] [1 99 100]"},
		{&dab.Type{Kind: dab.Integer}, []dab.Value{5}, "[4 5 6] [4 5 6 7]"},
	} {
		sp := NewSpace(&dab.Catalog{Rows: map[*dab.Relation][]dab.Row{user: {{0}}}}, NewBudget(t.Context(), 100))
		sp.Grows[user] = true
		for _, v := range c.landmarks {
			sp.Landmark(c.typ, v)
		}
		var first, second []dab.Value
		for g := range sp.Guesses(nil, nil) {
			if a := g.Value(c.typ, false); first == nil || a != first[len(first)-1] {
				first, second = append(first, a), nil
			}
			second = append(second, g.Value(c.typ, false))
		}
		if got := fmt.Sprint(first, second); got != c.want || sp.Skipped > 0 {
			t.Errorf("%+v: got %s with %d skipped, want %s", c.typ, got, sp.Skipped, c.want)
		}
	}
}

func TestOnlyWhatIsAskedForIsChosen(t *testing.T) {
	var seen [][]int
	budget := NewBudget(t.Context(), 100)
	for g := range NewSpace(nil, budget).Guesses(nil, nil) {
		digits := []int{g.Index(3)}
		if digits[0] == 1 {
			digits = append(digits, g.Index(2))
		}
		seen = append(seen, digits)
	}
	if got := fmt.Sprint(seen, budget.Left); got != "[[0] [1 0] [1 1] [2]] 96" {
		t.Errorf("got %s", got)
	}
}
