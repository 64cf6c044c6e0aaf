package project

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"dabx/internal/verdict"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func utf16(t *testing.T, text string) string {
	encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	must(t, err)
	return encoded
}

func TestFind(t *testing.T) {
	t.Chdir(t.TempDir())
	const diagram = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"/>`
	for name, text := range map[string]string{
		"p/A.BPMN": "", "p/in/b.dab": "", "p/c.bpmn20.xml": diagram, "p/wide.xml": utf16(t, diagram), "p/d.txt": utf16(t, ":initial\r\n"),
		"p/pom.xml": "<project/>", "p/wsdl.xml": `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"/>`, "p/notes.txt": "see :initial", "p/b.dab~": "", "p/.#b.dab": "",
	} {
		must(t, os.MkdirAll(filepath.Dir(name), 0o700))
		must(t, os.WriteFile(name, []byte(text), 0o600))
	}
	// Not every system has links, and none of these adds a model.
	_, _ = os.Symlink("..", "p/in/up"), os.Symlink("b.dab", "p/in/z.dab")

	var found []string
	for _, e := range Find([]string{"p/in/b.dab", "p/in", "p"}) {
		if found = append(found, filepath.ToSlash(e.Path)); e.Folder != "p" {
			t.Errorf("%s lies in the project %q", e.Path, e.Folder)
		}
	}
	if want := []string{"p/A.BPMN", "p/c.bpmn20.xml", "p/d.txt", "p/in/b.dab", "p/wide.xml"}; !slices.Equal(found, want) {
		t.Errorf("got %q, want %q", found, want)
	}
}

func TestShardsCoverEachFileOnce(t *testing.T) {
	entries := []Entry{{Path: "a"}, {Path: "b"}, {Path: "c"}, {Path: "d"}, {Path: "e"}}
	for n := 1; n < 8; n++ {
		var all []string
		for i := 1; i <= n; i++ {
			share := Shard{i, n}.Take(entries)
			if len(share) > (len(entries)+n-1)/n {
				t.Errorf("%d/%d has %v", i, n, share)
			}
			for _, e := range share {
				all = append(all, e.Path)
			}
		}
		if slices.Sort(all); !slices.Equal(all, []string{"a", "b", "c", "d", "e"}) {
			t.Errorf("%d shards have %v", n, all)
		}
	}
}

// PowerShell redirects output in UTF-16, and Windows has its own separator.
func TestBaselineFromWindows(t *testing.T) {
	const report = `{"format": 1, "command": "explore", "paths": ["p"], "results": [{"model": "p\\in\\b.dab", "property": "Bad", "verdict": "reachable"}]}`
	b, err := ReadBaseline("known.json", []byte(utf16(t, report)), verdict.Error)
	must(t, err)
	if known := b.Of([]string{"p"}, filepath.Join("p", "in", "b.dab")); len(known.marks) != 1 {
		t.Errorf("got %+v", known)
	}
	for _, text := range []string{"", "{", "[]", "null", `{"format": 2}`, `{"format": 1, "command": "explore", "results": 7}`, `{"runs": [{}]}`} {
		if _, err := ReadBaseline("known.json", []byte(text), verdict.Error); !BadInput(err) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
