package report

import (
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"dabx/internal/driver"
	"dabx/internal/project"
)

// patience is how long Live holds results back. A search that ends by then has its
// results in the order of the model.
const patience = 100 * time.Millisecond

// Live is Text for a terminal: it shows each verdict as it is decided.
type Live struct {
	// print writes whole lines.
	print func(string)
	style Style
	timer *time.Timer

	mu sync.Mutex
	// model has the report without its results, until End.
	model   project.Model
	names   []string
	held    []driver.Result
	showing bool
	// shown has the rows of each result on the screen, and is nil before the header.
	shown map[liveKey][][]Cell
	told  map[string]string
}

type liveKey struct {
	process  *driver.Process // nil for a check, which has one result for the file
	property string
}

func keyOf(r *driver.Result) liveKey {
	if r.Check {
		return liveKey{nil, r.Property}
	}
	return liveKey{r.Process, r.Property}
}

// NewLive starts the report of a model whose Report has no results yet. The names of
// those to come set the width of their column.
func NewLive(print func(string), m project.Model, names []string, style Style) *Live {
	l := &Live{print: print, style: style, model: m, names: names, told: map[string]string{}}
	l.timer = time.AfterFunc(patience, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.showing = true
		l.flush()
	})
	return l
}

// Decided shows a result.
func (l *Live) Decided(r driver.Result) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.held = append(l.held, r); l.showing {
		l.flush()
	}
}

func (l *Live) flush() {
	if len(l.held) == 0 {
		return
	}
	t := newText(&l.model, l.style)
	for i := range l.held {
		l.show(t, &l.held[i])
	}
	l.held = nil
	l.print(t.out.String())
}

// show adds the rows of a result, unless they are on the screen as they are.
func (l *Live) show(t *text, r *driver.Result) {
	if l.shown == nil {
		l.shown = map[liveKey][][]Cell{}
		t.header()
	}
	whole := t.verdict(r, map[string]string{})
	if slices.EqualFunc(l.shown[keyOf(r)], whole, slices.Equal) {
		return
	}
	l.shown[keyOf(r)] = whole
	rows := t.verdict(r, l.told)
	n := len(rows)
	for _, name := range l.names {
		rows = append(rows, []Cell{standings[project.Undecided], {Text: name}, {}})
	}
	t.out.WriteString(strings.Join(slices.Collect(strings.Lines(t.Table("  ", rows)))[:n], ""))
}

// Stop ends the showing of results. Without a report, there is no more to do.
func (l *Live) Stop() {
	l.timer.Stop()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.held = nil
}

// End writes what Text would, less what has been shown.
func (l *Live) End(out io.Writer, m *project.Model, allRuns bool) error {
	if l.Stop(); l.shown == nil {
		return Text(out, m, l.style, allRuns)
	}
	t := newText(m, l.style)
	for _, r := range m.Results() {
		l.show(t, r)
	}
	t.rest(allRuns)
	return t.writeTo(out)
}
