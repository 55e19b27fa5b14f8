package number

import (
	"bytes"

	"github.com/trafficstat/trafficstat/internal/table/unit"
)

// Is reports whether cell is a number with either decimal mark.
func Is(cell []byte) bool {
	cell = toASCII(cell)
	return fits(cell, Point) || fits(cell, Comma) || isInfinite(cell)
}

func fits(cell []byte, mark Mark) bool {
	var buf [32]byte
	digits, suffix := scan(buf[:0], cell, mark)
	if len(digits) == 0 || len(suffix) == 0 {
		return len(digits) > 0
	}
	_, ok := unit.Parse(string(suffix))
	return ok
}

// markOf returns the decimal mark if cell can be read with only one, and whether
// it reads as two different numbers.
func markOf(cell []byte) (mark Mark, ambiguous bool) {
	switch point, comma := fits(cell, Point), fits(cell, Comma); {
	case point && comma:
		return 0, bytes.ContainsAny(cell, ".,")
	case point:
		return Point, false
	case comma:
		return Comma, false
	}
	return 0, false
}

// Evidence is what the cells of a column show of its decimal mark.
type Evidence struct {
	Mark      Mark   // that of the first cell that can be read only one way
	Ambiguous []byte // the first cell such as 1,234 or 1.234
	Whole     bool   // some cell other than 0 has no separator
}

// Add takes in one cell.
func (e *Evidence) Add(cell []byte) {
	if e.Mark != 0 {
		return
	}
	if len(cell) > 0 && countDigits(cell) == len(cell) {
		e.Whole = e.Whole || string(cell) != "0"
		return
	}
	cell = toASCII(cell)
	mark, ambiguous := markOf(cell)
	switch {
	case mark != 0:
		e.Mark = mark
	case ambiguous && e.Ambiguous == nil:
		e.Ambiguous = cell
	case !ambiguous && fits(cell, Point):
		e.Whole = true
	}
}
