package main

// commands lists the subcommands in the order that help shows them.
func commands() []command {
	return []command{
		analyzeCommand(),
		completionCommand(),
		manCommand(),
		versionCommand(),
		helpCommand(),
	}
}
