// Package job holds what goes into the two engines and what comes out. They are public,
// and what they export must stay, while the lowered system and the replayed runs must be
// free to change. So a Process and a Report each have a small face for outside programs,
// and contents that only this module can reach, by the functions here.
package job

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// Process is a system with the settings that each engine starts from.
type Process struct {
	sys    *ras.System
	search Search
	proof  Proof
}

// New returns a process.
func New(sys *ras.System, search Search, proof Proof) *Process { return &Process{sys, search, proof} }

// Open returns what New was given.
func Open(p *Process) (*ras.System, Search, Proof) { return p.sys, p.search, p.proof }

// Model returns the process with its data and properties, or nil for an MCMT file. The
// caller must not change it.
func (p *Process) Model() *dab.Model { return p.sys.Model }

// Select returns the goals that have some names, or with none, all.
func Select(goals []*ras.Goal, names []string) ([]*ras.Goal, error) {
	for _, name := range names {
		if !slices.ContainsFunc(goals, func(g *ras.Goal) bool { return g.Name == name }) {
			return nil, fmt.Errorf("the process has no property %q", name)
		}
	}
	goals = slices.DeleteFunc(slices.Clone(goals), func(g *ras.Goal) bool { return len(names) > 0 && !slices.Contains(names, g.Name) })
	for _, g := range goals {
		if g.Unfit != nil {
			return nil, g.Unfit
		}
	}
	return goals, nil
}
