package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"refit/internal/atomicfile"
	"refit/internal/text"
	"refit/pipeline"
	"refit/specs"
	"refit/stages"
)

const gitAttributes = `# Git must leave line ends alone here, because refit knows data and output by their hashes.
data/** -text
out/** -text
*.csv -text
*.tsv -text
`

func initCommand() *cobra.Command {
	var list strings.Builder
	var names []string
	for _, example := range specs.Examples() {
		names = append(names, example.Name)
		fmt.Fprintf(&list, "\n  %-14s %s", example.Name, example.Title)
	}
	return &cobra.Command{
		Use:   "init [EXAMPLE]",
		Short: "Write a working study, with its data, in this folder",
		Long:  "Write an example study and its data in this folder. No file is overwritten.\n\nThe examples, of which " + specs.Default + " is the default:" + list.String(),
		Example: `  refit init
  refit init spector`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(cmd *cobra.Command, args []string) error {
			name := strings.TrimSuffix(append(args, specs.Default)[0], ".yaml")
			if !slices.Contains(names, name) {
				return fmt.Errorf("there is no example %q; %s", name, text.Suggest(name, "examples", names))
			}
			files, err := specs.Files(name)
			if err != nil {
				return failure(err)
			}
			schema, err := pipeline.Schema(stages.Kinds())
			if err != nil {
				return failure(err)
			}
			files[0].Content = append([]byte(schemaLine), files[0].Content...)
			files = append(files, specs.File{Name: schemaFile, Content: schema, Optional: true},
				specs.File{Name: ".gitignore", Content: []byte(".refit/\n"), Optional: true},
				specs.File{Name: ".gitattributes", Content: []byte(gitAttributes), Optional: true})
			if err := writeNew(cmd, files); err != nil {
				return failure(err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Next: refit run %s.yaml\n", name)
			return nil
		},
	}
}

// writeNew writes the files that are not there yet, and none of them if one would be overwritten.
func writeNew(cmd *cobra.Command, files []specs.File) error {
	var fresh []specs.File
	for _, file := range files {
		path := filepath.FromSlash(file.Name)
		if _, err := os.Lstat(path); err != nil {
			fresh = append(fresh, file)
		} else if existing, _ := os.ReadFile(path); !bytes.Equal(existing, file.Content) && !file.Optional {
			return fmt.Errorf("%s is already here, with other content; move it away, or run init in an empty folder", file.Name)
		}
	}
	for _, file := range fresh {
		if err := atomicfile.Write(filepath.FromSlash(file.Name), file.Content); err != nil {
			return fmt.Errorf("cannot write %s: %w; run init in a folder that you can write to", file.Name, atomicfile.Cause(err))
		}
		fmt.Fprintf(cmd.OutOrStdout(), "wrote %s\n", file.Name)
	}
	return nil
}
