package table

import (
	"cmp"
	"math"
	"slices"

	"refit/data"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// nearestToMean is 0 for the share trim of rows that are farthest from some columns' mean by Mahalanobis
// distance, and 1 for the others. It is missing where a value is.
func nearestToMean(table *data.Table, names []pipeline.Text, trim float64) ([]float64, error) {
	missing := make([]bool, table.Rows())
	columns := make([][]float64, len(names))
	for j, name := range names {
		column, err := option.Numbers(table, name)
		if err != nil {
			return nil, err
		}
		column.MarkMissing(missing)
		columns[j] = column.Floats()
	}
	complete := data.Where(len(missing), func(row int) bool { return !missing[row] })
	distances, err := squaredDistances(len(complete), numeric.PickRows(columns, complete), names)
	if err != nil {
		return nil, err
	}
	nearestFirst := numeric.Span(0, len(complete))
	slices.SortStableFunc(nearestFirst, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	dropped := int(trim*float64(len(complete)) + 1e-9) // 0.29 × 100 falls just short of 29
	truths := data.Repeat(math.NaN(), table.Rows())
	for rank, i := range nearestFirst {
		if rank < len(complete)-dropped {
			truths[complete[i]] = 1
		} else {
			truths[complete[i]] = 0
		}
	}
	return truths, nil
}

// squaredDistances centres the columns X in place, and gives xᵀ(XᵀX)⁻¹x for each row x.
// That is its squared Mahalanobis distance, up to a factor that all rows share.
func squaredDistances(rows int, columns [][]float64, names []pipeline.Text) ([]float64, error) {
	for _, values := range columns {
		mean := data.Mean(values)
		for i := range values {
			values[i] -= mean
		}
	}
	var basis numeric.Basis
	for j, compressed := range numeric.Compress(rows, columns, nil) {
		independent := basis.Add(compressed, numeric.Dependent)
		if !independent {
			name := names[j]
			return nil, name.At.
				Errorf("in these %d rows, %q is constant or a combination of the columns before it", rows, name.Value).
				WithHint("remove it from the list")
		}
	}
	distances := make([]float64, rows)
	for _, coefficients := range basis.Inverse() {
		for i, z := range numeric.Predict(rows, columns, coefficients) {
			distances[i] += z * z
		}
	}
	return distances, nil
}
