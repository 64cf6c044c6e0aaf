package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"dabx/cmd/dabx/internal/output"
	"dabx/internal/driver"
	"dabx/internal/gallery"
	"dabx/internal/report"
	"dabx/internal/source"
)

func (a *app) exampleCommand() *cobra.Command {
	return a.withFlags(&cobra.Command{
		Use:   "example [NAME]",
		Short: "List the embedded models, or print one",
		Example: `  dabx example
  dabx example hiring > hiring.dab
  dabx example hiring | dabx explore - --soundness`,
		Args:      takes(0, 1, "at most one name"),
		ValidArgs: gallery.Names(),
		Run:       a.action(a.example),
	}, "save", nil)
}

func (a *app) example(args []string) error {
	if len(args) == 0 {
		return a.listExamples()
	}
	name := args[0]
	file, data, ok := gallery.Read(name)
	if !ok {
		if near := source.Suggest(name, gallery.Names()); near != "" {
			return driver.Refuse("there is no example %q; did you mean %s?", name, near)
		}
		return driver.Refuse("there is no example %q; there are %s", name, strings.Join(gallery.Names(), ", "))
	}
	folder, tables := gallery.Catalog(name)
	if a.saveDir == "" {
		if len(tables) > 0 {
			a.note("dabx: this example has a CSV catalog, which 'dabx example %s --save DIR' writes too", name)
		}
		return a.print(string(data))
	}
	files := []gallery.File{{Name: filepath.Join(a.saveDir, file), Data: data}}
	for _, table := range tables {
		files = append(files, gallery.File{Name: filepath.Join(a.saveDir, folder, table.Name), Data: table.Data})
	}
	return a.saveExample(files)
}

func (a *app) listExamples() error {
	if a.saveDir != "" {
		return driver.Refuse("--save needs the name of an example")
	}
	var rows [][]report.Cell
	for _, name := range gallery.Names() {
		rows = append(rows, []report.Cell{{Ink: report.Bold, Text: name}, {Text: gallery.Summary(name)}})
	}
	return a.print(a.style.Table("", rows))
}

// saveExample writes no file if one is in the way, since the user may have edited it.
func (a *app) saveExample(files []gallery.File) error {
	for _, f := range files {
		if old, err := os.ReadFile(f.Name); err == nil && !bytes.Equal(old, f.Data) {
			return driver.Refuse("%s exists, and differs from the example", f.Name)
		}
	}
	for _, f := range files {
		if err := output.TryFolder(filepath.Dir(f.Name)); err != nil {
			return err
		}
		if err := output.Write(f.Name, output.Bytes(f.Data)); err != nil {
			return err
		}
		a.note("saved %s", f.Name)
	}
	return nil
}
