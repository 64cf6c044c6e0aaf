package certificate

import (
	"fmt"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// maxName limits how much of a user's name goes into a symbol.
const maxName = 48

// names holds the symbols for what a system names. Each is a kind, a dot and the
// user's name with only ASCII letters, digits and underscores left, so none can
// be syntax, a word of SMT-LIB or a symbol of the script's own.
type names struct {
	taken   map[string]bool
	types   map[*dab.Type]string
	values  map[*dab.Type][]string
	columns map[*dab.Column]string
	vars    map[*ras.Var]string
	tables  map[*ras.Table]string
	arrays  map[*ras.Array]string
}

func newNames(sys *ras.System) names {
	n := names{
		taken: map[string]bool{}, types: map[*dab.Type]string{}, values: map[*dab.Type][]string{},
		columns: map[*dab.Column]string{}, vars: map[*ras.Var]string{},
		tables: map[*ras.Table]string{}, arrays: map[*ras.Array]string{},
	}
	for _, t := range sys.Types {
		n.types[t] = n.fresh("type", t.Name)
		for _, name := range t.Names {
			n.values[t] = append(n.values[t], n.fresh(n.types[t], name))
		}
	}
	for _, r := range sys.Catalog {
		for _, c := range r.Columns[1:] {
			n.columns[c] = n.fresh("catalog", r.Name+"_"+c.Name)
		}
	}
	for _, v := range sys.Vars {
		n.vars[v] = n.fresh("var", v.Name)
	}
	for _, t := range sys.Tables {
		n.tables[t] = n.fresh("table", t.Name)
		for _, a := range t.Arrays {
			n.arrays[a] = n.fresh("array", a.Name)
		}
	}
	return n
}

func (n names) fresh(kind, name string) string {
	symbol := kind + "." + plain(name)
	if n.taken[symbol] {
		symbol = fmt.Sprint(symbol, "-", len(n.taken))
	}
	n.taken[symbol] = true
	return symbol
}

func plain(name string) string {
	name = strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, name)
	return name[:min(len(name), maxName)]
}
