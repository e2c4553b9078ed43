package fit

import (
	"fmt"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// readAbsorbed takes the fixed effects from the rows used.
func (s *Sample) readAbsorbed() error {
	for _, term := range s.AbsorbedTerms {
		groups, err := term.Groups(s.Frame.Table, s.Log)
		if err != nil {
			return err
		}
		slopes, err := slopesIn(s.Frame.Table, term)
		if err != nil {
			return err
		}
		for k, slope := range slopes {
			if err := CheckSize(term.Slopes[k], slope); err != nil {
				return err
			}
		}
		s.Absorbed = append(s.Absorbed, absorb.Factor{Groups: groups, Slopes: slopes})
	}
	return nil
}

func slopesIn(table *data.Table, term option.GroupTerm) (slopes [][]float64, err error) {
	for _, name := range term.Slopes {
		column, err := option.Numbers(table, pipeline.Text{Value: name, At: term.At})
		if err != nil {
			return nil, err
		}
		slopes = append(slopes, column.Floats())
	}
	return slopes, nil
}

// AbsorbsSlopes reports whether any of the fixed effects have slopes.
func (s *Sample) AbsorbsSlopes() bool {
	return slices.ContainsFunc(s.Absorbed, func(factor absorb.Factor) bool { return factor.Slopes != nil })
}

// AbsorbedOn gives one set of the fixed effects on any table's rows. Levels are found by their values' names,
// and one that is missing, or that the fit never saw, is -1.
func (s *Sample) AbsorbedOn(table *data.Table, set int) (absorb.Factor, error) {
	term, own := s.AbsorbedTerms[set], s.Absorbed[set]
	// Each row leads to the first of the fit's rows that agrees with it in the factors so far.
	mine, theirs := large.Make[int32](s.Rows()), large.Make[int32](table.Rows())
	for _, name := range term.Factors {
		seen, _ := s.Frame.Table.Lookup(name) // the fit has read it
		column, err := table.Column(name)
		if err != nil {
			return absorb.Factor{}, err
		}
		codes, known := seen.Factor()
		first := map[[2]int32]int32{}
		for row, code := range codes {
			key := [2]int32{mine[row], code}
			if _, found := first[key]; !found {
				first[key] = int32(row)
			}
			mine[row] = first[key]
		}
		for row, code := range codesAmong(column, known) {
			match, found := first[[2]int32{theirs[row], code}]
			if !found {
				match = -1
			}
			theirs[row] = match
		}
	}
	slopes, err := slopesIn(table, term)
	return absorb.Factor{Groups: numeric.Groups{Of: data.Gather(own.Of, theirs, -1), Count: own.Count}, Slopes: slopes}, err
}

// codesAmong gives the position of each row's value among some levels, or -1.
func codesAmong(column data.Column, known []string) []int32 {
	position := make(map[string]int32, len(known))
	for at, level := range known {
		position[level] = int32(at)
	}
	codes, levels := column.Factor()
	byCode := data.Repeat(int32(-1), len(levels))
	for code, level := range levels {
		if at, found := position[level]; found {
			byCode[code] = at
		}
	}
	return data.Gather(byCode, codes, -1)
}

// addFixedEffects adds each row's absorbed effects.
func (p *Prediction) addFixedEffects(index []float64) error {
	effects, err := p.LeastSquares.FixedEffects()
	if err != nil {
		return err
	}
	for set, term := range p.AbsorbedTerms {
		rows, err := p.AbsorbedOn(p.On.Table, set)
		if err != nil {
			return err
		}
		if !p.OwnData {
			if err := checkSeen(p.On.Table, term, rows.Of); err != nil {
				return err
			}
		}
		values, _ := effects[set].On(rows) // the stage deals with the rows that the fit does not determine
		numeric.AddScaled(index, 1, values)
	}
	return nil
}

// checkSeen refuses a row that has a value of each of a term's factors, and yet no level.
func checkSeen(table *data.Table, term option.GroupTerm, levels []int32) error {
	columns := page.Each(term.Factors, func(name string) data.Column {
		column, _ := table.Column(name) // AbsorbedOn has read it
		return column
	})
	for row, level := range levels {
		if level >= 0 || slices.ContainsFunc(columns, func(c data.Column) bool { return c.Missing(row) }) {
			continue
		}
		values := page.Each(columns, func(c data.Column) string { return c.Format(row) })
		return fmt.Errorf("%s is %q at %s, a level that the fit never saw, so it has no fixed effect. Drop such rows first",
			option.GroupTerm{Factors: term.Factors}, strings.Join(values, ":"), table.Place(row))
	}
	return nil
}
