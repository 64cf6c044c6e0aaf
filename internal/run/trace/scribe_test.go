package trace

import (
	"slices"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
)

func TestFromRunKeepsTheNeededRowsUnderStableNames(t *testing.T) {
	sys, err := ras.Lower(system(t, `
		type Name
		catalog Dept(id)
		catalog User(id, name: Name, dept: Dept)
		var a: User
		process P { task Pair { pick u: User, v: User  where u.name != "Name1"  set a = v } }
		reachable Paired: a != undef`).Model)
	if err != nil {
		t.Fatal(err)
	}
	dept, user := sys.Catalog[0], sys.Catalog[1]
	pair := sys.Transitions[slices.IndexFunc(sys.Transitions, func(t *ras.Transition) bool { return !t.Silent })]
	run := &ras.Run{
		Bound:   2,
		Catalog: &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{dept: {{0}, {1}}, user: {{0, 0, 1}, {1, 1, 0}, {2, 2, 1}}}},
		Firings: []ras.Firing{{Transition: pair, Binding: ras.Binding{Inputs: []dab.Value{2, 0}}}},
	}
	expect(t, FromRun(sys, "Paired", run).json(), `{
  "format": 1,
  "process": "P",
  "property": "Paired",
  "bound": 2,
  "catalog": {
    "Dept": [
      {"id": "Dept1"}
    ],
    "User": [
      {"id": "User1", "name": "Name2", "dept": "Dept1"},
      {"id": "User2", "name": "Name1", "dept": "Dept1"}
    ]
  },
  "steps": [
    {"name": "Pair", "inputs": {"u": "User1", "v": "User2"}}
  ]
}`)

	run.Catalog.Labels = map[*dab.Type][]string{dept.Key: {"HR", "IT"}, user.Key: {"7", "8", "9"}, user.Columns[1].Type: {"Name1", "Bo", "Cy"}}
	own := FromRun(sys, "Paired", run)
	expect(t, own.Catalog[1].Rows[0].json(), `{"id": "9", "name": "Cy", "dept": "IT"}`)
	expect(t, replays(t, sys, own.json(), Options{Catalog: run.Catalog}).Size, Size{Steps: 1, CatalogRows: 3, Values: 5})
}
