package finding

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"refit/data"
	"refit/data/expr"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// A piece is one of the factors that are multiplied to make a regressor.
type piece struct {
	fit.Piece
	node *expr.Node
}

func piecesOf(term fit.Term) []piece {
	return page.Each(term.Pieces, func(of fit.Piece) piece {
		node, err := expr.Parse(of.Expression)
		if err != nil {
			node = &expr.Node{Op: expr.ColumnOp, Name: of.Expression}
		}
		for node = node.Bare(); node.Calls("I"); {
			node = node.Args[0].Bare()
		}
		return piece{of, node}
	})
}

func (c piece) isColumn() bool { return c.node.Op == expr.ColumnOp }

func (c piece) isCondition() bool {
	operators := []string{"<", "<=", ">", ">=", "==", "!=", "and", "or", "not", "in"}
	return !c.isColumn() && slices.Contains(operators, c.node.Name)
}

func (c piece) isDiscrete() bool { return c.Binary || c.Level != "" || c.isCondition() }

func (c piece) isLeadOrLag() (found bool) {
	c.node.Walk(func(n *expr.Node) { found = found || n.ReadsOtherRows() })
	return found
}

func (c piece) isIn(pieces []piece) bool {
	return slices.ContainsFunc(pieces, func(other piece) bool { return other.Expression == c.Expression })
}

func (c piece) label(p *page.Page) string {
	if c.isColumn() && c.Level != "" {
		return LevelLabel(p, c.node.Name, c.Level)
	}
	return c.Label(p)
}

// references lists the levels that the piece is compared with in a term.
func (c piece) references(term fit.Term) []fit.Piece {
	isOthers := func(level fit.Piece) bool { return level.Expression != c.Expression }
	return slices.DeleteFunc(slices.Clone(term.References), isOthers)
}

func quotedLevels(p *page.Page, levels []fit.Piece) string {
	return p.Quoted(page.Each(levels, func(level fit.Piece) string { return level.Label(p) })...)
}

// change words a step in the piece, from the references if it is a level.
func (c piece) change(p *page.Page, references []fit.Piece) string {
	isPlainYes := isYes(c.Level) && len(references) == 1 &&
		slices.Contains([]string{"no", "false", "non", "faux"}, strings.ToLower(references[0].Level))
	switch {
	case !c.isDiscrete():
		return perUnit(p, c.node.Title(), c.Label(p))
	case c.Level == "" && c.isCondition():
		return p.Say("where “{1}” holds than elsewhere", c.label(p))
	case c.Level == "" || isPlainYes:
		return p.Say("with “{1}” than without", c.label(p))
	}
	return p.Say("for “{1}” than for {2}", c.Label(p), quotedLevels(p, references))
}

// atZero words the case in which the piece adds nothing to a term.
func (c piece) atZero(p *page.Page, term fit.Term) string {
	switch references := c.references(term); {
	case len(references) > 0:
		return p.Say("{1} applies", quotedLevels(p, references))
	case c.isDiscrete():
		return p.Say("“{1}” does not apply", c.label(p))
	}
	return p.Say("“{1}” is zero", c.label(p))
}

var squareEnding = regexp.MustCompile(`(?i)^_?(sq|sqr|squared|2)$`)

// looksSquared reports whether the data seem to hold a column's square as a column of its own, as exper and expersq.
func looksSquared(base, square piece) bool {
	ending, found := strings.CutPrefix(square.node.Name, base.node.Name)
	return found && base.isColumn() && square.isColumn() && !base.isDiscrete() && len(base.node.Name) > 2 &&
		squareEnding.MatchString(ending)
}

// movesWith reports whether the piece cannot change while another stays as it is.
func (c piece) movesWith(other piece) bool {
	switch {
	case other.Expression == c.Expression || c.isLeadOrLag() || other.isLeadOrLag():
		return false
	case c.isCondition():
		return strings.Contains(other.node.String(), c.node.String())
	case other.isCondition():
		return false
	}
	shared := func(column string) bool { return slices.Contains(other.node.Columns(), column) }
	return slices.ContainsFunc(c.node.Columns(), shared) || looksSquared(c, other) || looksSquared(other, c)
}

// A regressor is a term of a fit, with what its sentence depends on.
type regressor struct {
	outcome
	term   fit.Term
	pieces []piece
	// at is its position among the fit's coefficients.
	at int
	// isModelsFocus says that the model's Reading names it.
	isModelsFocus bool
	// rows reads the fit's data, once. It gives nil if they cannot be had.
	rows func() *data.Table
}

func regressorsOf(f *fit.Fit) []regressor {
	rows := sync.OnceValue(func() *data.Table {
		whole, err := f.Rebuilt()
		if err != nil {
			return nil
		}
		return whole.Frame.Table
	})
	regressors := make([]regressor, len(f.State.Terms))
	for i, term := range f.State.Terms {
		equation := term.Equation
		if equation == "" && len(f.Result.Outcomes) == 1 {
			equation = f.Result.Outcomes[0]
		}
		regressors[i] = regressor{outcome: outcomeOf(f, equation), term: term, pieces: piecesOf(term), at: i, rows: rows}
		if f.Result.Base != "" {
			o := outcomeOf(f, f.Result.Outcomes[0])
			o.name, o.level = levelEquation(f, equation), equation
			regressors[i].outcome = o
		}
	}
	for _, item := range f.Is.Reading.Focus {
		for _, at := range option.Focused(item, f.Result.Coef.Keys(), f.EquationNames()) {
			regressors[at].isModelsFocus = true
		}
	}
	return regressors
}

func (r regressor) estimate() page.Estimate { return r.Result.Coef[r.at].Value }

// key is the same for the same term of the same outcome, in any fit.
func (r regressor) key() string { return r.name + "~" + strings.TrimPrefix(r.term.Name, r.name+".") }

// isSayable leaves out what was not estimated, or was left anywhere on a ridge.
func (r regressor) isSayable() bool {
	return !r.estimate().Fixed && !r.IsArbitrary(mean(r.Fit, []int{r.at}))
}

// isCause reports whether it is the coefficient of one outcome in the equation of another.
func (r regressor) isCause() bool {
	treatment := r.Is.Treatment
	return treatment != nil && r.term.Parameter != nil && r.term.Equation == treatment.Outcome
}

// An equation is the regressors of one outcome.
type equation []regressor

func equationOf(all []regressor, name string) equation {
	return slices.DeleteFunc(slices.Clone(all), func(r regressor) bool { return r.name != name })
}

// isCurved reports whether other terms move with one of a regressor's pieces, as a square does with its base.
func (eq equation) isCurved(r regressor) bool {
	for _, other := range eq {
		for _, c := range r.pieces {
			if slices.ContainsFunc(other.pieces, c.movesWith) {
				return true
			}
		}
	}
	return false
}

// interactionsOf lists the terms that multiply a regressor's pieces by further ones.
func (eq equation) interactionsOf(r regressor) (larger []regressor) {
	for _, other := range eq {
		isLacking := func(c piece) bool { return !c.isIn(other.pieces) }
		if len(other.pieces) > len(r.pieces) && !slices.ContainsFunc(r.pieces, isLacking) {
			larger = append(larger, other)
		}
	}
	return larger
}

// hasMain reports whether a piece is a term by itself too, even one that the fixed effects took up.
func (eq equation) hasMain(c piece) bool {
	isMain := func(r regressor) bool { return len(r.pieces) == 1 && c.isIn(r.pieces) }
	isOmitted := func(name string) bool { return name == c.node.Title() || name == c.node.Title()+"="+c.Level }
	return slices.ContainsFunc(eq, isMain) || slices.ContainsFunc(eq[0].Result.Omitted, isOmitted)
}

// hasPair is hasMain for the product of two pieces.
func (eq equation) hasPair(a, b piece) bool {
	isPair := func(r regressor) bool { return len(r.pieces) == 2 && a.isIn(r.pieces) && b.isIn(r.pieces) }
	nameOf := func(c piece) string { return strings.TrimSuffix(c.node.Title()+"="+c.Level, "=") }
	isOmitted := func(name string) bool { return name == nameOf(a)+":"+nameOf(b) || name == nameOf(b)+":"+nameOf(a) }
	return slices.ContainsFunc(eq, isPair) || slices.ContainsFunc(eq[0].Result.Omitted, isOmitted)
}
