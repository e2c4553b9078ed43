package reports

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const figureWidth = 460 // points

var glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}}

// A drawing is a figure as one gonum plotter.
type drawing struct{ *Figure }

// draw returns the figure, without its title, as "svg" or "png".
func (f *Figure) draw(format, language string) ([]byte, error) {
	p, height := plot.New(), vg.Length(270)
	p.X.Label.Text, p.Y.Label.Text = oneLine(f.XLabel), oneLine(f.YLabel)
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks(language), roundTicks(language)
	p.Add(drawing{f})
	if f.Categories != nil {
		var ticks plot.ConstantTicks
		for i, category := range f.Categories {
			ticks = append(ticks, plot.Tick{Value: -float64(i), Label: strings.Join(wrap(oneLine(category)+" ", 36), "\n")})
		}
		p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.LineStyle.Width = ticks, 0, 0
		height = vg.Length(50 + len(f.Categories)*max(26, 8*len(f.Series)+6))
	}
	for _, style := range []*text.Style{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
		style.Font.Variant, style.Font.Size = "Sans", 9.5
	}
	p.X.Label.Padding, p.Y.Label.Padding = 5, 5
	legend := f.layOutLegend(p.X.Tick.Label)
	height += legend.height

	var canvas vg.CanvasWriterTo = vgsvg.New(figureWidth, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(figureWidth, height), vgimg.UseDPI(200))}
	}
	whole := draw.New(canvas)
	whole.FillPolygon(color.White, rectangle(0, 0, figureWidth, height))
	p.Draw(draw.Crop(whole, 4, -10, legend.height+4, -6))
	legend.draw(whole, f)
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	if format == "svg" { // Arial has the same widths, for readers without this font
		return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
	}
	return out.Bytes(), err
}

func rectangle(x0, y0, x1, y1 vg.Length) []vg.Point {
	return []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}
}

// tickStep is the 1, 2 or 5 times a power of ten that cuts a range into about five parts.
func tickStep(low, high float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/7)))
	for i := 0; (high-low)/step > 7; i++ {
		step *= []float64{2, 2.5, 2}[i%3]
	}
	return step
}

func roundTicks(language string) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		step := tickStep(low, high)
		for k := math.Ceil(low / step); k*step <= high && len(ticks) < 10; k++ {
			label := Fixed(k*step, max(0, -int(math.Floor(math.Log10(step)+1e-9))))
			ticks = append(ticks, plot.Tick{Value: k * step, Label: strings.ReplaceAll(label.Show(language), "\u202f", " ")})
		}
		return ticks
	}
}

// DataRange covers every mark, with a margin.
func (d drawing) DataRange() (left, right, bottom, top float64) {
	var across, up []float64
	values := &up
	if d.Categories != nil {
		values = &across
	}
	if d.Reference != nil {
		*values = append(*values, *d.Reference)
	}
	margin := 0.04
	for _, s := range d.Series {
		across, up = append(across, s.X...), append(up, s.Y...)
		*values = slices.Concat(*values, s.Low, s.High)
		if s.Mark == Bars || s.Mark == Area {
			across, margin = append(across, 0), 0
		}
	}
	left, right = span(across, margin)
	if bottom, top = span(up, margin); d.Categories != nil {
		bottom, top = 0.5-float64(len(d.Categories)), 0.5
	}
	return left, right, bottom, top
}

func span(values []float64, margin float64) (low, high float64) {
	values = slices.DeleteFunc(values, func(x float64) bool { return !(math.Abs(x) < 1e100) })
	if len(values) == 0 {
		return 0, 1
	}
	low, high = slices.Min(values), slices.Max(values)
	if width := high - low; width > 1e-9*math.Abs(high) && width > 1e-100 {
		return low - margin*width, high + margin*width
	}
	return low - max(1, math.Abs(low)/10), high + max(1, math.Abs(low)/10)
}

// tint is a series' colour, mixed with white to the given strength.
func tint(series int, strength float64) color.Color {
	mix := func(channel int) uint8 {
		return uint8(255 - strength*float64(255-palette[series%len(palette)][channel]))
	}
	return color.RGBA{mix(0), mix(1), mix(2), 255}
}

func glyph(series int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: tint(series, 1), Radius: 2.6, Shape: glyphs[series%len(glyphs)]}
}

// Plot draws the grid and the marks.
func (d drawing) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y float64) vg.Point {
		return vg.Point{X: toX(max(-1e100, min(1e100, x))), Y: toY(max(-1e100, min(1e100, y)))}
	}
	rule := func(value float64, style draw.LineStyle) {
		if d.Categories != nil {
			c.StrokeLines(style, []vg.Point{at(value, p.Y.Min), at(value, p.Y.Max)})
		} else {
			c.StrokeLines(style, []vg.Point{at(p.X.Min, value), at(p.X.Max, value)})
		}
	}
	axis := p.Y
	if d.Categories != nil {
		axis = p.X
	}
	for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
		rule(tick.Value, draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.5})
	}
	if d.Reference != nil {
		rule(*d.Reference, draw.LineStyle{Color: color.Gray{Y: 90}, Width: 0.7, Dashes: []vg.Length{3, 2}})
	}
	for k := range d.Series {
		d.plotSeries(c, k, at)
	}
}

func (d drawing) plotSeries(c draw.Canvas, k int, at func(x, y float64) vg.Point) {
	s, stroke := d.Series[k], draw.LineStyle{Color: tint(k, 1), Width: 1.3}
	var path, lows, highs []vg.Point
	flush := func() {
		switch s.Mark {
		case Area:
			c.FillPolygon(tint(k, 0.45), path)
			c.StrokeLines(draw.LineStyle{Color: tint(k, 0.45), Width: 0.5}, path)
		case Line:
			slices.Reverse(highs)
			c.FillPolygon(tint(k, 0.18), append(lows, highs...))
			c.StrokeLines(stroke, path)
		}
		path, lows, highs = nil, nil, nil
	}
	for i, x := range s.X {
		y := 0.8*(0.5-(float64(k)+0.5)/float64(len(d.Series))) - float64(i)
		if d.Categories == nil {
			y = s.Y[i]
		}
		if !finite(x, y) {
			flush()
			continue
		}
		path = append(path, at(x, y))
		low, high, bounded := s.bounds(i)
		ends := []vg.Point{at(x, low), at(x, high)}
		if d.Categories != nil {
			ends = []vg.Point{at(low, y), at(high, y)}
		}
		switch {
		case s.Mark == Bars:
			c.FillPolygon(tint(k, 0.8), []vg.Point{at(0, y-0.3), at(x, y-0.3), at(x, y+0.3), at(0, y+0.3)})
		case s.Mark == Points:
			if bounded {
				c.StrokeLines(stroke, ends)
			}
			c.DrawGlyphNoClip(glyph(k), at(x, y))
		case bounded:
			lows, highs = append(lows, ends[0]), append(highs, ends[1])
		}
	}
	flush()
}

// A legend runs below the figure, so that it hides nothing.
type legend struct {
	style  text.Style
	places []vg.Point // from the top left
	height vg.Length
}

func (f *Figure) layOutLegend(style text.Style) legend {
	const lineHeight, indent = 14, 12
	style.XAlign, style.YAlign = text.XLeft, text.YCenter
	l, next := legend{style: style}, vg.Point{X: indent, Y: lineHeight}
	for i := 0; i < len(f.Series) && len(f.Series) > 1; i++ {
		width := 26 + style.Width(oneLine(f.Series[i].Name))
		if next.X > indent && next.X+width > figureWidth {
			next = vg.Point{X: indent, Y: next.Y + lineHeight}
		}
		l.places, l.height = append(l.places, next), next.Y+lineHeight/2+2
		next.X += width
	}
	return l
}

func (l legend) draw(c draw.Canvas, f *Figure) {
	for k, place := range l.places {
		x, y := place.X, l.height-place.Y
		switch f.Series[k].Mark {
		case Points:
			c.DrawGlyphNoClip(glyph(k), vg.Point{X: x + 5, Y: y})
		case Line:
			c.FillPolygon(tint(k, 1), rectangle(x, y-0.7, x+10, y+0.7))
		default:
			c.FillPolygon(tint(k, 0.45), rectangle(x, y-4, x+10, y+4))
		}
		c.FillText(l.style, vg.Point{X: x + 14, Y: y}, oneLine(f.Series[k].Name))
	}
}
