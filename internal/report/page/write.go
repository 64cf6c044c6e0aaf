package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"
)

var (
	//go:embed page.html
	layoutText string
	//go:embed page.css
	styleText string
	//go:embed diagram.js
	diagramScript string
	//go:embed run.js
	runScript string
	//go:embed page.js
	pageScript string
)

// Write writes the report as one HTML page.
func Write(w io.Writer, r Report) error {
	layout, err := template.New("page").Parse(layoutText)
	if err != nil {
		return err
	}
	// A browser hashes text after it has made all line breaks LF.
	unix := strings.NewReplacer("\r\n", "\n")
	style, script := unix.Replace(styleText), unix.Replace(diagramScript+runScript+pageScript)
	return layout.Execute(w, struct {
		view
		Policy string
		Style  template.CSS
		Script template.JS
	}{newView(r), policy(style, script, r.Revision != ""), template.CSS(style), template.JS(script)})
}

// policy lets the page use its own style sheet and script, and nothing else but the
// events of a server that watches.
func policy(style, script string, watched bool) string {
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	text := fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; base-uri 'none'; form-action 'none'", hash(style), hash(script))
	if watched {
		text += "; connect-src 'self'"
	}
	return text
}
