package dabx

import "dabx/explorer"

// Processes returns what the packages explorer and symbolic run on: one process, or for a
// BPMN file each of them as it is drawn. Those packages have settings that [Options]
// lacks, such as stores, reductions and certificates.
func (m *Model) Processes() ([]*explorer.Process, error) { return m.file.Jobs() }
