package trace

// Minimality counts the criteria of Size, in their order, by which a run is minimal.
type Minimality uint8

// Each level includes those before it.
const (
	NotMinimal Minimality = iota
	FewestSteps
	FewestRepositoryRows
	FewestCatalogRows
	FewestValues
)
