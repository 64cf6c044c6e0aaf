package main

import (
	"path/filepath"
	"slices"
)

// A problem is solved by each of its tools. Ratios are taken against the first.
type problem struct {
	name  string
	files func() (map[string]string, error)
	tools []tool
	// states, if not zero, is how many dabx must count.
	states int64
	// partial problems may be left undecided, as under a limit on states.
	partial, long bool
}

func (b programs) problems(shared string) []problem {
	return slices.Concat(b.throughput(), b.largeModels(filepath.Join(shared, "conformance", "large")), b.smallModels(), b.corpus(filepath.Join(shared, "corpus")))
}

func (b programs) now(command string) tool { return dabxTool("dabx", b.dabx, command) }

// compared measures a search on every core, on one, and in the first release.
func (b programs) compared(command string) []tool {
	return []tool{b.now(command), dabxTool("dabx, one worker", b.dabx, command+" --workers 1"), dabxTool("the first release", b.release, command)}
}

func (b programs) throughput() []problem {
	const dials, transfers = "explore dials.mcmt --reduce none", "explore transfers.mcmt --reduce symmetry --bound "
	return []problem{
		{name: "dials", files: peerFiles(), states: 10_000_000, tools: append(b.compared(dials),
			dabxTool("dabx, 128 MiB", b.dabx, dials+" --memory 128MiB"), handWritten(b.loop), rumur("dials.m"), spin("dials.pml"),
		)},
		{name: "eight dials", files: generated("dials.mcmt", dialsModel(8)), states: 100_000_000, long: true, tools: []tool{
			dabxTool("dabx, 512 MiB", b.dabx, dials+" --memory 512MiB"),
		}},
		{name: "transfers, bound 6", files: peerFiles("const N: 4", "const N: 6"), states: 13_146, tools: []tool{b.now(transfers + "6"), rumur("transfers.m")}},
		{name: "transfers, bound 8", files: peerFiles(), states: 620_719, tools: b.compared(transfers + "8")},
	}
}

// largeModels have thirty tasks each. The limit on time only guards against a search
// that does not end.
func (b programs) largeModels(dir string) (all []problem) {
	for _, name := range []string{"expense-hierarchy", "medication", "procure-to-pay", "subscription-billing"} {
		files, explore := copied(filepath.Join(dir, name+".dab")), "explore "+name+".dab --bound 3"
		all = append(all,
			problem{name: name + ", decided", files: files, partial: true, tools: []tool{
				b.now(explore + " --timeout 10s"),
				dabxTool("dabx, with soundness", b.dabx, explore+" --soundness --timeout 10s"),
				dabxTool("dabx verify", b.dabx, "verify "+name+".dab --timeout 10s"),
			}},
			problem{name: name + ", a million states", files: files, partial: true, tools: b.compared(explore + " --reduce symmetry,data,control --max-states 1000000")},
		)
	}
	return all
}

func (b programs) smallModels() []problem {
	one := func(name string, files workload, command string) problem {
		return problem{name: name, files: files, tools: []tool{b.now(command)}}
	}
	return []problem{
		{name: "hiring, two scores, one property", files: twoScores, tools: []tool{b.now("explore hiring.dab --property IneligibleWinner"), rumur("hiring.m")}},
		one("hiring, bound 3", hiring(), "explore hiring.dab --bound 3"),
		one("hiring, bound 10", hiring(), "explore hiring.dab --bound 10"),
		one("hiring, bound 10, a million scores", hiring("1..100", "1..1000000", "s > 100", "s > 1000000"), "explore hiring.dab --bound 10"),
		one("hiring, bound 50", hiring(), "explore hiring.dab --bound 50"),
		one("hiring, three cases", hiring(), "explore hiring.dab --bound 3 --cases 3"),
		{name: "hiring, unbounded", files: hiring(), tools: []tool{dabxTool("dabx verify", b.dabx, "verify hiring.dab")}},
		{name: "seat booking, ten cases", files: example("seat-booking-fixed"), tools: []tool{
			b.now("explore seat-booking-fixed.dab --cases 10"),
			dabxTool("dabx verify, any number", b.dabx, "verify seat-booking-fixed.dab --cases any"),
		}},
		one("expense reports, with sums", example("expense-reports"), "explore expense-reports.dab --soundness"),
		one("hiring, 10000 users", hiringCatalog(10_000), "explore hiring.dab --catalog ."),
		one("hiring, 100000 users", hiringCatalog(100_000), "explore hiring.dab --catalog ."),
		{name: "catalogs of 7 rows", files: generated("pairs.dab", "type A catalog R(id, a: A, b: A) process P { }"),
			states: 87_673, tools: []tool{catalogCount(b.dabx, "pairs.dab", 7)}},
		one("100 parallel branches", generated("wide.dab", parallelModel(100)), "explore wide.dab"),
		one("reading 500 tasks", generated("long.dab", sequenceModel(500)), "explore long.dab --property Starts"),
		one("reading 5000 tasks", generated("long.dab", sequenceModel(5000)), "explore long.dab --property Starts"),
	}
}

func (b programs) corpus(dir string) (all []problem) {
	for _, file := range []string{"p17x01.bpmn", "500.bpmn"} {
		all = append(all, problem{name: file, files: copied(filepath.Join(dir, "bpmn", "analyzer", file)), tools: []tool{b.now("explore " + file)}})
	}
	const limit = " --timeout 10s"
	return append(all,
		problem{name: "industrial diagrams", files: folder(filepath.Join(dir, "industrial")), partial: true, tools: []tool{
			b.now("explore" + limit).onEach(".bpmn"),
			dabxTool("dabx, double-token", b.dabx, "explore --property double-token"+limit).onEach(".bpmn"),
		}},
		problem{name: "a folder of applications", files: folder(filepath.Join(dir, "applications")), partial: true, tools: []tool{b.now("explore . --timeout 60s")}},
		problem{name: "the MCMT benchmark", files: folder(filepath.Join(dir, "mcmt")), partial: true, tools: []tool{
			b.now("explore --bound 2" + limit).onEach(".txt"),
			dabxTool("dabx verify", b.dabx, "verify"+limit).onEach(".txt"),
		}},
	)
}
