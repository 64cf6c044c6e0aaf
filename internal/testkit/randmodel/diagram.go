package randmodel

import "dabx/internal/testkit/bpmngen"

// Diagram returns the text of a small BPMN file, with an element on each line. It
// has what blocks cannot express: unstructured flows, tokens that meet, inclusive
// joins, escalations and event subprocesses.
func Diagram(seed uint64) string { return string(bpmngen.XML(bpmngen.Random(seed, 4+int(seed%6)))) }
