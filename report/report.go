// Package report renders a plan.Result as text, JSON, CSV or HTML. It computes nothing.
package report

import (
	"encoding/json"
	"io"

	"github.com/trafficstat/trafficstat/plan"
)

// JSON writes the result as one indented document.
func JSON(w io.Writer, r *plan.Result) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// JSONLine writes the result as one document on one line.
func JSONLine(w io.Writer, r *plan.Result) error {
	return json.NewEncoder(w).Encode(r)
}
