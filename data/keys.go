package data

import (
	"fmt"
	"math"
	"slices"

	"refit/internal/text"
)

// alignKeys gives a key's values on two sides, end to end, so that those that Compare finds equal are the same.
// It fails if a coarse value could stand for two of the other side's.
func alignKeys(sides [2]Column, log *Log) (Column, error) {
	var aligned []float64
	for side, column := range sides {
		codes, distinct := rankExactly(column.Floats())
		targets, err := alignTo(sides[1-side], column, distinct, log)
		if err != nil {
			return Column{}, err
		}
		aligned = append(aligned, Gather(targets, codes, math.NaN())...)
	}
	return NewColumn("", Number, aligned), nil
}

// alignTo gives, for each distinct value of a column, what the other column's equal means if that is
// the coarser of the two, and otherwise what the value itself means.
func alignTo(other, column Column, distinct []float64, log *Log) ([]float64, error) {
	_, partners := rankExactly(other.Floats())
	targets := make([]float64, len(distinct))
	claimed := map[float64]float64{} // by each coarse value, the number that has matched it
	warned := false
	for i, x := range distinct {
		meant := column.Precision.Meant(x)
		targets[i] = meant
		if other.Precision <= column.Precision.of(x) {
			continue
		}
		rounded, inRange := other.Precision.round(x)
		if _, found := slices.BinarySearch(partners, rounded); !found || !inRange {
			continue
		}
		if earlier, taken := claimed[rounded]; taken && earlier != meant {
			return nil, fmt.Errorf("one table stores the key %[1]q with too few digits to tell %[2]s from %[3]s, which the other has; store it as a double, or derive it as round(%[1]s, digits) in both tables, which are then matched exactly",
				column.Name, text.Number(earlier), text.Number(meant))
		}
		claimed[rounded] = meant
		targets[i] = other.Precision.Meant(rounded)
		if x == math.Trunc(x) && x != rounded && !warned {
			warned = true
			log.Warn(`one table stores the key "{1}" with too few digits for such large numbers, so its {2} is taken for the other's {3}`,
				column.Name, text.Number(rounded), text.Number(x))
		}
	}
	return targets, nil
}
