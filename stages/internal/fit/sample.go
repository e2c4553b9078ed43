package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/category"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// A Sample is a fit's data: its rows, weights, equations and indices.
type Sample struct {
	Frame   *formula.Frame
	Log     *data.Log
	Dropped int
	// Weights and Frequency are nil if the fit has none.
	Weights, Frequency []float64
	Clusters           []numeric.Groups
	// Periods is set under Newey and West's covariance.
	Periods *linear.Periods
	// Absorbed holds the sets of fixed effects, and AbsorbedTerms the columns that each is made from.
	Absorbed      []absorb.Factor
	AbsorbedTerms []option.GroupTerm
	// Equations follows the order of the model's formulas, and Indices that of its mathematics.
	Equations []*Equation
	Indices   []Index
	// Omitted names the coefficients left out, and Endogenous those that are instrumented.
	Omitted, Endogenous []string
	// Idle names the coefficients left out as having no bearing on the likelihood at its best point.
	Idle []string
	// Undrawn says that the outcomes are still to be simulated.
	Undrawn bool
	// MayCode says that whoever reads its matrices knows of Dummies.
	MayCode bool
	// warningsOfSelection counts the Log's warnings once the rows are selected.
	warningsOfSelection int
}

// An Equation is a formula on the rows used.
type Equation struct {
	Formula
	Name string    // the outcome, or the role
	Y    []float64 // nil without an outcome
	// CountsAsOne is the value of a text outcome that Y codes as 1.
	CountsAsOne string
	// Levels is set if the outcome is Categorical. Y then holds each row's position among them.
	Levels *category.Levels
	// Design and Matrix are filled by Sample.Build. Root is the matrix compressed to a square; see numeric.Compress.
	Design       *formula.Design
	Matrix, Root [][]float64
	// Dummies holds the Matrix's columns that are numeric.Coded; see Sample.MayCode.
	Dummies *numeric.Dummies
	// Omitted holds the regressors that were taken out of the design as collinear.
	Omitted []Omitted
}

// An Omitted is a regressor without a coefficient. It is Empty if it is zero in every row.
type Omitted struct {
	formula.Regressor
	Empty bool
}

func newEquation(f Formula) *Equation {
	if f.Parsed.Outcome == nil {
		return &Equation{Formula: f, Name: f.Role}
	}
	name := f.Parsed.Outcome.Title()
	f.Heading = text.Variable(name)
	return &Equation{Formula: f, Name: name}
}

// Rows is the number of rows used.
func (s *Sample) Rows() int { return s.Frame.Table.Rows() }

// Count is the number of observations: each row counts as often as its frequency.
func (s *Sample) Count() float64 { return numeric.Total(s.Frequency, s.Rows()) }

// RowWeights is the weights times the frequency, or nil if there are neither.
func (s *Sample) RowWeights() []float64 { return numeric.Product(s.Weights, s.Frequency) }

// Observed lists the equations that have an outcome.
func (s *Sample) Observed() []*Equation {
	return slices.DeleteFunc(slices.Clone(s.Equations), func(eq *Equation) bool { return eq.Parsed.Outcome == nil })
}

// IsObserved reports whether a row has an equation's outcome.
func (s *Sample) IsObserved(eq *Equation, row int) bool {
	return eq.ObservedIf == nil || s.Equations[*eq.ObservedIf].Y[row] > 0
}

// A rowFilter marks the rows that a fit cannot use, and remembers the columns to blame.
type rowFilter struct {
	missing []bool
	causes  []string
	zero    []string // the weights that are zero in some row
}

func (f *rowFilter) blame(name string) {
	if !slices.Contains(f.causes, name) {
		f.causes = append(f.causes, name)
	}
}

func (f *rowFilter) mark(name string, values data.Column) {
	if values.MarkMissing(f.missing) > 0 {
		f.blame(name)
	}
}

// SelectRows starts the fit's sample: it keeps the rows that have every value needed, and codes the outcomes.
// further names the columns that the model needs beside its formulas'.
func (f *Fit) SelectRows(formulas []Formula, log *data.Log, further ...pipeline.Text) error {
	options := f.Model.Shared()
	absorbed := option.GroupTerms(f.Is.Absorb, f.Table.Names())
	named := slices.Concat(
		[]pipeline.Text{options.Weights, options.Frequency, options.Vcov.Time},
		options.Vcov.ClusterColumns(f.Table), option.GroupColumns(absorbed),
	)
	for _, each := range formulas {
		named = append(named, each.Exposure)
	}
	named = slices.DeleteFunc(append(named, further...), func(name pipeline.Text) bool { return name.Value == "" })
	s, used := &Sample{Log: log, AbsorbedTerms: absorbed, MayCode: f.WantsCodes && f.Is.TakesCodes}, pipeline.Values(slices.Concat(named, f.Is.MayLack))
	for _, each := range formulas {
		s.Equations = append(s.Equations, newEquation(each))
		used = append(used, each.Parsed.Regressors()...)
		if each.Parsed.Outcome != nil {
			used = append(used, each.Parsed.Outcome.Columns()...)
		}
	}
	if err := checkOneSpelling(used, f.Table.Names()); err != nil {
		return err
	}
	s.Frame = formula.NewFrame(f.Table.Only(used))
	f.Sample = s

	filter := &rowFilter{missing: large.Make[bool](f.Table.Rows())}
	for _, name := range named {
		values, err := option.Column(f.Table, name)
		if err != nil {
			return err
		}
		filter.mark(name.Value, values)
	}
	for _, name := range []pipeline.Text{options.Weights, options.Frequency} {
		if err := filter.checkWeights(f.Table, name, name == options.Frequency); err != nil {
			return err
		}
	}
	if err := s.dropIncomplete(filter); err != nil {
		return err
	}
	s.Dropped = f.Table.Rows() - s.Rows()
	option.NoteLeftOut(log, s.Dropped, filter.causes, filter.zero)
	log.Warnings = append(log.Warnings, s.Frame.Warnings...)
	s.warningsOfSelection = len(log.Warnings)
	return s.readNamed(options)
}

// checkOneSpelling refuses a column that is named in two letter cases, since effects would take it for two.
func checkOneSpelling(used, columns []string) error {
	written := map[string]string{}
	for _, name := range used {
		column, _ := text.Respell(name, columns) // Plan has found it
		if other, isSeen := written[column]; isSeen && other != name {
			return fmt.Errorf("%q and %q are both the column %q; spell it one way within a fit", other, name, column)
		}
		written[column] = name
	}
	return nil
}

func (f *rowFilter) checkWeights(table *data.Table, name pipeline.Text, whole bool) error {
	if name.Value == "" {
		return nil
	}
	weights, err := option.Numbers(table, name)
	if err != nil {
		return err
	}
	for row, w := range weights.Floats() {
		switch {
		case w < 0:
			return name.At.Errorf("%q is negative (%s) at %s", name.Value, weights.Format(row), table.Place(row)).
				WithHint("correct it, or drop such rows with a sample stage")
		case whole && w > math.Trunc(w):
			return name.At.Errorf("%q is %s at %s, but a frequency is a whole number", name.Value, weights.Format(row), table.Place(row)).
				WithHint(`for sampling weights use "weights"`)
		case w == 0:
			f.missing[row] = true
			f.zero = page.AppendNew(f.zero, name.Value)
		}
	}
	return nil
}

// dropIncomplete deals first with the equations that are always observed, since they say where the others are.
func (s *Sample) dropIncomplete(filter *rowFilter) error {
	var always, sometimes []*Equation
	for _, eq := range s.Equations {
		if eq.ObservedIf == nil {
			always = append(always, eq)
		} else {
			sometimes = append(sometimes, eq)
		}
	}
	if err := s.dropGapsIn(always, filter); err != nil {
		return err
	}
	if err := s.codeOutcomes(always); err != nil || sometimes == nil {
		return err
	}
	if err := s.dropGapsIn(sometimes, filter); err != nil {
		return err
	}
	return s.codeOutcomes(s.Equations)
}

func (s *Sample) dropGapsIn(equations []*Equation, filter *rowFilter) error {
	for _, eq := range equations {
		variables := eq.Parsed.Variables()
		if eq.Parsed.Outcome != nil {
			variables = append([]*expr.Node{eq.Parsed.Outcome}, variables...)
		}
		for _, variable := range variables {
			values, err := s.valueWhereObserved(eq, variable)
			if err != nil {
				return eq.Locate(err)
			}
			filter.mark(variable.Title(), values)
		}
	}
	before := s.Rows()
	if slices.Contains(filter.missing, true) {
		s.Frame = s.Frame.Take(data.Where(before, func(row int) bool { return !filter.missing[row] }))
	}
	filter.missing = make([]bool, s.Rows())
	switch {
	case before == 0:
		return errors.New("its data have no rows; check the sample's conditions")
	case s.Rows() == 0 && filter.zero != nil:
		return fmt.Errorf("each of the %d rows has a weight of zero in %s, or lacks a value; check the weights", before, text.List(filter.zero, "or"))
	case s.Rows() == 0:
		return fmt.Errorf("none of the %d rows has a value of all of %s; look at their missing values with a describe stage",
			before, text.List(filter.causes, "and"))
	}
	return nil
}

// valueWhereObserved evaluates a variable to see where it is missing. Rows that do not observe the
// equation never count as such, and earn no warning: log(wage) is expected to fail for those without a job.
func (s *Sample) valueWhereObserved(eq *Equation, variable *expr.Node) (data.Column, error) {
	warned := len(s.Frame.Warnings)
	values, err := s.Frame.Value(variable)
	if err != nil || eq.ObservedIf == nil {
		return values, err
	}
	if len(s.Frame.Warnings) > warned {
		observed := s.Frame.On(s.Frame.Table.Take(data.Where(s.Rows(), func(row int) bool { return s.IsObserved(eq, row) })))
		if _, err := observed.Value(variable); err != nil {
			return values, err
		}
		s.Frame.Warnings = append(s.Frame.Warnings[:warned], observed.Warnings...)
	}
	gaps := make([]float64, s.Rows())
	rows := data.Where(len(gaps), func(row int) bool { return s.IsObserved(eq, row) && values.Missing(row) })
	for _, row := range rows {
		gaps[row] = math.NaN()
	}
	if len(rows) > 0 {
		s.Log.Warn("{1} is missing in {2} {2|row|rows} where {3} is positive (first: {4}); leaving them out selects on the outcome, which can bias the estimates",
			variable.Title(), len(rows), s.Equations[*eq.ObservedIf].Name, text.Place(s.Frame.Table.Place(int(rows[0]))))
	}
	return data.NewColumn("", data.Number, gaps), nil
}

// GroupsOf numbers a column's values, for the engines.
func GroupsOf(column data.Column) numeric.Groups {
	codes, count := column.Groups()
	return numeric.Groups{Of: codes, Count: count}
}

// readNamed takes the weights, the fixed effects, the periods and the clusters from the rows used.
func (s *Sample) readNamed(options *Options) (err error) {
	table := s.Frame.Table
	if found, ok := table.Lookup(options.Weights.Value); ok {
		s.Weights = found.Floats()
	}
	if found, ok := table.Lookup(options.Frequency.Value); ok {
		s.Frequency = found.Floats()
	}
	if err := s.readAbsorbed(); err != nil {
		return err
	}
	if s.Periods, err = options.Vcov.Periods(table, s.Log); err != nil {
		return err
	}
	s.Clusters, err = options.Vcov.Clusters(table, s.Log)
	return err
}
