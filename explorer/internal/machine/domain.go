package machine

import (
	"math"
	"slices"
	"sort"

	"dabx/dab"
	"dabx/explorer/internal/linear"
	"dabx/explorer/internal/plan"
)

// A domain is the abstraction of one group's values. It divides them into
// classes whose members no test against a constant tells apart. Class 0 is undef.
type domain struct {
	*plan.Group
	// index repeats the Index of the group, to save a load.
	index  int32
	values *byteTable
	// Open says that states can hold objects of the domain.
	Open bool
	// Cyclic says that a state's chains of rows could grow for ever.
	Cyclic  bool
	classes []class
	count   int // of classes
	wide    bool

	// identity says that it matters whether two members of a class are equal.
	identity bool
	// enumerated domains have a class for each value, and do not list them.
	enumerated bool
	// raw domains store integers themselves, and have no objects.
	raw bool
	// linear domains store a number by its numberCode, or as an object that is an
	// unknown of the machine's facts. Their classes overlap: see numberClasses.
	linear bool
	// few says that all of its types are small ranges.
	few bool
	// rounded linear domains loosen the facts to a grid of their constants and factors.
	rounded            bool
	grid               *linear.Grid
	constants, factors []int64
	// blurred domains let a comparison go both ways where the classes do not
	// decide it. That adds runs, and loses none.
	blurred bool
	// ranked domains keep the order of their settled objects, but not how far apart
	// those are. That too adds runs, since an interval may have no room left.
	ranked bool

	// named holds the classes of an Opaque or Key type's single values. All others
	// are in the last class.
	named map[dab.Value]int
	// kinds holds the class of each row of a given catalog. The last class is
	// then that of the further rows that a soundness check imagines.
	kinds []int32
	links []*domain // by Group.Links
	// forgetful domains lie on a cycle of foreign keys, and keep its chains short.
	forgetful bool
	// bounded says that the catalog bound limits the last class. The fixed cells from
	// rows.from to rows.to then hold its members that were settled.
	bounded bool
	rows    extent
	// columns lists the catalog columns whose cells are in the domain.
	columns []*dab.Column
	// unreadSpans holds what unread returns, without and with further rows.
	unreadSpans [2]span
	linkRoles   []role
}

type class struct {
	lo, hi   dab.Value
	capacity int64
	// plain classes stand for their members in a state. Others need an object.
	plain bool
	// cells locates the cells of a plain class of keys in Machine.cells.
	cells int
	// members holds enough of the given catalog's rows in the class, and row
	// their cells.
	members []dab.Value
	row     []value
}

// The ends of Int, and the capacity of an infinite class.
const (
	lowest    = -math.MaxInt64
	highest   = math.MaxInt64
	unbounded = math.MaxInt64
)

func (d *domain) symbolic() bool { return d.Type.Kind == dab.Opaque || d.Type.Kind == dab.Key }

func (d *domain) limits() (lo, hi dab.Value) {
	if lo, hi, finite := d.Type.Bounds(); finite {
		return lo, hi
	}
	return lowest, highest
}

// divide makes the classes. The pinned values, and those that are tested for
// equality, get one each.
func (d *domain) divide(pinned []dab.Value) {
	if d.identity || d.blurred || len(d.Links) > 0 {
		pinned = append(pinned, d.Stored...)
	}
	for _, t := range d.Tests {
		if t.Op == dab.Eq || t.Op == dab.Ne {
			pinned = append(pinned, t.Value)
		}
	}
	pinned = slices.DeleteFunc(pinned, func(v dab.Value) bool { return v == dab.Undef })
	slices.Sort(pinned)
	pinned = slices.Compact(pinned)

	d.classes = []class{{lo: dab.Undef, hi: dab.Undef, capacity: 1, plain: true}}
	switch {
	case d.enumerated:
		lo, hi := d.limits()
		d.setCount(int(hi-lo) + 2)
		return
	case d.raw:
	case d.linear:
		d.numberClasses()
	case d.symbolic():
		d.named = map[dab.Value]int{}
		for _, v := range pinned {
			d.named[v] = len(d.classes)
			d.addClass(v, v, 1)
		}
		d.addRest()
	default:
		d.cut(pinned)
	}
	d.setCount(len(d.classes))
}

func (d *domain) setCount(n int) { d.count, d.wide = n, n > maxNarrow }

func (d *domain) addClass(lo, hi dab.Value, capacity int64) {
	d.classes = append(d.classes, class{lo: lo, hi: hi, capacity: capacity, plain: capacity == 1 || !d.identity})
}

// addRest adds the class of all other values. Rows in it keep their own cells.
func (d *domain) addRest() {
	d.classes = append(d.classes, class{capacity: unbounded, plain: !d.identity && len(d.Links) == 0})
}

// cut divides a numeric or enumeration type into intervals.
func (d *domain) cut(pinned []dab.Value) {
	lo, hi := d.limits()
	starts := []dab.Value{lo}
	for _, v := range pinned {
		starts = append(starts, v, v+1)
	}
	starts = append(starts, Cuts(d.Tests)...)
	starts = slices.DeleteFunc(starts, func(v dab.Value) bool { return v < lo || v > hi })
	slices.Sort(starts)
	starts = slices.Compact(starts)
	for i, first := range starts {
		last, capacity := hi, int64(unbounded)
		if i+1 < len(starts) {
			last = starts[i+1] - 1
		}
		if first != lowest && last != highest {
			capacity = int64(last-first) + 1
		}
		d.addClass(first, last, capacity)
	}
}

// Cuts returns the values at which some test's outcome can differ from that at
// the value before.
func Cuts(tests []plan.Test) []dab.Value {
	var cuts []dab.Value
	for _, t := range tests {
		if t.Value == dab.Undef {
			continue
		}
		if t.Op != dab.Le && t.Op != dab.Gt {
			cuts = append(cuts, t.Value)
		}
		if t.Op != dab.Lt && t.Op != dab.Ge {
			cuts = append(cuts, t.Value+1)
		}
	}
	return cuts
}

func (d *domain) class(c int) class {
	if d.enumerated && c > 0 {
		lo, _ := d.limits()
		return class{lo: lo + dab.Value(c-1), hi: lo + dab.Value(c-1), capacity: 1, plain: true}
	}
	return d.classes[c]
}

func (d *domain) plain(c int) bool { return d.enumerated || d.classes[c].plain }

func (d *domain) single(c int) bool { return d.enumerated || d.classes[c].capacity == 1 }

// classOf returns the class of a value of the domain's type.
func (d *domain) classOf(v dab.Value) int {
	switch {
	case v == dab.Undef:
		return 0
	case d.kinds != nil:
		return int(d.kinds[v])
	case d.enumerated:
		lo, _ := d.limits()
		return int(v-lo) + 1
	case !d.symbolic():
		return d.firstFrom(v)
	}
	if c, ok := d.named[v]; ok {
		return c
	}
	return d.count - 1
}

// firstFrom returns the first interval that reaches v, or count if none does.
func (d *domain) firstFrom(v dab.Value) int {
	return 1 + sort.Search(d.count-1, func(i int) bool { return d.class(i+1).hi >= v })
}

// overlapping returns the first and last interval with a value from lo to hi.
func (d *domain) overlapping(lo, hi dab.Value) (first, last int) {
	return d.firstFrom(lo), sort.Search(d.count-1, func(i int) bool { return d.class(i+1).lo > hi })
}

// code returns how a state stores a constant.
func (d *domain) code(v dab.Value) value {
	switch {
	case d.raw:
		return value(v)
	case d.linear && v != dab.Undef:
		return numberCode(int64(v))
	default:
		return value(d.classOf(v))
	}
}

// passing returns the codes that satisfy a test: those from lo to hi, or with
// not, all others.
func (d *domain) passing(op dab.Op, v dab.Value) (lo, hi value, not bool) {
	var from, to dab.Value = lowest, highest
	switch {
	case op == dab.Eq || op == dab.Ne:
		return d.code(v), d.code(v), op == dab.Ne
	case v == dab.Undef:
		return 1, 0, false
	case op == dab.Lt:
		to = v - 1
	case op == dab.Le:
		to = v
	case op == dab.Gt:
		from = v + 1
	default:
		from = v
	}
	if d.raw {
		return value(from), value(to), false
	}
	first, last := d.overlapping(from, to)
	return value(first), value(last), false
}

// anyOf returns the classes from which an input or an unread cell of a type may come.
func (d *domain) anyOf(t *dab.Type, optional, further bool) span {
	optional = optional && !t.Total
	if d.linear {
		return d.numbersOf(t, optional)
	}
	first, last := 1, d.count-1
	if optional {
		first = 0
	}
	if !further && (d.kinds != nil || d.bounded && d.classes[last].capacity == 0) {
		last--
	}
	return d.run(first, last)
}

// cell returns the classes from which an unread cell of a column may come.
func (d *domain) cell(col *dab.Column, further bool) span {
	return d.anyOf(col.Type, col.Optional, further)
}

// unread returns the classes of any unread cell, or none if the columns differ in that.
func (d *domain) unread(further bool) span {
	if len(d.columns) == 0 || !d.Open {
		return 0
	}
	s := d.cell(d.columns[0], further)
	for _, col := range d.columns[1:] {
		if d.cell(col, further) != s {
			return 0
		}
	}
	return s
}
