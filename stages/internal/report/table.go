package report

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"refit/internal/spectree"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/fitpage"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// present makes a section of the item, on an empty page.
func (it *item) present(p *page.Page, group []*pipeline.Outcome) (s section, err error) {
	if it.panels != nil {
		p.Layout = it.layout(p)
		if err := cmp.Or(it.checkScale(group), it.checkAgainstResults(p, group)); err != nil {
			return s, err
		}
	}
	if it.Table != nil && group[0].IsTable() {
		s, err = it.presentData(p, group[0])
	} else {
		s, err = present(p, group)
	}
	if err != nil || it.Name.Value == "" {
		return s, err
	}
	for _, block := range s.Blocks {
		if t, isTable := block.(*reports.Table); isTable {
			t.Name = it.fileStem()
			return s, nil
		}
	}
	return s, it.Name.At.Errorf("%q shows no table to write under this name", group[0].Name).WithHint("remove the name")
}

func (it *item) fileStem() string { return strings.TrimSuffix(it.Name.Value, ".tex") }

// presentData shows every row of a table.
func (it *item) presentData(p *page.Page, o *pipeline.Outcome) (section, error) {
	table, err := o.LazyTable()
	if err != nil {
		return section{}, err
	}
	columns := table.Columns()
	if len(it.Columns) > 0 {
		if columns, err = option.Columns(table, it.Columns); err != nil {
			return section{}, err
		}
	}
	if t := p.Rows(columns, table.Rows()); t != nil {
		t.Spans = it.spans(p)
		if it.Digits > 0 {
			fixDecimals(t, it.Digits)
		}
		if it.Headings != nil {
			t.Header = page.Each(it.Headings, p.Quote)
		}
	}
	group := []*pipeline.Outcome{o}
	blocks := slices.Concat(authorsNotes(p, group), p.Blocks)
	return section{Section: reports.Section{Title: p.TitleOf(o.Name), Blocks: blocks}, stages: group}, nil
}

// fixDecimals gives the same decimal places to all the numbers of each column that has a fraction.
func fixDecimals(t *reports.Table, decimals int) {
	for j := range t.Header {
		hasFraction := func(row reports.Row) bool { return row.Cells[j].Value != math.Trunc(row.Cells[j].Value) }
		if !slices.ContainsFunc(t.Rows, hasFraction) {
			continue
		}
		for _, row := range t.Rows {
			if cell := row.Cells[j]; cell.IsNumber {
				row.Cells[j] = reports.Fixed(cell.Value, decimals)
			}
		}
	}
}

func (it *item) spans(p *page.Page) (spans []reports.Span) {
	for _, group := range it.Groups {
		spans = append(spans, reports.Span{Text: p.Quote(group.Key), Columns: group.Value})
	}
	return spans
}

// layout words the item's keys for a table of fits.
func (it *item) layout(p *page.Page) page.Layout {
	layout := page.Layout{Down: it.Down.Value, Scale: it.Scale.Value, Groups: it.spans(p)}
	for _, panel := range it.panels {
		if layout.Down != "" {
			panel.Title = p.MatrixLabel(layout.Down, panel.Title)
		} else {
			panel.Title = p.Quote(panel.Title)
		}
		layout.Panels = append(layout.Panels, panel)
	}
	if it.Headings != nil {
		layout.Headings = page.Each(it.Headings, p.Quote)
	}
	if it.Statistics != nil {
		layout.Statistics = append([]string{}, pipeline.Values(it.Statistics)...)
	}
	for _, row := range it.Indicate {
		layout.Indicate.Add(p.Quote(row.Key), pipeline.Values(row.Value))
	}
	for _, row := range it.Rows {
		own := page.OwnRow{Label: p.Quote(row.Key)}
		cells, path := cellsOrPath(row.Value)
		if path != nil {
			own.Result = resultAt(*path)
		}
		for _, written := range cells {
			own.Cells = append(own.Cells, ownCell(p, written))
		}
		layout.Rows = append(layout.Rows, own)
	}
	return layout
}

// plainNumber is a number that a numeric cell can show just as it is written.
var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d{0,7})(\.\d{1,7})?$`)

func ownCell(p *page.Page, written pipeline.Text) reports.Cell {
	x, isNumber := pipeline.Literal{Text: written}.Number()
	if !isNumber || !plainNumber.MatchString(written.Value) {
		return p.QuoteCell(written.Value)
	}
	_, decimals, _ := strings.Cut(written.Value, ".")
	return reports.Cell{IsNumber: true, Value: x, Decimals: len(decimals), Ungrouped: true}
}

// checkAgainstResults refuses the names that only the results show to mean nothing.
// A fit that has failed might have had them.
func (it *item) checkAgainstResults(p *page.Page, group []*pipeline.Outcome) error {
	if slices.ContainsFunc(it.refs(), func(ref pipeline.Ref) bool { return !p.Outcome(ref.Name).Done() }) {
		return nil
	}
	fits := make([]*fit.Fit, len(group))
	for i, o := range group {
		var err error
		if fits[i], err = fit.Stored(o); err != nil {
			return err
		}
	}
	for _, name := range it.Statistics {
		if !slices.ContainsFunc(fits, func(f *fit.Fit) bool { return fitpage.HasStatistic(p, f, name.Value) }) {
			return name.At.Errorf("none of these fits has the statistic %q", name.Value).
				WithHint("they have %s", text.List(fitpage.StatisticNames(p, fits), "and"))
		}
	}
	for _, row := range it.Indicate {
		for _, name := range row.Value {
			if !slices.ContainsFunc(fits, func(f *fit.Fit) bool { return fitpage.Indicates(p, f, name.Value) }) {
				return name.At.Errorf("none of these fits has a term %q", name.Value).WithHint(interactionHint)
			}
		}
	}
	for _, name := range it.Keep {
		isKept := func(term fit.Term) bool { return term.IsKept(p, name.Value) }
		if !slices.ContainsFunc(fits, func(f *fit.Fit) bool { return slices.ContainsFunc(f.State.Terms, isKept) }) {
			return name.At.Errorf("none of these fits has an estimate for %q", name.Value).
				WithHint("%s", text.Suggest(name.Value, "coefficients", fits[0].Result.Coef.Keys()))
		}
	}
	for _, row := range it.Rows {
		if _, path := cellsOrPath(row.Value); path != nil {
			if err := checkPath(*path, group); err != nil {
				return err
			}
		}
	}
	return nil
}

const interactionHint = `a column does not bring its interactions here: name one in full, as in "state:year"`

// checkPath wants a single value at a path, in at least one fit.
func checkPath(path pipeline.Text, group []*pipeline.Outcome) error {
	var hint string
	isFound := false
	for _, o := range group {
		value, err := pipeline.Lookup(o.Result(), resultAt(path).Path)
		switch {
		case err != nil:
			hint = spectree.Placed(err, path.At).Hint
		case value[0] == '{' || value[0] == '[':
			return path.At.Errorf("this is a group of results, and one value is needed").
				WithHint("add one of %s", text.List(text.Abridge(pipeline.Flatten(value).Keys(), 6), "or"))
		default:
			isFound = true
		}
	}
	if isFound {
		return nil
	}
	return path.At.Errorf("none of these fits has the result %q", path.Value).
		WithHint("%s; for text, write a list with a cell for each column", strings.TrimSuffix(hint, "?"))
}
