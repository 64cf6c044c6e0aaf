package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"dabx/dab"
	"dabx/internal/job"
	"dabx/internal/project"
	"dabx/internal/verdict"
)

// A value is a flag's argument. It implements pflag.Value.
type value struct {
	// placeholder stands for the argument in the help.
	placeholder string
	set         func(string) error
}

func (v value) Set(text string) error { return v.set(text) }
func (v value) Type() string          { return v.placeholder }

// String is empty, so that the help shows only the defaults that it words itself.
func (value) String() string { return "" }

// parsed returns a value that stores what parse makes of its argument.
func parsed[T any](placeholder string, into *T, parse func(string) (T, error)) value {
	return value{placeholder, func(text string) (err error) {
		*into, err = parse(text)
		return err
	}}
}

func between[N int | int64](least, most N) func(string) (N, error) {
	return func(text string) (N, error) {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < int64(least) || n > int64(most) {
			return 0, fmt.Errorf("write a whole number from %d to %d", least, most)
		}
		return N(n), nil
	}
}

// optional makes a parser for a setting that is nil until it is given.
func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		v, err := parse(text)
		return &v, err
	}
}

func oneOf(choices ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return "", fmt.Errorf("write %s or %s", strings.Join(choices[:len(choices)-1], ", "), choices[len(choices)-1])
		}
		return text, nil
	}
}

// maxCases is far above what a search can cover, and keeps a slip from exhausting memory.
const maxCases = 1000

func parseCases(text string) (int, error) {
	if strings.EqualFold(text, "any") {
		return dab.AnyCases, nil
	}
	n, err := between(1, maxCases)(text)
	if err != nil {
		err = fmt.Errorf("%w, or any", err)
	}
	return n, err
}

// parseReading reports whether a diagram is to be read as it is drawn.
func parseReading(text string) (bool, error) {
	reading, err := oneOf("executed", "drawn")(text)
	return reading == "drawn", err
}

var severities = []string{verdict.Error.String(), verdict.Warning.String(), verdict.Note.String()}

func parseSeverity(text string) (verdict.Severity, error) {
	name, err := oneOf(severities...)(text)
	return verdict.Severity(max(0, slices.Index(severities, name))), err
}

func parseShard(text string) (project.Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	n, errCount := between(1, math.MaxInt32)(count)
	i, errIndex := between(1, n)(index)
	if errCount != nil || errIndex != nil {
		return project.Shard{}, errors.New("write I/N with I from 1 to N, such as 2/4")
	}
	return project.Shard{Index: i, Count: n}, nil
}

// parseFolder takes a folder that exists.
func parseFolder(text string) (string, error) {
	if !project.IsFolder(text) {
		return "", errors.New("there is no such folder")
	}
	return text, nil
}

func nonEmpty(text string) (string, error) {
	if text == "" {
		return "", errors.New("it is empty")
	}
	return text, nil
}

// parsePath takes any path but "-", which would make a file of that name where
// standard output was meant.
func parsePath(text string) (string, error) {
	if text == "-" {
		return "", errors.New("write a path; standard input and output will not do here")
	}
	return nonEmpty(text)
}

func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, errors.New("write a time above zero with its unit, such as 500ms, 30s or 2h")
	}
	return d, nil
}

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?b?)|b?)$`)

// parseSize reads 2GB as a power of ten, and 2GiB and 2G as a power of two.
func parseSize(text string) (int64, error) {
	var size float64
	if match := sizePattern.FindStringSubmatch(strings.ToLower(text)); match != nil {
		size, _ = strconv.ParseFloat(match[1], 64) // too many digits give infinity
		base := 1024.0
		if match[3] == "b" {
			base = 1000
		}
		if match[2] != "" {
			size *= math.Pow(base, float64(1+strings.Index("kmgt", match[2])))
		}
	}
	if size < 1 || size > 1<<60 {
		return 0, errors.New("write a size above zero, such as 512MiB or 4GiB")
	}
	return int64(size), nil
}

func parseReductions(text string) (job.Reductions, error) {
	var r job.Reductions
	if text == "all" {
		return job.AllReductions, nil
	}
	if text == "none" {
		return r, nil
	}
	switches := map[string]*bool{"symmetry": &r.Symmetry, "data": &r.Data, "control": &r.Control, "abstraction": &r.Abstraction}
	for name := range strings.SplitSeq(text, ",") {
		on := switches[strings.TrimSpace(name)]
		if on == nil {
			return r, errors.New("write all, none, or some of symmetry,data,control,abstraction")
		}
		*on = true
	}
	return r, nil
}
