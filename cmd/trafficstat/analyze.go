package main

import (
	"github.com/spf13/pflag"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/trace"
)

func analyzeCommand() command {
	return command{
		name:    "analyze",
		args:    "FILE... [flags]",
		summary: "everything in one report: the rate, dependence, tails and the mean",
		details: `Recommends a link rate as 'rate' does, and adds the verdicts of 'hurst', 'tail'
and 'mean'. Several files make one trace.`,
		examples: []string{
			"trafficstat uplink.pcap --buffer 64kB --loss 1e-3",
			"trafficstat analyze captures/ --framing ethernet --split-by direction --local 10.0.0.0/8",
			"trafficstat analyze uplink.pcap --html report.html",
		},
		define: func(flags *pflag.FlagSet) action {
			q := &query{ask: plan.Analyze, want: trace.WantSamples, maySize: true}
			sizingFlags(flags, q)
			tailFlag(flags, &q.options)
			return q.finish(flags)
		},
	}
}
