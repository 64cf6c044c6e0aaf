package delta

import "testing"

func TestSortsFollowTheirUse(t *testing.T) {
	tr := NewTranslator()
	for section, text := range []string{Catalog: "User(Uid : ID, Age : Years, Name : User)", Variables: "#u : id; #ok : boolean"} {
		if err := tr.Declare(Section(section), text); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := tr.Formula("SELECT Uid FROM User WHERE Age >= 18"); err != nil {
		t.Fatal(err)
	}
	const want = "type User_2\ncatalog User(Uid, Age: Int, Name: User_2)\nvar u: User\nvar ok: Bool\n"
	if got := tr.Types() + tr.Declarations(Catalog) + tr.Declarations(Variables); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func FuzzTranslate(f *testing.F) {
	f.Add("R(a : A, b : B);", "#x : A", "v : B", "SELECT a FROM R WHERE b != v OR TUPLE(#x, 1) NOT IN R",
		"UPDATE R SET R.a=@v WHERE CASE WHEN R.b > 1 THEN @v = 'k' ELSE @v = #x")
	f.Add("R(a : A)", "#x : A", "v : A", "lifecycleT = Idle", "INSERT (v) INTO R")
	f.Fuzz(func(t *testing.T, relations, variables, input, pre, eff string) {
		tr := NewTranslator()
		spec := tr.NewSpec()
		for _, step := range []struct {
			read func(string) *Error
			text string
		}{
			{func(text string) *Error { return tr.Declare(Repository, text) }, relations},
			{func(text string) *Error { return tr.Declare(Variables, text) }, variables},
			{func(text string) *Error { _, err := tr.Formula(text); return err }, pre},
			{spec.Var, input}, {spec.Pre, pre}, {spec.Eff, eff},
		} {
			if err := step.read(step.text); err != nil {
				if err.Offset < 0 || err.Offset > len(step.text) || err.Error() == "" {
					t.Fatalf("%q at %d of %q", err, err.Offset, step.text)
				}
				return
			}
		}
		if spec.String() == "" {
			t.Fatal("the spec is lost")
		}
	})
}
