package statestore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"
	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// Badger writes through memory maps, where a full disk is a fatal signal and no
// error. So no block is written without writeMargin bytes free, which leaves it
// closeMargin to shut down in.
const (
	writeMargin = 16 << 20
	closeMargin = 4 << 20
)

// volume is a Badger database of blocks, each written once and checksummed. A
// sealed volume never changes again, so a crash cannot harm it and Badger never
// has to recover one.
type volume struct {
	folder *folder
	sealedVolume
	db *badger.DB // nil while it is closed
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

func (v *volume) open(writing bool) (err error) {
	if writing {
		if err := v.folder.needSpace(writeMargin); err != nil {
			return err
		}
	}
	opts := badger.DefaultOptions(v.path()).
		WithReadOnly(!writing).
		WithBypassLockGuard(true). // The folder is locked as a whole.
		WithLogger(nil).WithMetricsEnabled(false).WithDetectConflicts(false).
		// Blocks go to the value log, and leave only a few keys in the tree.
		WithValueThreshold(1).WithValueLogFileSize(128 << 20).
		WithMemTableSize(2 << 20).WithNumMemtables(2).
		WithCompression(options.None).WithBlockCacheSize(0).
		// No key is overwritten or deleted, so compaction would gain nothing.
		WithNumCompactors(0).WithNumLevelZeroTablesStall(1 << 30)
	db, err := badger.OpenManaged(opts)
	if err != nil {
		return fmt.Errorf("cannot open %s: %w", v.Name, err)
	}
	v.db = db
	return nil
}

// put stores a block. It may write past the block's end, within its capacity.
func (v *volume) put(k key, block []byte) error {
	if err := v.folder.needSpace(writeMargin + int64(len(block))); err != nil {
		return err
	}
	defer v.folder.pages.wrote(len(block))
	txn := v.db.NewTransactionAt(version, true)
	defer txn.Discard()
	if err := txn.Set(k.bytes(), binary.LittleEndian.AppendUint64(block, k.checksum(block))); err != nil {
		return err
	}
	return txn.CommitAt(version, nil)
}

// view lends a block to use. Views may run in parallel.
func (v *volume) view(k key, use func(block []byte)) error {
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
		return fmt.Errorf("%w: block %d of %s: %w", ErrDamaged, k.block, v.Name, err)
	}
	return nil
}

func (v *volume) close() error {
	db := v.db
	v.db = nil
	return db.Close()
}

// seal makes the volume durable and takes its checksum.
func (v *volume) seal() (err error) {
	if err := v.folder.needSpace(closeMargin); err != nil {
		return err
	}
	if err := v.close(); err != nil {
		return err
	}
	// Badger syncs its value log's contents, but not the size it then cuts it to.
	err = v.eachFile(os.O_RDWR, (*os.File).Sync)
	if err == nil {
		v.Checksum, err = v.sumFiles()
	}
	return err
}

// verify checks a sealed volume's files before Badger, which may panic on
// damage, gets to see them.
func (v *volume) verify() error {
	sum, err := v.sumFiles()
	switch {
	case errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("%w: %s is missing", ErrDamaged, v.Name)
	case err == nil && sum != v.Checksum:
		return fmt.Errorf("%w: the files in %s have changed", ErrDamaged, v.Name)
	}
	return err
}

func (v *volume) sumFiles() (uint64, error) {
	sum := xxhash.New()
	err := v.eachFile(os.O_RDONLY, func(f *os.File) error {
		_, _ = sum.WriteString(filepath.Base(f.Name())) // A digest takes everything.
		_, err := io.Copy(sum, f)
		return err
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
	var err error
	// On a full disk, Badger cannot even be closed safely.
	if v.db != nil && v.folder.needSpace(closeMargin) == nil {
		// Dropping first spares it from syncing what is about to go.
		err = errors.Join(v.db.DropAll(), v.close())
	}
	return errors.Join(err, os.RemoveAll(v.path()))
}
