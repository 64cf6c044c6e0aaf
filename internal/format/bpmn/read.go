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
	"dabx/internal/format/bpmn/xmltext"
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
	// Assumes words the approximations that leave runs of it out.
	Assumes []string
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

// Read returns the processes of a file that have flow nodes, as they are drawn. It
// returns none if a diagnostic is an error.
func Read(name string, data []byte) ([]Process, source.Diagnostics) {
	f, notes := Parse(name, data)
	if f == nil {
		return nil, notes
	}
	return f.Drawn()
}

// Drawn is Read for a file that has been parsed.
func (f *File) Drawn() ([]Process, source.Diagnostics) {
	d := f.open(false)
	builders := d.builders()
	planes := d.planes()
	var processes []Process
	for _, b := range builders {
		processes = append(processes, Process{Model: b.model, Diagram: draw(planes, b), Assumes: b.assumptions()})
	}
	return processes, d.diagnostics()
}

// File is the XML of a BPMN file. Nothing changes it.
type File struct {
	text     *source.File
	decoding source.Diagnostics
	root     *element
	byID     index
	// processes lists those that have flow nodes, and pools the participant that shows each.
	processes []*element
	pools     map[*element]*element
	// messages lists the message flows, and talks holds their ends.
	messages []*element
	talks    map[*element]bool
}

// Parse returns nil if a diagnostic is an error. The others come again with the processes.
func Parse(name string, data []byte) (*File, source.Diagnostics) {
	f := &File{text: &source.File{Name: name}, byID: index{}, pools: map[*element]*element{}, talks: map[*element]bool{}}
	fail := func(pos dab.Pos, format string, args ...any) (*File, source.Diagnostics) {
		return nil, append(f.decoding, f.text.At(source.Error, pos, format, args...))
	}
	text, note, err := xmltext.Decode(data)
	if err != nil {
		return fail(dab.Pos{}, "%v", err)
	}
	f.text.Text = text
	if note != "" {
		f.decoding = append(f.decoding, f.text.At(source.Note, dab.Pos{}, "%s", note))
	}
	root, fault := parseXML(text)
	switch {
	case fault != nil:
		return fail(fault.pos, "%s", fault.reason)
	case root.name != "definitions" || !root.standard:
		return fail(root.pos, "the file is XML, but not BPMN 2.0: its root is <%s>, not BPMN's <definitions>", root.name)
	}
	f.root = root
	for e := range root.descendants {
		f.byID.add(e)
	}
	for e := range root.descendants {
		switch {
		case e.is("participant"):
			f.pools[f.byID.find(e.attr("processRef"))] = e
		case e.is("messageFlow"):
			f.messages = append(f.messages, e)
			f.talks[f.byID.find(e.attr("sourceRef"))], f.talks[f.byID.find(e.attr("targetRef"))] = true, true
		case e.is("process") && e.parent == root && slices.ContainsFunc(e.children, isFlowNode):
			f.processes = append(f.processes, e)
		}
	}
	return f, f.decoding
}

// Empty reports whether the file has no process with a flow node.
func (f *File) Empty() bool { return len(f.processes) == 0 }

// A document is a file being read.
type document struct {
	*File
	report
	// executed reads it as an engine does, and not as it is drawn.
	executed bool
	nodes    int // so far, in all processes
	// claimed holds the documentation whose DAB text has been read.
	claimed map[*element]bool
}

func (f *File) open(executed bool) *document {
	return &document{File: f, report: report{file: f.text, found: slices.Clone(f.decoding)}, executed: executed, claimed: map[*element]bool{}}
}

// builders returns none after an error.
func (d *document) builders() []*builder {
	var builders []*builder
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
			builders = append(builders, build(d, e))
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
	return builders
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
	// inside and boundary hold the handlers of each scope and activity.
	inside, boundary map[*dab.Node]catchTable
}

func build(d *document, process *element) *builder {
	graph := &dab.Process{}
	b := &builder{document: d, model: &dab.Model{Process: graph}, graph: graph, pool: d.pools[process], local: index{}, of: map[*element]*node{}}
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
