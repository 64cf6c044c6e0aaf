package page

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
)

func written(t *testing.T, r Report) string {
	t.Helper()
	var page strings.Builder
	must(t, Write(&page, r))
	return page.String()
}

func TestVerdictsNeedNoScript(t *testing.T) {
	static, _, _ := strings.Cut(written(t, hiringReport(t)), "<script")
	for _, want := range []string{
		"hiring.dab", "1 of 4 failed", "Every catalog.", "A note.", "OfferToNobody", "For every bound.", "Time ran out.",
		"Select winner waits for a row of Application with eligible = true.", "<svg", "qualif = true",
	} {
		if !strings.Contains(static, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestPageRefersToNothingOutside(t *testing.T) {
	page := written(t, hiringReport(t))
	if !strings.Contains(page, `http-equiv="Content-Security-Policy" content="default-src &#39;none&#39;;`) {
		t.Error("the page has no policy that forbids all by default")
	}
	if found := regexp.MustCompile(`\b(src|href)=|url\(|@import|unsafe-(inline|eval)`).FindString(page); found != "" {
		t.Errorf("the page has %q", found)
	}
}

func TestTextIsEscaped(t *testing.T) {
	if page := written(t, markupReport(t)); strings.Contains(page, "<b>") || strings.Count(page, "</script>") != 2 {
		t.Error("the model's text has become markup")
	}
}

func TestManyPoolsAreDrawnOnceEach(t *testing.T) {
	const pools = 2 * maxInContext
	var processes, shapes strings.Builder
	for i := range pools {
		fmt.Fprintf(&processes, `<process id="P%d"><task id="T%[1]d" name="Work"/></process>`, i)
		fmt.Fprintf(&shapes, `<BPMNShape bpmnElement="T%d"><Bounds x="0" y="%d" width="123" height="80"/></BPMNShape>`, i, 100*i)
	}
	_, read := lowerBPMN(t, fmt.Appendf(nil, `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">%s
		<BPMNDiagram><BPMNPlane>%s</BPMNPlane></BPMNDiagram></definitions>`, &processes, &shapes))
	if got := strings.Count(written(t, single(File{Processes: read})), ` width="123"`); got != pools {
		t.Errorf("%d tasks are drawn in the file's layout, want %d", got, pools)
	}
}

func TestSameReportSamePage(t *testing.T) {
	first, second := written(t, hiringReport(t)), written(t, hiringReport(t))
	if first != second {
		t.Error("two pages of one report differ")
	}
}

func TestWriteErrorIsReturned(t *testing.T) {
	reader, writer := io.Pipe()
	must(t, reader.Close())
	if err := Write(writer, Report{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
