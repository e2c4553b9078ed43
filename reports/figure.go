package reports

// A Figure is a chart, described by its data so that each format can draw it in its own way.
type Figure struct {
	Title, Note    string
	XLabel, YLabel string
	// Categories, if set, run down the figure, and each series has a value on X for each.
	Categories []string
	Series     []Series
	// Reference, if set, marks a value, such as zero, on the axis of the values.
	Reference *float64
}

// A Series is one set of marks. NaN leaves a mark out.
type Series struct {
	Name string
	Mark Mark
	X, Y []float64
	// Low and High, if set, bound each value.
	Low, High []float64
}

// A Mark is a way of drawing a series.
type Mark int

// The marks.
const (
	Points Mark = iota
	Line
	Bars // over Categories
	Area // the polygon with these corners
)

func (*Figure) block() {}

type figureFiles struct {
	stem, language string
	files          []File
}

func (f *figureFiles) add(*Figure, string) (string, error) { return "", nil }
func (s *sheet) figure(*Figure)                            {}
