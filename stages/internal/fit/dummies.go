package fit

import (
	"slices"

	"refit/data/formula"
	"refit/internal/numeric"
)

// A factor is kept as codes from so many levels, and so many cells of dummies. Below them, columns are as quick.
const leastCodedLevels, leastCodedCells = 16, 1 << 18

// matrix is frame.Matrix. If the sample MayCode, the largest factor that is a term by itself is left Coded.
func (s *Sample) matrix(frame *formula.Frame, design *formula.Design) ([][]float64, *numeric.Dummies, error) {
	coded := largestFactor(design)
	if !s.MayCode || len(coded) < leastCodedLevels || len(coded)*frame.Table.Rows() < leastCodedCells {
		columns, err := frame.Matrix(design)
		return columns, nil, err
	}
	// One dummy is made all the same, by which the frame checks the levels, and shows whether it is of averages.
	made := slices.DeleteFunc(numeric.Span(0, len(design.Regressors)), func(j int) bool { return slices.Contains(coded[1:], j) })
	columns, err := frame.Matrix(&formula.Design{Regressors: numeric.Pick(design.Regressors, made), Factors: design.Factors})
	if err != nil {
		return nil, nil, err
	}
	value, _ := frame.Value(design.Regressors[coded[0]].Pieces[0].Variable) // the matrix has read it
	codes, levels := value.Factor()
	if len(columns[slices.Index(made, coded[0])]) != len(codes) || slices.Contains(codes, -1) {
		columns, err := frame.Matrix(design)
		return columns, nil, err
	}
	matrix, dummies := make([][]float64, len(design.Regressors)), &numeric.Dummies{Codes: codes, Column: slices.Repeat([]int{-1}, len(levels))}
	for i, j := range made {
		matrix[j] = columns[i]
	}
	for _, j := range coded {
		matrix[j] = numeric.Coded
		if level := slices.Index(levels, design.Regressors[j].Pieces[0].Level); level >= 0 {
			dummies.Column[level] = j
		}
	}
	return matrix, dummies, nil
}

// largestFactor lists the dummies of the factor that has the most.
func largestFactor(design *formula.Design) (largest []int) {
	byFactor := map[string][]int{}
	for j, regressor := range design.Regressors {
		if len(regressor.Pieces) != 1 || regressor.Pieces[0].Level == "" {
			continue
		}
		factor := regressor.Pieces[0].Variable.String()
		if byFactor[factor] = append(byFactor[factor], j); len(byFactor[factor]) > len(largest) {
			largest = byFactor[factor]
		}
	}
	return largest
}

// IsCoded reports whether the sample keeps a factor as codes.
func (s *Sample) IsCoded() bool {
	return slices.ContainsFunc(s.Indices, func(index Index) bool { return index.Dummies != nil })
}
