package dabx

import (
	"dabx/internal/driver"
	"dabx/internal/run/trace"
)

// Report is the outcome of a search.
type Report struct {
	// Results holds the properties in the order of the model, then the soundness checks.
	Results []Result
	// Warnings holds what is doubtful in the model or its catalog, and what of a
	// diagram was approximated, and then the Warnings of each [Answer].
	Warnings []string
}

// Verdict says whether some run reaches a property's formula, or the fault that a
// soundness check looks for.
type Verdict string

// The verdicts.
const (
	Reachable   Verdict = "reachable"
	Unreachable Verdict = "unreachable"
	Unknown     Verdict = "unknown"
)

// Result is the answer for one property or soundness check.
type Result struct {
	Property string
	// Process names the process that has the property, or that a soundness check
	// finds fault with. It may be empty.
	Process string
	Verdict Verdict
	// OK says that the verdict is the one that the model expects. Unknown never is.
	OK bool
	// Reason says why the verdict is Unknown, or why that for another process is.
	Reason   string
	Coverage Coverage
	// Trace is the run behind a Reachable verdict. The dead-task check has
	// DeadTasks instead, the names of the tasks and events that never fire.
	Trace     *Trace
	DeadTasks []string
}

// Coverage says which runs a verdict is about.
type Coverage struct {
	// Bound is the most rows in each repository relation, or zero for any number.
	Bound int
	// EveryBound says that no other bound would make an Unreachable verdict
	// Reachable, or a dead task fire.
	EveryBound bool
	// CatalogBound and CatalogDir are those of the Options. With neither, the
	// verdict covers every catalog.
	CatalogBound int
	CatalogDir   string
}

// Trace is a run that a separate interpreter has confirmed.
type Trace struct {
	// Catalog holds the rows that the run needs, by the name of their relation.
	Catalog map[string][]Values
	Steps   []Step
}

// Step is one firing of a task or event, one half of a nonatomic task, or a
// transition of an MCMT file.
type Step struct {
	Name string
	// Inputs holds what the step picked, and the names that its guard bound.
	Inputs Values
	// Vars holds the case variables after the step.
	Vars Values
}

// Values maps names to values, spelt as in "User1", "81", "true" and "undef".
type Values map[string]string

func publish(c driver.Coverage, r *driver.Result) Result {
	result := Result{
		Property: r.Property, Verdict: Verdict(r.Verdict.String()), OK: r.OK(), Reason: r.Reason,
		Coverage: Coverage{Bound: orZero(c.Bound), EveryBound: r.EveryBound(), CatalogBound: orZero(c.CatalogBound), CatalogDir: c.CatalogDir},
	}
	if r.Process != nil {
		result.Process = r.Process.Name()
	}
	for _, n := range r.DeadTasks {
		result.DeadTasks = append(result.DeadTasks, n.Name)
	}
	if r.Story != nil {
		result.Trace = publishRun(r.Story)
	}
	return result
}

func publishRun(story *trace.Story) *Trace {
	run := &Trace{Catalog: map[string][]Values{}}
	for _, table := range story.Catalog {
		for _, row := range table.Rows {
			run.Catalog[table.Name] = append(run.Catalog[table.Name], valuesOf(row))
		}
	}
	for _, scene := range story.Steps {
		step := Step{Name: scene.Name, Inputs: valuesOf(scene.Inputs), Vars: Values{}}
		for _, v := range scene.Vars {
			step.Vars[v.Name] = v.Value.String()
		}
		run.Steps = append(run.Steps, step)
	}
	return run
}

func valuesOf(fields trace.Fields) Values {
	values := make(Values, len(fields))
	for _, f := range fields {
		values[f.Name] = f.Value.String()
	}
	return values
}

func orZero(n *int) int {
	if n == nil {
		return 0
	}
	return *n
}
