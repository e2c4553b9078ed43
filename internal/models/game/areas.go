package game

import "math"

// An Area is a rectangle of the two errors, whose bounds may be infinite, and what is played in it.
type Area struct {
	X, Y [2]float64
	// Outcome is a cell's number, TwoEquilibria or NoEquilibrium.
	Outcome int
}

// What an Area may hold in place of one cell.
const (
	TwoEquilibria = 4
	NoEquilibrium = 5
)

// A Mapper is a game that can be drawn.
type Mapper interface {
	Areas(index []float64) []Area
}

func (b band) bounds(index []float64) [2]float64 {
	bounds := [2]float64{math.Inf(-1), math.Inf(1)}
	for end, c := range []*cut{b.low, b.high} {
		if c != nil {
			bounds[end] = 0
			for i, value := range index {
				bounds[end] += float64(c[i]) * value
			}
		}
	}
	return bounds
}

// areas lists the regions that give one cell for certain.
func (r rules) areas(index []float64) (areas []Area) {
	for number, regions := range r.regions {
		for _, region := range regions {
			if region.share == (share{fixed: 1}) {
				areas = append(areas, Area{region.bands[0].bounds(index), region.bands[1].bounds(index), number})
			}
		}
	}
	return areas
}

// Areas divides the plane of the errors.
func (Nash) Areas(index []float64) []Area {
	negative := [2]bool{index[nashBeta] < 0, index[nashBeta+1] < 0}
	middle := contestedBands(negative)
	contested := Area{middle[0].bounds(index), middle[1].bounds(index), TwoEquilibria}
	if negative[0] != negative[1] {
		contested.Outcome = NoEquilibrium
	}
	return append(Nash{First: 0.5}.rules(negative).areas(index), contested)
}

// Areas divides the plane of the errors.
func (s Stackelberg) Areas(index []float64) []Area { return s.rules(index[delta] < 0).areas(index) }
