package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"golang.org/x/term"

	"github.com/trafficstat/trafficstat/capture/live"
	"github.com/trafficstat/trafficstat/internal/safetext"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/report"
)

// A display shows the refreshes of a watch: redrawn on a terminal, and otherwise a line each.
type display struct {
	env    *environment
	format string
	screen *os.File // nil unless the view is redrawn
	drawn  int      // lines on the screen
	state  string   // of the interface, as last reported
}

func newDisplay(env *environment, format string) *display {
	d := &display{env: env, format: format, state: string(live.Up)}
	// Windows' old console prints escape sequences as they stand.
	plain := os.Getenv("TERM") == "dumb" || runtime.GOOS == "windows" && os.Getenv("WT_SESSION") == ""
	if format == "text" && isTerminal(env.stdout) && !plain {
		d.screen, _ = env.stdout.(*os.File)
	}
	return d
}

// open puts the view up at once. A log has no use for the empty window.
func (d *display) open(r *plan.Result) {
	if d.screen != nil {
		_ = d.show(r) // a broken terminal fails the next refresh too
	}
}

func (d *display) show(r *plan.Result) error {
	if d.screen != nil {
		return d.redraw(r)
	}
	if state := r.Live.State; state != d.state && state != "" {
		fmt.Fprintf(d.env.stderr, "trafficstat: %s is %s\n", safetext.Line(r.Trace.Name), state)
		d.state = state
	}
	switch d.format {
	case "json":
		return report.JSONLine(d.env.stdout, r)
	case "text":
		return report.LiveLine(d.env.stdout, r)
	}
	return nil // CSV is one table, of the final report
}

func (d *display) redraw(r *plan.Result) error {
	width, height, err := term.GetSize(int(d.screen.Fd()))
	if err != nil || width < 2 || height < 2 {
		width, height = 80, 24
	}
	// A line that wrapped or scrolled away could not be erased.
	lines := report.LiveView(r, width-1)
	lines = lines[:min(len(lines), height-1)]
	_, err = io.WriteString(d.screen, d.erasure()+strings.Join(lines, "\n")+"\n")
	d.drawn = len(lines)
	return err
}

// erasure moves the cursor to where the view began, and clears from there down.
func (d *display) erasure() string {
	if d.drawn == 0 {
		return ""
	}
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", d.drawn)
}

func (d *display) close() {
	if d.screen != nil {
		fmt.Fprint(d.screen, d.erasure())
	}
}
