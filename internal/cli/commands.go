package cli

import "github.com/spf13/cobra"

// Commands returns the tree of commands, with those that cobra adds, for tests to inspect.
func Commands() *cobra.Command {
	root := rootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	return root
}
