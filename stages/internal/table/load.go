package table

import (
	"regexp"
	"strings"

	"refit/data"
	"refit/data/csv"
	"refit/data/files"
	"refit/internal/lineends"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Load reads a data file as a table.
type Load struct {
	Path      pipeline.Text        `json:"load" spec:"required" doc:"The file, relative to the spec: CSV or other delimited text (also gzipped), Parquet, Arrow or Feather, Excel (.xlsx) or Stata (.dta)."`
	Columns   []pipeline.Text      `json:"columns,omitzero" doc:"Read only these columns."`
	Types     pipeline.Map[string] `json:"types,omitzero" oneof:"number text date bool" doc:"The type of some columns, in place of the one that the whole file suggests."`
	NA        []pipeline.Literal   `json:"na,omitzero" doc:"Further values that mean missing. In text columns they replace the usual spellings, so na: [] keeps NA as text."`
	Sheet     string               `json:"sheet,omitzero" doc:"Excel: the sheet's name, or its number from 1."`
	Delimiter pipeline.Text        `json:"delimiter,omitzero" doc:"Text: the character between fields, or tab or space."`
	Decimal   string               `json:"decimal,omitzero" oneof:". ," doc:"Text: the decimal mark."`
	Dates     string               `json:"dates,omitzero" oneof:"dmy mdy" doc:"Text: whether the day or the month comes first in a date such as 01/02/2024."`
	Encoding  pipeline.Text        `json:"encoding,omitzero" doc:"Text, and Stata before release 118: the character encoding, such as utf-8 or windows-1252."`
	Skip      *int                 `json:"skip,omitzero" range:"[0,)" doc:"Text and Excel: the number of lines above the column names."`
	SHA256    pipeline.Text        `json:"sha256,omitzero" doc:"The hash that the file must have."`
	layoutKeys
	Origin

	file pipeline.File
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

func (l *Load) options() data.ReadOptions {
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

// Plan reads the file's column names.
func (l *Load) Plan(p *pipeline.Planner) pipeline.Shape {
	names, known := l.planNames(p)
	if !known {
		return pipeline.Shape{IsTable: true, Unknown: true}
	}
	shape := pipeline.Shape{IsTable: true, Columns: names}
	option.PlanColumns(p, shape, l.Columns)
	if len(l.Columns) > 0 {
		shape.Columns = pipeline.Values(l.Columns)
	}
	for _, entry := range l.Types {
		p.Column(shape, entry.Name())
	}
	return shape
}

// planNames checks the keys that say how to read the file, and lists its columns.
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
	if l.Path.Value == "" && !p.Sound() {
		return nil, false
	}
	file, found := p.Reads(l.Path)
	if !found {
		return nil, false
	}
	l.file = file
	names, err := files.Names(file.Path, file.Shown(), l.options())
	if err != nil {
		p.Errorf(l.Path.At, "%v", err)
		return nil, false
	}
	return names, true
}

// Run reads the file, and checks its hash.
func (l *Load) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	name := l.file.Shown()
	table, err := files.Read(l.file.Path, name, l.options(), &ctx.Log)
	hash := ctx.SHA256(l.file)
	// A wrong hash comes first, as it explains a file that cannot be read.
	if wrong := l.checkHash(hash, &ctx.Log); wrong != nil {
		return pipeline.Output{}, wrong
	}
	if err != nil {
		return pipeline.Output{}, l.Path.At.Errorf("%v", err)
	}
	if len(l.Columns) > 0 {
		table = inOrder(table, l.Columns)
	}
	if table.Rows() == 0 {
		ctx.Warn("{1} has no rows", name)
	}
	table = table.Identified(ctx.FileID(l.file))
	result := LoadResult{Rows: table.Rows(), Columns: table.Names(), File: name, SHA256: hash}
	return pipeline.Output{Result: result, Table: table}, nil
}

// checkHash holds the file to the hash that the spec gives, if it gives one.
func (l *Load) checkHash(hash string, log *data.Log) error {
	switch {
	case l.SHA256.Value == "" || strings.EqualFold(l.SHA256.Value, hash):
		return nil
	case lineends.Explain(l.file.Path, l.SHA256.Value):
		log.Note("{1} differs only in its line ends from the file whose hash the spec gives", l.file.Shown())
		return nil
	}
	return l.SHA256.At.Errorf("%s has the SHA-256 hash %s, not this one", l.file.Shown(), hash).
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
