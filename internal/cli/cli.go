// Package cli is refit's command line: commands, flags, progress and exit statuses.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"refit/internal/budget"
	"refit/internal/version"
	"refit/pipeline"
)

// The exit statuses.
const (
	statusFailed      = 1 // a stage failed
	statusUsage       = 2 // the spec or the command line is wrong
	statusUnmet       = 3 // an expect or verify did not hold
	statusInterrupted = 130
)

// An exit ends the program with a status. Its error, if it has one, is still to be printed.
type exit struct {
	status int
	err    error
}

func (e exit) Error() string { return fmt.Sprint(e.err) }

func (e exit) Unwrap() error { return e.err }

func failure(err error) error {
	if err == nil {
		return nil
	}
	return exit{statusFailed, err}
}

// Main runs a command line, and returns the exit status.
func Main(args []string, stdout, stderr io.Writer) int {
	ctx, stop := untilSignal()
	defer stop()
	budget.Steer()
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	return complain(stderr, command, err)
}

// complain prints what ended a command, and returns its exit status.
func complain(stderr io.Writer, command *cobra.Command, err error) int {
	ended, isExit := errors.AsType[exit](err)
	problems, isSpec := errors.AsType[pipeline.Diagnostics](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "interrupted; the stages that had finished are kept")
		return statusInterrupted
	case isSpec:
		fmt.Fprintln(stderr, problems.Error())
		return statusUsage
	case !isExit:
		fmt.Fprintf(stderr, "error: %v\n  hint: see \"%s --help\"\n", strings.TrimSpace(err.Error()), command.CommandPath())
		return statusUsage
	case ended.err != nil:
		fmt.Fprintf(stderr, "error: %v\n", ended.err)
	}
	return ended.status
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "refit",
		Short: "Run an empirical study from a YAML file",
		Long: `refit runs a study that a YAML file describes as a graph of stages: load, clean,
select the sample, fit models, compare them. It reruns only what changed, and
writes results.json and reports.

Exit status: 0 done; 1 a stage failed; 2 the spec or the command line is wrong,
or a script is not allowed; 3 everything ran, but an expect or verify did not hold.`,
		Example: `  refit init             write a working study, with its data, in this folder
  refit run mroz.yaml    run it; the reports go to out/mroz/`,
		Version:       version.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("refit {{.Version}}\n")
	root.AddCommand(runCommand(), checkCommand(), statusCommand(), showCommand(), graphCommand(), verifyCommand(), diffCommand(),
		packCommand(), peekCommand(), initCommand(), schemaCommand(), pruneCommand(), versionCommand(), jobCommand())
	return root
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  refit version",
		Args:    cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "refit %s (spec format %d, %s, %s/%s)\n", version.Version, pipeline.FormatVersion, runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}

// studyFlags are the flags of the commands that read a spec.
type studyFlags struct {
	settings []string
	pipeline.RunOptions
	clusterFlags
	quiet bool
	// hushed says that the command itself shows the warnings of the stages named.
	hushed bool
}

// register adds the named flags to a command whose first argument is a spec.
func (f *studyFlags) register(cmd *cobra.Command, names ...string) *cobra.Command {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.settings, "set", nil, "give a variable under vars another value, as `name=value`")
	flags.BoolVar(&f.AllowScripts, "allow-scripts", false, "let the study run its scripts, as REFIT_ALLOW_SCRIPTS=1 does")
	for _, name := range names {
		switch name {
		case "out":
			flags.StringVar(&f.Out, name, "", "the output `folder` (default out/<spec name>/ beside the spec)")
		case "cache":
			flags.StringVar(&f.Cache, name, "", "the cache's `folder` (default .refit/ beside the spec)")
		case "jobs":
			flags.IntVarP(&f.Jobs, name, "j", 0, "use at most `N` cores (default all)")
		case "force":
			flags.BoolVar(&f.Force, name, false, "compute the stages even if they are cached")
		case "keep-going":
			flags.BoolVarP(&f.KeepGoing, name, "k", false, "let collect and report go on without the stages that failed")
		case "on":
			f.clusterFlags.register(cmd)
		case "quiet":
			flags.BoolVarP(&f.quiet, name, "q", false, "print only warnings and errors")
		}
	}
	cmd.ValidArgsFunction = f.complete
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		if !flags.Changed("allow-scripts") {
			f.AllowScripts = os.Getenv("REFIT_ALLOW_SCRIPTS") == "1"
		}
		if flags.Changed("jobs") && f.Jobs < 1 {
			return errors.New("--jobs must be 1 or more")
		}
		if f.Jobs > 0 && f.Jobs < runtime.GOMAXPROCS(0) {
			runtime.GOMAXPROCS(f.Jobs)
		}
		f.Cluster, err = f.cluster()
		return err
	}
	return cmd
}

func (f *studyFlags) load(cmd *cobra.Command, path string) (*pipeline.Study, error) {
	return loadStudy(cmd.Context(), path, pipeline.LoadOptions{Settings: f.settings})
}

// specAnd checks that a spec is followed by least to most further arguments; a negative most is no limit.
func specAnd(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			if nearby, _ := filepath.Glob("*.yaml"); len(nearby) > 0 {
				return fmt.Errorf("name the spec, as in: %s %s", cmd.CommandPath(), nearby[0])
			}
		}
		if len(args) <= least || most >= 0 && len(args) > most+1 {
			return fmt.Errorf("the command is: refit %s", cmd.Use)
		}
		return nil
	}
}
