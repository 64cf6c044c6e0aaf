package explorer

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/internal/catalog"
	"dabx/internal/fault"
	"dabx/internal/job"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
	"dabx/statestore"
)

// With a catalog bound, each catalog up to isomorphism is explored by one worker.
// Catalogs go in batches of fixed sizes, and what one batch found limits the
// depth of the next, so the counts do not depend on the number of workers.

const (
	maxBatch = 512
	// maxWinners bounds the catalogs whose runs are compared for the smallest.
	maxWinners = 64
)

// A sweep is what the catalogs so far have shown. A checkpoint stores it.
type sweep struct {
	// Standings holds the goals, and then with soundness the runChecks.
	Standings []standing
	// Unfired holds node indexes, and Dead the doubts about them.
	Unfired []int
	Dead    finding
	Stats   verdict.Stats
}

type standing struct {
	Best finding
	// Winners numbers the first catalogs that have a run as short as Best, and
	// Ties counts all of them.
	Winners []int64
	Ties    int
}

// A survey is what one catalog showed.
type survey struct {
	findings []finding
	soundness
	stats verdict.Stats
}

// sweeps reports whether catalogs are enumerated. Otherwise one search covers all that
// are within the bound, and chooses each cell when it is read.
func (e *exploration) sweeps() bool { return e.CatalogBound != nil && e.released }

// A sweepLine explores each catalog in turn, for the plain goals and soundness.
type sweepLine struct {
	goals     []*aim
	soundness *soundnessLine
	done      bool
}

func (l *sweepLine) open() bool {
	return !l.done && (slices.ContainsFunc(l.goals, (*aim).open) || l.soundness.open())
}

func (l *sweepLine) step(ctx context.Context, w *world) error {
	e := w.exploration
	l.done = true
	space := e.space()
	if err := space.Check(); err != nil {
		return &job.InputError{Err: err}
	}
	s := e.newSweep()
	winners := map[int64]*dab.Catalog{}
	stopped := e.sweepAll(ctx, space, s, winners)
	doubt, isStop := stopReason(ctx, stopped)
	if !isStop {
		return stopped
	}
	e.meter.add(s.Stats)

	findings := make([]finding, len(s.Standings))
	for i, st := range s.Standings {
		var err error
		if findings[i], err = e.revisit(i, st, winners); err != nil {
			return err
		}
		findings[i].Doubt = cmp.Or(findings[i].Doubt, doubt)
	}
	for i, a := range l.goals {
		if err := e.learn(ctx, e.sys, a, findings[i]); errors.Is(err, witness.ErrInfeasible) && machine.Inexact(e.goalPlan()) {
			a.doubt(inexactNumbers)
		} else if err != nil {
			return err
		}
	}
	if !e.Soundness {
		return nil
	}
	found := soundness{runs: [len(runChecks)]finding(findings[len(l.goals):]), unfired: e.nodes(s.Unfired), dead: s.Dead}
	found.dead.Doubt = cmp.Or(found.dead.Doubt, doubt)
	return l.soundness.learn(ctx, e, liveNodes(e.sys), found)
}

func (e *exploration) nodes(indexes []int) []*dab.Node {
	nodes := make([]*dab.Node, len(indexes))
	for i, index := range indexes {
		nodes[i] = e.sys.Model.Process.Nodes[index]
	}
	return nodes
}

func (e *exploration) newSweep() *sweep {
	if e.journal != nil && e.journal.saved.Sweep != nil {
		return e.journal.saved.Sweep
	}
	s, questions := &sweep{Dead: finding{Depth: notFound}}, len(e.plainGoals())
	if e.Soundness {
		questions += len(runChecks)
		for _, n := range liveNodes(e.sys) {
			s.Unfired = append(s.Unfired, n.Index)
		}
	}
	s.Standings = slices.Repeat([]standing{{Best: finding{Depth: notFound}}}, questions)
	if e.journal != nil {
		e.journal.saved.Sweep = s
	}
	return s
}

// sweepAll explores the catalogs that the sweep has not, and keeps its winners.
func (e *exploration) sweepAll(ctx context.Context, space catalog.Space, s *sweep, winners map[int64]*dab.Catalog) error {
	var batch []*dab.Catalog
	number := int64(0)
	for c, err := range catalog.Enumerate(ctx, space) {
		if err != nil {
			return err
		}
		if number++; number <= s.Stats.Catalogs {
			s.keep(number-1, c, winners)
			continue
		}
		if batch = append(batch, c); int64(len(batch)) < min(s.Stats.Catalogs+2, maxBatch) {
			continue
		}
		if err := e.sweepBatch(ctx, batch, s, winners); err != nil {
			return err
		}
		batch = batch[:0]
	}
	return e.sweepBatch(ctx, batch, s, winners)
}

func (s *sweep) keep(number int64, c *dab.Catalog, winners map[int64]*dab.Catalog) {
	if slices.ContainsFunc(s.Standings, func(st standing) bool { return slices.Contains(st.Winners, number) }) {
		winners[number] = c
	}
}

func (e *exploration) sweepBatch(ctx context.Context, batch []*dab.Catalog, s *sweep, winners map[int64]*dab.Catalog) error {
	limits := unlimited(len(s.Standings))
	for i, st := range s.Standings {
		if st.Best.Depth != notFound {
			limits[i] = st.Best.Depth
		}
	}
	surveys := make([]survey, len(batch))
	var group errgroup.Group
	group.SetLimit(e.Workers)
	for i, c := range batch {
		group.Go(fault.Guard(func() (err error) {
			w := &world{exploration: e, catalog: c, workers: 1, meter: newMeter(nil), spent: s.Stats.States}
			surveys[i], err = w.survey(ctx, limits, e.nodes(s.Unfired))
			return err
		}))
	}
	// A batch counts whole or not at all, so that a resume repeats it exactly.
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return err
	}
	states := s.Stats.States
	for _, found := range surveys {
		states += found.stats.States
		if e.MaxStates > 0 && (states > e.MaxStates || found.cutShort()) {
			return statestore.ErrLimit
		}
		if found.runs[livelock].Doubt == errFutureTooLarge.Error() {
			return errFutureTooLarge // a resume may have more memory
		}
	}
	for i, found := range surveys {
		number := s.Stats.Catalogs
		s.merge(number, found)
		s.keep(number, batch[i], winners)
	}
	e.meter.show(s.Stats)
	return e.journal.save(false)
}

func (s survey) cutShort() bool {
	return s.dead.Doubt == tooManyStates || slices.ContainsFunc(s.findings, func(f finding) bool { return f.Doubt == tooManyStates })
}

// survey runs every search for one catalog.
func (w *world) survey(ctx context.Context, limits []int, nodes []*dab.Node) (s survey, err error) {
	plain := w.plainGoals()
	goals := len(plain)
	s.findings = make([]finding, goals)
	if slices.ContainsFunc(limits[:goals], func(limit int) bool { return limit != skipped }) {
		program, err := machine.Compile(w.goalPlan(), w.machineOptions(machine.WhenTested, machine.Exact))
		if err != nil {
			return s, &job.InputError{Err: err}
		}
		q := query{plan: w.goalPlan(), program: program}
		for i := range plain {
			q.targets = append(q.targets, goalsTarget(i, plain[i:i+1], limits[i]))
		}
		if s.findings, _, err = w.run(ctx, q); err != nil {
			return s, err
		}
	}
	if w.Soundness {
		s.soundness, err = w.checkSoundness(ctx, limits[goals:], nodes, nil)
		s.findings = append(s.findings, s.runs[:]...)
	}
	s.stats = w.meter.total
	s.stats.Catalogs = 1
	return s, err
}

func (s *sweep) merge(number int64, found survey) {
	s.Stats = s.Stats.Plus(found.stats)
	for i, f := range found.findings {
		st := &s.Standings[i]
		st.Best.doubt(f)
		if f.Depth == notFound || st.Best.Depth != notFound && f.Depth > st.Best.Depth {
			continue
		}
		if f.Depth != st.Best.Depth {
			st.Best.Depth, st.Winners, st.Ties = f.Depth, nil, 0
		}
		if st.Ties++; st.Ties <= maxWinners {
			st.Winners = append(st.Winners, number)
		}
	}
	s.Dead.doubt(found.dead)
	s.Unfired = slices.DeleteFunc(s.Unfired, func(index int) bool {
		return !slices.ContainsFunc(found.unfired, func(n *dab.Node) bool { return n.Index == index })
	})
}

// doubt adds the reservations of another finding.
func (f *finding) doubt(other finding) {
	f.Doubt, f.BoundReached = cmp.Or(f.Doubt, other.Doubt), f.BoundReached || other.BoundReached
	f.RangeReached = f.RangeReached || other.RangeReached
}

// revisit searches the winning catalogs again, now for the paths.
func (e *exploration) revisit(question int, st standing, winners map[int64]*dab.Catalog) (finding, error) {
	best := st.Best
	if best.Depth == notFound {
		return best, nil
	}
	ctx := e.graceful
	best.bound, best.catalog, best.candidates = e.Bound, nil, nil
	limits := slices.Repeat([]int{skipped}, len(e.plainGoals())+len(runChecks))
	limits[question] = best.Depth
	best.paths, best.allPaths = witness.Paths{{}}, st.Ties <= maxWinners
	for _, number := range st.Winners {
		if winners[number] == nil {
			break // a resume was stopped before it came this far
		}
		w := &world{exploration: e, catalog: winners[number], workers: e.Workers, meter: newMeter(nil), traced: true}
		found, err := w.survey(ctx, limits, nil)
		if err != nil {
			return best, err
		}
		f := found.findings[question]
		if f.Depth == notFound {
			break
		}
		best.paths, best.allPaths = graft(best.paths, f.paths), best.allPaths && f.allPaths
		if question >= len(e.plainGoals()) {
			// A stuck state is described by the rows of its own catalog.
			best.catalog, best.allPaths = f.catalog, best.allPaths && st.Ties == 1
			break
		}
	}
	if best.allPaths = best.allPaths && ctx.Err() == nil; len(best.paths) == 1 {
		return finding{Depth: notFound, Doubt: "the search was stopped before the run that it found was rebuilt"}, nil
	}
	return best, nil
}

// graft makes the paths of branch further candidates of trunk.
func graft(trunk, branch witness.Paths) witness.Paths {
	offset := len(trunk)
	trunk[0].Edges = append(trunk[0].Edges, witness.Edge{To: offset})
	for _, node := range branch {
		for i := range node.Edges {
			node.Edges[i].To += offset
		}
	}
	return append(trunk, branch...)
}
