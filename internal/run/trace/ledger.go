package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// ledger knows, in a run of several cases, which step wrote each repository row and
// which removed the rows that are gone.
type ledger struct {
	*names
	tables []heading
	// present runs beside State.Repository. Of the rows that are gone, it keeps the last.
	present [][]entry
	gone    []entry
}

// maxTried is how many of the latest rows of each kind are tried for their effect.
const maxTried = 32

// entry is a row, and the step that wrote or removed it.
type entry struct {
	table int
	row   dab.Row
	// who is the case, or -1 for the step "initially".
	step, who int
	removed   bool
}

func newLedger(n *names, tables []heading) *ledger {
	return &ledger{names: n, tables: tables, present: make([][]entry, len(tables))}
}

// foreign adds an entry to some readings, if it is another case's than the reader's.
func (l *ledger) foreign(readings []Reading, reader int, e entry) []Reading {
	if e.who < 0 || e.who == reader {
		return readings
	}
	h := l.tables[e.table]
	return merge(readings, []Reading{{Step: e.step, Case: l.number(e.who), Relation: h.name, Cells: l.cells(h, e.row), Removed: e.removed}})
}

// record enters a step of the case in view, and returns the writes of others that it
// replaces or removes.
func (l *ledger) record(before, after *interp.State, step int) (overwritten []Reading) {
	who := before.Number
	if before.Opening {
		who = -1
	}
	for table, rows := range after.Repository {
		old := l.present[table]
		origins, gone := match(before.Repository[table], rows)
		l.present[table] = make([]entry, len(rows))
		for i, origin := range origins {
			if origin >= 0 {
				l.present[table][i] = old[origin]
				continue
			}
			l.present[table][i] = entry{table, rows[i], step, who, false}
			l.gone = slices.DeleteFunc(l.gone, func(e entry) bool { return e.table == table && slices.Equal(e.row, rows[i]) })
		}
		for _, i := range gone {
			overwritten = l.foreign(overwritten, who, old[i])
			l.gone = append(l.gone, entry{table, old[i].row, step, who, true})
		}
	}
	l.gone = l.gone[max(0, len(l.gone)-maxTried):]
	return overwritten
}

// of returns the writes of others among the rows that a case reads.
func (l *ledger) of(model *dab.Model, reader int, rows []interp.Place) (readings []Reading) {
	for _, p := range rows {
		if table := slices.Index(model.Repository, p.Relation); p.Row < len(l.present[table]) {
			readings = l.foreign(readings, reader, l.present[table][p.Row])
		}
	}
	return readings
}

// decisive returns the latest writes and removals of others than the case in view that
// make a difference: differs holds of the state in which just that one is undone.
func (l *ledger) decisive(s *interp.State, differs func(*interp.State) bool) (readings []Reading) {
	try := func(e entry, rows []dab.Row) {
		other := *s
		other.Repository = slices.Clone(s.Repository)
		other.Repository[e.table] = rows
		if differs(&other) {
			readings = l.foreign(readings, s.Number, e)
		}
	}
	for table, entries := range l.present {
		for i := max(0, len(entries)-maxTried); i < len(entries); i++ {
			if e := entries[i]; e.who >= 0 && e.who != s.Number {
				try(e, slices.Delete(slices.Clone(s.Repository[table]), i, i+1))
			}
		}
	}
	for _, e := range l.gone {
		if e.who >= 0 && e.who != s.Number {
			try(e, append(slices.Clip(s.Repository[e.table]), e.row))
		}
	}
	return readings
}

// merge adds to some readings the others that they lack.
func merge(readings, more []Reading) []Reading {
	for _, r := range more {
		if !slices.ContainsFunc(readings, func(old Reading) bool {
			return old.Step == r.Step && old.Relation == r.Relation && slices.Equal(old.Cells, r.Cells)
		}) {
			readings = append(readings, r)
		}
	}
	return readings
}
