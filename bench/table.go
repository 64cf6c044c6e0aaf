package main

import (
	"fmt"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const tableHead = `| Problem | Tool | Time | Ratio | States | Peak memory | Compile time |
| --- | --- | ---: | ---: | ---: | ---: | ---: |`

func printRows(problem string, rows []*row) {
	numbers := message.NewPrinter(language.English)
	for _, r := range rows {
		var ratio, peak, compiled string
		if len(rows) > 1 {
			ratio = fmt.Sprintf("%.2f", r.median().Seconds()/rows[0].median().Seconds())
		}
		if r.peak > 0 {
			peak = numbers.Sprintf("%d MiB", (r.peak+1<<19)>>20)
		}
		if r.compile != nil {
			compiled = seconds(r.compiled)
		}
		fmt.Printf("| %s | %s | %s | %s | %s | %s | %s |\n",
			problem, r.name, seconds(r.median()), ratio, numbers.Sprint(r.states), peak, compiled)
		problem = ""
	}
}

func seconds(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.3f s", d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
