package main

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/pflag"
)

// releaseVersion is set by the release script, through the linker.
var releaseVersion string

func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func versionCommand() command {
	return command{
		name:    "version",
		summary: "print the version (also --version)",
		define: func(*pflag.FlagSet) action {
			return func(_ context.Context, env *environment, _ []string) error {
				_, err := fmt.Fprintf(env.stdout, "trafficstat %s (%s %s/%s)\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
				return err
			}
		},
	}
}
