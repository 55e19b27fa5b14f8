package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/trafficstat/trafficstat/internal/units"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

const (
	progressDelay    = 400 * time.Millisecond // short reads show nothing
	progressInterval = 100 * time.Millisecond
	progressCells    = 30
)

// progressBar redraws one line of a terminal.
type progressBar struct {
	w     io.Writer
	now   func() time.Time
	next  time.Time
	width int // of what is on the line
}

func newProgressBar(w io.Writer, now func() time.Time) *progressBar {
	return &progressBar{w: w, now: now, next: now().Add(progressDelay)}
}

// update draws the bytes read; a total of 0 is unknown.
func (p *progressBar) update(done, total int64) {
	now := p.now()
	if now.Before(p.next) {
		return
	}
	p.next = now.Add(progressInterval)
	line := "Reading " + units.Bytes(float64(done))
	if total > 0 {
		share := min(float64(done)/float64(total), 1)
		line = fmt.Sprintf("Reading [%-*s] %3.0f%% of %s", progressCells, strings.Repeat("=", int(share*progressCells)), 100*share, units.Bytes(float64(total)))
	}
	p.width = max(p.width, len(line))
	fmt.Fprintf(p.w, "\r%-*s", p.width, line)
}

func (p *progressBar) clear() {
	if p.width > 0 {
		fmt.Fprintf(p.w, "\r%*s\r", p.width, "")
	}
}
