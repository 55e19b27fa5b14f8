package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/trace"
)

func infoCommand() command {
	return command{
		name:    "info",
		args:    "FILE... [flags]",
		summary: "format, link types, totals, time span and capture drops",
		details: "It never bins packets, so any time span is fine.",
		examples: []string{
			"trafficstat info uplink.pcap",
			"trafficstat info uplink.pcap --filter 'udp port 53' --format json",
		},
		define: func(flags *pflag.FlagSet) action {
			out, in := outputFlags(flags), inputFlags(flags)
			return func(ctx context.Context, env *environment, paths []string) error {
				if err := out.check(env, paths); err != nil {
					return err
				}
				in.Want, in.Table.PreferTimes = trace.WantTotals, true
				t, err := in.load(ctx, env, paths)
				if err != nil {
					return err
				}
				defer t.Close()
				return out.deliver(env, plan.Info(t))
			}
		},
	}
}
