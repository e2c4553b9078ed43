package stages

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/models/binary"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

// An outcomeKind says what values an outcome takes. Likelihoods of different kinds cannot be compared.
type outcomeKind int

const (
	continuous outcomeKind = iota
	dichotomous
	limited // continuous, with a mass at its limits
)

// A request is one formula that a model needs evaluated.
type request struct {
	terms
	// role names a formula that has no outcome, such as "instruments".
	role string
	kind outcomeKind
	// gate, if set, is the request whose outcome must be positive for this one to be observed.
	gate *int
}

// A builtEquation is a request on the rows used.
type builtEquation struct {
	request
	name string // the outcome, or the role
	y    []float64
	one  string // the text that counts as 1
	// design, matrix and root are filled by prepared.build.
	design       *formula.Design
	matrix, root [][]float64
}

// prepared is a fit's data: its rows, weights, equations and indices.
type prepared struct {
	frame              *formula.Frame
	log                *data.Log
	dropped            int
	weights, frequency []float64
	clusters, absorbed []numeric.Groups
	equations          []*builtEquation
	parts              []part
	omitted            []string
	// simulated says that the outcomes are still to be drawn.
	simulated bool
}

func (s *prepared) rows() int { return s.frame.Table.Rows() }

func (s *prepared) count() float64 { return numeric.Total(s.frequency, s.rows()) }

// combined is sampling weights times frequency.
func (s *prepared) combined() []float64 { return numeric.Product(s.weights, s.frequency) }

// A rowFilter marks the rows that a fit cannot use, and remembers why.
type rowFilter struct {
	missing []bool
	causes  []string
}

func (f *rowFilter) mark(name string, values data.Column) {
	if values.MarkMissing(f.missing) > 0 && !slices.Contains(f.causes, name) {
		f.causes = append(f.causes, name)
	}
}

// selectRows keeps the rows that have every value needed, and codes the outcomes.
func selectRows(table *data.Table, options *fitOptions, absorb []pipeline.Text, requests []request, log *data.Log) (*prepared, error) {
	s := &prepared{log: log}
	named := slices.Concat([]pipeline.Text{options.Weights, options.Frequency}, options.Vcov.Cluster, absorb)
	named = slices.DeleteFunc(named, func(name pipeline.Text) bool { return name.Value == "" })
	used := pipeline.Values(named)
	for _, r := range requests {
		s.equations = append(s.equations, &builtEquation{request: r, name: r.role})
		if used = append(used, r.parsed.Regressors()...); r.parsed.Outcome != nil {
			used = append(used, r.parsed.Outcome.Columns()...)
			s.equations[len(s.equations)-1].name = r.parsed.Outcome.Title()
		}
	}
	s.frame = formula.NewFrame(table.Only(used))
	filter := rowFilter{missing: make([]bool, table.Rows())}
	for _, name := range named {
		values, err := column(table, name)
		if err != nil {
			return nil, err
		}
		filter.mark(name.Value, values)
	}
	for _, name := range []pipeline.Text{options.Weights, options.Frequency} {
		if err := checkWeights(table, name, name == options.Frequency, &filter); err != nil {
			return nil, err
		}
	}
	for _, gated := range []bool{false, true} {
		if err := s.dropIncomplete(&filter, gated); err != nil {
			return nil, err
		}
	}
	if s.dropped = table.Rows() - s.rows(); s.dropped > 0 {
		log.Note("%s {row is|rows are} left out for lack of a value of %s", s.dropped, filter.causes)
	}
	log.Warnings = append(log.Warnings, s.frame.Warnings...)
	return s, s.readNamed(options, absorb)
}

func checkWeights(table *data.Table, name pipeline.Text, whole bool, filter *rowFilter) error {
	if name.Value == "" {
		return nil
	}
	weights, err := numbers(table, name)
	if err != nil {
		return err
	}
	for row, w := range weights.Floats() {
		switch {
		case w < 0:
			return name.At.Errorf("%q is negative (%s) at %s", name.Value, weights.Format(row), table.Place(row)).WithHint("correct it, or drop such rows with a sample stage")
		case whole && w > math.Trunc(w):
			return name.At.Errorf("%q is %s at %s, but a frequency is a whole number", name.Value, weights.Format(row), table.Place(row)).WithHint(`for sampling weights use "weights"`)
		case w == 0:
			if filter.missing[row] = true; !slices.Contains(filter.causes, name.Value) {
				filter.causes = append(filter.causes, name.Value)
			}
		}
	}
	return nil
}

// dropIncomplete deals with the equations that are always observed or, after them, with the gated ones.
func (s *prepared) dropIncomplete(filter *rowFilter, gated bool) error {
	if gated && !slices.ContainsFunc(s.equations, func(eq *builtEquation) bool { return eq.gate != nil }) {
		return nil
	}
	for _, eq := range s.equations {
		if (eq.gate != nil) != gated {
			continue
		}
		variables := eq.parsed.Variables()
		if eq.parsed.Outcome != nil {
			variables = append([]*expr.Node{eq.parsed.Outcome}, variables...)
		}
		for _, variable := range variables {
			values, err := s.frame.Value(variable)
			if err != nil {
				return eq.locate(err)
			}
			if gated {
				values = s.gapsWhereObserved(eq, variable, values)
			}
			filter.mark(variable.Title(), values)
		}
	}
	before := s.rows()
	if slices.Contains(filter.missing, true) {
		s.frame = s.frame.Take(data.Where(before, func(row int) bool { return !filter.missing[row] }))
	}
	if filter.missing = make([]bool, s.rows()); s.rows() == 0 {
		if before == 0 {
			return fmt.Errorf("its data have no rows; check the sample's conditions")
		}
		return fmt.Errorf("none of the %d rows has a value of all of %s; look at their missing values with a describe stage", before, text.List(filter.causes, "and"))
	}
	for _, eq := range s.equations {
		if eq.parsed.Outcome != nil && (gated || eq.gate == nil) {
			if err := s.codeOutcome(eq); err != nil {
				return err
			}
		}
	}
	return nil
}

// gapsWhereObserved is missing only in the rows that should have had a value.
func (s *prepared) gapsWhereObserved(eq *builtEquation, variable *expr.Node, values data.Column) data.Column {
	gate, gaps := s.equations[*eq.gate], make([]float64, s.rows())
	rows := data.Where(len(gaps), func(row int) bool { return gate.y[row] > 0 && values.Missing(row) })
	for _, row := range rows {
		gaps[row] = math.NaN()
	}
	if len(rows) > 0 {
		s.log.Warn("%s is missing in %s {row|rows} where %s is positive (first: %s); leaving them out selects on the outcome, which can bias the estimates",
			variable.Title(), len(rows), gate.name, s.frame.Table.Place(int(rows[0])))
	}
	return data.NewColumn("", data.Number, gaps)
}

var affirmative = []string{"yes", "y", "true", "oui", "vrai", "ja", "wahr", "si", "sí", "sim"}

func (s *prepared) codeOutcome(eq *builtEquation) error {
	values, err := s.frame.Value(eq.parsed.Outcome)
	if err != nil {
		return eq.locate(err)
	}
	at := eq.at(eq.parsed.Outcome)
	if values.Kind != data.Text {
		eq.y = values.Floats()
	} else if levels := values.Levels(); len(levels) == 0 {
		eq.y = data.Repeat(math.NaN(), s.rows()) // an outcome that no row observes
	} else if len(levels) == 2 && eq.kind != limited {
		one := 1
		if slices.Contains(affirmative, strings.ToLower(levels[0])) {
			one = 0
		}
		eq.one, eq.y = levels[one], data.Gather([]float64{binary.Indicator(one == 0), binary.Indicator(one == 1)}, values.Codes(), math.NaN())
	} else {
		return at.Errorf("the outcome %s is text with %s in the rows used (%s), but must be numbers or two-valued text",
			eq.name, text.Count(len(levels), "value"), text.List(text.Abridge(levels, 6), "and")).WithHint(`compare it, as in %s == "%s" ~ terms`, eq.name, levels[0])
	}
	if eq.kind != dichotomous {
		return nil
	}
	if row := slices.IndexFunc(eq.y, func(y float64) bool { return y != 0 && y != 1 }); row >= 0 {
		return at.Errorf("the outcome %s must be binary (0 or 1, or two-valued text), but is %s at %s", eq.name, values.Format(row), s.frame.Table.Place(row)).
			WithHint("write a condition on the left side, as in %s > %s ~ terms", eq.name, text.Number(slices.Min(eq.y)))
	}
	if !slices.Contains(eq.y, 1-eq.y[0]) {
		return at.Errorf("the outcome %s is %s in all %d rows used, but must take two values", eq.name, values.Format(0), len(eq.y)).
			WithHint("check the sample, and whether a term is missing wherever the outcome has its other value")
	}
	return nil
}

func (s *prepared) readNamed(options *fitOptions, absorb []pipeline.Text) error {
	table := s.frame.Table
	if found, ok := table.Lookup(options.Weights.Value); ok {
		s.weights = found.Floats()
	}
	if found, ok := table.Lookup(options.Frequency.Value); ok {
		s.frequency = found.Floats()
	}
	groupsOf := func(name pipeline.Text) numeric.Groups {
		found, _ := table.Lookup(name.Value) // selectRows has read it
		codes, count := found.Groups()
		return numeric.Groups{Of: codes, Count: count}
	}
	for _, name := range absorb {
		s.absorbed = append(s.absorbed, groupsOf(name))
	}
	for _, name := range options.Vcov.Cluster {
		groups := groupsOf(name)
		if s.clusters = append(s.clusters, groups); groups.Count < 2 {
			return name.At.Errorf("%q has one value in the rows used, so there is only one cluster", name.Value).WithHint("cluster by something that varies, or use vcov: robust")
		} else if groups.Count < 20 {
			s.log.Warn("%s has only %s clusters; with so few, clustered standard errors tend to be too small", name.Value, groups.Count)
		}
	}
	return nil
}
