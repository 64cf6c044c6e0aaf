package main

import (
	"fmt"
	"path/filepath"
	"strconv"
)

// A problem is solved by each of its tools. Ratios are taken against the first.
type problem struct {
	name  string
	files func() (map[string]string, error)
	tools []tool
	// states, if not zero, is how many dabx must count.
	states int64
	large  bool
}

func problems(corpus string) []problem {
	explore := func(args ...string) []tool { return []tool{dabxTool("dabx", "explore", args...)} }
	dials := func(name string, args ...string) tool {
		return dabxTool(name, "explore", append([]string{"dials.mcmt", "--reduce", "none"}, args...)...)
	}
	transfers := func(bound int) tool {
		return dabxTool("dabx", "explore", "transfers.mcmt", "--reduce", "symmetry", "--bound", strconv.Itoa(bound))
	}
	all := []problem{
		{name: "dials", files: peerFiles(), states: 10_000_000, tools: []tool{
			dials("dabx"), dials("dabx, one worker", "--workers", "1"), dials("dabx, 128 MiB", "--memory", "128MiB"),
			rumur("dials.m"), spin("dials.pml"),
		}},
		{name: "eight dials", files: generated("dials.mcmt", dialsModel(8)), states: 100_000_000, large: true, tools: []tool{
			dials("dabx, 512 MiB", "--memory", "512MiB"),
		}},
		{name: "transfers, bound 6", files: peerFiles("const N: 4", "const N: 6"), states: 13_146, tools: []tool{
			transfers(6), rumur("transfers.m"),
		}},
		{name: "transfers, bound 8", files: peerFiles(), states: 620_719, tools: []tool{transfers(8)}},
		{name: "hiring, two scores, one property", files: twoScores, tools: []tool{
			dabxTool("dabx", "explore", "hiring.dab", "--property", "IneligibleWinner"), rumur("hiring.m"),
		}},
		{name: "hiring, bound 3", files: hiring(), tools: explore("hiring.dab", "--bound", "3")},
		{name: "hiring, bound 10", files: hiring(), tools: explore("hiring.dab", "--bound", "10")},
		{name: "hiring, bound 10, a million scores", files: hiring("1..100", "1..1000000", "s > 100", "s > 1000000"),
			tools: explore("hiring.dab", "--bound", "10")},
		{name: "hiring, unbounded", files: hiring(), tools: []tool{dabxTool("dabx verify", "verify", "hiring.dab")}},
		{name: "catalogs of 7 rows", files: generated("pairs.dab", "type A catalog R(id, a: A, b: A) process P { }"),
			states: 87_673, tools: []tool{catalogCount("pairs.dab", 7)}},
		{name: "100 parallel branches", files: generated("wide.dab", parallelModel(100)), tools: explore("wide.dab")},
	}
	for _, users := range []int{10_000, 100_000} {
		all = append(all, problem{
			name: fmt.Sprintf("hiring, %d users", users), files: hiringCatalog(users), tools: explore("hiring.dab", "--catalog", "."),
		})
	}
	for _, file := range []string{"p17x01.bpmn", "500.bpmn"} {
		all = append(all, problem{name: file, files: copied(filepath.Join(corpus, "bpmn", "analyzer", file)), tools: explore(file)})
	}
	for _, tasks := range []int{500, 5000} {
		all = append(all, problem{
			name: fmt.Sprintf("reading %d tasks", tasks), files: generated("long.dab", sequenceModel(tasks)),
			tools: explore("long.dab", "--property", "Starts"),
		})
	}
	return all
}
