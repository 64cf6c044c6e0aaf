// Dabx is a model checker for data-aware BPMN processes. docs/commands.md describes
// its commands, flags, exit codes and output.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"dabx/cmd/dabx/internal/output"
	"dabx/cmd/dabx/internal/terminal"
	"dabx/internal/fault"
	"dabx/internal/project"
	"dabx/internal/report"
	"dabx/internal/source"
)

// release is stamped by scripts/release.sh.
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

type exitCode int

const (
	exitOK        exitCode = 0
	exitFailed    exitCode = 1
	exitBadInput  exitCode = 2
	exitUndecided exitCode = 3
	exitFault     exitCode = 4
)

// precedence orders the exit codes: of those that apply, the last counts.
var precedence = []exitCode{exitOK, exitUndecided, exitFailed, exitBadInput, exitFault}

// An app is one run of the program.
type app struct {
	settings
	stdout io.Writer
	style  report.Style
	stderr *terminal.Status
	// interactive says that standard output is a terminal.
	interactive bool

	code        exitCode
	usedStdin   bool
	interrupted atomic.Bool
}

func main() {
	paceCollector()
	a := newApp()
	os.Exit(int(a.run(a.command(), os.Args[1:])))
}

func newApp() *app {
	return &app{
		settings: defaults(), stdout: standardOutput{}, style: report.Style{Colour: terminal.Colour(os.Stdout)},
		stderr: terminal.NewStatus(os.Stderr), interactive: terminal.Interactive(os.Stdout),
	}
}

// standardOutput marks its errors as those of a destination, not of dabx.
type standardOutput struct{}

func (standardOutput) Write(data []byte) (int, error) {
	n, err := os.Stdout.Write(data)
	if err != nil {
		return n, &output.Error{Path: "the results", Err: err}
	}
	return n, nil
}

func (a *app) run(root *cobra.Command, args []string) exitCode {
	root.SetArgs(args)
	// Commands deal with their own errors, so what Execute returns is about usage.
	err := fault.Guard(func() error {
		if cmd, err := root.ExecuteC(); err != nil {
			a.complain(err)
			a.stderr.Note(fmt.Sprintf("Run '%s --help' for usage.", cmd.CommandPath()))
			a.raise(exitBadInput)
		}
		return nil
	})()
	a.stderr.End()
	if a.fail(err); a.interrupted.Load() {
		a.raise(exitUndecided)
	}
	return a.code
}

// action makes a command's Run of a function that can fail.
func (a *app) action(run func(args []string) error) func(*cobra.Command, []string) {
	return func(_ *cobra.Command, args []string) { a.fail(run(args)) }
}

// raise records that an exit code applies.
func (a *app) raise(code exitCode) {
	if slices.Index(precedence, code) > slices.Index(precedence, a.code) {
		a.code = code
	}
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// fail reports an error, if there is one, and raises its exit code.
func (a *app) fail(err error) {
	if err != nil {
		a.explain(err, "")
		a.raise(codeOf(err))
	}
}

func codeOf(err error) exitCode {
	if project.BadInput(err) || is[*output.Error](err) && !is[*fault.Panic](err) {
		return exitBadInput
	}
	return exitFault
}

// explain shows an error, and the file that it is about if it does not name that.
func (a *app) explain(err error, file string) {
	if diagnostics, placed := errors.AsType[source.Diagnostics](err); placed {
		a.diagnose(diagnostics...)
		return
	}
	if !strings.Contains(err.Error(), file) {
		err = fmt.Errorf("%s: %w", file, err)
	}
	if a.complain(err); codeOf(err) == exitFault {
		a.stderr.Note("This is a fault of dabx, not of the model. Please report it, with the model and the command.")
	}
}

func (a *app) complain(err error) {
	for line := range strings.SplitSeq(strings.TrimSpace("dabx: "+err.Error()), "\n") {
		a.note("%s", line)
	}
}

func (a *app) note(format string, args ...any) {
	a.stderr.Note(report.Safe(fmt.Sprintf(format, args...)))
}

func (a *app) diagnose(diagnostics ...source.Diagnostic) {
	for _, d := range diagnostics {
		a.stderr.Note(d.String())
	}
}

func (a *app) print(text string) error {
	_, err := io.WriteString(a.stdout, text)
	return err
}

func (a *app) command() *cobra.Command {
	root := &cobra.Command{
		Use:   "dabx",
		Short: "A model checker for data-aware BPMN processes",
		Long: `dabx checks BPMN processes together with their data: a read-only catalog, case
variables and a repository. A model is a .dab, BPMN, DMN or MCMT file, told apart
by its content, and - is standard input.

Exit codes:
  0  every result is as expected
  1  one is not
  2  bad input or usage
  3  one is undecided, or the search was interrupted
  4  the engines disagree, a run does not replay, or another fault of dabx`,
		Example: `  dabx explore --bound 3                       check the embedded hiring process
  dabx explore order.bpmn --html report.html   check a diagram, and draw what is wrong
  dabx explore diagrams --format sarif         check a whole folder, in a pipeline
  dabx watch order.bpmn                        check on each save, with a live report
  dabx example hiring > hiring.dab             start from an example
  dabx verify hiring.dab                       prove it for repositories of any size`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.SetVersionTemplate("dabx {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlag)
	root.AddCommand(
		a.exploreCommand(), a.verifyCommand(), a.watchCommand(), a.crosscheckCommand(), a.checkCommand(), a.catalogsCommand(),
		a.replayCommand(), a.minimizeCommand(), a.exportCommand(), a.exampleCommand(),
	)
	return root
}

const somePaths = "one model or more, or folders of them"

// takes checks the number of a command's arguments, and says what they should be.
func takes(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("%s takes %s, but was given %s", cmd.Name(), what, report.Count(len(args), "argument"))
		}
		return nil
	}
}
