package page

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"dabx/internal/testkit/fixture"
)

// startBrowser returns the context of a headless browser's tab.
func startBrowser(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(fixture.Tool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WindowSize(1280, 900))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	must(t, chromedp.Do(ctx))
	return ctx
}

// tab is an open report.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// open shows a report from a file. An error of its script, or anything that its
// policy blocks, fails the test.
func open(t *testing.T, browser context.Context, r Report, fragment string) tab {
	return openText(t, browser, written(t, r), fragment)
}

// Evaluate returns what a script gives on a page, for the tests outside this package.
func Evaluate[T any](t *testing.T, page, script string) T {
	return evaluate[T](openText(t, startBrowser(t), page, ""), "%s", script)
}

func openText(t *testing.T, browser context.Context, page, fragment string) tab {
	path := filepath.Join(t.TempDir(), "report.html")
	must(t, os.WriteFile(path, []byte(page), 0o600))
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), Fragment: fragment}

	b := tab{t, browser}
	messages := chromedp.Console(browser)
	t.Cleanup(func() {
		const last = "the test is over"
		evaluate[bool](b, "console.log(%q), true", last)
		for m, err := range messages {
			if err != nil || m.Text == last {
				break
			}
			t.Errorf("the console says: %s", m.Text)
		}
	})
	must(t, chromedp.Do(browser, chromedp.Navigate(address.String())))
	return b
}

func evaluate[T any](b tab, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	must(b.t, err)
	return value
}

// await waits until a condition holds, even across a reload, and calls nudge meanwhile.
func (b tab) await(condition string, nudge func()) {
	b.t.Helper()
	for {
		if holds, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](condition)); holds {
			return
		}
		must(b.t, b.ctx.Err())
		nudge()
		time.Sleep(50 * time.Millisecond)
	}
}

func (b tab) press(keys string) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, chromedp.KeyEvent(keys)))
}

func (b tab) click(selector string) {
	b.t.Helper()
	if found := b.texts(selector); len(found) != 1 {
		b.t.Fatalf("cannot click %s, which is %q", selector, found)
	}
	must(b.t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(selector))))
}

// texts returns the text of each visible element that a selector finds. That of
// a shape is its label, and that of a table's row has a space between cells.
func (b tab) texts(selector string) []string {
	b.t.Helper()
	return evaluate[[]string](b, `[...document.querySelectorAll(%q)].filter((e) => e.getClientRects().length > 0 && !e.matches("details:not([open]) > :not(summary) *")).map((e) => {
		const parts = [...e.querySelectorAll("tspan, th, td")];
		return (parts.length > 0 ? parts : [e]).map((part) => part.textContent).join(" ").trim();
	})`, selector)
}

func (b tab) shows(selector string, want ...string) {
	b.t.Helper()
	if got := b.texts(selector); !slices.Equal(got, want) {
		b.t.Errorf("%v: %s shows %q, want %q", b.texts("#position"), selector, got, want)
	}
}

// tokens checks which shapes have a token on their border.
func (b tab) tokens(want ...string) {
	b.t.Helper()
	got := evaluate[[]string](b, `[...document.querySelectorAll("svg:not([hidden]) .token")].flatMap((token) =>
		[...token.ownerSVGElement.querySelectorAll(".node")].filter((node) => {
			const point = new DOMPoint(token.cx.baseVal.value, token.cy.baseVal.value);
			return node.querySelector(".outline").isPointInStroke(point);
		}).map((node) => [...node.querySelectorAll("tspan")].map((line) => line.textContent).join(" ")))`)
	if !slices.Equal(got, want) {
		b.t.Errorf("%v: tokens are at %q, want %q", b.texts("#position"), got, want)
	}
}

// inView reports whether an element lies within the diagram's window.
func (b tab) inView(selector string) bool {
	b.t.Helper()
	return evaluate[bool](b, `{
		const [box, view] = [%q, "#viewport"].map((s) => document.querySelector(s).getBoundingClientRect());
		box.left >= view.left && box.right <= view.right && box.top >= view.top && box.bottom <= view.bottom
	}`, selector)
}
