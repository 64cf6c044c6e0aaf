package interp

import (
	"slices"

	"dabx/dab"
)

// Remembers reports whether a property speaks of earlier states.
func Remembers(p *dab.Property) bool {
	found := p.Response != nil
	dab.Visitor{Formula: func(f dab.Formula) {
		_, isOnce := f.(dab.Once)
		found = found || isOnce
	}}.Walk(p.Formula)
	return found
}

// After returns s as the end of a run that went through some states.
func (s *State) After(past []*State) *State {
	end := *s
	if end.Past = past; len(past) > 0 && past[0].Opening {
		end.Past = past[1:]
	}
	return &end
}

// Back returns the run that ends in s without its last n states.
func (s *State) Back(n int) *State {
	if n == 0 {
		return s
	}
	at := len(s.Past) - n
	return s.Past[at].After(s.Past[:at]).As(s.Subjects()...)
}

// Reaches reports whether the run that ends in s reaches a property, for the cases
// in view and the values of env.
func (m *Machine) Reaches(s *State, p *dab.Property, env Env) bool {
	switch {
	case s.Opening || s.Met != nil:
		return false
	case p.Response == nil:
		return m.Holds(s, p.Formula, env)
	default:
		return m.Finished(s) && m.Owed(s, p, env) >= 0
	}
}

// Owed returns how many moves ago the obligation of an "always" arose that the run
// which ends in s leaves unmet, or -1 if there is none. For "leads to" that is the
// first state with the left side since the right side last held. For "implies" it is
// the state since which the left side has held.
func (m *Machine) Owed(s *State, p *dab.Property, env Env) int {
	ago := -1
	if p.Response != nil {
		for n := 0; n <= len(s.Past) && !m.Holds(s.Back(n), p.Response, env); n++ {
			if m.Holds(s.Back(n), p.Formula, env) {
				ago = n
			}
		}
		return ago
	}
	parts, _ := p.Formula.(dab.And)
	if len(parts) < 2 {
		return 0
	}
	premise := slices.Clip(parts[:len(parts)-1])
	for ago < len(s.Past) && m.Holds(s.Back(ago+1), premise, env) {
		ago++
	}
	return ago
}
