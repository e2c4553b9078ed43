package labelled

import (
	"cmp"
	"math"
	"slices"

	"refit/data"
	"refit/internal/numeric"
)

// Codes is what a file says of one column's values.
type Codes struct {
	Labels []data.ValueLabel
	// LabelsText says that the column is text with value labels, which a table cannot hold.
	LabelsText bool

	Missing      []float64
	MissingRange []float64 // empty, or the lowest and the highest
	MissingTexts []string
}

func (c Codes) isMissing(x float64) bool {
	inRange := len(c.MissingRange) == 2 && c.MissingRange[0] <= x && x <= c.MissingRange[1]
	return inRange || slices.Contains(c.Missing, x)
}

// ValueLabels gives the labels of the codes that are not missing, in order and one for each code.
func (c Codes) ValueLabels() (labels []data.ValueLabel) {
	for _, label := range c.Labels {
		if numeric.IsFinite(label.Value) && !c.isMissing(label.Value) {
			labels = append(labels, label)
		}
	}
	slices.SortStableFunc(labels, func(a, b data.ValueLabel) int { return cmp.Compare(a.Value, b.Value) })
	return slices.CompactFunc(labels, func(a, b data.ValueLabel) bool { return a.Value == b.Value })
}

// A Tally applies columns' codes, and gathers what came of it into one note of each kind.
type Tally struct {
	cells               int
	blanked, unlabelled []string
}

func (t *Tally) count(name string, cells int) {
	if cells > 0 {
		t.cells += cells
		t.blanked = append(t.blanked, name)
	}
}

// BlankNumbers makes the missing codes NaN.
func (t *Tally) BlankNumbers(name string, values []float64, c Codes) {
	if len(c.Missing)+len(c.MissingRange) == 0 {
		return
	}
	cells := 0
	for i, x := range values {
		if c.isMissing(x) {
			values[i] = math.NaN()
			cells++
		}
	}
	t.count(name, cells)
}

// Text is data.NewText with the missing codes made missing.
func (t *Tally) Text(name string, rows []int32, levels []string, c Codes) data.Column {
	cells := 0
	for i, level := range rows {
		if level >= 0 && levels[level] != "" && slices.Contains(c.MissingTexts, levels[level]) {
			rows[i] = -1
			cells++
		}
	}
	t.count(name, cells)
	if c.LabelsText {
		t.unlabelled = append(t.unlabelled, name)
	}
	return data.NewText(name, rows, levels)
}

// Note records the columns that lost values or labels.
func (t *Tally) Note(log *data.Log) {
	if t.cells > 0 {
		log.Note("{1} {1|cell holds|cells hold} a code that the file declares missing, and {1|is|are} read as missing, in: {2}", t.cells, t.blanked)
	}
	if len(t.unlabelled) > 0 {
		log.Note("codes that are text are kept without their value labels, in: {1}", t.unlabelled)
	}
}
