package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"refit/internal/atomicfile"
	"refit/internal/changes"
	"refit/internal/cluster"
	"refit/internal/revision"
	"refit/internal/store"
	"refit/internal/syspath"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

// withScratch lends a temporary folder.
func withScratch(use func(dir string) error) error {
	dir, err := os.MkdirTemp("", "refit-")
	if err != nil {
		return failure(fmt.Errorf("cannot make a temporary folder: %w; set TMPDIR to one that you can write to", atomicfile.Cause(err)))
	}
	defer func() { _ = os.RemoveAll(dir) }() // the system clears what is left
	return use(dir)
}

// withEmptyCache lends a cache that has no result. On a cluster it lies within the study's own, which the nodes can
// see, and is emptied only at the end, so that a verify that was killed is taken up like a run.
func (f *studyFlags) withEmptyCache(ctx context.Context, study *pipeline.Study, use func(dir string) error) error {
	if f.Cluster == nil {
		return withScratch(use)
	}
	own := store.Store{Dir: syspath.Clean(cmp.Or(f.Cache, study.DefaultCache()))}
	release, err := own.Open()
	if err != nil {
		return failure(err)
	}
	defer release()
	inner := own.Within(study.Path)
	err = use(inner.Dir)
	if !errors.Is(context.Cause(ctx), cluster.ErrDetached) {
		inner.Forget()
	}
	return err
}

func verifyCommand() *cobra.Command {
	var flags studyFlags
	var tolerance float64
	cmd := flags.register(&cobra.Command{
		Use:   "verify SPEC",
		Short: "Recompute everything without the cache, and compare with results.json",
		Long: `Recompute every stage from the data, and compare with the results.json in the output
folder, which is left alone. Text and whole numbers must be equal. Other numbers may
differ by the tolerance times their size, plus 1e-12. The exit status is 3 if any differ.

What an upgrade of refit may change is only mentioned: results that the file lacks,
wording, the search's bookkeeping, and values that are arbitrary on a ridge.`,
		Example: "  refit verify mroz.yaml\n  refit verify mroz.yaml --tolerance 1e-4",
		Args:    specAnd(0, 0),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !(tolerance >= 0 && tolerance < 1) {
				return errors.New("--tolerance must be at least 0 and below 1")
			}
			study, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			path := filepath.Join(syspath.Clean(cmp.Or(flags.Out, study.DefaultOut())), pipeline.ResultsFile)
			recorded, err := pipeline.ReadResults(path)
			if err != nil {
				return exit{statusUsage, err}
			}
			return flags.withEmptyCache(cmd.Context(), study, func(dir string) error {
				flags.Cache, flags.NoOutput = dir, true
				results, err := flags.run(cmd, study)
				if err != nil {
					return err
				}
				comparison, err := changes.Between(recorded, results, tolerance)
				if err != nil {
					return failure(err)
				}
				if !flags.quiet {
					printMentions(cmd.ErrOrStderr(), comparison.Mentions, path)
				}
				ended := verdict(cmd.ErrOrStderr(), results)
				if len(comparison.Differences) > 0 {
					printDifferences(cmd.ErrOrStderr(), comparison.Differences, path, tolerance)
					return cmp.Or(ended, error(exit{status: statusUnmet}))
				}
				if ended != nil {
					return ended
				}
				fmt.Fprintf(cmd.OutOrStdout(), "verified: %s agree with %s, within a relative %g\n",
					text.Count(comparison.Agreed, "value"), path, tolerance)
				return nil
			})
		},
	}, "out", "cache", "jobs", "keep-going", "quiet", "on")
	cmd.Flags().Lookup("cache").Usage = "with --on slurm, a shared `folder` to work in (default .refit/ beside the spec); no result is read from it"
	cmd.Flags().Float64Var(&tolerance, "tolerance", changes.Tolerance, "the relative `difference` allowed")
	return cmd
}

func printMentions(w io.Writer, mentions []changes.Mention, path string) {
	if len(mentions) == 0 {
		return
	}
	fmt.Fprintf(w, "note: these differences from %s are not failures; \"refit run\" brings it up to date\n", path)
	for _, line := range changes.Summarize(mentions) {
		fmt.Fprintf(w, "  %s\n", line)
	}
}

func printDifferences(w io.Writer, found []changes.Difference, path string, tolerance float64) {
	const most = 20
	fmt.Fprintf(w, "error: %s is not reproduced within a relative %g: %s\n", path, tolerance, text.Count(len(found), "difference"))
	for _, d := range found[:min(most, len(found))] {
		fmt.Fprintf(w, "  %s: %s is %s in the file, and %s recomputed\n", d.Stage, d.Path, d.Before, d.After)
	}
	if len(found) > most {
		fmt.Fprintf(w, "  and %d more\n", len(found)-most)
	}
	fmt.Fprintln(w, `  hint: if the spec or the data changed on purpose, "refit run" writes the new results`)
}

func diffCommand() *cobra.Command {
	var flags studyFlags
	var format string
	cmd := flags.register(&cobra.Command{
		Use:   "diff SPEC [REV [REV]]",
		Short: "Show what a change to the spec or the data did to the findings",
		Long: `Run the study at two git revisions, by default HEAD and the working tree, and show the
changed options beside their consequences. Only the cache is written to. A data file
that git does not track is read as it is today on both sides.`,
		Example: "  refit diff mroz.yaml\n  refit diff mroz.yaml main HEAD --format md",
		Args:    specAnd(0, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if format != "text" && format != "md" {
				return fmt.Errorf("--format must be text or md, not %q", format)
			}
			names := []string{"HEAD", ""}
			copy(names, args[1:])
			from, to, hasDots := strings.Cut(names[0], "..")
			if hasDots && len(args) == 2 && !revision.Exists(cmd.Context(), args[0], names[0]) {
				if strings.HasPrefix(to, ".") {
					return fmt.Errorf(`name two revisions; "git merge-base" finds the one at which %s begins`, names[0])
				}
				names = []string{cmp.Or(from, "HEAD"), cmp.Or(to, "HEAD")}
			}
			return withScratch(func(scratch string) error {
				var sides []*pipeline.Results
				var untracked, notes []string
				for _, name := range names {
					study, missing, err := flags.loadAt(cmd, args[0], name, scratch)
					if err != nil {
						return err
					}
					// Reports and saved tables hold no finding of their own.
					flags.Only = slices.DeleteFunc(slices.Clone(study.Steps), func(s *pipeline.Step) bool { return len(s.Writes) > 0 })
					flags.NoOutput, flags.quiet, flags.hushed = true, true, true
					results, err := flags.run(cmd, study)
					if err != nil {
						return err
					}
					if results.Count(pipeline.Failed) > 0 {
						fmt.Fprintf(cmd.ErrOrStderr(), "  (that was in %s)\n", cmp.Or(name, "the working tree"))
					}
					sides, untracked = append(sides, results), append(untracked, missing...)
				}
				if slices.Sort(untracked); untracked != nil {
					notes = []string{"Not in git, so read as it is today: " + text.List(slices.Compact(untracked), "and") + "."}
				}
				title := fmt.Sprintf("%s, from %s to %s", filepath.Base(args[0]), names[0], cmp.Or(names[1], "the working tree"))
				document, err := changes.Describe(title, sides[0], sides[1], notes)
				if err == nil {
					err = printDocument(cmd.OutOrStdout(), document, format)
				}
				if err == nil && sides[1].Count(pipeline.Failed) > 0 {
					return exit{status: statusFailed}
				}
				return failure(err)
			})
		},
	}, "out", "cache", "jobs", "keep-going")
	cmd.Flags().StringVar(&format, "format", "text", "text, or md for a pull request")
	return cmd
}

// loadAt loads a study at a revision or, if that is empty, from the working tree.
func (f *studyFlags) loadAt(cmd *cobra.Command, path, name, scratch string) (_ *pipeline.Study, untracked []string, err error) {
	if name == "" {
		study, err := f.load(cmd, path)
		return study, nil, err
	}
	at, err := revision.Open(cmd.Context(), path, name, scratch)
	if err != nil {
		return nil, nil, exit{statusUsage, err}
	}
	content, err := at.Spec()
	if err != nil {
		return nil, nil, exit{statusUsage, err}
	}
	options := pipeline.LoadOptions{Settings: f.settings, Content: content, Locate: at.Locate, List: at.List}
	study, err := loadStudy(cmd.Context(), path, options)
	if errors.Is(err, context.Canceled) {
		return nil, nil, err
	}
	if at.Err != nil {
		return nil, nil, failure(at.Err)
	} else if err != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "At revision %s:\n", name)
	}
	return study, at.Untracked, err
}

func printDocument(w io.Writer, document *reports.Document, format string) error {
	if format == "text" {
		return reports.WriteText(w, document)
	}
	files, err := reports.Write(document, "diff", format)
	for _, file := range files {
		if strings.HasSuffix(file.Name, "."+format) {
			_, err = w.Write(file.Content)
		}
	}
	return err
}
