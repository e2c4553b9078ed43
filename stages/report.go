package stages

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"refit/pipeline"
	"refit/reports"
)

type report struct {
	Items    []reportItem    `json:"report" spec:"required" doc:"The items in order: a stage's name, a list of fits for one table, {heading: ..}, {text: ..} or {table: [fits], ..}. Or all, for every stage."`
	Formats  []string        `json:"formats,omitzero" oneof:"xlsx md html tex" doc:"Default: [xlsx, md]."`
	Language string          `json:"language,omitzero" oneof:"en fr" doc:"Default: en."`
	Digits   int             `json:"digits,omitzero" range:"[1,12]" doc:"Decimal places; a small number keeps as many significant digits. Default: 3."`
	Stars    []pipeline.Text `json:"stars,omitzero" doc:"The p-values below which estimates get one star, two and so on, or false. Default: [0.1, 0.05, 0.01]."`
	Below    string          `json:"below,omitzero" oneof:"se statistic ci" doc:"What goes under an estimate when fits are side by side. Default: se."`
	termChoice

	stars []float64
	stem  string
}

// termChoice picks the coefficients that tables show.
type termChoice struct {
	Order []pipeline.Text `json:"order,omitzero" doc:"Coefficients, terms or columns to show first, in this order."`
	Keep  []pipeline.Text `json:"keep,omitzero" doc:"Show only these coefficients, terms or columns."`
	Drop  []pipeline.Text `json:"drop,omitzero" doc:"Do not show these coefficients, terms or columns."`
}

type reportItem struct {
	Stages  pipeline.Refs `json:"stages,omitzero" spec:"short" needs:"all"`
	Heading string        `json:"heading,omitzero" doc:"A heading over the items that follow."`
	Text    string        `json:"text,omitzero" doc:"A paragraph of plain text."`
	Table   pipeline.Refs `json:"table,omitzero" needs:"all" doc:"Fits side by side, when the table has options of its own."`
	Title   string        `json:"title,omitzero" doc:"That table's title."`
	Note    string        `json:"note,omitzero" doc:"Prose to go with that table."`
	termChoice
}

type reportResult struct {
	Files []string `json:"files"`
}

var defaultStars = []float64{0.1, 0.05, 0.01}

func (r *report) Plan(p *pipeline.Planner) pipeline.Shape {
	var all []estimator
	for _, item := range r.Items {
		all = append(all, item.plan(p)...)
	}
	r.termChoice.plan(p, all)
	if !slices.ContainsFunc(r.Items, func(item reportItem) bool { return len(item.refs()) > 0 }) {
		p.Errorf(p.At("report"), "this report shows no stage").WithHint("list some, or write report: all")
	}
	r.planStars(p)
	if len(r.Formats) == 0 {
		r.Formats = []string{"xlsx", "md"}
	}
	r.stem = strings.Map(func(c rune) rune {
		if strings.ContainsRune(`/\:*?"<>|{}%#`, c) || unicode.IsControl(c) {
			return '_'
		}
		return c
	}, p.Name())
	for i, format := range r.Formats {
		if slices.Contains(r.Formats[:i], format) {
			p.Errorf(p.At("formats"), "%q is in the list twice", format)
		} else {
			p.Writes(pipeline.Text{Value: r.stem + "." + format, At: p.At("report")})
		}
	}
	return pipeline.Shape{}
}

func (item reportItem) refs() pipeline.Refs { return slices.Concat(item.Stages, item.Table) }

// plan returns the item's fits, with nil for one that cannot be known.
func (item reportItem) plan(p *pipeline.Planner) (fits []estimator) {
	refs := item.refs()
	for _, ref := range refs {
		switch kind := p.KindOf(ref); {
		case kind == "fit" || item.Table != nil || ref.At != refs[0].At || ref.At != refs[len(refs)-1].At:
			fits = append(fits, planFit(p, ref))
		case kind == "report":
			p.Errorf(ref.At, "a report cannot show another report").WithHint("list that report's items here")
		}
	}
	if item.Table == nil && (item.Title != "" || item.Note != "" || item.Order != nil || item.Keep != nil || item.Drop != nil) {
		p.Errorf(p.At("report"), `an item with a title, a note, order, keep or drop needs "table"`).WithHint("write {table: [a, b], title: ..}")
	}
	item.termChoice.plan(p, fits)
	return fits
}

func (c termChoice) plan(p *pipeline.Planner, fits []estimator) {
	var known []string
	for _, fit := range fits {
		if fit == nil {
			return
		}
		for _, stem := range fit.stems() {
			_, term, _ := strings.Cut(stem, ".")
			known = append(append(known, stem, term), strings.FieldsFunc(stem, func(c rune) bool { return strings.ContainsRune(".:()^*/+-,<>=", c) })...)
		}
	}
	slices.Sort(known)
	known = slices.DeleteFunc(slices.Compact(known), func(name string) bool { return name == "" })
	for _, name := range slices.Concat(c.Order, c.Keep, c.Drop) {
		planCoefficient(p, known, name)
	}
}

func (r *report) planStars(p *pipeline.Planner) {
	if r.Stars == nil || slices.Equal(pipeline.Values(r.Stars), []string{"true"}) {
		r.stars = defaultStars
		return
	}
	for _, star := range r.Stars {
		if threshold, ok := (pipeline.Literal{Text: star}).Number(); ok && threshold > 0 && threshold < 1 {
			r.stars = append(r.stars, threshold)
		} else if star.Value != "false" || len(r.Stars) > 1 {
			p.Errorf(star.At, "stars takes true, false or a list of p-values").WithHint("write stars: [0.05, 0.01]")
		}
	}
	slices.SortFunc(r.stars, func(a, b float64) int { return cmp.Compare(b, a) })
}

func (c termChoice) applyTo(l look) *look {
	for _, choice := range []struct {
		given []pipeline.Text
		into  *[]string
	}{{c.Order, &l.order}, {c.Keep, &l.keep}, {c.Drop, &l.drop}} {
		if choice.given != nil {
			*choice.into = pipeline.Values(choice.given)
		}
	}
	return &l
}

func (r *report) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	b := &documentBuilder{ctx: ctx, look: r.applyTo(look{
		language: cmp.Or(r.Language, "en"), names: ctx.Study().Labels, digits: cmp.Or(r.Digits, 3), stars: r.stars, below: r.Below,
	})}
	for _, item := range r.Items {
		if err := b.add(item); err != nil {
			return pipeline.Output{}, err
		}
	}
	document, err := b.finish()
	if err != nil {
		return pipeline.Output{}, err
	}
	var result reportResult
	var output pipeline.Output
	for _, format := range r.Formats {
		files, err := reports.Write(document, r.stem, format)
		if err != nil {
			return pipeline.Output{}, err
		}
		result.Files = append(result.Files, files[0].Name)
		for _, file := range files {
			output.Files.Add(file.Name, file.Content)
		}
	}
	output.Result = result
	return output, nil
}

// A documentBuilder turns a report's items into sections.
type documentBuilder struct {
	*look
	ctx      *pipeline.Context
	sections []reports.Section
	// findings and subjects hold each section's sentences and stages.
	findings [][]string
	subjects [][]*pipeline.Outcome
	// pending holds the heading and text that wait for the next section.
	pending reports.Section
}

func (b *documentBuilder) add(item reportItem) error {
	if item.Heading != "" {
		b.flush()
		b.pending.Part = item.Heading
	}
	if item.Text != "" {
		b.pending.Lead = append(b.pending.Lead, item.Text)
	}
	for _, group := range b.groups(item) {
		p := newPage(item.applyTo(*b.look), b.ctx.Input, group...)
		section, err := p.section(group, item)
		if err != nil {
			return err
		}
		section.Part, section.Lead, b.pending = b.pending.Part, b.pending.Lead, reports.Section{}
		b.append(section, p.findings, group)
	}
	return nil
}

func (b *documentBuilder) append(section reports.Section, findings []string, subjects []*pipeline.Outcome) {
	b.sections, b.findings, b.subjects = append(b.sections, section), append(b.findings, findings), append(b.subjects, subjects)
}

// flush places text that no item follows: after the last item or, under a heading, on its own.
func (b *documentBuilder) flush() {
	if b.pending.Part != "" || b.pending.Lead != nil && b.sections == nil {
		b.append(b.pending, nil, nil)
	} else {
		for _, paragraph := range b.pending.Lead {
			last := &b.sections[len(b.sections)-1]
			last.Blocks = append(last.Blocks, reports.Prose{Text: paragraph})
		}
	}
	b.pending = reports.Section{}
}

// groups splits an item's stages into sections: fits listed together, or from one matrix, share one.
func (b *documentBuilder) groups(item reportItem) (groups [][]*pipeline.Outcome) {
	const mostOfAMatrix = 50
	refs := item.refs()
	listed := len(refs) > 0 && refs[0].At != refs[len(refs)-1].At
	for _, ref := range refs {
		o := b.ctx.Input(ref.Name)
		// "all" passes over a large matrix, which is there to be collected.
		if !o.Done() || ref.FromAll && len(o.Siblings()) > mostOfAMatrix {
			continue
		}
		if last := len(groups) - 1; last >= 0 && o.Kind == "fit" && (listed || ref.Matrix != "" && groups[last][0].Group == o.Group) {
			groups[last] = append(groups[last], o)
		} else {
			groups = append(groups, []*pipeline.Outcome{o})
		}
	}
	return groups
}

// section presents one stage, or several fits.
func (p *page) section(group []*pipeline.Outcome, item reportItem) (reports.Section, error) {
	first := group[0]
	var err error
	if stage, can := first.Stage.(presenter); can {
		err = stage.present(p, first)
	} else if first.Kind == "fit" {
		err = p.presentFits(group)
	}
	var notes []reports.Block
	var remarks, warnings []string
	for _, o := range group {
		if note := (reports.Prose{Text: o.Note}); o.Note != "" && !slices.Contains(notes, reports.Block(note)) {
			notes = append(notes, note)
		}
		remarks, warnings = append(remarks, p.messages(o, o.Notes(), len(group) > 1)...), append(warnings, p.messages(o, o.Warnings(), len(group) > 1)...)
	}
	if len(group) == 1 && first.Title != "" {
		p.title = p.titleOf(first.Name)
	} else if len(group) == 1 && first.Matrix != nil && !strings.Contains(p.title, first.Name) {
		p.title += " " + strings.TrimPrefix(first.Name, first.Group)
	}
	section := reports.Section{Title: cmp.Or(item.Title, p.title, first.Name)}
	if item.Note != "" {
		section.Blocks = append(section.Blocks, reports.Prose{Text: item.Note})
	}
	section.Blocks = slices.Concat(section.Blocks, notes, p.blocks, list(warnings, reports.Warning), list(p.findings, reports.Plain), list(remarks, reports.Note), p.figures)
	return section, err
}

func list(items []string, tone reports.Tone) []reports.Block {
	if len(items) == 0 {
		return nil
	}
	return []reports.Block{reports.List{Items: items, Tone: tone}}
}

// Show presents one stage, or several fits side by side, as a document of one section.
// Of a table it shows at most the given number of rows.
func Show(results *pipeline.Results, steps []*pipeline.Step, rows int) (*reports.Document, error) {
	var group []*pipeline.Outcome
	for _, step := range steps {
		group = append(group, results.Get(step.Name))
	}
	p := newPage(&look{language: "en", names: results.Study.Labels, digits: 4, stars: defaultStars}, results.Get, group...)
	p.previewRows, p.brief = rows, true
	if group[0].Kind == "report" {
		p.prose("It writes " + strings.Join(group[0].Writes, " and ") + " in the output folder.")
	}
	section, err := p.section(group, reportItem{})
	if err == nil && group[0].Kind == "sample" {
		p.blocks = nil
		err = p.preview(group[0])
		section.Blocks = append(section.Blocks, p.blocks...)
	}
	return &reports.Document{Title: section.Title, Language: "en", Sections: []reports.Section{section}}, err
}
