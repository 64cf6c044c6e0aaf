package dablang

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"dabx/dab"
	"dabx/internal/source"
)

// The limits on what is read. Below them, time and memory grow linearly.
const (
	maxText     = 8 << 20 // bytes in a file or fragment
	maxNesting  = 500     // of bodies, parentheses, "not", "once", signs and dots together
	maxName     = 1000    // bytes in a name
	maxCases    = 1000    // that run at once
	maxReported = 50      // diagnostics of each severity
)

// reporter collects the diagnostics of one file.
type reporter struct {
	file  *source.File
	found source.Diagnostics
	count [source.Note + 1]int
	// lost holds the names in text that did not parse. That text may have
	// declared them, so they are never reported as unknown.
	lost map[string]bool
}

// remark is a diagnostic that can still take a hint. It is nil past the limit.
type remark struct{ *source.Diagnostic }

func (r *reporter) errorf(pos dab.Pos, format string, args ...any) remark {
	return r.add(source.Error, pos, format, args...)
}

// warnf says nothing after a syntax error, since what a warning misses may be
// in the text that was lost.
func (r *reporter) warnf(pos dab.Pos, format string, args ...any) remark {
	if r.broken() {
		return remark{}
	}
	return r.add(source.Warning, pos, format, args...)
}

// unknown reports a name that has no declaration.
func (r *reporter) unknown(kind string, n name) remark {
	if r.lost[n.text] {
		return remark{}
	}
	return r.errorf(n.pos, "unknown %s %s", kind, n.text)
}

func (r *reporter) add(sev source.Severity, pos dab.Pos, format string, args ...any) remark {
	if r.count[sev]++; r.count[sev] > maxReported {
		return remark{}
	}
	r.found = append(r.found, r.file.At(sev, pos, format, args...))
	return remark{&r.found[len(r.found)-1]}
}

// lose records that some text, with these names in it, was given up.
func (r *reporter) lose(names ...string) {
	if r.lost == nil {
		r.lost = map[string]bool{}
	}
	for _, text := range names {
		r.lost[text] = true
	}
}

func (r *reporter) broken() bool { return r.lost != nil }

func (r *reporter) exhausted() bool { return r.count[source.Error] > maxReported }

// diagnostics returns what was found, in the order of the file.
func (r *reporter) diagnostics() source.Diagnostics {
	out := slices.Clone(r.found)
	slices.SortStableFunc(out, func(a, b source.Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	for sev, n := range r.count {
		if n > maxReported {
			out = append(out, r.file.At(source.Note, dab.Pos{}, "only the first %d %ss are shown", maxReported, source.Severity(sev)))
		}
	}
	return out
}

// hint adds advice, unless there is some already.
func (m remark) hint(format string, args ...any) remark {
	if m.Diagnostic != nil && m.Hint == "" {
		m.Hint = fmt.Sprintf(format, args...)
	}
	return m
}

// suggest adds the candidate that typed may be a misspelling of.
func (m remark) suggest(typed string, candidates iter.Seq[string]) remark {
	if m.Diagnostic == nil || m.Hint != "" {
		return m
	}
	if near := source.Suggest(typed, slices.Collect(candidates)); near != "" {
		m.hint("did you mean %s?", near)
	}
	return m
}
