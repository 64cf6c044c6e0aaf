package randmodel_test

import (
	"fmt"
	"regexp"
	"slices"
	"testing"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/ras"
	"dabx/internal/source"
	"dabx/internal/testkit/oracle"
	"dabx/internal/testkit/randmodel"
)

func parse(t *testing.T, seed uint64) *dab.Model {
	t.Helper()
	return parseText(t, randmodel.Model(seed))
}

func parseText(t *testing.T, text string) *dab.Model {
	t.Helper()
	model, diagnostics := dablang.Parse(&source.File{Name: "random.dab", Text: text})
	if err := diagnostics.Err(); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return model
}

func TestModelsAreWellTypedAndRepeatable(t *testing.T) {
	for seed := range uint64(1000) {
		parse(t, seed)
		if first := randmodel.Model(seed); first != randmodel.Model(seed) {
			t.Fatalf("seed %d gives two models", seed)
		}
	}
}

func TestDiagramsHaveEveryKindOfNodeAndFlow(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(2000) {
		text := randmodel.Diagram(seed)
		processes, diagnostics := bpmn.Read("random.bpmn", []byte(text))
		if err := diagnostics.Err(); err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		for _, n := range processes[0].Model.Process.Nodes {
			seen[fmt.Sprint("node ", n.Kind)] = true
			if n.Host != nil {
				seen[fmt.Sprint("handler ", n.Kind, n.Host.Triggered, n.Interrupting)] = true
			}
			for _, f := range n.Out {
				seen[fmt.Sprint("flow ", f.Kind)] = true
			}
		}
	}
	// Every kind of node, eight kinds of handler, four of flow.
	if len(seen) != 14+8+4 {
		t.Errorf("the diagrams have only %v", seen)
	}
}

// constructs holds those that the text shows, as regular expressions.
var constructs = []string{
	`type Name\n`, `= -2\.\.9`, `= \{ Open`, `: Bool`, `: Int`, `"a"`, `undef`,
	`catalog \w+\(id\)`, `catalog .*: Cat`, `\w\.c\d+\.c\d`, `\.id`,
	`repository .*\)\n`, `unique\n`, `unique\(`,
	`pick \w+: \w+, `, `: \w+\?`, `where`, `set \w+ = [^ ]+, `, `insert`, `delete`,
	`update [^)]*\) to`, `update .* if .* else if`, `update .* else to`,
	`not Rep`, `not Cat`, `not \(`, `not \w+ [=<>]`, ` or `, `Cat\d\(_`, `\(\w+\(b\d.* or Rep\d\(b\d`, `(if|where) (true|false)`,
	` < `, ` <= `, ` > `, ` >= `, ` != `, `\d+ [<>]=? [a-z]`,
	`\n *task`, `nonatomic task`, `\n *message`, `\n *timer`, `\n *event`, `T\d+ "`,
	`\n *if`, `\n *else if`, `\n *else \{`, `choose`, `branch if`, `include`, `parallel`, `race`, `loop`, `break`, `\n *end\n`,
	`throw Error`, `throw Uncaught`, `subprocess`, `then`,
	`\n *on error`, `\n *on message`, `\n *on timer`, `retry on error`, `retry on message`, `retry on timer`,
	`meanwhile on message`, `meanwhile on timer`, `never`, `reachable`,
	`is idle`, `is enabled`, `is active`, `is completed`, `is failed`, `On\d+ is`, `Sub\d+ is`,
	`not \w+ is idle`, `not \w+ is enabled`, `not \w+ is active`, `not \w+ is completed`, `not \w+ is failed`,
}

// shapes holds those that only the checked model shows.
var shapes = map[string]func(*dab.Model) bool{
	"a cyclic catalog": func(m *dab.Model) bool { return m.CatalogCycle() != nil },
	"a named row": func(m *dab.Model) bool {
		return slices.ContainsFunc(m.Catalog, func(r *dab.Relation) bool { return len(r.Key.Names) > 0 })
	},
	"an update under a bare unique": anySpec(func(s *dab.Spec) bool {
		u, ok := s.Change.(dab.Update)
		return ok && u.Relation.Set
	}),
	"an update under a key": anySpec(func(s *dab.Spec) bool {
		u, ok := s.Change.(dab.Update)
		return ok && !u.Relation.Set && len(u.Relation.Unique) > 0
	}),
	"two values in order": anySpec(func(s *dab.Spec) (found bool) {
		dab.Visitor{Formula: func(f dab.Formula) {
			c, ok := f.(dab.Compare)
			_, left := c.Left.(dab.Const)
			_, right := c.Right.(dab.Const)
			found = found || ok && c.Op >= dab.Lt && !left && !right && dablang.FormatTerm(c.Left) != dablang.FormatTerm(c.Right)
		}}.Walk(s.Where)
		return found
	}),
}

func anySpec(test func(*dab.Spec) bool) func(*dab.Model) bool {
	return func(m *dab.Model) bool {
		return slices.ContainsFunc(m.Process.Nodes, func(n *dab.Node) bool { return n.Spec != nil && test(n.Spec) })
	}
}

func TestEveryConstructOccurs(t *testing.T) {
	const seeds = 500
	var texts []string
	var models []*dab.Model
	for seed := range uint64(seeds) {
		texts, models = append(texts, randmodel.Model(seed)), append(models, parse(t, seed))
	}
	for _, construct := range constructs {
		if !slices.ContainsFunc(texts, regexp.MustCompile(construct).MatchString) {
			t.Errorf("none of %d models matches %s", seeds, construct)
		}
	}
	for name, has := range shapes {
		if !slices.ContainsFunc(models, has) {
			t.Errorf("none of %d models has %s", seeds, name)
		}
	}
}

func TestVerdictsAreMixed(t *testing.T) {
	const seeds = 150
	tally := map[string]int{}
	for seed := range uint64(seeds) {
		model := parse(t, seed)
		found := oracle.Search(t.Context(), model, oracle.Limits{Bound: 2, CatalogBound: 2, Guesses: 40_000})
		if !found.Complete {
			continue
		}
		tally["decided"]++
		for _, p := range model.Properties {
			steps, reachable := found.Steps[p.Name]
			tally[fmt.Sprint("reachable ", reachable)]++
			if steps >= 3 {
				tally["three steps or more"]++
			}
		}
		for _, check := range []string{"deadlock", "livelock"} {
			if _, reachable := found.Steps[check]; reachable {
				tally[check]++
			}
		}
		if len(found.Dead) > 0 {
			tally["dead task"]++
		}
	}
	t.Log(tally)
	for what, least := range map[string]int{
		"decided": seeds / 2, "reachable true": seeds, "reachable false": seeds, "three steps or more": seeds / 4,
		"deadlock": seeds / 15, "livelock": seeds / 30, "dead task": seeds / 15,
	} {
		if tally[what] < least {
			t.Errorf("%s: %d times in %d models, want at least %d", what, tally[what], seeds, least)
		}
	}
}

func TestMixedModelsLowerAndUseEveryAddition(t *testing.T) {
	var texts []string
	for seed := range uint64(600) {
		text := randmodel.Mixed(seed)
		if _, err := ras.Lower(parseText(t, text)); err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		texts = append(texts, text)
	}
	for _, construct := range []string{
		`const`, ` \+ `, ` - `, ` \* Unit`, `count\(Rep[^)]*\)\)`, `count\(.* and `, `sum\(.* for `, `set \w+ = (count|sum)`, `< (Open|Held|Closed)`,
		`var .* = `, `catalog .*\?`, `initially`, `insert .*  insert`, `update .*  delete`, `delete all`, `Rep\d\(c\d: `, ` in \{`, `while`,
		`task .*\n *(retry |meanwhile )?on `, `type Door`, `not \(Rep\d\(b`, `if \(Rep\d\(b`,
		`always \w+: not`, ` implies `, ` leads to `, `[^t] once `, `not once `, `once not `, `once \(Rep\d\(b`, `count\(.* and once`,
		`cases 2`, `cases 3`, `: Case`, `self`, ` for a: `, ` for a, b: `, `b\.T\d is`, `b\.v\d`,
	} {
		if !slices.ContainsFunc(texts, regexp.MustCompile(construct).MatchString) {
			t.Errorf("no model matches %s", construct)
		}
	}
}

func TestChangesAndLoopsAreWellTyped(t *testing.T) {
	for seed := range uint64(100) {
		parseText(t, randmodel.Changes(seed))
		parseText(t, randmodel.Loops(seed))
	}
}
