// Package bpmn reads and writes BPMN 2.0 files, with DAB text in the
// documentation of their elements. It also reads the files of delta-BPMN.
//
// Nothing is dropped silently: an element is modelled, or approximated with a
// note, or refused. docs/bpmn.md says which.
package bpmn

import (
	"bytes"
	"cmp"
	"slices"

	"dabx/dab"
	"dabx/internal/format/diagram"
	"dabx/internal/source"
)

// The limits on a file, beside source.MaxSize.
const (
	maxElements  = 2_000_000
	maxDepth     = 1_000
	maxProcesses = 500
	maxNodes     = 100_000
)

// Process is one process of a file.
type Process struct {
	Model *dab.Model
	// Diagram is nil unless the file's own layout shows the process.
	Diagram *diagram.Diagram
}

// Sniff reports whether data looks like XML, which no other model format does.
// Read says so if it is not BPMN.
func Sniff(data []byte) bool {
	// The cutset has the bytes of byte-order marks, and UTF-16's zeros.
	for _, b := range data {
		if !bytes.Contains([]byte("\xef\xbb\xbf\xfe\xff\x00 \t\r\n"), []byte{b}) {
			return b == '<'
		}
	}
	return false
}

// Read returns the processes of a file that have flow nodes. It returns none
// if a diagnostic is an error.
func Read(name string, data []byte) ([]Process, source.Diagnostics) {
	d := &document{report: report{file: &source.File{Name: name}}}
	var processes []Process
	if d.load(data) {
		processes = d.processes()
	}
	diagnostics := d.diagnostics()
	if diagnostics.Err() != nil {
		return nil, diagnostics
	}
	return processes, diagnostics
}

// A document is a file being read.
type document struct {
	report
	root  *element
	byID  index
	nodes int // so far, in all processes
}

func (d *document) load(data []byte) bool {
	text, note, err := decode(data)
	if err != nil {
		d.errorAt(dab.Pos{}, "%v", err)
		return false
	}
	d.file.Text = text
	if note != "" {
		d.add(d.file.At(source.Note, dab.Pos{}, "%s", note))
	}
	root, fault := parseXML(text)
	switch {
	case fault != nil:
		d.errorAt(fault.pos, "%s", fault.reason)
		return false
	case root.name != "definitions" || !root.standard:
		d.errorAt(root.pos, "the file is XML, but not BPMN 2.0: its root is <%s>, not BPMN's <definitions>", root.name)
		return false
	}
	d.root, d.byID = root, index{}
	for e := range root.descendants {
		d.byID.add(e)
	}
	return true
}

func (d *document) processes() []Process {
	var builders []*builder
	participants := map[*element]*element{}
	for e := range d.root.descendants {
		if e.is("participant") {
			participants[d.byID.find(e.attr("processRef"))] = e
		}
	}
	for _, e := range d.root.children {
		switch {
		case e.is("choreography"), e.is("globalChoreographyTask"):
			d.refuse(e, "is not supported: dabx checks processes")
		case !e.is("process"):
		case !slices.ContainsFunc(e.children, isFlowNode):
			if e.child("sequenceFlow") != nil {
				d.note(emptyProcess, e)
			}
		case len(builders) == maxProcesses:
			d.errorAt(e.pos, "the file has more than the limit of %d processes", maxProcesses)
			return nil
		default:
			builders = append(builders, build(d, e, participants[e]))
		}
	}
	if len(builders) == 0 && d.errors == 0 {
		d.errorAt(d.root.pos, "the file has no process with a task, event or gateway")
	}
	if d.errors == 0 {
		d.refuseStrayText()
	}
	if d.errors > 0 {
		return nil
	}
	planes := d.planes()
	processes := make([]Process, len(builders))
	for i, b := range builders {
		processes[i] = Process{b.model, b.diagram(planes)}
	}
	return processes
}

// A builder makes the model of one process.
type builder struct {
	*document
	model *dab.Model
	graph *dab.Process
	// process is the root, and pool the participant that shows it, if any.
	process *node
	pool    *element
	// nodes and flows are in the order of the file. nodes is by Node.Index.
	nodes []*node
	flows []*flow
	local index // the flow nodes
	of    map[*element]*node
	// aliases holds every name by which a property may call a node.
	aliases map[string]*dab.Node
	delta   *deltaData // nil unless it is a delta-BPMN process
}

func build(d *document, process, pool *element) *builder {
	graph := &dab.Process{}
	b := &builder{document: d, model: &dab.Model{Process: graph}, graph: graph, pool: pool, local: index{}, of: map[*element]*node{}}
	b.delta = b.findDelta(process)
	stages := []func(){
		func() { b.readNodes(process) },
		b.attachHandlers,
		b.readFlows,
		func() {
			b.pairLinks()
			b.exemptCompensation()
			b.resolveThrows()
			b.addStarts()
			b.assignNames()
		},
		func() {
			b.classifyFlows()
			b.readData()
		},
	}
	before := d.errors
	for _, stage := range stages {
		if stage(); d.errors > before {
			break
		}
	}
	return b
}

func comparePos(a, b dab.Pos) int {
	return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
}
