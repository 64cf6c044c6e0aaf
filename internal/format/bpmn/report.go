package bpmn

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/source"
)

const (
	maxErrors = 20
	// maxNamed is how many elements a note lists before it counts the rest.
	maxNamed   = 6
	maxShownID = 24
)

// An approximation is a way in which the model differs from the file. Its text
// opens the one note that names all the elements concerned.
type approximation string

const (
	emptyProcess     approximation = "a process without tasks, events or gateways is skipped"
	foreignCondition approximation = "a condition that is not DAB text may be true or false each time"
	proseCondition   approximation = "a condition in prose, or in a language that dabx does not read, may be true or false each time"
	partlyRead       approximation = "a part of a condition that dabx does not understand is an unknown, named by its text"
	complexGateway   approximation = "a complex gateway joins and splits as an inclusive one"
	adHoc            approximation = "an ad-hoc subprocess starts each of its first activities once"
	idleBoundary     approximation = "a boundary event on an event subprocess never fires"
	looseMessage     approximation = "a message flow links only tasks and events that take a step, and this one is read as if an empty pool were at that end"
	missingCondition approximation = "a flow without a condition may be taken or not after"
	idleCondition    approximation = "a condition on a default flow, or after a parallel or event-based gateway, is ignored"
	repeated         approximation = "a loop or multi-instance activity runs once"
	quantities       approximation = "start and completion quantities count as 1"
	nonInterrupting  approximation = "a non-interrupting event fires at most once each time its activity or scope starts"
	compensation     approximation = "compensation is never triggered"
	severalTriggers  approximation = "an event with several triggers stands only for its error, termination or escalation"
	parallelRace     approximation = "a parallel event-based gateway takes only the first event"
	pastTheEnd       approximation = "a flow out of an end event is never taken"
	looseLink        approximation = "a link without a target in its scope consumes its token"
	assumedBranch    approximation = "cond does not say which flow it guards; assumed"
	orderedNumbers   approximation = "a cond that orders two unknown numbers may be true or false each time"
	strayCond        approximation = "cond is ignored where it chooses no flow"
	assumedProcess   approximation = "a lifecycle variable that names neither an element nor the file is taken for that of"
)

// leavingOut lists the approximations by which the model lacks runs of the file.
var leavingOut = []approximation{nonInterrupting, repeated, quantities, compensation, severalTriggers, parallelRace, complexGateway, adHoc, idleBoundary}

// assumptions words those that were made of the process.
func (b *builder) assumptions() []string {
	var made []string
	for _, n := range b.notes {
		own := note{kind: n.kind}
		for i, e := range n.elements {
			if b.of[e] != nil && slices.Contains(leavingOut, n.kind) {
				own.subjects = append(own.subjects, n.subjects[i])
			}
		}
		if own.subjects != nil {
			made = append(made, own.String())
		}
	}
	return made
}

// A report collects the diagnostics of a file.
type report struct {
	file   *source.File
	found  source.Diagnostics
	errors int
	notes  []*note
}

type note struct {
	kind     approximation
	line     int
	subjects []string
	elements []*element
	named    map[*element]bool
}

func (r *report) add(d source.Diagnostic) {
	if d.Severity == source.Error {
		r.errors++
	}
	if r.errors <= maxErrors {
		r.found = append(r.found, d)
	}
}

func (r *report) errorAt(pos dab.Pos, format string, args ...any) {
	if r.errors >= maxErrors {
		r.errors++
		return
	}
	r.add(r.file.At(source.Error, pos, format, args...))
}

// refuse reports an error whose subject is an element.
func (r *report) refuse(e *element, format string, args ...any) {
	r.errorAt(e.pos, "%s %s", e, fmt.Sprintf(format, args...))
}

func (r *report) note(kind approximation, e *element) {
	// A generated id beside a name is more noise than help.
	if e.label() != "" && len(e.attr("id")) > maxShownID {
		r.noteAs(kind, e, fmt.Sprintf("%q (line %d)", e.label(), e.pos.Line))
	} else {
		r.noteAs(kind, e, e.title())
	}
}

// noteAs adds an element to a note, once, in the words given.
func (r *report) noteAs(kind approximation, e *element, subject string) {
	i := slices.IndexFunc(r.notes, func(n *note) bool { return n.kind == kind })
	if i < 0 {
		i, r.notes = len(r.notes), append(r.notes, &note{kind: kind, line: e.pos.Line, named: map[*element]bool{}})
	}
	if n := r.notes[i]; !n.named[e] {
		n.named[e], n.subjects, n.elements = true, append(n.subjects, subject), append(n.elements, e)
	}
}

// diagnostics returns what was found, in the order of the file. Approximations
// do not matter in a file that is refused.
func (r *report) diagnostics() source.Diagnostics {
	all := r.found
	if r.errors == 0 {
		for _, n := range r.notes {
			all = append(all, source.Diagnostic{Severity: source.Note, File: r.file.Name,
				Pos: dab.Pos{Line: n.line}, Message: n.String()})
		}
	}
	slices.SortStableFunc(all, func(a, b source.Diagnostic) int { return comparePos(a.Pos, b.Pos) })
	if r.errors > maxErrors {
		all = append(all, r.file.At(source.Error, dab.Pos{}, "and %d more errors", r.errors-maxErrors))
	}
	return all
}

func (n *note) String() string {
	text := fmt.Sprintf("%s: %s", n.kind, strings.Join(n.subjects[:min(len(n.subjects), maxNamed)], ", "))
	if rest := len(n.subjects) - maxNamed; rest > 0 {
		text += fmt.Sprintf(" and %d more", rest)
	}
	return text
}
