package randmodel

import "dabx/internal/dab/bpmn/sketch"

// Diagram returns the text of a small BPMN file, with an element on each line. It
// has what blocks cannot express: unstructured flows, tokens that meet, inclusive
// joins, escalations and event subprocesses.
func Diagram(seed uint64) string { return string(sketch.XML(sketch.Random(seed, 4+int(seed%6)))) }
