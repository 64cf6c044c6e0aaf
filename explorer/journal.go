package explorer

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/statestore"
)

// A journal is the store of an exploration that can be resumed. It holds the
// states of the lasting searches, one after the other. The others are short and
// deterministic, so a resume simply repeats them.
type journal struct {
	store *statestore.Store
	saved checkpoint
	// due is when the next checkpoint is worth its cost.
	due time.Time
	// stopped is why a search ended early. Its layers must stay the last in the
	// store, so no other may start.
	stopped error
}

// A checkpoint is stored as JSON. Its form is part of machine.Encoding.
type checkpoint struct {
	Searches [lastingSearches]*record
	Sweep    *sweep
}

// The searches that a journal keeps.
const (
	goalSearch = iota
	rankedSearch
	soundnessSearch
	lastingSearches
)

const minCheckpointInterval = 200 * time.Millisecond

// openJournal returns nil if the exploration has no store.
func openJournal(e *exploration) (*journal, error) {
	if e.Store == "" {
		return nil, nil
	}
	store, err := statestore.Open(statestore.Options{
		Workers: e.Workers, Memory: e.Memory, Dir: e.Store, Resume: e.Resume, MaxStates: e.MaxStates,
		Identity: slices.Concat(e.Identity, e.settings()),
	})
	if err != nil {
		return nil, &InputError{err}
	}
	j := &journal{store: store, due: time.Now().Add(minCheckpointInterval)}
	if meta := store.Meta(); meta != nil {
		if err := json.Unmarshal(meta, &j.saved); err != nil {
			_ = store.Close() // the damage is what matters
			return nil, &InputError{fmt.Errorf("the store in %s is damaged: %w", e.Store, err)}
		}
	}
	return j, nil
}

// settings lists every option that shapes the search.
func (e *exploration) settings() []statestore.Setting {
	var names []string
	for _, g := range e.Goals {
		names = append(names, g.Name)
	}
	catalogs := "every catalog"
	if e.CatalogBound != nil {
		catalogs = fmt.Sprint("catalog bound ", *e.CatalogBound)
	} else if e.Catalog != nil {
		catalogs = fmt.Sprintf("the catalog with fingerprint %016x", fingerprint(e.Catalog, e.sys.Catalog))
	}
	return []statestore.Setting{
		{Name: "state encoding", Value: strconv.Itoa(machine.Encoding)},
		{Name: "bound", Value: strconv.Itoa(e.Bound)},
		{Name: "catalogs", Value: catalogs},
		{Name: "properties", Value: strings.Join(names, ", ")},
		{Name: "soundness", Value: strconv.FormatBool(e.Soundness)},
		{Name: "reductions", Value: fmt.Sprintf("symmetry %t, data %t, control %t", e.Reduce.Symmetry, e.Reduce.Data, e.Reduce.Control)},
	}
}

func fingerprint(c *dab.Catalog, relations []*dab.Relation) uint64 {
	digest := xxhash.New()
	var line []byte
	for _, r := range relations {
		for _, row := range c.Rows[r] {
			line = fmt.Appendln(line[:0], r.Name, row)
			_, _ = digest.Write(line) // never fails
		}
	}
	return digest.Sum64()
}

// save takes a checkpoint if one is due, or with force, in any case.
func (j *journal) save(force bool) error {
	began := time.Now()
	if j == nil || !force && began.Before(j.due) {
		return nil
	}
	meta, err := json.Marshal(j.saved)
	if err != nil {
		return err
	}
	if err := j.store.Checkpoint(meta); err != nil {
		return &InputError{err}
	}
	j.due = time.Now().Add(max(minCheckpointInterval, 4*time.Since(began)))
	return nil
}

func (j *journal) close() error {
	if j == nil {
		return nil
	}
	return j.store.Close()
}
