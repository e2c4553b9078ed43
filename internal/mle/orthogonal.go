package mle

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/numeric"
)

// A family is some indices that equal parameters tie together, or one index by itself.
type family struct {
	indices []int
	// coded lists the slots that have dummies, which stay as they are. mixed lists those that may be combined.
	coded, mixed []int
}

// separate gives orthogonal coordinates to each family whose columns are nearly collinear, and reports whether
// there was one. roots holds each index's compressed columns, in the order of its slots, and follows the change.
func (l *Likelihood) separate(roots [][][]float64) (isChanged bool) {
	for _, f := range l.families() {
		images := l.images(f, roots)
		if len(images) > 1 && numeric.Condition(images) > numeric.WellConditioned {
			isChanged = l.orthogonalize(f, images, roots) || isChanged
		}
	}
	return isChanged
}

// families leaves out the slots that the search must know one by one: those with a range or a kink, or that are a whole index.
func (l *Likelihood) families() (all []family) {
	isAlone := make([]bool, l.Free())
	for _, index := range l.indices {
		for _, slot := range index.slots {
			isAlone[slot] = isAlone[slot] || len(index.slots) == 1 || l.domains[slot] != Real
		}
	}
	for a, index := range l.indices {
		own := family{indices: []int{a}, coded: slices.Clone(index.slots[len(index.columns):])}
		own.mixed = slices.DeleteFunc(slices.Clone(index.slots), func(slot int) bool { return isAlone[slot] || slices.Contains(own.coded, slot) })
		all = slices.DeleteFunc(all, func(other family) bool {
			isTied := slices.ContainsFunc(other.mixed, func(slot int) bool { return slices.Contains(own.mixed, slot) })
			if isTied {
				own.indices, own.mixed = slices.Concat(other.indices, own.indices), slices.Concat(other.mixed, own.mixed)
			}
			return isTied
		})
		own.coded, own.mixed = withoutRepeats(own.coded), withoutRepeats(own.mixed)
		all = append(all, own)
	}
	return slices.DeleteFunc(all, func(f family) bool { return len(f.mixed) == 0 })
}

func withoutRepeats(slots []int) (distinct []int) {
	for _, slot := range slots {
		if !slices.Contains(distinct, slot) {
			distinct = append(distinct, slot)
		}
	}
	return distinct
}

// images gives each of a family's slots, the coded first, its compressed columns in all the indices, end to end.
func (l *Likelihood) images(f family, roots [][][]float64) [][]float64 {
	slots := slices.Concat(f.coded, f.mixed)
	images := make([][]float64, len(slots))
	for _, a := range f.indices {
		parts := numeric.Columns(len(slots), len(roots[a][0]))
		for j, slot := range l.indices[a].slots {
			if at := slices.Index(slots, slot); at >= 0 {
				floats.Add(parts[at], roots[a][j])
			}
		}
		for at, part := range parts {
			images[at] = append(images[at], part...)
		}
	}
	return images
}

// orthogonalize makes each mixed slot stand for what is new in its columns, at unit length. It fails if they are dependent.
func (l *Likelihood) orthogonalize(f family, images [][]float64, roots [][][]float64) bool {
	var basis numeric.Basis
	for _, image := range images {
		if !basis.Add(image, 1e-14) {
			return false
		}
	}
	l.needBasis()
	slots, coded := slices.Concat(f.coded, f.mixed), len(f.coded)
	changes := numeric.Columns(len(f.mixed), l.Free())
	for j, coefficients := range basis.Inverse()[coded:] {
		coordinates, _ := basis.Split(images[coded+j])
		copy(coordinates, basis.Solve(coordinates[:coded]))
		for i, slot := range slots {
			changes[j][slot] = coefficients[i]
			l.basis.Set(slot, f.mixed[j], coefficients[i])
			l.inverse.Set(slot, f.mixed[j], coordinates[i])
		}
	}
	from := 0
	for _, a := range f.indices {
		old, size := l.indices[a], len(roots[a][0])
		index, root := old, [][]float64(nil)
		index.slots, index.columns = nil, nil
		for j, change := range changes {
			if slices.ContainsFunc(old.slots, func(slot int) bool { return change[slot] != 0 }) {
				index.slots, index.columns = append(index.slots, f.mixed[j]), append(index.columns, old.combination(l.problem.Rows, change))
				root = append(root, basis.Q[coded+j][from:from+size])
			}
		}
		for j, slot := range old.slots {
			if slices.Contains(f.mixed, slot) {
				continue
			}
			if index.slots, root = append(index.slots, slot), append(root, roots[a][j]); j < len(old.columns) {
				index.columns = append(index.columns, old.columns[j])
			}
		}
		l.indices[a], roots[a], from = index, root, from+size
	}
	return true
}

func (l *Likelihood) needBasis() {
	if l.basis == nil {
		l.basis = mat.DenseCopyOf(numeric.Diagonal(l.Free(), 1))
		l.inverse = mat.DenseCopyOf(l.basis)
	}
}
