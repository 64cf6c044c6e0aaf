package report

import "testing"

func TestPaintKeepsTextHarmless(t *testing.T) {
	const text = "a\x1b[2J\tb\nc\u202ed"
	if got := (Style{}).Paint(Red, text); got != "a\ufffd[2J b c\ufffdd" {
		t.Errorf("without colour: %q", got)
	}
	if got := (Style{Colour: true}).Paint(Green, text); got != "\x1b[32ma\ufffd[2J b c\ufffdd\x1b[0m" {
		t.Errorf("with colour: %q", got)
	}
}

func TestTableAlignsByWidth(t *testing.T) {
	got := Style{}.Table(" ", [][]Cell{{{Text: "注文"}, {Text: "a"}}, {{Text: "e\u0301"}, {Text: "b"}}, {{Text: "last"}, {}}})
	if want := " 注文  a\n e\u0301     b\n last\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Count(0, "step"), "0 steps"}, {Count(1, "property"), "1 property"}, {Count(100, "property"), "100 properties"},
		{Count(int64(1234567), "state"), "1,234,567 states"},
		{word("Zoë"), "Zoë"}, {word("undef"), `"undef"`}, {word("a, b"), `"a, b"`}, {word(""), `""`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
