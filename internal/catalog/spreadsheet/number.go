package spreadsheet

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"dabx/dab"
)

// truthValues has the words that spreadsheets write in some languages.
var truthValues = map[string]dab.Value{
	"true": dab.True, "t": dab.True, "yes": dab.True, "y": dab.True, "1": dab.True,
	"wahr": dab.True, "vrai": dab.True, "verdadero": dab.True, "verdadeiro": dab.True, "vero": dab.True, "waar": dab.True,
	"false": dab.False, "f": dab.False, "no": dab.False, "n": dab.False, "0": dab.False,
	"falsch": dab.False, "faux": dab.False, "falso": dab.False, "onwaar": dab.False,
}

func readBool(text string) (dab.Value, *problem) {
	if v, ok := truthValues[strings.ToLower(text)]; ok {
		return v, nil
	}
	return dab.Undef, &problem{excerpt(text) + " is not a Bool", "write true or false"}
}

// readNumber asks for the decimal mark only if the number depends on it.
func readNumber(t *dab.Type, text string, decimal func() mark) (dab.Value, *problem) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		digits, p := plainDigits(text, decimal)
		if p != nil {
			return dab.Undef, p
		}
		n, _ = strconv.ParseInt(digits, 10, 64) // Overflow saturates, and fails below.
	}
	v := dab.Value(n)
	if lo, hi, finite := t.Bounds(); finite && (v < lo || v > hi) {
		return dab.Undef, &problem{cause: fmt.Sprintf("%s lies outside %s = %d..%d", excerpt(text), t.Name, lo, hi)}
	}
	if v < -dab.MaxInteger || v > dab.MaxInteger {
		return dab.Undef, &problem{cause: fmt.Sprintf("%s has a magnitude above the limit of %d", excerpt(text), int64(dab.MaxInteger))}
	}
	return v, nil
}

var (
	ambiguous = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	// Digits in groups of three (or as in India), and perhaps a fraction after a
	// mark that is not the one between the groups.
	pointed    = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$`)
	commaed    = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?$`)
	scientific = regexp.MustCompile(`^(\d)(?:[.,](\d+))?[eE]\+?(\d{1,2})$`)
	separators = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "")
)

// plainDigits rewrites a whole number, as a spreadsheet shows it, in digits.
func plainDigits(text string, decimal func() mark) (string, *problem) {
	sign, number := cutSign(width.Fold.String(text))
	var whole, fraction string
	if ambiguous.MatchString(number) {
		at := len(number) - 4
		switch decimal() {
		case unsettled:
			return "", &problem{fmt.Sprintf("%s is ambiguous: %q may mark thousands or decimals", excerpt(text), number[at]), "write the number in digits alone"}
		case mark(number[at]):
			whole, fraction = number[:at], number[at+1:]
		default:
			whole = number
		}
	} else if m := pointed.FindStringSubmatch(number); m != nil {
		whole, fraction = m[1], m[2]
	} else if m := commaed.FindStringSubmatch(number); m != nil {
		whole, fraction = m[1], m[2]
	} else if m := scientific.FindStringSubmatch(number); m != nil {
		exponent, _ := strconv.Atoi(m[3]) // It is one or two digits.
		if exponent > len(m[2]) {
			return "", &problem{excerpt(text) + " does not show all its digits, and may be rounded", "write the number in digits alone"}
		}
		whole, fraction = m[1]+m[2][:exponent], m[2][exponent:]
	}
	if whole == "" || strings.Trim(fraction, "0") != "" {
		return "", &problem{cause: excerpt(text) + " is not a whole number"}
	}
	return sign + separators.Replace(whole), nil
}

// cutSign knows typographic minus signs, and the trailing minus and the
// parentheses of accounts.
func cutSign(text string) (sign, number string) {
	for _, minus := range []string{"-", "−", "–"} {
		if rest, ok := strings.CutPrefix(text, minus); ok {
			return "-", rest
		}
		if rest, ok := strings.CutSuffix(text, minus); ok {
			return "-", rest
		}
	}
	if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		return "-", text[1 : len(text)-1]
	}
	return "", strings.TrimPrefix(text, "+")
}

// A mark is what stands before a fraction. The other one groups thousands.
type mark byte

const (
	point     mark = '.'
	comma     mark = ','
	unsettled mark = '?'
)

// decimalMark settles, once for a column, what a cell such as 12,000 means.
func (s *sheet) decimalMark(c *column, cell string) mark {
	if c.decimal != 0 {
		return c.decimal
	}
	var why string
	if c.decimal, why = s.settle(c.Column); c.decimal != unsettled {
		role := "groups thousands"
		if strings.ContainsRune(cell, rune(c.decimal)) {
			role = "starts decimals"
		}
		s.note("in the column %s, the mark in %s %s, %s", c.Name, excerpt(cell), role, why)
	}
	return c.decimal
}

// settle goes by the cells that can be read in one way only, and else by the delimiter:
// spreadsheets write commas between cells where decimals follow a point, and semicolons
// where they follow a comma.
func (s *sheet) settle(c *dab.Column) (m mark, why string) {
	shown, doubtful, bare := map[mark]string{}, map[mark]bool{}, false
	for row := range s.rows {
		text := clean(s.field(row, c).text)
		_, number := cutSign(width.Fold.String(text))
		switch {
		case !strings.ContainsAny(number, ".,"):
			bare = bare || number != ""
		case ambiguous.MatchString(number):
			doubtful[mark(number[len(number)-4])] = true
		case pointed.MatchString(number):
			shown[point] = cmp.Or(shown[point], text)
		case commaed.MatchString(number):
			shown[comma] = cmp.Or(shown[comma], text)
		}
	}
	switch {
	case len(shown) == 2, s.inWorkbook && doubtful[point]: // A workbook stores its own fractions with a point.
		return unsettled, ""
	case len(shown) == 1:
		m = slices.Collect(maps.Keys(shown))[0]
		return m, "going by " + excerpt(shown[m])
	case s.inWorkbook:
		return unsettled, ""
	case s.delimiter == ',':
		m, why = point, "as commas separate the cells"
	case s.delimiter == ';':
		m, why = comma, "as semicolons separate the cells"
	default:
		return unsettled, ""
	}
	// A format that shows three decimals would show them in every cell.
	if doubtful[m] && (bare || len(doubtful) == 2) {
		return unsettled, ""
	}
	return m, why
}
