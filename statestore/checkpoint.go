package statestore

// A checkpoint is one file, replaced by renaming. It names the sealed volumes
// of the log with their checksums, and holds the log's end itself while that is
// short, so a small search never opens Badger. Taking one costs what was found
// since the last.

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"os"

	"github.com/cespare/xxhash/v2"
)

const (
	formatVersion = 1
	// header is the marker file's text, and the checkpoint's first line.
	header  = "dabx store, format %d\n"
	maxTail = 1 << 20
)

type checkpoint struct {
	Identity []Setting
	Meta     []byte
	Layers   []int64 // the number of states in each
	Volumes  []sealedVolume
	Tail     [][]byte // the blocks that follow the volumes
}

// Checkpoint makes all whole layers and meta durable, atomically. It works after
// a failed Expand too. Without Options.Dir it does nothing.
func (s *Store) Checkpoint(meta []byte) error {
	switch {
	case s.opts.Dir == "":
		return nil
	case s.folder == nil:
		return errClosed
	}
	return s.explain(s.checkpoint(meta))
}

func (s *Store) checkpoint(meta []byte) error {
	c := checkpoint{Identity: s.opts.Identity, Meta: meta}
	for i := range s.layers {
		c.Layers = append(c.Layers, s.LayerLen(i))
	}
	end := s.before(len(s.layers)).spans
	unsaved := s.log[min(s.saved, end):end]
	if _, size := measure(unsaved); size <= maxTail {
		for block := range pack(unsaved) {
			c.Tail = append(c.Tail, bytes.Clone(block))
		}
	} else if err := s.saveLog(context.Background(), end); err != nil {
		return err
	}
	if err := s.folder.sealCurrent(); err != nil {
		return err
	}
	// A spill may have saved part of a layer that was never finished.
	left := s.Len()
	for _, v := range s.folder.sealed {
		listed := v.sealedVolume
		listed.States = min(listed.States, left)
		left -= listed.States
		c.Volumes = append(c.Volumes, listed)
	}
	return s.folder.writeCheckpoint(&c)
}

func (f *folder) sealCurrent() error {
	if f.broken != nil || f.current == nil {
		return f.broken
	}
	if f.broken = f.current.seal(); f.broken != nil {
		return f.broken
	}
	f.sealed, f.current = append(f.sealed, f.current), nil
	return syncFolder(f.path)
}

func (f *folder) writeCheckpoint(c *checkpoint) error {
	data := bytes.NewBuffer(fmt.Appendf(nil, header, formatVersion))
	if err := gob.NewEncoder(data).Encode(c); err != nil {
		return err
	}
	draft, err := os.Create(f.file(draftName))
	if err != nil {
		return err
	}
	_, err = draft.Write(binary.LittleEndian.AppendUint64(data.Bytes(), xxhash.Sum64(data.Bytes())))
	if err = errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	if err := os.Rename(draft.Name(), f.file(checkpointName)); err != nil {
		return err
	}
	return syncFolder(f.path)
}

func (f *folder) readCheckpoint() (*checkpoint, error) {
	data, err := os.ReadFile(f.file(checkpointName))
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%w: the file %s is missing", ErrDamaged, checkpointName)
	} else if err != nil {
		return nil, err
	}
	size := len(data) - 8
	if size < 0 || binary.LittleEndian.Uint64(data[size:]) != xxhash.Sum64(data[:size]) {
		return nil, fmt.Errorf("%w: the file %s has the wrong checksum", ErrDamaged, checkpointName)
	}
	body, err := cutHeader(data[:size], checkpointName)
	if err != nil {
		return nil, err
	}
	c := new(checkpoint)
	if err := gob.NewDecoder(bytes.NewReader(body)).Decode(c); err != nil {
		return nil, fmt.Errorf("%w: %s: %w", ErrDamaged, checkpointName, err)
	}
	return c, nil
}

// cutHeader checks the format version of a file, and returns what follows it.
func cutHeader(data []byte, name string) ([]byte, error) {
	if body, ok := bytes.CutPrefix(data, fmt.Appendf(nil, header, formatVersion)); ok {
		return body, nil
	}
	var version int
	if _, err := fmt.Fscanf(bytes.NewReader(data), header, &version); err == nil && version > formatVersion {
		return nil, fmt.Errorf("%w (%d, not %d)", ErrFormat, version, formatVersion)
	}
	return nil, fmt.Errorf("%w: the file %s does not start as it should", ErrDamaged, name)
}
