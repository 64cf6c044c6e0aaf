package page

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"dabx/internal/gallery"
	"dabx/internal/testkit/fixture/load"
)

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	for _, c := range []struct {
		name string
		test func(*testing.T, context.Context)
	}{
		{"each step", testEachStep},
		{"motion", testMotion},
		{"deadlock", testDeadlock},
		{"choosing", testChoosing},
		{"markup", testMarkup},
		{"two processes", testTwoProcesses},
		{"project", testProject},
		{"cases", testCases},
		{"decision table", testDecisionTable},
		{"watching", testWatching},
		{"own layout", testOwnLayout},
		{"large diagram", testLargeDiagram},
		{"MCMT", testMCMT},
		{"no results", testNoResults},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, browser) })
	}
}

func testEachStep(t *testing.T, browser context.Context) {
	type list = []string
	steps := []struct {
		title                  string
		changed, rows, catalog list
	}{
		{"Job posted", list{"jcid undef → J"}, nil, list{"J picked"}},
		{"Application received", list{"uid undef → U"}, nil, list{"U N A picked"}},
		{"Evaluate CV", list{"qualif undef → false"}, nil, nil},
		{"Evaluate application", nil, list{"J U 81 undef added"}, nil},
		{"Stop", nil, list{"J U 81 undef"}, nil},
		{"Decide eligible candidates", nil, list{"J U 81 undef → true"}, nil},
		{"Select winner", list{"winner undef → U", "result undef → true"}, list{"J U 81 true removed"}, list{"J picked", "U N A picked"}},
		{"Make offer", nil, nil, nil},
	}
	b := open(t, browser, hiringReport(t), "WinnerBySelection/0")
	check := func(i int) {
		t.Helper()
		step := steps[i]
		b.shows("#position", fmt.Sprintf("Step %d of 8", i+1))
		b.shows("#steps [aria-current] .title", step.title)
		b.shows(".node.fired", step.title)
		b.tokens(step.title)
		b.shows("#variables tr:has(.changed)", step.changed...)
		b.shows("#repository tbody tr", step.rows...)
		b.shows("#catalog .picked", step.catalog...)
	}

	b.shows("#position", "Start of 8 steps")
	b.shows("#variables tr", "jcid undef", "uid undef", "winner undef", "result undef", "qualif undef")
	b.shows("#catalog tr", "id", "J", "id name age", "U N A")
	b.shows("#repository .none", "no rows in Application")
	b.shows(".visited")
	for i := range steps {
		b.press(kb.ArrowRight)
		check(i)
	}
	b.press(kb.ArrowRight + kb.ArrowRight)
	b.shows("#position", "After 8 steps")
	b.shows("#variables tr", "result true", "jcid J", "uid U", "winner U", "qualif false")
	b.shows("#variables .decisive", "true")
	b.shows("circle.token")
	for i := len(steps) - 1; i >= 0; i-- {
		b.click("#back")
		check(i)
	}
	b.shows(".node.visited:has(tspan)", "Job posted")
	b.click("#next")
	b.shows("#steps [aria-current] .values", "u = U")
	b.shows("#steps .spec", "pick u: User\nset uid = u")
	b.shows(".node.active", "Collect applications")
}

// From "Stop" to the handler's first task, a token runs along two drawn flows.
func testMotion(t *testing.T, browser context.Context) {
	b := open(t, browser, hiringReport(t), "deadlock/2")
	if evaluate[bool](b, `matchMedia("(prefers-reduced-motion: reduce)").matches`) {
		t.Skip("skipped: the system asks for reduced motion")
	}
	onLine := evaluate[[]bool](b, `document.getElementById("next").click(),
		[...document.querySelectorAll(".traveller")].map((token) => {
			const [motion] = token.getAnimations(), { delay, duration } = motion.effect.getTiming();
			motion.currentTime = delay + duration / 3;
			const { e, f } = new DOMMatrix(getComputedStyle(token).transform);
			return [...document.querySelectorAll(".visited .line")].some((line) => line.isPointInStroke(new DOMPoint(e, f)));
		})`)
	if !slices.Equal(onLine, []bool{true, true}) {
		t.Errorf("the moving tokens are on their lines: %v", onLine)
	}
}

func testDeadlock(t *testing.T, browser context.Context) {
	b := open(t, browser, hiringReport(t), "")
	b.shows("h2 .name", "deadlock")
	b.shows(".findings .text", "Select winner waits for a row of Application with eligible = true.")
	b.shows(".node.faulty", "Select winner")
	b.shows(".badge", "1")
	b.shows("#position", "After 3 steps")
	b.shows(".node.visited:has(tspan)", "Collect applications", "Decide eligible candidates", "Job posted", "Stop", "Stopped", "Stopped")
	b.shows(".node.reached", "Select winner")
	if got := b.texts("circle.token[data-on]"); len(got) != 1 {
		t.Errorf("%d tokens wait on a flow, want 1", len(got))
	}
	b.press(kb.Home + kb.ArrowLeft)
	b.shows("#position", "Start of 3 steps")
	b.shows(".reached")
	b.click("#steps > :nth-child(3)")
	b.press(kb.ArrowDown)
	b.shows("#steps :focus .title", "Decide eligible candidates")
}

func testChoosing(t *testing.T, browser context.Context) {
	b := open(t, browser, hiringReport(t), "deadlock/2")
	b.shows("#position", "Step 2 of 3")
	b.shows("#results .failed .name", "deadlock")
	b.press(kb.Tab + kb.ArrowDown + kb.ArrowDown)
	b.shows("#results :focus .name", "livelock")
	b.shows(".result.undecided .details", "Time ran out.")

	b.click("#results > :first-child")
	b.press(kb.ArrowRight)
	b.shows("h2", "OfferToNobody holds no one gets the offer")
	b.shows("#results [aria-current] .label", "no one gets the offer")
	b.shows(".warnings", "Warning: the bound is low.")
	b.shows(".assumes li", "Post needs a User")
	b.shows(".details", "For every bound.")
	b.shows(".coverage", "Every catalog.")
	b.shows("#run, .faulty, .visited, .token, .badge")
}

func testMarkup(t *testing.T, browser context.Context) {
	b := open(t, browser, markupReport(t), "")
	b.shows("#steps [aria-current] .values", markup)
	b.press(kb.ArrowLeft)
	for _, selector := range []string{
		"h1", "#summary", ".coverage", ".maker", "#results .name", "h2 .label", ".claim", ".details", "#picture h3",
		".node.fired", "#steps [aria-current] .title", "#variables ins", "#repository td:first-child", "#catalog td:first-child",
		".file[open] .path", ".file[open] .tally", ".places", ".problem pre", ".assumes li", ".model > .path",
	} {
		b.shows(selector, markup)
	}
	b.shows(".findings .text", markup+" waits for w = undef (w is "+markup+").")
	b.shows("b")
}

func testTwoProcesses(t *testing.T, browser context.Context) {
	b := open(t, browser, twoProcessReport(t), "dead-task")
	b.shows(".findings .text", "Forgotten fires in no run.", "Unused fires in no run.")
	b.shows(".node.dead", "Forgotten")
	b.shows(".badge", "1")
	b.click(".result:not([hidden]) .findings > :last-child")
	b.shows(".node.dead", "Unused")
	b.shows(".badge", "2")

	b.click("#results > :last-child")
	b.press(kb.ArrowLeft)
	b.shows(".node.fired", "Split")
	b.shows("#data")
	b.press(kb.End)
	b.shows(".findings .text", "Two tokens meet on the flow from merge to Ship.")
	b.shows(".node.reached", "Ship")
	b.shows(".flow.faulty", "")

	evaluate[bool](b, `document.getElementById("process").focus(), true`)
	b.press(kb.ArrowUp)
	b.shows(".node:has(tspan)", "Order", "Forgotten")
	b.shows(".faulty, .token")
}

func testProject(t *testing.T, browser context.Context) {
	b := open(t, browser, projectReport(t), "")
	b.shows(".file .path", "a/b:c.bpmn", "broken.dab", "sound.dab")
	b.shows("h2 .name", "no-flow")
	b.shows("#results [aria-current] .places", "in Buyer, and also in Seller")
	b.shows(".findings .severity", "warning", "note")
	b.shows(".node.error.reached", "Split", "Ship")
	b.shows("#calls button")

	b.click(".findings .warning")
	b.shows(".node.warning.reached", "Order")
	b.shows(".flow.note.dead", "")
	b.shows(".badge.warning", "2")
	b.shows("#calls button", "Buyer", "Seller, called by Order")
	b.click("#calls > :last-child")
	b.press(kb.ArrowLeft)
	b.shows(".node.fired", "Split")

	b.click(".file:nth-child(2) summary")
	b.shows(".problem", "broken.dab:1:1: expected a declaration")
	b.shows("h2, #picture, #run")
	b.click(".file:nth-child(3) summary")
	b.shows("h2", "deadlock none")
}

func testCases(t *testing.T, browser context.Context) {
	b := open(t, browser, raceReport(t), "")
	b.shows("#steps .case", "1", "2", "1")
	b.shows("#variables tr", "1 2", "seat S S")
	b.shows("#variables td.decisive", "S")
	b.shows("#repository td.decisive", "S", "1")
	b.shows("#steps > :nth-child(4) .tag", "the obligation arises here", "read at the end")
	b.shows("#steps .read.case-0", "reads the hold")
	b.shows(".badge.obligation", "obligation")
	looks := evaluate[[][]string](b, `[...document.querySelectorAll(".token path")].map((p) => [p.getAttribute("d"), getComputedStyle(p).fill])`)
	if len(looks) != 2 || looks[0][0] == looks[1][0] || looks[0][1] == looks[1][1] {
		t.Errorf("the tokens have the shapes and colours %q", looks)
	}
	b.press(kb.ArrowLeft + kb.ArrowLeft)
	b.shows(".node.fired.case-1", "Look")
	b.shows(".decisive, .badge")
}

func testDecisionTable(t *testing.T, browser context.Context) {
	table := Table("Band", []string{"age", markup}, [][]string{{"< 18", "minor"}, {"18", "either"}, {">= 18", "adult"}})
	overlap := Finding{Text: "two rules overlap", Process: table.Process, Elements: table.Process.Nodes[2:]}
	b := open(t, browser, single(File{Processes: []Process{table}, Results: []Result{{Name: "overlap", Findings: []Finding{overlap}}}}), "")
	b.shows(".shape:has(tspan)", markup, "minor", "either", "adult", "age", "< 18", "18", ">= 18")
	b.shows(".faulty[data-node='1']")
	b.shows(".badge", "1", "1")
}

// The selection outlasts new revisions, even one without the results.
func testWatching(t *testing.T, browser context.Context) {
	var current atomic.Pointer[Report]
	revisions := make(chan string)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/events" {
			_ = Write(w, *current.Load()) // A page that is cut short fails below.
			return
		}
		w.Header().Set("Content-Type", "text/event-stream")
		for revision := current.Load().Revision; ; {
			_, _ = fmt.Fprintf(w, "data: %s\n\n", revision)
			w.(http.Flusher).Flush()
			select {
			case revision = <-revisions:
			case <-r.Context().Done():
				return
			}
		}
	}))
	defer server.Close()
	defer server.CloseClientConnections()
	b := tab{t, browser}
	publish := func(r Report, revision string) {
		r.Revision, r.Summary = revision, revision
		if current.Swap(&r) == nil {
			must(t, chromedp.Do(browser, chromedp.Navigate(server.URL)))
			return
		}
		b.await(fmt.Sprintf(`document.readyState === "complete" && byId("summary").textContent === %q`, revision), func() {
			select {
			case revisions <- revision:
			default:
			}
		})
	}
	publish(projectReport(t), "first")
	b.click(".findings .warning")
	b.click("#calls > :last-child")
	b.press(kb.ArrowLeft + "++")
	zoom := evaluate[float64](b, "viewport.scale")

	reordered := projectReport(t)
	slices.Reverse(reordered.Files)
	slices.Reverse(reordered.Files[1].Results[1].Findings)
	publish(reordered, "second")
	if now := evaluate[float64](b, "viewport.scale"); now != zoom {
		t.Errorf("the zoom is %v, and was %v", now, zoom)
	}
	publish(single(File{Name: "a/b:c.bpmn", Problem: "half written"}), "third")
	b.shows(".problem", "half written")
	publish(reordered, "fourth")
	b.shows(".findings [aria-current] .text", "An order.")
	b.shows("#position", "Step 1 of 1")
	b.shows(".node.fired", "Split")
	must(t, chromedp.Do(browser, chromedp.Navigate("about:blank")))
}

func testOwnLayout(t *testing.T, browser context.Context) {
	_, file, _ := gallery.Read("insurance-claims")
	_, processes := lowerBPMN(t, file)
	b := open(t, browser, single(File{Processes: processes, Results: []Result{{Name: "deadlock"}}}), "")
	b.shows(".shape", "Insurer", "Claims desk", "Loss adjuster", "Finance")
}

func testLargeDiagram(t *testing.T, browser context.Context) {
	var tasks, steps []string
	for i := range 300 {
		tasks, steps = append(tasks, fmt.Sprint("task T", i)), append(steps, fmt.Sprintf(`{"name": "T%d"}`, i))
	}
	sys := load.System(t, "process Long { "+strings.Join(tasks, " ")+" } reachable Done: Long is completed")
	result := replayed(t, sys, Passed, `{"property": "Done", "steps": [`+strings.Join(steps, ",")+`]}`)
	b := open(t, browser, single(File{Processes: []Process{{Process: sys.Model.Process}}, Results: []Result{result}}), "Done/250")

	if !b.inView(".node.fired") || b.inView("svg") {
		t.Error("the page does not open on the part that has the step")
	}
	b.press("0")
	if !b.inView("svg") {
		t.Error("the diagram does not fit")
	}
	b.press("+")
	if b.inView("svg") {
		t.Error("the diagram has not grown")
	}
	b.click("#zoom-out")
	if !b.inView("svg") {
		t.Error("the diagram has not shrunk")
	}
}

func testMCMT(t *testing.T, browser context.Context) {
	b := open(t, browser, mcmtReport(t), "")
	b.press(kb.ArrowLeft + "+")
	b.shows("svg, #picture")
	b.shows("#steps [aria-current] .title", "t1")
	b.shows("#steps [aria-current] .values", "x = 2")
	b.shows("#variables tr", "busy false → true")
	b.shows("#repository tbody tr", "1 false", "2 false → true")
}

func testNoResults(t *testing.T, browser context.Context) {
	b := open(t, browser, Report{Title: "empty.dab"}, "missing/7")
	b.press(kb.ArrowRight + kb.ArrowDown)
	b.shows("h1", "empty.dab")
	b.shows("#run")
}
