package crosscheck

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"dabx/cmd/dabx/internal/output"
	"dabx/internal/job"
	"dabx/internal/report"
	"dabx/internal/run/trace"
)

// Save writes what reproduces a disagreement into a new folder in dir: the model,
// the command, each engine's run, and MCMT's input and output.
func (c *Comparison) Save(dir, version string) error {
	folder, err := os.MkdirTemp(dir, "dabx-disagreement-")
	if err != nil {
		return &output.Error{Path: dir, Err: err}
	}
	model := "model." + string(c.file.Format)
	readme := fmt.Sprintf("With dabx %s, in this folder:\n\n  %s\n\n%s", version, c.command(model), c.Text(report.Style{}))
	type file struct {
		name string
		data []byte
	}
	files, names := []file{{model, c.file.Data}, {"README.txt", []byte(readme)}}, output.Names{}
	for _, r := range c.rows {
		if r.outcome != Disagree {
			continue
		}
		files = append(files,
			file{names.Next(r.goal.Name, ".explore.json"), traceFile(r.explore.Trace)},
			file{names.Next(r.goal.Name, ".verify.json"), traceFile(r.verify.Trace)})
		if r.mcmt != nil {
			files = append(files,
				file{names.Next(r.goal.Name, ".mcmt.in"), r.mcmtInput},
				file{names.Next(r.goal.Name, ".mcmt.out"), []byte(r.mcmt.Output + "\n")})
		}
	}
	for _, f := range files {
		if len(f.data) == 0 {
			continue
		}
		if err := output.Write(filepath.Join(folder, f.name), output.Bytes(f.data)); err != nil {
			return err
		}
	}
	c.saved = folder
	return nil
}

func traceFile(t *trace.Trace) []byte {
	var file bytes.Buffer
	if t != nil {
		_ = trace.Write(&file, t) // a buffer takes everything
	}
	return file.Bytes()
}

// command returns the command line that repeats the comparison. The names of
// properties are identifiers, which need no quotes.
func (c *Comparison) command(model string) string {
	words := []string{"dabx crosscheck", model, fmt.Sprint("--bound ", *c.opts.Bound)}
	for _, name := range c.opts.Properties {
		words = append(words, "--property "+name)
	}
	if c.opts.Loader.Cases > 0 {
		words = append(words, fmt.Sprint("--cases ", c.opts.Loader.Cases))
	}
	if c.opts.Loader.Drawn {
		words = append(words, "--reading drawn")
	}
	if project := c.opts.Loader.Project; project != "" {
		if absolute, err := filepath.Abs(project); err == nil {
			project = absolute
		}
		words = append(words, "--project "+quoted(project))
	}
	if c.opts.Reduce != job.AllReductions {
		words = append(words, "--reduce "+reductions(c.opts.Reduce))
	}
	if c.opts.MaxStates > 0 {
		words = append(words, fmt.Sprint("--max-states ", c.opts.MaxStates))
	}
	if c.opts.Timeout > 0 {
		words = append(words, fmt.Sprint("--timeout ", c.opts.Timeout))
	}
	if c.opts.MCMT != "" {
		words = append(words, "--mcmt "+quoted(c.opts.MCMT))
	}
	return strings.Join(words, " ")
}

func quoted(path string) string { return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'" }

func reductions(r job.Reductions) string {
	var on []string
	for i, set := range []bool{r.Symmetry, r.Data, r.Control, r.Abstraction} {
		if set {
			on = append(on, []string{"symmetry", "data", "control", "abstraction"}[i])
		}
	}
	if on == nil {
		return "none"
	}
	return strings.Join(on, ",")
}
