// Package naming makes up names for the values that nobody has named, so that
// traces and printed catalogs call them alike.
package naming

import (
	"strconv"

	"dabx/dab"
)

// Namer counts User1, User2 and so on for each type, and passes over the strings
// of a model, whatever their type.
type Namer struct {
	taken    map[string]bool
	numbered map[*dab.Type]int
}

// New returns a namer for the types of a model.
func New(types []*dab.Type) *Namer {
	n := &Namer{map[string]bool{}, map[*dab.Type]int{}}
	for _, t := range types {
		for _, name := range t.Names {
			n.taken[name] = true
		}
	}
	return n
}

// Next returns the next name for a value of t.
func (n *Namer) Next(t *dab.Type) string {
	for {
		n.numbered[t]++
		if name := t.Name + strconv.Itoa(n.numbered[t]); !n.taken[name] {
			return name
		}
	}
}
