package spreadsheet

// Go cannot recover from a failed allocation. So under a limit such as "ulimit -v", the
// reader estimates what a table will take before it takes it, and refuses in time.

import (
	"fmt"

	"dabx/dab"
	"dabx/internal/source"
)

// decodingCopies is how many times a file may be in memory while it is decoded.
const decodingCopies = 4

// rowCost estimates the bytes that a row takes here and in a search, garbage included.
func rowCost(r *dab.Relation) (bytes int64) {
	const cell, spelling = 40, 200
	for _, c := range r.Columns {
		if bytes += cell; c.Index == 0 || c.Type.Kind == dab.Opaque {
			bytes += spelling
		}
	}
	return bytes
}

// reserve reports whether so many more bytes fit, and refuses the file if not.
func (r *reader) reserve(file string, bytes int64) bool {
	if r.taken+bytes <= r.room {
		r.taken += bytes
		return true
	}
	r.report(source.Diagnostic{
		File:    file,
		Message: fmt.Sprintf("the catalog needs at least %d MiB of memory, and the limit on this process leaves %d MiB", (r.taken+bytes)>>20+1, r.room>>20),
		Hint:    "raise the limit (ulimit -v, or -d), or give fewer rows",
	})
	return false
}
