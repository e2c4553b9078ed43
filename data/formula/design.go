package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/expr"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/text"
)

// Limits on a design, whose columns are dense.
const (
	MaxLevels  = 2000
	MaxColumns = 5000
	maxCells   = 1 << 31
)

// A Design is a formula's regressors, with the factor levels that the rows of a fit had.
type Design struct {
	Regressors []Regressor
	// Constant names the terms that gave no regressor, being factors with one level.
	Constant []string
	// Factors holds each factor's levels, the reference first, by its variable's String.
	Factors map[string][]string
}

// A Regressor is one column of a design: the product of its pieces, or the constant if it has none.
type Regressor struct {
	Name   string
	Term   Term
	Pieces []Piece
}

// A Piece is a variable's value or, if it has a Level, whether the variable has that level.
type Piece struct {
	Variable *expr.Node
	Level    string
}

// Names lists the regressors' names.
func (d *Design) Names() []string {
	names := make([]string, len(d.Regressors))
	for j, regressor := range d.Regressors {
		names[j] = regressor.Name
	}
	return names
}

// Design finds the formula's regressors on the frame's rows.
//
// A factor loses its reference level where the rest of its term is in the
// formula too, which for a factor alone means the intercept or an earlier factor.
func (f *Frame) Design(formula *Formula) (*Design, error) {
	d := &Design{Factors: map[string][]string{}}
	spanned := map[string]bool{"": formula.Intercept}
	for _, term := range formula.Terms {
		spanned[term.key()] = true
	}
	if formula.Intercept {
		d.Regressors = []Regressor{{Name: Intercept}}
	}
	for _, term := range formula.Terms {
		regressors, err := f.expand(d, term, spanned)
		if err != nil {
			return nil, err
		}
		if len(regressors) == 0 {
			d.Constant = append(d.Constant, term.Name())
		}
		for _, regressor := range regressors {
			if slices.ContainsFunc(d.Regressors, func(r Regressor) bool { return r.Name == regressor.Name }) {
				return nil, term[0].Errorf("two coefficients would be named %q", regressor.Name).WithHint("drop one of the terms, or rename the column")
			}
			d.Regressors = append(d.Regressors, regressor)
		}
		if k := len(d.Regressors); k > MaxColumns || k*f.Table.Rows() > maxCells {
			return nil, tooWide(term[0])
		}
	}
	return d, nil
}

func tooWide(n *expr.Node) error {
	return n.Errorf("the design is too large: the limits are %d columns and %d cells", MaxColumns, int64(maxCells)).
		WithHint(`a linear or Poisson model takes fixed effects of any size under "absorb"`)
}

func (f *Frame) expand(d *Design, term Term, spanned map[string]bool) ([]Regressor, error) {
	regressors := []Regressor{{Term: term}}
	for i, part := range term {
		levels, isFactor, err := f.levels(part)
		if err != nil {
			return nil, err
		}
		if !isFactor {
			levels = []string{""}
		} else {
			// A reference that one term names holds for the variable, though another term names none.
			if key := variable(part).String(); d.Factors[key] == nil || len(part.Args) > 1 && part.Calls("factor") {
				d.Factors[key] = levels
			}
			rest := slices.Delete(slices.Clone(term), i, i+1).key()
			if spanned[rest] {
				levels = levels[min(1, len(levels)):]
			}
			spanned[rest] = true // all of this factor's levels add up to the rest
		}
		if len(regressors)*len(levels) > MaxColumns {
			return nil, tooWide(part)
		}
		var grown []Regressor
		for _, level := range levels {
			for _, r := range regressors {
				r.Pieces = append(slices.Clone(r.Pieces), Piece{variable(part), level})
				grown = append(grown, r)
			}
		}
		regressors = grown
	}
	for j, r := range regressors {
		names := make([]string, len(r.Pieces))
		for i, piece := range r.Pieces {
			if names[i] = piece.Variable.Title(); piece.Level != "" {
				names[i] += "=" + piece.Level
			}
		}
		regressors[j].Name = strings.Join(names, ":")
	}
	return regressors, nil
}

// levels lists a part's levels, the reference first, if it is a factor.
func (f *Frame) levels(part *expr.Node) (levels []string, isFactor bool, err error) {
	value, err := f.Value(variable(part))
	if err != nil || value.Kind != data.Text && !part.Calls("factor") {
		return nil, false, err
	}
	if _, levels = value.Factor(); len(levels) > MaxLevels {
		return nil, true, part.Errorf("%s is a factor with %d levels, and the limit is %d", part.Title(), len(levels), MaxLevels).
			WithHint(`a linear or Poisson model takes it under "absorb"; if it should be a number, set "types" where it is loaded`)
	}
	if !part.Calls("factor") || len(part.Args) == 1 {
		return levels, true, nil
	}
	chosen, err := (&expr.Evaluator{Table: data.NewTable(1)}).Eval(part.Args[1].Args[0])
	if err != nil {
		return nil, true, err
	}
	reference := chosen.Format(0)
	if p := value.Precision; p != data.Double && chosen.Kind == data.Number && !slices.Contains(levels, reference) {
		reference = text.Number(p.Meant(p.Round(chosen.Floats()[0])))
	}
	at := slices.Index(levels, reference)
	if at < 0 {
		return nil, true, part.Args[1].Errorf("no row used has the level %q", reference).WithHint("%s", text.Suggest(reference, "levels", levels))
	}
	return slices.Concat(levels[at:at+1], levels[:at], levels[at+1:]), true, nil
}

// Matrix returns the regressors' columns, with nil for the constant. A plain
// numeric column is the table's own memory, and must not be changed.
func (f *Frame) Matrix(d *Design) ([][]float64, error) {
	pieces := pieceReader{frame: f, design: d}
	if f.shares == nil {
		budget.Require(d.copiedSize(f.Table.Rows()))
	}
	matrix := make([][]float64, len(d.Regressors))
	for j, regressor := range d.Regressors {
		for _, piece := range regressor.Pieces {
			values, err := pieces.read(piece)
			if err != nil {
				return nil, err
			}
			matrix[j] = product(matrix[j], values)
		}
	}
	return matrix, nil
}

// copiedSize is the bytes of the indicators and products in a matrix of so many rows.
func (d *Design) copiedSize(rows int) (size int64) {
	for _, r := range d.Regressors {
		if len(r.Pieces) > 1 || len(r.Pieces) == 1 && r.Pieces[0].Level != "" {
			size += 8 * int64(rows)
		}
	}
	return size
}

// MarkUnusable marks the rows on which a regressor is missing and, if unseen
// is set, those with a factor level that the design does not know.
func (f *Frame) MarkUnusable(d *Design, unusable []bool, unseen bool) error {
	done := map[string]bool{}
	for _, regressor := range d.Regressors {
		for _, piece := range regressor.Pieces {
			key := piece.Variable.String()
			if done[key+"="] || done[key] && piece.Level == "" {
				continue
			}
			value, err := f.Value(piece.Variable)
			if err != nil {
				return err
			}
			value.MarkMissing(unusable)
			if done[key], done[key+"="] = true, piece.Level != ""; unseen && piece.Level != "" {
				codes, levels := value.Factor()
				for code, rows := range data.Members(codes, len(levels)) {
					if !slices.Contains(d.Factors[key], levels[code]) {
						for _, row := range rows {
							unusable[row] = true
						}
					}
				}
			}
		}
	}
	return nil
}

// Slopes returns each regressor's derivative with respect to a data column,
// with nil for zero, and whether the column also acts through a step.
func (f *Frame) Slopes(d *Design, column string) (slopes [][]float64, stepped bool, err error) {
	pieces := pieceReader{frame: f, design: d}
	slopes = make([][]float64, len(d.Regressors))
	for j, regressor := range d.Regressors {
		for i, piece := range regressor.Pieces {
			frozen, err := f.freeze(piece.Variable)
			if err != nil {
				return nil, false, err
			}
			derivative, steps := frozen.Derivative(column)
			if stepped = stepped || steps; derivative == nil || piece.Level != "" {
				continue
			}
			var slope []float64
			for k, factor := range regressor.Pieces {
				var values []float64
				if k == i {
					values, err = pieces.readDerivative(piece, derivative)
				} else {
					values, err = pieces.read(factor)
				}
				if err != nil {
					return nil, false, err
				}
				slope = product(slope, values)
			}
			slopes[j] = elementwise(slopes[j], slope, func(a, b float64) float64 { return a + b })
		}
	}
	return slopes, stepped, nil
}

func product(a, b []float64) []float64 {
	return elementwise(a, b, func(x, y float64) float64 { return x * y })
}

// elementwise returns b itself if there is no a yet.
func elementwise(a, b []float64, f func(x, y float64) float64) []float64 {
	if a == nil {
		return b
	}
	out := large.Make[float64](len(a))
	for i := range out {
		out[i] = f(a[i], b[i])
	}
	return out
}

type pieceReader struct {
	frame  *Frame
	design *Design
	coded  map[string]codedFactor
}

type codedFactor struct {
	codes  []int32
	levels []string
}

func (p *pieceReader) read(piece Piece) ([]float64, error) {
	values, err := p.rows(piece)
	if err != nil {
		return nil, err
	}
	return p.averaged(values), nil
}

// readDerivative takes no derivative for a dummy, though that of a spline is 0 or 1.
func (p *pieceReader) readDerivative(of Piece, derivative *expr.Node) ([]float64, error) {
	value, err := p.frame.stepsUnmoved(of.Variable).Value(derivative)
	if err != nil {
		return nil, err
	}
	return p.averaged(value.Floats()), nil
}

func (p *pieceReader) averaged(values []float64) []float64 {
	if p.frame.shares == nil {
		return values
	}
	return []float64{data.Sum(product(values, p.frame.shares))}
}

func (p *pieceReader) rows(piece Piece) ([]float64, error) {
	value, err := p.frame.valueOf(piece)
	switch {
	case err != nil:
		return nil, err
	case piece.Level == "" && value.Kind == data.Text:
		return nil, fmt.Errorf("%s is text here, but was a number in the fit", piece.Variable.Title())
	case piece.Level == "":
		return value.Floats(), nil
	}
	factor, err := p.factor(piece.Variable, value)
	if err != nil {
		return nil, err
	}
	indicator := make([]float64, len(factor.levels))
	if at := slices.Index(factor.levels, piece.Level); at >= 0 {
		indicator[at] = 1
	}
	return data.Gather(indicator, factor.codes, math.NaN()), nil
}

// factor codes a variable, and refuses a level that the design has not seen.
func (p *pieceReader) factor(n *expr.Node, value data.Column) (codedFactor, error) {
	key := n.String()
	if factor, known := p.coded[key]; known {
		return factor, nil
	}
	codes, levels := value.Factor()
	for code, level := range levels {
		if known := p.design.Factors[key]; !slices.Contains(known, level) {
			return codedFactor{}, fmt.Errorf("%s is %q at %s, a level that the fit never saw; it knows %s. Drop or recode such rows first",
				n.Title(), level, p.frame.Table.Place(slices.Index(codes, int32(code))), text.List(text.Abridge(known, 12), "and"))
		}
	}
	if p.coded == nil {
		p.coded = map[string]codedFactor{}
	}
	p.coded[key] = codedFactor{codes, levels}
	return p.coded[key], nil
}
