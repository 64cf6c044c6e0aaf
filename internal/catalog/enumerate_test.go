package catalog

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
)

func schema(t testing.TB, declarations string) *dab.Model {
	t.Helper()
	m, notes := dablang.Parse(&source.File{Name: "test.dab", Text: declarations + " process P { }"})
	if err := notes.Err(); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestConformanceCounts(t *testing.T) {
	for _, row := range fixture.Table(t, fixture.Conformance("counts.tsv")) {
		for bound := range 9 {
			want, _ := strconv.ParseInt(row[fmt.Sprintf("at_most_%d_rows", bound)], 10, 64)
			if want > 100_000 {
				continue
			}
			if got, err := Count(t.Context(), Space{Relations: schema(t, row["catalog"]).Catalog, Bound: bound}); got != want || err != nil {
				t.Errorf("%s at %d: %d catalogs (%v), want %d", row["catalog"], bound, got, err, want)
			}
		}
	}
}

// bruteForce is the definition of a space, with no cleverness.
type bruteForce struct{ Space }

// class names the set of values that v may be exchanged with, or "" for none.
func (b bruteForce) class(t *dab.Type, v dab.Value) string {
	if (t.Kind == dab.Opaque || t.Kind == dab.Key) && int(v) >= len(t.Names) {
		return t.Name
	}
	if i := slices.IndexFunc(b.intervals(t), func(in Interval) bool { return in.Lo <= v && v <= in.Hi }); i >= 0 {
		return fmt.Sprint(t.Name, "/", i)
	}
	return ""
}

// form is the least spelling of c over all orders of its anonymous rows, with
// values numbered as they appear.
func (b bruteForce) form(c *dab.Catalog) (least string) {
	order := map[*dab.Relation][]dab.Value{}
	var arrange func(i int)
	arrange = func(i int) {
		if i == len(b.Relations) {
			if text := b.spell(c, order); least == "" || text < least {
				least = text
			}
			return
		}
		r := b.Relations[i]
		placed := order[r]
		if len(placed) == len(c.Rows[r]) {
			arrange(i + 1)
		}
		for key := range dab.Value(len(c.Rows[r])) {
			if !slices.Contains(placed, key) && (len(placed) >= len(r.Key.Names) || int(key) == len(placed)) {
				order[r] = append(placed, key)
				arrange(i)
			}
		}
		order[r] = placed
	}
	arrange(0)
	return least
}

func (b bruteForce) spell(c *dab.Catalog, order map[*dab.Relation][]dab.Value) string {
	var text []byte
	met := map[string][]dab.Value{}
	for _, r := range b.Relations {
		met[r.Key.Name] = order[r]
	}
	for _, r := range b.Relations {
		text = append(text, '|')
		for _, key := range append([]dab.Value{dab.Undef}, order[r]...) {
			text = append(text, ';')
			for _, col := range r.Columns[1:] {
				if v := c.Cell(col, key); b.reads(col) && v == dab.Undef {
					text = append(text, " -"...)
				} else if b.reads(col) {
					class := b.class(col.Type, v)
					if class != "" {
						if !slices.Contains(met[class], v) {
							met[class] = append(met[class], v)
						}
						v = dab.Value(slices.Index(met[class], v))
					}
					text = strconv.AppendInt(append(text, " "+class+":"...), int64(v), 10)
				}
			}
		}
	}
	return string(text)
}

// forms fills the cells in every way, and gives up after limit catalogs.
func (b bruteForce) forms(limit int) map[string]bool {
	type place struct {
		column *dab.Column
		set    func(dab.Value)
	}
	forms := map[string]bool{}
	c := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}
	var fill func(places []place, opaque dab.Value)
	fill = func(places []place, opaque dab.Value) {
		if len(places) == 0 {
			forms[b.form(c)] = true
			limit--
			return
		}
		t := places[0].column.Type
		lo, hi, _ := t.Bounds()
		switch t.Kind {
		case dab.Key:
			hi = dab.Value(len(c.Rows[t.Relation]) - 1)
		case dab.Opaque:
			hi = dab.Value(len(t.Names)) + opaque
			opaque++
		}
		if places[0].column.Optional && limit > 0 {
			places[0].set(dab.Undef)
			fill(places[1:], opaque)
		}
		for v := lo; v <= hi && limit > 0; v++ {
			places[0].set(v)
			fill(places[1:], opaque)
		}
	}
	var size func(relations []*dab.Relation, places []place)
	size = func(relations []*dab.Relation, places []place) {
		if len(relations) == 0 {
			fill(places, 0)
			return
		}
		r := relations[0]
		for _, col := range r.Columns[1:] {
			if col.Type.Total {
				places = append(places, place{col, func(v dab.Value) { c.AtUndef[col] = v }})
			}
		}
		for c.Rows[r] = nil; len(c.Rows[r]) <= b.Bound; {
			if len(c.Rows[r]) >= len(r.Key.Names) {
				size(relations[1:], slices.Clip(places))
			}
			row := make(dab.Row, len(r.Columns))
			c.Rows[r] = append(c.Rows[r], row)
			for _, col := range r.Columns[1:] {
				places = append(places, place{col, func(v dab.Value) { row[col.Index] = v }})
			}
		}
	}
	if size(b.Relations, nil); limit <= 0 {
		return nil
	}
	return forms
}

func randomSpace(t *testing.T, r *rand.Rand) (Space, string) {
	text := "type A type E = {x, y} type N = -1..2"
	relations := []string{"R", "S"}[:1+r.IntN(2)]
	types := append(append([]string{"A", "A", "E", "N"}, relations...), relations...)
	for _, name := range relations {
		text += " catalog " + name + "(id"
		for i := range r.IntN(3) {
			text += fmt.Sprintf(", c%d: %s", i, types[r.IntN(len(types))])
		}
		text += ")"
	}
	m := schema(t, text)
	s := Space{Relations: m.Catalog, Bound: 2 + r.IntN(4-len(relations))}
	for _, typ := range m.Types {
		if (typ.Kind == dab.Opaque || typ.Kind == dab.Key) && r.IntN(4) == 0 {
			typ.Names = []string{"named"}
		}
		typ.Total = typ.Kind == dab.Range && r.IntN(3) == 0
	}
	for _, relation := range m.Catalog {
		for _, c := range relation.Columns[1:] {
			c.Optional = !c.Type.Total && r.IntN(3) == 0
		}
	}
	if r.IntN(3) == 0 {
		s.Read = func(c *dab.Column) bool { return c.Index != 1 }
	}
	if intervals := [][]Interval{nil, {{-1, 2}}, {{-1, 0}, {1, 2}}, {{-1, -1}, {0, 2}}}[r.IntN(4)]; intervals != nil {
		s.Interchangeable = func(*dab.Type) []Interval { return intervals }
	}
	return s, text
}

func wantValid(t *testing.T, c *dab.Catalog) (rows int) {
	t.Helper()
	for r, table := range c.Rows {
		rows += len(table)
		for key, row := range table {
			for i, v := range row {
				typ := r.Columns[i].Type
				lo, hi, finite := typ.Bounds()
				if typ.Kind == dab.Key {
					hi, finite = dab.Value(len(c.Rows[typ.Relation])-1), true
				}
				if v == dab.Undef && !r.Columns[i].Optional || v != dab.Undef && finite && (v < lo || v > hi) || row[0] != dab.Value(key) || len(row) != len(r.Columns) {
					t.Fatalf("%s has the row %v at %d", r.Name, row, key)
				}
			}
		}
	}
	return rows
}

func TestAgreesWithBruteForce(t *testing.T) {
	compared := 0
	for seed := range uint64(150) {
		s, text := randomSpace(t, rand.New(rand.NewPCG(seed, 1)))
		b := bruteForce{s}
		missing := b.forms(1500)
		if missing == nil {
			continue
		}
		compared++
		size := 0
		for c, err := range Enumerate(t.Context(), s) {
			if err != nil {
				t.Fatal(err)
			}
			form, rows := b.form(c), wantValid(t, c)
			if !missing[form] || rows < size {
				t.Fatalf("seed %d, %s: %s is repeated, impossible or late", seed, text, form)
			}
			delete(missing, form)
			size = rows
		}
		if len(missing) > 0 {
			t.Fatalf("seed %d, %s: missing %v", seed, text, missing)
		}
	}
	if compared < 75 {
		t.Errorf("only %d spaces were small enough to compare", compared)
	}
}

func TestCountsThatAreKnown(t *testing.T) {
	huge := func(*dab.Type) []Interval {
		return []Interval{{-2 * dab.MaxInteger, 4}, {5, 5}, {6, 2 * dab.MaxInteger}}
	}
	for _, c := range []struct {
		declarations string
		space        Space
		want         int64
	}{
		{"", Space{Bound: 3}, 1},
		{"catalog R(id)", Space{Bound: 300}, 301},
		// Pairs of functions on up to 4 points: 1 + 1 + 10 + 129 + 2836.
		{"catalog R(id, f: R, g: R)", Space{Bound: 4}, 2977},
		// No row, one in any interval, or two: 6 pairs of intervals, 2 of them twice.
		{"catalog R(id, n: Int)", Space{Bound: 2, Interchangeable: huge}, 1 + 3 + 8},
		{"catalog R(id, n: Int)", Space{Bound: 2, Read: func(*dab.Column) bool { return false }}, 3},
	} {
		c.space.Relations = schema(t, c.declarations).Catalog
		if got, err := Count(t.Context(), c.space); got != c.want || err != nil {
			t.Errorf("%s: %d catalogs (%v), want %d", c.declarations, got, err, c.want)
		}
	}
}

func TestCheck(t *testing.T) {
	for declarations, want := range map[string]string{
		"catalog R(id, n: Int)":                              "R.n may be any integer",
		`catalog R(id) var r: R never N: r = "a" or r = "b"`: "raise it to at least 2",
	} {
		if _, err := Count(t.Context(), Space{Relations: schema(t, declarations).Catalog, Bound: 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", declarations, err, want)
		}
	}
}

func TestStreamsAndStops(t *testing.T) {
	s := Space{Relations: schema(t, "type N = 1..1000000000000 catalog R(id, n: N, next: R)").Catalog, Bound: 1 << 30}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for c, err := range Enumerate(ctx, s) {
		if err != nil || wantValid(t, c) != 0 {
			t.Errorf("the first catalog is %v (%v)", c, err)
		}
		break
	}
	var last error
	n := 0
	for _, last = range Enumerate(ctx, s) {
		if n++; n == 100 {
			cancel()
		}
	}
	if !errors.Is(last, context.Canceled) || n > 1000 {
		t.Errorf("%v after %d catalogs", last, n)
	}
}

func TestPrinter(t *testing.T) {
	m := schema(t, `type N = 1..9 catalog User(id, boss: User, n: N, ok: Bool) catalog None(id) var u: User never X: u = "User1"`)
	user := m.Catalog[0]
	user.Key.Names = append(user.Key.Names, "a\t\"b")
	c := &dab.Catalog{
		Rows:    map[*dab.Relation][]dab.Row{user: {{0, 2, 5, 1}, {1, 0, 9, 0}, {2, dab.Undef, 1, 0}}},
		AtUndef: map[*dab.Column]dab.Value{user.Columns[2]: 3},
	}
	p := NewPrinter(m.Types, m.Catalog)
	var text strings.Builder
	const wantText = `User:
  id        boss   n  ok
  User1     User2  5  true
  "a\t\"b"  User1  9  false
  User2     undef  1  false
  n(undef) = 3
None: no rows
`
	if err := p.WriteText(&text, c); err != nil || text.String() != wantText {
		t.Errorf("%v:\n%s", err, &text)
	}
	const wantJSON = `{"User":[{"id":"User1","boss":"User2","n":5,"ok":true},{"id":"a\t\"b","boss":"User1","n":9,"ok":false},` +
		`{"id":"User2","boss":null,"n":1,"ok":false},{"id":null,"n":3}],"None":[]}`
	if got := string(p.JSON(c)); got != wantJSON {
		t.Error(got)
	}
}

func BenchmarkCount(b *testing.B) {
	s := Space{Relations: schema(b, "type A catalog R(id, a: A, b: A)").Catalog, Bound: 7}
	for b.Loop() {
		if _, err := Count(b.Context(), s); err != nil {
			b.Fatal(err)
		}
	}
}
