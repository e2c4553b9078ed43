package table

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"refit/data"
	"refit/data/csv"
	"refit/data/files"
	"refit/internal/blob"
	"refit/internal/lineends"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Load reads a data file as a table.
type Load struct {
	Path      pipeline.Text        `json:"load" spec:"required" doc:"The file, relative to the spec that names it: text, Excel, Stata, SPSS, SAS, R, Parquet or Arrow, also zipped or gzipped. The files of a folder, or of a pattern such as cps_*.csv, go end to end."`
	Columns   []pipeline.Text      `json:"columns,omitzero" doc:"Read only these columns."`
	Types     pipeline.Map[string] `json:"types,omitzero" oneof:"number text date bool" doc:"The type of some columns, in place of the one that the whole file suggests."`
	NA        []pipeline.Literal   `json:"na,omitzero" doc:"Further values that mean missing. In text columns they replace the usual spellings, so na: [] keeps NA as text."`
	Sheet     string               `json:"sheet,omitzero" doc:"Excel: the sheet's name, or its number from 1."`
	Delimiter pipeline.Text        `json:"delimiter,omitzero" doc:"Text: the character between fields, or tab or space."`
	Decimal   string               `json:"decimal,omitzero" oneof:". ," doc:"Text: the decimal mark."`
	Dates     string               `json:"dates,omitzero" oneof:"dmy mdy" doc:"Text: whether the day or the month comes first in a date such as 01/02/2024."`
	Encoding  pipeline.Text        `json:"encoding,omitzero" doc:"Text, SPSS, SAS, R and Stata before release 118: the character encoding, such as utf-8 or windows-1252."`
	Skip      *int                 `json:"skip,omitzero" range:"[0,)" doc:"Text and Excel: the number of lines above the column names."`
	SHA256    pipeline.Text        `json:"sha256,omitzero" doc:"The hash that the file must have."`
	From      pipeline.Text        `json:"from,omitzero" doc:"A new column that names the file that each row came from."`
	option.Filter
	layoutKeys
	Origin

	// Matched lists the files of a pattern or a folder, whose names are a part of the table.
	Matched []string `json:"matched,omitzero" spec:"-"`

	parts   []part
	columns []pipeline.Text // those of the table, in order
	options data.ReadOptions
}

// An Origin says where a data file comes from, and whether it may be passed on.
type Origin struct {
	Source     string `json:"source,omitzero" doc:"Where the file comes from: a citation or an address, for reports and refit pack."`
	Licence    string `json:"licence,omitzero" doc:"The terms on which the file may be used, for reports and refit pack."`
	Restricted bool   `json:"restricted,omitzero" doc:"The file may not be passed on: refit pack leaves it out, with the tables made from it."`
}

// A LoadResult says what a Load has read.
type LoadResult struct {
	Rows    int      `json:"rows"`
	Columns []string `json:"columns"`
	File    string   `json:"file"`
	SHA256  string   `json:"sha256"`
	// Files lists those of a pattern or a folder.
	Files []LoadedFile `json:"files,omitzero"`
}

// IsLoad reports whether a stage reads a data file, and so has a LoadResult.
func IsLoad(step *pipeline.Step) bool {
	_, loads := step.Stage.(*Load)
	return loads
}

// OriginOf returns what a load stage says of its file; other stages say nothing.
func OriginOf(step *pipeline.Step) Origin {
	if l, loads := step.Stage.(*Load); loads {
		return l.Origin
	}
	return Origin{}
}

var sha256Pattern = regexp.MustCompile(`^[0-9a-fA-F]{64}$`)

func (l *Load) optionsAsWritten() data.ReadOptions {
	options := data.ReadOptions{
		Columns: pipeline.Values(l.Columns), Types: map[string]data.Kind{}, Sheet: l.Sheet, Skip: l.Skip,
		Delimiter: l.Delimiter.Value, Decimal: l.Decimal, Encoding: l.Encoding.Value, Dates: l.Dates,
	}
	l.layoutKeys.addTo(&options)
	for _, entry := range l.Types {
		options.Types[entry.Key] = data.Kind(entry.Value)
	}
	if l.NA != nil {
		options.NA = []string{} // even an empty list replaces the usual spellings
	}
	for _, spelling := range l.NA {
		options.NA = append(options.NA, spelling.Text.Value)
	}
	return options
}

// optionsFor asks one of the files for only those columns that it has.
func (l *Load) optionsFor(p part) data.ReadOptions {
	options := l.options
	if options.Columns != nil {
		options.Columns = slices.DeleteFunc(slices.Clone(options.Columns), func(name string) bool { return !slices.Contains(p.columns, name) })
	}
	return options
}

// Plan reads the files' column names.
func (l *Load) Plan(p *pipeline.Planner) pipeline.Shape {
	l.options = l.optionsAsWritten()
	names, known := l.planNames(p)
	if !known {
		return pipeline.Shape{IsTable: true, Unknown: true}
	}
	shape := pipeline.Shape{IsTable: true, Columns: names}
	if l.From.Value != "" {
		if slices.Contains(names, l.From.Value) {
			p.Errorf(l.From.At, "there is already a column %q", l.From.Value).WithHint("choose another name")
		}
		option.AddColumn(&shape, l.From.Value)
	}
	option.PlanColumns(p, shape, &l.Columns)
	option.PlanKeys(p, shape, &l.Types)
	l.Where.Plan(p, shape)
	l.options.Columns = pipeline.Values(l.Columns)
	if l.Columns != nil && !l.Where.IsZero() {
		l.options.Columns = append(l.options.Columns, l.Where.Node.Columns()...)
	}
	clear(l.options.Types) // the names were found with the spec's spellings; the rows are read with the file's
	for _, entry := range l.Types {
		l.options.Types[option.AsSpelled(entry.Key, names)] = data.Kind(entry.Value)
	}
	for j, name := range l.options.Columns {
		l.options.Columns[j] = option.AsSpelled(name, names)
	}
	if len(l.Columns) > 0 {
		shape.Columns = pipeline.Values(l.Columns)
	}
	if l.From.Value != "" {
		option.AddColumn(&shape, l.From.Value)
	}
	l.columns = page.Each(shape.Columns, func(name string) pipeline.Text { return pipeline.Text{Value: name} })
	return shape
}

// planNames checks the keys that say how to read the files, and lists their columns.
func (l *Load) planNames(p *pipeline.Planner) (names []string, known bool) {
	if l.SHA256.Value != "" && !sha256Pattern.MatchString(l.SHA256.Value) {
		p.Errorf(l.SHA256.At, "a SHA-256 hash has 64 hexadecimal digits").WithHint("copy the file's from results.json")
	}
	if _, err := csv.Delimiter(l.Delimiter.Value); l.Delimiter.Value != "" && err != nil {
		p.Errorf(l.Delimiter.At, "%v", err)
		return nil, false
	}
	if _, err := csv.Encoding(l.Encoding.Value); l.Encoding.Value != "" && err != nil {
		p.Errorf(l.Encoding.At, "%v", err)
		return nil, false
	}
	if l.Path.Value == "" && !p.Sound() || !l.layoutKeys.check(p) || !l.findParts(p) {
		return nil, false
	}
	var all pipeline.Shape
	for i, part := range l.parts {
		own, err := files.Names(part.Path, part.Shown(), l.options)
		if err != nil {
			p.Errorf(l.Path.At, "%v", err)
			return nil, false
		}
		l.parts[i].columns = own
		if i == 0 {
			all.Columns, own = slices.Clone(own), nil
		}
		for _, name := range slices.Concat(own, part.folders.Keys()) {
			option.AddColumn(&all, name)
		}
	}
	return all.Columns, true
}

// Run reads the files, and checks their hash.
func (l *Load) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, rows, err := l.readParts(ctx)
	hashes := page.Each(l.parts, func(p part) string { return ctx.SHA256(p.File) })
	result := LoadResult{File: l.parts[0].Shown(), SHA256: hashes[0]}
	if l.Matched != nil {
		result.File = pipeline.File{Name: strings.ReplaceAll(l.Path.Value, `\`, "/")}.Shown()
		result.SHA256 = jointHash(hashes)
	}
	// A wrong hash comes first, as it explains a file that cannot be read.
	if wrong := l.checkHash(result, &ctx.Log); wrong != nil {
		return pipeline.Output{}, wrong
	}
	if _, isPlaced := errors.AsType[*pipeline.Diagnostic](err); isPlaced || errors.Is(err, blob.ErrUnwritable) {
		return pipeline.Output{}, err
	} else if err != nil {
		return pipeline.Output{}, l.Path.At.Errorf("%v", err)
	}
	if table.Rows() == 0 {
		ctx.Warn("{1} has no rows", result.File)
	}
	table, exclusion, err := l.Apply(ctx, table)
	if err != nil {
		return pipeline.Output{}, err
	}
	if len(l.Columns) > 0 || l.Matched != nil {
		table = inOrder(table, l.orderOf(table))
	}
	result.Rows, result.Columns = table.Rows(), table.Names()
	var incidental []string
	if l.Matched != nil {
		incidental = []string{"sha256"} // each file's own hash says more
		for i, part := range l.parts {
			result.Files = append(result.Files, LoadedFile{part.Shown(), rows[i], hashes[i]})
		}
	}
	return pipeline.Output{Result: result, More: []any{exclusion}, Table: table, Incidental: incidental}, nil
}

// orderOf lists the columns as planned, and then any without a name that turned up only far down a file.
func (l *Load) orderOf(table *data.Table) []pipeline.Text {
	order, planned := slices.Clone(l.columns), pipeline.Values(l.columns)
	for _, name := range table.Names() {
		if len(l.Columns) == 0 && !slices.Contains(planned, name) {
			order = append(order, pipeline.Text{Value: name})
		}
	}
	return order
}

// checkHash holds the file to the hash that the spec gives, if it gives one.
func (l *Load) checkHash(read LoadResult, log *data.Log) error {
	switch {
	case l.SHA256.Value == "" || strings.EqualFold(l.SHA256.Value, read.SHA256):
		return nil
	case l.Matched == nil && lineends.Explain(l.parts[0].Path, l.SHA256.Value):
		log.Note("{1} differs only in its line ends from the file whose hash the spec gives", read.File)
		return nil
	}
	return l.SHA256.At.Errorf("%s has the SHA-256 hash %s, not this one", read.File, read.SHA256).
		WithHint("it is not the file that the study was written for; fetch that file, or update sha256 if the change is meant")
}

// Present gives the file's size, and its first rows.
func (l *Load) Present(p *page.Page, o *pipeline.Outcome) error {
	var result LoadResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.Title = p.Say("Data: {1}", result.File)
	p.Prose(p.Say("{1} has {2} {2|row|rows} and {3} {3|column|columns}.",
		result.File, p.Count(result.Rows), len(result.Columns)))
	return p.Preview(o)
}
