package absorb

import (
	"refit/internal/numeric"
)

// Leverage stores each row's leverage in the fixed effects, per unit of its weight.
func (e *Effects) Leverage(dst []float64) error {
	if !e.IsFactorized() {
		return ErrManyEffects
	}
	inverse := numeric.Columns(e.levels, e.levels)
	for i, unit := range inverse {
		unit[i] = 1
		e.substitute(unit)
	}
	parts := e.main.parts
	// pull is S⁻¹ times each part's shares, where it is needed, and base the shares' products with that.
	pull, base := numeric.Columns(len(parts), e.levels), numeric.Columns(len(parts), len(parts))
	e.eachGroup(func(group int, rows []int32, present []int, shares [][]float64) {
		for k := range parts {
			clear(base[k])
			base[k][k] = 1 / e.main.sizes[group]
			for _, a := range present {
				sum := 0.0
				for _, b := range present {
					sum += inverse[a][b] * shares[k][b]
				}
				pull[k][a] = sum
				for l := range parts {
					base[k][l] += shares[l][a] * sum
				}
			}
		}
		for _, row := range rows {
			dst[row] = e.leverageOf(int(row), base, pull, inverse)
		}
	})
	return nil
}

// leverageOf is a row's leverage in the main factor, plus r'S⁻¹r for what that factor leaves, r, of its row of D.
func (e *Effects) leverageOf(row int, base, pull, inverse [][]float64) (h float64) {
	for k, first := range e.main.parts {
		for l, second := range e.main.parts {
			h += numeric.At(first.values, row) * numeric.At(second.values, row) * base[k][l]
		}
	}
	for _, first := range e.others {
		a, value := first.offset+int(first.of[row]), numeric.At(first.values, row)
		for k, own := range e.main.parts {
			h -= 2 * value * numeric.At(own.values, row) * pull[k][a]
		}
		for _, second := range e.others {
			h += value * numeric.At(second.values, row) * inverse[a][second.offset+int(second.of[row])]
		}
	}
	return h
}
