package statestore

import (
	"slices"
	"sync"
	"unsafe"
)

// pageMeter bounds how much of Badger's mapped files is resident, which Badger
// has no option for. Reading one byte may map a whole huge page of the page
// cache, so reads are counted in those. No volume may be written, opened or
// closed during a call.
type pageMeter struct {
	dir   string
	limit int64

	mu      sync.Mutex
	written int64
	pages   []uintptr // read since the last release
}

func (m *pageMeter) wrote(size int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.written += int64(size)
	m.check()
}

// read takes a slice of a mapped file.
func (m *pageMeter) read(data []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	start := uintptr(unsafe.Pointer(unsafe.SliceData(data)))
	for page := start / hugePage; page <= (start+uintptr(len(data)))/hugePage; page++ {
		if !slices.Contains(m.pages, page) {
			m.pages = append(m.pages, page)
		}
	}
	m.check()
}

func (m *pageMeter) check() {
	if m.written+int64(len(m.pages))*hugePage > m.limit {
		m.written, m.pages = 0, m.pages[:0]
		releasePages(m.dir)
	}
}
