package ras_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// What the transitions mean is tested where the engines meet the plain interpreter.

func lower(t *testing.T, text string) (*ras.System, error) {
	t.Helper()
	return ras.Lower(parse(t, text))
}

func parse(t *testing.T, text string) *dab.Model {
	t.Helper()
	model, diagnostics := dablang.Parse(&source.File{Name: "model.dab", Text: text})
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	return model
}

func repeat(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return strings.Join(parts, separator)
}

func TestPlacesThatExcludeEachOtherShareAVariable(t *testing.T) {
	// The root's phase always has a variable of its own.
	for body, want := range map[string]int{
		"task A task B loop { choose { branch { task C } branch { break } } }":                              2,
		"subprocess S { task A } on timer T { task B }":                                                     3,
		"parallel { branch { task A } branch { task B } } parallel { branch { task C } branch { task D } }": 3,
		"loop { subprocess S { task A } meanwhile on timer T { task B task C task D } }":                    7,
	} {
		sys, err := lower(t, "process P { "+body+" }")
		if err != nil {
			t.Fatal(err)
		}
		if len(sys.Vars) != want || !ras.IsFalse(sys.Collided) {
			t.Errorf("%s: %d variables, want %d; collisions: %v", body, len(sys.Vars), want, sys.Collided)
		}
	}
}

func TestLimitsAreRefusedWithTheirPlace(t *testing.T) {
	const include = "include { %s }"
	for want, text := range map[string]string{
		"positions for a token, and the limit is 40000": "process P { " + repeat(20_001, "task T#", " ") + " }",
		"3001 flows, and the limit is 2500":             "process P { parallel { " + repeat(3000, "branch { task T# }", " ") + " } }",
		"501 conditions in a row":                       "var x: Int process P { " + repeat(501, "if x = # { }", " else ") + " }",
		"15 conditional branches":                       "var x: Int process P { " + fmt.Sprintf(include, repeat(15, "branch if x > # { }", " ")) + " }",
		"comparisons and effects":                       "var x: Int process P { " + repeat(12, fmt.Sprintf(include, repeat(14, "branch if x > # { }", " ")), " ") + " }",
		"look through":                                  "process P { " + repeat(40, "parallel { branch { } branch { } }", " ") + " task T } reachable R: T is enabled",
	} {
		_, err := lower(t, text)
		if limit, ok := errors.AsType[*ras.LimitError](err); !ok || limit.Pos.Line != 1 || !strings.Contains(limit.Reason, want) {
			t.Errorf("want a limit with %q, got %v", want, err)
		}
	}
}
