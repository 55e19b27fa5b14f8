package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"
)

func completionCommand() command {
	return command{
		name:    "completion",
		args:    "bash|zsh|fish",
		summary: "print a shell completion script",
		choices: []string{"bash", "zsh", "fish"},
		examples: []string{
			"source <(trafficstat completion bash)",
			`trafficstat completion zsh > "${fpath[1]}/_trafficstat"`,
			"trafficstat completion fish > ~/.config/fish/completions/trafficstat.fish",
		},
		define: func(*pflag.FlagSet) action {
			return func(_ context.Context, env *environment, args []string) error {
				scripts := map[string]func() string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}
				if len(args) != 1 || scripts[args[0]] == nil {
					return usagef("name one shell: bash, zsh or fish")
				}
				_, err := io.WriteString(env.stdout, scripts[args[0]]())
				return err
			}
		},
	}
}

func spellings(f *pflag.Flag) []string {
	if f.Shorthand != "" {
		return []string{"-" + f.Shorthand, "--" + f.Name}
	}
	return []string{"--" + f.Name}
}

func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

func bashCompletion() string {
	var flagCases, wordCases strings.Builder
	for _, c := range commands() {
		var names []string
		flags, _ := c.flags()
		flags.VisitAll(func(f *pflag.Flag) {
			names = append(names, spellings(f)...)
			if choices := f.Annotations[choicesKey]; choices != nil {
				fmt.Fprintf(&wordCases, "\t\t%s:--%s) words='%s' ;;\n", c.name, f.Name, strings.Join(choices, " "))
			}
		})
		fmt.Fprintf(&flagCases, "\t\t%s) words='%s --help' ;;\n", c.name, strings.Join(names, " "))
		if c.choices != nil {
			fmt.Fprintf(&wordCases, "\t\t%s:%[1]s) words='%s' ;;\n", c.name, strings.Join(c.choices, " "))
		}
	}
	return fmt.Sprintf(`_trafficstat() {
	local current=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} commands='%s' words=
	[[ " $commands " == *" $command "* ]] || command=analyze
	if [[ $current == -* ]]; then
		case $command in
%s		esac
	elif ((COMP_CWORD == 1)); then
		words=$commands
	else
		case $command:${COMP_WORDS[COMP_CWORD-1]} in
%s		esac
	fi
	COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _trafficstat trafficstat
`, strings.Join(commandNames(), " "), &flagCases, &wordCases)
}

func zshCompletion() string {
	escape := strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`)
	var cases strings.Builder
	for _, c := range commands() {
		fmt.Fprintf(&cases, "%s) _arguments", c.name)
		flags, _ := c.flags()
		flags.VisitAll(func(f *pflag.Flag) {
			_, usage := pflag.UnquoteUsage(f)
			value := ":value:_files"
			if choices := f.Annotations[choicesKey]; choices != nil {
				value = ":value:(" + strings.Join(choices, " ") + ")"
			} else if f.NoOptDefVal != "" {
				value = ""
			}
			for _, name := range spellings(f) {
				fmt.Fprintf(&cases, " \\\n\t%s", shellQuote(name+"["+escape.Replace(usage)+"]"+value))
			}
		})
		argument := "*:file:_files"
		if c.choices != nil {
			argument = "1:choice:(" + strings.Join(c.choices, " ") + ")"
		}
		fmt.Fprintf(&cases, " \\\n\t'%s' ;;\n", argument)
	}
	return fmt.Sprintf(`#compdef trafficstat
local -a subcommands=(%s)
local subcommand=analyze
if ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then
	compadd -a subcommands
elif ((${subcommands[(Ie)$words[2]]})); then
	subcommand=$words[2]
	shift words
	((CURRENT--))
fi
case $subcommand in
%sesac
`, strings.Join(commandNames(), " "), &cases)
}

func fishCompletion() string {
	var b strings.Builder
	for _, c := range commands() {
		fmt.Fprintf(&b, "complete -c trafficstat -n __fish_use_subcommand -a %s -d %s\n", c.name, shellQuote(c.summary))
		prefix := fmt.Sprintf("complete -c trafficstat -n '__fish_seen_subcommand_from %s'", c.name)
		if c.choices != nil {
			fmt.Fprintf(&b, "%s -f -a '%s'\n", prefix, strings.Join(c.choices, " "))
		}
		flags, _ := c.flags()
		flags.VisitAll(func(f *pflag.Flag) {
			_, usage := pflag.UnquoteUsage(f)
			fmt.Fprintf(&b, "%s -l %s -d %s", prefix, f.Name, shellQuote(usage))
			if f.Shorthand != "" {
				b.WriteString(" -s " + f.Shorthand)
			}
			if choices := f.Annotations[choicesKey]; choices != nil {
				fmt.Fprintf(&b, " -x -a '%s'", strings.Join(choices, " "))
			} else if f.NoOptDefVal == "" {
				b.WriteString(" -r")
			}
			b.WriteString("\n")
		})
	}
	return b.String()
}
