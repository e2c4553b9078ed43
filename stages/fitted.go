package stages

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/numeric"
	"refit/pipeline"
)

// A fitted is a fit with its data, as it is being made or as a later stage finds it.
type fitted struct {
	name   string
	stage  estimator
	result *fitResult
	state  *fitState
	inference.Estimates

	// These are set by withData.
	table *data.Table
	*prepared
	// These are set for a likelihood model.
	likelihood *mle.Likelihood
	maximum    mle.Maximum
	// linear is set for a linear one.
	linear *solved
}

// A response is something that a model predicts.
type response struct {
	name string
	of   inference.Response
	// log, if set, is its logarithm, and logOdds that of a probability's odds.
	log, logOdds inference.Response
	// isMean marks the mean of the fit's only outcome.
	isMean bool
}

// storedFit reads a fit's stored form, without its data.
func storedFit(o *pipeline.Outcome) (*fitted, error) {
	f := &fitted{name: o.Name, result: &fitResult{}, state: &fitState{}}
	if err := o.Decode(f.result, f.state); err != nil {
		return nil, err
	}
	all := models()
	f.stage = all[slices.IndexFunc(all, func(m modelEntry) bool { return m.name == f.result.Model })].fit().(estimator)
	f.Estimates = f.result.estimates(f.state)
	f.maximum = mle.Maximum{Theta: f.Values, LogLik: float64(f.result.LogLik), Status: f.state.Status, Involved: f.state.Involved}
	return f, json.Unmarshal(f.state.Options, f.stage)
}

// withData reads a fit's stored form and rebuilds its rows and indices.
func withData(ctx *pipeline.Context, ref pipeline.Ref) (*fitted, error) {
	f, err := storedFit(ctx.Input(ref.Name))
	if err != nil {
		return nil, err
	}
	if f.table, err = ctx.Table(ref); err != nil {
		return nil, err
	}
	if err := f.prepare(&data.Log{}); err != nil { // the fit has said all that there is to say
		return nil, err
	}
	f.log = &ctx.Log
	return f, nil
}

// prepare selects the rows, and builds the linear fit or the likelihood if the model has one.
func (f *fitted) prepare(log *data.Log) (err error) {
	if stage, ok := f.stage.(linearEstimator); ok {
		f.linear, err = stage.solve(f.table, log)
		f.prepared, err = preparedOf(f.linear, err)
		return err
	}
	if f.prepared, err = f.stage.prepare(f.table, log); err != nil {
		return err
	}
	if stage, ok := f.stage.(likelihoodEstimator); ok {
		f.likelihood, err = stage.engine().likelihood(stage.own(), f.prepared)
	}
	return err
}

func allWithData(ctx *pipeline.Context, refs pipeline.Refs) ([]*fitted, error) {
	fits := make([]*fitted, len(refs))
	for i, ref := range refs {
		var err error
		if fits[i], err = withData(ctx, ref); err != nil {
			return nil, err
		}
		if err := checkComparable(fits[0], fits[i]); err != nil {
			return nil, ref.At.Errorf("%v", err)
		}
	}
	return fits, nil
}

// rowsOf lists, for each row of the fit, the same row in another; or nil if they have other rows.
func (f *fitted) rowsOf(other *fitted) []int32 {
	mine, theirs := f.frame.Table.Identities(), other.frame.Table.Identities()
	same := data.Where(len(mine), func(int) bool { return true })
	if slices.Equal(mine, theirs) {
		return same
	}
	if len(mine) != len(theirs) {
		return nil
	}
	position := make(map[uint64]int32, len(theirs))
	for row, identity := range theirs {
		position[identity] = int32(row)
	}
	for row, identity := range mine {
		var found bool
		if same[row], found = position[identity]; !found {
			return nil
		}
	}
	return same
}

func (f *fitted) outcomes() []*builtEquation {
	return slices.DeleteFunc(slices.Clone(f.equations), func(eq *builtEquation) bool { return eq.y == nil })
}

// outcomesOf lists, for each outcome of the fit, the one with the same values in another; or nil if there is none.
func (f *fitted) outcomesOf(other *fitted, rows []int32) []int {
	mine, theirs := f.outcomes(), other.outcomes()
	var matched []int
	for _, eq := range mine {
		best := -1
		for j, candidate := range theirs {
			same := slices.EqualFunc(eq.y, numeric.Pick(candidate.y, rows), func(a, b float64) bool { return cmp.Compare(a, b) == 0 })
			if same && !slices.Contains(matched, j) && (best < 0 || candidate.name == eq.name) {
				best = j
			}
		}
		if matched = append(matched, best); best < 0 || len(mine) != len(theirs) {
			return nil
		}
	}
	return matched
}

// checkComparable refuses two fits unless they explain the same outcomes on the same rows.
func checkComparable(a, b *fitted) error {
	rows := a.rowsOf(b)
	if rows == nil {
		return fmt.Errorf("%q and %q were not fitted on the same rows (%d and %d of them%s). Fit both on one sample, with complete(..) over the columns of both",
			a.name, b.name, a.rows(), b.rows(), cmp.Or(a.lonelyRow(b), b.lonelyRow(a)))
	}
	matched := a.outcomesOf(b, rows)
	if matched == nil {
		return fmt.Errorf("%q and %q do not have the same outcomes (%v and %v, as their data hold them), so their likelihoods cannot be compared", a.name, b.name, a.result.Outcomes, b.result.Outcomes)
	}
	for i, eq := range a.outcomes() {
		if eq.kind != b.outcomes()[matched[i]].kind {
			return fmt.Errorf("%s and %s treat %s as different kinds of outcome, and a probability cannot be compared with a density", a.result.Model, b.result.Model, eq.name)
		}
	}
	if !slices.Equal(a.weights, numeric.Pick(b.weights, rows)) || !slices.Equal(a.frequency, numeric.Pick(b.frequency, rows)) {
		return fmt.Errorf("%q and %q weigh their rows differently; give both the same weights and frequency", a.name, b.name)
	}
	return nil
}

// lonelyRow words a row that the fit has and another lacks, if there is one.
func (f *fitted) lonelyRow(other *fitted) string {
	theirs := other.frame.Table.Identities()
	slices.Sort(theirs)
	for row, identity := range f.frame.Table.Identities() {
		if _, found := slices.BinarySearch(theirs, identity); !found {
			return fmt.Sprintf("; only %q has %s", f.name, f.frame.Table.Place(row))
		}
	}
	return ""
}
