package cli

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"refit/data"
	"refit/data/expr"
	"refit/specs"
)

const firstStudy = `refit: 1
title: %s

stages:
  raw:
%s
  summary:
    describe: raw
%s
  # To fit a model, remove the # from the next lines, choose the outcome and the terms, and add "model" to the report.
  # model:
  #   fit: ols
  #   data: raw
  #   formula: %s

  paper:
    report: [summary]
`

var unwantedInName = regexp.MustCompile(`[^\pL\pN_-]+`)

// studyOfFile writes a first study of the user's own file, having checked that it loads.
func studyOfFile(cmd *cobra.Command, path string, settings []string) (specs.File, error) {
	if here, err := filepath.Abs("."); err == nil && filepath.IsAbs(path) {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			path = relative
		}
	}
	load, err := loadStageOf(path, settings)
	if err != nil {
		return specs.File{}, err
	}
	file, err := tryLoad(cmd.Context(), load)
	if err != nil {
		return specs.File{}, err
	}
	for _, line := range file.guesses() {
		fmt.Fprintln(cmd.ErrOrStderr(), line)
	}
	base := filepath.Base(path)
	stem := strings.TrimSuffix(base, ".gz")
	stem = strings.Trim(unwantedInName.ReplaceAllString(strings.TrimSuffix(stem, filepath.Ext(stem)), "_"), "_-")
	if stem == "" {
		stem = "study"
	}
	spec := fmt.Sprintf(firstStudy, yamlText("A first look at "+base), load, describedColumns(file.table), exampleFormula(file.table))
	return specs.File{Name: stem + ".yaml", Content: []byte(spec)}, nil
}

// describedColumns lists the usable columns, if some are not.
func describedColumns(table *data.Table) string {
	var usable []string
	for _, column := range table.Columns() {
		if column.Fault == "" {
			usable = append(usable, yamlText(column.Name))
		}
	}
	if len(usable) == len(table.Columns()) {
		return ""
	}
	return "    # Some columns cannot be used yet; \"refit peek\" says why.\n    columns: [" + strings.Join(usable, ", ") + "]\n"
}

var keyName = regexp.MustCompile(`(?i)^(column_1|year|.*_id|id)$`)

// exampleFormula shows the syntax with the table's own names.
func exampleFormula(table *data.Table) string {
	var names []string
	for _, column := range table.Columns() {
		isNumber := column.Kind == data.Number && !column.IsEmpty() && column.Fault == ""
		if isNumber && !keyName.MatchString(column.Name) && len(names) < 3 {
			names = append(names, (&expr.Node{Op: expr.ColumnOp, Name: column.Name}).String())
		}
	}
	if len(names) == 0 {
		return "outcome ~ a + b"
	}
	terms := names[1:]
	if len(terms) == 0 {
		terms = []string{"1"}
	}
	return yamlText(names[0] + " ~ " + strings.Join(terms, " + "))
}
