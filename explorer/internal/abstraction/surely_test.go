package abstraction

import (
	"testing"

	"dabx/internal/ras"
	"dabx/internal/testkit/fixture/load"
)

// A guard that the state cannot make false needs no goal of its own among the deadlocks.
func TestWhichGuardsCanKeepATokenWaiting(t *testing.T) {
	const schema = `type Money = 0..1000 type Tag type Grade = { Low, High }
		catalog User(id, boss: User, grade: Grade, limit: Money) repository Seen(tag: Tag, by: User) var me: User var total: Money `
	for spec, waits := range map[string]bool{
		`pick u: User where u != me and u.grade = High`:                 false,
		`pick u: User where u.boss = u and u.limit > 999`:               false,
		`pick u: User, v: User where u.boss = v and v.boss != u`:        false,
		`pick t: Tag where not Seen(t, _) insert Seen(t, me)`:           false,
		`pick g: Grade, m: Money where g != Low and m > 3`:              false,
		`pick u: User? where u = me`:                                    false,
		`pick u: User where u = me`:                                     true,
		`pick u: User where u.limit >= total`:                           true,
		`pick m: Money where m > 1000`:                                  true,
		`pick g: Grade where g != Low and g != High`:                    true,
		`where Seen(t, u) and u.grade = High delete Seen(t, u)`:         true,
		`pick u: User where u.boss = me and u.boss.grade = High`:        true,
		`pick u: User where u.grade = High and not User(u, _, High, _)`: true,
	} {
		sys := load.System(t, schema+"process P { task T { "+spec+" } }")
		if got := len(Stuck(sys, nil)) > 1; got != waits {
			t.Errorf("%s: waits is %t", spec, got)
		}
	}
}

func TestAViewKeepsWhatFeedsNoTestHidden(t *testing.T) {
	sys := load.System(t, `type Tag repository Log(tag: Tag, ok: Bool) var tag: Tag var ok: Bool
		process P { task A { pick t: Tag, b: Bool set tag = t, ok = b } if ok { task B { insert Log(tag, ok) } } } never Bad: Log(_, false)`)
	read := func(v *View) map[string]bool {
		names := map[string]bool{}
		for _, tr := range v.System().Transitions {
			for _, f := range Needs(tr) {
				ras.Walk(f, func(term ras.Term) {
					if x, ok := term.(*ras.Var); ok && !x.Control {
						names[x.Name] = true
					}
				})
			}
		}
		return names
	}
	first := Control(sys).Seeing(sys.Goals[0].Formula)
	if names := read(first); len(names) > 0 || first.HasRows() {
		t.Errorf("the first view reads %v", names)
	}
	var needs []ras.Formula
	for _, tr := range sys.Transitions {
		needs = append(needs, Needs(tr)...)
	}
	if names := read(first.Refine(needs, func(v *View) bool { return read(v)["ok"] })); !names["ok"] || names["tag"] {
		t.Errorf("the refined view reads %v", names)
	}
}
