package main

import (
	"io"

	"github.com/spf13/pflag"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/report"
)

// output holds the flags that say how a result is written.
type output struct {
	format  string
	verbose bool
}

func outputFlags(flags *pflag.FlagSet) *output {
	out := &output{}
	choiceFlag(flags, &out.format, "format", "text", []string{"text", "json", "csv"}, "the `FORM` of the result")
	flags.BoolVarP(&out.verbose, "verbose", "v", false, "give every estimate and warning in full")
	seedFlag(flags)
	return out
}

// seedFlag lets scripts pass --seed to any command. Only generate draws on it.
func seedFlag(flags *pflag.FlagSet) {
	flags.Uint64("seed", 0, "accepted for scripts: no analysis is random, so `N` changes nothing")
}

func (out *output) write(w io.Writer, r *plan.Result) error {
	switch out.format {
	case "json":
		return report.JSON(w, r)
	case "csv":
		return report.CSV(w, r)
	}
	return report.Text(w, r, report.TextOptions{Verbose: out.verbose})
}
