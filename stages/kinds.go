// Package stages holds the kinds of stage that a spec may use.
//
// Each kind is a struct of options that checks itself, calls the engine, and
// shapes its result and its part of a report. To add one, write its file and
// add its line to Kinds, models or tests.
package stages

import "refit/pipeline"

// Kinds returns every kind of stage, for pipeline.Load.
func Kinds() []pipeline.Kind {
	return []pipeline.Kind{
		{Name: "load", Doc: "Reads a data file as a table.", New: blank[load]},
		{
			Name: "generate", Doc: "Makes a table of simulated columns.", New: blank[generate],
			Properties: pipeline.Properties{Simulated: true},
		},
		{Name: "clean", Doc: "Changes a table's columns. Its keys apply in the order written.", New: blank[clean]},
		{
			Name: "sample", Doc: "Keeps the rows that meet some conditions, and counts the rows that each one drops.", New: blank[selection],
			Properties: pipeline.Properties{ShowsCountsOnly: true},
		},
		{Name: "join", Doc: "Matches the rows of two tables by key.", New: blank[join]},
		{Name: "append", Doc: "Puts tables end to end.", New: blank[stacking]},
		{Name: "aggregate", Doc: "Makes a table with one row for each group.", New: blank[aggregate]},
		{
			Name: "collect", Doc: "Makes a table of results, with a row for each stage and a column for each matrix variable.", New: blank[collect],
			Properties: pipeline.Properties{Gathers: true, RowsAreResults: true},
		},
		{Name: "describe", Doc: "Summarizes a table's columns.", New: blank[describe]},
		{Name: "save", Doc: "Writes a table to a file in the output folder.", New: blank[save]},
		{
			Name: "fit", Doc: "Fits a model.", Variants: fitVariants(),
			Properties: pipeline.Properties{SideBySide: true},
		},
		{Name: "test", Doc: "Tests a hypothesis, or compares fits.", Variants: tests},
		{Name: "effects", Doc: "Gives the effect of each data column on what a fit predicts.", New: blank[effects]},
		{Name: "derived", Doc: "Estimates functions of a fit's coefficients, by the delta method.", New: blank[derived]},
		{Name: "predict", Doc: "Makes a table: the data, with a fit's predictions as new columns.", New: blank[predict]},
		{
			Name: "simulate", Doc: "Makes a table: the data, with outcomes drawn from a fit or a model.", New: blank[resimulation], Variants: simulationVariants(),
			Properties: pipeline.Properties{Simulated: true},
		},
		{
			Name: "report", Doc: "Writes a report, as `<stage name>.<format>` in the output folder.", New: blank[report],
			Properties: pipeline.Properties{Gathers: true, Report: true},
		},
	}
}

// A modelEntry is one model that can be fitted and, if it has simulate, simulated.
type modelEntry struct {
	name, doc     string
	fit, simulate func() pipeline.Stage
}

func models() []modelEntry {
	return []modelEntry{
		{"ols", "Ordinary or weighted least squares.", blank[olsFit], blank[simulationOf[normalRegression]]},
		{"2sls", "Two-stage least squares.", blank[instrumentedFit], nil},
		{"liml", "Limited-information maximum likelihood.", blank[instrumentedFit], nil},
		{"gmm", "Two-step efficient GMM.", blank[instrumentedFit], nil},
		{"control_function", "Least squares with the first-stage residuals added.", blank[instrumentedFit], nil},
		likelihoodEntry[singleIndex[logit]]("logit", "Binary choice with logistic errors."),
		likelihoodEntry[singleIndex[probit]]("probit", "Binary choice with normal errors."),
		{"max_score", "Manski's maximum score, for binary choice with errors of any distribution whose median is zero.", blank[maxScoreFit], nil},
		{"klein_spady", "Klein and Spady's estimator, for binary choice with an estimated link.", blank[kleinSpadyFit], nil},
		likelihoodEntry[biprobit]("biprobit", "The bivariate probit. One outcome may be a term of the other's equation."),
		likelihoodEntry[nash]("nash", "Bjorn and Vuong's game in which two players move at once."),
		likelihoodEntry[stackelberg]("stackelberg", "Bjorn and Vuong's game in which one player moves first."),
		likelihoodEntry[tobit]("tobit", "A regression whose outcome is censored."),
		{"heckman", "Heckman's model of an outcome seen only in the rows selected.", blank[heckmanFit], blank[simulationOf[heckman]]},
		likelihoodEntry[sectorChoice]("sector_choice", "Lemieux's structural probit for work in two sectors."),
		likelihoodEntry[sectorHours]("sector_hours", "Lemieux's model of the hours in two sectors."),
		likelihoodEntry[sectorWages]("sector_wages", "Lemieux's model of the hours and wages in two sectors."),
	}
}

var tests = []pipeline.Variant{
	{Name: "wald", Doc: "The Wald test of restrictions on one fit.", New: blank[waldTest]},
	{Name: "lm", Doc: "The score (Lagrange multiplier) test of two nested fits.", New: blank[scoreTest]},
	{Name: "criteria", Doc: "The information criteria of several fits.", New: blank[criteriaTest]},
	{Name: "lr", Doc: "The likelihood-ratio test of two nested fits.", New: blank[ratioTest]},
	{Name: "anderson_rubin", Doc: "The test of endogenous coefficients, and their confidence set, that weak instruments do not spoil.", New: blank[andersonRubinTest]},
	{Name: "vuong", Doc: "Vuong's test of which of two models is closer to the truth, for each pair of fits.", New: blank[vuongTest]},
	{Name: "cox", Doc: "Cox's test of each of two fits against the other, by parametric bootstrap.", New: blank[coxTest]},
}

// blank makes a stage with no option set.
func blank[T any, P interface {
	*T
	pipeline.Stage
}]() pipeline.Stage {
	return P(new(T))
}

func likelihoodEntry[M likelihoodModel](name, doc string) modelEntry {
	return modelEntry{name, doc, blank[likelihoodFitOf[M]], blank[simulationOf[M]]}
}

func fitVariants() (variants []pipeline.Variant) {
	for _, m := range models() {
		variants = append(variants, pipeline.Variant{Name: m.name, Doc: m.doc, New: m.fit})
	}
	return variants
}

func simulationVariants() (variants []pipeline.Variant) {
	for _, m := range models() {
		if m.simulate != nil {
			variants = append(variants, pipeline.Variant{Name: m.name, Doc: m.doc, New: m.simulate})
		}
	}
	return variants
}
