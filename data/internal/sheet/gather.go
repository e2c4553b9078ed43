package sheet

import (
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/data/internal/layout"
	"refit/internal/large"
)

// A gatherer collects the table's rows into columns.
type gatherer struct {
	*location
	options      data.ReadOptions
	log          *data.Log
	missingCodes []float64
	mostRows     int
	mayEnd       bool

	columns []*column // nil for one that is vacant, or not wanted
	rows    []float64
	// foot and held have the rows since a gap or a lone text, until it is known whether they belong to the table.
	foot     *layout.Foot
	held     []heldRow
	previous int
	ended    bool
}

type heldRow struct {
	number int
	cells  []Cell // none for a gap
}

// gather returns the columns, and the number in the sheet of each row.
func (l *location) gather(options data.ReadOptions, log *data.Log) ([]*column, []float64, error) {
	g := &gatherer{
		location: l, options: options, log: log, missingCodes: cells.NumberCodes(options),
		mostRows: math.MaxInt, mayEnd: l.head.MayEnd(), columns: make([]*column, len(l.head.Columns)),
	}
	if options.Rows != nil {
		g.mostRows = *options.Rows
	}
	for j, named := range l.head.Columns {
		if !named.Vacant {
			g.open(j)
		}
	}
	var inside []Cell
	// The scan goes on below the table, since the merged ranges come last.
	merged, err := l.book.Scan(l.tab, func(row int, found []Cell) bool {
		g.ended = g.ended || row > l.area.bottom || g.isFull()
		if inside = l.area.within(found, inside); !g.ended && row >= l.bodyRow && len(inside) > 0 {
			g.take(row, inside)
		}
		return true
	})
	if err != nil && !g.ended {
		return nil, nil, err
	}
	g.release(true)
	g.warnOfMerged(merged)
	return g.columns, g.rows, nil
}

func (g *gatherer) open(j int) {
	if g.options.Wants(g.head.Columns[j].Name) {
		g.columns[j] = &column{texts: map[int]string{}}
	}
}

func (g *gatherer) isFull() bool {
	count := len(g.rows)
	for _, row := range g.held {
		count += min(1, len(row.cells))
	}
	return count >= g.mostRows
}

func (g *gatherer) take(row int, found []Cell) {
	afterGap, lone := row > g.previous+1, len(found) == 1 && !found[0].IsNumber && !found[0].IsDate
	g.previous = row
	if g.foot == nil && (!g.mayEnd || len(g.rows) == 0 || !afterGap && !lone) {
		g.store(row, found)
		return
	}
	if g.foot == nil {
		g.foot = g.head.Foot()
	}
	if afterGap {
		g.foot.Add(nil, row-1)
		g.held = append(g.held, heldRow{})
	}
	g.held = append(g.held, heldRow{row, slices.Clone(found)})
	if more := g.foot.Add(textsOf(found), row); !more {
		g.release(false)
	}
}

// release stores the rows held, as far as the table goes. last says that no row follows them.
func (g *gatherer) release(last bool) {
	if g.foot == nil {
		return
	}
	end := g.foot.End(last)
	if end != nil {
		g.held = g.held[:end.Kept]
	}
	for _, row := range g.held {
		if row.cells != nil {
			g.store(row.number, row.cells)
		}
	}
	g.foot, g.held = nil, g.held[:0]
	if end != nil {
		g.ended = true
		end.Tell(g.log, len(g.rows))
	}
}

func (g *gatherer) store(row int, found []Cell) {
	for _, c := range found {
		if c.Column >= len(g.columns) {
			g.head.Widen(c.Column + 1)
			g.columns = append(g.columns, make([]*column, c.Column+1-len(g.columns))...)
		}
		if named := &g.head.Columns[c.Column]; named.Vacant && cells.Filled([]string{c.String()}) > 0 {
			named.Vacant = false
			g.open(c.Column)
			layout.NoteLate(g.log, named.Name)
		}
		if g.columns[c.Column] != nil {
			g.columns[c.Column].store(c, len(g.rows), g.missingCodes)
		}
	}
	g.rows = large.Append(g.rows, float64(row))
}

func (g *gatherer) warnOfMerged(merged []string) {
	if len(g.rows) == 0 {
		return
	}
	table := g.area
	table.top, table.bottom = g.namesRow, int(g.rows[len(g.rows)-1])
	if g.head.NameRows > 1 { // headings are merged as a rule, and carry on to the right
		table.top = g.bodyRow
	}
	for _, span := range merged {
		if a, ok := parseArea(span); ok && a.meets(table) {
			g.log.Warn("the table has merged cells, such as {1}; only the first cell of each holds the value, and the others are read as missing", span)
			return
		}
	}
}
