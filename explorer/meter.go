package explorer

import (
	"time"

	"dabx/internal/verdict"
)

const progressInterval = 100 * time.Millisecond

// A meter adds up the searches of an exploration, and reports its progress.
type meter struct {
	total    verdict.Stats
	progress func(verdict.Stats)
	shown    time.Time
}

func newMeter(progress func(verdict.Stats)) *meter {
	return &meter{progress: progress, shown: time.Now()}
}

func (m *meter) add(s verdict.Stats) { m.total = m.total.Plus(s) }

// show reports the total and a search in progress, unless it did so just now.
func (m *meter) show(current verdict.Stats) {
	if m.progress != nil && time.Since(m.shown) >= progressInterval {
		m.shown = time.Now()
		m.progress(m.total.Plus(current))
	}
}
