package safetext

import "testing"

func TestTextStaysText(t *testing.T) {
	for _, c := range [][2]string{
		{Line("a\x1b[2Jb\n"), `a\x1b[2Jb\n`},
		{Line("größe µs"), "größe µs"},
		{Lines("a\r\nb\u202e"), "a\\r\nb\\u202e"},
		{Cell("=SUM(A1)"), "'=SUM(A1)"},
		{Cell("eth0"), "eth0"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
