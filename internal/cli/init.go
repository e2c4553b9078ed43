package cli

import (
	"bytes"
	"errors"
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
		Use:   "init [EXAMPLE | FILE [KEY=VALUE...]]",
		Short: "Write a working study in this folder: an example, or one of your own file",
		Long:  "Write an example study and its data in this folder, or a first study of your own data file, which any key of load may follow.\nNo file is overwritten.\n\nThe examples, of which " + specs.Default + " is the default:" + list.String(),
		Example: `  refit init
  refit init spector
  refit init survey.dta`,
		ValidArgsFunction: cobra.FixedCompletions(names, cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			files, err := studyFiles(cmd, names, args)
			if err != nil {
				return err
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
			fmt.Fprintf(cmd.OutOrStdout(), "Next: refit run %s\n", files[0].Name)
			return nil
		},
	}
}

// studyFiles gives a spec, then its data, for an example's name or a user's file.
func studyFiles(cmd *cobra.Command, examples, args []string) ([]specs.File, error) {
	first := append(args, specs.Default)[0]
	name := strings.TrimSuffix(first, ".yaml")
	_, err := os.Stat(first)
	switch {
	case slices.Contains(examples, name) && len(args) > 1:
		return nil, errors.New("an example takes no further argument")
	case slices.Contains(examples, name):
		files, err := specs.Files(name)
		return files, failure(err)
	case err != nil && !strings.ContainsAny(name, `./\*?`):
		return nil, fmt.Errorf("there is no example %q, nor such a file; %s", name, text.Suggest(name, "examples", examples))
	}
	spec, err := studyOfFile(cmd, first, args[1:])
	return []specs.File{spec}, err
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
