package termination

import (
	"os"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/format/mcmt"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
)

func parse(t *testing.T, text string) *dab.Model {
	t.Helper()
	m, found := dablang.Parse(&source.File{Name: "m.dab", Text: text})
	if m == nil {
		t.Fatal(found)
	}
	return m
}

func described(r Report) string {
	var lines []string
	for _, v := range r.Violations {
		lines = append(lines, v.String())
	}
	return strings.Join(lines, "\n")
}

func TestHiringFailsOnlyByOneProperty(t *testing.T) {
	text, err := os.ReadFile(fixture.Conformance("hiring.dab"))
	if err != nil {
		t.Fatal(err)
	}
	m := parse(t, string(text))
	r := Check(m, false)
	want := "property WinnerAlsoRejected: a property must be separated, but it links the case variable winner to a row of Application"
	if got := described(r); got != want || r.Theorem != None || !r.BoundSuffices {
		t.Fatalf("got %v: %s", r.Theorem, got)
	}
	last := m.Properties[len(m.Properties)-1]
	if v := r.Violations[0]; v.Property != last || v.Pos != last.Pos {
		t.Errorf("the violation is at %v", v.Pos)
	}
	if r := Check(m, true); r.Theorem != RepoBounded || r.Violations != nil {
		t.Errorf("with a bound: %+v", r)
	}
	m.Properties = m.Properties[:len(m.Properties)-1]
	if r := Check(m, false); r.Theorem != Separated {
		t.Errorf("without that property: %+v", r)
	}
}

func TestConditions(t *testing.T) {
	const schema = `catalog U(id, vip: Bool)  repository R(u: U)  repository S(u: U) unique  var x: U  var b: Bool `
	for _, c := range []struct{ body, property, want string }{
		{body: `task T { pick u: U  where u != x  insert R(u) }`},
		{body: `task T { insert S(x) }`, want: "insertion must be multiset, but S is unique"},
		{body: `task T { where R(u)  insert R(u) }`, want: "an insert must have a repo-free guard, but it reads R"},
		{body: `task T { where x != undef  set b = true }`},
		{body: `task T { where R(u) and u.vip = true and b = true  set x = u, b = true }`},
		{body: `task T { where R(u)  set x = u }`, want: "must assign all case variables, but it leaves out b"},
		{body: `message T { where R(_) }`, want: "event T: a spec that reads the repository must assign all case variables, but it leaves out x, b"},
		{body: `task T { where R(u) and u != x  set x = u, b = true }`, want: "links the case variable x to a row of R"},
		{body: `task T { where not R(_)  set x = undef, b = true }`, want: `it has R under "not"`},
		{body: `nonatomic task T { where R(u)  set x = u, b = true }`, want: "a nonatomic task must have a repo-free guard"},
		{body: `task T { where R(u)  delete R(u)  set x = u, b = true }`},
		{body: `task T { pick u: U  delete R(u)  set x = u, b = true }`},
		{body: `task T { where R(u)  delete R(u) }`, want: "a delete must assign all case variables"},
		{body: `task T { delete R(x)  set x = undef, b = true }`, want: "a delete must have a separated guard, but it links"},
		{body: `task T { where S(u)  delete R(u)  set x = u, b = true }`, want: "more than one repository atom"},
		{body: `task T { where b = true  update R(u) if u.vip = true to (undef) }`},
		{body: `task T { update R(u) to (x) }`, want: "only its row's names and constants, but it uses x"},
		{body: `task T { pick v: U  update R(u) if u = v to (undef) }`, want: "but it uses v"},
		{body: `task T { where S(_)  update R(u) to (undef) }`, want: "an update must have a repo-free guard, but it reads S"},
		{body: `if b = true { task T }`},
		{body: `if R(_) { task T }`, want: "a condition must be repo-free, but it reads R"},
		{property: `P is active and U(x, v) and v = b and R(u) and U(u, true)`},
		{property: `R(u) and u.vip = true or S(w) and w.vip = false or b = true`},
		{property: `(b = true or x = undef) and R(_)`},
		{property: `R(u) and U(u, v) and U(x, v)`, want: "links the case variable x"},
		{property: `R(u) and S(u)`, want: "more than one repository atom"},
		{property: `R(u) and u.vip = true or S(u) and u.vip = false`, want: "its alternatives share u"},
		{property: `R(u) and not (u.vip = true and b = true)`, want: "its alternatives share u"},
		{property: "R(_)" + strings.Repeat(" and (b = true or x = undef)", 200)},
	} {
		text := schema + "process P { " + c.body + " }"
		if c.property != "" {
			text += " never N: " + c.property
		}
		r := Check(parse(t, text), false)
		got := described(r)
		if c.want == "" && r.Theorem != Separated || c.want != "" && (len(r.Violations) != 1 || !strings.Contains(got, c.want)) {
			t.Errorf("%s%s\ngot  %q\nwant %q", c.body, c.property, got, c.want)
		}
	}
}

func TestAdditions(t *testing.T) {
	const schema = `type N = 0..9  repository R(n: N)  var x: N  var i: Int `
	for _, c := range []struct {
		body, more, want string
		boundSuffices    bool
	}{
		{body: `task T { pick n: N  where n < x + 1  insert R(n + 1)  set i = n * 2 }`, more: `never A: i > 3`},
		{body: `task T { delete all R(1) }`, more: `initially { insert R(1)  insert R(2) }  cases 2  always A: T is completed implies once P is enabled`},
		{body: `task T { set i = i + 1 }`, want: "task T: an Int may only be compared for equality or with a literal, but it computes with i"},
		{body: `if i < x { task T }`, want: "but it orders i against x"},
		{more: `never A: count(R(_)) > 1`, want: "property A: nothing may count or add up rows", boundSuffices: true},
		{body: `task T { insert R(1)  insert R(2) }`, want: "at most one change, but it makes 2", boundSuffices: true},
		{body: `task T { delete all R(x) }`, want: "only constants, but it uses x", boundSuffices: true},
		{body: `task T { where R(n)  set x = n + x, i = 0 }`, want: "it computes x", boundSuffices: true},
		{body: `task T { where R(n)  set x = n, i = 0 }`, more: `cases 2`, want: "those of other cases", boundSuffices: true},
		{body: `if R(n) and n > 1 { task T }`, want: "a condition must be repo-free", boundSuffices: true},
		{more: `never A: not (R(n) and n > 1)`, want: `it has R under "not"`, boundSuffices: true},
		{more: `never A for a: R(a.x + 1)`, want: "links the case variable x", boundSuffices: true},
		{more: `always A: R(1) leads to R(2)`, want: "it remembers data", boundSuffices: true},
	} {
		r := Check(parse(t, schema+"process P { "+c.body+" } "+c.more), false)
		got := described(r)
		if c.want == "" && r.Theorem != Separated ||
			c.want != "" && (len(r.Violations) != 1 || !strings.Contains(got, c.want) || r.BoundSuffices != c.boundSuffices) {
			t.Errorf("%s %s\ngot  %q\nwant %q", c.body, c.more, got, c.want)
		}
	}
	m := parse(t, "process P {}")
	if m.Cases = dab.AnyCases; Check(m, true).Theorem != None {
		t.Error("a bound on the repository does not bound the cases")
	}
}

func TestCatalogCycleDefeatsBothTheorems(t *testing.T) {
	m := parse(t, "process P {}\ncatalog E(id, boss: E)")
	for _, bounded := range []bool{false, true} {
		r := Check(m, bounded)
		if r.Theorem != None || r.BoundSuffices || len(r.Violations) != 1 || r.Violations[0].Pos.Line != 2 {
			t.Errorf("bounded %v: %+v", bounded, r)
		}
	}
}

func TestNoRepositoryIsBounded(t *testing.T) {
	if r := Check(parse(t, "process P {}"), false); r.Theorem != RepoBounded {
		t.Errorf("%+v", r)
	}
}

func TestMCMTFiles(t *testing.T) {
	for _, c := range []struct {
		value   string
		bounded bool
		want    string
	}{
		{"1", true, ""},
		{"1", false, "the arrays: they have no bound, and the theorem for that case is about the specs of a DAB"},
		{"(+ A[j] 1)", true, "transition t1: the theorems do not cover its arithmetic"},
	} {
		sys, found := mcmt.Read(&source.File{Text: ":local A int\n:initial\n:u_cnj (> A[z1] 5)\n:transition\n:case\n:val " + c.value})
		if sys == nil {
			t.Fatal(found)
		}
		if r := CheckSystem(sys, c.bounded); described(r) != c.want || (r.Theorem == RepoBounded) != (c.want == "") {
			t.Errorf("%s: %+v", c.value, r)
		}
	}
}
