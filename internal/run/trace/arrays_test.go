package trace

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

const tickets = `:smt (define-type Person)
:smt (define age::(-> Person int))
:db_driven
:db_sorts Person
:db_functions age
:local owner Person
:local price int
:global total int
:global boss Person
:initial
:var x
:cnj (= owner[x] NULL_Person) (= total 0) (>= price[x] 5)
:u_cnj (> total 11) (= owner[z1] boss) (not (= boss NULL_Person))
:eevar p Person
:comment sell
:transition
:var x
:var j
:guard (= owner[x] NULL_Person) (not (= p NULL_Person)) (>= (age p) 18)
:numcases 2
:case (= x j)
:val p
:val price[j]
:val (+ total price[x])
:val boss
:case
:val owner[j]
:val price[j]
:val (+ total price[x])
:val boss
`

// ticketTrace has placeholders for the names that the reader gives.
const ticketTrace = `{
  "property": "unsafe", "bound": 2,
  "catalog": {"Person": [{"id": "ann", "age": 18}, {"id": "kid", "age": 9}]},
  "start": {"boss": "ann"},
  "start_rows": {"TABLE": [{"price": 5}, {"price": 7}]},
  "steps": [
    {"name": "SELL", "inputs": {"p": "ann"}, "rows": {"x": 2}},
    {"name": "SELL", "inputs": {"p": "ann"}, "rows": {"x": 1}}
  ]}`

func TestArrays(t *testing.T) {
	sys := system(t, tickets)
	named := strings.NewReplacer("TABLE", sys.Tables[0].Name, "SELL", sys.Transitions[0].Name).Replace
	story := replays(t, sys, named(ticketTrace), Options{})
	expect(t, story.Size, Size{Steps: 2, RepositoryRows: 2, CatalogRows: 1, Values: 2})
	expect(t, fmt.Sprint(story.Steps[0].Repository[0].Rows), "[{[undef 5] false [false false] []} {[ann 7] false [true false] []}]")
	expect(t, fmt.Sprint(story.Steps[1].Vars[0]), "{{total 12} true false}")
	expect(t, story.Trace.WitnessRows.json(), `{"z1": 1}`)

	bare := replays(t, sys, named(`{"steps": ["SELL", "SELL"]}`), Options{})
	expect(t, bare.Trace.Property, "unsafe")
	expect(t, *bare.Trace.Bound, 2)

	huge := named(`{"bound": 10000, "steps": [` + strings.Repeat(`"SELL", `, 1000) + `"SELL"]}`)
	if _, err := Replay(t.Context(), sys, read(t, huge), Options{}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a huge run gives %v", err)
	}

	for _, c := range []struct{ old, new, want string }{
		{`"x": 1`, `"x": 2`, "step 2 (SELL): its guard is false: `owner[x] = undef` does not hold"},
		{`"p": "ann"`, `"p": "kid"`, "step 1 (SELL): its guard is false: `age(p) >= 18` does not hold"},
		{`"x": 1`, `"x": 3`, "step 2 (SELL): the index x is 3, and must be a number from 1 to the bound, 2"},
		{`"price": 5`, `"price": 4`, "the first state does not satisfy :initial"},
		{`"boss": "ann"`, `"total": 3`, "the first state: total starts as 0, not as 3"},
		{`"price": 7`, `"price": 6`, "every step replays, but the run does not end in unsafe: `total > 11` does not hold"},
		{`"price": 7`, `"price": 9223372036854775807`, "step 2 (SELL): a sum does not fit in 64 bits"},
	} {
		expect(t, fails(t, sys, named(strings.Replace(ticketTrace, c.old, c.new, 1)), Options{}).Error(), named(c.want))
	}
}
