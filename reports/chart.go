package reports

import (
	"fmt"
	"math"
	"slices"

	"github.com/xuri/excelize/v2"

	"refit/internal/sheettext"
)

// A chart is a figure as a native Excel chart. Its data sit to the right of the printed page.
type chart struct {
	*sheet
	*Figure
	spec excelize.Chart
}

const chartHeight = 300 // pixels

func (s *sheet) figure(f *Figure) {
	c := &chart{sheet: s, Figure: f}
	c.spec = excelize.Chart{
		Type: excelize.Scatter, Title: excelize.ChartTitle{Paragraph: c.caption(f.Title, 11)},
		Dimension: excelize.ChartDimension{Width: 620, Height: chartHeight}, VaryColors: new(false), ShowBlanksAs: "gap",
		Legend: excelize.ChartLegend{Position: "bottom"}, Format: excelize.GraphicOptions{AltText: oneLine(f.Title), OffsetY: 4},
	}
	across, up := excelize.ChartAxis{Title: excelize.ChartTitle{Paragraph: c.caption(f.XLabel, 9)}}, excelize.ChartAxis{Title: excelize.ChartTitle{Paragraph: c.caption(f.YLabel, 9)}}
	left, right, bottom, top := drawing{f}.DataRange()
	c.scale(&across, left, right)
	c.scale(&up, bottom, top)
	switch {
	case f.Categories == nil:
		c.spec.XAxis, c.spec.YAxis = across, up
		for k := range f.Series {
			c.addXY(k)
		}
	case f.Series[0].Mark == Bars:
		c.spec.Type, c.spec.XAxis, c.spec.YAxis = excelize.Bar, excelize.ChartAxis{ReverseOrder: true}, across
		c.addByCategory()
	default: // Excel names categories only along the bottom, so the figure is turned
		c.spec.Type, c.spec.YAxis = excelize.Line, across
		c.spec.XAxis.TickLabelPosition = excelize.ChartTickLabelLow
		c.addByCategory()
	}
	c.spec.YAxis.MajorGridLines = true
	c.spec.XAxis.Font, c.spec.YAxis.Font = excelize.Font{Size: 9, Color: "000000"}, excelize.Font{Size: 9, Color: "000000"}
	if len(f.Series) == 1 {
		c.spec.Legend.Position = "none"
	}
	s.keepTogether(0.75*chartHeight + 50)
	s.check(s.file.AddChart(s.name, cellName(1, s.row), &c.spec))
	for range chartHeight/20 + 1 { // a row is 20 pixels high
		s.endRow(lineHeight)
	}
	if f.Note != "" {
		s.paragraph(f.Note, toneStyles[Note])
	}
}

func (c *chart) caption(text string, size float64) []excelize.RichTextRun {
	if text == "" {
		return nil
	}
	return []excelize.RichTextRun{{Text: oneLine(text), Font: &excelize.Font{Size: size, Bold: size > 10, Color: inkColour}}}
}

func (c *chart) scale(axis *excelize.ChartAxis, low, high float64) {
	step := tickStep(low, high)
	axis.Minimum, axis.Maximum, axis.MajorUnit = new(step*math.Floor(low/step)), new(step*math.Ceil(high/step)), step
	axis.TickLabelPosition = excelize.ChartTickLabelLow
	axis.NumFmt.CustomNumFmt = numberFormat(Fixed(0, max(0, -int(math.Floor(math.Log10(step)+1e-9)))), "", "", 0, c.document.Language)
}

// column writes a heading over some cells, in the next spare column, and returns both as references.
func (c *chart) column(heading string, rows int, put func(cell string, i int)) (name, values string) {
	letter, _ := excelize.ColumnNumberToName(c.spare) // measure leaves room for them
	c.spare++
	first := c.row + 1
	c.check(sheettext.Set(c.file, c.name, fmt.Sprint(letter, c.row), unbroken(heading)))
	c.check(c.file.SetColWidth(c.name, letter, letter, 24))
	for i := range rows {
		put(fmt.Sprint(letter, first+i), i)
	}
	return fmt.Sprintf("'%s'!$%s$%d", c.name, letter, c.row), fmt.Sprintf("'%s'!$%s$%d:$%[2]s$%[4]d", c.name, letter, first, first+rows-1)
}

func (c *chart) numbers(heading string, values []float64) (name, cells string) {
	return c.column(heading, len(values), func(cell string, i int) {
		if finite(values[i]) {
			c.putNumber(cell, values[i])
		}
	})
}

func solid(series int) excelize.Fill {
	return excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{hexColour(series)}}
}

// add makes a series of markers or, if symbol is "none", a line.
func (c *chart) add(k int, heading, categories string, values []float64, symbol string, width float64) {
	series := excelize.ChartSeries{Categories: categories, Fill: solid(k), Marker: excelize.ChartMarker{Symbol: symbol, Size: 6, Fill: solid(k), Border: excelize.LineOptions{Type: excelize.LineNone}}}
	series.Name, series.Values = c.numbers(heading, values)
	if series.Line = (excelize.LineOptions{Type: excelize.LineNone}); symbol == "none" {
		series.Line = excelize.LineOptions{Type: excelize.LineSolid, Width: width, Fill: solid(k)}
	}
	c.spec.Series = append(c.spec.Series, series)
}

func (c *chart) addWithBounds(k int, categories string, values []float64, symbol, boundSymbol string) {
	s := c.Series[k]
	c.add(k, s.Name, categories, values, symbol, 2)
	if slices.ContainsFunc(s.Low, func(x float64) bool { return finite(x) }) {
		c.add(k, s.Name+" −", categories, s.Low, boundSymbol, 0.5)
		c.add(k, s.Name+" +", categories, s.High, boundSymbol, 0.5)
	}
}

func (c *chart) addXY(k int) {
	s := c.Series[k]
	_, across := c.numbers(c.XLabel, s.X)
	if s.Mark == Points {
		c.addWithBounds(k, across, s.Y, "circle", "dash")
	} else {
		c.addWithBounds(k, across, s.Y, "none", "none")
	}
}

func (c *chart) addByCategory() {
	_, categories := c.column("", len(c.Categories), func(cell string, i int) {
		c.check(sheettext.Set(c.file, c.name, cell, unbroken(c.Categories[i])))
	})
	for k, s := range c.Series {
		c.addWithBounds(k, categories, s.X, []string{"circle", "square", "triangle", "diamond"}[k%4], "dash")
	}
}
