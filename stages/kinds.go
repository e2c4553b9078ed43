// Package stages is the table of the kinds of stage that a spec may use.
//
// Each kind is a struct of keys, in a package under internal, that checks itself, calls the engine, and
// shapes its result and its part of a report. docs/architecture.md says how to add one.
package stages

import (
	"refit/pipeline"
	"refit/stages/internal/family/binary"
	"refit/stages/internal/family/censored"
	"refit/stages/internal/family/counts"
	"refit/stages/internal/family/did"
	"refit/stages/internal/family/discontinuity"
	"refit/stages/internal/family/endogenous"
	"refit/stages/internal/family/game"
	"refit/stages/internal/family/linear"
	"refit/stages/internal/family/multinomial"
	"refit/stages/internal/family/ordered"
	"refit/stages/internal/family/quantile"
	"refit/stages/internal/family/sector"
	"refit/stages/internal/family/treatment"
	"refit/stages/internal/fit"
	"refit/stages/internal/hypothesis"
	"refit/stages/internal/hypothesis/pvalue"
	"refit/stages/internal/maxlik"
	"refit/stages/internal/page"
	"refit/stages/internal/plot"
	"refit/stages/internal/post"
	"refit/stages/internal/report"
	"refit/stages/internal/reshape"
	"refit/stages/internal/script"
	"refit/stages/internal/summary"
	"refit/stages/internal/table"
)

// Kinds returns every kind of stage, for pipeline.Load.
func Kinds() []pipeline.Kind {
	var fits, simulations []pipeline.Variant
	for _, m := range models {
		fits = append(fits, pipeline.Variant{Name: m.name, Doc: m.doc, New: m.fit})
		if m.simulate != nil {
			simulations = append(simulations, pipeline.Variant{Name: m.name, Doc: m.doc, New: m.simulate})
		}
	}
	named := pipeline.Properties{NamesColumns: true}
	return []pipeline.Kind{
		{Name: "load", New: blank[table.Load], Doc: "Reads a data file as a table."},
		{
			Name: "generate", New: blank[table.Generate], Properties: pipeline.Properties{Simulated: true},
			Doc: "Makes a table of simulated columns.",
		},
		{Name: "clean", New: blank[table.Clean], Doc: "Changes a table's columns. Its keys apply in the order written."},
		{
			Name: "sample", New: blank[table.Sample], Properties: pipeline.Properties{ShowsCountsOnly: true},
			Doc: "Keeps the rows that meet some conditions, and counts the rows that each one drops.",
		},
		{Name: "join", New: blank[table.Join], Doc: "Matches the rows of two tables by key."},
		{Name: "append", New: blank[table.Append], Doc: "Puts tables end to end."},
		{Name: "aggregate", New: blank[table.Aggregate], Properties: named, Doc: "Makes a table with one row for each group."},
		{Name: "lengthen", New: blank[reshape.Lengthen], Doc: "Stacks several columns into one, with a row for each."},
		{Name: "widen", New: blank[reshape.Widen], Doc: "Spreads a column over several, one for each value of a key."},
		{Name: "expand", New: blank[reshape.Expand], Doc: "Repeats rows, or adds those that a panel lacks."},
		{
			Name: "script", New: blank[script.Script], Properties: pipeline.Properties{RunsPrograms: true},
			Doc: "Runs a script in R, Python or another language, and takes its table, results and pictures.",
		},
		{
			Name: "collect", New: blank[table.Collect], Properties: pipeline.Properties{Gathers: true, RowsAreResults: true},
			Doc: "Makes a table of results, with a row for each stage and a column for each matrix variable.",
		},
		{Name: "describe", New: blank[summary.Describe], Properties: named, Doc: "Summarizes a table's columns."},
		{Name: "balance", New: blank[summary.Balance], Properties: named, Doc: "Compares the means of a table's columns between groups."},
		{Name: "plot", New: blank[plot.Plot], Properties: named, Doc: "Draws a table's columns, or the coefficients of fits."},
		{Name: "save", New: blank[table.Save], Doc: "Writes a table to a file in the output folder."},
		{Name: "fit", Variants: fits, Properties: pipeline.Properties{SideBySide: true, NamesColumns: true}, Doc: "Fits a model."},
		{Name: "test", Variants: tests, Properties: named, Doc: "Tests a hypothesis, or compares fits."},
		{Name: "effects", New: blank[post.Effects], Properties: named, Doc: "Gives the effect of each data column on what a fit predicts."},
		{Name: "derived", New: blank[post.Derived], Properties: named, Doc: "Estimates functions of a fit's coefficients, by the delta method."},
		{Name: "covariance", New: blank[post.Covariance], Properties: named, Doc: "Gives the covariance matrix of a fit's estimates."},
		{Name: "predict", New: blank[post.Predict], Doc: "Makes a table: the data, with a fit's predictions as new columns."},
		{
			Name: "simulate", New: blank[post.SimulateFit], Variants: simulations, Properties: pipeline.Properties{Simulated: true},
			Doc: "Makes a table: the data, with outcomes drawn from a fit or a model.",
		},
		{
			Name: "report", New: blank[report.Report], Properties: pipeline.Properties{Gathers: true, Report: true},
			Doc: "Writes a report, as `<stage name>.<format>` in the output folder.",
		},
	}
}

var models = []model{
	simulated[linear.Normal](estimator[linear.OLS]("ols", "Ordinary or weighted least squares.")),
	estimator[linear.Instrumented]("2sls", "Two-stage least squares."),
	estimator[linear.Instrumented]("liml", "Limited-information maximum likelihood."),
	estimator[linear.Instrumented]("gmm", "Two-step efficient GMM."),
	estimator[linear.Instrumented]("control_function", "Least squares with the first-stage residuals added."),
	likelihood[binary.Logit]("logit", "Binary choice with logistic errors."),
	likelihood[binary.Probit]("probit", "Binary choice with normal errors."),
	estimator[binary.MaxScore]("max_score", "Manski's maximum score, for binary choice with errors of any distribution whose median is zero."),
	estimator[binary.KleinSpady]("klein_spady", "Klein and Spady's estimator, for binary choice with an estimated link."),
	likelihood[game.Biprobit]("biprobit", "The bivariate probit. One outcome may be a term of the other's equation."),
	likelihood[game.Nash]("nash", "Bjorn and Vuong's game in which two players move at once."),
	likelihood[game.Stackelberg]("stackelberg", "Bjorn and Vuong's game in which one player moves first."),
	likelihood[censored.Tobit]("tobit", "A regression whose outcome is censored."),
	simulated[censored.Selection](estimator[censored.Heckman]("heckman", "Heckman's model of an outcome seen only in the rows selected.")),
	likelihood[sector.Choice]("sector_choice", "Lemieux's structural probit for work in two sectors."),
	likelihood[sector.Hours]("sector_hours", "Lemieux's model of the hours in two sectors."),
	likelihood[sector.Wages]("sector_wages", "Lemieux's model of the hours and wages in two sectors."),
	likelihood[ordered.Logit]("ordered_logit", "Ordered categories, with logistic errors."),
	likelihood[ordered.Probit]("ordered_probit", "Ordered categories, with normal errors."),
	likelihood[multinomial.Logit]("multinomial_logit", "A choice among categories that have no order."),
	simulated[counts.Rate](estimator[counts.Poisson]("poisson", "A count, or any outcome that is not negative, whose mean is exp(x'β). It takes fixed effects.")),
	likelihood[counts.NegativeBinomial]("negative_binomial", "A count that varies more than a Poisson one."),
	likelihood[endogenous.Probit]("iv_probit", "A probit with a continuous endogenous regressor."),
	likelihood[endogenous.Dummy]("endogenous_dummy", "Heckman's regression on a dummy that a probit explains."),
	estimator[quantile.Regression]("quantile", "Regression for the median, or another quantile, of the outcome."),
	estimator[linear.RandomEffects]("random_effects", "A linear model of a panel, with a random effect for each unit."),
	estimator[did.Staggered]("did", "Callaway and Sant'Anna's differences in differences, for units that are treated from different times on."),
	estimator[discontinuity.Design]("rd", "Regression discontinuity, sharp or fuzzy, by local polynomials with robust intervals."),
	estimator[treatment.Effect]("treatment_effect", "The average effect of a treatment that is as good as random given the covariates, by weighting, regression or matching."),
}

var tests = []pipeline.Variant{
	{Name: "wald", New: blank[hypothesis.Wald], Doc: "The Wald test of restrictions on one fit."},
	{Name: "lm", New: blank[hypothesis.Score], Doc: "The score (Lagrange multiplier) test of two nested fits."},
	{Name: "criteria", New: blank[hypothesis.Criteria], Doc: "The information criteria of several fits."},
	{Name: "lr", New: blank[hypothesis.LikelihoodRatio], Doc: "The likelihood-ratio test of two nested fits."},
	{Name: "anderson_rubin", New: blank[hypothesis.AndersonRubin], Doc: "The test of endogenous coefficients, and their confidence set, that weak instruments do not spoil."},
	{Name: "vuong", New: blank[hypothesis.Vuong], Doc: "Vuong's test of which of two models is closer to the truth, for each pair of fits."},
	{Name: "cox", New: blank[hypothesis.Cox], Doc: "Cox's test of each of two fits against the other, by parametric bootstrap or by formula."},
	{Name: "atkinson", New: blank[hypothesis.Atkinson], Doc: "Atkinson's form of Cox's test, for outcomes with a few possible values."},
	{Name: "encompassing", New: blank[hypothesis.Encompassing], Doc: "The test of whether each of two fits accounts for the other's estimates, for outcomes with a few possible values."},
	{Name: "hausman", New: blank[hypothesis.Hausman], Doc: "Hausman's contrast of a consistent fit with an efficient one."},
	{Name: "wild_bootstrap", New: blank[pvalue.Wild], Doc: "The wild cluster bootstrap's test and interval for a coefficient of least squares, which suit few clusters."},
	{Name: "permutation", New: blank[pvalue.Permutation], Doc: "The test that a column has no effect, by refitting with its values reassigned."},
	{Name: "multiple", New: blank[pvalue.Multiple], Doc: "Holm's, and Benjamini and Hochberg's, p-values for one coefficient in several fits."},
}

// blank makes a stage with no key set.
func blank[T any, P interface {
	*T
	page.Stage
}]() pipeline.Stage {
	return P(new(T))
}

// A model can be fitted and, if it has simulate, simulated at parameters that a spec gives.
type model struct {
	name, doc     string
	fit, simulate func() pipeline.Stage
}

// likelihood enters a model that the likelihood engine computes.
func likelihood[M fit.Likelihood](name, doc string) model {
	return simulated[M](estimator[maxlik.ByLikelihood[M]](name, doc))
}

// estimator enters a model that computes itself.
func estimator[E any, P fit.EstimatorOf[E]](name, doc string) model {
	return model{name: name, doc: doc, fit: func() pipeline.Stage { return fit.NewStage[E, P]() }}
}

// simulated adds the structure that a model is drawn from.
func simulated[S fit.Structure](m model) model {
	m.simulate = blank[post.SimulateModel[S]]
	return m
}
