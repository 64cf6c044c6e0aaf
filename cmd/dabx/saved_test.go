package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// ways holds some of the ways in which editors save a file.
var ways = map[string]struct {
	newline  string
	encoding encoding.Encoding
}{
	"Notepad":     {"\r\n", unicode.UTF8BOM},
	"PowerShell":  {"\r\n", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	"bare UTF-16": {"\n", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	"code page":   {"\r\n", charmap.Windows1252},
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	model := func(name string) string { return filepath.Join("testdata", "models", name) }
	runs := t.TempDir()
	dabx(t, nil, "explore", model("shop.dab"), "--catalog", model("customers"), "--trace", runs)
	uses := []struct {
		sample, savedAs string
		args            func(path string) []string
	}{
		{model("shop.dab"), "my shop.DAB", func(path string) []string { return []string{"explore", path} }},
		{model("pools.bpmn"), "no extension", func(path string) []string { return []string{"explore", path} }},
		{model("claim.mcmt"), "wrong.dab", func(path string) []string { return []string{"verify", path} }},
		{filepath.Join(runs, "Done.json"), "run 1.txt", func(path string) []string { return []string{"replay", model("shop.dab"), path} }},
		{model("customers/Customer.csv"), "customer.CSV", func(path string) []string {
			return []string{"explore", model("shop.dab"), "--catalog", filepath.Dir(path)}
		}},
	}
	for _, use := range uses {
		text, err := os.ReadFile(use.sample)
		must(t, err)
		want := searched(t, nil, use.args(use.sample)...)
		for name, way := range ways {
			saved, err := way.encoding.NewEncoder().String(strings.ReplaceAll(string(text), "\n", way.newline))
			must(t, err)
			path := filepath.Join(t.TempDir(), use.savedAs)
			must(t, os.WriteFile(path, []byte(saved), 0o600))
			if got := searched(t, nil, use.args(path)...); !reflect.DeepEqual(got, want) {
				t.Errorf("%s as %s saves it gives other results", use.sample, name)
			}
		}
	}
}
