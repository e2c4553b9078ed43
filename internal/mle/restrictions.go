package mle

// FreeGroups lists the parameters behind each free coordinate: one, or several that are equal.
func (l *Likelihood) FreeGroups() [][]int {
	groups := make([][]int, l.Free())
	for parameter, slot := range l.slot {
		if slot >= 0 {
			groups[slot] = append(groups[slot], parameter)
		}
	}
	return groups
}

// FixedValues gives the values at which parameters are held, with zero for the free ones.
func (l *Likelihood) FixedValues() []float64 { return append([]float64(nil), l.fixed...) }
