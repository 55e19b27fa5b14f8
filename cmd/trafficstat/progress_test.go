package main

import (
	"strings"
	"testing"
	"time"
)

func TestProgressShowsOnlyOnLongReads(t *testing.T) {
	var screen strings.Builder
	now := time.Unix(0, 0)
	bar := newProgressBar(&screen, func() time.Time { return now })
	bar.update(1e6, 4e9)
	bar.clear()
	if screen.Len() > 0 {
		t.Fatalf("a short read drew %q", &screen)
	}
	now = now.Add(time.Second)
	bar.update(2e9, 4e9)
	bar.update(3e9, 4e9)
	if got, want := screen.String(), "\rReading [===============               ]  50% of 4 GB"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
