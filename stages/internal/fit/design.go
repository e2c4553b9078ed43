package fit

import (
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/formula"
	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
	"refit/stages/internal/option"
)

// Build makes an equation's design and matrix. Messages name its coefficients after a prefix.
func (s *Sample) Build(eq *Equation, prefix string) (err error) {
	if eq.Design, err = s.Frame.Design(eq.Parsed); err != nil {
		return eq.Locate(err)
	}
	for _, name := range eq.Design.Constant {
		s.Omitted = append(s.Omitted, prefix+name)
		s.Log.Warn("{1} is left out: it has one value in the rows used", prefix+name)
	}
	if eq.Matrix, eq.Dummies, err = s.matrix(s.Frame, eq.Design); err != nil {
		return eq.Locate(err)
	}
	err = parallel.Try(len(eq.Matrix), func(j int) error {
		if eq.ObservedIf != nil && slices.ContainsFunc(eq.Matrix[j], math.IsNaN) {
			eq.Matrix[j] = zeroWhereMissing(eq.Matrix[j]) // those are the rows that do not observe the equation
			return nil
		}
		return CheckSize(eq.Design.Regressors[j].Name, eq.Matrix[j])
	})
	if err != nil {
		return err
	}
	for _, variable := range eq.Parsed.Variables() {
		values, _ := s.Frame.Value(variable) // the design has read it
		option.WarnOfLookalikes(s.Log, variable.Title(), values)
	}
	s.WarnOfSquares(eq, func(c data.Column) bool { return c.Derived })
	return nil
}

func zeroWhereMissing(values []float64) []float64 {
	out := large.Clone(values)
	for i, x := range values {
		if math.IsNaN(x) {
			out[i] = 0
		}
	}
	return out
}

// CheckSize refuses a column whose squares would overflow or vanish.
func CheckSize(name string, values []float64) error {
	size := numeric.Dot(values, values)
	if size > 1e290 || size < 1e-290 && slices.ContainsFunc(values, func(x float64) bool { return x != 0 }) {
		return fmt.Errorf("%s is too large or too small to compute with; rescale it", name)
	}
	return nil
}

// BuildIndex builds an equation, leaves out each regressor that is a combination of earlier ones,
// and returns its index, whose coefficients' names start with prefix.
func (s *Sample) BuildIndex(eq *Equation, prefix string) (Index, error) {
	if err := s.Build(eq, prefix); err != nil {
		return Index{}, err
	}
	if !s.Undrawn {
		s.omitCollinear(eq, prefix)
	}
	return eq.Index(prefix), nil
}

func (s *Sample) omitCollinear(eq *Equation, prefix string) {
	weights := s.RowWeights()
	if eq.ObservedIf != nil {
		observed := make([]float64, s.Rows())
		for row := range observed {
			if s.IsObserved(eq, row) {
				observed[row] = 1
			}
		}
		weights = numeric.Product(weights, observed)
	}
	eq.Root = eq.Dummies.Compress(s.Rows(), eq.Matrix, weights)
	order := eq.Preference()
	if order == nil {
		order = numeric.Span(0, len(eq.Root))
	}
	var basis numeric.Basis
	var kept, fragile []int
	for _, j := range order {
		independent := basis.Add(eq.Root[j], numeric.Dependent)
		if !independent {
			continue
		}
		if basis.Novelty(len(kept)) < 1e-6 {
			fragile = append(fragile, j)
		}
		kept = append(kept, j)
	}
	slices.Sort(kept)
	s.Omit(eq, prefix, kept, fragile)
}

// references counts the factors that are at their reference level in a regressor.
func (eq *Equation) references(r formula.Regressor) (count int) {
	for _, piece := range r.Pieces {
		if piece.Level != "" && piece.Level == eq.Design.Factors[piece.Variable.String()][0] {
			count++
		}
	}
	return count
}

// Preference orders the regressors for the check of collinearity, which leaves out the last of any that are.
// Terms keep their order, and within each the reference levels go last. Those of an interaction
// also give way to the levels of later factors, such as fixed effects. It is nil if nothing moves.
func (eq *Equation) Preference() []int {
	regressors := eq.Design.Regressors
	order := numeric.Span(0, len(regressors))
	for start, end := 0, 0; start < len(order); start = end {
		for end < len(order) && regressors[end].Term.Same(regressors[start].Term) {
			end++
		}
		slices.SortStableFunc(order[start:end], func(a, b int) int {
			return eq.references(regressors[a]) - eq.references(regressors[b])
		})
	}
	hasLevel := func(piece formula.Piece) bool { return piece.Level != "" }
	end := len(order)
	for end > 0 && !slices.ContainsFunc(regressors[order[end-1]].Pieces, hasLevel) {
		end--
	}
	var early, late []int
	for _, j := range order[:end] {
		if len(regressors[j].Pieces) > 1 && eq.references(regressors[j]) > 0 {
			late = append(late, j)
		} else {
			early = append(early, j)
		}
	}
	order = slices.Concat(early, late, order[end:])
	if slices.IsSorted(order) {
		return nil
	}
	return order
}

// warnOfEmptyReference tells of a term in which another level had to go, because the reference has no rows.
func (s *Sample) warnOfEmptyReference(eq *Equation, prefix string) {
	for _, other := range eq.Omitted {
		at := slices.IndexFunc(eq.Omitted, func(o Omitted) bool {
			return o.Empty && o.Term.Same(other.Term) && eq.references(o.Regressor) > 0
		})
		if at >= 0 && !other.Empty && eq.references(other.Regressor) == 0 {
			s.Log.Warn("the reference {1} has no rows, so that term's coefficients are compared with {2} instead; choose another ref",
				prefix+eq.Omitted[at].Name, prefix+other.Name)
			return
		}
	}
}

// Omit reduces an equation to the regressors kept. It tells of the others, and of the fragile ones:
// those that are almost exactly a combination of earlier ones.
func (s *Sample) Omit(eq *Equation, prefix string, kept, fragile []int) {
	var lost, references, shaky []string
	for j, r := range eq.Design.Regressors {
		if slices.Contains(fragile, j) {
			shaky = append(shaky, prefix+r.Name)
		}
		if slices.Contains(kept, j) {
			continue
		}
		isEmpty := len(eq.Matrix[j]) > 0 && !slices.ContainsFunc(eq.Matrix[j], func(x float64) bool { return x != 0 })
		eq.Omitted = append(eq.Omitted, Omitted{r, isEmpty})
		s.Omitted = append(s.Omitted, prefix+r.Name)
		termRemains := slices.ContainsFunc(kept, func(other int) bool { return eq.Design.Regressors[other].Term.Same(r.Term) })
		if termRemains && eq.references(r) > 0 && !isEmpty {
			references = append(references, prefix+r.Name)
		} else {
			lost = append(lost, prefix+r.Name)
		}
	}
	s.warnOfEmptyReference(eq, prefix)
	if references != nil {
		s.Log.Note("left out as the reference, since the term's levels together are collinear with the rest of the model: {1}", references)
	}
	if lost != nil && s.Absorbed != nil {
		s.Log.Warn("left out as collinear with the fixed effects or with earlier terms: {1}", lost)
	} else if lost != nil {
		s.Log.Warn("left out as collinear with earlier terms: {1}", lost)
	}
	if shaky != nil {
		s.Log.Warn("all but collinear with earlier terms, so that rounding in the data can decide the estimates: {1}", shaky)
	}
	eq.Keep(kept)
}

// Keep reduces an equation to some of its regressors.
func (eq *Equation) Keep(kept []int) {
	eq.Design.Regressors = numeric.Pick(eq.Design.Regressors, kept)
	eq.Matrix, eq.Root, eq.Dummies = numeric.Pick(eq.Matrix, kept), numeric.Pick(eq.Root, kept), eq.Dummies.Keep(kept)
}

// WarnOfSquares looks among the suspects for a column that is another's square, or a multiple of it,
// which refit takes for an unrelated variable.
func (s *Sample) WarnOfSquares(eq *Equation, isSuspect func(data.Column) bool) {
	columns := s.Frame.Table.Only(eq.Parsed.Regressors()).Columns()
	for _, square := range columns {
		if square.Kind != data.Number || !isSuspect(square) {
			continue
		}
		for _, base := range columns {
			if base.Name != square.Name && base.Kind == data.Number && isSquareOf(square.Floats(), base.Floats()) {
				s.Log.Warn("{1} is the square of {2}, but refit cannot know that: the effect of {2} leaves out its square. Write {2}^2 in the formula instead",
					square.Name, base.Name)
			}
		}
	}
}

// isSquareOf wants a base of more than one size, since any two columns of 0 and 1 would pass otherwise.
func isSquareOf(square, base []float64) bool {
	ratio, first, varied := math.NaN(), 0.0, false
	for i, x := range base {
		if x != 0 && math.IsNaN(ratio) {
			ratio, first = square[i]/(x*x), x
		}
		if x == 0 && square[i] != 0 || math.Abs(square[i]-ratio*x*x) > 1e-6*math.Abs(square[i]) {
			return false
		}
		varied = varied || x != 0 && math.Abs(x) != math.Abs(first)
	}
	return varied && ratio != 0
}

// IsZeroOrOne reports whether a column has no other values, missing ones apart.
func IsZeroOrOne(values data.Column) bool {
	isOther := func(x float64) bool { return x != 0 && x != 1 && !math.IsNaN(x) }
	return values.Kind != data.Text && !slices.ContainsFunc(values.Floats(), isOther)
}
