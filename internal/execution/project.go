package execution

import (
	"crypto/sha256"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"dabx/internal/format/bpmn"
	"dabx/internal/format/bpmn/xmltext"
	"dabx/internal/format/dmn"
	"dabx/internal/source"
)

// Project is the folder in which calls and decisions are looked for. It reads each
// file and summarizes each process once, and goroutines may share it.
type Project struct {
	dir string
	// cases, unless zero, takes the place of each model's number of cases.
	cases int

	loading sync.Mutex
	files   map[string]*file

	// The index is made when a file first needs it.
	index     func()
	processes map[string][]ref
	decisions map[string][]decisionRef
	callers   map[string][]ref

	summarizing sync.Mutex
	summaries   map[ref]*summary
	// runs holds what is shown of each sought run.
	runs sync.Map
}

// NewProject returns the project in a folder. With none, each file stands alone.
func NewProject(dir string, cases int) *Project {
	p := &Project{dir: dir, cases: cases, files: map[string]*file{}, summaries: map[ref]*summary{}}
	p.index = sync.OnceFunc(p.readFolder)
	return p
}

// A file is a diagram or a set of decisions.
type file struct {
	name, path string
	sum        [sha256.Size]byte
	parsing    sync.Once
	notes      source.Diagnostics

	diagram   *bpmn.File
	outlines  []bpmn.Outline
	decisions []*dmn.Decision
	// read gives what Executed does. Its processes are never changed.
	read func() contents
}

type contents struct {
	processes []*bpmn.Executable
	messages  []bpmn.Message
	notes     source.Diagnostics
}

func (f *file) failed() bool { return f.read().processes == nil }

// A ref is a process of a file.
type ref struct {
	file  *file
	index int
}

func (r ref) id() string { return r.file.outlines[r.index].ID }

type decisionRef struct {
	file *file
	*dmn.Decision
}

// IsDecisions reports whether a file is DMN.
func IsDecisions(data []byte) bool { return bpmn.Sniff(data) && dmn.Sniff(xmltext.Root(data)) }

// IsDiagram reports whether a file has the root of a BPMN file.
func IsDiagram(data []byte) bool {
	if !bpmn.Sniff(data) {
		return false
	}
	root := xmltext.Root(data)
	return root.Local == "definitions" && (strings.Contains(strings.ToLower(root.Space), "bpmn") || !strings.Contains(root.Space, ":"))
}

// IsForeign reports whether a file is XML of some other kind.
func IsForeign(data []byte) bool {
	return xmltext.Root(data).Local != "" && !IsDiagram(data) && !IsDecisions(data)
}

// load parses a file, unless it has been parsed with the same content.
func (p *Project) load(name string, data []byte) *file {
	path, err := filepath.Abs(name)
	if resolved, failure := filepath.EvalSymlinks(path); err == nil && failure == nil {
		path = resolved
	}
	sum := sha256.Sum256(data)
	p.loading.Lock()
	f := p.files[path]
	if f == nil || f.sum != sum {
		f = &file{name: name, path: path, sum: sum}
		p.files[path] = f
	}
	p.loading.Unlock()
	f.parsing.Do(func() { f.parse(data) })
	return f
}

func (f *file) parse(data []byte) {
	if IsDecisions(data) {
		f.decisions, f.notes = dmn.Read(f.name, data)
		return
	}
	if f.diagram, f.notes = bpmn.Parse(f.name, data); f.diagram != nil {
		f.outlines = f.diagram.Outlines()
		f.read = sync.OnceValue(func() (r contents) {
			r.processes, r.messages, r.notes = f.diagram.Executed()
			return r
		})
	}
}

var extensions = []string{".bpmn", ".bpmn2", ".dmn", ".xml"}

// readFolder passes over what it cannot read: a call into that stays unresolved.
func (p *Project) readFolder() {
	p.processes, p.decisions, p.callers = map[string][]ref{}, map[string][]decisionRef{}, map[string][]ref{}
	if p.dir == "" {
		return
	}
	var paths []string
	top := p.dir + string(filepath.Separator) // follows a link
	_ = filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == top:
		case entry.IsDir() && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules"):
			return filepath.SkipDir
		case slices.Contains(extensions, strings.ToLower(filepath.Ext(path))):
			paths = append(paths, path)
		}
		return nil
	})
	files := make([]*file, len(paths))
	var group sync.WaitGroup
	for worker, workers := 0, runtime.GOMAXPROCS(0); worker < workers; worker++ {
		group.Go(func() {
			for i := worker; i < len(paths); i += workers {
				files[i] = p.loadPath(paths[i])
			}
		})
	}
	group.Wait()
	for _, f := range slices.DeleteFunc(files, func(f *file) bool { return f == nil }) {
		for i, outline := range f.outlines {
			p.processes[outline.ID] = append(p.processes[outline.ID], ref{f, i})
			for _, callee := range outline.Callees {
				p.callers[callee] = append(p.callers[callee], ref{f, i})
			}
		}
		for _, d := range f.decisions {
			p.decisions[d.ID] = append(p.decisions[d.ID], decisionRef{f, d})
		}
	}
}

func (p *Project) loadPath(path string) *file {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > source.MaxSize {
		return nil
	}
	data, err := os.ReadFile(path)
	if err != nil || !IsDiagram(data) && !IsDecisions(data) {
		return nil
	}
	return p.load(path, data)
}

// nearest returns the candidates whose files share the longest path with a file, without copies.
func nearest[T any](from *file, candidates []T, fileOf func(T) *file) []T {
	var best []T
	most := -1
	own := strings.Split(filepath.Dir(from.path), string(filepath.Separator))
	for _, c := range candidates {
		other, shared := strings.Split(filepath.Dir(fileOf(c).path), string(filepath.Separator)), 0
		for shared < min(len(own), len(other)) && own[shared] == other[shared] {
			shared++
		}
		if shared *= 2; slices.Equal(own, other) {
			shared++
		}
		switch {
		case shared > most:
			best, most = []T{c}, shared
		case shared == most && !slices.ContainsFunc(best, func(b T) bool { return fileOf(b).sum == fileOf(c).sum }):
			best = append(best, c)
		}
	}
	return best
}

func (f *file) own(id string) int {
	return slices.IndexFunc(f.outlines, func(o bpmn.Outline) bool { return o.ID == id })
}

// candidates returns the processes that a call from a file may mean.
func (p *Project) candidates(from *file, id string) []ref {
	if id == "" {
		return nil
	}
	if i := from.own(id); i >= 0 {
		return []ref{{from, i}}
	}
	p.index()
	return nearest(from, p.processes[id], func(r ref) *file { return r.file })
}

// process resolves a call, unless it could mean several processes.
func (p *Project) process(from *file, id string) (ref, bool) {
	if found := p.candidates(from, id); len(found) == 1 {
		return found[0], true
	}
	return ref{}, false
}

func (p *Project) decision(from *file, id string) []decisionRef {
	p.index()
	return nearest(from, p.decisions[id], func(r decisionRef) *file { return r.file })
}

// called reports whether another process may call one.
func (p *Project) called(r ref) bool {
	for i, outline := range r.file.outlines {
		if i != r.index && slices.Contains(outline.Callees, r.id()) {
			return true
		}
	}
	p.index()
	return slices.ContainsFunc(p.callers[r.id()], func(caller ref) bool { return caller.file.own(r.id()) < 0 })
}
