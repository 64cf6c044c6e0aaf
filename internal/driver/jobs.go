package driver

import "dabx/internal/job"

// Jobs returns each process with the default settings, for a program that calls an engine
// itself. Those of a diagram are as it is drawn, since the executed reading takes several
// searches of several models.
func (f *File) Jobs() ([]*job.Process, error) {
	if f.Processes[0].unit != nil {
		drawn, err := Loader{Cases: f.loader.Cases, Drawn: true}.Load(f.Name, f.Data)
		if err != nil {
			return nil, err
		}
		f = drawn
	}
	var jobs []*job.Process
	for _, p := range f.Processes {
		if p.unit != nil {
			return nil, Refuse("%s holds decisions, and no process", f.Name)
		}
		search := job.Search{Goals: p.Goals, Bound: DefaultBound, Reduce: job.AllReductions, Identity: f.identity(p)}
		jobs = append(jobs, job.New(p.System, search, job.Proof{Goals: p.Goals, Bound: -1}))
	}
	return jobs, nil
}
