// Package warning holds the caveats that travel with every result: a stable
// code for scripts and a message for people.
package warning

import (
	"fmt"
	"slices"
)

// Code names a kind of warning. Codes are stable from release to release.
type Code string

// A Warning says why a result may mislead, and what would help.
type Warning struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// About names the one estimate that the warning is confined to, such as
	// "batch means". It is empty for a warning about the input or the answer.
	About string `json:"about,omitempty"`
}

// New returns a warning whose message is formatted as by fmt.Sprintf.
func New(code Code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Has reports whether any of the warnings has the code.
func Has(warnings []Warning, code Code) bool {
	return slices.ContainsFunc(warnings, func(w Warning) bool { return w.Code == code })
}
