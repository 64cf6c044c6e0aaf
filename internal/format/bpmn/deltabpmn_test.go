package bpmn

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

func deltaFile(body string) []byte {
	return file(body + `
		<dataStoreReference id="CatalogID"><documentation>Customer(Cid : CustomerID, Name : String);
			Account(Aid : AccountID, Owner : CustomerID, Name : String, Deposit : Num);</documentation></dataStoreReference>
		<dataStoreReference id="RepositoryID"><documentation>Info(Bank : AccountID, Risk : String, Ok : boolean)</documentation></dataStoreReference>
		<dataObjectReference id="ProcessVariablesID"><documentation>#cid : customerID; #n : Num; #end : String</documentation></dataObjectReference>`)
}

// camunda writes properties, given as names and values in turn.
func camunda(pairs ...string) string {
	text := `<extensionElements><c:properties xmlns:c="http://camunda.org/schema/1.0/bpmn">`
	for i := 0; i < len(pairs); i += 2 {
		text += fmt.Sprintf(`<c:property name=%q value="%s"/>`, pairs[i], html.EscapeString(pairs[i+1]))
	}
	return text + `</c:properties></extensionElements>`
}

func deltaTask(pairs ...string) string { return `<task id="T">` + camunda(pairs...) + `</task>` }

func TestDeltaSpecs(t *testing.T) {
	for want, pairs := range map[string][]string{
		`where Customer(Cid, _) set cid = Cid`:                   {"eff", "#cid = Cid", "pre", "SELECT Cid FROM Customer"},
		`where end_1 = "Open" set end_1 = undef`:                 {"pre", "#end = Open", "eff", "#end = NULL"},
		`pick e: Int? where e > 0 set n = e`:                     {"pre", "e > 0", "var", "e : Num", "eff", "#n = e"},
		`pick n_1: Num? set n = n_1`:                             {"var", "n : Num", "eff", "#n = n"},
		`where Info(undef, "c", true) or not Info(_, _, _)`:      {"pre", "TUPLE(NULL, c, True) IN Info OR NOT (SELECT * FROM Info)"},
		`where Info(Bank, _, _) insert Info(Bank, "a b", undef)`: {"pre", "select Bank from Info", "eff", "INSERT Bank, 'a b', NULL INTO Info"},
		`where Info(Bank, Risk, Ok) and Ok = true delete Info(Bank, Risk, Ok)`: {
			"pre", "SELECT Bank, Risk, Ok FROM Info WHERE Ok=True", "eff", "DELETE Bank, Risk, Ok FROM Info"},
		`where Customer(Cid, Name) and Account(_, Owner, _, _) and Owner = Cid and (Name = "A" or Name = "B")`: {
			"pre", "SELECT Cid FROM Customer, Account WHERE Owner = Cid AND (Customer.Name = A OR Customer.Name = B)"},
		`update Info(old_Bank, old_Risk, old_Ok) if old_Risk != "high" to (old_Bank, old_Risk, true) else to (old_Bank, "no", false)`: {
			"eff", "UPDATE Info SET Info.Ok=@v, Info.Risk=@w WHERE CASE WHEN Info.Risk != high THEN @v = TRUE ELSE @v = FALSE, @w = no"},
		`update Info(old_Bank, old_Risk, old_Ok) if old_Ok = true and old_Risk = "a" to (old_Bank, "b", old_Ok) else if old_Ok = true to (old_Bank, old_Risk, old_Ok) else to (old_Bank, "c", old_Ok)`: {
			"eff", "UPDATE Info SET Risk=@v CASE WHEN Ok = TRUE THEN CASE WHEN Risk = a THEN @v = b END ELSE @v = c"},
	} {
		spec := byID(t, mustRead(t, deltaFile(deltaTask(pairs...))), "T").Spec
		got := strings.Join(strings.Fields(dablang.FormatSpec(spec)), " ")
		if got != want {
			t.Errorf("%q\nis   %s\nwant %s", pairs, got, want)
		}
	}
}

func TestDeltaRefusals(t *testing.T) {
	for want, pairs := range map[string][]string{
		`:2:92: in pre of task T: #x is not declared`: {"pre", "#x = 1"},
		`expected a declared relation`:                {"pre", "SELECT Cid FROM Nowhere"},
		`"Deposit" is no column`:                      {"pre", "SELECT Deposit FROM Customer"},
		`several relations have a column Name`:        {"pre", "SELECT Cid FROM Customer, Account WHERE Name = x"},
		`does not stand after FROM`:                   {"eff", "#cid = Cid"},
		`Info has 3 columns, and is given 1`:          {"eff", "INSERT NULL INTO Info"},
		`only one INSERT`:                             {"eff", "INSERT NULL, a, NULL INTO Info", "eff", "DELETE NULL, a, NULL FROM Info"},
		`cannot be ordered`:                           {"var", "e : Num", "pre", "e < #n"},
		`unexpected "+"`:                              {"eff", "#n = #n + 1"},
		`nested deeper`:                               {"pre", strings.Repeat("(", 100)},
		`test.bpmn:2: `:                               {"eff", "#cid = #n"},
	} {
		if _, diagnostics := Read("test.bpmn", deltaFile(deltaTask(pairs...))); diagnostics.Err() == nil || !strings.Contains(diagnostics.Error(), want) {
			t.Errorf("%q: want an error with %q, got %v", pairs, want, diagnostics)
		}
	}
}

func TestDeltaLifecycles(t *testing.T) {
	body := camunda("verify", "lifecycleT != Idle AND lifecycletest = Completed", "verify", "SELECT Ok FROM Info WHERE Ok = NULL") + `<task id="T"/>`
	var got []string
	for _, p := range mustRead(t, deltaFile(body)).Properties {
		got = append(got, dablang.FormatProperty(p))
	}
	const want = "never verify: not T is idle and P is completed\nnever verify2: Info(_, _, Ok) and Ok = undef"
	if got := strings.Join(got, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
	if processes, _ := Read("other.bpmn", deltaFile(body)); processes != nil {
		t.Error("a lifecycle that names nothing is accepted")
	}
}

func TestDeltaCondFindsItsFlow(t *testing.T) {
	for _, c := range []struct{ name, cond, flows, want, note string }{
		{"leaves a loop", "#end = x", "s h h g g h g e", "e", "assumed: g to e"},
		{"leaves the inner loop", "#end = x", "s o o h h g g h g a a o", "a", "assumed"},
		{"is no loop exit within a loop", "#end = x", "s o o g g a g h a h h o", "a", "assumed"},
		{"avoids an end", "#end = x", "s g g e g a", "a", "assumed"},
		{"takes the first", "#end = x", "s g g h g a h e a e", "h", "assumed"},
		{"is free", "TRUE", "s g g h g a", "", ""},
		{"orders numbers", "#n < #n", "s g g h g a", "", string(orderedNumbers)},
	} {
		body := `<startEvent id="s"/><task id="o"/><task id="h"/><task id="a"/><endEvent id="e"/><exclusiveGateway id="g">` +
			camunda("cond", c.cond) + `</exclusiveGateway>`
		for ends := strings.Fields(c.flows); len(ends) > 0; ends = ends[2:] {
			body += fmt.Sprintf(`<sequenceFlow sourceRef=%q targetRef=%q/>`, ends[0], ends[1])
		}
		got := ""
		for _, f := range byID(t, mustRead(t, deltaFile(body)), "g").Out {
			if f.Kind == dab.Guarded {
				got += f.To.ID
			}
		}
		_, diagnostics := Read("test.bpmn", deltaFile(body))
		if note := notes(diagnostics); got != c.want || !strings.Contains(note, c.note) || (note == "") != (c.note == "") {
			t.Errorf("%s: it guards the flow to %q, with the note %q", c.name, got, note)
		}
	}
}

func TestCamundaPropertiesAloneAreNotDelta(t *testing.T) {
	if spec := byID(t, mustRead(t, file(deltaTask("var", "anything at all"))), "T").Spec; spec != nil {
		t.Errorf("the spec is %s", dablang.FormatSpec(spec))
	}
}
