package stages

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"refit/data"
	"refit/data/expr"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

// significance is the level at which sentences speak of evidence.
const significance = 0.05

// A presenter is a stage that can show its result.
type presenter interface {
	present(p *page, o *pipeline.Outcome) error
}

// A page gathers one section of a report.
type page struct {
	*look
	outcome func(name string) *pipeline.Outcome
	// columns describes the data's columns, by name.
	columns map[string]data.Meta
	// previewRows is the most rows shown of a table that is not itself a result.
	previewRows int
	// brief applies that limit to every table.
	brief bool

	title    string
	blocks   []reports.Block
	findings []string
	figures  []reports.Block
}

// A look is how a report is worded and its numbers shown.
type look struct {
	language string
	names    pipeline.Map[string] // the spec's labels
	digits   int
	stars    []float64
	below    string
	// order, keep and drop choose the coefficients shown.
	order, keep, drop []string
}

func newPage(l *look, outcome func(string) *pipeline.Outcome, subjects ...*pipeline.Outcome) *page {
	p := &page{look: l, outcome: outcome, columns: map[string]data.Meta{}, previewRows: 10}
	seen := map[*pipeline.Step]bool{}
	var visit func(*pipeline.Step)
	visit = func(step *pipeline.Step) {
		if !seen[step] {
			seen[step] = true
			for _, input := range step.Inputs() {
				visit(input)
			}
			for _, meta := range outcome(step.Name).Columns() {
				p.columns[meta.Name] = meta
			}
		}
	}
	for _, o := range subjects {
		visit(o.Step)
	}
	return p
}

// say words a sentence or a heading in the report's language.
func (l *look) say(format string, args ...any) string { return l.render(text.Say(format, args...)) }

func (l *look) render(m text.Message) string {
	if l.language == "fr" {
		m.Args = slices.Clone(m.Args)
		for i, arg := range m.Args {
			if arg.Place {
				m.Args[i].Text = frenchPlaces.Replace(arg.Text)
			}
		}
		return m.Render(cmp.Or(french()[m.Format], m.Format), ",")
	}
	return m.String()
}

// words translates phrases that take no arguments.
func (l *look) words(phrases ...string) []string {
	for i, phrase := range phrases {
		phrases[i] = l.render(text.Message{Format: phrase})
	}
	return phrases
}

// sentence gives a message a full stop and, unless it starts with a name, a capital.
func (l *look) sentence(m text.Message) string {
	said := l.render(m)
	if first, size := utf8.DecodeRuneInString(said); len(m.Args) == 0 || !strings.HasPrefix(said, m.Args[0].Text) {
		said = string(unicode.ToUpper(first)) + said[size:]
	}
	if strings.HasSuffix(said, "?") {
		return said
	}
	return said + "."
}

func (l *look) number(x float64) reports.Cell { return reports.Number(x, l.digits) }

// inline shows a number within a sentence, to three significant digits.
func (l *look) inline(x float64) string {
	cell := reports.Number(x, 3)
	if size := math.Abs(x); size >= 1 && !cell.Scientific {
		cell.Decimals = max(0, 2-int(math.Log10(size)))
	}
	return cell.Show(l.language)
}

func (l *look) count(n int) text.Digits { return text.Digits(reports.Count(n).Show(l.language)) }

func (l *look) percent(share float64) string {
	cell := reports.Percent(share)
	if math.Abs(100*share-math.Round(100*share)) < 1e-9 {
		cell.Decimals = 0
	}
	return cell.Show(l.language)
}

// pValue words "p = 0.37", with enough digits to show which side of 0.05 it is on.
func (l *look) pValue(p float) string {
	cell := reports.PValue(float64(p))
	switch {
	case float64(p) < cell.Floor:
		return "p < " + strings.TrimPrefix(cell.Show(l.language), "<")
	case p >= 0.1:
		cell.Decimals = 2
	case math.Abs(float64(p)-significance) < 0.0005:
		cell.Decimals = 5
	}
	return "p = " + cell.Show(l.language)
}

func (p *page) table(title string, header ...string) *reports.Table {
	t := &reports.Table{Title: title, Header: header}
	p.blocks = append(p.blocks, t)
	return t
}

func (p *page) prose(paragraph string) { p.blocks = append(p.blocks, reports.Prose{Text: paragraph}) }

// finding adds a sentence that the summary repeats.
func (p *page) finding(sentence string) { p.findings = append(p.findings, sentence) }

func (p *page) figure(f *reports.Figure) { p.figures = append(p.figures, f) }

// mapped applies a function to each item.
func mapped[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

func textCells(texts ...string) []reports.Cell { return mapped(texts, reports.Text) }

func dropColumn(t *reports.Table, j int) {
	t.Header = slices.Delete(t.Header, j, j+1)
	for i, row := range t.Rows {
		if j < len(row.Cells) {
			t.Rows[i].Cells = slices.Delete(row.Cells, j, j+1)
		}
	}
}

// titleOf is how reports name a stage.
func (p *page) titleOf(stage string) string {
	o := p.outcome(stage)
	if o.Title == "" || o.Matrix == nil {
		return cmp.Or(o.Title, stage)
	}
	// A title that its matrix does not vary would not tell the members apart.
	if slices.ContainsFunc(o.Siblings(), func(other *pipeline.Step) bool { return other != o.Step && other.Title == o.Title }) {
		return o.Title + " " + strings.TrimPrefix(stage, o.Group)
	}
	return o.Title
}

// label names a column: by the spec's label, the data file's, or its own name.
func (p *page) label(column string) string {
	given, _ := p.names.Get(column)
	return cmp.Or(given, p.columns[column].Label, column)
}

func (p *page) labels(columns []string) []string {
	return mapped(columns, p.label)
}

// level names one value of a column.
func (p *page) level(column, value string) string {
	meta := p.columns[column]
	for _, labelled := range meta.ValueLabels {
		if meta.Kind.Format(labelled.Value) == value {
			return labelled.Label
		}
	}
	switch {
	case value == missingLevel:
		return p.say("(missing)")
	case meta.Kind == data.Bool && value == "true":
		return p.say("yes")
	case meta.Kind == data.Bool:
		return p.say("no")
	}
	return value
}

func (p *page) levelLabel(column, value string) string {
	if given, found := p.names.Get(column + "=" + value); found {
		return given
	}
	return p.say("%s: %s", p.label(column), p.level(column, value))
}

// expressionLabel names a term's variable or an outcome, with labels in place of columns.
func (p *page) expressionLabel(source string) string {
	if _, isColumn := p.columns[source]; isColumn {
		return p.label(source)
	}
	n, err := expr.Parse(source)
	if err != nil {
		return p.label(source)
	}
	if at := findName(p.names.Keys(), n.Title()); at >= 0 {
		return p.names[at].Value
	}
	if n.Calls("I") {
		n = n.Args[0]
	}
	if n.Op == expr.BinaryOp && n.Name == "^" && n.Args[0].Op == expr.ColumnOp && n.Args[1].Op == expr.NumberOp && n.Args[1].Value == 2 {
		return p.say("%s, squared", p.label(n.Args[0].Name))
	}
	return n.Rewrite(func(inner *expr.Node) *expr.Node {
		if inner.Op != expr.ColumnOp {
			return nil
		}
		return &expr.Node{Op: expr.ColumnOp, Name: p.label(inner.Name)}
	}).Title()
}

func (p *page) pieceLabel(piece pieceInfo) string {
	if piece.Level == "" {
		return p.expressionLabel(piece.Expression)
	}
	if n, err := expr.Parse(piece.Expression); err == nil && n.Op == expr.ColumnOp {
		return p.levelLabel(n.Name, piece.Level)
	}
	return p.say("%s: %s", p.expressionLabel(piece.Expression), piece.Level)
}

// preview shows a table's first rows.
func (p *page) preview(o *pipeline.Outcome) error {
	table, err := o.Table()
	if err == nil {
		p.previewOf(table, nil)
	}
	return err
}

// previewOf shows the first rows of a table's first columns, and of some that must be seen.
func (p *page) previewOf(table *data.Table, wanted []string) {
	const mostColumns = 10
	shown := table.Only(slices.Concat(table.Names()[:max(0, min(mostColumns-len(wanted), len(table.Columns())))], wanted))
	if t := p.rows(shown, min(p.previewRows, table.Rows())); t != nil && (len(t.Rows) < table.Rows() || len(t.Header) < len(table.Columns())) {
		t.Notes = []string{p.say("The first %s of %s {row|rows}, and %s of %s {column|columns}.", len(t.Rows), p.count(table.Rows()), len(t.Header), len(table.Columns()))}
	}
}

// rows shows the first count rows of a table.
func (p *page) rows(table *data.Table, count int) *reports.Table {
	if len(table.Columns()) == 0 {
		return nil
	}
	t := p.table("", p.labels(table.Names())...)
	t.Rows = make([]reports.Row, count)
	for _, c := range table.Columns() {
		whole := c.Kind == data.Number && !slices.ContainsFunc(c.Floats()[:count], func(x float64) bool { return x > math.Floor(x) })
		for i := range t.Rows {
			var cell reports.Cell
			switch {
			case c.Missing(i):
			case c.Kind != data.Number || c.ValueLabels != nil:
				cell = reports.Text(p.level(c.Name, c.Format(i)))
			case whole:
				cell = p.value(c.Name, c.Floats()[i])
			default:
				cell = p.number(c.Floats()[i])
			}
			t.Rows[i].Cells = append(t.Rows[i].Cells, cell)
		}
	}
	return t
}
