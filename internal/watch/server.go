package watch

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"

	"dabx/internal/report"
)

// server serves the latest page, and tells the open ones when there is a newer.
type server struct {
	mu     sync.Mutex
	latest *edition
}

// An edition is one version of the page. That before the first check is empty.
type edition struct {
	html     []byte
	revision string
	// outdated is closed when there is another.
	outdated chan struct{}
}

func newServer() *server { return &server{latest: &edition{outdated: make(chan struct{})}} }

func (s *server) current() *edition {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest
}

// publish names a page by its content, so that browsers keep one that has not changed.
func (s *server) publish(page report.Page) error {
	sum := sha256.New()
	if err := page.Write(sum); err != nil {
		return err
	}
	if page.Revision = fmt.Sprintf("%x", sum.Sum(nil)[:12]); page.Revision == s.current().revision {
		return nil
	}
	var html bytes.Buffer
	if err := page.Write(&html); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.latest.outdated)
	s.latest = &edition{html.Bytes(), page.Revision, make(chan struct{})}
	return nil
}

// loopback reports whether a Host header names this machine. Any other name may be
// one that a web site has pointed here in order to read the report. The port is free,
// since a tunnel changes it.
func loopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return slices.Contains([]string{"127.0.0.1", "localhost"}, strings.ToLower(host))
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Content-Security-Policy", "frame-ancestors 'none'")
	switch {
	case !loopback(r.Host):
		http.Error(w, "dabx answers only to 127.0.0.1 and localhost", http.StatusForbidden)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "the report can only be read", http.StatusMethodNotAllowed)
	case r.URL.Path == "/":
		s.servePage(w, r)
	case r.URL.Path == "/events":
		s.serveEvents(w, r)
	default:
		http.NotFound(w, r)
	}
}

func (s *server) servePage(w http.ResponseWriter, r *http.Request) {
	if e := s.current(); e.html == nil && !superseded(r, e) {
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = w.Write(s.current().html) // the browser may have gone
}

// serveEvents sends the revision of the page now, and after each change.
func (s *server) serveEvents(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	for r.Method == http.MethodGet {
		e := s.current()
		if e.html != nil {
			_, _ = fmt.Fprintf(w, "data: %s\n\n", e.revision) // Flush fails likewise
		}
		if http.NewResponseController(w).Flush() != nil || !superseded(r, e) {
			return
		}
	}
}

// superseded waits for the edition after e, or else for the end of the request.
func superseded(r *http.Request, e *edition) bool {
	select {
	case <-e.outdated:
		return true
	case <-r.Context().Done():
		return false
	}
}
