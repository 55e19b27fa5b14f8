// Package filter evaluates the everyday part of tcpdump's filter language.
package filter

import "errors"

// A Filter is a parsed expression.
type Filter struct{}

// Parse parses an expression.
func Parse(string) (*Filter, error) { return nil, errors.New("filters are not supported") }

// Match reports whether a frame passes.
func (f *Filter) Match(link uint16, data []byte, length uint32, direction uint8) (bool, error) {
	return false, errors.New("filters are not supported")
}
