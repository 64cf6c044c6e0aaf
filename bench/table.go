package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const tableHead = `| Problem | Tool | Time | Ratio | States | Peak memory | Remarks |
| --- | --- | ---: | ---: | ---: | ---: | --- |`

func printRows(problem string, rows []*row) {
	numbers := message.NewPrinter(language.English)
	for _, r := range rows {
		var ratio, peak string
		if len(rows) > 1 {
			ratio = fmt.Sprintf("%.2f", median(r.times).Seconds()/median(rows[0].times).Seconds())
		}
		if r.peak > 0 {
			peak = numbers.Sprintf("%d MiB", (r.peak+1<<19)>>20)
		}
		fmt.Printf("| %s | %s | %s | %s | %s | %s | %s |\n",
			problem, r.name, seconds(median(r.times)), ratio, numbers.Sprint(r.states), peak, r.remarks())
		problem = ""
	}
}

func (r *row) remarks() string {
	var remarks []string
	if r.compile != nil {
		remarks = append(remarks, "compiles in "+seconds(r.compiled))
	}
	if len(r.each) > 0 {
		remarks = append(remarks, fmt.Sprintf("%d files: median %s, slowest %s", len(r.each), seconds(median(r.each)), seconds(slices.Max(r.each))))
	}
	if r.refused > 0 {
		remarks = append(remarks, fmt.Sprint(r.refused, " refused"))
	}
	if r.undecided > 0 {
		remarks = append(remarks, fmt.Sprint(r.undecided, " undecided"))
	}
	return strings.Join(remarks, "; ")
}

func seconds(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.3f s", d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
