// Package agreement has only tests. They run the explorer, the symbolic engine
// and the brute-force oracle against each other on seeded random models, and
// print each disagreement with a shrunk model. Longer runs are
//
//	go test ./internal/testkit/agreement -run AgreeOnModels -timeout 0 -brief -models 20000
//	go test ./internal/testkit/agreement -run AgreeOnMixed -only views,oracle -models 20000 -for 5m
//
// and -run AgreeOnFiles -files PATTERN compares them on models of one's own.
package agreement
