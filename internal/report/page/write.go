package page

import (
	"html/template"
	"io"
)

var layout = template.Must(template.New("page").Parse(`<!DOCTYPE html><meta charset="utf-8"><title>{{.Title}}</title>
<ul>{{range .Results}}<li>{{.Name}}: {{.Verdict}}{{end}}</ul>
`))

// Write writes the report as one HTML page.
func Write(w io.Writer, r Report) error { return layout.Execute(w, r) }
