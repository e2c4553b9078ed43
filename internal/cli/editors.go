package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"refit/pipeline"
	"refit/stages"
)

const (
	schemaFile = "refit.schema.json"
	schemaLine = "# yaml-language-server: $schema=" + schemaFile + "\n"
)

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema with which editors complete and check specs",
		Long:    "Print the JSON Schema of specs. Save it beside a spec, and start the spec with:\n\n  " + strings.TrimSpace(schemaLine),
		Example: "  refit schema > " + schemaFile,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			schema, err := pipeline.Schema(stages.Kinds())
			if err == nil {
				_, err = cmd.OutOrStdout().Write(schema)
			}
			return failure(err)
		},
	}
}

// complete offers the shell specs, and then stage names if the command takes them.
func (f *studyFlags) complete(cmd *cobra.Command, args []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		return []string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt
	}
	if study, err := f.load(cmd, args[0]); err == nil && strings.Contains(cmd.Use, "STAGE") {
		for _, step := range study.Steps {
			if strings.HasPrefix(step.Group, typed) && !slices.Contains(args[1:], step.Group) {
				names = append(names, step.Group)
			}
		}
	}
	return slices.Compact(names), cobra.ShellCompDirectiveNoFileComp
}
