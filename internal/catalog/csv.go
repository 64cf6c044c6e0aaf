package catalog

import (
	"dabx/dab"
	"dabx/internal/catalog/spreadsheet"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// ReadCSV is spreadsheet.Read, for callers that have not moved to it.
func ReadCSV(dir string, relations []*dab.Relation) (*dab.Catalog, source.Diagnostics) {
	return spreadsheet.Read(dir, &ras.System{Catalog: relations})
}
