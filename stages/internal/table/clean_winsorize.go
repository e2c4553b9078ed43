package table

import (
	"slices"

	"refit/data"
	"refit/internal/large"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// winsorQuantiles reads one share for both tails, or the two quantiles.
func winsorQuantiles(shares []float64) (low, high float64, ok bool) {
	switch len(shares) {
	case 1:
		return shares[0], 1 - shares[0], shares[0] < 0.5
	case 2:
		return shares[0], shares[1], shares[0] < 0.5 && shares[1] > 0.5
	}
	return 0, 0, false
}

func (c *Clean) planWinsorize(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, entry := range c.Winsorize {
		known := p.Column(*shape, entry.Name())
		if _, _, ok := winsorQuantiles(entry.Value); known && !ok {
			p.Errorf(entry.At, "winsorize takes a share below 0.5, or one quantile on each side of the median").
				WithHint("write 0.01, or [0.01, 0.99]")
		}
	}
}

func (c *Clean) winsorize(calc *option.Calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range c.Winsorize {
		old, err := option.Numbers(table, entry.Name())
		if err != nil {
			return nil, err
		}
		sorted := data.Present(old.Floats())
		slices.Sort(sorted)
		lowShare, highShare, _ := winsorQuantiles(entry.Value) // Plan has checked them
		low, high := data.Quantile(sorted, lowShare), data.Quantile(sorted, highShare)
		values := large.Clone(old.Floats())
		moved := 0
		for i, x := range values {
			if x < low || x > high {
				values[i] = max(low, min(high, x))
				moved++
			}
		}
		calc.Context.Note(`{1} {1|value|values} of "{2}" winsorized, to between {3} and {4}`,
			moved, entry.Key, low, high)
		winsorized := data.NewColumn(old.Name, old.Kind.OrNumber(), values).WithPrecision(data.SharedPrecision(old))
		winsorized.Label = old.Label
		table = replace(table, winsorized)
	}
	return table, nil
}
