package post

import (
	"refit/data"
	"refit/data/formula"
	"refit/internal/numeric"
)

// A population is some weighted rows to average over.
type population struct {
	frame *formula.Frame
	// size is 1 if the frame itself averages its rows.
	size    int
	weights []float64
}

func (p population) take(rows []int32) population {
	return population{p.frame.Take(rows), len(rows), numeric.Pick(p.weights, rows)}
}

// thinned keeps every so-manyth row, up to about most of them.
func (p population) thinned(most int) population {
	if p.size < most {
		return p
	}
	stride := 1 + p.size/most
	return p.take(data.Where(p.size, func(row int) bool { return row%stride == 0 }))
}

// with sets a column to its one value in every row.
func (p population) with(constant data.Column) population {
	p.frame = p.frame.With(constant.Take(make([]int32, p.frame.Table.Rows())))
	return p
}

// atMeans is the one row in which some columns are at their means, and every factor and dummy at its shares.
func (p population) atMeans(continuous []data.Column) population {
	var means []data.Column
	for _, c := range continuous {
		means = append(means, data.NewColumn(c.Name, c.Kind, data.Repeat(numeric.WeightedMean(c.Floats(), p.weights), p.size)))
	}
	shares := numeric.Predict(p.size, [][]float64{p.weights}, []float64{1 / numeric.Total(p.weights, p.size)})
	return population{frame: p.frame.AveragedAt(shares, means), size: 1}
}
