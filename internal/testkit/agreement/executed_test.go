package agreement

// Random diagrams with conditions, pools and signals are checked against a brute
// force of docs/executed.md, which shares nothing with the reader or the lowering:
// it gives every variable a value at once, and has each change made there and then.

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dabx/internal/driver"
	"dabx/internal/job"
	"dabx/internal/testkit/bpmngen"
	"dabx/internal/verdict"
)

var executedSeeds = flag.Uint64("executed", 60, "how many random diagrams are compared under the executed reading")

// A drawing is a random diagram, both as a sketch and as what the brute force plays.
type drawing struct {
	*rand.Rand
	lines    []string
	elements []*element
	arrows   []*arrow
	letters  [][2]*element
	pool     int
	// used, nullTested and mentioned are by slot.
	used, nullTested [slots]bool
	mentioned        [slots][]datum
}

type element struct {
	id, kind string
	pool     int
	in, out  []int
	// unseen code may change any variable. write, if set, is what the file shows.
	unseen bool
	write  func(*[slots]datum)
	signal string
}

type arrow struct {
	id        string
	holds     condition
	otherwise bool
}

// A datum is null, or an index into the universe of its variable.
type datum int8

const (
	null  datum = -1
	slots       = 2 * len(variableNames) // each pool has its own
)

var (
	variableNames = [...]string{"p", "n", "m", "s"}
	numberLine    = []string{"-1", "0", "1", "1.25", "1.5", "2", "3", "4"}
	universes     = [...][]string{{"false", "true"}, numberLine, numberLine, {`"a"`, `"b"`, `"z"`}}
)

// A condition gives 1, 0 or null, as FEEL does.
type condition func(*[slots]datum) datum

func truthDatum(b bool) datum {
	if b {
		return 1
	}
	return 0
}

func (d *drawing) slot(variable int) int {
	d.used[d.pool*len(variableNames)+variable] = true
	return d.pool*len(variableNames) + variable
}

func (d *drawing) constant(variable int) datum {
	c := [][]datum{{0, 1}, {2, 5}, {2, 5}, {0, 1}}[variable][d.IntN(2)]
	d.mentioned[d.slot(variable)] = append(d.mentioned[d.slot(variable)], c)
	return c
}

func (d *drawing) condition(depth int) (string, condition) {
	v := d.IntN(len(variableNames))
	if d.pool > 0 {
		v = 0
	}
	switch kind := d.IntN(9); {
	case depth > 0 && kind < 3:
		left, a := d.condition(depth - 1)
		right, b := d.condition(depth - 1)
		decisive := datum(kind % 2)
		return fmt.Sprintf("(%s %s %s)", left, []string{"and", "or"}[decisive], right), func(x *[slots]datum) datum {
			if a(x) == decisive || b(x) == decisive {
				return decisive
			}
			return min(a(x), b(x))
		}
	case depth > 0 && kind == 3:
		text, a := d.condition(depth - 1)
		return "not(" + text + ")", func(x *[slots]datum) datum { return []datum{null, 1, 0}[a(x)+1] }
	case kind == 4:
		i := d.slot(v)
		d.nullTested[i] = true
		return variableNames[v] + " = null", func(x *[slots]datum) datum { return truthDatum(x[i] == null) }
	case v == 0 || v == 3 || kind == 5:
		i, c := d.slot(v), d.constant(v)
		return variableNames[v] + " = " + universes[v][c], func(x *[slots]datum) datum { return truthDatum(x[i] == c) }
	}
	i, op := d.slot(v), []string{"<", "<=", ">", ">="}[d.IntN(4)]
	name, other := variableNames[3-v], func(x *[slots]datum) datum { return x[3-v] }
	if d.IntN(4) == 0 {
		d.slot(3 - v)
	} else {
		c := d.constant(v)
		name, other = universes[v][c], func(*[slots]datum) datum { return c }
	}
	return variableNames[v] + " " + op + " " + name, func(x *[slots]datum) datum {
		if x[i] == null || other(x) == null {
			return null
		}
		return truthDatum(x[i] == other(x) && len(op) == 2 || x[i] != other(x) && x[i] < other(x) == (op[0] == '<'))
	}
}

func (d *drawing) add(kind, rest string) *element {
	e := &element{id: fmt.Sprint("e", len(d.elements)), kind: kind, pool: d.pool}
	d.elements, d.lines = append(d.elements, e), append(d.lines, kind+" "+e.id+" "+strings.ReplaceAll(rest, "ID", e.id))
	return e
}

func (d *drawing) link(from, to *element, text string) *arrow {
	a := &arrow{id: from.id + "_" + to.id}
	from.out, to.in = append(from.out, len(d.arrows)), append(to.in, len(d.arrows))
	d.arrows, d.lines = append(d.arrows, a), append(d.lines, from.id+" > "+to.id+text)
	return a
}

func (d *drawing) guard(from, to *element) {
	text, holds := d.condition(2)
	d.link(from, to, " ? ="+text).holds = holds
}

func (d *drawing) task() *element {
	v := d.IntN(len(variableNames)) * (1 - d.pool)
	switch d.IntN(6) {
	case 0, 1:
		i, c := d.slot(v), d.constant(v)
		e := d.add("serviceTask", "output:"+variableNames[v]+"="+universes[v][c])
		e.write = func(x *[slots]datum) { x[i] = c }
		return e
	case 2:
		if d.pool == 0 {
			to, from := d.slot(2), d.slot(1)
			e := d.add("scriptTask", "script:m=n")
			e.write = func(x *[slots]datum) { x[to] = x[from] }
			return e
		}
	}
	e := d.add("serviceTask", "")
	e.unseen = true
	return e
}

// block returns the first and the last element of a piece of process.
func (d *drawing) block(depth int) (first, last *element) {
	switch kind := d.IntN(10); {
	case depth == 0 && kind == 0:
		first, last = d.task(), d.add("intermediateCatchEvent", "signal:go")
		last.signal, last.unseen = "catch", true
		d.link(first, last, "")
	case depth == 0 && kind == 1:
		first = d.add("intermediateThrowEvent", "signal:go")
		first.signal, last = "throw", first
	case depth == 0:
		first = d.task()
		last = first
	case kind < 4:
		var middle, next *element
		first, middle = d.block(depth - 1)
		next, last = d.block(depth - 1)
		d.link(middle, next, "")
	case kind == 4:
		first = d.add("exclusiveGateway", "")
		body, end := d.block(depth - 1)
		last = d.task()
		test := d.add("exclusiveGateway", "default=ID_"+last.id)
		d.link(first, body, "")
		d.link(end, test, "")
		d.guard(test, first)
		d.link(test, last, "").otherwise = true
	default:
		return d.split(depth)
	}
	return first, last
}

func (d *drawing) split(depth int) (first, last *element) {
	kinds := []string{"exclusiveGateway", "exclusiveGateway", "parallelGateway", "inclusiveGateway"}
	kind := kinds[d.IntN(len(kinds))]
	a, endA := d.block(depth - 1)
	b, endB := d.block(depth - 1)
	defaults := kind != "parallelGateway" && d.IntN(2) == 0
	first = d.add(kind, map[bool]string{true: "default=ID_" + b.id}[defaults])
	if kind == "inclusiveGateway" || d.IntN(6) == 0 {
		kind = kinds[1+d.IntN(2)]
	}
	last = d.add(kind, "")
	for _, branch := range []*element{a, b} {
		if first.kind == "parallelGateway" || defaults && branch == b {
			d.link(first, branch, "").otherwise = defaults
		} else {
			d.guard(first, branch)
		}
	}
	d.link(endA, last, "")
	d.link(endB, last, "")
	return first, last
}

func draw(seed uint64) *drawing {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 13))}
	pools := 1 + d.IntN(2)
	var tasks [2][]*element
	for d.pool = range pools {
		d.lines = append(d.lines, fmt.Sprint("pool Pool", d.pool))
		start, opening, end := d.add("startEvent", ""), d.task(), d.add("endEvent", "")
		first, last := d.block(4 - pools - d.pool)
		d.link(start, opening, "")
		d.link(opening, first, "")
		d.link(last, end, "")
	}
	for _, e := range d.elements {
		if strings.HasSuffix(e.kind, "Task") {
			tasks[e.pool] = append(tasks[e.pool], e)
		}
	}
	// Every other task sends and the rest receive, so that none does both.
	for range (pools - 1) * (1 + d.IntN(3)) {
		side := d.IntN(2)
		if len(tasks[1-side]) < 2 {
			return draw(d.Uint64()) // pools that no message links would be two models
		}
		from, to := tasks[side][d.IntN(len(tasks[side]))&^1], tasks[1-side][d.IntN(len(tasks[1-side])/2)*2+1]
		if !slices.Contains(d.letters, [2]*element{from, to}) {
			d.letters, d.lines = append(d.letters, [2]*element{from, to}), append(d.lines, from.id+" ~> "+to.id)
		}
	}
	return d
}

// expected returns the severity of each finding, by its check and its element. Where
// tokens can meet it has that alone, as runs end there at slightly other moments. It is
// nil for a drawing with too many positions.
func (d *drawing) expected() map[string]verdict.Severity {
	severities := map[string]verdict.Severity{}
	open := d.play(verdict.Note)
	if len(open.queue) > 0 {
		return nil
	}
	played := []*game{d.play(verdict.Error), d.play(verdict.Warning), open}
	for _, severity := range []verdict.Severity{verdict.Note, verdict.Warning, verdict.Error} {
		for fault := range played[severity].faults {
			if severities[fault] = severity; strings.HasPrefix(fault, "unread") {
				severities[fault] = verdict.Warning
			}
		}
	}
	if severity, meet := severities[verdict.DoubleToken]; meet {
		return map[string]verdict.Severity{verdict.DoubleToken: severity}
	}
	for _, e := range d.elements {
		if !open.seen[e.id] && (strings.HasSuffix(e.kind, "Task") || e.signal != "") {
			severities["dead-task "+e.id] = verdict.Error
		}
		for _, out := range e.out {
			if a := d.arrows[out]; a.holds != nil && open.seen[e.id] && !open.seen[a.id] {
				severities["dead-flow "+a.id] = verdict.Warning
			}
		}
	}
	return severities
}

func TestExecutedDiagramsAgreeWithBruteForce(t *testing.T) {
	met := map[string]int{}
	for seed := range *executedSeeds {
		d := draw(seed)
		sketch, want := strings.Join(d.lines, "\n"), d.expected()
		if want == nil {
			continue
		}
		met["diagrams"]++
		f, err := driver.Load("random.bpmn", bpmngen.XML(sketch))
		if err != nil {
			t.Fatal(seed, err)
		}
		opts := driver.Options{Coverage: driver.Coverage{Bound: new(mailbox)}, Reduce: job.AllReductions, Workers: 1}
		if _, meet := want[verdict.DoubleToken]; meet {
			opts.Properties = []string{verdict.DoubleToken}
		}
		report, err := f.Explore(t.Context(), opts)
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, sketch)
		}
		got := map[string]verdict.Severity{}
		for _, r := range report.Results {
			if !r.Decided() {
				t.Errorf("seed %d: %s is unknown: %s", seed, r.Property, r.Reason)
			}
			for _, finding := range r.Findings {
				key := r.Property
				if key != verdict.Deadlock && key != verdict.DoubleToken {
					key += " " + finding.ID
				}
				if met[r.Property+" "+finding.Severity.String()]++; r.Property != verdict.Livelock {
					got[key] = finding.Severity
				}
				if finding.Story == nil {
					continue
				}
				if again, err := f.Replay(t.Context(), finding.Story.Trace, driver.Options{}); err != nil || again.Results[0].Severity != finding.Severity {
					t.Errorf("seed %d: the run of %s replays with another severity, or not at all: %v", seed, key, err)
				}
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("seed %d: got %v, want %v\n%s", seed, got, want, sketch)
		}
	}
	if t.Log(met); len(met) < 7 {
		t.Errorf("the diagrams have too few kinds of finding: %v", met)
	}
}
