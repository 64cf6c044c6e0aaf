// Package agreement has only tests. They run the explorer, the symbolic engine
// and the brute-force oracle against each other on seeded random models, and
// print each disagreement with a shrunk model. A longer run is
//
//	go test ./internal/testkit/agreement -run AgreeOnModels -timeout 0 -brief -models 20000
package agreement
