package main

import "github.com/spf13/pflag"

func analyzeCommand() command {
	return command{name: "analyze", define: func(*pflag.FlagSet) action { return nil }}
}
