package explorer

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dabx/internal/catalog/spreadsheet"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

// over explores sys over a catalog, given as the text of a CSV file for each relation.
func over(t *testing.T, sys *ras.System, opts job.Search, files map[string]string) *verdict.Report {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name+".csv"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	given, diagnostics := spreadsheet.Read(dir, sys)
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	opts.Catalog = given
	return explore(t, sys, opts)
}

func csv(header string, rows int, row func(i int) string) string {
	lines := []string{header}
	for i := range rows {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n")
}

func TestAlikeRowsAreExploredOnce(t *testing.T) {
	search := func(users int) *verdict.Report {
		return over(t, hiring(t), job.Search{Bound: 3, Reduce: job.AllReductions}, map[string]string{
			"JobCategory": "id\nsales\nsupport",
			"User":        csv("id,name,age", users, func(i int) string { return fmt.Sprintf("u%[1]d,n%[1]d,%d", i, i%40) }),
		})
	}
	few, many := search(50), search(5000)
	if few.Stats != many.Stats {
		t.Errorf("50 users: %+v, 5000: %+v", few.Stats, many.Stats)
	}
	expect(t, many, outcomes(explore(t, hiring(t), job.Search{Bound: 3, Reduce: job.AllReductions})))
}

func TestUniqueValuesDoNotMultiplyStates(t *testing.T) {
	sys := load.System(t, `type Name  type Age = 0..120  catalog User(id, name: Name, age: Age)  var a, b: User  var asked: Name
		process P {
			task A { pick u: User set a = u }
			task B { pick u: User, n: Name where u != a set b = u, asked = n }
			task Find { where User(_, asked, _) }
		}
		reachable Namesakes: b != undef and a.name = b.name
		reachable TwoMinors: a.age < 18 and b.age < 18
		reachable ThirdParty: Find is completed and asked != a.name and asked != b.name`)
	for name, c := range map[string]struct{ extra, namesakes, minors string }{
		"all distinct": {"", "unreachable -", "unreachable -"},
		"one more":     {"\nlast,n777,3", "reachable 2", "reachable 2"},
	} {
		t.Run(name, func(t *testing.T) {
			users := csv("id,name,age", 3000, func(i int) string { return fmt.Sprintf("u%[1]d,n%[1]d,%d", i, 17+min(i, 60)) })
			report := over(t, sys, job.Search{Reduce: job.AllReductions, Soundness: true, MaxStates: 100_000}, map[string]string{"User": users + c.extra})
			expect(t, report, map[string]string{
				"Namesakes": c.namesakes, "TwoMinors": c.minors, "ThirdParty": "reachable 3",
				"deadlock": "reachable 2", "livelock": "unreachable -", "dead-task": "unreachable -", "double-token": "unreachable -",
			})
		})
	}
}

func TestOnlyAGivenCatalogGainsNoRows(t *testing.T) {
	sys := load.System(t, `catalog User(id, vip: Bool) process P { task Greet { pick u: User where u.vip = true } }`)
	opts := job.Search{Soundness: true, Reduce: job.AllReductions}
	if got := outcomes(over(t, sys, opts, map[string]string{"User": "id,vip\nu1,false"})); got["deadlock"] != "reachable 0" || got["dead-task"] != "reachable -" {
		t.Errorf("without a VIP: %v", got)
	}
	opts.CatalogBound = new(0)
	if got := outcomes(explore(t, sys, opts)); got["deadlock"] != "unreachable -" || got["dead-task"] != "reachable -" {
		t.Errorf("with an empty catalog that may grow: %v", got)
	}
}
