package dabx_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"dabx/internal/testkit/fixture"
)

// packages maps each package of the module, by its path in it, to those in a
// field of "go list". The root package is "dabx".
func packages(t *testing.T, field string) map[string][]string {
	out, err := exec.Command(fixture.Tool(t, "go"), "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	listed := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		// The standard library has packages under internal too.
		names := slices.DeleteFunc(strings.Fields(line), func(name string) bool { return strings.HasPrefix(name, "internal/") })
		for i, name := range names {
			names[i] = strings.TrimPrefix(name, "dabx/")
		}
		listed[names[0]] = names[1:]
	}
	return listed
}

// The agreement of the engines and the interpreter is worth something only while
// they are independent.
func TestImportsPointOneWay(t *testing.T) {
	dependencies := packages(t, "Deps")
	engines := []string{"explorer/...", "symbolic/..."}
	ours := slices.Concat(engines, []string{"dabx", "dab", "statestore", "symmetry", "cmd/..."})
	rules := []struct{ from, to []string }{
		{[]string{"dab"}, append(ours, "internal/...")},
		{[]string{"statestore", "symmetry", "internal/source"}, ours},
		{[]string{"explorer/..."}, []string{"symbolic/..."}},
		{[]string{"symbolic/..."}, []string{"explorer/...", "statestore"}},
		{[]string{"internal/run/interp", "internal/run/valuesearch"}, []string{"internal/ras"}},
		{[]string{"internal/format/...", "internal/ras"}, []string{"internal/run/..."}},
		{[]string{"internal/format/...", "internal/run/...", "internal/ras", "internal/catalog", "internal/testkit/oracle"}, engines},
		{slices.Concat(engines, []string{"internal/format/...", "internal/run/..."}), []string{"internal/engines", "internal/driver", "internal/report/..."}},
		{[]string{"dabx", "cmd/dabx"}, []string{"internal/testkit/...", "testing"}},
	}
	for _, rule := range rules {
		for _, pattern := range slices.Concat(rule.from, rule.to) {
			found := pattern == "testing"
			for name := range dependencies {
				found = found || matches([]string{pattern}, name)
			}
			if !found {
				t.Errorf("a rule names %s, which is no package", pattern)
			}
		}
		for name, used := range dependencies {
			for _, dependency := range used {
				if matches(rule.from, name) && matches(rule.to, dependency) {
					t.Errorf("%s depends on %s", name, dependency)
				}
			}
		}
	}
}

// The compiler forbids a cycle of packages, but not one of the folders that hold them.
func TestNoTwoFoldersImportEachOther(t *testing.T) {
	folder := func(name string) string {
		parts := strings.Split(name, "/")
		if parts[0] == "internal" {
			return "internal/" + parts[1]
		}
		return parts[0]
	}
	imports := map[[2]string]bool{}
	for name, used := range packages(t, "Imports") {
		for _, dependency := range used {
			imports[[2]string{folder(name), folder(dependency)}] = true
		}
	}
	for pair := range imports {
		if pair[0] < pair[1] && imports[[2]string{pair[1], pair[0]}] {
			t.Errorf("%s and %s import each other", pair[0], pair[1])
		}
	}
}

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		root, below := strings.CutSuffix(pattern, "/...")
		return name == root || below && strings.HasPrefix(name, root+"/")
	})
}
