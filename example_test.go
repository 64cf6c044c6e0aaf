package dabx_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"dabx"
)

func Example() {
	model, err := dabx.Load("examples/hiring.dab")
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	report, err := model.Explore(ctx, dabx.Options{Bound: 3, Properties: []string{"deadlock"}})
	if err != nil {
		log.Fatal(err)
	}
	result := report.Results[0]
	fmt.Println(result.Property, "is", result.Verdict)
	for _, step := range result.Trace.Steps {
		fmt.Println(step.Name, step.Inputs)
	}
	// Output:
	// deadlock is reachable
	// JobPosted map[c:JobCategory1]
	// Stop map[]
	// MarkE map[]
}

func ExampleModel_Verify() {
	model, err := dabx.Parse("grades.dab", []byte(`
		type Score = 1..100
		repository Passed(score: Score)
		process Grading { loop { task Grade { pick s: Score  where s >= 50  insert Passed(s) } } }
		never PassedWithLowScore: Passed(s) and s < 50`))
	if err != nil {
		log.Fatal(err)
	}
	report, err := model.Verify(context.Background(), dabx.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range report.Results {
		fmt.Println(r.Property, r.Verdict, "for every bound:", r.Coverage.EveryBound)
	}
	// Output: PassedWithLowScore unreachable for every bound: true
}
