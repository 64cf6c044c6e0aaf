package explorer

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/internal/job"
	"dabx/statestore"
)

// A journal is the store of an exploration that can be resumed. It holds the
// states of the lasting searches, one after the other. The others are short, and
// the strategy is deterministic, so a resume simply repeats them.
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
	// Keyed holds the searches that have no slot, by a hash of all that shapes them.
	// One that a resume does not ask for again is ignored. Tags counts them.
	Keyed map[string]*record `json:",omitempty"`
	Tags  int                `json:",omitempty"`
}

// The slots of a journal.
const (
	goalSearch = iota
	rankedSearch
	soundnessSearch
	lastingSearches
)

// lastingBudget is the size from which a search of a view is worth keeping.
const lastingBudget = 50_000

const minCheckpointInterval = 200 * time.Millisecond

// openJournal does nothing if the exploration has no store. One that was written
// without the abstraction goes on without it, as "all" did not always include it.
// One of the first release also keeps its encoding.
func (e *exploration) openJournal(ctx context.Context) error {
	if e.Store == "" {
		return nil
	}
	asked := e.Reduce
	store, err := e.openStore(ctx)
	for _, first := range []bool{false, true} {
		if !errors.Is(err, statestore.ErrMismatch) || asked.Abstraction && asked != job.AllReductions {
			break
		}
		e.Reduce.Abstraction, e.firstEncoding = false, first
		if opened, again := e.openStore(ctx); !errors.Is(again, statestore.ErrMismatch) {
			store, err = opened, again
		}
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil // no search will start
	} else if err != nil {
		return &job.InputError{Err: err}
	}
	j := &journal{store: store, due: time.Now().Add(minCheckpointInterval)}
	if meta := store.Meta(); meta != nil {
		if err := json.Unmarshal(meta, &j.saved); err != nil {
			_ = store.Close() // the damage is what matters
			return &job.InputError{Err: fmt.Errorf("the store in %s is damaged: %w", e.Store, err)}
		}
	}
	e.journal = j
	return nil
}

func (e *exploration) openStore(ctx context.Context) (*statestore.Store, error) {
	var identity []statestore.Setting
	for _, s := range e.Identity {
		identity = append(identity, statestore.Setting(s))
	}
	return statestore.OpenContext(ctx, statestore.Options{
		Workers: e.Workers, Memory: e.Memory, Dir: e.Store, Resume: e.Resume, MaxStates: e.MaxStates,
		Identity: append(identity, e.settings()...),
	})
}

// attach makes a search lasting, and takes up where the journal left off.
func (s *search) attach(j *journal, budget int64) {
	s.store, s.journal, s.budget = j.store, j, budget
	if s.slot != nil {
		if s.world.Soundness || machine.Wide(s.plan) {
			s.tag = []byte{byte(*s.slot)}
		}
		s.record = cmp.Or(j.saved.Searches[*s.slot], s.record)
		j.saved.Searches[*s.slot] = s.record
		return
	}
	key := fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, s.key, " ", budget)))
	// A search can only go on if no other has put layers behind its own.
	if saved := j.saved.Keyed[key]; saved != nil && (saved.Done || saved.Overran || saved.End == j.store.Layers()) {
		s.record = saved
	} else {
		if j.saved.Keyed == nil {
			j.saved.Keyed = map[string]*record{}
		}
		s.Tag, j.saved.Keyed[key] = j.saved.Tags, s.record
		j.saved.Tags++
	}
	s.tag = binary.AppendUvarint(nil, uint64(lastingSearches+s.Tag))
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
	reductions := fmt.Sprintf("symmetry %t, data %t, control %t", e.Reduce.Symmetry, e.Reduce.Data, e.Reduce.Control)
	if e.Reduce.Abstraction {
		reductions += ", abstraction true"
	}
	encoding := machine.Encoding
	if e.firstEncoding {
		encoding = 1
	}
	return []statestore.Setting{
		{Name: "bound", Value: strconv.Itoa(e.Bound)},
		{Name: "catalogs", Value: catalogs},
		{Name: "properties", Value: strings.Join(names, ", ")},
		{Name: "soundness", Value: strconv.FormatBool(e.Soundness)},
		{Name: "reductions", Value: reductions},
		// It comes last, so that a mismatch names what the user can mend.
		{Name: "state encoding", Value: strconv.Itoa(encoding)},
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
		return &job.InputError{Err: err}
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
