package page

import (
	"math"
	"slices"

	"refit/data"
	"refit/internal/large"
	"refit/pipeline"
	"refit/reports"
)

// Preview shows the first rows of a stage's table.
func (p *Page) Preview(o *pipeline.Outcome) error {
	table, err := o.LazyTable()
	if err == nil {
		p.PreviewOf(table, nil)
	}
	return err
}

// PreviewOf shows the first rows of a table's first columns, and of some that must be seen.
func (p *Page) PreviewOf(table *data.Table, wanted []string) {
	names := table.Names()
	first := names[:max(0, min(data.PreviewColumns-len(wanted), len(names)))]
	rows := data.Where(min(p.PreviewRows, table.Rows()), func(int) bool { return true })
	t := p.Rows(data.TakeEach(table.Only(slices.Concat(first, wanted)).Columns(), rows), len(rows))
	if t != nil && (len(t.Rows) < table.Rows() || len(t.Header) < len(names)) {
		t.Notes = []string{p.Say("The first {1} of {2} {2|row|rows}, and {3} of {4} {4|column|columns}.",
			len(t.Rows), p.Count(table.Rows()), len(t.Header), len(names))}
	}
}

// WholeTable shows a table that is itself a result: all of it in a report, and its first rows in the terminal.
func (p *Page) WholeTable(o *pipeline.Outcome) error {
	if p.Brief {
		return p.Preview(o)
	}
	table, err := o.Table()
	if err == nil {
		p.Rows(table.Columns(), table.Rows())
	}
	return err
}

// Rows shows the first count rows of some columns. Without columns there is no table.
func (p *Page) Rows(columns []data.Column, count int) *reports.Table {
	if len(columns) == 0 {
		return nil
	}
	t := p.Table("", Each(columns, func(c data.Column) string { return p.Label(c.Name) })...)
	t.Rows = large.Make[reports.Row](count)
	cells := large.Make[reports.Cell](count * len(columns))
	for i := range t.Rows {
		t.Rows[i].Cells = slices.Clip(cells[i*len(columns) : (i+1)*len(columns)])
	}
	hasFraction := func(x float64) bool { return x > math.Floor(x) }
	for j, c := range columns {
		whole := c.Kind == data.Number && !slices.ContainsFunc(c.Floats()[:count], hasFraction)
		for i := range t.Rows {
			var cell reports.Cell
			switch {
			case c.Missing(i):
			case c.Kind != data.Number || c.ValueLabels != nil:
				cell = reports.Text(p.Level(c.Name, c.Format(i)))
			case whole:
				cell = p.Value(c.Name, c.Floats()[i])
			default:
				cell = p.Number(c.Floats()[i])
			}
			t.Rows[i].Cells[j] = cell
		}
	}
	return t
}
