package main

import (
	"context"
	"io"

	"github.com/spf13/pflag"
)

// An action runs a command on the arguments that are left after its flags.
type action func(ctx context.Context, env *environment, args []string) error

// A command is the one definition behind a subcommand's parsing, help,
// completions and section of the man page.
type command struct {
	name     string
	args     string   // the synopsis after the name
	summary  string   // one line, lower case, no full stop
	details  string   // paragraphs for --help, wrapped at 80 columns
	examples []string // whole command lines
	choices  []string // the words its argument may be, for completion; none means files
	// define declares the flags and returns the action that reads them.
	define func(flags *pflag.FlagSet) action
}

func (c command) flags() (*pflag.FlagSet, action) {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	return flags, c.define(flags)
}

func findCommand(name string) (command, bool) {
	for _, c := range commands() {
		if c.name == name {
			return c, true
		}
	}
	return command{}, false
}

func commandNames() []string {
	var names []string
	for _, c := range commands() {
		names = append(names, c.name)
	}
	return names
}
