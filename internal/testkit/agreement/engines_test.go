package agreement

import (
	"context"
	"fmt"
	"strings"

	"dabx/dab"
	"dabx/explorer"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/format/mcmt"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/testkit/oracle"
	"dabx/internal/verdict"
	"dabx/symbolic"
)

// The work that each search may take. What it leaves unknown agrees with anything.
const (
	maxStates  = 5_000
	maxCubes   = 300
	maxGuesses = 30_000
)

// oracleRows is the catalog bound of brute force.
const oracleRows = 2

// answer is what an engine says of one property or soundness check.
type answer struct {
	verdict verdict.Verdict
	// size is that of the run, and minimal says how much of it is claimed least.
	size    trace.Size
	minimal verdict.Minimality
	// catalogRows and repositoryRows are the bounds that the run needs.
	catalogRows, repositoryRows int
	boundReached                bool
}

// answers holds an engine's answers by name. Whether a task can fire is a
// question of its own, which firing names.
type answers struct {
	engine string
	to     map[string]answer
}

func firing(n *dab.Node) string { return "firing of " + n.Name }

// fault is a fault planted in one engine. Both functions may be nil.
type fault struct {
	engine string
	input  func(text string) string
	result func(a *answer)
}

// trial runs the engines on one model.
type trial struct {
	ctx   context.Context
	text  string
	seed  uint64
	bound int
	fault fault
	// complaints lists the disagreements, and compared counts the pairs of decided
	// answers, by what was compared.
	complaints []complaint
	compared   map[string]int
	systems    map[string]*ras.System // by text
	// own says that the engines are to use a user's catalog.
	own bool
}

// complaint is a disagreement. Its kind stays the same while the model shrinks.
type complaint struct{ kind, detail string }

func (t *trial) complain(kind, format string, args ...any) {
	t.complaints = append(t.complaints, complaint{kind, fmt.Sprintf(format, args...)})
}

func isDiagram(text string) bool { return strings.HasPrefix(text, "<") }

func parse(text string) (*dab.Model, error) {
	if isDiagram(text) {
		processes, diagnostics := bpmn.Read("random.bpmn", []byte(text))
		if err := diagnostics.Err(); err != nil {
			return nil, err
		}
		return processes[0].Model, nil
	}
	model, diagnostics := dablang.Parse(&source.File{Name: "random.dab", Text: text})
	return model, diagnostics.Err()
}

// ask runs one engine, and takes an error or a panic for a disagreement.
func (t *trial) ask(engine, setting string, run func(*ras.System, map[string]answer) error) (result answers) {
	if t.own {
		setting += " on a user's catalog"
	}
	result = answers{engine + setting, map[string]answer{}}
	defer func() {
		if r := recover(); r != nil {
			t.complain(result.engine+" panics", "%v", r)
		}
	}()
	text, faulty := t.text, t.fault.engine == engine
	if faulty && t.fault.input != nil {
		text = t.fault.input(text)
	}
	sys, err := t.system(text)
	if err == nil {
		err = run(sys, result.to)
	}
	if err != nil {
		t.complain(result.engine+" fails", "%v", err)
	}
	for name, a := range result.to {
		if faulty && t.fault.result != nil {
			t.fault.result(&a)
			result.to[name] = a
		}
	}
	return result
}

func (t *trial) system(text string) (*ras.System, error) {
	if sys := t.systems[text]; sys != nil {
		return sys, nil
	}
	if mcmt.Sniff(text) {
		sys, diagnostics := mcmt.Read(&source.File{Name: "random.mcmt", Text: text})
		return sys, diagnostics.Err()
	}
	model, err := parse(text)
	if err != nil {
		return nil, err
	}
	t.systems[text], err = ras.Lower(model)
	return t.systems[text], err
}

func (t *trial) catalog(sys *ras.System) *dab.Catalog {
	if !t.own {
		return nil
	}
	return ownCatalog(sys.Model, t.seed)
}

// explore runs the explorer. A negative catalog bound is none.
func (t *trial) explore(catalogBound int, reduce explorer.Reductions) answers {
	opts := explorer.Options{Soundness: !*brief && !mcmt.Sniff(t.text), Bound: t.bound, Reduce: reduce, Workers: 1, MaxStates: maxStates}
	setting := ""
	if catalogBound >= 0 {
		opts.CatalogBound, setting = &catalogBound, fmt.Sprintf(" at catalog bound %d", catalogBound)
	}
	if reduce != explorer.AllReductions {
		setting += fmt.Sprintf(" with %+v", reduce)
	}
	return t.ask("explorer", setting, func(sys *ras.System, to map[string]answer) error {
		opts.Goals, opts.Catalog = sys.Goals, t.catalog(sys)
		report, err := explorer.Explore(t.ctx, sys, opts)
		if err != nil {
			return err
		}
		return t.record(sys, report, to)
	})
}

// verify runs the symbolic engine. A negative bound is none.
func (t *trial) verify(bound int) answers {
	setting := ""
	if bound < 0 {
		setting = " without a bound"
	}
	return t.ask("symbolic", setting, func(sys *ras.System, to map[string]answer) error {
		report, err := symbolic.Verify(t.ctx, sys, symbolic.Options{Bound: bound, Workers: 1, MaxCubes: maxCubes})
		if err != nil {
			return err
		}
		return t.record(sys, report, to)
	})
}

// record replays and measures the runs of a report.
func (t *trial) record(sys *ras.System, report *verdict.Report, to map[string]answer) error {
	for _, r := range report.Results {
		if r.Property == verdict.DeadTask {
			if r.Verdict != verdict.Unknown {
				recordFirings(sys.Model, r.DeadTasks, to)
			}
			continue
		}
		a := answer{verdict: r.Verdict, minimal: r.Minimal, boundReached: r.BoundReached}
		if r.Verdict == verdict.Reachable {
			story, err := trace.Replay(t.ctx, sys, r.Trace, trace.Options{Catalog: t.catalog(sys)})
			if err != nil {
				return fmt.Errorf("%s: %w", r.Property, err)
			}
			a.size, a.repositoryRows = story.Size, story.LeastBound
			for _, table := range story.Catalog {
				a.catalogRows = max(a.catalogRows, len(table.Rows))
			}
		}
		to[r.Property] = a
	}
	return nil
}

func recordFirings(model *dab.Model, dead []*dab.Node, to map[string]answer) {
	for _, n := range model.Process.Nodes {
		if n.Fires() && !n.Exempt {
			to[firing(n)] = answer{verdict: verdict.Reachable, catalogRows: -1}
		}
	}
	for _, n := range dead {
		to[firing(n)] = answer{verdict: verdict.Unreachable, boundReached: true}
	}
}

func (t *trial) limits(sys *ras.System) oracle.Limits {
	return oracle.Limits{Bound: t.bound, CatalogBound: oracleRows, Catalog: t.catalog(sys), Guesses: maxGuesses}
}

// bruteForce runs the oracle.
func (t *trial) bruteForce() answers {
	return t.ask("oracle", "", func(sys *ras.System, to map[string]answer) error {
		found := oracle.Search(t.ctx, sys.Model, t.limits(sys))
		names := []string{verdict.Deadlock, verdict.Livelock, verdict.DoubleToken}
		for _, p := range sys.Model.Properties {
			names = append(names, p.Name)
		}
		for _, name := range names {
			complete := found.Complete && (name != verdict.Livelock || found.LivelockComplete)
			switch steps, reachable := found.Steps[name]; {
			case reachable && complete:
				to[name] = answer{verdict: verdict.Reachable, size: trace.Size{Steps: steps}, minimal: verdict.FewestSteps}
			case reachable:
				to[name] = answer{verdict: verdict.Reachable, size: trace.Size{Steps: steps}}
			case complete:
				to[name] = answer{verdict: verdict.Unreachable}
			}
		}
		if found.Complete {
			recordFirings(sys.Model, found.Dead, to)
		}
		return nil
	})
}

// smallest asks the oracle for the smallest runs that it can find.
func (t *trial) smallest(maxSteps int) answers {
	return t.ask("oracle", " with sizes", func(sys *ras.System, to map[string]answer) error {
		sizes, _ := oracle.Smallest(t.ctx, sys.Model, t.limits(sys), maxSteps)
		for name, size := range sizes {
			to[name] = answer{verdict: verdict.Reachable, size: size}
		}
		return nil
	})
}
