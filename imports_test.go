package dabx_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"dabx/internal/fixture"
)

// The agreement of the engines and the interpreter is worth something only while
// they are independent.
func TestImportsPointOneWay(t *testing.T) {
	out, err := exec.Command(fixture.Tool(t, "go"), "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	dependencies := map[string][]string{}
	for line := range strings.Lines(strings.ReplaceAll(string(out), "dabx/internal/", "")) {
		names := strings.Fields(line)
		dependencies[names[0]] = names[1:]
	}
	engines := []string{"explorer/...", "symbolic/..."}
	rules := []struct{ from, to []string }{
		{[]string{"explorer/..."}, []string{"symbolic/..."}},
		{[]string{"symbolic/..."}, []string{"explorer/...", "statestore"}},
		{[]string{"dab/interp", "dab/interp/guess"}, []string{"dab/ras"}},
		{[]string{"dab/...", "witness", "catalog", "statestore", "symmetry", "oracle"}, engines},
		{slices.Concat(engines, []string{"dab/..."}), []string{"check", "report/..."}},
		{[]string{"dabx", "dabx/cmd/dabx"}, []string{"fixture", "oracle", "randmodel", "testing"}},
	}
	for _, rule := range rules {
		for _, pattern := range slices.Concat(rule.from, rule.to) {
			if name := strings.TrimSuffix(pattern, "/..."); dependencies[name] == nil && name != "testing" {
				t.Errorf("a rule names %s, which is no package", name)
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

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		root, below := strings.CutSuffix(pattern, "/...")
		return name == root || below && strings.HasPrefix(name, root+"/")
	})
}
