package mcmtrun

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
)

// How much of each line is looked at, and how many lines are kept.
const (
	maxLine   = 500
	keptLines = 40
)

// MCMT 2.0 ends with "System is SAFE!", "System is UNSAFE!" or "System is
// UNKNOWN!!" on a line of its own. Matching whole lines keeps an echo of the
// input from counting.
var (
	answerLine  = regexp.MustCompile(`^System is (SAFE|UNSAFE|UNKNOWN)[!.]*$`)
	warningLine = regexp.MustCompile(`(?i)^warning.*stopping failure`)
)

// transcript reads output of any length in bounded memory.
type transcript struct {
	line        []byte
	last        []string
	said        map[string]bool
	approximate bool
}

func (t *transcript) Write(data []byte) (int, error) {
	for piece := range bytes.Lines(data) {
		t.line = append(t.line, piece[:min(len(piece), maxLine-len(t.line))]...)
		if bytes.HasSuffix(piece, []byte("\n")) {
			t.endLine()
		}
	}
	return len(data), nil
}

func (t *transcript) endLine() {
	line := strings.TrimSpace(string(t.line))
	if t.line = t.line[:0]; line == "" {
		return
	}
	t.last = append(t.last[max(len(t.last)+1-keptLines, 0):], line)
	t.approximate = t.approximate || warningLine.MatchString(line)
	if match := answerLine.FindStringSubmatch(line); match != nil {
		if t.said == nil {
			t.said = map[string]bool{}
		}
		t.said[match[1]] = true
	}
}

func (t *transcript) result() Result {
	t.endLine()
	r := Result{Output: strings.Join(t.last, "\n")}
	switch {
	case len(t.said) > 1:
		r.Reason = "MCMT gave answers that contradict each other"
	case t.said["SAFE"]:
		r.Answer = Safe
	case t.said["UNSAFE"]:
		r.Answer, r.Approximate = Unsafe, t.approximate
	case t.said["UNKNOWN"]:
		r.Reason = "MCMT could not decide"
	case len(t.last) == 0:
		r.Reason = "MCMT printed nothing"
	default:
		r.Reason = fmt.Sprintf("MCMT printed no answer that dabx recognises, and ended with %q", t.last[len(t.last)-1])
	}
	return r
}
