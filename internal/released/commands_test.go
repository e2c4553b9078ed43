package released

import (
	"bytes"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"refit/internal/cli"
)

func TestCommandsAndFlags(t *testing.T) {
	today := promises{}
	addCommand(today, cli.Commands())
	holdTo(t, "commands.tsv", today)
}

func addCommand(p promises, command *cobra.Command) {
	name := command.CommandPath()
	p.add(name)
	for count := range 5 {
		if command.ValidateArgs(make([]string, count)) == nil {
			p.add(name, "arguments: "+strconv.Itoa(count))
		}
	}
	command.InitDefaultHelpFlag()
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		subject := name + " --" + flag.Name
		p.add(subject, "type: "+flag.Value.Type(), "default: "+flag.DefValue)
		if flag.Shorthand != "" {
			p.add(subject, "shorthand: -"+flag.Shorthand)
		}
	})
	for _, child := range command.Commands() {
		addCommand(p, child)
	}
}

// The command lines of statuses.tsv run in order, in one copy of the folder that holds it.
func TestExitStatuses(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		scratch := t.TempDir()
		must(t, os.CopyFS(scratch, os.DirFS(filepath.Join(dir, "statuses"))))
		t.Chdir(scratch)
		for _, row := range readRows(t, "statuses.tsv") {
			want, line := row[0], row[1]
			var output bytes.Buffer
			got := cli.Main(strings.Fields(line), &output, &output)
			if strconv.Itoa(got) != want {
				t.Errorf("refit %s: exit status %d, released as %s\n%s", line, got, want, &output)
			}
		}
	})
}
