package counts

import (
	"context"
	"errors"
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// ErrSeparationUnsure says that the search for separated rows found neither some nor a proof that there are none.
var ErrSeparationUnsure = errors.New("some zeros are so nearly predicted perfectly that it cannot be told whether the estimates exist")

// Informative lists the rows that are not separated, and counts the others that are in a group of all zeros.
//
// A zero is separated if some combination of the terms and fixed effects is negative there, positive nowhere, and
// zero at every positive count. Its mean then runs to zero (Correia, Guimarães and Zylkin 2020).
func (p Absorbed) Informative(ctx context.Context) (rows []int32, inZeroGroups int, err error) {
	rows = p.outsideZeroGroups()
	inZeroGroups = len(p.Y) - len(rows)
	for f, a := range p.Factors {
		for _, b := range p.Factors[:f] {
			rows = p.withinCircuits(rows, a.Groups, b.Groups)
		}
	}
	for len(rows) > 0 {
		direction, err := p.Take(rows).separatingDirection(ctx)
		if err != nil || direction == nil {
			return rows, inZeroGroups, err
		}
		// Rows on the edge of this direction may be separated by another.
		kept := rows[:0]
		for i, row := range rows {
			if direction[i] > -1e-3 {
				kept = append(kept, row)
			}
		}
		rows = kept
	}
	return rows, inZeroGroups, nil
}

func (p Absorbed) outsideZeroGroups() []int32 {
	isSeparated := large.Make[bool](len(p.Y))
	for _, factor := range p.Factors {
		hasPositive := large.Make[bool](factor.Count)
		for i, level := range factor.Of {
			hasPositive[level] = hasPositive[level] || p.Y[i] > 0
		}
		for i, level := range factor.Of {
			isSeparated[i] = isSeparated[i] || !hasPositive[level]
		}
	}
	rows := large.Make[int32](len(p.Y))[:0]
	for i := range p.Y {
		if !isSeparated[i] {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

// withinCircuits leaves out the rows that two factors separate by themselves. Workers and firms have many such,
// which a search finds only under weights too uneven for a sweep.
//
// Write a combination as a's effect less b's. A positive count makes the two equal, and a zero puts a's at or below
// b's. So a zero is separated unless a chain of rows leads back from its level of b to its level of a.
func (p Absorbed) withinCircuits(rows []int32, a, b numeric.Groups) []int32 {
	equal := numeric.Partition(numeric.Span(0, a.Count+b.Count))
	for _, row := range rows {
		if p.Y[row] > 0 {
			equal.Join(int(a.Of[row]), a.Count+int(b.Of[row]))
		}
	}
	sets := large.Make[int32](len(equal))
	for level := range sets {
		sets[level] = int32(equal.Find(level))
	}
	ofA, ofB := sets[:a.Count], sets[a.Count:]
	var tails, heads []int32
	for _, row := range rows {
		if tail, head := ofA[a.Of[row]], ofB[b.Of[row]]; tail != head {
			tails, heads = large.Append(tails, tail), large.Append(heads, head)
		}
	}
	if tails == nil {
		return rows
	}
	circuit := numeric.Circuits(len(sets), tails, heads)
	return slices.DeleteFunc(rows, func(row int32) bool { return circuit[ofA[a.Of[row]]] != circuit[ofB[b.Of[row]]] })
}

// separatingDirection returns such a combination's values, or nil if there is none.
//
// It takes Newton's steps on Σ z²/2 over the positive counts plus a small multiple of Σ exp(z) over the zeros,
// which has a minimum exactly when the likelihood has a maximum, and is well scaled whatever the counts are.
// Each answer comes with a proof. A step may be a separating direction itself. Or it may lower no zero by as much
// as 1: its weighted residuals then have one sign at all the zeros, yet are orthogonal to every combination.
func (p Absorbed) separatingDirection(ctx context.Context) ([]float64, error) {
	const zeroWeight, leastWeight, rounding, mostSteps = 0.01, 1e-16, 1e-7, 200
	if !slices.Contains(p.Y, 0) {
		return nil, nil
	}
	rows, regression := len(p.Y), absorb.NewReweighted(p.X, p.Factors)
	z, target, weights := large.Make[float64](rows), large.Make[float64](rows), large.Make[float64](rows)
	for range mostSteps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		parallel.Rows(rows, func(from, to int) {
			numeric.ExpTo(weights[from:to], z[from:to])
			for i := from; i < to; i++ {
				if p.Y[i] > 0 {
					target[i], weights[i] = -z[i], 1
				} else {
					target[i], weights[i] = -1, max(zeroWeight*weights[i], leastWeight)
				}
			}
		})
		_, moves, err := regression.Fit(target, weights)
		if err != nil {
			return nil, err
		}
		lowest, violation, share := 0.0, 0.0, 1.0
		for i, move := range moves {
			if p.Y[i] > 0 {
				violation = max(violation, math.Abs(move))
				continue
			}
			lowest, violation = min(lowest, move), max(violation, move)
			if room := 1 - min(z[i], 0); share*move > room {
				share = room / move
			}
		}
		switch {
		case lowest > -0.9:
			return nil, nil
		case violation < rounding:
			return moves, nil
		}
		numeric.AddScaled(z, share, moves)
	}
	return nil, ErrSeparationUnsure
}
