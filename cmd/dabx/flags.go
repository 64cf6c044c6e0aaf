package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"dabx/dab"
	"dabx/internal/driver"
	"dabx/internal/job"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/run/trace"
	"dabx/internal/source"
)

// settings holds the flags of all commands.
type settings struct {
	driver.Options
	loader  driver.Loader
	process string
	timeout time.Duration
	format  string
	runs    bool
	count   bool
	to      string
	mcmt    string
	port    int
	shard   project.Shard

	traceDir, htmlFile, certificateDir, saveDir, baselineFile string
}

func defaults() settings { return settings{Options: driver.Options{Reduce: job.AllReductions}} }

func (s *settings) wantsText() bool { return s.format == "" || s.format == "text" }
func (s *settings) wantsJSON() bool { return s.format == "json" }

// maxWorkers is far above any number of cores, and keeps a slip from exhausting memory.
const maxWorkers = 4096

// A flag has a value, or else is a switch.
type flag struct {
	usage    string
	value    value
	on       *bool
	complete cobra.CompletionFunc
}

func (s *settings) flags() map[string]flag {
	folders := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	files := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	bound := optional(between(0, trace.MaxBound))
	addProperty := func(name string) error {
		s.Properties = append(s.Properties, name)
		return nil
	}
	return map[string]flag{
		"bound":         {usage: "most rows in each repository relation (default 3)", value: parsed("N", &s.Bound, bound)},
		"catalog-bound": {usage: "only catalogs of up to K rows a relation", value: parsed("K", &s.CatalogBound, bound)},
		"catalog":       {usage: "only this catalog: a folder of CSV files, or an .xlsx workbook", value: parsed("PATH", &s.CatalogDir, parsePath), complete: files},
		"property":      {usage: "only this property; may repeat", value: value{"NAME", addProperty}, complete: completeProperties},
		"process":       {usage: "only this process of a BPMN file", value: parsed("NAME", &s.process, nonEmpty), complete: completeProcesses},
		"cases":         {usage: "how many cases run at once (default: the model's, or 1)", value: parsed("N", &s.loader.Cases, parseCases), complete: completeCases},
		"reading":       {usage: "read a diagram as executed (default) or as drawn", value: parsed("HOW", &s.loader.Drawn, parseReading), complete: words("executed", "drawn")},
		"project":       {usage: "look for called processes and decisions in this folder", value: parsed("DIR", &s.loader.Project, parseFolder), complete: folders},
		"fail-on":       {usage: "the mildest finding that fails: error (default), warning or note", value: parsed("LEVEL", &s.FailOn, parseSeverity), complete: words(severities...)},
		"soundness":     {usage: "also run the soundness checks: deadlocks, dead tasks and the rest", on: &s.Soundness},
		"reduce":        {usage: "all (default), none, or some of symmetry,data,control,abstraction", value: parsed("LIST", &s.Reduce, parseReductions), complete: completeReductions},
		"workers":       {usage: "how many threads search (default: all cores)", value: parsed("N", &s.Workers, between(1, maxWorkers))},
		"timeout":       {usage: "stop after this long, such as 30s", value: parsed("D", &s.timeout, parseDuration)},
		"max-states":    {usage: "stop after this many states", value: parsed("N", &s.MaxStates, between[int64](1, math.MaxInt64))},
		"memory":        {usage: "memory budget, such as 2GiB; a larger search moves to disk", value: parsed("SIZE", &s.Memory, parseSize)},
		"store":         {usage: "keep the search in this folder, with checkpoints", value: parsed("DIR", &s.Store, parsePath), complete: folders},
		"resume":        {usage: "go on from the last checkpoint in --store", on: &s.Resume},
		"trace":         {usage: "save each run found as NAME.json in this folder", value: parsed("DIR", &s.traceDir, parsePath), complete: folders},
		"html":          {usage: "save a report that shows each run on the diagram", value: parsed("FILE", &s.htmlFile, parsePath), complete: files},
		"certificate":   {usage: "save each proof as NAME.smt2 in this folder", value: parsed("DIR", &s.certificateDir, parsePath), complete: folders},
		"runs":          {usage: "also tell the runs that were expected", on: &s.runs},
		"format":        {usage: "text (default) or json", value: parsed("FORMAT", &s.format, oneOf("text", "json")), complete: words("text", "json")},
		"baseline":      {usage: "an earlier JSON or SARIF report; only new findings fail", value: parsed("FILE", &s.baselineFile, parsePath), complete: files},
		"shard":         {usage: "only the I-th of N shares of the files", value: parsed("I/N", &s.shard, parseShard)},
		"port":          {usage: "the port of the report (default: any free one)", value: parsed("N", &s.port, between(0, math.MaxUint16))},
		"count":         {usage: "print only their number", on: &s.count},
		"to":            {usage: "mcmt or bpmn", value: parsed("FORMAT", &s.to, oneOf("mcmt", "bpmn")), complete: words("mcmt", "bpmn")},
		"mcmt":          {usage: "the MCMT program (default: mcmt, if it is on PATH)", value: parsed("PROGRAM", &s.mcmt, parsePath), complete: files},
		"save":          {usage: "write the model, and any CSV catalog, into this folder", value: parsed("DIR", &s.saveDir, parsePath), complete: folders},
	}
}

// reading lists the flags of every command that reads a model.
const reading = " process cases reading project "

// anyCases is the usage of --cases for the commands that cover every number of them.
const anyCases = "how many cases run at once, or any (default: the model's, or 1)"

func takesAnyCases(cmd *cobra.Command) bool { return cmd.Flags().Lookup("cases").Usage == anyCases }

// usages rewords some flags for one command.
type usages map[string]string

// withFlags gives a command the flags that a list names, in that order.
func (s *settings) withFlags(cmd *cobra.Command, names string, reworded usages) *cobra.Command {
	all := s.flags()
	if strings.Contains(names, "shard") { // the commands for pipelines have their formats too
		formats := []string{"text", "json", "sarif", "junit"}
		all["format"] = flag{usage: "text (default), json, sarif or junit", value: parsed("FORMAT", &s.format, oneOf(formats...)), complete: words(formats...)}
	}
	cmd.Flags().SortFlags = false
	for name := range strings.FieldsSeq(names) {
		f := all[name]
		if usage, ok := reworded[name]; ok {
			f.usage = usage
		}
		if f.on != nil {
			cmd.Flags().BoolVar(f.on, name, false, f.usage)
			continue
		}
		if cmd.Flags().Var(f.value, name, f.usage); f.complete == nil {
			f.complete = cobra.NoFileCompletions
		}
		_ = cmd.RegisterFlagCompletionFunc(name, f.complete) // the flag exists, and has none yet
	}
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if s.loader.Cases == dab.AnyCases && !takesAnyCases(cmd) {
			return fmt.Errorf("%s needs a number of cases; --cases any is for verify, check and export", cmd.Name())
		}
		s.limitHeap()
		return s.conflict()
	}
	return cmd
}

// conflict refuses flags that make no sense together.
func (s *settings) conflict() error {
	switch {
	case s.CatalogBound != nil && s.CatalogDir != "":
		return errors.New("--catalog-bound ranges over many catalogs and --catalog gives a single one; use one or the other")
	case s.Resume && s.Store == "":
		return errors.New("--resume needs --store, the folder of the search to go on with")
	case s.to == "bpmn" && s.Bound != nil:
		return errors.New("--bound is for --to mcmt; a diagram has no bound")
	case s.to == "mcmt" && len(s.Properties) > 1:
		return errors.New("an MCMT file holds one property, so give --property once")
	}
	for _, path := range []string{s.traceDir, s.htmlFile} {
		if path != "" && s.Store != "" && project.Within(s.Store, path) {
			return fmt.Errorf("%s lies in the folder of --store, which may hold nothing else", path)
		}
	}
	return nil
}

// explainFlag says which commands take a flag that this one does not, or which flag
// was probably meant.
func explainFlag(cmd *cobra.Command, err error) error {
	missing, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || missing.GetSpecifiedShortnames() != "" {
		return err
	}
	name := missing.GetSpecifiedName()
	var takers, own []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(name) != nil {
			takers = append(takers, other.Name())
		}
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { own = append(own, f.Name) })
	switch near := source.Suggest(name, own); {
	case len(takers) > 0:
		return fmt.Errorf("%s does not take --%s, which is for %s only", cmd.Name(), name, report.List(takers))
	case near != "":
		return fmt.Errorf("%w; did you mean --%s?", err, near)
	default:
		return err
	}
}

func words(choices ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
}

func completeCases(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	choices := []string{"1", "2", "3"}
	if takesAnyCases(cmd) {
		choices = append(choices, "any")
	}
	return choices, cobra.ShellCompDirectiveNoFileComp
}

// completeReductions offers what can follow the last comma.
func completeReductions(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	done := typed[:strings.LastIndex(typed, ",")+1]
	var choices []string
	if done == "" {
		choices = []string{"all", "none"}
	}
	for _, name := range []string{"symmetry", "data", "control", "abstraction"} {
		if !strings.Contains(done, name) {
			choices = append(choices, done+name)
		}
	}
	return choices, cobra.ShellCompDirectiveNoFileComp
}

func completeProperties(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	var names []string
	checks := driver.Checks
	if f := modelBeingTyped(cmd, args); f != nil {
		names, checks = f.Properties(), f.Checks()
	}
	if cmd.Flags().Lookup("soundness") != nil {
		names = slices.Concat(names, checks)
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func completeProcesses(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if f := modelBeingTyped(cmd, args); f != nil && f.Format != driver.MCMT {
		return f.ProcessNames(), cobra.ShellCompDirectiveNoFileComp
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}

// modelBeingTyped loads the model of an unfinished command line, or returns nil.
func modelBeingTyped(cmd *cobra.Command, args []string) *driver.File {
	var f *driver.File
	if len(args) == 0 && cmd.Name() == string(driver.Explorer) {
		f, _ = defaultModel(driver.Loader{})
	} else if len(args) > 0 {
		if data, err := driver.ReadFile(args[0]); err == nil {
			f, _ = driver.Load(args[0], data)
		}
	}
	return f
}
