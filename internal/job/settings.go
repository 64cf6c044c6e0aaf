package job

import (
	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// Reductions says which ways to make the search smaller are on. None of them
// changes a verdict or the length of a run.
type Reductions struct {
	Symmetry, Data, Control, Abstraction bool
}

// AllReductions turns each one on.
var AllReductions = Reductions{true, true, true, true}

// Search says what the explorer is to search for, and within which limits.
type Search struct {
	Goals []*ras.Goal
	// Untraced, if set, picks the goals whose verdict is wanted without a run.
	Untraced func(*ras.Goal) bool
	// Soundness adds the soundness checks, after the goals. It needs a
	// lowered model.
	Soundness bool
	// Checks, unless empty, names those of them that are wanted.
	Checks []string

	// Bound is the most rows in each repository relation.
	Bound int
	// CatalogBound, if set, is the most rows in each catalog relation. Catalog,
	// if set, is the only catalog. With neither, every catalog counts.
	CatalogBound *int
	Catalog      *dab.Catalog

	Reduce Reductions
	// ViewsFirst holds the plain searches back until the views have done what they can.
	// Tests need that, since their models are too small to come to a view otherwise.
	ViewsFirst bool
	Workers    int   // 0: one for each core
	MaxStates  int64 // 0: no limit
	// Effort is that of witness.Limits.
	Effort int

	// Memory, Store, Resume and Identity are as in statestore.Options. Identity
	// names the model; the search adds its own settings.
	Memory   int64
	Store    string
	Resume   bool
	Identity []Setting

	// Progress, if set, is called now and then, never from two goroutines at once.
	Progress func(verdict.Stats)
	// Decided is called likewise, with each result as soon as it is final.
	Decided func(verdict.Result)
}

// Setting is as in statestore, which the symbolic engine has no need of.
type Setting struct{ Name, Value string }

// InputError is a fault of the options or of the store, rather than of dabx.
type InputError struct{ Err error }

func (e *InputError) Error() string { return e.Err.Error() }
func (e *InputError) Unwrap() error { return e.Err }

// Proof says what the symbolic engine is to verify.
type Proof struct {
	// Goals lists what to decide. Nil stands for all the system's goals.
	Goals []*ras.Goal
	// Bound is the most rows in each table. Negative means any number.
	Bound int
	// Certificates asks for a proof of each unreachable verdict.
	Certificates bool
	// Workers is how many goals are searched at a time; zero means one for each
	// core. The goals take turns, and the number changes no result.
	Workers int
	// MaxCubes limits the cubes kept for one goal, which is then unknown. Zero means
	// 200,000.
	MaxCubes int
	// Decided, if set, is told each result as soon as it is final, and never from two
	// goroutines at once.
	Decided func(verdict.Result)

	// GuessFirst lets tests try guesses on models that need none.
	GuessFirst bool
}
