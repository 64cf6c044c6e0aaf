package statestore

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"
	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/ristretto/v2/z"
)

// volume is a Badger database of blocks, each written once and checksummed. A
// sealed volume never changes again, so a crash cannot harm it and Badger never
// has to recover one.
//
// Blocks are written by streams, not transactions. A stream writes on the caller's
// goroutine, where a fault can be caught, and leaves the memtable empty, whose
// flush Badger would retry for ever if it failed.
type volume struct {
	folder *folder
	sealedVolume
	db         *badger.DB           // nil while it is closed
	stream     *badger.StreamWriter // nil unless blocks await flush
	queued     int                  // blocks in stream
	sizes      map[string]int64     // of its files, as Badger last left them
	complaints complaints
	durable    bool // it is sealed
	// wrecked says that Badger was interrupted by a fault, and may hold locks.
	wrecked atomic.Bool
}

// sealedVolume is what a checkpoint records of a volume of the log.
type sealedVolume struct {
	Name     string
	Blocks   uint32
	States   int64  // how many of its first states count
	Checksum uint64 // of its files
}

// key names a block by its run and its place in it, which in a run is a range
// of hashes. The log is run 0 of its volumes.
type key struct{ run, block uint32 }

func (k key) number() uint64 { return uint64(k.run)<<32 | uint64(k.block) }
func (k key) bytes() []byte  { return binary.BigEndian.AppendUint64(nil, k.number()) }

// checksum also depends on the key, so a block in the wrong place is noticed.
func (k key) checksum(block []byte) uint64 { return xxhash.Sum64(block) + k.number() }

// version is the Badger timestamp of every key.
const version = 1

func (v *volume) path() string { return filepath.Join(v.folder.path, v.Name) }

func (v *volume) open(writing bool) error {
	if err := cmp.Or(v.checkSizes(), v.needFiles(writing)); err != nil {
		return err
	}
	opts := badger.DefaultOptions(v.path()).
		WithReadOnly(!writing).
		WithBypassLockGuard(true). // The folder is locked as a whole.
		WithLogger(&v.complaints).WithMetricsEnabled(false).WithDetectConflicts(false).
		// Blocks go to the value log, and leave only a few keys in the tree.
		WithValueThreshold(1).WithValueLogFileSize(valueLogSize()).
		WithMemTableSize(1 << 20).WithNumMemtables(1).WithBaseTableSize(1 << 20).
		WithCompression(options.None).WithBlockCacheSize(0).
		// No key is overwritten or deleted, so compaction would gain nothing.
		WithNumCompactors(0).WithNumLevelZeroTablesStall(1 << 30)
	opts.TableSizeMultiplier = 1
	return v.guard("open", func() error {
		db, err := badger.OpenManaged(opts)
		if err != nil {
			return err
		}
		v.db = db
		return v.noteSizes()
	})
}

// mostQueued keeps a stream's keys within one table. Badger panics if it needs a
// further table and could not write the last.
const mostQueued = 1 << 13

// put stores a block, which can be read after flush. Keys must ascend. It may
// write past the block's end, within its capacity.
func (v *volume) put(k key, block []byte) error {
	if err := v.folder.needSpace(writeMargin + int64(len(block))); err != nil {
		return err
	}
	if v.stream == nil {
		// Preparing it would stop writers and compactions, and there are none. Its
		// table goes to the last level, where all keys so far are less than its own.
		v.stream = v.db.NewStreamWriter()
	}
	err := v.send(&pb.KV{Key: k.bytes(), Value: binary.LittleEndian.AppendUint64(block, k.checksum(block)), Version: version})
	v.folder.pages.wrote(len(block))
	if v.queued++; err == nil && v.queued == mostQueued {
		return v.flush()
	}
	return err
}

func (v *volume) send(kv *pb.KV) error {
	buffer := z.NewBuffer(len(kv.Value)+128, "block")
	defer func() { _ = buffer.Release() }() // Only a mapped buffer can fail.
	badger.KVToBuffer(kv, buffer)
	return v.guard("write", func() error { return v.stream.Write(buffer) })
}

// flush makes the blocks that were put readable.
func (v *volume) flush() error {
	if v.stream == nil {
		return nil
	}
	if err := v.send(&pb.KV{StreamDone: true}); err != nil {
		return err
	}
	return v.guard("write", func() error {
		// Cancel waits for the table of the finished stream, and logs if that failed.
		v.stream.Cancel()
		v.stream, v.queued = nil, 0
		return cmp.Or(v.complaints.first(), v.noteSizes())
	})
}

// view lends a block to use. Views may run in parallel.
func (v *volume) view(k key, use func(block []byte)) error {
	return v.guard("read", func() error {
		txn := v.db.NewTransactionAt(version, false)
		defer txn.Discard()
		item, err := txn.Get(k.bytes())
		if err == nil {
			err = item.Value(func(value []byte) error {
				size := len(value) - 8
				if size < 0 || binary.LittleEndian.Uint64(value[size:]) != k.checksum(value[:size]) {
					return errors.New("wrong checksum")
				}
				use(value[:size])
				v.folder.pages.read(value)
				return nil
			})
		}
		if err != nil {
			return fmt.Errorf("%w: block %d: %w", v.damage(), k.block, err)
		}
		return nil
	})
}

func (v *volume) close() error {
	db, stream := v.db, v.stream
	v.db, v.stream = nil, nil
	if db == nil || v.wrecked.Load() {
		return nil
	}
	return v.guard("close", func() error {
		if stream != nil {
			stream.Cancel()
		}
		return db.Close()
	})
}

// seal makes the volume durable and takes its checksum.
func (v *volume) seal() (err error) {
	if err := cmp.Or(v.folder.needSpace(closeMargin), v.checkSizes()); err != nil {
		return err
	}
	if err := v.close(); err != nil {
		return err
	}
	// Badger syncs its value log's contents, but not the size it then cuts it to.
	if err := v.eachFile(os.O_RDWR, (*os.File).Sync); err != nil {
		return err
	}
	if v.Checksum, err = v.sumFiles(context.Background()); err != nil {
		return err
	}
	// The checksum must not vouch for damage that came before it.
	err = v.noteSizes()
	for block := uint32(0); block < v.Blocks && err == nil; block++ {
		err = v.folder.viewBlock(v, block, func([]byte) {})
	}
	v.durable = err == nil
	return err
}

// verify checks a sealed volume's files before Badger, which may panic on
// damage, gets to see them.
func (v *volume) verify(ctx context.Context) error {
	sum, err := v.sumFiles(ctx)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("%w: %s is missing", ErrDamaged, v.Name)
	case err != nil:
		return err
	case sum != v.Checksum:
		return fmt.Errorf("%w: the files in %s have changed", ErrDamaged, v.Name)
	}
	v.durable = true
	return v.noteSizes()
}

func (v *volume) sumFiles(ctx context.Context) (uint64, error) {
	sum := xxhash.New()
	err := v.eachFile(os.O_RDONLY, func(f *os.File) error {
		_, _ = sum.WriteString(filepath.Base(f.Name())) // A digest takes everything.
		_, err := io.Copy(sum, f)
		return cmp.Or(err, ctx.Err())
	})
	return sum.Sum64(), err
}

func (v *volume) eachFile(mode int, use func(*os.File) error) error {
	names, err := listFolder(v.path())
	if err != nil {
		return err
	}
	for _, name := range names {
		f, err := os.OpenFile(filepath.Join(v.path(), name), mode, 0)
		if err != nil {
			return err
		}
		if err := errors.Join(use(f), f.Close()); err != nil {
			return err
		}
	}
	return nil
}

// discard removes a volume that is not sealed.
func (v *volume) discard() error {
	// Emptying the value logs spares Badger from syncing what is about to go. What
	// fails in that, or in closing, does no harm to anything that stays.
	names, _ := listFolder(v.path())
	for _, name := range names {
		if filepath.Ext(name) == ".vlog" {
			_ = os.Truncate(filepath.Join(v.path(), name), 0)
		}
	}
	_ = v.close()
	return os.RemoveAll(v.path())
}
