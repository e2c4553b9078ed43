package option

import (
	"encoding/json"

	"refit/data/formula"
	"refit/pipeline"
)

// Terms is a formula. As an option it has no outcome.
type Terms struct {
	Written
	// Parsed is nil if the option was not given, or could not be parsed.
	Parsed *formula.Formula
}

func (t *Terms) parse(text pipeline.Text) (err error) {
	t.Text = text
	t.Parsed, err = formula.Parse(text.Value)
	return t.Locate(err)
}

// ParseText reads "~ a + b" or "a + b".
func (t *Terms) ParseText(text pipeline.Text) error {
	if err := t.parse(text); err != nil || t.Parsed.Outcome == nil {
		return err
	}
	return t.At(t.Parsed.Outcome).Errorf("only terms belong here, without an outcome").WithHint(`write "~ a + b"`)
}

// MarshalJSON writes the formula in its standard spelling.
func (t Terms) MarshalJSON() ([]byte, error) {
	if t.Parsed == nil {
		return []byte("null"), nil
	}
	return json.Marshal(t.Parsed.String())
}

// PlanTerms checks the columns on the right side.
func (t Terms) PlanTerms(p *pipeline.Planner, table pipeline.Shape) {
	if t.Parsed != nil {
		t.checkColumns(p, table, t.Parsed.Variables()...)
	}
}

// Plan checks the columns on both sides.
func (t Terms) Plan(p *pipeline.Planner, table pipeline.Shape) {
	t.PlanTerms(p, table)
	if t.Parsed != nil {
		t.checkColumns(p, table, t.Parsed.Outcome)
	}
}

// Coefficients lists what the coefficients will be called, each after a prefix.
// A factor is listed once, without its levels, which only the data can tell.
func (t Terms) Coefficients(prefix string) (names []string) {
	if t.Parsed == nil {
		return nil
	}
	if t.Parsed.Intercept {
		names = append(names, prefix+formula.Intercept)
	}
	for _, term := range t.Parsed.Terms {
		names = append(names, prefix+term.Stem())
	}
	return names
}

// AllTerms puts the terms of several lists end to end.
func AllTerms(lists []Terms) (all []formula.Term) {
	for _, list := range lists {
		all = append(all, list.Parsed.Terms...)
	}
	return all
}

// An Equation is a formula with an outcome.
type Equation struct{ Terms }

// ParseText reads "y ~ a + b".
func (e *Equation) ParseText(text pipeline.Text) error {
	if err := e.parse(text); err != nil {
		return err
	}
	if e.Parsed.Outcome == nil {
		return text.At.Errorf("this formula has no outcome").WithHint(`write "outcome ~ a + b"`)
	}
	for _, term := range e.Parsed.Terms {
		if term.Stem() == e.Outcome() {
			return e.At(term[0]).Errorf("%s is the outcome, so it cannot be a term too", e.Outcome()).
				WithHint("remove it from the right side")
		}
	}
	return nil
}

// Outcome names the left side.
func (e Equation) Outcome() string { return e.Parsed.Outcome.Title() }
