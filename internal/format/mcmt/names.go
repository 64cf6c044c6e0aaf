package mcmt

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// namer hands out names that MCMT takes, each once. Sorts and all other names
// share one space.
type namer struct{ taken map[string]int }

// reservedName matches the indexes, the NULLs, and the words of MCMT and Yices.
var reservedName = regexp.MustCompile(`^([xyzj]\d*|NULL|NULL_.*|[^A-Za-z].*|` +
	`int|nat|real|bool|true|false|not|and|or|ite|if|div|mod|let|lambda|forall|exists|define|assert|check|` +
	`select|update|tuple|record|scalar|datatype|subtype|subrange|bitvector)?$`)

func (n *namer) name(wanted string) string {
	const longest = 24
	stem := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)):
			return r
		default:
			return '_'
		}
	}, norm.NFD.String(wanted))
	if stem = strings.Trim(stem, "_"); reservedName.MatchString(stem) {
		stem = "v_" + stem
	}
	stem = stem[:min(len(stem), longest)]
	name := stem
	for n.taken[name] > 0 {
		n.taken[stem]++
		name = fmt.Sprint(stem, "_", n.taken[stem])
	}
	n.taken[name] = 1
	return name
}

// commentText makes text safe for a :comment: one short line of ASCII, with
// nothing in it that looks like a directive.
func commentText(text string) string {
	const longest = 200
	quoted := strconv.QuoteToASCII(strings.ReplaceAll(text, `"`, "'"))
	text = strings.ReplaceAll(quoted[1:len(quoted)-1], ":", " ")
	if len(text) > longest {
		return text[:longest] + "..."
	}
	return text
}
