package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gopkg.in/yaml.v3"

	"refit/data"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

func peekCommand() *cobra.Command {
	var rows int
	cmd := &cobra.Command{
		Use:   "peek FILE [KEY=VALUE...]",
		Short: "Show how a data file is read",
		Long:  "Show a data file's columns, their types and labels, its first rows, and every guess that reading it took.\nAny key of load may follow. Nothing is written.",
		Example: `  refit peek survey.sav
  refit peek series.csv skip_after=3
  refit peek tables.xlsx sheet=2 range=A10:E31`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			load, err := loadStageOf(args[0], args[1:])
			if err != nil {
				return err
			}
			file, err := tryLoad(cmd.Context(), load)
			if err != nil {
				return err
			}
			return failure(file.write(cmd.OutOrStdout(), args[0], max(0, rows)))
		},
	}
	cmd.Flags().IntVar(&rows, "rows", 5, "show the first `N` rows")
	return cmd
}

var keyValuePattern = regexp.MustCompile(`^([a-z_0-9]+)(?:=|: *)(.+)$`)

// loadStageOf writes the keys of a load stage, as lines of YAML indented for a spec.
func loadStageOf(file string, settings []string) (string, error) {
	lines := "    load: " + yamlText(filepath.ToSlash(file)) + "\n"
	for _, setting := range settings {
		match := keyValuePattern.FindStringSubmatch(setting)
		if match == nil {
			return "", fmt.Errorf("%q is not of the form key=value; to read many files as one, put their pattern in quotes", setting)
		}
		key, value := match[1], match[2]
		if !strings.HasPrefix(value, "[") && !strings.HasPrefix(value, "{") && !strings.HasPrefix(value, `"`) {
			value = yamlText(value)
		}
		lines += "    " + key + ": " + value + "\n"
	}
	return lines, nil
}

// yamlText spells text so that a spec reads it as it is, also inside [ ].
func yamlText(s string) string {
	node := yaml.Node{Kind: yaml.ScalarNode, Value: strings.ReplaceAll(s, "${", "$${")}
	if strings.ContainsAny(s, ",[]{}#\n") || slices.Contains([]string{"", "~", "null"}, strings.ToLower(s)) {
		node.Style = yaml.DoubleQuotedStyle
	}
	spelled, _ := yaml.Marshal(&node) // a scalar cannot fail
	return strings.TrimSuffix(string(spelled), "\n")
}

// A loadedFile is what a load stage makes of a file.
type loadedFile struct {
	table           *data.Table
	notes, warnings []text.Message
}

// tryLoad runs a study of one load stage, as if its spec were in the working folder.
func tryLoad(ctx context.Context, keys string) (*loadedFile, error) {
	spec := "refit: 1\nstages:\n  file:\n" + keys
	study, err := loadStudy(ctx, "peek.yaml", pipeline.LoadOptions{Content: []byte(spec)})
	if problems, isSpec := errors.AsType[pipeline.Diagnostics](err); isSpec {
		return nil, exit{statusUsage, withoutPlace(problems[0])}
	} else if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "refit-")
	if err != nil {
		return nil, failure(err)
	}
	defer func() { _ = os.RemoveAll(scratch) }() // the system clears what is left
	results, err := study.Run(ctx, pipeline.RunOptions{Cache: scratch, NoOutput: true})
	if err != nil {
		return nil, failure(err)
	}
	outcome := results.Get("file")
	if !outcome.Done() {
		return nil, failure(withoutPlace(outcome.Problem))
	}
	table, err := outcome.Table()
	return &loadedFile{table, outcome.Notes(), outcome.Warnings()}, failure(err)
}

// withoutPlace words a problem of a spec that the user has not seen.
func withoutPlace(problem *pipeline.Diagnostic) error {
	message := strings.ReplaceAll(problem.Message, `stage "file"`, "load")
	if problem.Hint == "" {
		return errors.New(message)
	}
	return fmt.Errorf("%s\n  hint: %s", message, strings.ReplaceAll(problem.Hint, "the spec's folder", "this folder"))
}

func (f *loadedFile) write(w io.Writer, name string, rows int) error {
	size := text.Count(f.table.Rows(), "row") + ", " + text.Count(len(f.table.Columns()), "column")
	blocks := []reports.Block{f.columns()}
	if rows > 0 && f.table.Rows() > 0 && len(f.table.Columns()) > 0 {
		blocks = append(blocks, f.firstRows(min(rows, f.table.Rows())))
	}
	if guesses := f.guesses(); guesses != nil {
		blocks = append(blocks, reports.List{Items: guesses})
	}
	title := name + ": " + size
	sections := []reports.Section{{Title: title, Blocks: blocks}}
	return reports.WriteText(w, &reports.Document{Title: title, Language: "en", Sections: sections})
}

func (f *loadedFile) guesses() (lines []string) {
	for _, note := range f.notes {
		lines = append(lines, "note: "+note.String())
	}
	for _, warning := range f.warnings {
		lines = append(lines, "warning: "+warning.String())
	}
	for _, column := range f.table.Columns() {
		if column.Fault != "" {
			lines = append(lines, "unusable: "+column.Fault)
		}
	}
	return lines
}

func (f *loadedFile) columns() *reports.Table {
	t := &reports.Table{Header: []string{"Column", "Type", "Missing", "Values"}}
	hasLabels := slices.ContainsFunc(f.table.Columns(), func(c data.Column) bool { return c.Label != "" })
	if hasLabels {
		t.Header = append(t.Header, "Label")
	}
	for _, c := range f.table.Columns() {
		kind := string(c.Kind)
		if c.Fault != "" {
			kind = "unusable"
		}
		missing := c.MarkMissing(make([]bool, c.Len()))
		cells := []reports.Cell{reports.Text(kind), reports.Count(missing), reports.Text(valuesOf(c))}
		if hasLabels {
			cells = append(cells, reports.Text(c.Label))
		}
		t.Add(c.Name, cells...)
	}
	return t
}

// valuesOf sketches a column: its labelled codes, its first levels, or its range.
func valuesOf(c data.Column) string {
	const mostShown = 3
	var shown []string
	for _, labelled := range c.ValueLabels {
		shown = append(shown, c.Kind.Format(labelled.Value)+" = "+shorten(labelled.Label))
	}
	if c.Kind == data.Text {
		for _, level := range c.Levels() {
			shown = append(shown, shorten(level))
		}
	}
	if shown != nil || c.IsEmpty() {
		return strings.Join(text.Abridge(shown, mostShown), ", ")
	}
	values := c.Floats()
	low := slices.IndexFunc(values, func(x float64) bool { return !math.IsNaN(x) })
	high := low
	for row, x := range values {
		if x < values[low] {
			low = row
		}
		if x > values[high] {
			high = row
		}
	}
	return c.Format(low) + " to " + c.Format(high)
}

func shorten(s string) string {
	const mostLetters = 30
	if letters := []rune(s); len(letters) > mostLetters {
		return string(letters[:mostLetters-1]) + "…"
	}
	return s
}

// firstRows shows the cells with all their digits, as they were read.
func (f *loadedFile) firstRows(count int) *reports.Table {
	const mostColumns = 8
	columns := f.table.Columns()
	t := &reports.Table{Header: []string{"From"}}
	if len(columns) > mostColumns {
		t.Notes = []string{fmt.Sprintf("The first %d columns; columns=[a,b] shows others.", mostColumns)}
		columns = columns[:mostColumns]
	}
	for _, c := range columns {
		t.Header = append(t.Header, shorten(c.Name))
	}
	for row := range count {
		var cells []reports.Cell
		for _, c := range columns {
			cells = append(cells, reports.Text(shorten(c.Format(row))))
		}
		place := strings.Fields(f.table.Place(row))
		t.Add(strings.Join(place[max(0, len(place)-2):], " "), cells...)
	}
	return t
}
