package agreement

import (
	"os"
	"path/filepath"
	"testing"

	"dabx/internal/testkit/fixture"
)

// The tables give verdicts and lengths. Here their models meet all the other comparisons.
func TestEnginesAgreeOnConformanceModels(t *testing.T) {
	for _, folder := range []string{"numbers", "data", "order", "cases"} {
		paths, _ := filepath.Glob(fixture.Conformance(folder + "/*.dab"))
		if len(paths) == 0 {
			t.Errorf("%s has no models", folder)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			result := compare(t.Context(), string(text), *first, fault{})
			for _, c := range result.complaints {
				t.Errorf("%s: %s: %s", filepath.Base(path), c.kind, c.detail)
			}
			if len(result.doubts) > 0 {
				t.Logf("%s: unknown: %v", filepath.Base(path), result.doubts)
			}
		}
	}
}
