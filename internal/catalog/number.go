package catalog

import (
	"fmt"
	"regexp"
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

func readNumber(t *dab.Type, text string) (dab.Value, *problem) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		digits, p := plainDigits(text)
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
func plainDigits(text string) (string, *problem) {
	sign, number := cutSign(width.Fold.String(text))
	if ambiguous.MatchString(number) {
		cause := fmt.Sprintf("%s is ambiguous: %q may mark thousands or decimals", excerpt(text), number[len(number)-4])
		return "", &problem{cause, "write the number in digits alone"}
	}
	var whole, fraction string
	if m := pointed.FindStringSubmatch(number); m != nil {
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
