package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"refit/internal/syspath"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
	"refit/stages"
)

func runCommand() *cobra.Command {
	var flags studyFlags
	var watches bool
	cmd := flags.register(&cobra.Command{
		Use:   "run SPEC [STAGE...]",
		Short: "Run what is out of date, and write results.json and the reports",
		Long: `Run the stages that are out of date, or only the named ones and what they need.
A stage that fails stops only the stages that need it.`,
		Example: `  refit run mroz.yaml
  refit run mroz.yaml wage --force
  refit run mroz.yaml --set oldest=50 --out out/younger
  refit run mroz.yaml --watch
  refit run mroz.yaml --on slurm --slurm "--partition=short"`,
		Args: specAnd(0, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if watches {
				return flags.watch(cmd, args[0], args[1:])
			}
			started := time.Now()
			study, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			return flags.runAndSummarize(cmd, study, args[1:], started)
		},
	}, "out", "cache", "jobs", "force", "keep-going", "quiet", "on")
	cmd.Flags().BoolVarP(&watches, "watch", "w", false, "run again whenever the spec or one of its files changes, until Ctrl-C")
	return cmd
}

func (f *studyFlags) runAndSummarize(cmd *cobra.Command, study *pipeline.Study, only []string, started time.Time) (err error) {
	if f.Only, err = study.Select(only...); err != nil {
		return err
	}
	results, err := f.run(cmd, study)
	if err != nil {
		return err
	}
	if !f.quiet {
		summarize(cmd.ErrOrStderr(), results, cmp.Or(f.Out, study.DefaultOut()), time.Since(started))
	}
	return verdict(cmd.ErrOrStderr(), results)
}

// run runs a study, showing its progress and then its failures.
func (f *studyFlags) run(cmd *cobra.Command, study *pipeline.Study) (*pipeline.Results, error) {
	stderr := cmd.ErrOrStderr()
	display := newDisplay(stderr, f.quiet)
	if f.hushed {
		display.hushed = f.Only
	}
	printWarnings(stderr, study.SpecWarnings())
	options := f.RunOptions
	if options.Observer = display; options.Cluster != nil {
		options.Cluster.Watcher = display
	}
	results, err := study.Run(cmd.Context(), options)
	if display.close(); err != nil {
		return nil, failure(err)
	}
	printFailures(stderr, results)
	for _, notice := range results.Notices {
		fmt.Fprintf(stderr, "warning: %s\n", notice)
	}
	for _, problem := range results.Problems {
		fmt.Fprintf(stderr, "error: %v\n", problem)
	}
	return results, nil
}

// printWarnings prints each once, though a matrix or an anchor repeats it.
func printWarnings(w io.Writer, warnings []text.Message) {
	seen := map[string]bool{}
	for _, warning := range warnings {
		if said := warning.String(); !seen[said] {
			seen[said] = true
			fmt.Fprintf(w, "warning: %s\n", said)
		}
	}
}

func printFailures(w io.Writer, results *pipeline.Results) {
	const mostOfAMatrix = 3
	failed := map[string]int{}
	var groups []string
	for _, o := range results.Outcomes {
		if o.Status != pipeline.Failed {
			continue
		}
		if failed[o.Group]++; failed[o.Group] <= mostOfAMatrix {
			problem := *o.Problem
			problem.Message = fmt.Sprintf("stage %q failed: %s", o.Name, problem.Message)
			fmt.Fprint(w, problem.String())
		} else if failed[o.Group] == mostOfAMatrix+1 {
			groups = append(groups, o.Group)
		}
	}
	for _, group := range groups {
		fmt.Fprintf(w, "error: %d more members of %q failed\n", failed[group]-mostOfAMatrix, group)
	}
	for _, o := range results.Outcomes {
		if o.Status == pipeline.Skipped && o.Matrix == nil && o.Cause.Matrix != nil && o.Properties.Gathers {
			fmt.Fprintf(w, "  hint: with --keep-going, %q goes on without the members that failed\n", o.Name)
			break
		}
	}
}

func summarize(w io.Writer, results *pipeline.Results, out string, elapsed time.Duration) {
	counts := []string{fmt.Sprintf("%d ran", results.Count(pipeline.Ran)), fmt.Sprintf("%d cached", results.Count(pipeline.Cached))}
	for _, status := range []pipeline.Status{pipeline.Failed, pipeline.Skipped} {
		if n := results.Count(status); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, status))
		}
	}
	files, checks := []string{pipeline.ResultsFile}, 0
	for _, o := range results.Outcomes {
		if checks += len(o.Checks); o.Done() {
			files = append(files, o.Writes...)
		}
		if o.Properties.RunsPrograms { // its pictures are not known beforehand
			files = append(files, o.Outputs()...)
		}
	}
	fmt.Fprintf(w, "%s in %s\n", strings.Join(counts, ", "), duration(elapsed))
	if checks > 0 {
		fmt.Fprintf(w, "%d of %s reproduced\n", checks-len(results.Unmet()), text.Count(checks, "expected figure"))
	}
	if len(results.Problems) == 0 {
		fmt.Fprintf(w, "%s%c holds %s\n", syspath.Clean(out), filepath.Separator, text.List(text.Abridge(files, 8), "and"))
	}
}

// verdict prints the expectations that do not hold, and gives the run's exit status.
func verdict(w io.Writer, results *pipeline.Results) error {
	unmet := results.Unmet()
	if len(unmet) > 0 {
		fmt.Fprintln(w, unmet.Error())
	}
	switch {
	case errors.Is(errors.Join(results.Problems...), pipeline.ErrScriptsNotAllowed):
		return exit{status: statusUsage}
	case results.Count(pipeline.Failed) > 0 || len(results.Problems) > 0:
		return exit{status: statusFailed}
	case len(unmet) > 0:
		return exit{status: statusUnmet}
	}
	return nil
}

func checkCommand() *cobra.Command {
	var flags studyFlags
	return flags.register(&cobra.Command{
		Use:     "check SPEC",
		Short:   "List the mistakes in a spec that show without running it",
		Long:    "Check a spec's keys, formulas, stage names and columns. Only the data files' column names are read.",
		Example: "  refit check mroz.yaml",
		Args:    specAnd(0, 0),
		RunE: func(cmd *cobra.Command, args []string) error {
			study, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			warnings := slices.Clone(study.SpecWarnings())
			for _, step := range study.Steps {
				warnings = append(warnings, step.SpecWarnings()...)
			}
			printWarnings(cmd.ErrOrStderr(), warnings)
			found := "no mistakes found"
			if len(warnings) > 0 {
				found += ", but see the warnings"
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: %s, %s\n", args[0], text.Count(len(study.Steps), "stage"), found)
			return nil
		},
	}, "out", "cache")
}

func showCommand() *cobra.Command {
	var flags studyFlags
	var rows int
	var asPaths bool
	cmd := flags.register(&cobra.Command{
		Use:   "show SPEC STAGE...",
		Short: "Print a stage's table or result, running it first if need be",
		Long:  "Print a stage's table or result. Several fits are shown side by side. The output folder is left alone.",
		Example: `  refit show mroz.yaml wage
  refit show mroz.yaml probit logit
  refit show mroz.yaml workers --rows 30
  refit show mroz.yaml wage --paths`,
		Args: specAnd(1, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			study, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			if flags.Only, err = study.Select(args[1:]...); err != nil {
				return err
			}
			flags.NoOutput, flags.quiet, flags.hushed = true, true, !asPaths
			results, err := flags.run(cmd, study)
			if err != nil {
				return err
			}
			if results.Count(pipeline.Failed) > 0 {
				return exit{status: statusFailed}
			}
			return failure(show(cmd.OutOrStdout(), results, flags.Only, max(0, rows), asPaths))
		},
	}, "out", "cache", "jobs")
	cmd.Flags().IntVar(&rows, "rows", 10, "show the first `N` rows of a table")
	cmd.Flags().BoolVar(&asPaths, "paths", false, "list the results by the paths that expect and collect use")
	return cmd
}

func show(w io.Writer, results *pipeline.Results, steps []*pipeline.Step, rows int, asPaths bool) error {
	for len(steps) > 0 {
		together := 1
		shareTable := !asPaths && steps[0].Properties.SideBySide
		for shareTable && together < len(steps) && steps[together].Properties.SideBySide {
			together++
		}
		if asPaths {
			entry, err := results.Get(steps[0].Name).Entry()
			if err != nil {
				return err
			}
			for _, leaf := range pipeline.Flatten(entry) {
				fmt.Fprintf(w, "%s: %s\n", leaf.Key, leaf.Value)
			}
		} else if document, err := stages.Show(results, steps[:together], rows); err != nil {
			return err
		} else if err := reports.WriteText(w, document); err != nil {
			return err
		}
		if steps = steps[together:]; len(steps) > 0 {
			fmt.Fprintln(w)
		}
	}
	return nil
}
