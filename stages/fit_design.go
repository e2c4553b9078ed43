package stages

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/numeric"
)

// A part is one index of a model: some regressors with their coefficients, or a lone parameter.
type part struct {
	// equation is the outcome or role that the coefficients are shown under.
	equation string
	names    []string
	design   *formula.Design // nil for a lone parameter
	domain   mle.Domain
	unit     float64
	// contingent marks an index that counts only when the other outcome is 1.
	contingent bool
	// matrix and root hold the design on the fit's own rows, if they are at hand.
	matrix, root [][]float64
}

func scalar(name string, domain mle.Domain) part { return part{names: []string{name}, domain: domain} }

// in gives the part the units of an outcome whose spread is unit.
func (p part) in(unit float64) part {
	p.unit = unit
	return p
}

// part makes the index of an equation, whose coefficients' names start with prefix.
func (eq *builtEquation) part(prefix string) part {
	p := part{equation: eq.name, design: eq.design, matrix: eq.matrix, root: eq.root}
	for _, name := range eq.design.Names() {
		p.names = append(p.names, prefix+name)
	}
	return p
}

// only keeps some of the part's regressors.
func (p part) only(keep func(formula.Regressor) bool) part {
	kept := slices.DeleteFunc(numeric.Span(0, len(p.names)), func(j int) bool { return !keep(p.design.Regressors[j]) })
	p.design = &formula.Design{Regressors: numeric.Pick(p.design.Regressors, kept), Factors: p.design.Factors}
	p.names, p.matrix, p.root = numeric.Pick(p.names, kept), numeric.Pick(p.matrix, kept), numeric.Pick(p.root, kept)
	return p
}

// keep reduces an equation to some of its regressors.
func (eq *builtEquation) keep(kept []int) {
	eq.design.Regressors, eq.matrix, eq.root = numeric.Pick(eq.design.Regressors, kept), numeric.Pick(eq.matrix, kept), numeric.Pick(eq.root, kept)
}

// build makes an equation's design and matrix.
func (s *prepared) build(eq *builtEquation, prefix string) (err error) {
	if eq.design, err = s.frame.Design(eq.parsed); err != nil {
		return eq.locate(err)
	}
	for _, name := range eq.design.Constant {
		s.omitted = append(s.omitted, prefix+name)
		s.log.Warn("%s is left out: it has one value in the rows used", prefix+name)
	}
	if eq.matrix, err = s.frame.Matrix(eq.design); err != nil {
		return eq.locate(err)
	}
	for j, values := range eq.matrix {
		if eq.gate != nil && slices.ContainsFunc(values, math.IsNaN) { // only where the equation is not observed
			eq.matrix[j] = slices.Clone(values)
			for i, x := range values {
				if math.IsNaN(x) {
					eq.matrix[j][i] = 0
				}
			}
		} else if size := numeric.Dot(values, values); size > 1e290 || size < 1e-290 && slices.ContainsFunc(values, func(x float64) bool { return x != 0 }) {
			return fmt.Errorf("%s is too large or too small to compute with; rescale it", eq.design.Regressors[j].Name)
		}
	}
	s.warnOfSquares(eq, true)
	return nil
}

// buildIndependent is build, and then leaves out each regressor that is a combination of earlier ones.
func (s *prepared) buildIndependent(eq *builtEquation, prefix string) error {
	if err := s.build(eq, prefix); err != nil || s.simulated {
		return err
	}
	weights := s.combined()
	if eq.gate != nil {
		observed := make([]float64, s.rows())
		for i, y := range s.equations[*eq.gate].y {
			observed[i] = binary.Indicator(y > 0)
		}
		weights = numeric.Product(weights, observed)
	}
	eq.root = numeric.Compress(s.rows(), eq.matrix, weights)
	var basis numeric.Basis
	var kept, fragile []int
	for j, image := range eq.root {
		if basis.Add(image, numeric.Dependent) {
			if basis.Novelty(len(kept)) < 1e-6 {
				fragile = append(fragile, j)
			}
			kept = append(kept, j)
		}
	}
	s.omit(eq, prefix, kept, fragile)
	return nil
}

// omit reduces an equation to the regressors kept, and says which were not.
func (s *prepared) omit(eq *builtEquation, prefix string, kept, fragile []int) {
	var lost, shaky []string
	for j, name := range eq.design.Names() {
		if !slices.Contains(kept, j) {
			lost = append(lost, prefix+name)
		} else if slices.Contains(fragile, j) {
			shaky = append(shaky, prefix+name)
		}
	}
	switch s.omitted = append(s.omitted, lost...); {
	case lost == nil:
	case s.absorbed != nil:
		s.log.Warn("left out as collinear with the fixed effects or with earlier terms: %s", lost)
	default:
		s.log.Warn("left out as collinear with earlier terms: %s", lost)
	}
	if shaky != nil {
		s.log.Warn("all but collinear with earlier terms, so that rounding in the data can decide the estimates: %s", shaky)
	}
	eq.keep(kept)
}

// warnOfSquares finds a column that is another's square, or a multiple of it,
// which refit takes for an unrelated variable.
func (s *prepared) warnOfSquares(eq *builtEquation, derivedOnly bool) {
	plain := s.frame.Table.Only(eq.parsed.Regressors()).Columns()
	for _, square := range plain {
		for _, base := range plain {
			if square.Name != base.Name && (square.Derived || !derivedOnly) && square.Kind == data.Number && base.Kind == data.Number && isSquareOf(square.Floats(), base.Floats()) {
				s.log.Warn("%s is the square of %s, but refit cannot know that: the effect of %s leaves out its square. Write %s^2 in the formula instead",
					square.Name, base.Name, base.Name, base.Name)
			}
		}
	}
}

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

// layout makes the model's indices on the fit's own rows or, given another frame, on that.
func (s *prepared) layout(frame *formula.Frame) (layout mle.Layout, err error) {
	for _, p := range s.parts {
		index := mle.Index{Columns: p.matrix, Root: p.root, Unit: p.unit}
		switch {
		case p.design == nil:
			index.Columns = [][]float64{nil}
		case frame != nil || p.matrix == nil:
			if index.Columns, err = cmp.Or(frame, s.frame).Matrix(p.design); err != nil {
				return layout, err
			}
			index.Root = nil
		}
		layout.AddIndex(p.names, index)
		if len(p.names) == 1 {
			layout.Parameters[len(layout.Parameters)-1].Domain = p.domain
		}
	}
	return layout, nil
}

// names lists the coefficients.
func (s *prepared) names() (names []string) {
	for _, p := range s.parts {
		names = append(names, p.names...)
	}
	return names
}

func isZeroOrOne(values data.Column) bool {
	return values.Kind != data.Text && !slices.ContainsFunc(values.Floats(), func(x float64) bool { return x != 0 && x != 1 && !math.IsNaN(x) })
}

func (s *prepared) termInfo() (infos []termInfo) {
	for _, p := range s.parts {
		if p.design == nil {
			infos = append(infos, termInfo{Name: p.names[0], Equation: p.equation, Special: true})
			continue
		}
		uses := map[string][]string{} // the terms that read each column
		for _, r := range p.design.Regressors {
			for _, name := range r.Term.Columns() {
				if !slices.Contains(uses[name], r.Term.Name()) {
					uses[name] = append(uses[name], r.Term.Name())
				}
			}
		}
		for j, r := range p.design.Regressors {
			read := r.Term.Columns()
			info := termInfo{Name: p.names[j], Equation: p.equation, Columns: read, Alone: len(r.Pieces) == 1 && len(read) == 1 && len(uses[read[0]]) == 1}
			if info.Special = p.contingent && len(r.Pieces) == 0; p.contingent && !info.Special {
				info.Pieces = []pieceInfo{{Expression: s.equations[1-slices.IndexFunc(s.equations, func(eq *builtEquation) bool { return eq.name == p.equation })].parsed.Outcome.String()}}
			}
			for _, piece := range r.Pieces {
				info.Pieces = append(info.Pieces, s.pieceInfo(p.design, piece))
			}
			infos = append(infos, info)
		}
	}
	return infos
}

func (s *prepared) pieceInfo(design *formula.Design, piece formula.Piece) pieceInfo {
	info := pieceInfo{Expression: piece.Variable.String(), Level: piece.Level}
	if piece.Level != "" {
		reference := design.Factors[info.Expression][0]
		if !slices.ContainsFunc(design.Regressors, func(r formula.Regressor) bool { return r.Name == piece.Variable.Title()+"="+reference }) {
			info.Reference = reference
		}
	} else if found, ok := s.frame.Table.Lookup(piece.Variable.Name); ok && piece.Variable.Op == expr.ColumnOp {
		info.Binary = isZeroOrOne(found)
	}
	return info
}
