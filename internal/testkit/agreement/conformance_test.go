package agreement

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"dabx/internal/testkit/fixture"
)

var files = flag.String("files", "", "a pattern for the models to compare the engines on, in place of those of the tables")

// The tables give verdicts and lengths. Here their models meet the searches that they leave out.
func TestEnginesAgreeOnFiles(t *testing.T) {
	paths, _ := filepath.Glob(*files)
	var comparisons []string
	if *files == "" {
		comparisons = []string{"views", "any cases"}
		for _, folder := range []string{"numbers", "data", "order", "cases"} {
			more, _ := filepath.Glob(fixture.Conformance(folder + "/*.dab"))
			paths = append(paths, more...)
		}
	}
	if len(paths) == 0 {
		t.Error("there are no models")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		result := compare(t.Context(), string(text), *first, fault{}, comparisons...)
		for _, c := range result.complaints {
			t.Errorf("%s: %s: %s", filepath.Base(path), c.kind, c.detail)
		}
		if len(result.doubts) > 0 {
			t.Logf("%s: unknown: %v", filepath.Base(path), result.doubts)
		}
	}
}
