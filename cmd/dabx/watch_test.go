//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"dabx/internal/testkit/fixture"
)

const (
	mended = `process P { task First  task Second }
reachable Ends: P is completed
never Early: Second is completed and First is enabled`
	spoilt = `process P { parallel { branch { task First } branch { task Second } } }
reachable Ends: P is completed
never Early: Second is completed and First is enabled`
)

// watching starts a watch, and returns the address that it prints. It must end with
// Ctrl-C and exit code 0.
func watching(t *testing.T, args ...string) string {
	cmd := exec.Command("dabx", append([]string{"watch"}, args...)...)
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		must(t, cmd.Process.Signal(os.Interrupt))
		must(t, cmd.Wait())
	})
	line, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	go func() { _, _ = io.Copy(io.Discard, stdout) }()
	address := strings.TrimSpace(strings.TrimPrefix(line, "The report is at "))
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatalf("the first line is %q", line)
	}
	return address
}

func fetch(t *testing.T, method, address, host string) (status int, body string) {
	request, err := http.NewRequestWithContext(t.Context(), method, address, nil)
	must(t, err)
	request.Host = host
	response, err := new(http.Transport).RoundTrip(request) // through no proxy
	must(t, err)
	data, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	return response.StatusCode, string(data)
}

// eventually waits until a text has all the parts, and none of those after a "!".
func eventually(t *testing.T, text func() string, parts ...string) {
	t.Helper()
	var last string
	for range 1200 {
		fits := true
		last = text()
		for _, part := range parts {
			part, absent := strings.CutPrefix(part, "!")
			fits = fits && strings.Contains(last, part) != absent
		}
		if fits {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Fatalf("waited in vain for %q in %.2000s", parts, last)
}

func saveInPlace(t *testing.T, path, text string) { must(t, os.WriteFile(path, []byte(text), 0o600)) }

func saveByRenaming(t *testing.T, path, text string) {
	saveInPlace(t, path+".new", text)
	must(t, os.Rename(path, path+"~"))
	must(t, os.Rename(path+".new", path))
}

func TestWatchServesOnlyTheReport(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	saveInPlace(t, filepath.Join(dir, "m.dab"), mended)
	address := watching(t, dir)
	for _, c := range []struct {
		method, path, host string
		want               int
	}{
		{"GET", "", "", 200}, {"GET", "", "localhost:1234", 200}, {"HEAD", "events", "", 200},
		{"GET", "", "example.test", 403}, {"GET", "events", "localhost.example.test:80", 403},
		{"GET", "m.dab", "", 404}, {"GET", "../m.dab", "", 404}, {"POST", "", "", 405},
	} {
		if status, body := fetch(t, c.method, address+c.path, c.host); status != c.want || status != 200 && strings.Contains(body, "Early") {
			t.Errorf("%+v: %d", c, status)
		}
	}
}

func TestWatchFollowsAFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	one, two := filepath.Join(dir, "one.dab"), filepath.Join(dir, "sub", "two.dab")
	address := watching(t, dir)
	page := func() string {
		_, body := fetch(t, "GET", address, "")
		return body
	}
	eventually(t, page, "there is no model")
	saveInPlace(t, one, mended)
	eventually(t, page, "Early", "!there is no model", "!must never happen")
	must(t, os.Mkdir(filepath.Dir(two), 0o700))
	saveInPlace(t, two, spoilt)
	eventually(t, page, "one.dab", "two.dab", "must never happen")
	saveInPlace(t, two, spoilt[:20])
	eventually(t, page, "two.dab:1:", "must never happen")
	must(t, os.Remove(two))
	eventually(t, page, "Early", "!two.dab")
}

func TestWatchChecksCallersAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(fixture.Conformance("diagrams/project-called-process-always-fails"))))
	address := watching(t, filepath.Join(dir, "order.bpmn"), "--project", dir)
	page := func() string {
		_, body := fetch(t, "GET", address, "")
		return body
	}
	eventually(t, page, "1 failed")
	must(t, os.Remove(filepath.Join(dir, "payment.bpmn")))
	eventually(t, page, " ok", "!1 failed")
}

func TestBrowserSeesASave(t *testing.T) {
	t.Parallel()
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(fixture.Tool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))...)
	defer cancel()
	tab, cancel := chromedp.NewContext(ctx)
	defer cancel()
	script := func(source string) func() string {
		return func() string {
			text, _ := chromedp.Run(tab, chromedp.Evaluate[string](source)) // it fails while the page loads
			return text
		}
	}
	all, chosen := script(`document.body.innerText`), script(`document.querySelector("#results [aria-current=true]").innerText`)

	path := filepath.Join(t.TempDir(), "m.dab")
	saveInPlace(t, path, spoilt)
	must(t, chromedp.Do(tab, chromedp.Navigate(watching(t, path))))
	eventually(t, chosen, "Early", "must never happen")
	script(`[...document.querySelectorAll("#results button")].find((b) => b.innerText.includes("Ends")).click(), ""`)()
	eventually(t, chosen, "Ends")

	saveInPlace(t, path, spoilt[:20])
	eventually(t, all, "m.dab:1:")
	saveByRenaming(t, path, mended)
	eventually(t, all, "2 ok", "!m.dab:1:", "!must never happen")
	saveByRenaming(t, path, spoilt)
	eventually(t, all, "1 failed")
	eventually(t, chosen, "Ends")
}
