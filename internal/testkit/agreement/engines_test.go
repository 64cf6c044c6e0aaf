package agreement

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/format/mcmt"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/testkit/oracle"
	"dabx/internal/verdict"
)

// The work that each search may take. What it leaves unknown agrees with anything.
var (
	maxStates  = flag.Int64("states", 800, "the states that the explorer may take")
	maxCubes   = flag.Int("cubes", 60, "the cubes that the symbolic engine may keep")
	maxGuesses = flag.Int("guesses", 6_000, "the guesses that brute force may make")
	patience   = flag.Duration("patience", 5*time.Second, "the time after which a search counts as unknown")
)

// oracleRows is the catalog bound of brute force.
const oracleRows = 2

// answer is what an engine says of one property or soundness check.
type answer struct {
	verdict verdict.Verdict
	// size is that of the run, and minimal says how much of it is claimed least.
	size    trace.Size
	minimal trace.Minimality
	// catalogRows and repositoryRows are the bounds that the run needs.
	catalogRows, repositoryRows int
	boundReached                bool
	// cases is the number of cases of the run, and text its trace.
	cases int
	text  string
	// holdsUpTo is as in verdict.Result.
	holdsUpTo *int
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
	// cases, unless zero, takes the place of the model's number of cases.
	cases   int
	workers int
	// views makes the explorer hide things at once, and raised adds to its bound.
	views  bool
	raised int
	fault  fault
	// complaints lists the disagreements, and compared counts the pairs of decided
	// answers, by what was compared.
	complaints []complaint
	compared   map[string]int
	replayed   map[string]bool
	// doubts counts the reasons of the unknown answers.
	doubts  map[string]int
	systems map[string]*ras.System // by number of cases and text
	// only, if set, is a kind of complaint. The searches that it does not name are left out.
	only string
	// comparisons, if set, names those to make.
	comparisons []string
	// late says that some search of the explorer ran out of time.
	late bool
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
	if t.cases == dab.AnyCases {
		setting += " for any cases"
	}
	if t.own {
		setting += " on a user's catalog"
	}
	result = answers{engine + setting, map[string]answer{}}
	if engine == *without || !t.concerns(result.engine) {
		return result
	}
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

func (t *trial) concerns(search string) bool {
	named := strings.Split(strings.TrimSuffix(strings.TrimSuffix(t.only, " fails"), " panics"), " against ")
	// The search for sizes goes as deep as the explorer's runs.
	return t.only == "" || slices.Contains(named, search) || search == "explorer" && strings.Contains(t.only, "sizes")
}

func (t *trial) system(text string) (*ras.System, error) {
	key := fmt.Sprint(t.cases, text)
	if sys := t.systems[key]; sys != nil {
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
	model.Cases = cmp.Or(t.cases, model.Cases)
	t.systems[key], err = ras.Lower(model)
	return t.systems[key], err
}

func (t *trial) catalog(sys *ras.System) *dab.Catalog {
	if !t.own {
		return nil
	}
	return ownCatalog(sys.Model, t.seed)
}

// explore runs the explorer. A negative catalog bound is none.
func (t *trial) explore(catalogBound int, reduce job.Reductions) answers {
	opts := job.Search{
		Soundness: !*brief && !mcmt.Sniff(t.text), Bound: t.bound + t.raised,
		Reduce: reduce, ViewsFirst: t.views, Workers: t.workers, MaxStates: *maxStates,
	}
	setting := ""
	if catalogBound >= 0 {
		opts.CatalogBound, setting = &catalogBound, fmt.Sprintf(" at catalog bound %d", catalogBound)
	}
	if t.views {
		setting += " by views"
	}
	if t.raised > 0 {
		setting += " at a higher bound"
	}
	if t.workers > 1 {
		setting += " on several workers"
	}
	if reduce != job.AllReductions {
		setting += fmt.Sprintf(" with %+v", reduce)
	}
	return t.ask("explorer", setting, func(sys *ras.System, to map[string]answer) error {
		opts.Goals, opts.Catalog = fitting(sys), t.catalog(sys)
		ctx, cancel := context.WithTimeout(t.ctx, *patience)
		defer cancel()
		report, err := engines.Explore(ctx, sys, opts)
		t.late = t.late || ctx.Err() != nil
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
		ctx, cancel := context.WithTimeout(t.ctx, *patience)
		defer cancel()
		report, err := engines.Verify(ctx, sys, job.Proof{Goals: fitting(sys), Bound: bound, Workers: 1, MaxCubes: *maxCubes})
		if err != nil {
			return err
		}
		return t.record(sys, report, to)
	})
}

// fitting returns the goals that can be checked with the system's number of cases.
func fitting(sys *ras.System) []*ras.Goal {
	return slices.DeleteFunc(append([]*ras.Goal{}, sys.Goals...), func(g *ras.Goal) bool { return g.Unfit != nil })
}

// record replays and measures the runs of a report.
func (t *trial) record(sys *ras.System, report *verdict.Report, to map[string]answer) error {
	for _, r := range report.Results {
		if r.Property == verdict.DeadTask {
			if r.Verdict != verdict.Unknown {
				recordFirings(sys.Model, r.DeadTasks, r.Reason == "", to)
			}
			continue
		}
		a := answer{verdict: r.Verdict, minimal: r.Minimal, boundReached: r.BoundReached, holdsUpTo: r.HoldsUpTo}
		if r.Verdict == verdict.Unknown {
			t.doubts[r.Reason]++
		}
		if r.Verdict == verdict.Reachable {
			story, err := trace.Replay(t.ctx, sys, r.Trace, trace.Options{Catalog: t.catalog(sys)})
			if err != nil {
				return fmt.Errorf("%s: %w", r.Property, err)
			}
			text, _ := story.Trace.MarshalJSON()
			a.size, a.repositoryRows, a.cases, a.text = story.Size, story.LeastBound, story.Trace.Cases, string(text)
			if err := t.replayWithoutHints(sys, story.Trace, a.text); err != nil {
				return fmt.Errorf("%s, without hints: %w", r.Property, err)
			}
			for _, table := range story.Catalog {
				a.catalogRows = max(a.catalogRows, len(table.Rows))
			}
		}
		to[r.Property] = a
	}
	return nil
}

// replayWithoutHints checks, once for each text, that replay does not refuse a run for
// lack of its hints.
func (t *trial) replayWithoutHints(sys *ras.System, run *trace.Trace, text string) error {
	if *brief || t.replayed[text] {
		return nil
	}
	t.replayed[text] = true
	bare := *run
	bare.Steps, bare.Silent, bare.Witness, bare.WitnessRows = slices.Clone(run.Steps), nil, nil, nil
	for i := range bare.Steps {
		bare.Steps[i].Silent, bare.Steps[i].Via = nil, ""
	}
	_, err := trace.Replay(t.ctx, sys, &bare, trace.Options{Catalog: t.catalog(sys)})
	if failure, ok := errors.AsType[*trace.StepError](err); ok && failure.Undecided {
		return nil
	}
	return err
}

// recordFirings notes the dead tasks, and if they are all, that the others fire.
func recordFirings(model *dab.Model, dead []*dab.Node, all bool, to map[string]answer) {
	for _, n := range model.Process.Nodes {
		if all && n.Fires() && !n.Exempt {
			to[firing(n)] = answer{verdict: verdict.Reachable, catalogRows: -1}
		}
	}
	for _, n := range dead {
		to[firing(n)] = answer{verdict: verdict.Unreachable, boundReached: true}
	}
}

func (t *trial) limits(sys *ras.System) oracle.Limits {
	return oracle.Limits{Bound: t.bound, CatalogBound: oracleRows, Catalog: t.catalog(sys), Guesses: *maxGuesses}
}

// bruteForce runs the oracle.
func (t *trial) bruteForce() answers {
	return t.ask("oracle", "", func(sys *ras.System, to map[string]answer) error {
		found := oracle.Search(t.ctx, sys.Model, t.limits(sys))
		names := []string{verdict.Deadlock, verdict.Livelock, verdict.DoubleToken, verdict.OutOfRange}
		for _, p := range sys.Model.Properties {
			names = append(names, p.Name)
		}
		for _, name := range names {
			complete := found.Complete && (name != verdict.Livelock || found.LivelockComplete)
			switch steps, reachable := found.Steps[name]; {
			case reachable && complete:
				to[name] = answer{verdict: verdict.Reachable, size: trace.Size{Steps: steps}, minimal: trace.FewestSteps}
			case reachable:
				to[name] = answer{verdict: verdict.Reachable, size: trace.Size{Steps: steps}}
			case complete:
				to[name] = answer{verdict: verdict.Unreachable}
			}
		}
		if found.Complete {
			recordFirings(sys.Model, found.Dead, true, to)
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
