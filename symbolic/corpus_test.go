package symbolic

import (
	"context"
	"flag"
	"path/filepath"
	"testing"
	"time"

	"dabx/internal/job"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

var (
	corpusStride  = flag.Int("corpus.stride", 13, "verify every so-many-th file of the MCMT corpus")
	corpusTimeout = flag.Duration("corpus.timeout", time.Minute, "give up on a file of the corpus after this long")
)

// eachCorpusFile verifies a sample of the corpus, and passes on each result with
// the file's row in the table of results at two cells.
func eachCorpusFile(t *testing.T, bound int, check func(*testing.T, verdict.Result, map[string]string)) {
	dir := fixture.Corpus(t, "mcmt")
	for i, row := range fixture.Table(t, filepath.Join(dir, "expected.tsv")) {
		if i%*corpusStride != 0 || row["verdict"] == "refused" {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			text, _, err := source.Decode([]byte(load.Text(t, filepath.Join(dir, row["file"]))))
			if err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithTimeout(t.Context(), *corpusTimeout)
			defer cancel()
			report, err := verifySystem(ctx, load.System(t, text), job.Proof{Bound: bound, Certificates: *allCertificates})
			if err != nil {
				t.Fatal(err)
			}
			r := report.Results[0]
			if t.Log(summary(r), report.Stats, r.Minimal); r.Verdict == verdict.Unknown {
				t.Fatal(r.Reason)
			}
			if check(t, r, row); *allCertificates {
				checkCertificates(t, "z3", report.Results)
			}
		})
	}
}

func TestCorpusAtTwoCells(t *testing.T) {
	eachCorpusFile(t, 2, func(t *testing.T, r verdict.Result, row map[string]string) {
		got, want := summary(r), row["verdict"]+" "+row["steps"]
		if r.Verdict == verdict.Reachable && r.Minimal == trace.NotMinimal {
			got, want = r.Verdict.String(), row["verdict"]
		}
		if got != want && row["verdict"] != "unknown" {
			t.Errorf("%s, want %s", got, want)
		}
	})
}

func TestCorpusUnbounded(t *testing.T) {
	eachCorpusFile(t, unbounded, func(t *testing.T, r verdict.Result, row map[string]string) {
		if r.Verdict == verdict.Unreachable && row["verdict"] == "reachable" {
			t.Error("unreachable, but there is a run at two cells")
		}
	})
}
